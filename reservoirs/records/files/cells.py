"""Text to rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from reservoirs.records.files.dates import is_date, month_start
from reservoirs.records.files.fixed_width import with_joined_headings
from reservoirs.records.files.grid import Grid
from reservoirs.records.files.numbers import is_number
from reservoirs.records.options import ReadContext

_SEPARATORS = "\t;|, "  # in order of preference
_SAMPLE_LINES = 60
_MAX_LINES, MAX_CELLS = 1_000_000, 20_000_000
_OTHER_QUOTES = ("'", "`", "\u2018", "\u201c", "\u201e", "«", '="')
_QUOTED = re.compile(
    r"""(?<![^\s,;|])(?:=?(?P<plain>"(?:[^"\n]|""){0,500}")"""
    r"""|['`\u2018\u201c\u201e«](?P<cell>[^'`"\u2019\u201c\u201d»\n]{0,200})"""
    r"""['`\u2019\u201c\u201d»](?![^\s,;|])"""
    r"|'(?=-?\d))"  # a spreadsheet's mark for a number kept as text
)


def split_cells(text: str, reading: ReadContext) -> Grid:
    """Return the text as a grid, split at the separator that yields most dates and numbers."""
    if text.count("\n") > _MAX_LINES:
        raise reading.error(
            f"the file has over {_MAX_LINES:,} lines. Give one reservoir, with one row a day."
        )
    if hint_for_excel := re.match(r'"?sep=."?[^\w\n]*(?=\n)', text, re.IGNORECASE):
        text = text[hint_for_excel.end() :]
    if comments := re.match(r"(?:#.*\n|\n)+(?=.)", text):  # whose quotation marks need not pair up
        text = comments[0].replace('"', "") + text[comments.end() :]
    if any(mark in text for mark in _OTHER_QUOTES):
        text = _QUOTED.sub(_in_double_quotes, text)
    lines = text.split("\n")
    try:
        non_empty = list(filter(None, lines))
        sample = non_empty[:_SAMPLE_LINES] + non_empty[:: len(non_empty) // _SAMPLE_LINES + 1]
        separator = max(_SEPARATORS, key=lambda candidate: _separator_score(sample, candidate))
        if separator != " " and text.count(separator) > MAX_CELLS:
            raise reading.error(
                f"the file has over {MAX_CELLS:,} cells. Remove the columns that you do not need."
            )
        if separator != " " and _can_drop_quotes(text, separator):
            return Grid(text.replace('"', ""), separator)
        rows = list(_rows(with_joined_headings(lines) if separator == " " else lines, separator))
    except csv.Error:
        raise reading.error(
            "a cell is far too long, as when a quotation mark is never closed. "
            "Close or remove the mark."
        ) from None
    spans_lines = len(rows) < len(lines)
    numbers = _line_numbers(rows, separator, reading) if spans_lines else []
    return Grid.of_rows(rows, separator, numbers)


def _in_double_quotes(match: re.Match[str]) -> str:
    return match["plain"] or (f'"{match["cell"]}"' if match["cell"] is not None else "")


def _can_drop_quotes(text: str, separator: str) -> bool:
    """Whether every pair of quotation marks wraps one whole cell that holds no separator."""
    if '"' not in text:
        return True
    characters = np.frombuffer(f"\n{text}\n".encode(errors="replace"), np.uint8)
    is_quote = characters == ord('"')
    is_break = (characters == ord(separator)) | (characters == ord("\n"))
    quotes = np.flatnonzero(is_quote)
    is_quoted = np.logical_xor.accumulate(is_quote)
    return bool(
        not (is_quoted & is_break).any()
        and is_break[quotes[::2] - 1].all()
        and is_break[quotes[1::2] + 1].all()
    )


def _rows(lines: list[str], separator: str) -> Iterator[tuple[str, ...]]:
    trimmed = map(str.strip, lines) if separator == " " else lines
    ended = (line + "\n" for line in trimmed)
    # Tuples of text, unlike lists, drop out of the garbage collector's rounds.
    return map(tuple, csv.reader(ended, delimiter=separator, skipinitialspace=True))


def _separator_score(lines: list[str], separator: str) -> float:
    """How much of the text this separator turns into dates and numbers."""
    cells = [cell for row in _rows(lines, separator) if len(row) > 1 for cell in row]
    parsed_characters = sum(
        len(cell.strip()) for cell in cells if is_number(cell) or is_date(cell) or month_start(cell)
    )
    if separator == " ":
        return parsed_characters / 2  # spaces also occur inside cells
    return (
        parsed_characters + len(cells) / 100
    )  # words alone settle it for a file with only a header


def _line_numbers(rows: list[tuple[str, ...]], separator: str, reading: ReadContext) -> list[int]:
    """Where each row starts. Quoted cells may span lines, but must not swallow rows."""
    breaks = ["".join(row).count("\n") for row in rows]
    numbers = list(accumulate((count + 1 for count in breaks[:-1]), initial=1))
    for row, count, number in zip(rows, breaks, numbers, strict=True):
        for line in (line for cell in row if count for line in cell.split("\n")[1:]):
            cells = line.split(separator)
            if len(cells) > 1 and any(map(is_date, cells)) and any(map(is_number, cells)):
                raise reading.error(
                    f"a quotation mark on line {number:,} is not closed, and hides the rows "
                    "after it. Close or remove the mark."
                )
    return numbers
