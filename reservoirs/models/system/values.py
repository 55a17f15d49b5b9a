"""The numbers, names, flows and curves of a system, as people type them."""

import re
from typing import Any

import numpy as np

from algorithms.problem import Floats
from reservoirs.models.water import calendar
from reservoirs.models.water.tables import MAX_FLOW_CFS, MAX_STORAGE_AF, MAX_TABLE_ROWS

Curve = float | tuple[tuple[str, float], ...]  # a storage, or rows of ("MM-DD", af)
Flow = float | str | tuple[tuple[str, float], ...]  # cfs, a column, or rows of ("MM-DD", cfs)

MAX_NAME_LENGTH = 80
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_WITH_UNIT = re.compile(r"[\d.,]+ *(cfs|cms|mgd|gpm|m[3³]/?s|af/d(ay)?)", re.IGNORECASE)
_DAY = re.compile(r"\s*(\d\d?)[-/](\d\d?)\s*")


def as_name(given: Any) -> str:
    """The name without stray spaces. A gauge's number serves as one."""
    if isinstance(given, bool) or not isinstance(given, str | int):
        raise ValueError("give a name, in quotation marks")
    name = " ".join(str(given).split())
    if len(name) > MAX_NAME_LENGTH or not name.isprintable():
        raise ValueError(f"give a name of up to {MAX_NAME_LENGTH} printable characters")
    return name


def as_number(given: Any) -> Any:
    """A number, also one in quotation marks and with commas between its thousands."""
    if isinstance(given, str) and _is_number(text := given.strip()):
        return float(text.replace(",", ""))
    if isinstance(given, bool) or not isinstance(given, int | float) or not abs(given) < 1e300:
        raise ValueError("give a number, without its unit")
    return given


def unquoted(given: Any) -> Any:
    """A value or a table, with each number that is in quotation marks as a number."""
    if isinstance(given, list | tuple):
        return [unquoted(each) for each in given]
    is_quoted = isinstance(given, str) and _is_number(given.strip())
    number = float(given.replace(",", "")) if is_quoted else given
    return as_number(number) if isinstance(number, float) else given


def as_flow(given: Any) -> Flow:
    if isinstance(given, str) and not _is_number(given.strip()):
        if not 0 < len(given.strip()) <= 300:
            raise ValueError("give a number, a column's name, or rows of a day and a flow")
        if _WITH_UNIT.fullmatch(given.strip()):
            raise ValueError("give a number without its unit, which the key states: cfs or m3s")
        return given.strip()
    return _number_or_rows(given, MAX_FLOW_CFS, "cfs")


def as_curve(given: Any) -> Curve:
    return _number_or_rows(given, MAX_STORAGE_AF, "af")


def curve_by_day(curve: Curve) -> Floats:
    """A storage for each day of a leap year, joined by straight lines."""
    if isinstance(curve, tuple):
        return calendar.interpolated(curve)
    return np.full(calendar.YEAR_DAYS, curve)


def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or _GROUPED.fullmatch(text))


def _number_or_rows(given: Any, most: float, unit: str) -> Curve:
    def amount(value: Any) -> float:
        if not 0 <= (number := as_number(value)) <= most:
            raise ValueError(f"{number:,.6g} is not from 0 to {most:,.0f} {unit}. Check its unit")
        return float(number)

    if not isinstance(given, list | tuple):
        return amount(given)
    if not 0 < len(given) <= MAX_TABLE_ROWS:
        raise ValueError(f"give 1 to {MAX_TABLE_ROWS} rows")
    rows: dict[str, float] = {}
    for number, row in enumerate(given, start=1):
        is_pair = isinstance(row, list | tuple) and len(row) == 2 and isinstance(row[0], str)
        if not is_pair or not (parts := _DAY.fullmatch(row[0])):
            raise ValueError(f'row {number} needs a day and a number, as ["10-01", 500]')
        calendar.day_of_leap_year(day := f"{parts[1]:0>2}-{parts[2]:0>2}")
        if rows.setdefault(day, amount(row[1])) != amount(row[1]):
            raise ValueError(f"row {number} gives {day} a second value. Keep one")
    return tuple(sorted(rows.items()))  # a water year is often typed from October
