"""The time of each row of a timed table: a date, a date and a time of day, or time elapsed."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from reservoirs.errors import InputError
from reservoirs.records.files.dates import is_date, parse_days
from reservoirs.records.files.grid import Grid
from reservoirs.records.files.header import Header, find_date_columns, find_header
from reservoirs.records.files.headings import elapsed_seconds
from reservoirs.records.files.hours import clock_minutes, is_time_heading, midnight_convention
from reservoirs.records.files.numbers import is_number, number_mask
from reservoirs.records.files.span import MAX_SPAN_YEARS
from reservoirs.records.files.table import Table, table_under
from reservoirs.records.files.zones import DAY_MINUTES, utc_offsets
from reservoirs.records.options import AmbiguousFile, ReadContext
from reservoirs.records.units import SECONDS_PER_DAY
from reservoirs.text import quote

_EPOCH = datetime(1970, 1, 1)
_OR_ELAPSED = "Rows may also have times of day, or elapsed time under hours, minutes or days."


@dataclass(frozen=True)
class RowTimes:
    """Each row's seconds from `start`, in the file's order. Elapsed time has no `start`."""

    start: datetime | None
    seconds: np.ndarray
    columns: list[int]  # those that the times were read from
    is_daily: bool = False
    midnight_ends_day: bool = False


def find_timed_table(grid: Grid, reading: ReadContext) -> Table:
    """Return the table in a grid, by its dates or, if it has none, by its elapsed time."""
    try:
        header = find_header(grid, reading)
        elapsed = _elapsed_column(header, reading)
    except AmbiguousFile:
        raise
    except InputError as error:
        raise InputError(f"{error} {_OR_ELAPSED}") from None
    return table_under(header, grid, reading, elapsed)


def _elapsed_column(header: Header, reading: ReadContext) -> int | None:
    """The column of elapsed time, in a table without dates. Raises InputError if it has neither."""
    first = header.sample[0]
    pairs = enumerate(zip(header.names, first, strict=False))
    found = [index for index, (name, cell) in pairs if elapsed_seconds(name) and is_number(cell)]
    try:
        [dates, *others] = find_date_columns(header, replace(reading, notes=[], questions=[]))
    except AmbiguousFile:
        return None
    except InputError:
        if found and not reading.options.date_column:
            return found[0]
        raise
    return dates if dates in found and not others and not is_date(first[dates], True) else None


def elapsed_times(table: Table, numbers: np.ndarray, reading: ReadContext) -> RowTimes:
    """Return the times that the numbers of the table's elapsed column mean, to the second."""
    unit_s = elapsed_seconds(table.names[table.date_columns[0]]) or 1
    if not (is_usable := np.abs(numbers) < MAX_SPAN_YEARS * 365 * SECONDS_PER_DAY / unit_s).all():
        row, cells = int(is_usable.argmin()), table.dates
        raise reading.error(
            f"{quote(cells[row])} on line {cells.lines[row]:,} is not a time within "
            f"{MAX_SPAN_YEARS:,} years. Correct it, or remove the line."
        )
    seconds = np.rint(numbers * unit_s)
    steps = np.diff(np.unique(seconds))
    is_daily = bool(len(steps) and steps.min() == SECONDS_PER_DAY)
    return RowTimes(None, seconds, table.date_columns, is_daily)


def dated_times(table: Table, reading: ReadContext) -> RowTimes:
    """Return the times of a table with dates, to the minute. A daily row stands at 00:00."""
    year_heading = table.names[table.date_columns[0]] if len(table.date_columns) > 1 else None
    days = parse_days(table.dates, reading, year_heading).astype("datetime64[D]")
    written = days.astype(np.int64) * DAY_MINUTES
    clock, time_columns = _clock(table, days, reading)
    minutes, columns = written + clock, [*table.date_columns, *time_columns]
    steps = np.diff(np.unique(minutes))
    is_one_a_day = len(np.unique(written)) == len(steps) + 1
    if is_one_a_day and (not len(steps) or np.median(steps) > 0.75 * DAY_MINUTES):
        is_daily = not len(steps) or np.diff(np.unique(written)).min() == DAY_MINUTES
        if clock.any():
            reading.notes.append("The file has one row a day, so its times of day were not read.")
        start, seconds = _from_first(written)
        return RowTimes(start, seconds, columns, bool(is_daily))
    minutes = _on_one_clock(minutes, utc_offsets(table, time_columns), reading)
    has_hour_24 = bool((clock == DAY_MINUTES).any())
    midnight = reading.options.midnight or midnight_convention(np.sort(minutes), has_hour_24)
    start, seconds = _from_first(minutes)
    return RowTimes(start, seconds, columns, midnight_ends_day=midnight == "ends")


def _from_first(minutes: np.ndarray) -> tuple[datetime, np.ndarray]:
    return _EPOCH + timedelta(minutes=int(minutes.min())), (minutes - minutes.min()) * 60.0


def _clock(table: Table, days: np.ndarray, reading: ReadContext) -> tuple[np.ndarray, list[int]]:
    """Each row's minutes into its day, and the columns of times beside the dates."""
    others = [index for index in range(len(table.names)) if index not in table.date_columns]
    columns = [index for index in others if is_time_heading(table.names[index])]
    if (clock := clock_minutes(table, days, [])).any():
        return _within_a_day(clock, table, table.date_columns[0], reading), columns
    units_s = {index: elapsed_seconds(table.names[index]) for index in others}
    has_repeats = len(np.unique(days)) < len(days)
    if has_repeats and not columns:
        columns = [index for index in others if units_s[index] == 3_600][:1]
    if not columns:
        return clock, []
    cells = table.column(columns[0])
    clock = clock_minutes(table, days, columns)
    for pattern, rows in cells.rows_by_pattern.items():
        if has_repeats and clock.any() and "9" not in pattern:
            clock[rows] = -1
        elif pattern.strip() in ("99", "999", "9999"):  # 75 hours elapsed are not 00:75
            tens = cells.integers_at(rows, [pattern.rindex("9") - 1])
            clock[rows[tens > 5]] = -1
    for index in (index for index in others if units_s[index] == 60):
        minutes = [cell.strip() for cell in table.column(index)]
        if not (clock % 60).any() and all(m.isdecimal() and len(m) < 3 for m in minutes):
            clock, columns = clock + np.array(list(map(int, minutes))), [*columns, index]
    return _within_a_day(clock, table, columns[0], reading), columns


def _within_a_day(clock: np.ndarray, table: Table, index: int, reading: ReadContext) -> np.ndarray:
    if (is_wrong := (clock < 0) | (clock > DAY_MINUTES)).any():
        row, cells = int(is_wrong.argmax()), table.column(index)
        hint = " For elapsed time, remove the dates." if number_mask(cells).all() else ""
        raise reading.error(
            f"{quote(cells[row])} on line {cells.lines[row]:,} is not a time of day. "
            f"Write times from 00:00 to 24:00.{hint}"
        )
    return clock


def _on_one_clock(
    minutes: np.ndarray, offsets: np.ndarray | None, reading: ReadContext
) -> np.ndarray:
    """The times at one offset from UTC, so that a change of the clocks changes no step."""
    zone = reading.options.time_zone
    if not zone and (offsets is None or (offsets == offsets[0]).all()):
        return minutes
    utc: np.ndarray = minutes if offsets is None else minutes - offsets
    offset = 0 if offsets is None else int(offsets[utc.argmin()])
    if zone:
        first = _from_first(utc)[0].replace(tzinfo=UTC).astimezone(ZoneInfo(zone))
        offset = (first.utcoffset() or timedelta()) // timedelta(minutes=1)
    source = "name no zone, so they were taken as UTC and" if offsets is None else "were"
    clock = f"UTC{'-' if offset < 0 else '+'}{abs(offset) // 60:02}:{abs(offset) % 60:02}"
    reading.notes.append(f"The times {source} put at {clock}, as at the first row.")
    return utc + offset
