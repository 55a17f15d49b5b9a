"""Cells near a spreadsheet's day 0, where a date and a time of day look alike."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import Any

_DAY = timedelta(days=1)
_DAY_ZERO = datetime(1899, 12, 30)
_DAY_ONE = (datetime(1900, 1, 1), datetime(1904, 1, 2))  # in each of Excel's date systems
_DAY_59 = datetime(1900, 2, 28)


def with_true_times(column: Sequence[Any]) -> Sequence[Any]:
    """The column, with day 1 as 24:00 among times, and day 0 as a date among dates."""
    dates = [cell for cell in column if isinstance(cell, datetime)]
    if not dates:
        return column
    if all(day in _DAY_ONE for day in dates):
        has_times = any(isinstance(cell, time | timedelta) for cell in column)
        return [_DAY if has_times and cell in _DAY_ONE else cell for cell in column]
    if min(dates) > _DAY_59:
        return column
    return _early_dates(column) if dates[0] <= dates[-1] else _early_dates(column[::-1])[::-1]


def _early_dates(column: Sequence[Any]) -> list[Any]:
    """Rising dates, mended up to March 1900.

    Excel's days 1 to 59 are a day later than those of programs that count through from earlier
    dates, whose day 60 then repeats day 59. Some write both 30 and 31 December 1899 as day 0.
    """
    zeros = [cell for cell in column if isinstance(cell, time)]
    has_two_zeros = len(set(zeros)) < len(zeros)
    has_earlier = any(isinstance(cell, datetime) and cell < _DAY_ZERO for cell in column)
    counts_through = column.count(_DAY_59) > 1 or (has_earlier and not has_two_zeros)
    mended, seen = [], set()
    for cell in column:
        moment = cell
        if isinstance(cell, time):
            is_first = cell not in seen and (has_two_zeros or counts_through)
            moment = datetime.combine(_DAY_ZERO if is_first else _DAY_ZERO + _DAY, cell)
        elif counts_through and isinstance(cell, datetime) and _DAY_ZERO < cell < _DAY_59 + _DAY:
            moment = cell if cell >= _DAY_59 and cell in seen else cell - _DAY
        seen.add(cell)
        mended.append(moment)
    return mended
