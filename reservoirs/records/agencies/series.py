"""An agency's series, as it was stamped, and its conversion to one value a day."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

import numpy as np
import pandas as pd

from reservoirs.records.options import ReadContext
from reservoirs.records.roles import ROLES
from reservoirs.records.units import FACTORS, VOLUMES_AF, unit_label
from reservoirs.text import counted, quote

HOUR = pd.Timedelta(hours=1)
DAY = pd.Timedelta(days=1)

# What a value's mark means to the user. An unmarked value has the mark 0.
ESTIMATED, REVISED, DOUBTFUL, REJECTED, UNRATED, UNREADABLE, EARLY, PARTIAL, SPARSE = range(1, 10)
PROVISIONAL, PENDING = 10, 11  # not yet approved, with a value and without
_MARK_NOTES = {
    PROVISIONAL: "still provisional, and kept",
    PENDING: "without a value until the agency reviews them, left as gaps",
    ESTIMATED: "flagged as estimated, and kept",
    REVISED: "flagged as revised, and kept",
    DOUBTFUL: "flagged as questionable, and kept",
    REJECTED: "rejected by the agency, left as gaps",
    UNRATED: "outside the rating table, left as gaps",
    UNREADABLE: "with text in place of a number, left as gaps",
    EARLY: "closed by a reading taken before midnight",
    PARTIAL: "averaged over part of the day",
    SPARSE: "with too few readings, left as gaps",
}
_LEVEL_ROLES = ("storage", "elevation", "top_of_conservation")
_MIN_COVERAGE = 0.75
_CLOSING_HOURS = 6 * HOUR
_UNIT_NAMES = {"ac-ft": "af", "acre-ft": "af", "acre-feet": "af", "kaf": "taf", "cms": "m3/s"}
_UNIT_NAMES |= {"ft^3/s": "cfs", "ft3/s": "cfs", "m^3/s": "m3/s", "acre ft": "af"}
_UNIT_NAMES |= {"feet": "ft", "inches": "in", "1000 m3": "ml", "1000 ac-ft": "taf"}


@dataclass(frozen=True, eq=False)
class AgencySeries:
    """One series as an agency sent it.

    `rows` holds `value` and `mark`, a code of quality, in the agency's unit and by local time.
    A stamp names a whole `day`, an `instant`, or the `start` or `end` of a period of `duration`.
    """

    id: str
    station: str
    role: str | None
    unit: str
    rows: pd.DataFrame
    stamp: Literal["day", "instant", "start", "end"]
    step: pd.Timedelta | None = None
    duration: pd.Timedelta = DAY
    is_total: bool = False
    notes: tuple[str, ...] = ()

    def units_for(self, role: str) -> dict[str, float]:
        """The units that this series could have in a role. A volume is a flow only as a total."""
        factors = FACTORS[ROLES[role].unit]
        if ROLES[role].unit == "cfs" and not self.is_total and self.stamp != "day":
            return {unit: factor for unit, factor in factors.items() if unit not in VOLUMES_AF}
        return factors


@dataclass(frozen=True, eq=False)
class DailySeries:
    """One series at one value a day, in a record's unit.

    `rows` holds `value` and `mark`, a code of quality. `method` says how they were derived.
    """

    rows: pd.DataFrame
    method: tuple[str, ...] = ()

    def notes(self, role: str) -> list[str]:
        notes = list(self.method)
        for mark, meaning in _MARK_NOTES.items():
            if len(days := self.rows.index[self.rows["mark"] == mark]):
                notes.append(f"{counted(len(days), 'day')} {meaning} (first {days[0].date()}).")
        return [f"{ROLES[role].label}: {note}" for note in notes]


def normalize_unit(unit: str) -> str:
    name = unit.strip().lower()
    return _UNIT_NAMES.get(name, name)


def to_daily(series: AgencySeries, role: str, reading: ReadContext) -> DailySeries:
    """Return the series at one value a day, converted to the unit of its role."""
    unit = reading.options.units.get(role) or normalize_unit(series.unit)
    record_unit = ROLES[role].unit
    if unit not in (factors := series.units_for(role)):
        raise reading.error(
            f"{quote(series.id)} is in {quote(series.unit)}, which cannot be read as "
            f"{ROLES[role].label.lower()}. Choose a series in one of {', '.join(factors)}."
        )
    rows, method = _without_repeats(series, reading), list(series.notes)
    if series.stamp != "day":
        rows, how = _by_day(series, rows, role, reading)
        method.append(how)
    if unit != record_unit:
        target = unit_label(record_unit, record_unit)
        method.append(f"converted from {unit_label(unit, record_unit)} to {target}.")
    return DailySeries(rows.assign(value=rows["value"] * factors[unit]), tuple(method))


def _without_repeats(series: AgencySeries, reading: ReadContext) -> pd.DataFrame:
    if not series.rows.index.has_duplicates:
        return series.rows.sort_index()
    groups = series.rows.groupby(level=0)
    answer = reading.options.duplicates
    rows = groups.first() if answer == "first" else groups.last()
    conflicting = groups["value"].max() > groups["value"].min()
    # A clock with no zone repeats an hour each autumn, which is no dispute.
    if series.stamp != "day" and rows.index.tz is None:
        conflicting &= rows.index.hour != 1
    if conflicting.any():
        dates, first = (
            counted(conflicting.sum(), "repeated date"),
            rows.index[conflicting][0].date(),
        )
        found = f"{quote(series.id)} has different values for {dates}, from {first}"
        if answer is not None:
            outcome = "left as gaps" if answer == "gap" else f"the {answer} value was kept"
            reading.notes.append(f"{found}: {outcome}.")
        elif all(question.key != "duplicates" for question in reading.questions):
            choices = {"first": "Keep the first", "last": "Keep the last", "gap": "Leave a gap"}
            reading.ask("duplicates", f"{found}. Which value stands?", choices)
    return rows.assign(value=rows["value"].mask(conflicting)) if answer == "gap" else rows


def _by_day(
    series: AgencySeries, rows: pd.DataFrame, role: str, reading: ReadContext
) -> tuple[pd.DataFrame, str]:
    """Return one row a day, and a sentence that says how it was derived."""
    times = rows.index
    step = series.step or (times.diff().median() if len(times) > 1 else DAY)
    if step >= 7 * DAY or series.duration > DAY:
        raise reading.error(
            f"{quote(series.id)} has less than one value a day. Choose a daily or hourly series."
        )
    is_period = series.stamp != "instant"
    ends = times + series.duration if series.stamp == "start" else times
    if step > 20 * HOUR:
        if is_period and series.duration < DAY and series.is_total:
            raise reading.error(f"{quote(series.id)} totals only part of each day. Choose another.")
        ends = _in_standard_time(ends)
        off_midnight = np.zeros(len(rows))
        if is_period:
            days = _day_of(ends - series.duration / 2)
            how = "each value is dated by the day that holds most of its period."
        elif role in _LEVEL_ROLES:
            days, how = _day_of(ends - DAY / 2), "each reading closes the day that ends nearest it."
            off_midnight = np.abs((ends.tz_localize(None) - days - DAY) / HOUR)
        else:
            days, how = _day_closed_by(ends), "one reading stands for each day."
        # A ~1Day series may hold extra readings. A day takes the last of its best ones, whole.
        order = np.lexsort((-off_midnight, rows["value"].notna(), days))
        rows = rows.set_axis(days).iloc[order]
        return rows[~rows.index.duplicated(keep="last")], how
    if role in _LEVEL_ROLES or (is_period and series.duration == DAY):
        how = "each day takes its last reading; midnight closes the day before."
        return _closing_values(rows.set_axis(ends), step), how
    middles = ends - series.duration / 2 if is_period else ends
    if series.is_total and series.duration != step:
        raise reading.error(f"the totals of {quote(series.id)} do not add to days. Choose another.")
    how = f"readings were {'summed' if series.is_total else 'averaged'} over each day."
    return _daily_means_or_totals(rows.set_axis(middles), step, series.is_total), how


def _in_standard_time(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Stamps at a fixed hour of UTC, in standard time: daylight saving must not move their day."""
    if times.tz is None or times.empty or len(set(times.tz_convert("UTC").time)) > 1:
        return times
    return times.tz_convert(None) + (times[0].utcoffset() - (times[0].dst() or timedelta()))


def _day_of(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return times.tz_localize(None).normalize()


def _day_closed_by(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return _day_of(times - pd.Timedelta(seconds=1))


def _closing_values(rows: pd.DataFrame, step: pd.Timedelta) -> pd.DataFrame:
    days = _day_closed_by(rows.index)
    rows = rows.assign(early=days + DAY - rows.index.tz_localize(None)).set_axis(days)
    last = rows.dropna(subset="value").groupby(level=0).last()
    too_early = last["early"] > max(_CLOSING_HOURS, step)
    mark = last["mark"].mask((last["early"] > 0 * HOUR) & (last["mark"] == 0), EARLY)
    daily = pd.DataFrame(
        {"value": last["value"].mask(too_early), "mark": mark.mask(too_early, SPARSE)}
    )
    return _with_empty_days(daily, rows["mark"])


def _daily_means_or_totals(rows: pd.DataFrame, step: pd.Timedelta, is_total: bool) -> pd.DataFrame:
    # A reading stands for the time since the one before, so a burst of them counts no extra.
    hours = np.fmin(rows.index.diff() / HOUR, step / HOUR).to_numpy()
    zone = rows.index.tz
    rows = rows.assign(hours=hours, weighted=rows["value"] * hours)
    rows = rows.set_axis(_day_closed_by(rows.index))
    groups = rows.dropna(subset="value").groupby(level=0)
    sums, mark = groups.sum(), groups["mark"].max()
    starts, ends = (
        days.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
        for days in (sums.index, sums.index + DAY)
    )
    # Readings several hours apart cannot match a day of 23 or 25 hours.
    coverage = sums["hours"] / ((ends - starts) / HOUR if step <= HOUR else 24)
    whole = coverage > 0.999
    enough = whole if is_total else coverage >= _MIN_COVERAGE
    value = sums["value"] if is_total else sums["weighted"] / sums["hours"]
    mark = mark.where(whole, PARTIAL).where(enough, SPARSE)
    daily = pd.DataFrame({"value": value.where(enough), "mark": mark})
    return _with_empty_days(daily, rows["mark"])


def _with_empty_days(daily: pd.DataFrame, marks: pd.Series) -> pd.DataFrame:
    """Return the table with its days of no value put back, each with the mark that says why."""
    reasons = marks.groupby(level=0).max()
    daily = daily.reindex(reasons.index)
    return daily.assign(mark=daily["mark"].fillna(reasons).astype(int))
