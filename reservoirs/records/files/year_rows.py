"""A table with a row a year and a column a month, to one with a row a month."""

import re

from reservoirs.records.files.dates import MONTHS
from reservoirs.records.files.grid import Grid, Row
from reservoirs.records.files.header import has_content
from reservoirs.records.files.headings import may_scale, normalize_heading, parse_heading
from reservoirs.records.files.years import WATER_YEAR
from reservoirs.records.options import ReadContext
from reservoirs.text import counted, listed, quote

_SEARCHED_ROWS, _MAX_ROWS, _MAX_COLUMNS = 60, 12_000, 40
_YEAR = re.compile(r"(?:wy ?)?(\d{4}|\d(?:\d\d?)?(?![-/]))(?: ?[-/] ?(\d\d|\d{4})|\.0)?\*?", re.I)


def with_a_row_a_month(grid: Grid, reading: ReadContext) -> Grid:
    """The grid as year, month and value, if its columns are months. Any other is left as it is."""
    if len(grid) > _MAX_ROWS or not 12 < grid.widths.max() <= _MAX_COLUMNS:
        return grid
    for top in range(min(len(grid), _SEARCHED_ROWS)):
        header = grid.row(top)
        if months := _month_columns(header):
            break
    else:
        return grid
    if grid.separator == " ":  # the years' heading may have any number of words
        header = (" ".join(header[: min(months)]), *header[min(months) :])
        months = _month_columns(header)
    labels = header[: min(months)]
    named = [i for i, name in enumerate(labels) if re.search("year|yr|wy", name, re.I)]
    at = named[0] if named else 0
    body = {index: grid.row(index) for index in range(top + 1, len(grid))}
    years = {i: year for i, row in body.items() if row[at:] and (year := _year(row[at]))}
    if not labels or not years or len({year for year, _ in years.values()}) < len(years):
        return grid
    if not named and min(years.values())[0] < 1000:
        return grid  # a yearbook's page, with a row for each day of the month
    _refuse_shifted_rows(grid, list(years), len(header), max(months), reading)

    titles = [" ".join(grid.row(index)).strip() for index in range(top)]
    under = [row[min(months)] for i, row in body.items() if i < min(years) and row[min(months) :]]
    after_month = normalize_heading(header[min(months)]).partition(" ")[2]
    name = _values_heading([*titles, header[at], after_month, *under])
    is_water_year = re.search(rf"\b(?:{WATER_YEAR})\b", normalize_heading(header[at]))
    start = months[min(months)]
    is_dated = start > 1 and all(is_pair for _, is_pair in years.values())
    rows = [("Water year" if is_water_year and not is_dated else "Year", "Month", name)]
    lines = [int(grid.lines[top])]
    for index in sorted(years, key=years.__getitem__):
        cells = body[index] + ("",) * len(header)
        for column, month in months.items():
            number = years[index][0] - (is_dated and month >= start)
            rows.append((f"{number:04}", str(month), cells[column]))
            lines.append(int(grid.lines[index]))

    reading.notes.append(f"The file has a row a year and a column a month, of {quote(name)}.")
    if unread := [quote(text) for i, text in enumerate(header) if text and i not in (at, *months)]:
        reading.notes.append(f"Columns not read: {listed(unread)}.")
    if skipped := [i for i, row in body.items() if i not in years and has_content(row)]:
        reading.notes.append(
            f"Skipped {counted(len(skipped), 'line')} without a year, from line "
            f"{grid.lines[skipped[0]]:,}: {quote(' '.join(body[skipped[0]]))}."
        )
    return Grid.of_rows(rows, grid.separator, lines)


def _month_columns(row: Row) -> dict[int, int]:
    """Each column's month, if the row names the twelve in order, starting at any."""
    words = [normalize_heading(cell).split() or [""] for cell in row]
    named = {i: MONTHS[w[0]] for i, w in enumerate(words) if w[0] in MONTHS and w[-1] not in MONTHS}
    named = {
        i: MONTHS[w[0]] for i, w in enumerate(words) if w[0] in MONTHS and len(w) == 1
    } or named
    numbered = {i: int(cell) for i, cell in enumerate(row) if re.fullmatch("[0-9]{1,2}", cell)}
    months = named or numbered
    order = list(months.values())
    is_year = len(order) == 12 and order == [(order[0] + n - 1) % 12 + 1 for n in range(12)]
    return months if is_year and not _year(row[0] if 0 not in months else "") else {}


def _year(cell: str) -> tuple[int, bool] | None:
    """A row's year, and whether it is the second of a pair, as in 1999-00."""
    if not (match := _YEAR.fullmatch(cell)):
        return None
    year = int(match[1]) + bool(match[2])
    return None if match[2] and int(match[2]) % 100 != year % 100 else (year, bool(match[2]))


def _values_heading(texts: list[str]) -> str:
    """Whatever the text around the table says of its series and unit."""
    headings = {text: parse_heading(text) for text in texts}
    telling = [
        text
        for text, heading in headings.items()
        if heading.role or heading.unit or heading.hinted_roles or _is_scale(text)
    ]
    return " ".join(telling) or "value"


def _is_scale(text: str) -> bool:
    return may_scale(text) and bool(re.search("thousand|million|000", text, re.I))


def _refuse_shifted_rows(
    grid: Grid, rows: list[int], width: int, last_month: int, reading: ReadContext
) -> None:
    full = max(grid.widths[rows].max(), last_month + 1)
    for index in rows:
        row = grid.row(index)
        if any(row[width:]) or (grid.separator == " " and len(row) < full):
            raise reading.error(
                f"line {grid.lines[index]:,} has {counted(len(row), 'field')}, but the header has "
                f"{width}. Give every month one value, or NA."
            )
