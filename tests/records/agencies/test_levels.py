"""USACE's location levels, saved and downloaded, and the reservoir that they describe."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from reservoirs.errors import InputError
from reservoirs.models.reservoir.catalog import draft_for, plant_for
from reservoirs.models.reservoir.description import TYPED, ReservoirDescription
from reservoirs.plots.record import series_figure
from reservoirs.plots.units import Units
from reservoirs.records import AmbiguousFile, ReadOptions, Record, read_record
from reservoirs.records.agencies import download
from reservoirs.records.agencies.cwms_levels import read_levels
from reservoirs.records.files.reading import read_files
from reservoirs.runs.workspace import Workspace

SPRING = {"first": "2020-03-28", "last": "2020-04-03"}


def level(name, value, parameter="Stor", since="1900-01-01", lake="TEST", **fields):
    """A synthetic row. A list of (months, minutes, value) makes it seasonal."""
    row = {
        "location-level-id": f"{lake}.{parameter}.Inst.0.{name}",
        "office-id": "SWT",
        "level-units-id": "ac-ft" if parameter == "Stor" else "ft",
        "level-date": f"{since}T06:00:00Z",
    }
    if not isinstance(value, list):
        return row | {"constant-value": value} | fields
    points = [
        dict(zip(("offset-months", "offset-minutes", "value"), p, strict=True)) for p in value
    ]
    season = {"interval-origin": "2000-01-01T06:00:00Z", "interval-months": 12}
    return row | season | {"seasonal-values": points, "interpolate-string": "F"} | fields


CURVE = level("Top of Conservation", [(3, 0, 7000), (9, 0, 5000)])
LEVELS = [
    level("Top of Power", 6000),
    CURVE,
    level("Top of Flood", 9500),
    level("Top of Flood", 1, lake="TEST-Tailwater"),
    level("Top of Inactive", 50),
]


def bowl():
    """A synthetic lake that holds 1,000 af times the square of its height above 880 ft."""
    level_ft = np.linspace(905, 920, 365).round(2)
    frame = pd.DataFrame({"elevation_ft": level_ft, "storage_af": 1000 * (level_ft - 880) ** 2})
    frame.loc[243, "storage_af"] *= 10
    record = Record("Bowl", frame.set_axis(pd.date_range("2021-01-01", periods=365)), "test")
    return "bowl.csv", record.to_csv().encode()


def saved(rows):
    return "levels.json", json.dumps({"levels": rows}).encode()


def test_table_rocks_newest_version_holds(shared):
    path = shared / "samples/sources/cwms-levels-seasonal-table-rock.json"
    alone = read_record(path)
    top_ft = alone.extras["Top of Conservation (ft)"].rename(lambda day: f"{day:%m-%d}")
    days = ["01-01", "04-29", "04-30", "05-31", "11-30", "12-01"]
    assert top_ft[days].tolist() == pytest.approx([915, 915, 916.03, 917, 917, 915], abs=0.005)
    assert not alone.has("elevation")
    assert max(series_figure(alone, Units("us")).data[0].y) == 917
    joined = read_files([bowl(), (path.name, path.read_bytes())])
    top_af = joined.frame.top_of_conservation_af[["2021-01-01", "2021-07-01"]]
    assert top_af.tolist() == pytest.approx([35**2 * 1000, 37**2 * 1000], abs=700)  # 0.01 ft
    assert "converted from feet" in draft_for(joined).origin("fallback_rule_curve").source


def test_barrens_constants_come_from_cubic_metres(shared):
    path = shared / "samples/sources/cwms-levels-constant-lrl.json"
    with pytest.raises(AmbiguousFile, match="LRL/Barren"):
        read_record(path)
    record = read_record(path, {"station": "Barren"})
    assert record.frame.top_of_conservation_af.to_numpy() == pytest.approx(256_400)
    assert record.extras["Top of Conservation (ft)"].to_numpy() == pytest.approx(552)
    assert all(words in " ".join(record.notes) for words in ("further page", "Guide Curve"))
    winter = read_record(path, {"station": "Barren", "levels.flood_curve": "guide curve"})
    assert draft_for(winter).fallback_rule_curve == (("01-01", 66_120),)


def test_each_day_takes_the_version_then_in_force():
    ended = {"expiration-date": "2020-01-05T06:00:00Z"}
    rows = [level("A", 2, since="2020-01-04", **ended), level("A", 1, since="2020-01-02")]
    (found,), _ = read_levels(rows)
    values = found.daily(pd.date_range("2020-01-01", periods=5))
    assert values.tolist() == pytest.approx([np.nan, 1, 1, 2, np.nan], nan_ok=True)


def test_a_cycle_may_be_in_minutes():
    cycle = {"interval-months": None, "interval-minutes": 4 * 1440, "interpolate-string": "T"}
    (found,), _ = read_levels([level("A", [(0, 0, 10), (0, 2880, 30)], **cycle)])
    assert found.daily(pd.date_range("2000-01-01", periods=5)).tolist() == [20, 30, 20, 10, 20]


@pytest.mark.parametrize(
    ("row", "note"),
    [
        (level("Top of Flood", 950, "Elev"), "never stood near 950.0 ft"),
        (level("Top of Flood", 6000), "flood curve is not below the full pool"),
        (level("Top of Flood", -3.4e38), "cannot be read"),
        (level("Top of Flood", 9000, **{"level-units-id": "cfs"}), "cannot be read"),
    ],
)
def test_a_pool_that_cannot_be_right_is_left_out(row, note):
    record = read_files([bowl(), saved([CURVE, row])], ReadOptions())
    assert [pool.name for pool in record.pools] == ["flood_curve"]
    assert note in " ".join(record.notes)


def test_a_download_brings_its_pools_and_keeps_what_was_typed(servers, tmp_path):
    servers["usace"].levels = LEVELS
    space = Workspace(tmp_path)
    key = space.library.add_download(download("usace", "SWT/TEST", tmp_path, **SPRING))
    record = space.library.get(key)
    assert record.frame.top_of_conservation_af.tolist() == [5000] * 4 + [7000] * 3
    for plant in (space.plants.draft_for_record(record), plant_for(record)):
        assert (plant.dead_pool_af, plant.full_pool_af) == (50, 9500)
        curve = dict(plant.fallback_rule_curve)
        assert [curve[day] for day in ("03-31", "04-01", "09-30", "10-01")] == [5e3, 7e3, 7e3, 5e3]
        assert plant.origin("full_pool_af").status == "published"
        assert "TEST.Stor.Inst.0.Top of Flood" in plant.origin("full_pool_af").source
    typed = ReservoirDescription(name="Mine", full_pool_af=8000, origins={"full_pool_af": TYPED})
    space.plants.save(typed, replace(record, pools=()))
    for plant in (space.plants.draft_for_record(record), space.plants.for_record(record)):
        assert (plant.dead_pool_af, plant.full_pool_af) == (50, 8000)


def test_a_chosen_level_is_checked_and_remembered(servers, tmp_path):
    servers["usace"].levels = LEVELS

    def top_af(**series):
        record = download("usace", "SWT/TEST", tmp_path, series=series, **SPRING)
        return record.frame.top_of_conservation_af.iloc[-1]

    with pytest.raises(InputError, match=r"no level .*Use Top of Power"):
        top_af(flood_curve="Top of Pwr")
    tops_af = [top_af(flood_curve="top of power"), top_af(), top_af(flood_curve="auto")]
    assert tops_af == [6000, 6000, 7000]


@pytest.mark.parametrize("fault", [500, 400, "drop", "html", b'{"levels": [], "total": 4}'])
def test_a_failure_of_the_levels_loses_neither_series_nor_earlier_levels(servers, tmp_path, fault):
    server = servers["usace"]
    server.levels = LEVELS
    server.fail(fault, path="levels")
    record = download("usace", "SWT/TEST", tmp_path, **SPRING)
    assert (record.has("storage"), record.pools) == (True, ())
    assert "pools were not downloaded" in " ".join(record.notes)
    server.recover()
    whole = download("usace", "SWT/TEST", tmp_path, **SPRING)
    server.fail(fault, path="levels")
    assert len(whole.pools) == 3
    assert download("usace", "SWT/TEST", tmp_path, **SPRING).pools == whole.pools


def test_a_level_that_is_a_series_is_asked_for_by_day(servers, tmp_path):
    server = servers["usace"]
    server.levels = [level("Rule Curve", None, **{"seasonal-time-series-id": "TEST.Stor.Rule"})]
    midnights = pd.date_range("2020-03-29 06:00", periods=7, tz="UTC")
    values = [[int(at.timestamp()) * 1000, 4000 + n, 0] for n, at in enumerate(midnights)]
    values[2][1] = -3.4028234663852886e38
    server.fail(json.dumps({"units": "m3", "values": values}).encode(), path="Curve/timeseries")
    for _ in range(2):  # the second time, the request fails
        top_af = download("usace", "SWT/TEST", tmp_path, **SPRING).frame.top_of_conservation_af
        assert top_af.fillna(0).tolist() == [4000, 4001, 0, 4003, 4004, 4005, 4006]
        server.recover()
