"""Rows of cells to a table: headings, and only the rows that are days."""

import re
from dataclasses import dataclass, replace

import numpy as np

from reservoirs.records.files.dates import date_mask, month_start
from reservoirs.records.files.grid import Column, Grid, Row
from reservoirs.records.files.header import (
    Header,
    find_date_columns,
    find_header,
    has_content,
    has_series_heading,
    holds_months,
    is_comment,
    unique_labels,
)
from reservoirs.records.files.headings import normalize_heading, parse_heading
from reservoirs.records.files.legend import explained_names
from reservoirs.records.files.numbers import is_number, number_mask
from reservoirs.records.files.uneven import usable_rows
from reservoirs.records.options import ReadContext
from reservoirs.text import counted, quote

_PREVIEW_ROWS, _PREVIEW_CHARACTERS = 8, 80
_SUMMARY = re.compile(r"\b(?:(?:sub)?totals?|sum|mean|average|avg|min(?:imum)?|max(?:imum)?)\b")


@dataclass(frozen=True)
class Table:
    """A grid with its header found: the columns' names, and the rows that have a date."""

    names: list[str]
    labels: list[str]  # the names, made distinct
    date_columns: list[int]
    titles: list[str]
    grid: Grid
    rows: np.ndarray  # the rows of the grid that are days
    by_month: bool = False  # its dates name no day
    is_elapsed: bool = False  # its date column holds numbers of hours, or the like

    def column(self, index: int) -> Column:
        return self.grid.column(index, self.rows)

    @property
    def dates(self) -> Column:
        if len(self.date_columns) == 1 and not self.by_month:
            return self.column(self.date_columns[0])
        years, *others = ([cell.strip() for cell in self.column(i)] for i in self.date_columns)
        if "1" in years and "0" not in years:  # a synthetic calendar
            years = [year.zfill(4) if year.isdigit() else year for year in years]
        cells = [["-".join(part).strip("-")] for part in zip(years, *others, strict=True)]
        if self.by_month:
            cells = [[month_start(cell) or cell] for [cell] in cells]
        joined = Grid.of_rows(cells, lines=self.grid.lines[self.rows].tolist())
        return joined.column(0, np.arange(len(cells)))


def find_table(grid: Grid, reading: ReadContext) -> Table:
    """Return the table in a grid, with a note on each kind of line that is skipped."""
    return table_under(find_header(grid, reading), grid, reading)


def table_under(
    header: Header, grid: Grid, reading: ReadContext, elapsed: int | None = None
) -> Table:
    """Return the table under a header. `elapsed` is a column of time that stands in for dates."""
    names = header.names
    reading.preview = [
        [cell[:_PREVIEW_CHARACTERS] for cell in row]
        for row in [names, *header.sample[:_PREVIEW_ROWS]]
    ]
    date_columns = find_date_columns(header, reading) if elapsed is None else [elapsed]
    titles = [
        " ".join(row).strip() for row in map(grid.row, range(header.first_row)) if has_content(row)
    ]
    if titles:
        reading.notes.append(
            f"Skipped {counted(len(titles), 'line')} above the header, from {quote(titles[0])}."
        )

    labels = unique_labels(names)
    names = explained_names(names, titles, reading)
    below = np.arange(header.last_row + 1, len(grid))
    by_month = len(date_columns) == 2 or holds_months(header, date_columns[0])
    table = Table(names, labels, date_columns, titles, grid, below, by_month, elapsed is not None)
    dates = table.dates
    is_dated = number_mask(dates) if table.is_elapsed else date_mask(dates)
    if not is_dated.any():
        raise reading.error("the date column holds no dates. Write them as 2024-01-31.")
    header_rows = [grid.row(index) for index in range(header.first_row, header.last_row + 1)]
    _check_undated_rows(table, dates, is_dated, header_rows, reading)
    return replace(table, rows=usable_rows(grid, below[is_dated], names, reading))


def _check_undated_rows(
    table: Table, dates: Column, is_dated: np.ndarray, header_rows: list[Row], reading: ReadContext
) -> None:
    """Note remarks, totals and footers. Refuse data that has lost its date, or a second table."""
    first_day, last_day = np.flatnonzero(is_dated)[[0, -1]]
    header_words = [list(map(normalize_heading, row)) for row in header_rows]
    lines = dates.lines
    skipped, unlabelled_at_foot = [], 0
    for index in np.flatnonzero(~is_dated).tolist():
        row = table.grid.row(table.rows[index])
        if not has_content(row):
            continue
        skipped.append(index)
        words = list(map(normalize_heading, row))
        if is_comment(row) or words in header_words:
            continue
        if index < first_day and _is_label(dates[index]):
            continue
        has_numbers = len(row) > 1 and any(map(is_number, row))
        if index < last_day and not has_numbers and _is_another_header(row):
            raise reading.error(
                f"a second table, with other headings, starts on line {lines[index]:,}. "
                "Keep one table in the file."
            )
        # A remark may mention a maximum too, so the word must stand first or in place of the date.
        if not has_numbers or _SUMMARY.search(f"{words[0]} {normalize_heading(dates[index])}"):
            continue
        has_lost_date = re.search(r"\d", dates[index]) and len(row) >= len(table.names)
        if not dates[index].strip():
            unlabelled_at_foot += 1
        if index < last_day or has_lost_date or unlabelled_at_foot > 5:
            noun, example = ("time", "1.5") if table.is_elapsed else ("date", "2024-01-31")
            cell = dates[index]
            found = f"{quote(cell)} is not a {noun}" if cell else f"there is no {noun}"
            raise reading.error(
                f"line {lines[index]:,} has values, but {found} in the {noun} column. "
                f"Give it a {noun} such as {example}, or remove the line."
            )
    if skipped:
        reading.notes.append(
            f"Skipped {counted(len(skipped), 'line')} without a date, from line "
            f"{lines[skipped[0]]:,}: {quote(' '.join(table.grid.row(table.rows[skipped[0]])))}."
        )


def _is_label(cell: str) -> bool:
    """Whether a cell in the date column names a remark, and not a factor for the values."""
    words = normalize_heading(cell)
    return bool(re.fullmatch(r"\D+", words)) and not re.search("scale|multipl|factor|date", words)


def _is_another_header(row: Row) -> bool:
    return sum(bool(cell.strip()) for cell in row) > 1 and (
        has_series_heading(row) or any(parse_heading(cell).unit for cell in row)
    )
