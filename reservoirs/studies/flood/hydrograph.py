"""The inflow to route, at even steps, from a table or from a record."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.water.tables import MAX_FLOW_CFS
from reservoirs.records import Record
from reservoirs.records.files.headings import parse_heading, stated_units
from reservoirs.records.filling import GapPolicy
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import prepare_record
from reservoirs.records.timed_table import TimedTable
from reservoirs.records.units import SECONDS_PER_DAY
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.text import counted, format_day, listed, quote

MAX_STEPS = 100_000
_YEAR_S = 366 * SECONDS_PER_DAY  # a longer series holds many floods
_VOLUME_DAYS, _DAYS_BEFORE, _DAYS_AFTER = 3, 7, 14
_JITTER = 0.06  # of a step, as where five minutes are written as 0.08 hours
_LONGEST_GAP_S, _LONGEST_GAP_STEPS = 2 * SECONDS_PER_DAY, 8


@dataclass(frozen=True, eq=False)
class Hydrograph:
    """`start` is None where its file gives elapsed time. `basis` says where it comes from."""

    name: str
    start: datetime | None
    step_s: float
    inflow_cfs: Floats
    basis: str
    findings: Findings

    @property
    def times(self) -> pd.DatetimeIndex | None:
        seconds = pd.to_timedelta(np.arange(len(self.inflow_cfs)) * self.step_s, unit="s")
        return None if self.start is None else pd.DatetimeIndex(self.start + seconds)


def duration(seconds: float) -> str:
    """A length of time in words, as "50 minutes"."""
    units = (("day", SECONDS_PER_DAY), ("hour", 3600), ("minute", 60))
    unit, size = next((each for each in units if seconds >= 0.999 * each[1]), ("second", 1))
    number = f"{seconds / size:.3g}"
    return f"{number} {unit}{'' if number == '1' else 's'}"


def is_record(table: TimedTable) -> bool:
    """Whether a table has over a year of daily or monthly rows, and so is no single flood."""
    is_long = table.start is not None and np.ptp(table.seconds) > _YEAR_S
    return bool(is_long and np.median(np.diff(table.seconds)) >= SECONDS_PER_DAY)


def table_hydrograph(
    table: TimedTable, column: str, first: date | None, last: date | None
) -> Hydrograph:
    """The table's inflow between these days, or its largest flood if they span over a year."""
    heading = _inflow_heading(table, column)
    found = Findings(notes=table.notes)
    if table.units.get(heading) != "cfs":
        found += _warning(
            f"{quote(heading)} states no unit, and is taken as cubic feet a second. If it is in "
            "another, say so in its heading, as in inflow_m3s."
        )
    seconds, flow_cfs = table.seconds, table.columns[heading]
    is_kept = _between(table, first, last)
    known = is_kept & np.isfinite(flow_cfs)
    if known.sum() < 2:
        raise InputError(
            f"{table.name} has fewer than two values of {quote(heading)}"
            f"{' on these dates' if first or last else ''}. Give the flood's rise and fall."
        )
    basis = f"{quote(heading)} in {table.name}"
    if np.ptp(seconds[known]) > _YEAR_S:
        begins, ends = _largest_flood(seconds[known], flow_cfs[known])
        found += _unsearched(int((is_kept & ~known).sum()), "row")
        is_kept = is_kept & (seconds >= begins) & (seconds <= ends)
        known, basis = known & is_kept, f"The largest flood of {basis}, by its volume in three days"
    ends_s = seconds[known][[0, -1]]
    if lost := int((is_kept & ((seconds < ends_s[0]) | (seconds > ends_s[-1]))).sum()):
        found += _warning(f"Left out {counted(lost, 'row')} without inflow at the flood's ends.")
    step_s, inflow_cfs, of_steps = _even(table, seconds[known], flow_cfs[known])
    start = table.start and table.start + timedelta(seconds=ends_s[0])
    return _checked(Hydrograph(table.name, start, step_s, inflow_cfs, basis, found + of_steps))


def record_hydrograph(record: Record, first: date | None, last: date | None) -> Hydrograph:
    """The same for a record's inflow, screened and filled as in every study."""
    if not record.has("inflow"):
        raise InputError(f"{record.name} has no inflow. Choose a hydrograph, or another record.")
    for path, day in (("first", first), ("last", last)):
        if day and not record.first <= day <= record.last:
            problem = f"The record runs from {record.first} to {record.last}. Choose a day in it."
            raise SettingsError({path: problem})
    prepared = prepare_record(record, GapPolicy.INTERPOLATE)
    days = slice(pd.Timestamp(first or record.first), pd.Timestamp(last or record.last))
    flow_cfs, found = prepared.filled.inflow_cfs.loc[days], Findings()
    basis = f"The inflow of {record.name}"
    if flow_cfs.count() < 2:
        raise InputError("These dates have fewer than two days of inflow. Choose others.")
    if len(flow_cfs) * SECONDS_PER_DAY > _YEAR_S:
        found += _unsearched(int(prepared.observed.inflow_cfs.loc[days].isna().sum()), "day")
        seconds, known = np.arange(len(flow_cfs)) * SECONDS_PER_DAY, flow_cfs.notna().to_numpy()
        begins, ends = _largest_flood(seconds[known], flow_cfs.to_numpy()[known])
        flow_cfs = flow_cfs[(seconds >= begins) & (seconds <= ends)]
        flow_cfs = flow_cfs.loc[flow_cfs.first_valid_index() : flow_cfs.last_valid_index()]
        basis = f"The largest flood of {record.name}, by its volume in three days"
    first, last = (flow_cfs.index[at].date() for at in (0, -1))
    prepared.require_complete(first, last, ["inflow"])
    found += prepared.findings(first, last, ["inflow"], with_balance=True)
    name, start = f"flood of {format_day(flow_cfs.idxmax())}", datetime.combine(first, time())
    return _checked(Hydrograph(name, start, SECONDS_PER_DAY, flow_cfs.to_numpy(), basis, found))


def _warning(text: str) -> Findings:
    return Findings(warnings=(text,))


def _inflow_heading(table: TimedTable, column: str) -> str:
    headings = list(table.columns)
    flows = [each for each in headings if table.units.get(each) == "cfs"]
    inflows = [each for each in headings if parse_heading(each).role == "inflow"]
    if column.strip():
        try:
            found = [table.column(column)]
        except InputError as error:
            raise SettingsError({"column": str(error)}) from error
    else:
        found = [each for each in inflows if each in flows] or inflows or flows or headings
    if len(found) > 1:
        choices = listed([quote(each) for each in found], "or", most=12)
        raise SettingsError({"column": f"Say which column is the inflow: {choices}."})
    if found[0] not in flows and (table.units.get(found[0]) or stated_units(found[0])):
        raise InputError(
            f"{quote(found[0])} in {table.name} is not in a unit of flow. Give a column headed "
            "inflow_cfs or inflow_m3s."
        )
    return found[0]


def _between(table: TimedTable, first: date | None, last: date | None) -> np.ndarray:
    if table.start is None:
        if first or last:
            problem = f"{table.name} gives elapsed time, and has no dates. Leave this empty."
            raise SettingsError({"first" if first else "last": problem})
        return np.ones(len(table.seconds), bool)
    days = (table.start + pd.to_timedelta(table.seconds, unit="s")).date
    for path, day in (("first", first), ("last", last)):
        if day and not days[0] <= day <= days[-1]:
            problem = f"{table.name} runs from {days[0]} to {days[-1]}. Choose a day in it."
            raise SettingsError({path: problem})
    return np.asarray((days >= (first or days[0])) & (days <= (last or days[-1])))


def _largest_flood(seconds: Floats, flow_cfs: Floats) -> tuple[float, float]:
    """The first and last second of the days around the three with the most water."""
    series = pd.Series(flow_cfs, pd.to_timedelta(seconds, unit="s"))
    ends_s = seconds[series.rolling(f"{_VOLUME_DAYS}D").sum().argmax()]
    wettest = (seconds > ends_s - _VOLUME_DAYS * SECONDS_PER_DAY) & (seconds <= ends_s)
    peak_s = seconds[wettest][flow_cfs[wettest].argmax()]
    return peak_s - _DAYS_BEFORE * SECONDS_PER_DAY, peak_s + _DAYS_AFTER * SECONDS_PER_DAY


def _unsearched(count: int, noun: str) -> Findings:
    if not count:
        return Findings()
    return _warning(
        f"The inflow is missing or was screened out on {counted(count, noun)}, where a larger "
        "flood may lie. To route another flood, give its dates."
    )


def _even(table: TimedTable, seconds: Floats, flow_cfs: Floats) -> tuple[float, Floats, Findings]:
    """The step, and the flow at each one, with straight lines across any that the rows skip."""

    def when(row: int) -> str:
        if table.start is None:
            return f"hour {seconds[row] / 3600:,.6g}"
        return f"{table.start + timedelta(seconds=seconds[row]):%Y-%m-%d %H:%M}"

    gaps_s = np.diff(seconds)
    if not len(gaps_s) or (usual_s := float(np.median(gaps_s))) >= 7 * SECONDS_PER_DAY:
        raise InputError(
            f"The rows of {table.name} are a week or more apart, which shows no flood. Give daily "
            "rows or, better, hourly ones."
        )
    widest = int(gaps_s.argmax())
    gap = f"{duration(gaps_s[widest])}, from {when(widest)} to {when(widest + 1)}"
    if gaps_s[widest] > max(_LONGEST_GAP_S, _LONGEST_GAP_STEPS * usual_s):
        raise InputError(f"{table.name} has no inflow for {gap}. Fill the gap, or end before it.")
    shortest_s = gaps_s[gaps_s < 1.25 * gaps_s.min()].mean()
    places = np.r_[0, np.rint(gaps_s / shortest_s).cumsum()]
    step_s = float(np.ptp(seconds) / places[-1])
    if np.abs(seconds - seconds[0] - places * step_s).max() > _JITTER * step_s:
        odd = int(np.abs(gaps_s - usual_s).argmax())
        raise InputError(
            f"The times in {table.name} are uneven: most are {duration(usual_s)} apart, but "
            f"{when(odd + 1)} is {duration(gaps_s[odd])} after the row before. Correct it, or "
            "give the flood at an even step."
        )
    if places[-1] > MAX_STEPS:
        raise InputError(
            f"{table.name} makes {places[-1]:,.0f} steps of {duration(step_s)}, and a flood may "
            f"have {MAX_STEPS:,}. Choose fewer days, or a longer step."
        )
    found = Findings()
    if filled := int(places[-1]) + 1 - len(seconds):
        found = _warning(
            f"{table.name} has gaps or uneven times, so {counted(filled, 'step')} of "
            f"{duration(step_s)} had to be filled by straight lines. The longest gap is {gap}. A "
            "peak within a gap is missed."
        )
    return step_s, np.interp(np.arange(places[-1] + 1), places, flow_cfs), found


def _checked(hydrograph: Hydrograph) -> Hydrograph:
    flow_cfs, found = hydrograph.inflow_cfs, hydrograph.findings
    if not 0 < flow_cfs.max() <= MAX_FLOW_CFS:
        peak = Text("The inflow peaks at ", Amount(flow_cfs.max(), "cfs"))
        raise InputError(peak + ", which is no river's flood. Check its column and unit.")
    if negative := int((flow_cfs < 0).sum()):
        found += _warning(f"Negative inflow, at {counted(negative, 'step')}, is taken as zero.")
    if hydrograph.step_s >= SECONDS_PER_DAY * (1 - _JITTER):
        found += _warning(
            "The inflow is daily, and daily means understate a flood's peak. The real lake may "
            "rise higher and release more. Give hourly inflow if you have it."
        )
    return replace(hydrograph, inflow_cfs=flow_cfs.clip(min=0), findings=found)
