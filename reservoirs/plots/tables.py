"""Headline numbers and tables, apart from how a page or a file lays them out.

A presenter gives them in a record's units. Whatever shows them first asks for `in_units`.
"""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from reservoirs.amounts import Amount, Text, UnitName, number_format
from reservoirs.plots.units import Units

NO_VALUE = "–"


@dataclass(frozen=True)
class Tile:
    """A headline. Its result is an amount, words where it is no number, or None if unknown."""

    label: str
    result: Amount | str | None
    detail: str = ""
    meaning: str = ""  # a sentence that explains the label

    @property
    def value(self) -> str:
        return NO_VALUE if self.result is None else str(self.result)

    def in_units(self, units: Units) -> "Tile":
        label, detail = units.worded(self.label), units.worded(self.detail)
        return Tile(label, _in_units(self.result, units), detail, self.meaning)


@dataclass(frozen=True)
class Column:
    """A column of numbers in `unit`, or of text. Where rows differ in unit, cells are amounts."""

    name: str
    number_format: str | None = None  # with a unit, None suits the digits to the column's values
    unit: str = ""
    meaning: str = ""  # a sentence that explains the name

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def is_numeric(self) -> bool:
        return bool(self.number_format or self.unit)

    def format(self, value: Any) -> str:
        """A cell's text. An amount in a numeric column has its unit in its row's heading."""
        if value is None or value != value:
            return NO_VALUE
        if isinstance(value, Amount):
            return value.number if self.is_numeric else str(value)
        return value if isinstance(value, str) else format(value, self.number_format or "")


@dataclass(frozen=True)
class Table:
    """Rows of values under titled columns."""

    title: str
    columns: tuple[Column, ...]
    rows: list[tuple[Any, ...]]
    in_report: bool = True  # a very long one goes only into the workbook and the CSV
    appendix: bool = False  # about the search rather than the reservoir
    leads_page: bool = False  # it stands above the page's figures

    def in_units(self, units: Units) -> "Table":
        """The table with every value converted and not rounded, and every column's format set."""
        columns, cells = [], []
        for place, column in enumerate(self.columns):
            values = [_in_units(row[place], units, column.unit) for row in self.rows]
            unit, digits = units.label(column.unit), column.number_format
            if unit and not digits:
                digits = _column_format([abs(v) for v in values if _is_number(v)], unit)
            columns.append(Column(units.worded(column.name), digits, unit, column.meaning))
            cells.append(values)
        rows = list(zip(*cells, strict=True))
        return replace(self, title=units.worded(self.title), columns=tuple(columns), rows=rows)


def _in_units(value: Any, units: Units, unit: str = "") -> Any:
    if isinstance(value, Amount):
        return units.converted(value)
    if isinstance(value, Text | UnitName):
        return units.worded(value)
    return units.convert(value, unit) if units.factor(unit) != 1 and _is_number(value) else value


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _column_format(sizes: list[float], unit: str) -> str:
    """One format for a column, with three digits down to a hundredth of its usual value."""
    sizes = sorted(size for size in sizes if size > 1e-9)
    if not sizes:
        return number_format(0, unit)
    least = max(sizes[0], sizes[len(sizes) // 2] / 100)
    # A value with no zeros to drop, so that the format suits its neighbours too.
    return number_format(1.111 * 10 ** math.floor(math.log10(least)), unit)
