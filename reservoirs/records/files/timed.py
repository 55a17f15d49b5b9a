"""From a file to a TimedTable, by the stages that read a record."""

from os import PathLike
from pathlib import Path

import numpy as np

from reservoirs.records.files.cells import split_cells
from reservoirs.records.files.columns import holds_values
from reservoirs.records.files.dates import parse_days
from reservoirs.records.files.headings import heading_unit
from reservoirs.records.files.numbers import NumberColumn, parse_numbers
from reservoirs.records.files.reading import file_content
from reservoirs.records.files.table import find_table
from reservoirs.records.files.text import decode
from reservoirs.records.options import ReadContext, ReadOptions
from reservoirs.records.timed_table import TimedTable


def read_timed_table(path: str | PathLike[str], options: ReadOptions | None = None) -> TimedTable:
    """Read every column of numbers in a file, against its dates."""
    return timed_table_from_bytes(file_content(Path(path)), Path(path).name, options)


def timed_table_from_bytes(
    content: bytes, filename: str, options: ReadOptions | None = None
) -> TimedTable:
    """Read a file's content, as `read_timed_table` does."""
    reading = ReadContext(filename, options or ReadOptions())
    table = find_table(split_cells(decode(content, reading), reading), reading)
    days = parse_days(table.dates, reading).astype("datetime64[s]")
    others = (i for i in range(len(table.names)) if i not in table.date_columns)
    cells = [
        NumberColumn(table.labels[i], table.column(i)) for i in others if holds_values(table, i)
    ]
    numbers = parse_numbers(cells, table.grid.separator, reading)
    reading.raise_if_ambiguous()
    if (np.diff(days).astype(int) <= 0).any():
        raise reading.error("give one row a day, in order.")
    columns, units = {}, {}
    for column, parsed in zip(cells, numbers, strict=True):
        units[column.heading], factor = heading_unit(column.heading)
        columns[column.heading] = parsed.values * factor
    seconds = (days - days[0]).astype(float)
    return TimedTable(filename, days[0].item(), seconds, columns, units, tuple(reading.notes))
