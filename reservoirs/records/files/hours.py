"""Several rows a day to one."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reservoirs.records.files.codes import mask_missing_codes
from reservoirs.records.files.grid import Column
from reservoirs.records.files.headings import normalize_heading
from reservoirs.records.files.table import Table
from reservoirs.records.files.zones import DAY_MINUTES, local_minutes, utc_offsets
from reservoirs.records.options import ReadContext
from reservoirs.records.roles import ROLES
from reservoirs.text import counted

MIN_COVERAGE = 0.75  # of a day, for its mean to stand
_MIN_TIMES = 4  # on one day of a daily file, to be readings and not a repeated date
_TIME_HEADING = re.compile(r"(?:obs |local )?(?:time|hour|hr)(?: ending| \w{3})?")
# These match digit patterns, in which every digit is 9.
_AM_PM = r"(?P<half>[ap])\.?m"
_CLOCK = rf"(?P<hour>99?):(?P<minute>99)(?::99(?:[.,]9+)?)? ?(?:{_AM_PM})?"
_DOTTED = rf"(?P<hour>99?)[.h](?P<minute>99)(?:\.99)?(?![9.]) ?(?:{_AM_PM})?"
_WHOLE_HOUR = rf"(?P<hour>99?) ?{_AM_PM}"
_AFTER_DATE = r"\S.{4,}9[t, ]+"
_TIME_IN_DATE = (
    re.compile(rf"(?<![9:+-]){_CLOCK}", re.IGNORECASE),
    re.compile(_AFTER_DATE + _DOTTED, re.IGNORECASE),
    re.compile(_AFTER_DATE + _WHOLE_HOUR, re.IGNORECASE),
    re.compile(r"^\s*(?:9{8}|9+[-/.]9+[-/.]9+)[t ](?P<hour>99)(?P<minute>99)", re.IGNORECASE),
    re.compile(r"^\s*9999 +99? +99? +(?P<hour>99?)(?: +(?P<minute>99?))?\s*$"),
    re.compile(r"^\s*9{1,5}[.,](?P<fraction>9{1,9})9*\s*$"),
)
_TIME_ALONE = (
    re.compile(rf"^\s*(?P<days>9)(?: days?,? |\.){_CLOCK}"),
    re.compile(rf"^\s*{_CLOCK}", re.IGNORECASE),
    re.compile(rf"^\s*{_DOTTED}", re.IGNORECASE),
    re.compile(rf"^\s*{_WHOLE_HOUR}", re.IGNORECASE),
    re.compile(r"^\s*(?P<hour>99?)(?P<minute>99)? ?(?:h|hrs?)?\s*$", re.IGNORECASE),
)
_DAY_FRACTION = (re.compile(r"^\s*(?P<days>9)(?:[.,](?P<fraction>9{1,9}))?"),)
# A spreadsheet holds 24:00 as its day 1, and may write it out as that date.
_DAY_ONE = re.compile(r"\s*(?:1900-01-01|1899-12-31|0?1[-/.]0?1[-/.]1900)(?:[ T][0:]+)?\s*")


@dataclass(frozen=True)
class Timestamps:
    """Each row's time, and the day under which it was written."""

    minutes: np.ndarray  # since 1970
    days: np.ndarray  # since 1970, as written
    utc_offsets: np.ndarray | None = None  # in minutes, if the file states them


def is_time_heading(heading: str) -> bool:
    return _TIME_HEADING.fullmatch(normalize_heading(heading)) is not None


def find_timestamps(table: Table, days: np.ndarray) -> Timestamps | None:
    """Each row's time, if the table gives several times a day."""
    day_count = len(pd.unique(days.view("i8")))
    if len(days) < min(1.5 * day_count, day_count + _MIN_TIMES - 1):
        return None
    time_columns = [index for index, name in enumerate(table.names) if is_time_heading(name)]
    clock = clock_minutes(table, days, time_columns)
    minutes = days.astype("datetime64[m]").astype(np.int64) + clock
    times = pd.unique(minutes)
    most_times = np.bincount((times - times.min()) // DAY_MINUTES).max()
    if clock.max() > DAY_MINUTES or (len(times) < 1.5 * day_count and most_times < _MIN_TIMES):
        return None
    offsets = utc_offsets(table, time_columns)
    return Timestamps(minutes, days.astype("datetime64[D]").astype(np.int64), offsets)


def clock_minutes(table: Table, days: np.ndarray, time_columns: list[int]) -> np.ndarray:
    """Each row's minutes into its day: from its date, or else from a column of times."""
    clock = _minutes_of_day(table.dates, _TIME_IN_DATE)
    for index in time_columns:
        if not clock.any():
            clock = _time_column(table.column(index), days)
    return clock


def daily_from_hours(
    stamps: Timestamps, series: dict[str, np.ndarray], periods: dict[str, str], reading: ReadContext
) -> pd.DataFrame:
    """Return one row a day: rates averaged, amounts summed, and the last storage and elevation."""
    order = np.argsort(stamps.minutes, kind="stable")
    minutes, written_days = stamps.minutes[order], stamps.days[order]
    rows = pd.DataFrame(
        {
            name: mask_missing_codes(v[order], ROLES[name], reading, "row")
            for name, v in series.items()
        },
        index=minutes,
    )
    clock = minutes - written_days * DAY_MINUTES
    is_daily = _daily_rows(written_days, clock)
    whole_days, rows = rows[is_daily].set_axis(written_days[is_daily]), rows[~is_daily]
    has_hour_24 = bool((clock[~is_daily] == DAY_MINUTES).any())
    midnight = reading.options.midnight or midnight_convention(minutes[~is_daily], has_hour_24)
    zone = _choose_zone(stamps, reading)
    if zone and stamps.utc_offsets is not None:
        rows = rows.set_axis(rows.index - stamps.utc_offsets[order][~is_daily]).sort_index()
    if rows.index.has_duplicates:
        rows = _merge_repeats(rows, reading)
    if midnight == "ends":
        rows.index -= 1
    day_lengths = pd.Series(dtype=float)
    if zone:
        local, day_lengths = local_minutes(rows.index.to_numpy(), zone)
        rows = rows.set_axis(local)
    span = np.r_[rows.index[[0, -1]] // DAY_MINUTES, whole_days.index]
    days = np.arange(span.min(), span.max() + 1)
    frame = pd.DataFrame(index=days)
    for name in series:
        how = _aggregation(name, periods.get(name))
        values = rows[name].dropna()
        daily = _by_day(values, how, day_lengths)
        if how == "last" and midnight == "starts" and not reading.options.midnight:
            daily = _closed_at_midnight(daily, values, ROLES[name].label, reading)
        if len(whole_days):
            daily = whole_days[name].dropna().combine_first(daily)
        frame[name] = daily
        if values.size:
            short = int(daily.isna().sum())
            gaps = f"; {counted(short, 'day')} with too few readings became gaps" if short else ""
            wording = {"last": "last reading"}.get(how, how)
            reading.notes.append(f"{ROLES[name].label} is each day's {wording}{gaps}.")
    side = "start of its day" if midnight == "starts" else "end of the day before"
    reading.notes.append(f"The file has several rows a day. 00:00 was read as the {side}.")
    if len(whole_days):
        reading.notes.append(f"{len(whole_days):,} days have one row each, read as daily values.")
    if frame.isna().all(axis=None):
        raise reading.error("no day has enough readings for a daily value. Give whole days.")
    return frame.set_axis(pd.DatetimeIndex(days.astype("datetime64[D]")))


def daily_means(minutes: np.ndarray, values: np.ndarray) -> pd.Series:
    """Each day's mean of rows in order of time; NaN on days that they do not cover."""
    written_days, clock = np.divmod(minutes, DAY_MINUTES)
    is_daily = _daily_rows(written_days, clock)
    means = pd.Series(values[is_daily], written_days[is_daily])
    readings = pd.Series(values[~is_daily], minutes[~is_daily]).dropna().groupby(level=0).mean()
    if len(readings):
        means = means.combine_first(_by_day(readings, "mean", pd.Series(dtype=float)))
    days = np.arange(written_days[0], written_days[-1] + 1)
    dates = days.astype("datetime64[D]").astype("datetime64[us]")
    return means.reindex(days).set_axis(pd.DatetimeIndex(dates, name="date", freq="D"))


def _choose_zone(stamps: Timestamps, reading: ReadContext) -> str | None:
    """The zone whose days are to be cut, if not that of the times as written."""
    zone, offsets = reading.options.time_zone, stamps.utc_offsets
    if zone:
        source = "name no zone, so they were taken as UTC and" if offsets is None else "were"
        reading.notes.append(f"The times {source} cut into the days of {zone}.")
    elif offsets is not None and not offsets.any():
        reading.notes.append(
            "The times are in UTC, and were cut into UTC days. For local days, set time_zone, "
            "as in America/Denver."
        )
    return zone


def _daily_rows(days: np.ndarray, clock: np.ndarray) -> np.ndarray:
    """Return which rows lie in a stretch of one row a day.

    A lone row does not count: it is what an outage left of its day.
    """
    is_alone = np.bincount(days - days.min())[days - days.min()] == 1
    linked = is_alone[:-1] & is_alone[1:] & (np.diff(days) < 7)
    in_longer_run = np.r_[False, linked[:-1]] | np.r_[linked[1:], False]
    linked &= in_longer_run | (np.diff(clock) == 0)
    is_daily: np.ndarray = np.r_[linked, False] | np.r_[False, linked]
    return is_daily


def _closed_at_midnight(
    daily: pd.Series, values: pd.Series, label: str, reading: ReadContext
) -> pd.Series:
    """Return the daily levels, taking the next 00:00 for days with no evening reading."""
    days, clock = np.divmod(values.index.to_numpy(), DAY_MINUTES)
    closing = pd.Series(values.to_numpy()[clock == 0], days[clock == 0] - 1)
    evenings = days[clock >= MIN_COVERAGE * DAY_MINUTES]
    closing = closing[~closing.index.isin(evenings)]
    if 2 * len(pd.unique(evenings)) < len(daily):  # 00:00 must not stand for its own day too
        daily = daily.where(daily.index.isin(days[clock > 0]))
    else:
        closing = closing[closing.index.isin(daily.index)]
    if closing.empty:
        return daily
    reading.notes.append(
        f"{label} at 00:00 was read as the end of the day before, where that day has no "
        "evening reading."
    )
    return closing.combine_first(daily)


def _time_column(cells: Column, days: np.ndarray) -> np.ndarray:
    """The minutes of the day in a column of times, with 24:00 in any form as a whole day."""
    texts = pd.Series(list(cells))
    distinct = texts.unique()
    are_fractions = all(re.fullmatch(r"\s*(?:0(?:[.,]\d+)?|1(?:[.,]0+)?)?\s*", t) for t in distinct)
    clock = _minutes_of_day(cells, _DAY_FRACTION if are_fractions else _TIME_ALONE)
    clock[texts.isin(list(filter(_DAY_ONE.fullmatch, distinct)))] = DAY_MINUTES
    # Shown as a time of day, 24:00 is 0:00, and only its place after the evening tells.
    midnights = np.flatnonzero((clock == 0) & (texts.str.strip() != ""))
    is_rising = (len(clock) > 1 and np.median(np.diff(clock)) > 0) or days[-1] > days[0]
    follows = (midnights > 0) & (days[midnights - 1] == days[midnights])
    if is_rising and (follows & (clock[midnights - 1] >= DAY_MINUTES / 2)).all():
        clock[midnights] = DAY_MINUTES
    return clock


def _minutes_of_day(cells: Column, patterns: tuple[re.Pattern[str], ...]) -> np.ndarray:
    minutes = np.zeros(len(cells), dtype=np.int64)
    for pattern, rows in cells.rows_by_pattern.items():
        if not (match := next(filter(None, (p.search(pattern) for p in patterns)), None)):
            continue
        found = match.groupdict()
        days, hour, minute, fraction = (
            cells.integers_at(rows, range(*match.span(name)) if found.get(name) else ())
            for name in ("days", "hour", "minute", "fraction")
        )
        if half := found.get("half"):
            hour = hour % 12 + (12 if half.lower() == "p" else 0)
        scale = DAY_MINUTES / 10 ** len(found.get("fraction") or "")
        minutes[rows] = days * DAY_MINUTES + hour * 60 + minute + np.rint(fraction * scale)
    # In a column of 0, 15, 30, 45, 100 and so on, the short numbers are minutes.
    if patterns is _TIME_ALONE and any(
        re.fullmatch(r"\s*999+\s*", pattern) for pattern in cells.rows_by_pattern
    ):
        for pattern, rows in cells.rows_by_pattern.items():
            if pattern.strip() in ("9", "99"):
                minutes[rows] //= 60
    return minutes


def midnight_convention(minutes: np.ndarray, has_hour_24: bool) -> str:
    """Return whether 00:00 "starts" its day or "ends" the day before.

    A file that stops at midnight, and did not start at one, stamps the ends of periods.
    """
    first, last = minutes[[0, -1]] % DAY_MINUTES
    return "ends" if has_hour_24 or (first and not last) else "starts"


def _merge_repeats(rows: pd.DataFrame, reading: ReadContext) -> pd.DataFrame:
    by_time = rows.groupby(level=0)
    conflicting = int((by_time.max() > by_time.min()).any(axis=1).sum())
    if conflicting > max(by_time.ngroups / 100, 4):  # more than clocks going back can explain
        raise reading.error(
            f"{conflicting:,} times have several rows with different values. "
            "Give one reservoir, with one column a series."
        )
    if conflicting:
        reading.notes.append(f"Rows disagree at {counted(conflicting, 'time')}, and were averaged.")
    return by_time.mean()


def _aggregation(name: str, period: str | None) -> str:
    if ROLES[name].unit in ("af", "ft"):
        return "last"
    return "sum" if period == "row" else "mean"


def _by_day(values: pd.Series, how: str, day_lengths: pd.Series) -> pd.Series:
    """Return each day's sum, mean or last value; NaN on days that the readings do not cover."""
    minutes = values.index.to_numpy()
    step = np.median(np.diff(minutes)) if len(minutes) > 1 else DAY_MINUTES
    per_day = max(round(DAY_MINUTES / step), 1)
    by_day = values.groupby(minutes // DAY_MINUTES)
    if how == "sum":
        counts = by_day.count()
        needed = np.floor(per_day * day_lengths.reindex(counts.index, fill_value=1.0) + 1e-9)
        return by_day.sum().where(counts >= needed)
    if how == "last":
        latest = pd.Series(minutes % DAY_MINUTES).groupby(minutes // DAY_MINUTES).max()
        return by_day.last().where(latest >= min(MIN_COVERAGE * DAY_MINUTES, DAY_MINUTES - step))
    # Equal parts of the day weigh the same, however often a logger reports during a flood.
    parts = min(per_day, 24)
    means = values.groupby(minutes * parts // DAY_MINUTES).mean()
    by_day = means.groupby(means.index // parts)
    return by_day.mean().where(by_day.count() >= MIN_COVERAGE * parts)
