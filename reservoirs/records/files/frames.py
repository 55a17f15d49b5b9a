"""A DataFrame or Series as the CSV file of the same table, so that one reader reads both."""

from collections.abc import Hashable

import pandas as pd
from pandas.api.types import is_bool_dtype, is_datetime64_any_dtype, is_numeric_dtype

from reservoirs.errors import InputError
from reservoirs.records.files.cells import MAX_CELLS
from reservoirs.records.files.dates import is_date, month_start


def frame_as_file(table: pd.DataFrame | pd.Series) -> tuple[str, bytes]:
    """Return a name and a CSV's content. The index leads it, unless that only numbers the rows."""
    name = "Series" if isinstance(table, pd.Series) else "DataFrame"
    if table.empty:
        raise InputError(f"The {name} is empty. Give one with dates, and a row for each day.")
    if table.size > MAX_CELLS:
        raise InputError(
            f"The {name} has over {MAX_CELLS:,} cells. Keep only one reservoir's daily series."
        )
    if isinstance(table, pd.Series):
        table = table.to_frame("value" if table.name is None else table.name)
    levels = (table.index.get_level_values(level) for level in range(table.index.nlevels))
    columns = [
        (_index_heading(level), level.to_series())
        for level in levels
        if level.name is not None or not is_numeric_dtype(level)
    ]
    columns += [(_heading(label), column) for label, column in table.items()]
    cells = pd.concat([_cells(column).reset_index(drop=True) for _, column in columns], axis=1)
    text = cells.to_csv(index=False, header=[heading for heading, _ in columns])
    return name, text.encode(errors="replace")


def _index_heading(level: pd.Index) -> str:
    if level.name is not None:
        return _heading(level.name)
    first = str(level[0])
    return "date" if is_date(first) or month_start(first) or level.dtype.kind == "M" else ""


def _heading(label: Hashable) -> str:
    """A bare number would pass for a row of data."""
    if isinstance(label, tuple):
        return " ".join(map(str, label)).strip()
    return label if isinstance(label, str) else f"column {label}"


def _cells(column: pd.Series) -> pd.Series:
    if column.dtype == pd.PeriodDtype("M"):
        return column.dt.strftime("%Y-%m")
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    if is_datetime64_any_dtype(column):
        return column.dt.as_unit("s")
    return column.astype("Int8") if is_bool_dtype(column) else column
