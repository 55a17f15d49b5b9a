"""A column of water years to calendar years."""

import calendar
import re

import numpy as np

from reservoirs.records.files.headings import normalize_heading
from reservoirs.records.options import ReadContext
from reservoirs.text import quote

WATER_YEAR = r"water ?(?:year|yr)|wy"
_OCTOBER = 10


def calendar_years(
    year: np.ndarray, month: np.ndarray, heading: str, reading: ReadContext
) -> np.ndarray:
    """Return each row's calendar year, converting a column of water years.

    Water years show in the heading, or in months that are consecutive only if read as such.
    """
    steps = np.diff(year * 12 + month)
    start = _first_month(steps, month)
    answer = reading.options.years
    if answer is None:
        is_named = re.fullmatch(WATER_YEAR, normalize_heading(heading))
        if start is None and not is_named:
            return year
        # In rows that never turn back, a leap of a year could be a true gap.
        turns_back = (steps < 0).any() and (steps > 0).any()
        wraps = turns_back or (np.abs(steps) == 11).any()
        if start not in (None, _OCTOBER) or not (is_named or wraps):
            _ask(heading, start or _OCTOBER, reading)
            raise reading.ambiguity_error()
        answer = "ending"
    if answer == "calendar":
        return year
    start = start or _OCTOBER
    reading.notes.append(
        f"{quote(heading)} was read as water years from {calendar.month_name[start]}, each named "
        f"for the year it {'ends' if answer == 'ending' else 'starts'} in."
    )
    moved = np.where(month >= start, year - 1, year)
    return moved + 1 if answer == "starting" else moved


def _first_month(steps: np.ndarray, month: np.ndarray) -> int | None:
    """The month in which the year's number changes, if that is not January."""
    changes = np.flatnonzero(steps)
    steps, before, after = steps[changes], month[changes], month[changes + 1]
    is_consecutive = np.abs(steps) == 1
    if is_consecutive.all():
        return None
    breaks_explained = {}
    for start in (_OCTOBER, *range(2, 13)):
        shift = np.where(before >= start, 12, 0) - np.where(after >= start, 12, 0)
        would_be_consecutive = np.abs(steps + shift) == 1
        if would_be_consecutive[is_consecutive].all() and (
            count := int(would_be_consecutive[~is_consecutive].sum())
        ):
            breaks_explained[start] = count
    return max(breaks_explained, key=breaks_explained.__getitem__, default=None)


def _ask(heading: str, start: int, reading: ReadContext) -> None:
    kind = f"Water years from {calendar.month_name[start]}, named for the year they"
    choices = {"ending": f"{kind} end in", "starting": f"{kind} start in"}
    choices["calendar"] = "Calendar years"
    reading.ask("years", f"Which years does {quote(heading)} hold?", choices)
