"""Where a forecast's table stands in a grid, and what each of its columns is."""

import re
from dataclasses import dataclass, replace

import numpy as np

from reservoirs.records.files.dates import is_date
from reservoirs.records.files.grid import Grid, Row
from reservoirs.records.files.header import (
    Header,
    find_column,
    find_header,
    is_comment,
    unique_labels,
)
from reservoirs.records.files.headings import is_date_heading, normalize_heading, parse_heading
from reservoirs.records.files.hours import is_time_heading
from reservoirs.records.files.numbers import is_number, number_mask
from reservoirs.records.files.stations import choose_station, is_station_heading, keep_one_station
from reservoirs.records.files.table import Table, table_under
from reservoirs.records.options import ReadContext
from reservoirs.text import listed, quote

EXAMPLE = "issued,date,m1_cfs,m2_cfs"
_MAX_COLUMNS = 5_000  # CNRFC sets a whole basin's stations side by side
_SEARCHED_ROWS, _SAMPLE_ROWS = 1_000, 40
# These match a heading's words, in lower case with one space between them.
_ISSUED = re.compile(
    r"(?:(?:forecast|fcst|date|time|day|of) )*"
    r"(?:issued?|issuance|init|initiali[sz](?:ed|ation)|reference|origin|basis|run|made)"
    r"(?: ?(?:on|at|date|time|datetime|day|utc|gmt))*|t0"
)
_FORECAST_DATE = re.compile(r"(?:forecast|fcst) ?(?:date|time|day)|date of forecast")
_VALID = re.compile(r"(?:valid|target)(?: ?(?:on|at|for|date|time|day|utc|gmt))*|gmt|utc")
_LEAD = re.compile(r"(?:lead|horizon|step)(?: ?(?:time|days?|d|hours?|hrs?|h))*")
_MEMBER_NAME = re.compile(r"(?:ensemble|ens|member|trace|realization)(?: (?:member|id|no|number))?")
_ROW_NUMBER = re.compile(r"(?:unnamed \d+|index|row|id|no)?")
_SUMMARY = re.compile(
    r"\b(?:mean|average|avg|median|min|minimum|max|maximum|std|sd|spread|total|percent|percentile"
    r"|obs|observed|actual|measured|flags?|quality|year|month)\b"
)
_CNRFC = re.compile(r"(?P<station>\S+?)(?:\.\d+)? (?:QINE|SQIN)", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """A forecast's table, whose date column holds the valid days, and the parts of it."""

    table: Table
    issued: int | None
    times: list[int]  # columns of times of day
    members: list[int]
    is_cnrfc: bool


def says_it_is_a_forecast(grid: Grid) -> bool:
    """Whether a header has a column of issues or is CNRFC's, and names no series but a flow."""
    if (header := _named_header(grid)) is None:
        return False
    roles = {parse_heading(name).role for name in header.names[:50]}
    has_issues = None not in _date_columns(header.names)
    is_cnrfc = any(map(_CNRFC.fullmatch, header.names))
    return is_cnrfc or (has_issues and roles <= {None, "inflow", "streamflow"})


def has_forecast_header(grid: Grid) -> bool:
    return _named_header(grid) is not None


def find_layout(grid: Grid, reading: ReadContext, cautions: list[str]) -> Layout:
    """Return the table of one station, and its columns. Raises InputError if it has no members."""
    if grid.widths.max() > _MAX_COLUMNS:
        raise reading.error(
            f"the file has over {_MAX_COLUMNS:,} columns. Keep only one station's members."
        )
    header = _named_header(grid) or _any_header(grid, reading)
    issued, valid = _date_columns(header.names)
    labels, options = unique_labels(header.names), reading.options
    if options.date_column:
        valid = find_column(options.date_column, labels, reading)
        issued = None if issued == valid else issued
    elif issued is not None and valid is None:
        raise reading.error(
            f"{quote(labels[issued])} gives the issues, but no column gives the day that each row "
            f"is for. Use a header such as {EXAMPLE}."
        )
    # Rows that stop short are those of issues with fewer members.
    answers: dict[str, str] = {"uneven_rows": options.uneven_rows or "keep"}
    if valid is not None:
        answers["date_column"] = labels[valid]
    reading.options = options.model_copy(update=answers)
    table = table_under(header, grid, reading)
    cautions += [note for note in reading.notes if "not matching the header" in note]
    keys = [*table.date_columns, *([] if issued is None else [issued])]
    others = [index for index in range(len(labels)) if index not in keys]
    times = [index for index in others if is_time_heading(table.names[index])]
    others = [index for index in others if index not in times]
    if cnrfc := {
        i: found["station"] for i in others if (found := _CNRFC.fullmatch(table.names[i]))
    }:
        reading.station = choose_station(list(dict.fromkeys(cnrfc.values())), reading)
        members = [index for index, station in cnrfc.items() if station == reading.station]
        return Layout(table, issued, times, members, is_cnrfc=True)
    if any(is_station_heading(table.names[index]) for index in others):
        rows = keep_one_station(replace(table, date_columns=keys), reading).rows
        table = replace(table, rows=rows)
    return Layout(table, issued, times, _members(table, others, reading, cautions), is_cnrfc=False)


def _date_columns(names: list[str] | Row) -> tuple[int | None, int | None]:
    """The columns of issues and of valid days, by their headings."""
    words = [normalize_heading(name) for name in names]
    issued = next((i for i, each in enumerate(words) if _ISSUED.fullmatch(each)), None)
    dated = [i for i, each in enumerate(words) if _VALID.fullmatch(each)]
    dated += [i for i, each in enumerate(words) if is_date_heading(each) and each != "time"]
    dated += [i for i, each in enumerate(words) if each == "time"]
    dated = [i for i in dict.fromkeys(dated) if i != issued and len(words[i].split()) < 6]
    if issued is None and len(dated) > 1:  # beside another date, a forecast's date is its issue's
        issued = next((i for i in dated if _FORECAST_DATE.fullmatch(words[i])), None)
    return issued, next((i for i in dated if i != issued), None)


def _named_header(grid: Grid) -> Header | None:
    """The row that names the dates' column, joined with any of units or variables beneath it.

    Members' headings may be numbers, so only its dates tell a row of data from the header.
    """
    found: tuple[int, list[int]] | None = None
    for index in range(min(len(grid), _SEARCHED_ROWS)):
        row = grid.row(index)
        if found and not is_comment(row) and _is_data(row, found[1]):
            rows = map(grid.row, range(index, min(len(grid), index + _SAMPLE_ROWS)))
            sample = [each for each in rows if _is_data(each, found[1])]
            return _joined(grid, found[0], index, sample)
        if sum(map(bool, row)) > 1 and not any(is_date(c) and not is_number(c) for c in row):
            dates = [column for column in _date_columns(row) if column is not None]
            is_second_line = found and index == found[0] + 1 and not is_comment(grid.row(found[0]))
            if dates and not (is_second_line and len(row) == grid.widths[index - 1]):
                found = index, dates
    return None


def _is_data(row: Row, dates: list[int]) -> bool:
    return len(row) > max(dates) and is_date(row[dates[-1]], serials=True)


def _joined(grid: Grid, first: int, data: int, sample: list[Row]) -> Header:
    names, last = [name.lstrip("# ") for name in grid.row(first)], first
    dates = _date_columns(names)
    for index in range(first + 1, min(data, first + 4)):
        row = grid.row(index)
        if len(row) == len(names) and not is_comment(row):
            pairs = enumerate(zip(names, row, strict=True))
            names = [a if i in dates else f"{a} {b}".strip() for i, (a, b) in pairs]
            last = index
    return Header(names, first, last, sample)


def _any_header(grid: Grid, reading: ReadContext) -> Header:
    """As for a record: the dates may have no heading, or be split into year, month and day."""
    rows = map(grid.row, range(min(len(grid), _SEARCHED_ROWS)))
    if not any(any(map(is_number, row)) for row in rows):
        raise reading.error(f"no row has a date and flows. Use a header such as {EXAMPLE}.")
    return find_header(grid, reading)


def _members(
    table: Table, columns: list[int], reading: ReadContext, cautions: list[str]
) -> list[int]:
    """The columns of flows, without those that number the rows or sum up the members."""
    words = {index: normalize_heading(table.names[index]) for index in columns}
    for index in columns:
        cells = table.column(index) if len(columns) < 5 else None
        if cells and _MEMBER_NAME.fullmatch(words[index]) and index != columns[-1]:
            raise reading.error(
                f"{quote(table.labels[index])} lists the members down the rows. Give each member "
                f"a column of its own, as in {EXAMPLE}."
            )
        if index not in table.date_columns and _holds_dates(table, index):
            raise reading.error(
                f"{quote(table.labels[index])} holds dates too. Head the issues' column issued and "
                "the valid days' column date, and remove any other column of dates."
            )
    numeric = [
        index
        for index in columns
        if not (_LEAD.fullmatch(words[index]) or is_station_heading(words[index]))
        and not (index < table.date_columns[0] and _ROW_NUMBER.fullmatch(words[index]))
        and parse_heading(table.names[index]).role in (None, "inflow", "streamflow")
        and number_mask(table.column(index)).any()
    ]
    members = [index for index in numeric if not _SUMMARY.search(words[index])] or numeric
    if not members:
        raise reading.error(f"no column holds a forecast flow. Use a header such as {EXAMPLE}.")
    left = [i for i in columns if i not in members and not table.column(i).is_blank]
    if unread := [quote(table.labels[i]) for i in left if not is_station_heading(words[i])]:
        note = f"Columns not read as members: {listed(unread, most=12)}."
        reading.notes.append(note)
        if len(members) < len(numeric):
            cautions.append(note)
    return members


def _holds_dates(table: Table, index: int) -> bool:
    cells = table.grid.column(index, table.rows[:_SAMPLE_ROWS])
    return bool(np.all([is_date(cell) and not is_number(cell) for cell in cells]))
