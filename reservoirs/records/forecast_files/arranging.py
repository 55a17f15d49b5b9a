"""Rows in any order, and at any step, to daily flows by issue, lead and member."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from algorithms.problem import Floats, Integers
from reservoirs.records.files.hours import MIN_COVERAGE
from reservoirs.records.files.zones import DAY_MINUTES
from reservoirs.records.forecast import MAX_LEADS, MAX_MEMBERS, MAX_VALUES
from reservoirs.records.forecast_files.times import RowTimes, day_of
from reservoirs.records.options import ReadContext
from reservoirs.text import counted

_LONGEST_HOLD_MINUTES = 360  # of a reading, unless the usual step is longer


@dataclass(frozen=True)
class Places:
    """The rows to use in order of issue and time, with each one's issue and lead."""

    rows: Integers
    issues: Integers
    leads: Integers
    issued: pd.DatetimeIndex


def place_rows(times: RowTimes, members: int, reading: ReadContext, cautions: list[str]) -> Places:
    """Return where each row belongs. Raises InputError if the forecast is beyond the limits."""

    def caution(note: str) -> None:
        reading.notes.append(note)
        cautions.append(note)

    issue_days = times.issued // DAY_MINUTES
    leads = times.valid // DAY_MINUTES - issue_days - 1
    is_ahead = leads >= 0
    if not is_ahead.any():
        raise reading.error(
            f"no row is for a day after its issue: line {times.lines[-1]:,} was issued on "
            f"{day_of(times.issued[-1])} and is for {day_of(times.valid[-1])}. A day may read only "
            "forecasts issued before it, so give at least the whole of the next day."
        )
    if not is_ahead.all():
        note = (
            f"Dropped {counted(int((~is_ahead).sum()), 'row')} valid on or before the day of "
            f"issue, from line {times.lines[is_ahead.argmin()]:,}: a day reads only earlier issues."
        )
        # The rest of the issue's own day is usual. Earlier days suggest wrong dates.
        caution(note) if (leads < -1).any() else reading.notes.append(note)
    is_last = (
        times.issued == pd.Series(times.issued).groupby(issue_days).transform("max").to_numpy()
    )
    if not is_last.all():
        days = counted(len(np.unique(issue_days[~is_last])), "day")
        caution(f"On {days} with several issues, only the last was read.")
    rows = np.flatnonzero(is_ahead & is_last)
    if not len(rows):
        raise reading.error("no day's last issue reaches the next day. Give whole forecasts.")
    rows = rows[np.lexsort((times.valid[rows], issue_days[rows]))]
    days_issued, issues = np.unique(issue_days[rows], return_inverse=True)
    if leads[furthest := rows[leads[rows].argmax()]] >= MAX_LEADS:
        raise reading.error(
            f"line {times.lines[furthest]:,} is for {leads[furthest] + 1:,} days after its issue "
            f"of {day_of(times.issued[furthest])}, and the limit is {MAX_LEADS}. Check its dates. "
            "A file of several issues needs a column named issued."
        )
    shape = (len(days_issued), int(leads[furthest]) + 1, members)
    if members > MAX_MEMBERS or np.prod(shape) > MAX_VALUES:
        raise reading.error(
            f"it has {counted(shape[0], 'issue')}, up to {counted(shape[1], 'lead')} (line "
            f"{times.lines[furthest]:,}) and {counted(members, 'member')}. The limits are "
            f"{MAX_MEMBERS:,} members, and {MAX_VALUES:,} for the three multiplied. "
            "Keep fewer years, leads or members."
        )
    issued = pd.DatetimeIndex(days_issued.astype("datetime64[D]").astype("datetime64[us]"))
    return Places(rows, issues, leads[rows], issued)


def arranged(
    flow_cfs: Floats, times: RowTimes, places: Places, reading: ReadContext
) -> tuple[pd.DatetimeIndex, Floats]:
    """Return the issues and their flows, without issues, members and last leads that have none."""
    flow_cfs, kept = _without_repeats(flow_cfs[places.rows], times, places, reading)
    issues, leads = places.issues[kept], places.leads[kept]
    if not times.is_daily:
        flow_cfs, firsts = _daily_means(flow_cfs, issues, leads, times.valid[places.rows][kept])
        issues, leads = issues[firsts], leads[firsts]
    cube = np.full((len(places.issued), leads.max() + 1, flow_cfs.shape[1]), np.nan)
    cube[issues, leads] = flow_cfs
    has_flow = ~np.isnan(cube)
    if not has_flow.any():
        what = "a flow" if times.is_daily else "flows for three quarters of it"
        raise reading.error(f"no day after an issue has {what}. Export it again, with whole days.")
    has_issue, has_lead, has_member = (has_flow.any(axis=a) for a in ((1, 2), (0, 2), (0, 1)))
    if not has_issue.all():
        reading.notes.append(f"Left out {counted(int((~has_issue).sum()), 'issue')} with no flows.")
        cube = cube[has_issue]
    if not has_member.all():
        members = counted(int((~has_member).sum()), "member")
        reading.notes.append(f"Left out {members} with no flows.")
        cube = cube[:, :, has_member]
    last = int(np.flatnonzero(has_lead)[-1])
    return places.issued[has_issue], np.ascontiguousarray(cube[:, : last + 1])


def _without_repeats(
    flow_cfs: Floats, times: RowTimes, places: Places, reading: ReadContext
) -> tuple[Floats, Integers]:
    """One row for each issue and time, and its place. Raises InputError where repeats disagree."""
    valid, lines = times.valid[places.rows], times.lines[places.rows]
    is_first = np.r_[True, (np.diff(places.issues) != 0) | (np.diff(valid) != 0)]
    firsts = np.flatnonzero(is_first)
    if is_first.all():
        return flow_cfs, firsts
    lowest, highest = (each.reduceat(flow_cfs, firsts) for each in (np.fmin, np.fmax))
    differs = (highest > lowest).any(axis=1)
    lasts, answer = np.r_[firsts[1:], len(valid)] - 1, reading.options.duplicates
    if not differs.any():
        repeats = counted(len(valid) - len(firsts), "row")
        reading.notes.append(f"Merged {repeats} repeating an issue and day, with no conflict.")
        return lowest, firsts
    first, last = firsts[differs.argmax()], lasts[differs.argmax()]
    repeat = (
        f"line {lines[last]:,} repeats line {lines[first]:,} with other flows: both are for "
        f"{day_of(valid[first])}, as issued on {day_of(times.issued[places.rows[first]])}"
    )
    if answer is None:
        raise reading.error(
            f"{repeat}. Remove one line, or give each its own date in a column named issued. "
            "Or set duplicates to first, last or gap."
        )
    lowest[differs] = (
        np.nan if answer == "gap" else flow_cfs[(firsts if answer == "first" else lasts)[differs]]
    )
    action = "became gaps" if answer == "gap" else f"keep their {answer} row"
    reading.notes.append(f"{counted(int(differs.sum()), 'repeated day')} {action}; {repeat}.")
    return lowest, firsts


def _daily_means(
    flow_cfs: Floats, issues: Integers, leads: Integers, minutes: Integers
) -> tuple[Floats, Integers]:
    """Each issue's daily means, and each day's first row.

    A row stands until the next, since a forecast's step often lengthens with its lead.
    """
    steps, is_same_issue = np.diff(minutes), np.diff(issues) == 0
    usual = np.median(steps[is_same_issue]) if is_same_issue.any() else 0
    held = pd.Series(np.r_[np.where(is_same_issue, steps, np.nan), np.nan]).ffill().fillna(usual)
    weights = np.minimum(held.to_numpy(), max(usual, _LONGEST_HOLD_MINUTES))[:, None]
    firsts = np.flatnonzero(np.r_[True, ~is_same_issue | (np.diff(leads) != 0)])
    covered = np.add.reduceat(weights * ~np.isnan(flow_cfs), firsts)
    totals = np.add.reduceat(weights * np.nan_to_num(flow_cfs), firsts)
    return totals / np.where(covered >= MIN_COVERAGE * DAY_MINUTES, covered, np.nan), firsts
