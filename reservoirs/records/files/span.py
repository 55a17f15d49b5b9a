"""The years that a record may cover."""

import numpy as np

from reservoirs.records.files.grid import Column
from reservoirs.records.options import ReadContext
from reservoirs.text import quote

MAX_SPAN_YEARS = 3_000
_MAX_BREAK_DAYS = 36_500
_DAYS_PER_YEAR = 365.2425
# The calendar repeats every 400 years, so this move keeps every leap day.
_MOVE_YEARS, _MOVE_DAYS = 2_000, 5 * 146_097


def refuse_long_span(days: np.ndarray, cells: Column, reading: ReadContext) -> None:
    """Raise InputError for a date that is a century from the rest, or for too many years."""
    order = np.argsort(days, kind="stable")
    steps = np.diff(days[order]).astype(int)
    if steps.max(initial=0) > _MAX_BREAK_DAYS:
        before = int(steps.argmax())
        row = order[before if before < len(steps) // 2 else before + 1]
        raise reading.error(
            f"{quote(cells[row])} on line {cells.lines[row]:,} is "
            f"{steps.max() / _DAYS_PER_YEAR:,.0f} years from the other dates, and a record may "
            "break for under 100. Correct its year, or remove the line."
        )
    refuse_many_days(int(steps.sum()), reading)


def refuse_many_days(count: int, reading: ReadContext) -> None:
    """Raise InputError if a record of this many days is over the limit."""
    if count > MAX_SPAN_YEARS * _DAYS_PER_YEAR:
        raise reading.error(
            f"the dates span {count / _DAYS_PER_YEAR:,.0f} years, over the limit of "
            f"{MAX_SPAN_YEARS:,}. Give a shorter period."
        )


def in_usable_years(days: np.ndarray, reading: ReadContext) -> np.ndarray:
    """The days, moved away from the ends of the calendar, beyond which no study could step."""
    is_early = days.min() < np.datetime64("1000-01-01")
    if not is_early and days.max() < np.datetime64("9990-01-01"):
        return days
    moved = days + (_MOVE_DAYS if is_early else -_MOVE_DAYS)
    reading.notes.append(
        f"The dates were moved {_MOVE_YEARS:,} years {'later' if is_early else 'earlier'}, which "
        f"keeps their leap days: {days.min()} is now {moved.min()}."
    )
    return moved
