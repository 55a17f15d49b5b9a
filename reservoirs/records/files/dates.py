"""Cells to calendar days."""

import re
from datetime import date
from functools import lru_cache

import numpy as np

from reservoirs.records.files.grid import Column
from reservoirs.records.files.span import in_usable_years, refuse_long_span
from reservoirs.records.files.text import digit_pattern, normalize_characters
from reservoirs.records.files.years import calendar_years
from reservoirs.records.options import ReadContext
from reservoirs.text import format_day, quote

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {
    form: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for form in (name, name[:3], name[:4])
}

# These match digit patterns, in which every digit is 9.
# The groups a, b and c have no fixed meaning.
_NAME = rf"(?P<name>{'|'.join(MONTHS)})\.?"
_DAY = r"(?P<day>99?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>9999|99)"
_FORMATS = (
    r"(?P<year>9999)[-/. ](?P<month>99?)[-/. ](?P<day>99?)",
    r"(?P<year>9999) +(?P<month>99?) +(?P<day>99?)(?: +99?){0,2}",  # perhaps with hour and minute
    r"(?P<year>9999)(?P<month>99)(?P<day>99)",
    r"(?P<a>99?)(?P<mark>[-/. ]) ?(?P<b>99?)(?P=mark) ?(?P<c>9999|99)",
    r"(?P<a>999)-(?P<b>99)-(?P<c>99)",  # a year without its leading zero
    rf"{_DAY}[-/. ]*{_NAME}[-/, ]*{_YEAR}",
    rf"{_NAME}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
    rf"(?P<year>9999)[-/ ]*{_NAME}[-/ ]*{_DAY}",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_AM_PM = r"[ap]\.?m\.?"
_CLOCK = r"99?:99(?::99(?:[.,]9+)?)?|9999|999999"
_TIME = (
    rf"(?:[t, ]+(?:(?:{_CLOCK}) ?(?:{_AM_PM})?|99? ?{_AM_PM})"
    rf"|(?:t|,? +)99?[.h]99(?:\.99)? ?(?:{_AM_PM})?)?"
)
_ZONE = r"(?:(?<=[9m]) ?(?:z|utc|[a-z]{2,3}t)|(?<=:99) ?[+-]99(?::?99)?|(?<=\.999)[+-]99:?99)?"
_PATTERNS = [
    re.compile(rf"\s*{_WEEKDAY}{form}{_TIME}{_ZONE}\s*", re.IGNORECASE) for form in _FORMATS
]
_MONTH_PATTERNS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        r"(?P<year>\d{4})[-/](?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        rf"(?P<month>{_NAME})[-/ ]*(?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}})[-/ ]*(?P<month>{_NAME})",
    )
]
_SERIAL = re.compile(r"\s*(?:-(?=9+\s*$))?(?P<serial>9{1,5})(?:[.,]9+)?\s*")
_SERIAL_EPOCH = np.datetime64("1899-12-30")
_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
_FIELDS = ("year", "month", "day", "a", "b", "c", "serial", "sign", "year_digits")
_ABSENT = -1

_Fields = dict[str, np.ndarray]


@lru_cache(maxsize=4096)
def _match(cell_pattern: str, serials: bool) -> re.Match[str] | None:
    patterns = [*_PATTERNS, _SERIAL] if serials else _PATTERNS
    return next(filter(None, (pattern.fullmatch(cell_pattern) for pattern in patterns)), None)


def is_date(cell: str, serials: bool = False) -> bool:
    """Whether a cell is spelled like a date; with `serials`, a spreadsheet's day number too."""
    match = _match(digit_pattern(normalize_characters(cell)), serials) if len(cell) < 80 else None
    return match is not None and not _is_small_serial(match)


def is_day_number(cell: str) -> bool:
    """Whether a cell could be a spreadsheet's day number, however small."""
    return _SERIAL.fullmatch(digit_pattern(cell)) is not None


def _is_small_serial(match: re.Match[str]) -> bool:
    return match.re is _SERIAL and (len(match["serial"]) < 5 or "-" in match[0])


def month_start(cell: str) -> str | None:
    """The first day of a month that is spelled without a day, as 2024-01 or Jan 2024 is."""
    matches = (pattern.fullmatch(cell.strip()) for pattern in _MONTH_PATTERNS)
    match = next(filter(None, matches), None)
    return f"{match['year']}-{match['month']}-01" if match else None


def date_mask(cells: Column) -> np.ndarray:
    """Which cells of a date column are spelled like dates."""
    found, is_number = np.zeros((2, len(cells)), dtype=bool)
    for cell_pattern, rows in cells.rows_by_pattern.items():
        if match := _match(cell_pattern, True):
            found[rows], is_number[rows] = not _is_small_serial(match), match.re is _SERIAL
    return found if (found & ~is_number).any() else is_number


def parse_days(cells: Column, reading: ReadContext, year_heading: str | None = None) -> np.ndarray:
    """The day that each cell names, as written: times and time zones never move a date.

    `year_heading` is given for dates joined from year, month and day columns.
    """
    fields = _fields(cells)
    if year_heading is not None:
        for name, place in zip(("year", "month", "day"), "abc", strict=True):
            fields[name] = np.maximum(fields[name], fields[place])
            fields[place][:] = _ABSENT
        fields["year"] = calendar_years(fields["year"], fields["month"], year_heading, reading)
    has_order = (fields["a"] != _ABSENT).any()
    orders = [reading.options.date_order] if reading.options.date_order else list(_ORDERS)
    days_by_order = {order: _days(fields, order) for order in (orders if has_order else orders[:1])}
    valid = {order: days for order, days in days_by_order.items() if not np.isnat(days).any()}
    if not valid:
        closest = min(days_by_order.values(), key=lambda days: np.isnat(days).sum())
        row = int(np.isnat(closest).argmax())
        raise reading.error(
            f"{quote(cells[row])} on line {cells.lines[row]:,} is not a real date"
            f"{' in the order that the other rows use' if has_order else ''}. "
            "Correct it, or write dates as 2024-01-31."
        )
    # A month of unbroken days settles the order. Twelve do not: they could be twelve months.
    consecutive = {order: days for order, days in valid.items() if _is_consecutive(days)}
    months = {order: days.astype("datetime64[M]") for order, days in valid.items()}
    by_month = {order: valid[order] for order in valid if _is_consecutive(months[order])}
    valid = consecutive or by_month or valid
    order, days = next(iter(valid.items()))
    differs = np.any([other != days for other in valid.values()], axis=0)
    if differs.any():
        row = int(differs.argmax())
        choices = {
            name: f"{format_day(other[row].item())} ({_ORDERS[name]})"
            for name, other in valid.items()
        }
        reading.ask("date_order", f"Which day is {quote(cells[row])}?", choices)
        return days
    if has_order:
        _refuse_mixed_orders(fields, order, days, reading)
        reading.notes.append(f"Dates were read as {_ORDERS[order]}.")
    _note_assumptions(fields, days, reading)
    refuse_long_span(days, cells, reading)
    return in_usable_years(days, reading)


def _fields(cells: Column) -> _Fields:
    """Return the numbers in each date. Cells of one pattern hold them at the same positions."""
    fields = {name: np.full(len(cells), _ABSENT) for name in _FIELDS}
    for cell_pattern, rows in cells.rows_by_pattern.items():
        if (match := _match(cell_pattern, True)) is None:
            continue
        for name in fields.keys() & match.groupdict().keys():
            fields[name][rows] = cells.integers_at(rows, range(*match.span(name)))
        if "name" in match.groupdict():
            fields["month"][rows] = MONTHS[match["name"].lower()]
        fields["sign"][rows] = -1 if cell_pattern.lstrip().startswith("-") else 1
        year = match.groupdict().get("year") or match.groupdict().get("c")
        fields["year_digits"][rows] = len(year or "")
    if (fields["a"] > 99).any():  # the years count up from 1, and none is cut short
        fields["year_digits"][fields["year_digits"] == 2] = 3
    return fields


def _days(fields: _Fields, order: str) -> np.ndarray:
    """Days under one order of day, month and year; NaT where there is no such day."""
    year, month, day = (
        np.where(fields["a"] == _ABSENT, fields[name], fields["abc"[order.index(name[0])]])
        for name in ("year", "month", "day")
    )
    this_year = date.today().year
    year = np.where(fields["year_digits"] == 2, this_year - (this_year - year) % 100, year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    real = (month >= 1) & (month <= 12) & (days.astype(months.dtype) == months)
    ends_in_year = (fields["year_digits"] == 4) & (order == "ymd")
    real &= (fields["a"] == _ABSENT) | ((year > 0) & ~ends_in_year)
    days[~real] = np.datetime64("NaT")
    is_serial, serial = fields["serial"] != _ABSENT, fields["serial"] * fields["sign"]
    # Excel's day 1 is 1 January 1900, and its day 60 never was. Others count straight through.
    if not (is_serial & ((serial == 60) | (serial < 1))).any():
        serial = serial + (serial < 60)
    return np.where(is_serial, _SERIAL_EPOCH + serial, days)


def _is_consecutive(days: np.ndarray) -> bool:
    steps = np.diff(np.sort(days)).astype(int)
    return len(steps) > 12 and bool((steps == 1).mean() > 0.95)


def _is_ordered(days: np.ndarray) -> bool:
    steps = np.diff(days).astype(int)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _refuse_mixed_orders(
    fields: _Fields, order: str, days: np.ndarray, reading: ReadContext
) -> None:
    """Raise InputError if day and month are swapped in only some dates.

    A spreadsheet set to the other order swaps them wherever it can.
    """
    if order == "ymd" or _is_ordered(days):
        return
    swapped = _days(fields, "mdy" if order == "dmy" else "dmy")
    corrected = np.where(np.isnat(swapped), days, swapped)
    if np.isnat(swapped).any() and _is_ordered(corrected) and _is_consecutive(corrected):
        raise reading.error(
            "day and month are swapped in some dates but not in others, as happens when a "
            "spreadsheet opens another country's dates. Export again, with dates as 2024-01-31."
        )


def _note_assumptions(fields: _Fields, days: np.ndarray, reading: ReadContext) -> None:
    span = f"{days.min()} to {days.max()}"
    if ((fields["serial"] >= 1800) & (fields["serial"] <= 2100)).all():
        raise reading.error("the dates look like years. Give a row a day, dated as 2024-01-31.")
    if (fields["serial"] != _ABSENT).any():
        reading.notes.append(f"Dates were read as spreadsheet day numbers, giving {span}.")
    if (fields["year_digits"] == 2).any():
        steps = np.abs(np.diff(days).astype(int))
        if (np.abs(steps - 36_524) < 3).any():  # the next day, in another century
            raise reading.error(
                "the years have two digits, and their century is unclear. Write them with four."
            )
        reading.notes.append(f"Years have two digits, and were read as {span}.")
