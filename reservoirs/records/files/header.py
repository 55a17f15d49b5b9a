"""Finding the header and the date column among a file's first rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from reservoirs.records.files.dates import MONTHS, is_date, is_day_number, month_start
from reservoirs.records.files.grid import Grid, Row
from reservoirs.records.files.headings import (
    elapsed_seconds,
    is_date_heading,
    may_scale,
    normalize_heading,
    parse_heading,
    parse_unit,
)
from reservoirs.records.files.numbers import is_number
from reservoirs.records.files.years import WATER_YEAR
from reservoirs.records.options import ReadContext
from reservoirs.text import listed, quote

_SEARCHED_ROWS = 1_000
_MAX_COLUMNS = 2_000
_EXAMPLE = "date,inflow_cfs,outflow_cfs,storage_af"
_UNIT_LABEL = re.compile(r"\b(?:units?|uom|y{2,4}\w*|dd\w*|mm\w*|date|time|utc|gmt|local)\b")
_DATE_PARTS = ("year|yr|yyyy", "month|mnth|mth|mon|mo|mm", "day|dy|dd")


@dataclass(frozen=True)
class Header:
    """The columns' names, and the rows of the grid that hold them."""

    names: list[str]
    first_row: int
    last_row: int
    sample: list[Row]  # some rows of data


def find_header(grid: Grid, reading: ReadContext) -> Header:
    """The row of names nearest above the data, joined with a row of units if it has one."""
    if grid.widths.max() > _MAX_COLUMNS:
        raise reading.error(
            f"the file has over {_MAX_COLUMNS:,} columns. Give one row a day and one column a "
            "series."
        )
    rows = [grid.row(index) for index in range(min(len(grid), _SEARCHED_ROWS))]
    non_empty = [index for index, row in enumerate(rows) if has_content(row)]
    _name_numbered_columns(rows, non_empty)
    start = _start_of_data(rows, non_empty)
    if start is None:
        raise reading.error(
            f"no rows with a date and a number were found. Use a header such as {_EXAMPLE}, "
            "then one row a day."
        )
    text_rows = [index for index in non_empty[:start] if _is_text_row(rows[index])]
    text_rows = _from_header_on(rows, text_rows)
    name_rows = [index for index in text_rows if not _is_unit_row(rows[index])]
    name_rows = name_rows or [
        index
        for index in text_rows
        if any(map(is_date_heading, rows[index])) or elapsed_seconds(rows[index][0])
    ]
    sample = [rows[index] for index in non_empty[start : start + 40] if _is_data_row(rows[index])]
    if not text_rows and all(len(row) == 2 and is_date(row[0]) for row in sample):
        first = next(index for index in non_empty if is_date(rows[index][0]))
        return Header(["date", "value"], first, first - 1, sample)
    if not text_rows and any(map(is_date, sample[0])):
        first = non_empty[start]
        names = [_name_for(cell, number) for number, cell in enumerate(rows[first], start=1)]
        return Header(names, first, first - 1, sample)
    if not name_rows:
        raise reading.error(f"the columns have no names. Add a first line such as {_EXAMPLE}.")
    chosen = max(reversed(name_rows), key=lambda index: _header_score(rows[index]))
    aligned = [index for index in text_rows if len(rows[index]) == len(rows[chosen])]
    joined = [
        index
        for index in aligned
        if index == chosen
        or (_may_continue(rows, chosen, index) and not _is_remark(rows[index], rows[chosen]))
        or (index > chosen and _is_unit_row(rows[index]))
        or (index == chosen - 1 and all(parse_unit(cell) for cell in rows[index] if cell.strip()))
    ]
    parts = zip(*(rows[index] for index in joined), strict=True)
    names = [" ".join(" ".join(part).split()).lstrip("# ") for part in parts]
    first = joined[0]
    while first and (longer := _with_row_above(names, rows[first - 1])):
        names, first = longer, first - 1
    return Header(names, first, joined[-1], sample)


def _name_numbered_columns(rows: list[Row], non_empty: list[int]) -> None:
    """Turn headings that are numbers, as an ensemble's are, into text that is no row of data."""
    for index, below in pairwise(non_empty):
        row, first_below = rows[index], rows[below][0]
        if is_date(row[0]) or (_is_text_row(row) and any(map(is_date_heading, row))):
            return
        heads_dates = is_date_heading(row[0]) or normalize_heading(row[0]) in ("", "year")
        heads_table = is_date(first_below) or bool(month_start(first_below))
        if row[0] and not heads_table:
            heads_table = is_number(first_below) or _is_unit_row(rows[below])
        if heads_dates and heads_table and len(row) == len(rows[below]):
            rows[index] = tuple(
                f"{cell} (column {n})" if is_number(cell) and (row[0] or cell.isdigit()) else cell
                for n, cell in enumerate(row, start=1)
            )
            return


def _may_continue(rows: Sequence[Row], chosen: int, index: int) -> bool:
    """Whether a row under the names stands where a further line of them would."""
    is_unlabelled = not rows[index][0] or (not rows[chosen][0] and is_date_heading(rows[index][0]))
    return index == chosen + 1 or (index > chosen and is_unlabelled)


def _with_row_above(names: list[str], row: Row) -> list[str] | None:
    """The names under the row above them, if it tells them apart or changes their meaning."""
    if len(row) > len(names) or is_comment(row) or not _is_text_row(row) or not has_content(row):
        return None
    above = ["", *row[1:], *[""] * (len(names) - len(row))]
    roles = [parse_heading(name).role for name in names]
    kinds = [role or name for role, name in zip(roles, names, strict=True) if name]
    is_grouped = len(set(kinds)) < len(kinds) and len(set(above) - {""}) > 1
    if is_grouped and (not row[0] or len(row) > len(names) / 2):
        for index in range(1, len(above)):
            above[index] = above[index] or above[index - 1]  # a merged cell
    elif row[0] or any(len(cell.split()) > 2 for cell in row):
        return None
    longer = [f"{top} {name}".strip() for top, name in zip(above, names, strict=True)]
    return longer if is_grouped or [parse_heading(n).role for n in longer] != roles else None


def _from_header_on(rows: Sequence[Row], text_rows: list[int]) -> list[int]:
    """The last few rows of text, and more of them if remarks stand under the header."""
    dated = [
        position
        for position, index in enumerate(text_rows)
        if not is_comment(rows[index]) and any(map(is_date_heading, rows[index]))
    ]
    if not dated:
        return text_rows[-4:]
    best = max(reversed(dated), key=lambda position: _header_score(rows[text_rows[position]]))
    header = rows[text_rows[best]]
    if len(header) < len(rows[text_rows[-1]]) and not has_series_heading(header):
        return text_rows[-4:]  # a detail above the table, such as the date of the export
    return [
        index
        for position, index in enumerate(text_rows)
        if position >= min(best - 1, len(text_rows) - 4)
        and (position <= best or not is_comment(rows[index]) or _is_unit_row(rows[index]))
    ]


def _header_score(row: Row) -> float:
    """How much a row of text looks like the names of columns."""
    headings = list(map(parse_heading, row))
    series = sum(0.5 if h.other_words and not h.unit else 1 for h in headings if h.role)
    has_dates = any(is_date_heading(cell) and len(cell.split()) < 4 for cell in row)
    return series + (0.75 if has_dates else 0)


def _is_remark(row: Row, header: Row) -> bool:
    """Whether the row under the header comments on the columns, and is no part of their names."""
    if _is_unit_row(row) or may_scale(" ".join(row[1:])):
        return False
    series = [heading for heading in map(parse_heading, header) if heading.role]
    if len({heading.role for heading in series}) < len(series):
        return False  # it may tell two columns apart
    is_labelled = bool(row[0] and header[0]) and not _UNIT_LABEL.search(normalize_heading(row[0]))
    is_complete = bool(series) and all(heading.unit for heading in series)
    return is_comment(row) or is_complete or (is_labelled and is_date_heading(header[0]))


def _name_for(cell: str, number: int) -> str:
    """A name for a column of a file without a header."""
    return "time" if re.fullmatch(r"\d\d?:\d\d(?::\d\d)?", cell) else f"column {number}"


def has_content(row: Row) -> bool:
    """False for empty rows, and for rules and fences drawn with punctuation."""
    return re.fullmatch(r"[-=:_+|\s]*|\s*```\w*\s*", "".join(row)) is None


def is_comment(row: Row) -> bool:
    """True for a row that starts with #, unless that is a spreadsheet's #N/A or #REF!."""
    return re.match(r"#(?!n/a$|[\w/]+[!?]$|#{3,}$)", row[0], re.IGNORECASE) is not None


def has_series_heading(row: Row) -> bool:
    return any(parse_heading(cell).role for cell in row)


def _is_data_row(row: Row) -> bool:
    if len(row) < 2 or is_comment(row):
        return False
    numbers = [cell for cell in row if is_number(cell)]
    if numbers and month_start(row[0]):
        return True
    return len(numbers) > 1 or any(is_date(cell) and numbers != [cell] for cell in row)


def _is_text_row(row: Row) -> bool:
    is_remark = len(row) < 2 or (row[0].strip() and not any(cell.strip() for cell in row[1:]))
    return not is_remark and not any(
        is_date(cell) or (is_number(cell) and not parse_unit(cell)) for cell in row
    )


def _is_unit_row(row: Row) -> bool:
    return not has_series_heading(row) and any(map(parse_unit, row))


def _start_of_data(rows: Sequence[Row], non_empty: list[int]) -> int | None:
    """Return the position in `non_empty` of the table's first row of data, or None.

    Details above a table can hold dates and numbers too, but they follow no header.
    """
    first, run_length, follows_header = None, 0, False
    for position, index in enumerate(non_empty):
        row = rows[index]
        if _is_data_row(row):
            run_length += 1
            if follows_header and run_length == 1:
                return position
            if run_length == 1:
                first = position
            if run_length > 20:
                break
        elif _is_text_row(row):
            run_length = 0
            has_dates = any(map(is_date_heading, row)) or not row[0].strip()
            follows_header = (has_dates and has_series_heading(row)) or (
                follows_header and _is_unit_row(row)
            )
    return first


def unique_labels(names: list[str]) -> list[str]:
    """Headings made distinct, so that a user can name any column."""
    folded = [name.casefold() for name in names]
    return [
        name if name and folded.count(name.casefold()) == 1 else f"{name} (column {n})".strip()
        for n, name in enumerate(names, start=1)
    ]


def find_column(wanted: str, labels: list[str], reading: ReadContext) -> int:
    """Return the index of the column with this label, or else with this number, from 1."""
    for index, label in enumerate(labels):
        if label.casefold() == wanted.strip().casefold():
            return index
    if re.fullmatch(r"[0-9]{1,4}", wanted.strip()) and 1 <= int(wanted) <= len(labels):
        label = labels[int(wanted) - 1]
        if any(other.startswith(f"{wanted.strip()} (column ") for other in labels):
            reading.notes.append(f"Column {int(wanted)} was counted from the left: {quote(label)}.")
        return int(wanted) - 1
    numbered = [i for i, label in enumerate(labels) if label.startswith(f"{wanted} (column ")]
    if len(numbered) == 1:
        return numbered[0]
    choices = listed([quote(label) for label in labels], "or", most=12)
    raise reading.error(f"there is no column {quote(wanted)}. Choose {choices}.")


def find_date_columns(header: Header, reading: ReadContext) -> list[int]:
    """The date column, or the year, month and any day columns."""
    labels = unique_labels(header.names)
    if reading.options.date_column:
        return [find_column(reading.options.date_column, labels, reading)]
    columns = list(zip_longest(*header.sample, fillvalue=""))[: len(labels)]
    found = [i for i, cells in enumerate(columns) if _holds_dates(header.names[i], cells)]
    found = [index for index in found if is_date_heading(header.names[index])] or found
    if len({columns[index] for index in found}) > 1:
        choices = {labels[index]: labels[index] for index in found}
        reading.ask("date_column", "Which column holds each row's date?", choices)
        reading.raise_if_ambiguous()
    if found:
        return found[:1]
    words = [normalize_heading(name) for name in header.names]
    parts = [[i for i, word in enumerate(words) if re.fullmatch(p, word)] for p in _DATE_PARTS]
    parts[0] = parts[0] or [i for i, word in enumerate(words) if re.fullmatch(WATER_YEAR, word)]
    if all(len(part) == 1 for part in parts):
        return [part[0] for part in parts]
    if len(parts[0]) == len(parts[1]) == 1 and not parts[2]:
        return [parts[0][0], parts[1][0]]
    if found := [index for index in range(len(columns)) if holds_months(header, index)]:
        return found[:1]
    # Small day numbers come last, since a day of the month or a time looks just like one.
    for index, cells in enumerate(columns if not parts[0] + parts[1] else ()):
        is_named = is_date_heading(header.names[index]) and words[index] != "time"
        if is_named and not MONTHS.keys() & set(words) and all(map(is_day_number, cells)):
            return [index]
    first_row = quote(", ".join(header.sample[0]))
    raise reading.error(
        f"no column under the header holds dates; the first row is {first_row}. "
        "Add a column named date, with dates such as 2024-01-31."
    )


def holds_months(header: Header, index: int) -> bool:
    """Whether a column names months without days."""
    cells = [row[index] for row in header.sample if index < len(row)]
    return sum(bool(month_start(cell)) for cell in cells) > len(header.sample) / 2


def _holds_dates(name: str, cells: Sequence[str]) -> bool:
    is_named = is_date_heading(name)
    # A bare number, as in 20240131 or 45322, is a date only under a date's heading.
    count = sum(is_date(cell, is_named) and (is_named or not is_number(cell)) for cell in cells)
    return count >= len(cells) / 2
