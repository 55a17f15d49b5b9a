"""Synthetic tables with the layouts, calendars and marks that reports and models write."""

import calendar
import io
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from reservoirs.errors import InputError
from reservoirs.records import AmbiguousFile, ReadOptions, read_bytes

CFS_PER_M3S, AF_PER_ML = 35.314667, 0.8107132


def read(content, answers=None):
    content = content.encode() if isinstance(content, str) else content
    return read_bytes(content, "lake.csv", ReadOptions().answered(answers or {}))


def daily(header, cells, first=date(2021, 7, 1)):
    return header + "".join(f"\n{first + timedelta(n)},{cell}" for n, cell in enumerate(cells))


def first_day(record):
    return record.frame.iloc[0].to_dict()


def workbook(rows, formats, epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row in rows:
        book.active.append(row)
    for column, number_format in formats.items():
        for cell in book.active[column][1:]:
            cell.number_format = number_format
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize("row", [0, 20, 60])
@pytest.mark.parametrize(("code", "fraction"), [(-999, 0.4), (-999, 0), (-999.9, 0), (-901, 0.4)])
def test_a_code_among_real_negative_flows_is_asked_about(code, fraction, row):
    flows = [flow + fraction for flow in [900, 1500, -1400, 400, 700, 250] * 10]
    text = daily("date,inflow_cfs", [*flows[:row], code, *flows[row:]])
    with pytest.raises(AmbiguousFile, match=r"codes\.inflow"):
        read(text)
    assert read(text, {"codes.inflow": "gap"}).frame["inflow_cfs"].count() == 60


def test_a_bulletin_in_tmc():
    header = "date,Today's Level in Feet,Today's Storage in TMC,Today's Inflows in TMC"
    expected = {"inflow_cfs": 2893.52, "storage_af": 459_137, "elevation_ft": 410}
    assert first_day(read(daily(header, ["410,20,0.25"]))) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("unit", "cfs"),
    [
        ("TMC", 1e9 / 86_400), ("lakh cusecs", 1e5), ("ML/d", CFS_PER_M3S / 86.4), ("CFS", 1),
        ("m³/h", CFS_PER_M3S / 3600), ("cumecs", CFS_PER_M3S), ("hundred cfs", 100),
        ("gpm", 231 / 1728 / 60), ("10^4 m3/d", CFS_PER_M3S / 8.64), ("cfs-days", 1),
    ],
)  # fmt: skip
def test_a_unit_that_a_heading_may_name_is_an_answer_too(unit, cfs):
    answered = read(daily("date,inflow", [1]), {"units.inflow": unit, "decimal": "point"})
    for record in (answered, read(daily(f"date,inflow ({unit})", [1]))):
        assert first_day(record) == pytest.approx({"inflow_cfs": cfs})


@pytest.mark.parametrize("unit", ["x*m3", "m3/week", "m3/h", "cfs", "0*af", ""])
def test_what_is_no_unit_of_storage_is_refused(unit):
    with pytest.raises(InputError, match="units of storage"):
        ReadOptions().answered({"units.storage": unit})


STACKED = (
    """Heron Dam daily report

                  Plant
                  House  Average  Average Midnight  Average
                   Load   Inflow  Outflow  Forebay  Storage
   DATE   TIME     (MW)   (kcfs)   (kcfs)     (ft)    (kaf)
01Mar2022 2400     3.10     4.00     3.00   812.00   640.00
""",
    """          Inflow and storage of Heron Dam
Date         Pool Elev   Net Inflow   Total       Storage
             ft          cfs          Release     ac-ft
                                      cfs
----------   ---------   ----------   -------     -------
2022-03-01   812         4000         3000        640000
""",
    ",Pool,,,\n,Level,Inflow,Outflow,Storage\n,,Mean,Mean,\nDate,ft,cfs,cfs,af\n"
    "2022-03-01,812,4000,3000,640000",
)


@pytest.mark.parametrize("text", STACKED, ids=["right", "left", "commas"])
def test_headings_of_several_lines(text):
    expected = {"inflow_cfs": 4e3, "outflow_cfs": 3e3, "storage_af": 64e4, "elevation_ft": 812}
    assert first_day(read(text)) == pytest.approx(expected)


@pytest.mark.parametrize("separator", [";", " "])
@pytest.mark.parametrize("names", [calendar.month_abbr, calendar.month_name, range(13)])
@pytest.mark.parametrize(
    ("heading", "start", "label"),
    [("Year", 1, "{0}"), ("Water Year", 10, "{1}"), ("Year", 6, "{0}-{1}"), ("Yr", 1, "{0}.0")],
)
def test_a_row_a_year_and_a_column_a_month(heading, start, label, names, separator):
    months = [(start + n - 1) % 12 + 1 for n in range(12)]
    rows = [["Inflow (m3/s)"], [heading, *(names[month] for month in months), "Total"]]
    for n in range(6):
        values = [f"{12 + 12 * n + k},5" for k in range(12)]
        rows.append([label.format(2001 + n, 2002 + n), *values, 9000])
    rows.append(["Mean", *[7] * 13])
    record = read("\n".join(separator.join(map(str, row)) for row in rows))
    assert record.monthly
    assert record.first == date(2001, start, 1)
    flows = record.frame["inflow_cfs"].resample("MS").mean()
    np.testing.assert_allclose(flows, (12.5 + np.arange(72)) * CFS_PER_M3S, rtol=1e-6)


@pytest.mark.parametrize("form", ["'{}'", "\u2018{}\u2019", "“{}”", "`{}`", '="{}"', "'{}"])
def test_other_quotation_marks(form):
    moments = [datetime(2021, 6, 3, 5, 50, 7, 250_000) + timedelta(hours=6 * n) for n in range(16)]
    text = "\n".join(f"{form.format(at)},{301 + n / 100:.2f}" for n, at in enumerate(moments))
    record = read(text, {"series": "elevation", "units.elevation": "ft"})
    assert record.frame["elevation_ft"].tolist() == [301.03, 301.07, 301.11, 301.15]


@pytest.mark.parametrize(
    ("header", "answer", "ml"),
    [("Date,0,1,2", "2", 5), (",0,1,2", "2 (column 4)", 7), ("Date,1990,1991,1992", "1991", 6)],
)
def test_numbers_as_headings(header, answer, ml):
    record = read(daily(header, ["5,6,7"] * 3), {"columns.inflow": answer, "units.inflow": "ml"})
    assert first_day(record) == pytest.approx({"inflow_cfs": ml * CFS_PER_M3S / 86.4})


def test_every_lake_of_a_wide_table_is_offered_by_name():
    lakes = [f"Pond {letter}x" for letter in "ABCDEFGHIJKLMN"]
    header = f",{',,'.join(lakes)},\nDATE{',HEIGHT,STORAGE' * 14}\n{',(m),(Ml)' * 14}"
    text = daily(header, [",".join(f"5,{100 * n}" for n in range(1, 15))] * 3)
    with pytest.raises(AmbiguousFile) as doubt:
        read(text)
    assert all(f"{lake} STORAGE (Ml)" in str(doubt.value) for lake in lakes)
    record = read(text, {"columns.storage": "Pond Nx STORAGE (Ml)"})
    assert first_day(record) == pytest.approx({"storage_af": 1400 * AF_PER_ML})


@pytest.mark.parametrize("header", ["Level_ft,AREA_AC,VOL_ACFT", "Elev ft,temp,Volume (af)"])
def test_a_volume_beside_a_level_is_storage(header):
    record = read(daily(f"Date,{header}", ["412.1,5210,88120.4"]))
    assert first_day(record) == {"storage_af": 88120.4, "elevation_ft": 412.1}


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("date", "{0:04}-{1:02}-01"), ("date", "{0}-{1:02}-01"), ("date", "15/{1}/{0:04}"),
        ("date", "{0:04}-{1:02}"), ("year,month", "{0},{1}"),
    ],
)  # fmt: skip
def test_a_calendar_from_year_one_is_moved_with_a_note(header, form):
    rows = [f"{form.format(y, m)},{y}" for y in range(1, 121) for m in range(1, 13)]
    record = read("\n".join([f"{header},inflow_cfs", *rows]))
    assert (record.first, record.last) == (date(2001, 1, 1), date(2120, 12, 31))
    assert (record.frame["inflow_cfs"] == record.frame.index.year - 2000).all()
    assert "moved 2,000 years later" in " ".join(record.notes)


def test_the_last_years_of_the_calendar_are_moved_too():
    assert read(daily("date,inflow_cfs", [1, 2], date(9999, 12, 30))).last == date(7999, 12, 31)


@pytest.mark.parametrize("year", ["9005", "2105", "0205", "1005"])
def test_a_mistyped_year_is_named(year):
    text = daily("date,inflow_cfs", [1] * 9, date(2005, 1, 1))
    with pytest.raises(InputError, match=f'"{year}-01-09" on line 10'):
        read(text.replace("2005-01-09", f"{year}-01-09"))


def test_the_span_has_a_limit():
    with pytest.raises(InputError, match="limit of 3,000"):
        read("date,inflow_cfs" + "".join(f"\n{y}-01-01,1" for y in range(1000, 5000, 50)))


HOURS = [(date(2020, 2, 1 + n // 4), 6 * (n % 4 + 1), n) for n in range(12)]


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
@pytest.mark.parametrize("number_format", ["h:mm", "[h]:mm", "General"])
def test_24_00_in_a_workbook_ends_its_day(number_format, epoch):
    rows = [["Date", "Time", "storage_af"], *([day, hour / 24, af] for day, hour, af in HOURS)]
    record = read(workbook(rows, {"B": number_format}, epoch))
    assert (record.first, record.frame["storage_af"].tolist()) == (date(2020, 2, 1), [3, 7, 11])


@pytest.mark.parametrize(
    "midnight", ["24:00:00", "24.00", "24h", "0:00", "1 days 00:00:00", "1900-01-01 00:00:00"]
)
def test_24_00_in_text_ends_its_day(midnight):
    text = "".join(f"\n{day},{time(h) if h < 24 else midnight},{af}" for day, h, af in HOURS)
    record = read(f"Date,Time,storage_af{text}")
    assert (record.first, record.frame["storage_af"].tolist()) == (date(2020, 2, 1), [3, 7, 11])


@pytest.mark.parametrize(
    ("number", "count", "first"),
    [
        (1, 30, date(1900, 1, 1)), (1, 90, date(1899, 12, 31)), (-5, 90, date(1899, 12, 25)),
        (367, 9, date(1901, 1, 1)), (9_950, 90, date(1927, 3, 29)),
    ],
)  # fmt: skip
@pytest.mark.parametrize("as_dates", [False, True])
def test_early_day_numbers(number, count, first, as_dates):
    rows = [["Date", "inflow_cfs"], *([number + n, n] for n in range(count))]
    record = read(workbook(rows, {"A": "yyyy-mm-dd"} if as_dates else {}))
    assert (record.first, record.frame["inflow_cfs"].tolist()) == (first, list(range(count)))


def test_date_cells_through_the_end_of_1899():
    rows = [["Date", "inflow_cfs"], *([date(1899, 12, 25) + timedelta(n), n] for n in range(90))]
    record = read(workbook(rows, {}))
    assert record.first == date(1899, 12, 25)
    assert record.frame["inflow_cfs"].tolist() == list(range(90))


def test_days_of_the_month_are_not_taken_for_years():
    rows = [",".join([str(day), *["5"] * 12]) for day in range(1, 29)]
    with pytest.raises(InputError):
        read("\n".join(["Inflow (cfs)", ",".join(["Day", *calendar.month_abbr[1:]]), *rows]))
