"""Reads two columns that go together, such as a rating's storage and level, from a file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reservoirs.records.files.cells import split_cells
from reservoirs.records.files.column_units import column_unit
from reservoirs.records.files.grid import Grid
from reservoirs.records.files.headings import stated_units
from reservoirs.records.files.numbers import NumberColumn, is_number, parse_numbers
from reservoirs.records.files.text import decode
from reservoirs.records.files.workbook import is_workbook, one_sheet
from reservoirs.records.options import ReadContext
from reservoirs.text import quote

MAX_BYTES = 1_000_000
_QUANTITIES = {"af": "storage", "ft": "level", "cfs": "flow"}
_WORDS = {
    "af": re.compile("stor|vol|content", re.IGNORECASE),
    "ft": re.compile("elev|level|stage|height", re.IGNORECASE),
    "cfs": re.compile(r"flow|disch|spill|releas|^q\b", re.IGNORECASE),
}


@dataclass(frozen=True)
class Pairs:
    """Rows in a record's units, rising by the first, and the headings that they stood under."""

    rows: tuple[tuple[float, float], ...]
    headings: tuple[str, str]
    unstated: tuple[str, ...]  # the units that no heading gave


def read_pairs(
    content: bytes, filename: str, units: tuple[str, str], factors: Mapping[str, float]
) -> Pairs:
    """The columns that hold these two of "af", "ft" and "cfs". Raises InputError.

    Headings tell them apart, by their units or else their words. Two columns that say nothing are
    taken in order. `factors` has what the user's own units are worth, for those that state none.
    """
    reading = ReadContext(filename)
    if len(content) > MAX_BYTES:
        raise reading.error("the file is too large for a table. Save only the table's columns.")
    if is_workbook(content):
        grid = one_sheet(content, reading, lambda sheet: len(_number_rows(sheet)) > 1)
    else:
        grid = split_cells(decode(content, reading), reading)
    rows = _number_rows(grid)
    if len(rows) < 2:
        raise reading.error("it has no two rows of two numbers. Save the table as CSV or Excel.")
    headings = _headings(grid, rows)
    places = _places(headings, units, reading)
    rows = np.arange(rows[0], rows[-1] + 1)
    cells = [NumberColumn(headings[at], grid.column(at, rows)) for at in places]
    parsed = parse_numbers(cells, grid.separator, reading)
    if reading.questions:  # as pasted text is read
        reading = ReadContext(filename, reading.options.answered({"decimal": "point"}))
        parsed = parse_numbers(cells, grid.separator, reading)
    stated = [column_unit(headings[at], stated_units(headings[at]), False) for at in places]
    values = np.column_stack(
        [
            each.values * (unit.factor if unit.held else factors[wanted])
            for each, unit, wanted in zip(parsed, stated, units, strict=True)
        ]
    )
    values = values[np.isfinite(values).all(axis=1)]
    if len(values) < 2:
        raise reading.error("its two columns have values together in fewer than two rows.")
    if (np.diff(values[:, 0]) < 0).all():
        values = values[::-1]
    return Pairs(
        tuple((first, second) for first, second in values.tolist()),
        (headings[places[0]], headings[places[1]]),
        tuple(wanted for unit, wanted in zip(stated, units, strict=True) if not unit.held),
    )


def _number_rows(grid: Grid) -> np.ndarray:
    return np.flatnonzero([sum(map(is_number, grid.row(at))) > 1 for at in range(len(grid))])


def _headings(grid: Grid, rows: np.ndarray) -> dict[int, str]:
    """Each column of numbers, with the words of the one or two rows above it."""
    places = sorted(
        {at for row in rows for at, cell in enumerate(grid.row(row)) if is_number(cell)}
    )
    above = [grid.row(at) for at in range(max(rows[0] - 2, 0), rows[0])]
    above = [row for row in above if sum(bool(cell.strip()) for cell in row) > 1]  # not a title
    return {at: " ".join(row[at] for row in above if at < len(row)).strip() for at in places}


def _places(headings: dict[int, str], units: tuple[str, str], reading: ReadContext) -> list[int]:
    held = {at: _held_unit(heading, reading) for at, heading in headings.items()}
    found = [[at for at in held if held[at] == unit] for unit in units]
    if len(held) == 2:
        unknown = [at for at in held if not held[at]]
        found = [places or [unknown.pop(0) for _ in unknown[:1]] for places in found]
    for unit, places in zip(units, found, strict=True):
        if len(places) != 1:
            raise reading.error(
                f"{'several columns hold' if places else 'no column is headed as'} "
                f"{_QUANTITIES[unit]}. Keep two columns, headed "
                + " and ".join(f"{_QUANTITIES[each]}_{each}" for each in units)
                + ", or with their own units."
            )
    return [places[0] for places in found]


def _held_unit(heading: str, reading: ReadContext) -> str:
    written = stated_units(heading)
    if held := column_unit(heading, written, False).held:
        return held
    named = next((unit for unit, words in _WORDS.items() if words.search(heading)), "")
    if named and written:
        raise reading.error(
            f"the unit of {quote(heading)} is not clear. Write one, as (af) or (m)."
        )
    return named
