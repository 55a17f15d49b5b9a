"""When each row of a forecast was issued, and the time that it is for."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from algorithms.problem import Integers
from reservoirs.records.files.dates import date_mask, is_date, parse_days
from reservoirs.records.files.grid import Column, Grid
from reservoirs.records.files.hours import clock_minutes
from reservoirs.records.files.table import Table
from reservoirs.records.files.zones import DAY_MINUTES, local_minutes, utc_offsets
from reservoirs.records.forecast_files.layout import Layout
from reservoirs.records.options import ReadContext
from reservoirs.text import format_day, quote

_ISSUE_TITLE = re.compile(r"\bissued?(?: on| at| date)?[\s:=,]+(.{6,40})", re.IGNORECASE)


@dataclass(frozen=True)
class RowTimes:
    """Each row's issue and valid time in minutes since 1970, and its line in the file."""

    issued: Integers
    valid: Integers
    lines: Integers
    is_daily: bool


def day_of(minutes: int) -> str:
    return format_day(np.datetime64(int(minutes) // DAY_MINUTES, "D").item())


def row_times(layout: Layout, reading: ReadContext, cautions: list[str]) -> RowTimes:
    """Return the rows' times. Without a column of issues, the file is one issue."""
    table = layout.table
    issues = None if layout.issued is None else _with_every_issue(table, layout.issued, reading)
    titled = _issue_in_titles(table.titles) if issues is None else None
    year_heading = table.names[table.date_columns[0]] if len(table.date_columns) > 1 else None
    stated = list(issues.dates) if issues else [titled] if titled else []
    days = _days([*table.dates, *stated], table.dates.lines, reading, year_heading)
    days, issue_days = days[: len(table.rows)], days[len(table.rows) :]
    valid = _minutes(table, days, layout.times)
    issued = _minutes(issues, issue_days, []) if issues else np.zeros_like(valid)
    is_daily = not _has_hours(issued, valid)
    if is_daily:
        valid = days.astype(np.int64) * DAY_MINUTES
    else:
        valid = _in_chosen_days(valid, utc_offsets(table, layout.times), reading)
    if titled:
        issued[:] = issue_days[0].astype(np.int64) * DAY_MINUTES
    elif layout.is_cnrfc and not issues:
        issued[:] = valid.min()
    elif not issues:
        issued[:] = valid.min() - DAY_MINUTES
        cautions.append(
            f"The file has no column named issued, so it was read as one issue of "
            f"{day_of(issued[0])}, the day before its first."
        )
        reading.notes.append(cautions[-1])
    return RowTimes(issued, valid, table.dates.lines, is_daily)


def _with_every_issue(table: Table, index: int, reading: ReadContext) -> Table:
    """The table by its column of issues. An empty cell has the one above it, as if merged."""
    cells = table.column(index)
    is_dated = date_mask(cells)
    is_wrong = ~is_dated
    for pattern, rows in cells.rows_by_pattern.items():
        if not pattern.strip():
            is_wrong[rows] = rows == 0
    if is_wrong.any():
        row = int(is_wrong.argmax())
        found = f"{quote(cells[row])} is not a date" if cells[row].strip() else "there is no date"
        raise reading.error(
            f"on line {cells.lines[row]:,}, {found} under {quote(table.labels[index])}. "
            "Give the day of the issue, such as 2024-01-31."
        )
    if not is_dated.all():
        reading.notes.append("Rows with no date of issue were given that of the row above.")
    above = np.maximum.accumulate(np.where(is_dated, np.arange(len(cells)), 0))
    return replace(table, date_columns=[index], by_month=False, rows=table.rows[above])


def _issue_in_titles(titles: list[str]) -> str | None:
    """The date in a line above the table, such as "Issued: 2024-01-31"."""
    for found in filter(None, map(_ISSUE_TITLE.search, titles)):
        words = found[1].split()
        for text in (" ".join(words[:count]).rstrip(".,;)") for count in (3, 2, 1)):
            if is_date(text):
                return text
    return None


def _days(
    cells: list[str], lines: Integers, reading: ReadContext, year_heading: str | None
) -> np.ndarray:
    """Days of issues and valid days, read together so that both have one order of day and month."""
    codes, distinct = pd.factorize(np.array(cells, object))
    firsts = np.unique(codes, return_index=True)[1] % len(lines)
    grid = Grid.of_rows([[text] for text in distinct], lines=lines[firsts].tolist())
    column: Column = grid.column(0, np.arange(len(distinct)))
    days = parse_days(column, reading, year_heading)
    reading.raise_if_ambiguous()
    return days.astype("datetime64[D]")[codes]


def _minutes(table: Table, days: np.ndarray, time_columns: list[int]) -> Integers:
    clock = np.clip(clock_minutes(table, days, time_columns), 0, DAY_MINUTES)
    minutes: Integers = days.astype(np.int64) * DAY_MINUTES + clock
    return minutes


def _has_hours(issued: Integers, valid: Integers) -> bool:
    """Whether most rows of an issue are well under a day apart."""
    order = np.lexsort((valid, issued))
    steps = np.diff(valid[order])[np.diff(issued[order]) == 0]
    return bool(steps.any() and np.median(steps[steps > 0]) <= DAY_MINUTES / 2)


def _in_chosen_days(minutes: Integers, offsets: Integers | None, reading: ReadContext) -> Integers:
    """The times on the clock whose days are to be cut."""
    if reading.options.midnight == "ends":
        minutes = minutes - 1
    if zone := reading.options.time_zone:
        reading.notes.append(f"The rows were averaged over the days of {zone}.")
        return local_minutes(minutes if offsets is None else minutes - offsets, zone)[0]
    if offsets is not None and not offsets.any():
        reading.notes.append(
            "The times are in UTC, and were averaged over UTC days. For local days, set "
            "time_zone, as in America/Los_Angeles."
        )
    else:
        reading.notes.append("The file has several rows a day, which were averaged.")
    return minutes
