"""The numeric columns of a table that hold no known series, by day and as they were written."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.extras import MAX_EXTRA_COLUMNS, extra_name
from reservoirs.records.files.codes import is_negative_code
from reservoirs.records.files.columns import holds_values
from reservoirs.records.files.numbers import NumberColumn, parse_numbers
from reservoirs.records.files.table import Table
from reservoirs.records.options import ReadContext
from reservoirs.records.roles import ROLES
from reservoirs.text import listed, quote


def read_extras(
    table: Table, series: list[int], days: np.ndarray, is_hourly: bool, reading: ReadContext
) -> pd.DataFrame:
    """Return the columns besides `series` and the dates. One that is unclear is left out.

    Few studies read them, so they never raise a question or an error.
    """
    others = (i for i in range(len(table.names)) if i not in (*series, *table.date_columns))
    numeric = [index for index in others if holds_values(table, index)]
    taken = {"", "date", *(role.column for role in ROLES.values())}
    columns = {}
    for index in numeric[:MAX_EXTRA_COLUMNS]:
        name = extra_name(table.labels[index])
        if name.casefold() in taken:
            name = f"column {index + 1}"
        values = _numbers(table, index, [], reading)
        if values is None:  # the series may show what its points and commas mean
            values = _numbers(table, index, series, reading)
        if values is not None and not np.isnan(values).all():
            columns[name] = values
            taken.add(name.casefold())
    if not columns:
        return pd.DataFrame()
    first = f" Only the first {MAX_EXTRA_COLUMNS} are kept." * (len(numeric) > MAX_EXTRA_COLUMNS)
    names = listed([quote(name) for name in columns], most=8)
    reading.notes.append(f"A release study can still take {names} as extra inputs.{first}")
    rows = pd.DataFrame(columns, pd.DatetimeIndex(days.astype("datetime64[us]")))
    return rows.groupby(level=0).mean() if is_hourly else one_value_a_day(rows, reading)


def one_value_a_day(rows: pd.DataFrame, reading: ReadContext) -> pd.DataFrame:
    """Return the rows with repeated dates merged. Values that disagree leave a gap, unless told."""
    by_day = rows.groupby(level=0)
    if reading.options.duplicates in ("first", "last"):
        return by_day.agg(reading.options.duplicates)
    return by_day.first().mask(by_day.max() > by_day.min())


def _numbers(
    table: Table, index: int, beside: list[int], reading: ReadContext
) -> np.ndarray | None:
    """The column's values, with missing-value codes as NaN; None if they cannot be read."""
    attempt = replace(reading, notes=[], questions=[])
    cells = [NumberColumn(table.labels[i], table.column(i)) for i in (index, *beside)]
    try:
        values = parse_numbers(cells, table.grid.separator, attempt)[0].values
    except InputError:
        return None
    return None if attempt.questions else np.where(is_negative_code(values), np.nan, values)
