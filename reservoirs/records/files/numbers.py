"""Cells to numbers."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reservoirs.records.files.grid import Column
from reservoirs.records.files.headings import parse_rate_period, parse_unit
from reservoirs.records.files.text import digit_pattern, normalize_characters
from reservoirs.records.options import ReadContext
from reservoirs.text import counted, quote

_MISSING = re.compile(
    r"|[-.*_]+|m|na|n/a|n\.a\.?|<na>|nan|nd|n/d|null|none|nil|missing|no ?data|brt|art"
    r"|ice|eqp|ssn|bkw|dis|dry|fld|mnt|pr|rat|tst|zfl|pmp"  # USGS's reasons for having no value
    r"|#(?:n/a|value!|div/9!|ref!|num!|name\?|null!|#*)",
    re.IGNORECASE,
)
_MAX_UNREADABLE = 0.1  # of a column's cells; beyond it the column is not what it seems


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"9+|9{{1,3}}(?P<mark>[{thousands} '])(?:99(?P=mark))*999(?:(?P=mark)999)*"
    size = rf"(?:(?:{whole})(?:[{decimal}]9*)?|[{decimal}]9+)(?:[eE][+-]?9+)?"
    return re.compile(
        rf"\s*(?:(?P<open>\()|(?P<sign>[+-]))?(?P<size>{size})"
        r"(?(open)\)|(?(sign)|(?P<minus>-)?)) ?(?P<unit>[^\W\d].*?)?\s*"
    )


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_MARKS = {"point": ".", "comma": ","}
# Whole numbers this long are exact in the widest float, which differs between processors.
_EXACT_DIGITS = min(np.finfo(np.longdouble).precision, 18)


@lru_cache(maxsize=4096)
def _match(pattern: str, decimal: str) -> re.Match[str] | None:
    return _PATTERNS[decimal].fullmatch(pattern) if len(pattern) < 80 else None


def is_number(cell: str) -> bool:
    text = normalize_characters(cell)
    matches = (_match(digit_pattern(text), decimal) for decimal in _PATTERNS)
    return any(m and (not m["unit"] or parse_unit(text[m.start("unit") :])) for m in matches)


def number_mask(cells: Column) -> np.ndarray:
    """Which cells are spelled like numbers."""
    found = np.zeros(len(cells), dtype=bool)
    for rows in cells.rows_by_pattern.values():
        found[rows] = is_number(cells[rows[0]])
    return found


class NumberColumn:
    """A column's cells, grouped by digit pattern, before its decimal mark is known."""

    def __init__(self, heading: str, cells: Column) -> None:
        self.heading, self.cells = heading, cells
        self.votes: Counter[str] = Counter()
        self.ambiguous: dict[str, np.ndarray] = {}  # patterns like 9,999, which either mark fits
        for pattern, rows in cells.rows_by_pattern.items():
            fits = [decimal for decimal in _PATTERNS if _match(pattern, decimal)]
            if len(fits) == 1:
                self.votes[fits[0]] += len(rows)
            elif fits and (whole := re.search("(9+)([.,])9", pattern)):
                self.ambiguous[pattern] = rows
                # Nobody writes 0,125 for a hundred and twenty-five.
                zeros = int((cells.integers_at(rows, range(*whole.span(1))) == 0).sum())
                self.votes["point" if whole[2] == "." else "comma"] += zeros

    @property
    def ambiguous_count(self) -> int:
        return sum(map(len, self.ambiguous.values()))


@dataclass(frozen=True)
class ParsedNumbers:
    """A column's values, with the unit that its cells state."""

    values: np.ndarray
    unit: str | None  # if it is typed beside the numbers
    is_empty: bool = False
    period: str | None = None  # if that unit is a rate


def parse_numbers(
    columns: list[NumberColumn], separator: str, reading: ReadContext
) -> list[ParsedNumbers]:
    """Read columns together, since one may show what another's points and commas mean."""
    votes = sum((column.votes for column in columns), Counter[str]())
    marks = [
        reading.options.decimal or _choose_decimal_mark(column, votes, separator)
        for column in columns
    ]
    if None in marks:
        unsure = columns[marks.index(None)]
        example = unsure.cells[next(iter(unsure.ambiguous.values()))[0]]
        reading.ask(
            "decimal",
            f"In {quote(example)}, under {quote(unsure.heading)}, the mark could set off "
            "thousands or decimals. Which is this file's decimal mark?",
            {"point": "A point, as in 1,234.5", "comma": "A comma, as in 1.234,5"},
        )
        return [ParsedNumbers(np.full(len(column.cells), np.nan), None) for column in columns]
    if "comma" in marks:
        reading.notes.append("Commas in numbers were read as decimal marks.")
    return [_parse(c, mark or "point", reading) for c, mark in zip(columns, marks, strict=True)]


def _choose_decimal_mark(
    column: NumberColumn, file_votes: Counter[str], separator: str
) -> str | None:
    if not column.ambiguous:
        return "comma" if column.votes["comma"] > column.votes["point"] else "point"
    # One mistyped cell must not decide for a whole column.
    for votes, least_share in ((column.votes, 0.5), (file_votes, 0.05)):
        for decimal, count in votes.most_common(1):
            if count >= least_share * column.ambiguous_count and count > 0.9 * votes.total():
                return decimal
    if separator == "," and not file_votes["comma"]:
        has_commas = any("," in pattern for pattern in column.ambiguous)
        # Three fixed decimals would leave no bare whole numbers beside 1,234.
        if not has_commas or "999" in column.cells.rows_by_pattern:
            return "point"
    return None


def _parse(column: NumberColumn, decimal: str, reading: ReadContext) -> ParsedNumbers:
    cells, heading = column.cells, quote(column.heading)
    values = np.full(len(cells), np.nan)
    units, has_accounting_negatives = set(), False
    for pattern, rows in cells.rows_by_pattern.items():
        if (match := _match(pattern, decimal)) is None:
            continue
        if match["unit"]:
            unit_text = cells[rows[0]][match.start("unit") :]
            if not (unit := parse_unit(unit_text)):
                continue
            units.add((unit, parse_rate_period(unit_text)))
        is_accounting_negative = bool(match["open"] or match["minus"])
        has_accounting_negatives |= is_accounting_negative
        sign = -1 if is_accounting_negative or match["sign"] == "-" else 1
        values[rows] = sign * _magnitudes(cells, rows, match, _MARKS[decimal])
    values[np.isinf(values)] = np.nan
    if len(units) > 1:
        mixed = sorted(f"{name}/{per}" if per else name for name, per in units)
        raise reading.error(f"{heading} mixes units ({', '.join(mixed)}). Use only one.")
    if has_accounting_negatives:
        reading.notes.append(
            f"Under {heading}, brackets or a trailing minus were read as negative."
        )
    _report_gaps(heading, cells, np.isnan(values), reading)
    unit, period = units.pop() if units else (None, None)
    return ParsedNumbers(values, unit, bool(np.isnan(values).all()), period)


def _magnitudes(cells: Column, rows: np.ndarray, match: re.Match[str], mark: str) -> np.ndarray:
    """The unsigned values of cells of one digit pattern, exactly as `float` would give them."""
    pattern, size = match.string, match["size"]
    kept = [at for at in range(*match.span("size")) if pattern[at] in f"9eE+-{mark}"]
    digits = [at for at in kept if pattern[at] == "9"]
    if len(digits) <= 15 and "e" not in size.lower():  # both terms are exact as floats
        return cells.integers_at(rows, digits) / 10 ** size.partition(mark)[2].count("9")
    magnitudes, is_unsure = np.empty(len(rows)), np.ones(len(rows), dtype=bool)
    if len(digits) <= _EXACT_DIGITS and "e" not in size.lower():
        wide = cells.integers_at(rows, digits).astype(np.longdouble)
        wide /= 10 ** size.partition(mark)[2].count("9")
        magnitudes = wide.astype(float)
        # Rounding twice goes wrong only from exactly halfway between two floats.
        mirrored = 2 * wide - magnitudes
        is_unsure = (wide != magnitudes) & (mirrored == mirrored.astype(float))
    characters = cells.characters_at(rows[is_unsure], kept)
    characters[characters == ord(mark)] = ord(".")
    magnitudes[is_unsure] = characters.view(f"S{len(kept)}").ravel().astype(float)
    return magnitudes


def _report_gaps(heading: str, cells: Column, is_gap: np.ndarray, reading: ReadContext) -> None:
    is_marked, is_unreadable = np.zeros_like(is_gap), is_gap.copy()
    for pattern, rows in cells.rows_by_pattern.items():
        if _MISSING.fullmatch(pattern.strip()):
            is_marked[rows], is_unreadable[rows] = bool(pattern.strip()), False
    if is_marked.any() and not is_gap.all():  # an empty column has a note of its own
        reading.notes.append(
            f"Under {heading}, {counted(is_marked.sum(), 'cell')} marked as missing "
            f"({quote(cells[int(is_marked.argmax())])}) became gaps."
        )
    if not (count := int(is_unreadable.sum())):
        return
    first = int(is_unreadable.argmax())
    example = f"{quote(cells[first])} on line {cells.lines[first]:,}"
    if count > max(1, _MAX_UNREADABLE * len(cells)):
        raise reading.error(
            f"{count:,} cells under {heading} are not numbers, such as {example}. "
            "Leave only numbers in the column, all written the same way."
        )
    reading.notes.append(
        f"Under {heading}, {counted(count, 'cell')} with no readable number became gaps, "
        f"starting with {example}."
    )
