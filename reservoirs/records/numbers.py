"""Cells to numbers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reservoirs.records.headings import unit_named
from reservoirs.records.options import Reading, counted, quote
from reservoirs.records.text import as_lines, plain, shape_of

_MISSING = re.compile(
    r"|[-.?*_]+|m|na|n/a|n\.a\.?|<na>|nan|nd|n/d|null|none|nil|missing|no ?data|brt|art|ice|eqp"
    r"|#(?:n/a|value!|div/9!|ref!|num!|name\?|null!|#*)",
    re.IGNORECASE,
)
_MOST_UNREADABLE = 0.1  # of a column's cells; beyond it the column is not what it seems


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"9+|9{{1,3}}(?P<mark>[{thousands} '])(?:99(?P=mark))*999(?:(?P=mark)999)*"
    size = rf"(?:(?:{whole})(?:[{decimal}]9*)?|[{decimal}]9+)(?:[eE][+-]?9+)?"
    return re.compile(
        rf"\s*(?:(?P<open>\()|(?P<sign>[+-]))?(?P<size>{size})"
        r"(?(open)\)|(?(sign)|(?P<minus>-)?)) ?(?P<unit>[^\W\d].*?)?\s*"
    )


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_REPLACEMENTS = {"point": {",": ""}, "comma": {".": "", ",": "."}}
_ZERO_THEN = {"point": re.compile(r"\n *-?0\."), "comma": re.compile(r"\n *-?0,")}


@lru_cache(maxsize=4096)
def _match(shape: str, decimal: str) -> re.Match[str] | None:
    return _PATTERNS[decimal].fullmatch(shape) if len(shape) < 80 else None


def is_number(cell: str) -> bool:
    text = plain(cell)
    matches = (_match(shape_of(text), decimal) for decimal in _PATTERNS)
    return any(m and (not m["unit"] or unit_named(text[m.start("unit") :])) for m in matches)


class NumberColumn:
    """A column's cells, sorted by shape, before its decimal mark is known."""

    def __init__(self, heading: str, cells: list[str], lines: Sequence[int]) -> None:
        self.heading, self.cells, self.lines = heading, cells, lines
        self.text = as_lines(cells)
        self.shapes = shape_of(self.text).split("\n")
        self.counts = Counter(self.shapes)
        self.votes: Counter[str] = Counter()
        self.two_way: list[str] = []  # shapes like 9,999, whose value depends on the mark
        for shape, count in self.counts.items():
            fits = [decimal for decimal in _PATTERNS if _match(shape, decimal)]
            if len(fits) == 1:
                self.votes[fits[0]] += count
            elif fits and re.search("9[.,]9", shape):
                self.two_way.append(shape)
        for decimal, zero_then_mark in _ZERO_THEN.items() if self.two_way else ():
            self.votes[decimal] += len(zero_then_mark.findall("\n" + self.text))

    @property
    def two_way_count(self) -> int:
        return sum(self.counts[shape] for shape in self.two_way)


@dataclass(frozen=True)
class Numbers:
    values: np.ndarray
    unit: str | None  # if it is typed beside the numbers
    is_empty: bool = False


def parse_numbers(columns: list[NumberColumn], separator: str, reading: Reading) -> list[Numbers]:
    """Read columns together, since one may show what another's points and commas mean."""
    votes = sum((column.votes for column in columns), Counter[str]())
    marks = [reading.options.decimal or _decimal(column, votes, separator) for column in columns]
    if None in marks:
        unsure = columns[marks.index(None)]
        example = unsure.cells[unsure.shapes.index(unsure.two_way[0])]
        reading.ask(
            "decimal",
            f"In {quote(example)}, under {quote(unsure.heading)}, the mark could set off "
            "thousands or decimals. Which is this file's decimal mark?",
            {"point": "A point, as in 1,234.5", "comma": "A comma, as in 1.234,5"},
        )
        return [Numbers(np.full(len(column.cells), np.nan), None) for column in columns]
    if "comma" in marks:
        reading.notes.append("Commas in numbers were read as decimal marks.")
    return [_parse(c, mark or "point", reading) for c, mark in zip(columns, marks, strict=True)]


def _decimal(column: NumberColumn, file_votes: Counter[str], separator: str) -> str | None:
    if not column.two_way:
        return "comma" if column.votes["comma"] > column.votes["point"] else "point"
    # One mistyped cell must not decide for a whole column.
    for votes, least_share in ((column.votes, 0.5), (file_votes, 0.05)):
        for decimal, count in votes.most_common(1):
            if count >= least_share * column.two_way_count and count > 0.9 * votes.total():
                return decimal
    if separator == "," and not file_votes["comma"]:
        has_commas = any("," in shape for shape in column.two_way)
        # Three fixed decimals would leave no bare whole numbers beside 1,234.
        if not has_commas or "999" in column.counts:
            return "point"
    return None


def _parse(column: NumberColumn, decimal: str, reading: Reading) -> Numbers:
    cells = column.text.split("\n") if _needs_trimming(column, decimal) else None
    matches, units = {}, set()
    for shape in column.counts:
        if (match := _match(shape, decimal)) is None:
            continue
        if match["unit"] and cells:
            if not (unit := unit_named(cells[column.shapes.index(shape)][match.start("unit") :])):
                continue
            units.add(unit)
        matches[shape] = match
    if len(units) > 1:
        raise reading.error(
            f"{quote(column.heading)} mixes units ({', '.join(sorted(units))}). Use one a column."
        )

    text = column.text
    if cells:
        forms = {shape: _form(match) for shape, match in matches.items()}
        pairs = zip(cells, map(forms.get, column.shapes), strict=True)
        text = "\n".join([form[0] + cell[form[1]] if form else "" for cell, form in pairs])
    for old, new in ({" ": "", "'": ""} | _REPLACEMENTS[decimal]).items():
        text = text.replace(old, new)
    numbers = np.array(text.split("\n"), dtype=object)
    if len(matches) < len(column.counts):
        numbers[~np.fromiter(map(matches.__contains__, column.shapes), bool)] = np.nan
    values = numbers.astype(float)
    values[np.isinf(values)] = np.nan

    if any(match["open"] or match["minus"] for match in matches.values()):
        reading.notes.append(
            f"Under {quote(column.heading)}, brackets or a trailing minus were read as negative."
        )
    _report_gaps(column, values, reading)
    return Numbers(values, units.pop() if units else None, bool(np.isnan(values).all()))


def _needs_trimming(column: NumberColumn, decimal: str) -> bool:
    matches = filter(None, (_match(shape, decimal) for shape in column.counts))
    return any(match["open"] or match["minus"] or match["unit"] for match in matches)


def _form(match: re.Match[str]) -> tuple[str, slice]:
    """The sign of a number of this shape, and where its digits stand."""
    is_negative = match["open"] or match["minus"] or match["sign"] == "-"
    return "-" if is_negative else "", slice(*match.span("size"))


def _report_gaps(column: NumberColumn, values: np.ndarray, reading: Reading) -> None:
    gaps = [row for row in np.flatnonzero(np.isnan(values)).tolist() if column.shapes[row].strip()]
    shapes = {column.shapes[row] for row in gaps}
    markers = {shape for shape in shapes if _MISSING.fullmatch(shape.strip())}
    marked = [row for row in gaps if column.shapes[row] in markers]
    unreadable = [row for row in gaps if column.shapes[row] not in markers]
    heading = quote(column.heading)
    if marked:
        reading.notes.append(
            f"Under {heading}, {counted(len(marked), 'cell')} marked as missing "
            f"({quote(column.cells[marked[0]])}) became gaps."
        )
    if not unreadable:
        return
    example = f"{quote(column.cells[unreadable[0]])} on line {column.lines[unreadable[0]]:,}"
    if len(unreadable) > max(1, _MOST_UNREADABLE * len(values)):
        raise reading.error(
            f"{len(unreadable):,} cells under {heading} are not numbers, such as {example}. "
            "Leave only numbers in the column, all written the same way."
        )
    reading.notes.append(
        f"Under {heading}, {counted(len(unreadable), 'cell')} with no readable number became "
        f"gaps, starting with {example}."
    )
