"""Rates, amounts, midnights and water years, on synthetic files."""

import numpy as np
import pandas as pd
import pytest

from reservoirs.errors import InputError
from reservoirs.records import AmbiguousFile, ReadOptions, read_bytes

CFS_PER_ML_DAY = 0.408734569
HOURS = pd.date_range("2021-01-13", periods=72, freq="h")


def read(heading, rows, answers=None):
    text = "\n".join([heading, *rows])
    return read_bytes(text.encode(), "lake.csv", ReadOptions().answered(answers or {}))


def values(record):
    return record.frame.iloc[:, 0].tolist()


@pytest.mark.parametrize(("unit", "ml_a_day"), [("ML/d", 10), ("ML/h", 240), ("ML", 480)])
@pytest.mark.parametrize("layout", ["Inflow ({})|10", "Inflow|10 {}", "Inflow,unit|10,{}"])
def test_a_rate_is_a_rate_wherever_its_unit_stands(layout, unit, ml_a_day):
    heading, cell = layout.format(unit).split("|")
    times = pd.date_range("2021-01-01", periods=96, freq="30min")
    record = read(f"date,{heading}", [f"{time},{cell}" for time in times])
    assert values(record) == pytest.approx([ml_a_day * CFS_PER_ML_DAY] * 2)


@pytest.mark.parametrize("answer", [{"unit_system": "ml"}, {"units.inflow": "ml"}])
def test_an_answered_volume_raises_the_question_of_rate_or_amount(answer):
    rows = [f"{time},10" for time in HOURS]
    with pytest.raises(AmbiguousFile, match=r"per\.inflow"):
        read("date,inflow", rows, answer)
    for per, ml_a_day in [("day", 10), ("row", 240)]:
        record = read("date,inflow", rows, answer | {"per.inflow": per})
        assert values(record) == pytest.approx([ml_a_day * CFS_PER_ML_DAY] * 3)


def test_rates_and_amounts_in_one_column_are_refused():
    with pytest.raises(InputError, match="mixes units"):
        read("date,inflow", ["2021-01-01,1 ML", "2021-01-02,1 ML/d"])


@pytest.mark.parametrize("step", ["15min", "h", "6h", "D"])
@pytest.mark.parametrize(("unit", "mm"), [("mm/hr", 24), ("in/h", 609.6), ("mm/day", 1)])
def test_rain_rates_do_not_depend_on_the_step(step, unit, mm):
    times = pd.date_range("2021-01-01", "2021-01-02 23:59", freq=step)
    assert values(read(f"date,Rain ({unit})", [f"{t},1" for t in times])) == pytest.approx([mm] * 2)


def test_storage_at_midnight_closes_the_day_before():
    rows = [f"{t},5,{'' if t.hour else t.day}" for t in HOURS]
    heading = "date,inflow_cfs,storage_af"
    np.testing.assert_array_equal(read(heading, rows).frame, [[5, 14], [5, 15], [5, np.nan]])
    assert read(heading, rows, {"midnight": "starts"}).frame["storage_af"].tolist() == [13, 14, 15]


@pytest.mark.parametrize("count", [2, 10, 400])
@pytest.mark.parametrize("clock", ["", " 00:00", " 07:00"])
def test_daily_rows_around_hourly_rows_are_kept(count, clock):
    before = pd.date_range(end="2021-01-12", periods=count)
    after = pd.date_range("2021-01-16", periods=count)
    rows = [f"{day.date()}{clock},7,70,3" for day in before.union(after)]
    rows[count:count] = [f"{t},{t.hour},{t.hour},1" for t in HOURS]
    record = read("date,inflow_cfs,storage_af,rain_mm", rows)
    daily = [[7, 70, 3]] * count
    assert record.frame.to_numpy().tolist() == daily + [[11.5, 23, 24]] * 3 + daily


def test_one_reading_left_by_an_outage_is_not_a_daily_row():
    rows = [f"{t},1" for t in HOURS if t.day != 14 or t.hour == 0]
    np.testing.assert_array_equal(values(read("date,rain_mm", rows)), [24, np.nan, 24])


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    "pattern",
    ["%d.%m.%Y %H.%M", "%d.%m.%y %H.%M.%S", "%m/%d/%Y %I %p", "%Y-%m-%d %I%p", "%d/%m/%Y %Hh%M",
     "%d %b %Y %I.%M %p", "%Y-%m-%d|%H.%M", "%Y-%m-%d|%I %p"],
)  # fmt: skip
def test_spellings_of_times(pattern, separator):
    heading = "date|time" if "|" in pattern else "date"
    rows = [f"{t:{pattern}}|{t.hour}|{t.hour}".replace("|", separator) for t in HOURS]
    heading = f"{heading}|inflow_cfs|storage_af".replace("|", separator)
    record = read(heading, rows, {"date_order": "dmy"} if "%y" in pattern else {})
    assert str(record.first) == "2021-01-13"
    assert record.frame.to_numpy().tolist() == [[11.5, 23]] * 3


@pytest.mark.parametrize("separator", [" ", "  ", ",", ", "])
def test_a_value_after_a_date_is_not_a_time(separator):
    rows = [f"2021-01-0{n}{separator}1{n}.30{separator}500" for n in (1, 2, 3)]
    record = read(separator.join(["date", "inflow_cfs", "storage_af"]), rows)
    assert values(record) == [11.3, 12.3, 13.3]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("heading", "shift", "count"),
    [("Year", 1, 365), ("Year", 1, 800), ("Water Year", 1, 800), ("WY", 1, 20), ("Year", 0, 800)],
)
def test_water_years(heading, shift, count, order):
    days = pd.date_range("2019-10-01", periods=count)
    rows = [f"{d.year + shift * (d.month > 9)},{d.month},{d.day},{n}" for n, d in enumerate(days)]
    record = read(f"{heading},Month,Day,inflow_cfs", rows[::order])
    assert (str(record.first), values(record)) == ("2019-10-01", list(range(count)))


def test_years_from_another_month_are_asked_about():
    days = pd.date_range("2019-07-01", periods=500)
    rows = [f"{d.year - (d.month < 7)},{d.month},{d.day},{n}" for n, d in enumerate(days)]
    with pytest.raises(AmbiguousFile, match="Set years"):
        read("Year,Month,Day,inflow_cfs", rows)
    record = read("Year,Month,Day,inflow_cfs", rows, {"years": "starting"})
    assert (str(record.first), values(record)) == ("2019-07-01", list(range(500)))


def test_an_empty_column_has_one_note():
    record = read("date,inflow_cfs,storage_af", ["2021-01-01,1,NA", "2021-01-02,2,NA"])
    assert [note for note in record.notes if "storage_af" in note] == [
        '"storage_af" has no values.'
    ]
