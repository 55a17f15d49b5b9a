"""Forecasts are read as people save them. All are synthetic, but for the agencies' own files."""

import io
import random
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest

from reservoirs import read_forecast
from reservoirs.errors import InputError
from reservoirs.records import AmbiguousFile, ReadOptions
from reservoirs.records.demo_forecasts import demo_flood_forecast
from reservoirs.records.forecast_checks import forecast_warnings
from reservoirs.records.forecast_files.reading import forecast_from_bytes

ISSUES = [datetime(2021, 1, 12) + timedelta(n) for n in range(3)]
FLOWS = np.array(
    [[[1000 * i + 10 * d + m + 0.5 for m in range(4)] for d in (1, 2)] for i in (1, 2, 3)]
)
ROWS = [(t, t + timedelta(d + 1), *FLOWS[i, d]) for i, t in enumerate(ISSUES) for d in range(2)]
HEADER = "issued,date,m1_cfs,m2_cfs,m3_cfs,m4_cfs"
ROW = "{:%Y-%m-%d},{:%Y-%m-%d},{},{},{},{}"


def table(header=HEADER, row=ROW, rows=ROWS):
    return "\n".join([header, *(row.format(*each) for each in rows)]) + "\n"


def read(text, **answers):
    content = text if isinstance(text, bytes) else text.encode()
    answers = {key.replace("units_", "units."): value for key, value in answers.items()}
    return forecast_from_bytes(content, "f.csv", ReadOptions().answered(answers))


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["About", "Synthetic"])
    sheet = book.create_sheet("Flows")
    for row in [["Issued", "Date", 1, 2, 3, 4], *ROWS]:
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


SAVED_AS = {
    "clean": table(),
    "m3 is a member": table("issued,date,m1,m2,m3,m4"),
    "numbers": table("issued,date,1,10,100,1000"),
    "years": table("Issue date,Valid date,1981,1982,1983,1984"),
    "no scales": table("issued,date,e1_cfs,e3_cfs,e6_cfs,e100_cfs"),
    "names": table("Forecast date,Target,Low (cfs),Mid (cfs),High (cfs),Wet (cfs)"),
    "units' row": table(
        "Synthetic lake\nMade on,2021-02-01\n\nissued,date,1,2,3,4\n,,cfs,cfs,cfs,cfs"
    ),
    "shuffled": table(rows=random.Random(1).sample(ROWS, 6)),
    "date first": table("date,issued,a,b,c,d", "{1:%m/%d/%Y},{0:%m/%d/%Y},{2},{3},{4},{5}"),
    "european": table(row="{:%d/%m/%Y},{:%d/%m/%Y},{},{},{},{}")
    .replace(",", ";")
    .replace(".", ","),
    "thousands": table(row='{:%d %b %Y},{:%d %b %Y},"{:,}","{:,}","{:,}","{:,}"'),
    "utf-16": table().replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "times": table(row="{:%Y-%m-%d} 12:00,{:%Y-%m-%d} 12:00,{},{},{},{}"),
    "others": table(
        ",issued,date,lead,1,2,3,4,mean,remark", "7," + ROW.replace("},{}", "},1,{}", 1) + ",9,ok"
    ),
    "twice": table() + table(),
    "merged cells": table().replace("2021-01-12,2021-01-14", ",2021-01-14"),
    "own day": table() + "2021-01-12,2021-01-12,1,1,1,1\n",
    "workbook": workbook(),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_form_reads_as_the_clean_one(form):
    forecast = read(SAVED_AS[form])
    assert list(forecast.issued) == ISSUES
    assert forecast.flow_cfs.tolist() == FLOWS.tolist()


@pytest.mark.parametrize(
    ("header", "answers", "factor"),
    [
        ("issued,date,m1_m3s,m2_m3s,m3_m3s,m4_m3s", {}, 35.3146667),
        ("issued,date," + ",".join(f"Flow (m3/s) {n}" for n in range(4)), {}, 35.3146667),
        ("Inflow in kcfs\nissued,date,1,2,3,4", {}, 1000),
        ("issued,date,m1_af,m2_af,m3_af,m4_af", {}, 1 / 1.9834711),
        ("issued,date,1,2,3,4", {"units_inflow": "kcfs"}, 1000),
    ],
)
def test_units_are_converted(header, answers, factor):
    forecast = read(table(header), **answers)
    assert forecast.flow_cfs == pytest.approx(FLOWS * factor)
    assert not forecast_warnings(forecast, None)


def test_what_was_guessed_or_dropped_is_a_warning():
    forecast = read("date,1,2\n2021-01-13,5,6\n2021-01-14,7,8\n")
    assert list(forecast.issued) == ISSUES[:1]
    issue, unit = forecast_warnings(forecast, None)
    assert "one issue of 12 January 2021" in issue
    assert "states no unit" in unit
    [dropped] = forecast_warnings(read(table() + "2021-01-12,2021-01-02,1,1,1,1\n"), None)
    assert "Dropped 1 row valid on or before the day of issue, from line 8" in dropped


def test_a_title_can_date_the_issue():
    forecast = read("Issued: 12 Jan 2021\ndate,a_cfs\n2021-01-12,4\n2021-01-13,5\n")
    assert (list(forecast.issued), forecast.flow_cfs.tolist()) == (ISSUES[:1], [[[5]]])


@pytest.mark.parametrize("ending", ["", ",,", ",NA,-999"])
def test_later_issues_may_have_fewer_members(ending):
    forecast = read(
        table() + f"2021-01-15,2021-01-16,1,2{ending}\n2021-01-15,2021-01-17,3,4{ending}"
    )
    assert forecast.for_day("2021-01-16").tolist() == [[1, 2], [3, 4]]
    assert "fewer than the 4 members, and as few as 2" in forecast_warnings(forecast, None)[-1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table() + "2021-01-12,2021-01-13,1,1,1,1", "line 8 repeats line 2 with other flows"),
        (table() + "soon,2021-01-13,1,1,1,1", 'line 8, "soon" is not a date'),
        (table() + "2021-01-12,2031-01-13,1,1,1,1", "line 8 is for 3,653 days after"),
        (table("date,issued,a,b,c,d"), "no row is for a day after its issue"),
        (table("when,date,a,b,c,d"), '"when" holds dates too'),
        (table("issued,date,1_ft,2_ft,3_ft,4_ft"), "not in a plain unit of flow"),
        ("issued,date,member,flow\n2021-01-12,2021-01-13,1,5", "members down the rows"),
        ("issued,low_af,high_af\n2021-02-01,1,5", "no column gives the day"),
        (HEADER, "no row has a date and flows"),
        ("date" + ",m" * 1001 + "\n2021-01-13" + ",1" * 1001, "limits are 1,000 members"),
    ],
    ids=lambda each: each[-25:],
)
def test_a_fault_is_named(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_the_user_can_settle_repeats():
    text = table() + "2021-01-12,2021-01-13,1,2,3,4"
    assert read(text, duplicates="last").flow_cfs[0, 0].tolist() == [1, 2, 3, 4]
    assert read(text, duplicates="first").flow_cfs.tolist() == FLOWS.tolist()


def test_size_is_refused_before_any_flow_is_read(tmp_path):
    days = pd.date_range("2001-01-01", periods=300)
    rows = [(day, day + timedelta(700)) for day in days]
    with pytest.raises(InputError, match="20,000,000 for the three multiplied"):
        read(table("issued,date" + ",m" * 100, "{:%Y-%m-%d},{:%Y-%m-%d}" + ",1" * 100, rows))
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(300_000_001)
    with pytest.raises(InputError, match="over the limit of 300 MB"):
        read_forecast(tmp_path / "big.csv")


def cnrfc():
    """Each flow is the hours since the issue, in thousands; the second member lacks a day."""
    times = pd.date_range("2021-01-12 12:00", periods=73, freq="h")
    rows = [(time, n, -999 if time.day == 14 else 2 * n) for n, time in enumerate(times)]
    return table("GMT,SYNC1,SYNC1,OTHC1\n,QINE,QINE,SQIN", "{},{:.3f},{},7", rows)


def test_cnrfc_s_hours_become_daily_means_in_cfs():
    with pytest.raises(AmbiguousFile, match="Set station to SYNC1 or OTHC1"):
        read(cnrfc())
    forecast = read(cnrfc(), station="sync1")
    assert (forecast.station, list(forecast.issued)) == ("SYNC1", ISSUES[:1])
    np.testing.assert_allclose(forecast.flow_cfs, [[[23_500, 47_000], [47_500, np.nan]]])
    local = read(cnrfc(), station="SYNC1", time_zone="America/Los_Angeles")
    assert local.flow_cfs[0, :, 0] == pytest.approx([31_500, 55_500])


def test_a_step_that_lengthens_is_weighed_by_time():
    hours = [*range(12), 12, 18]
    rows = [(hour, 10 if hour < 12 else 30) for hour in hours]
    forecast = read(table("issued,date,m_cfs", "2021-01-12,2021-01-13 {:02}:00,{}", rows))
    assert forecast.flow_cfs.tolist() == [[[20]]]


def test_a_forecast_reads_back_from_its_table_and_frame():
    forecast = demo_flood_forecast()
    assert read(forecast.to_csv()).synthetic
    for again in (read(forecast.to_csv()), read_forecast(forecast.to_frame())):
        assert again.issued.equals(forecast.issued)
        assert np.array_equal(again.flow_cfs, forecast.flow_cfs)
