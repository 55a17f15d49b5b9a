"""From a file to a TimedTable, by the stages that read a record."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.agencies.replies import is_reply
from reservoirs.records.demo import SYNTHETIC_NOTE
from reservoirs.records.files.cells import split_cells
from reservoirs.records.files.codes import mask_missing_codes
from reservoirs.records.files.column_units import ColumnUnit, column_unit
from reservoirs.records.files.columns import holds_values
from reservoirs.records.files.dss import is_dss
from reservoirs.records.files.grid import Grid
from reservoirs.records.files.headings import parse_heading, stated_units
from reservoirs.records.files.numbers import NumberColumn, ParsedNumbers, number_mask, parse_numbers
from reservoirs.records.files.rdb import translate_rdb_headings
from reservoirs.records.files.reading import (
    by_distinct_name,
    file_content,
    read_bytes,
    refuse_if_large,
)
from reservoirs.records.files.row_times import (
    RowTimes,
    dated_times,
    elapsed_times,
    find_timed_table,
)
from reservoirs.records.files.series import cdec_header_row, record_from_grid
from reservoirs.records.files.stations import keep_one_station
from reservoirs.records.files.table import Table
from reservoirs.records.files.text import decode
from reservoirs.records.files.unit_choice import unit_column
from reservoirs.records.files.unit_words import WrittenUnit
from reservoirs.records.files.workbook import holds_dated_rows, is_workbook, one_sheet
from reservoirs.records.files.year_rows import with_a_row_a_month
from reservoirs.records.options import AmbiguousFile, ReadContext, ReadOptions
from reservoirs.records.record import SYNTHETIC_LINE
from reservoirs.records.roles import ROLES
from reservoirs.records.timed_table import TimedTable
from reservoirs.records.units import LABELS
from reservoirs.text import counted, listed, quote

# The series whose missing-value codes, and whose answers, serve for any column of its unit.
_LIKE = {"": "inflow", "cfs": "inflow", "af": "storage", "ft": "elevation"}


def read_timed_table(path: str | PathLike[str], options: ReadOptions | None = None) -> TimedTable:
    """Read every column of numbers in a file, against its dates, times or elapsed time.

    Raises `AmbiguousFile` where the file could mean two things, and `InputError` where it cannot
    be read.
    """
    return timed_table_from_bytes(file_content(Path(path)), Path(path).name, options)


def timed_table_from_bytes(
    content: bytes, filename: str, options: ReadOptions | None = None
) -> TimedTable:
    """Read a file's content, as `read_timed_table` does."""
    [name] = by_distinct_name([(filename, content)])
    refuse_if_large(len(content), name)
    if is_dss(content) or is_reply(content):
        return replace(TimedTable.of_record(read_bytes(content, name, options)), name=name)
    reading = ReadContext(name, (options or ReadOptions()).for_file(name))
    if is_workbook(content):
        grid = one_sheet(content, reading, _holds_table)
    else:
        grid = split_cells(translate_rdb_headings(decode(content, reading), reading), reading)
    if cdec_header_row(grid) is not None:
        return replace(TimedTable.of_record(record_from_grid(grid, reading)), name=name)
    table = find_timed_table(with_a_row_a_month(grid, reading), reading)
    return _timed_table(keep_one_station(table, reading), reading)


def _holds_table(grid: Grid) -> bool:
    if holds_dated_rows(grid):
        return True
    try:
        find_timed_table(grid, ReadContext(""))
    except InputError as error:
        return isinstance(error, AmbiguousFile)
    return True


def _timed_table(table: Table, reading: ReadContext) -> TimedTable:
    times, numbers = _times_and_numbers(table, reading)
    order = np.argsort(times.seconds, kind="stable")
    if (np.diff(order) != 1).any():
        reading.notes.append("Rows were put in order of time.")
    columns, units = {}, {}
    converted: dict[tuple[str, str], list[str]] = {}
    for index, parsed in numbers.items():
        label = table.labels[index]
        unit = _unit(table, index, parsed, len(numbers) == 1, times.is_daily, reading)
        role = ROLES[parse_heading(table.names[index]).role or _LIKE[unit.held]]
        role = replace(role, label=quote(label))
        values = mask_missing_codes(parsed.values[order], role, reading, "row")
        with np.errstate(over="ignore"):
            values *= unit.factor
        columns[label], units[label] = np.where(np.isinf(values), np.nan, values), unit.held
        if parsed.is_empty:
            reading.notes.append(f"{quote(label)} has no values.")
        elif unit.factor != 1:
            converted.setdefault((unit.written, unit.held), []).append(quote(label))
    reading.questions = list({each.key: each for each in reading.questions}.values())
    reading.raise_if_ambiguous()
    for (written, held), labels in converted.items():
        reading.notes.append(
            f"Converted {listed(labels, most=8)} from {written} to {LABELS[held]}."
        )
    rows = pd.DataFrame(columns, times.seconds[order])
    if rows.isna().all(axis=None):
        raise reading.error("its columns hold no values. Export it again, with the values.")
    if rows.index.has_duplicates:
        rows = _without_repeats(rows, table.grid.lines[table.rows][order], reading)
    synthetic = SYNTHETIC_LINE in table.titles
    return TimedTable(
        reading.filename,
        times.start,
        rows.index.to_numpy(float, copy=True),
        {label: rows[label].to_numpy(float, copy=True) for label in columns},
        units,
        (SYNTHETIC_NOTE, *reading.notes) if synthetic else tuple(reading.notes),
        synthetic,
        times.midnight_ends_day,
    )


def _times_and_numbers(
    table: Table, reading: ReadContext
) -> tuple[RowTimes, dict[int, ParsedNumbers]]:
    """Each row's time, and the other columns of numbers by their place."""
    times = None if table.is_elapsed else dated_times(table, reading)
    taken = times.columns if times else table.date_columns
    others = [index for index in range(len(table.names)) if index not in taken]
    numeric = [index for index in others if _is_numeric(table, index)]
    if not numeric:
        raise reading.error("no column holds numbers. Add one with a heading such as inflow_cfs.")
    left = (index for index in others if index not in numeric and not table.column(index).is_blank)
    if unread := [quote(table.labels[index]) for index in left]:
        reading.notes.append(f"Columns not read: {listed(unread, most=12)}.")
    # Elapsed time is read with the rest, since it may show the decimal mark.
    read = numeric if times else [*numeric, *taken]
    cells = [NumberColumn(table.labels[index], table.column(index)) for index in read]
    numbers = dict(zip(read, parse_numbers(cells, table.grid.separator, reading), strict=True))
    reading.raise_if_ambiguous()
    return times or elapsed_times(table, numbers.pop(taken[0]).values, reading), numbers


def _is_numeric(table: Table, index: int) -> bool:
    """Whether a column is meant to hold numbers, unlike remarks that have a few among them."""
    name, cells = table.names[index], table.column(index)
    if parse_heading(name).unit:
        return cells.is_blank or bool(number_mask(cells).any())
    if not holds_values(table, index):
        return False
    in_words = sum(len(rows) for text, rows in cells.rows_by_pattern.items() if len(text) > 4)
    return bool(stated_units(name) or 2 * number_mask(cells).sum() > in_words)


def _unit(
    table: Table,
    index: int,
    parsed: ParsedNumbers,
    is_alone: bool,
    is_daily: bool,
    reading: ReadContext,
) -> ColumnUnit:
    """The unit as the user gives it, or else the heading, the cells or a column of units."""
    name, options = table.names[index], reading.options
    role = parse_heading(name).role or (next(iter(options.units), "") if is_alone else "")
    if role in options.units:
        period = options.per.get(role)
        given = WrittenUnit(options.units[role], None if period == "row" else period)
        return column_unit(role, [given], is_daily)
    written = stated_units(name)
    if parsed.unit:
        if written and parsed.unit not in (unit.name for unit in written):
            raise reading.error(
                f"the cells under {quote(name)} state another unit than it does. Use only one."
            )
        if parsed.period or len(written) != 1:
            written = [WrittenUnit(parsed.unit, parsed.period)]
    if is_alone and not written:
        written = stated_units(unit_column(table, reading))
    return column_unit(name, written, is_daily)


def _without_repeats(rows: pd.DataFrame, lines: np.ndarray, reading: ReadContext) -> pd.DataFrame:
    """Return one row for each time. Raises InputError where the rows of one time disagree."""
    by_time = rows.groupby(level=0)
    differs = (rows.notna() & (rows != by_time.transform("first"))).to_numpy()
    if differs.any():
        row, column = np.argwhere(differs)[0]
        is_same_time = (rows.index == rows.index[row]) & rows.iloc[:, column].notna().to_numpy()
        raise reading.error(
            f"line {lines[row]:,} repeats the time of line {lines[is_same_time.argmax()]:,} with "
            f"another value of {quote(rows.columns[column])}. Correct its time, or remove one line."
        )
    repeats = counted(len(rows) - by_time.ngroups, "row")
    reading.notes.append(f"Merged {repeats} repeating a time with no conflicting value.")
    return by_time.first()
