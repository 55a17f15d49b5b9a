"""Rows of cells to a table: headings, and only the rows that are days."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import compress
from operator import itemgetter

import numpy as np

from reservoirs.records.cells import Grid
from reservoirs.records.dates import dated, is_date
from reservoirs.records.header import (
    Row,
    find_date_columns,
    find_header,
    has_content,
    labels_of,
    names_series,
)
from reservoirs.records.headings import parse_heading, words_of
from reservoirs.records.numbers import is_number
from reservoirs.records.options import Reading, counted, quote

_PREVIEW_ROWS, _PREVIEW_CHARACTERS = 8, 80
_SUMMARY = re.compile(r"\b(?:(?:sub)?totals?|sum|mean|average|avg|min(?:imum)?|max(?:imum)?)\b")


@dataclass(frozen=True)
class Table:
    """Every row has a cell under every heading."""

    names: list[str]
    labels: list[str]  # the names, made distinct
    rows: list[Row]
    lines: list[int]
    dates: list[str]
    date_columns: list[int]
    titles: list[str]
    separator: str

    def column(self, index: int) -> list[str]:
        return list(map(itemgetter(index), self.rows))


def find_table(grid: Grid, reading: Reading) -> Table:
    header = find_header(grid.rows, reading)
    names = header.names
    reading.preview = [
        [cell[:_PREVIEW_CHARACTERS] for cell in row]
        for row in [names, *header.sample[:_PREVIEW_ROWS]]
    ]
    date_columns = find_date_columns(header, reading)
    titles = [" ".join(row).strip() for row in grid.rows[: header.first_row] if has_content(row)]
    if titles:
        reading.notes.append(
            f"Skipped {counted(len(titles), 'line')} above the header, from {quote(titles[0])}."
        )

    rows: list[Row] = list(grid.rows[header.last_row + 1 :])
    lines = list(grid.line_numbers[header.last_row + 1 :])
    dates = _date_cells(rows, date_columns)
    keep = dated(dates)
    if not keep.any():
        raise reading.error("the date column holds no dates. Write them as 2024-01-31.")
    header_rows = grid.rows[header.first_row : header.last_row + 1]
    _account_for_undated(rows, lines, dates, keep, header_rows, reading)
    _even_out(rows, lines, keep, names, reading)
    kept = keep.tolist()
    return Table(
        names,
        labels_of(names),
        list(compress(rows, kept)),
        list(compress(lines, kept)),
        list(compress(dates, kept)),
        date_columns,
        titles,
        grid.separator,
    )


def _date_cells(rows: list[Row], columns: list[int]) -> list[str]:
    last = max(columns)
    if len(columns) == 1:
        return [row[last] if len(row) > last else "" for row in rows]
    parts = itemgetter(*columns)
    return ["-".join(map(str.strip, parts(row))) if len(row) > last else "" for row in rows]


def _account_for_undated(
    rows: list[Row],
    lines: list[int],
    dates: list[str],
    is_dated: np.ndarray,
    header_rows: list[tuple[str, ...]],
    reading: Reading,
) -> None:
    """Note remarks, totals and footers. Refuse data that has lost its date, or a second table."""
    last_day = np.flatnonzero(is_dated)[-1]
    header_words = [list(map(words_of, row)) for row in header_rows]
    skipped, unlabelled_at_foot = [], 0
    for index in np.flatnonzero(~is_dated).tolist():
        row = rows[index]
        if not has_content(row):
            continue
        skipped.append(index)
        words = list(map(words_of, row))
        if row[0].startswith("#") or words in header_words:
            continue
        has_numbers = len(row) > 1 and any(map(is_number, row))
        if index < last_day and not has_numbers and _is_another_header(row):
            raise reading.error(
                f"a second table, with other headings, starts on line {lines[index]:,}. "
                "Keep one table in the file."
            )
        if not has_numbers or _SUMMARY.search(" ".join(words)):
            continue
        has_lost_date = re.search(r"\d", dates[index]) and len(row) >= len(header_rows[0])
        unlabelled_at_foot += not dates[index].strip()
        if index < last_day or has_lost_date or unlabelled_at_foot > 5:
            found = f"{quote(dates[index])} is not a date" if dates[index] else "there is no date"
            raise reading.error(
                f"line {lines[index]:,} has values, but {found} in the date column. "
                "Give it a date such as 2024-01-31, or remove the line."
            )
    if skipped:
        reading.notes.append(
            f"Skipped {counted(len(skipped), 'line')} without a date, from line "
            f"{lines[skipped[0]]:,}: {quote(' '.join(rows[skipped[0]]))}."
        )


def _is_another_header(row: Row) -> bool:
    return sum(bool(cell.strip()) for cell in row) > 1 and (
        names_series(row) or any(parse_heading(cell).unit for cell in row)
    )


def _even_out(
    rows: list[Row], lines: list[int], keep: np.ndarray, names: list[str], reading: Reading
) -> None:
    """Pad rows that cannot be shifted. The user decides on the rest; skipped ones leave `keep`."""
    widths = np.fromiter(map(len, rows), int, len(rows))
    uneven = np.flatnonzero(keep & (widths != len(names))).tolist()
    if not uneven:
        return
    all_rows = list(compress(rows, keep))
    if not _has_stray_separator(all_rows, names):
        needed = _width_without_remarks(all_rows, names)
        doubtful = [index for index in uneven if _may_be_shifted(rows[index], needed, len(names))]
        if doubtful:
            _settle(doubtful, rows, lines, keep, len(names), reading)
    for index in uneven:
        rows[index] = (*rows[index], *[""] * (len(names) - len(rows[index])))


def _has_stray_separator(rows: list[Row], names: list[str]) -> bool:
    """Whether the header alone, or every row alone, ends in a separator."""
    widths = Counter(map(len, rows))
    width = next(iter(widths))
    if len(widths) > 1 or any(names[width:]):
        return False
    if width < len(names):
        return True
    if any(cell.strip() for row in rows for cell in row[len(names) :]):
        return False
    # An unquoted 659,258 or 435,01 before an empty last cell looks just the same.
    sample = [row[: len(names)] for row in rows[:200]]
    for column in range(1, len(names)):
        pairs = [f"{row[column - 1]},{row[column]}" for row in sample]
        if all(re.fullmatch(r"-?\d{1,3},\d{3}(\.\d+)?", pair) for pair in pairs):
            return False
        if any(re.fullmatch(r"-?\d+,0\d+", pair) for pair in pairs):
            return False
    return True


def _width_without_remarks(rows: list[Row], names: list[str]) -> int:
    """The header's width, less any last columns that hold only words, which rows often omit."""
    width = len(names)
    while width > 2 and not parse_heading(names[width - 1]).role:
        cells = {row[width - 1] for row in rows if len(row) >= width}
        if any(is_number(cell) or is_date(cell) for cell in cells):
            break
        width -= 1
    return width


def _may_be_shifted(row: Row, needed: int, width: int) -> bool:
    if sum(bool(cell.strip()) for cell in row) == 1:
        return False  # a date alone
    return not (needed <= len(row) < width and is_number(row[needed - 1]))


def _settle(
    doubtful: list[int],
    rows: list[Row],
    lines: list[int],
    keep: np.ndarray,
    width: int,
    reading: Reading,
) -> None:
    overflowing = [index for index in doubtful if "".join(rows[index][width:]).strip()]
    first = (overflowing or doubtful)[0]
    cause = f"line {lines[first]:,} has {counted(len(rows[first]), 'field')}, but the header has "
    cause += f"{width}"
    choices = {}
    if len(doubtful) < keep.sum() / 2 or (not overflowing and len(doubtful) < keep.sum()):
        choices["skip"] = "Leave those days as gaps"
    if not overflowing:
        choices["keep"] = "Only the ends of those rows differ: read them from the left"
    if not choices:
        raise reading.error(
            f"{cause}. Give every column a name, and put quotes round any number or text that "
            "holds the separator."
        )
    answer, count = reading.options.uneven_rows, counted(len(doubtful), "row")
    if answer not in choices:
        prompt = f"In all, {count} could be shifted: {cause}. How should such rows be read?"
        reading.ask("uneven_rows", prompt, choices)
        reading.stop_if_unsure()
    keep[doubtful] = answer == "keep"
    action = "Read from the left" if answer == "keep" else "Skipped"
    reading.notes.append(f"{action} {count} not matching the header: {cause}.")
