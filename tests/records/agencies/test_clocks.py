import json

import pandas as pd

from reservoirs.records import read_bytes


def read(name, units, times, values):
    rows = [
        [int(time.timestamp() * 1000), value, 0] for time, value in zip(times, values, strict=True)
    ]
    reply = {"name": name, "office-id": "SWT", "units": units, "time-zone": "America/Chicago"}
    reply["value-columns"] = [{"name": each} for each in ("date-time", "value", "quality-code")]
    return read_bytes(json.dumps(reply | {"values": rows}).encode(), "reply.json").frame


def test_daylight_saving_moves_no_day():
    midnights = pd.date_range("2020-03-06 06:00", periods=6, tz="UTC")  # in standard time
    frame = read("Lake.Flow-In.Inst.1Day.0.Rev", "cfs", midnights, range(1, 7))
    assert frame.inflow_cfs.to_dict() == dict(
        zip(pd.date_range("2020-03-05", periods=6), range(1, 7), strict=True)
    )


def test_hourly_totals_with_no_duration_are_summed():
    hours = pd.date_range("2020-01-01 07:00", periods=48, freq="h", tz="UTC")
    frame = read("Lake.Precip-Inc.Total.1Hour.0.Rev", "mm", hours, [1.0] * 48)
    assert frame.precipitation_mm.tolist() == [24, 24]
