"""DataFrames and Series are read as files are."""

import numpy as np
import pandas as pd
import pytest

from reservoirs.errors import InputError
from reservoirs.records import AmbiguousFile, demo_record, read_record

DAYS = pd.date_range("2021-02-20", periods=40)
INFLOW = np.random.default_rng(1).uniform(1, 900, len(DAYS))
STORAGE = np.arange(len(DAYS)) * 100 + 50_000
FRAME = pd.DataFrame({"inflow_cfs": INFLOW, "storage_af": STORAGE}, DAYS)
SHAPES = {
    "an index of dates": FRAME,
    "a named index": FRAME.rename_axis("Timestamp"),
    "a column of dates": FRAME.rename_axis("date").reset_index(),
    "an index and a column": FRAME.assign(date=DAYS),
    "an index of text": FRAME.set_axis(DAYS.strftime("%Y-%m-%d")),
    "an index of date objects": FRAME.set_axis(DAYS.date),
    "periods": FRAME.to_period("D"),
    "a time zone, across a change of the clocks": FRAME.tz_localize("America/Los_Angeles"),
    "a zone ahead of UTC": FRAME.tz_localize("Australia/Sydney"),
    "noon, to the nanosecond": FRAME.shift(freq="43200000000001ns").tz_localize("UTC"),
    "year, month and day": FRAME.assign(year=DAYS.year, month=DAYS.month, day=DAYS.day).set_index(
        ["year", "month", "day"]
    ),
    "shuffled rows with their numbers": FRAME.reset_index().sample(frac=1, random_state=1),
    "nullable types": FRAME.convert_dtypes(),
    "objects": FRAME.astype(object),
    "headings in two rows": FRAME.set_axis(
        pd.MultiIndex.from_tuples([("Inflow", "cfs"), ("Storage", "af")]), axis=1
    ),
    "a Series each": [FRAME.inflow_cfs, FRAME.storage_af],
    "two halves": (FRAME[:20], FRAME[20:]),
}


@pytest.mark.parametrize("source", SHAPES.values(), ids=SHAPES)
def test_every_shape_gives_the_same_days_with_every_digit(source):
    frame = read_record(source).frame
    assert frame.index.tolist() == DAYS.tolist()
    assert frame.inflow_cfs.tolist() == INFLOW.tolist()
    assert frame.storage_af.tolist() == STORAGE.tolist()


def test_gaps_codes_units_and_notes_are_those_of_the_file(tmp_path):
    frame = FRAME.set_axis(["Inflow (m3/s)", "Storage (TAF)"], axis=1).convert_dtypes()
    frame.iloc[3, 0], frame.iloc[5, 1] = pd.NA, -9999
    frame = frame.assign(remark='a "quoted", two-line\nremark').drop(DAYS[10])
    before = frame.copy()
    frame.to_csv(tmp_path / "lake.csv", index_label="date")
    ours, filed = read_record(frame), read_record(tmp_path / "lake.csv")
    assert ours.frame.equals(filed.frame)
    assert ours.notes == filed.notes
    assert ours.frame.inflow_cfs.iloc[0] == pytest.approx(INFLOW[0] / 0.3048**3)
    assert ours.frame.isna().sum().tolist() == [2, 2]
    assert frame.equals(before)


def test_a_series_is_asked_about_and_takes_answers():
    series = pd.Series(INFLOW, DAYS)
    with pytest.raises(AmbiguousFile, match="Which series"):
        read_record(series)
    for answers in ({"units.inflow": "m3/s"}, {"units": {"inflow": "m3/s"}}):
        record = read_record(series, {"series": "inflow"} | answers, name="Lake St. Mary")
        assert record.frame.inflow_cfs.to_numpy() == pytest.approx(INFLOW / 0.3048**3)
        assert record.name == "Lake St. Mary"


def test_hours_become_the_days_of_their_own_zone_or_of_another():
    hours = pd.date_range("2021-01-04", periods=96, freq="h", tz="America/Denver")
    frame = pd.DataFrame({"inflow_cfs": np.arange(96.0), "storage_af": np.arange(96.0)}, hours)
    in_utc = read_record(frame.tz_convert("UTC"), {"time_zone": "America/Denver"})
    for record in (read_record(frame), in_utc, read_record(frame.tz_localize(None).to_period("h"))):
        assert record.frame.inflow_cfs.tolist() == [11.5, 35.5, 59.5, 83.5]
        assert record.frame.storage_af.tolist() == [23, 47, 71, 95]


def test_months_make_a_monthly_record():
    months = pd.Series([10.0, 20.0], pd.period_range("2021-01", periods=2, freq="M"))
    record = read_record(months.rename("inflow_cfs"))
    assert record.monthly
    assert record.frame.inflow_cfs.tolist() == [10] * 31 + [20] * 28


def test_synthetic_data_stays_labelled():
    assert read_record(demo_record().frame[:100]).synthetic
    assert not read_record(FRAME).synthetic
    assert read_record(FRAME, synthetic=True).synthetic


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (FRAME[:0], "The DataFrame is empty"),
        (FRAME.reset_index(drop=True), "no column under the header holds dates"),
        (FRAME.set_axis(DAYS.insert(5, pd.NaT)[:-1]), "line 7 has values, but there is no date"),
        (FRAME.set_axis([0, 1], axis=1), "Which column is inflow"),
        (FRAME[::7].to_period("W"), "about 7 days apart"),
        (FRAME.to_dict(), "type dict"),
        (FRAME.to_numpy(), "type ndarray"),
        (None, "type NoneType"),
    ],
)
def test_what_cannot_be_read_says_why(source, message):
    with pytest.raises(InputError, match=message):
        read_record(source)
