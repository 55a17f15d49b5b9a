"""Periods of a record: their names, and the ones offered by default."""

import re
from calendar import monthrange
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from reservoirs.errors import InputError
from reservoirs.records import Record
from reservoirs.records.filling import MAX_MISSING_YEAR_DAYS
from reservoirs.records.findings import Findings
from reservoirs.records.roles import ROLES
from reservoirs.studies.common.settings.base import SettingsError, SettingValues
from reservoirs.studies.common.settings.fields import parse_date
from reservoirs.text import counted, listed

Period = tuple[date, date]
MAX_PERIODS = 50
YEAR = "year"  # stands for the dates, in a study that takes more periods


def spring(year: int) -> tuple[date, date]:
    if not 1000 <= year <= 9999:
        raise InputError(f"{year} is not a year that a record can hold. Give one such as 2015.")
    return date(year, 4, 1), date(year, 6, 30)


def years_as_periods(given: Mapping[str, Any]) -> SettingValues:
    """`given`, with its `year`, which may list several, as the springs of those years."""
    others = {key: value for key, value in given.items() if key != YEAR}
    if {"first", "last"} & others.keys():
        raise SettingsError({YEAR: "Give either a year, or the first and last day, but not both."})
    years = re.findall(r"[^\s,;]+", str(given[YEAR]))
    if not years or not all(re.fullmatch(r"[1-9][0-9]{3}", year) for year in years):
        raise SettingsError({YEAR: "Give one or more years, such as 2015."})
    first, last = spring(int(years[0]))
    more = ", ".join(filter(None, [*years[1:], others.get("more_periods")]))
    return others | {"first": first, "last": last, "more_periods": more}


def parse_periods(text: str, first_period: Period) -> list[Period]:
    """The periods that `text` lists: first/last pairs, or years for `first_period`'s days."""
    entries = re.findall(r"[^\s,;]+", re.sub(r"\s*(/|\bto\b)\s*", "/", text))
    if len(entries) >= MAX_PERIODS:
        raise SettingsError({"more_periods": f"A study takes {MAX_PERIODS} periods at most."})
    periods = []
    for entry in entries:
        try:
            if "/" in entry:
                first, last = map(parse_date, entry.split("/"))
            else:
                first, last = (
                    _add_years(day, int(entry) - first_period[0].year) for day in first_period
                )
        except (ValueError, OverflowError):
            problem = f"'{entry[:30]}' is no period. Give a year, or 2012-01-01/2012-03-31."
            raise SettingsError({"more_periods": problem}) from None
        periods.append((first, last))
    return periods


def _add_years(day: date, years: int) -> date:
    year = day.year + years
    return date(year, day.month, min(day.day, monthrange(year, day.month)[1]))


def period_label(first: date, last: date) -> str:
    if (first, last) == (date(first.year, 4, 1), date(first.year, 6, 30)):
        return f"spring {first.year}"
    return f"{first.day} {first:%b %Y} to {last.day} {last:%b %Y}"


def covers(record: Record, first: date, last: date) -> bool:
    """Whether the record holds the period and the day before, whose storage starts it."""
    return record.first < first and last <= record.last


def check_period(record: Record, first: date, last: date, needs_day_before: bool = False) -> None:
    span = f"The record runs from {record.first} to {record.last}."
    if not record.first <= first <= record.last:
        raise SettingsError({"first": f"{span} Start within it."})
    if needs_day_before and first == record.first:
        raise SettingsError({"first": f"{span} Start within it, after its first day."})
    if last > record.last:
        raise SettingsError({"last": f"{span} End within it."})
    if last < first:
        backwards = f"The period would run from {first} back to {last}."
        raise SettingsError({"last": f"{backwards} Give both ends, the earlier first."})


def ends_left_out(
    record: Record, period: Period, suggested: Period, roles: Sequence[str]
) -> Findings:
    """What the record holds beyond those ends of the period that were suggested, not chosen.

    It is a warning where one of the series in `roles` has long gaps there, and else a note.
    """
    found, days = Findings(), record.frame.index.date
    sides = record.frame[days < period[0]], record.frame[days > period[1]]
    for rows, end, suggested_end in zip(sides, period, suggested, strict=True):
        if end != suggested_end or len(rows) <= MAX_MISSING_YEAR_DAYS:
            continue
        left_out = f"The period leaves out {rows.index[0].date()} to {rows.index[-1].date()}"
        missing = {
            role: rows[ROLES[role].column].isna().sum() for role in roles if record.has(role)
        }
        if gaps := [
            f"{role} on {counted(int(count), 'day')}"
            for role, count in missing.items()
            if count > MAX_MISSING_YEAR_DAYS
        ]:
            warning = (
                f"{left_out}, where the record lacks {listed(gaps)}. A drought or flood then is "
                "not in the results."
            )
            found += Findings(warnings=(warning,))
        else:
            found += Findings(notes=(f"{left_out}. Give other dates to use those days.",))
    return found
