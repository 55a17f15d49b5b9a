"""From a file to a Record: bytes, text, cells, a table, then dates, numbers, roles and units."""

from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

import numpy as np

from reservoirs.errors import InputError
from reservoirs.records.demo import DEMO_NAME, SYNTHETIC_NOTE, is_demo_data
from reservoirs.records.files.cells import split_cells
from reservoirs.records.files.codes import blank_codes
from reservoirs.records.files.columns import assign_columns, find_unit, station_id
from reservoirs.records.files.dates import parse_days
from reservoirs.records.files.days import daily_frame
from reservoirs.records.files.joining import join_records
from reservoirs.records.files.numbers import NumberColumn, parse_numbers
from reservoirs.records.files.table import Table, find_table
from reservoirs.records.files.text import decode
from reservoirs.records.options import Reading, ReadOptions, quote
from reservoirs.records.record import ROLES, SYNTHETIC_LINE, Record
from reservoirs.records.units import FACTORS

MAX_FILE_BYTES = 100_000_000
RECORD_SUFFIXES = (".csv", ".tsv", ".txt", ".rdb", ".json", ".xlsx", ".xlsm", ".xls", ".dss")


def read_record(source: str | Path, options: ReadOptions | None = None) -> Record:
    """Read a delimited text file with a column of dates and one column a series.

    Raises `AmbiguousFile` where the file could mean two things, and `InputError` where it cannot
    be read.
    """
    path = Path(source)
    try:
        _refuse_if_large(path.stat().st_size, path.name)
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to check beforehand
    except FileNotFoundError:
        raise InputError(f"There is no file {source}. Check its name and folder.") from None
    except IsADirectoryError:
        raise InputError(f"{source} is a folder. Name a file in it.") from None
    except OSError as error:
        raise InputError(
            f"{source} cannot be opened: {error.strerror}. Check its name and permissions."
        ) from None
    return read_bytes(content, path.name, options)


def read_bytes(content: bytes, filename: str, options: ReadOptions | None = None) -> Record:
    """Read a file's content, as `read_record` does."""
    # A Windows path splits on both kinds of slash, and some browsers send one.
    reading = Reading(PureWindowsPath(filename).name or "record", options or ReadOptions())
    _refuse_if_large(len(content), reading.filename)
    grid = split_cells(decode(content, reading), reading)
    return record_from_table(find_table(grid, reading), reading)


def read_files(files: Sequence[tuple[str, bytes]], options: ReadOptions | None = None) -> Record:
    """Join files, each a name and its content, into one record."""
    parts = [read_bytes(content, name, options) for name, content in files]
    return join_records(parts, [], Reading(files[0][0], options or ReadOptions()))


def record_from_table(table: Table, reading: Reading) -> Record:
    """The stages that every kind of file shares."""
    days = parse_days(table.dates, reading)
    columns = assign_columns(table, reading)
    cells = [NumberColumn(table.labels[i], table.column(i)) for i in columns.values()]
    series, factors = {}, {}
    for (name, index), numbers in zip(
        columns.items(), parse_numbers(cells, table.grid.separator, reading), strict=True
    ):
        role = ROLES[name]
        unit = None
        if numbers.is_empty:
            reading.notes.append(f"{quote(table.labels[index])} has no values.")
        else:
            unit = find_unit(role, table.names[index], numbers.unit, reading)
        series[name], factors[name] = numbers.values, FACTORS[role.unit][unit or role.unit]
    reading.stop_if_unsure()
    if all(np.isnan(values).all() for values in series.values()):
        raise reading.error("its series hold no values. Export it again, with the values.")

    frame = daily_frame(days, series, reading)
    for name, factor in factors.items():
        values = blank_codes(frame.pop(name).to_numpy(), ROLES[name], reading)
        frame[ROLES[name].column] = values * factor
    reading.stop_if_unsure()

    name = station_id(table, columns) or PureWindowsPath(reading.filename).stem
    synthetic = SYNTHETIC_LINE in table.titles
    if is_demo_data(frame):
        name, synthetic = DEMO_NAME, True
    notes = [SYNTHETIC_NOTE] * synthetic + reading.notes
    return Record(name, frame, reading.filename, tuple(notes), synthetic)


def _refuse_if_large(size: int, filename: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{filename} is over the limit of {MAX_FILE_BYTES // 10**6} MB. "
            "Keep only one reservoir's daily series in it."
        )
