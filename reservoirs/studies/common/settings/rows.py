"""The value of a setting that is a table of rows, read from text or from a script's lists."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from pydantic import BaseModel

from reservoirs.amounts import Text
from reservoirs.models.reservoir.si import scaled, us_spelling
from reservoirs.studies.common.settings.list_text import read_json, row_cells
from reservoirs.text import quote

MAX_ROWS = 1_000

Row = dict[str, Any]  # by the column's name


class Column(Protocol):
    """What reading a cell needs of the `Setting` that describes it."""

    @property
    def name(self) -> str: ...
    @property
    def title(self) -> str: ...
    @property
    def unit(self) -> str: ...
    @property
    def optional(self) -> bool: ...
    def chosen(self, text: str) -> str: ...
    def parse(self, text: str) -> Any: ...


def parse_rows(text: str, columns: Sequence[Column]) -> tuple[Row, ...]:
    """Rows from JSON, or from a line each. A first line that names columns gives their order."""
    if text.startswith("["):
        return read_rows(read_json(text), columns)
    rows: list[Any] = row_cells(text)
    if rows and all(column_named(cell, columns) for cell in rows[0]):
        heading, *rows = rows
        rows = [
            dict(zip(heading, row, strict=False)) if len(row) <= len(heading) else row
            for row in rows
        ]
    return read_rows(rows, columns)


def read_rows(rows: Sequence[Any], columns: Sequence[Column]) -> tuple[Row, ...]:
    """Each row by column, with its text read. An empty cell takes the column's default."""
    if len(rows) > MAX_ROWS:
        raise ValueError(f"That is {len(rows):,} rows. Give at most {MAX_ROWS:,}.")
    return tuple(_row(number, row, columns) for number, row in enumerate(rows, start=1))


def column_named(heading: str, columns: Sequence[Column]) -> tuple[Column, float] | None:
    """The column with this name or title, and the factor if the name is spelled in SI."""
    word = heading.strip().lower()
    for key, factor in ((word, 1.0), us_spelling(word)):
        for column in columns:
            title = column.title.lower()
            if key in (column.name, title, f"{title} ({column.unit.lower()})"):
                return column, factor
    return None


def in_cell(number: int, column: Column | None, problem: str) -> Text:
    """The problem, after its row's number and its column's title."""
    return Text(f"Row {number}, {column.title}: " if column else f"Row {number}: ", problem)


def _row(number: int, row: Any, columns: Sequence[Column]) -> Row:
    names = ", ".join(column.name for column in columns)
    if isinstance(row, BaseModel):
        return row.model_dump()
    if isinstance(row, list | tuple) and len(row) <= len(columns):
        row = {column.name: cell for column, cell in zip(columns, row, strict=False)}
    if not isinstance(row, Mapping):
        remedy = f"Give at most {len(columns)} cells ({names}), and no commas within a number."
        raise ValueError(in_cell(number, None, remedy))
    values: Row = {}
    for heading, cell in row.items():
        if not (found := column_named(str(heading), columns)):
            problem = f"There is no column {quote(str(heading))}. The columns are {names}."
            raise ValueError(in_cell(number, None, problem))
        column, factor = found
        if column.name in values:
            raise ValueError(in_cell(number, column, "Give this only once."))
        try:
            if not isinstance(cell, str):
                values[column.name] = scaled(cell, factor) if factor != 1 else cell
            elif cell.strip() or column.optional:
                value = column.parse(column.chosen(cell.strip()))
                values[column.name] = scaled(value, factor) if factor != 1 else value
        except ValueError as error:
            raise ValueError(in_cell(number, column, str(error))) from None
    return values
