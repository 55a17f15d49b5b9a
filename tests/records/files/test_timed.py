"""Timed tables. Every file here is synthetic."""

import io
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from reservoirs.errors import InputError
from reservoirs.records import AmbiguousFile, ReadOptions, demo_record, read_bytes
from reservoirs.records.files.timed import read_timed_table, timed_table_from_bytes
from reservoirs.records.timed_table import TimedTable

CFS_PER_M3S, CFS_PER_AF_A_DAY = 35.3146667, 43_560 / 86_400


def read(text, **options):
    return timed_table_from_bytes(text.encode(), "flows.csv", ReadOptions(**options))


@pytest.mark.parametrize(
    "text",
    [
        "time,q_cfs\n2001-01-13 23:00,1.5\n2001-01-14 00:00,2\n2001-01-14 01:30,3",
        "Date,Time,q_cfs\n13Jan2001,23:00,1.5\n13Jan2001,24:00,2\n14Jan2001,01:30,3",
        "Date;Time;q_cfs\r\n13.01.2001;2300;1,5\r\n13.01.2001;2400;2\r\n14.01.2001;0130;3",
        "Flood\n\nDate\tq_cfs\n1/14/2001 1:30 AM\t3\n1/13/2001 11:00 PM\t1.5\n1/14/2001\t2\n",
        "year,month,day,hour,minute,q_cfs\n2001,1,13,23,0,1.5\n2001,1,14,0,0,2\n2001,1,14,1,30,3",
        "time,q_cfs\n2001-01-13T23:00-08:00,1.5\n2001-01-14T00:00-08:00,2\n2001-01-14T02:30-07:00,3",
    ],
)
def test_times_of_day_are_kept(text):
    table = read(text)
    assert table.start == datetime(2001, 1, 13, 23)
    assert_array_equal(table.seconds, [0, 3_600, 9_000])
    assert {name: list(values) for name, values in table.columns.items()} == {"q_cfs": [1.5, 2, 3]}


@pytest.mark.parametrize(
    "text",
    [
        "hours,inflow_cfs\n0,1\n12,2\n36,3",
        "hours,cfs\n0,1\n12,2\n36,3",
        "Design flood\n\nTime,Flow\nmin,cfs\n0,1\n720,2\n2160,3\nTotal,6",
        "Flow (cfs);Elapsed time (days)\n1;0\n2;0,5\n3;1,5",
        "day,flow_cfs\n1.5,3\n0.5,2\n0,1",
    ],
)
def test_elapsed_time(text):
    table = read(text)
    assert table.start is None
    assert_array_equal(table.seconds, [0, 43_200, 129_600])
    assert [list(values) for values in table.columns.values()] == [[1, 2, 3]]
    assert list(table.units.values()) == ["cfs"]


@pytest.mark.parametrize(
    ("heading", "unit", "factor"),
    [
        *((name, "cfs", 1) for name in ("upper_cfs", "mill_cfs", "ft_peck_cfs", "node_103_cfs")),
        ("Hourly flow at gauge 10 (cfs)", "cfs", 1),
        ("Inflow (m3/s)", "cfs", CFS_PER_M3S),
        ("flow_kcfs", "cfs", 1_000),
        ("Upper (af/day)", "cfs", CFS_PER_AF_A_DAY),
        ("Upper (af/h)", "cfs", 24 * CFS_PER_AF_A_DAY),
        ("inflow_af", "cfs", CFS_PER_AF_A_DAY),
        ("Upper.storage_taf", "af", 1_000),
        ("Level (m)", "ft", 1 / 0.3048),
        *((name, "", 1) for name in ("upper", "rain_mm", "Flow (af/month)", "Flow (cfs x 10)")),
    ],
)
def test_units_in_headings(heading, unit, factor):
    table = read(f"date,{heading}\n2001-01-01,1\n2001-01-02,2")
    assert table.units == {heading: unit}
    assert_allclose(table.columns[heading], [factor, 2 * factor])
    if unit == "cfs" or heading == "upper":
        assert_allclose(table.daily_flow_cfs(heading.upper()), [factor, 2 * factor])
    else:
        with pytest.raises(InputError, match="not in a unit of flow"):
            table.daily_flow_cfs(heading)


def test_a_unit_may_be_given_or_stand_in_the_cells():
    given = read("hours,flow\n0,1\n1,2", units={"inflow": "kcfs"})
    for table in (given, read("hours,flow\n0,1 kcfs\n1,2 kcfs")):
        assert_array_equal(table.columns["flow"], [1_000, 2_000])


def test_gaps_repeats_and_remarks():
    table = read(
        "# Synthetic data\ndate,a_cfs,b,remark\n2001-01-04,4,NA,see sheet 2\n2001-01-01,1,5,\n"
        "2001-01-02,-9999,6,gauge iced\n2001-01-01,1,,7"
    )
    assert table.synthetic
    assert list(table.columns) == ["a_cfs", "b"]
    assert_array_equal(table.daily_flow_cfs("A cfs"), [1, np.nan, np.nan, 4])
    for words in ("in order", "Merged 1 row", "missing-value code", "not read"):
        assert any(words in note for note in table.notes)


@pytest.mark.parametrize("first_hour", [0, 6])
def test_daily_means_are_those_of_a_record(first_hour):
    rows = (f"2001-01-0{1 + n // 4},{first_hour + n % 4 * 6}:00,{n}" for n in range(10))
    text = "\n".join(["date,time,inflow_cfs", *rows])
    flow = read(text).daily_flow_cfs("inflow_cfs")
    assert_array_equal(flow, [1.5, 5.5, np.nan])
    assert flow.equals(read_bytes(text.encode(), "flows.csv").frame["inflow_cfs"])


def test_a_daily_row_stamped_24_00_stays_on_its_day():
    table = read("date,q_cfs\n2001-01-01 24:00,1\n2001-01-02 24:00,2")
    assert table.daily_flow_cfs("q_cfs")["2001-01-01"] == 1


def test_a_time_zone_moves_times_in_utc():
    table = read("time,q\n2001-01-02T03:00Z,1\n2001-01-02T04:00Z,2", time_zone="America/Denver")
    assert table.start == datetime(2001, 1, 1, 20)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hours,q\n0,1\n1,2\n2,3\n1,4", "line 5 repeats the time of line 3"),
        ("hours,q\n0,1\n,2\n2,3", "line 3 has values, but there is no time"),
        ("hours,q\n0,1\n1e30,2", "line 3 is not a time"),
        ("time,q\n0,1\n1,2", "elapsed time under hours"),
        ("date,time,q\n2001-01-01,1:00,1\n2001-01-01,25:00,2", "line 3 is not a time of day"),
        ("date,time,q\n2001-01-01,1:00,1\n2001-01-01,,2", "line 3 is not a time of day"),
        ("date,hours,q\n2001-01-04,72,1\n2001-01-04,84,2\n2001-01-05,108,3", "remove the dates"),
        ("hours,q\n0,1\n1,2", "need dates"),
        ("date,flow\n2001-01-01,1", "has no column .q.*flow"),
        ("month,q\n2001-01,1\n2001-02,1\n2001-03,1\n2001-04,1", "31 days apart"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        read(text).daily_flow_cfs("q")


def test_questions_are_those_of_a_record():
    text = "date;q\n01/02/2001;1,234\n01/03/2001;2,345"
    with pytest.raises(AmbiguousFile) as asked:
        read(text)
    assert [question.key for question in asked.value.questions] == ["date_order", "decimal"]
    table = read(text, date_order="dmy", decimal="comma")
    assert (table.start, table.columns["q"][0]) == (datetime(2001, 2, 1), 1.234)


def test_a_workbook_with_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    for line in range(9):
        book.active.append([f"Remark {line}", "Synthetic"])
    sheet = book.create_sheet("Flood")
    for row in (["Hours", "Inflow (cfs)"], [0, 1.234], [0.25, 5]):
        sheet.append(row)
    book.save(file := io.BytesIO())
    (tmp_path / "flood.xlsx").write_bytes(file.getvalue())
    table = read_timed_table(tmp_path / "flood.xlsx")
    assert (table.name, list(table.seconds)) == ("flood.xlsx", [0, 900])
    assert_array_equal(table.columns["Inflow (cfs)"], [1.234, 5])


def test_a_record_serves_as_a_table():
    record = demo_record()
    table = TimedTable.of_record(record)
    assert table.synthetic
    assert table.units["storage_af"] == "af"
    assert table.daily_flow_cfs("inflow_cfs").equals(record.frame["inflow_cfs"])
