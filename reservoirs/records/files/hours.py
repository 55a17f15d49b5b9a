"""Several rows a day to one."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reservoirs.records.files.codes import blank_codes
from reservoirs.records.files.grid import Column
from reservoirs.records.files.headings import words_of
from reservoirs.records.files.table import Table
from reservoirs.records.options import Reading, counted
from reservoirs.records.record import ROLES
from reservoirs.records.units import VOLUMES_AF

_DAY_MINUTES = 1440
_LEAST_COVER = 0.75  # of a day, for its mean to stand
_TIME_HEADING = re.compile(r"(?:obs |local )?(?:time|hour|hr)(?: ending| \w{3})?")
# These match shapes, in which every digit is 9.
_CLOCK = r"(?P<hour>99?):(?P<minute>99)(?::99(?:[.,]9+)?)? ?(?P<half>[ap]m)?"
_IN_DATE = (
    re.compile(rf"(?<![9:+-]){_CLOCK}", re.IGNORECASE),
    re.compile(r"^\s*(?:9{8}|9+[-/.]9+[-/.]9+)[t ](?P<hour>99)(?P<minute>99)", re.IGNORECASE),
    re.compile(r"^\s*99999[.,](?P<fraction>9{1,9})"),
)
_ALONE = (
    re.compile(rf"^\s*{_CLOCK}", re.IGNORECASE),
    re.compile(r"^\s*(?P<hour>99?)(?P<minute>99)?\s*$"),
)


@dataclass(frozen=True)
class Stamps:
    minutes: np.ndarray  # since 1970
    has_hour_24: bool


def names_time(heading: str) -> bool:
    return _TIME_HEADING.fullmatch(words_of(heading)) is not None


def find_stamps(table: Table, days: np.ndarray) -> Stamps | None:
    """Each row's time, if the table gives several times a day."""
    day_count = len(pd.unique(days.view("i8")))
    if len(days) < 1.5 * day_count:
        return None
    clock = _minutes_of_day(table.dates, _IN_DATE)
    for index, name in enumerate(table.names):
        if not clock.any() and names_time(name):
            clock = _minutes_of_day(table.column(index), _ALONE)
    minutes = days.astype("datetime64[m]").astype(np.int64) + clock
    if len(pd.unique(minutes)) < 1.5 * day_count or clock.max() > _DAY_MINUTES:
        return None
    return Stamps(minutes, bool((clock == _DAY_MINUTES).any()))


def daily_from_hours(
    stamps: Stamps,
    series: dict[str, np.ndarray],
    units: dict[str, str],
    headings: dict[str, str],
    reading: Reading,
) -> pd.DataFrame:
    """Rates are averaged and amounts summed. Storage and elevation are the day's last."""
    order = np.argsort(stamps.minutes, kind="stable")
    minutes = stamps.minutes[order]
    rows = pd.DataFrame(
        {name: blank_codes(v[order], ROLES[name], reading, "row") for name, v in series.items()},
        index=minutes,
    )
    if rows.index.has_duplicates:
        rows = _merge_repeats(rows, reading)
    midnight = reading.options.midnight or _midnight(minutes, stamps.has_hour_24)
    rows.index -= int(midnight == "ends")
    days = np.arange(rows.index[0] // _DAY_MINUTES, rows.index[-1] // _DAY_MINUTES + 1)
    frame = pd.DataFrame(index=days)
    for name in series:
        how = _method(name, units[name], headings[name])
        values = rows[name].dropna()
        daily = _by_day(values, how)
        frame[name] = daily
        if values.size:
            short = int(daily.isna().sum())
            gaps = f"; {counted(short, 'day')} with too few readings became gaps" * bool(short)
            wording = {"last": "last reading"}.get(how, how)
            reading.notes.append(f"{ROLES[name].label} is each day's {wording}{gaps}.")
    side = "start of its day" if midnight == "starts" else "end of the day before"
    reading.notes.append(f"The file has several rows a day. 00:00 was read as the {side}.")
    if frame.isna().all(axis=None):
        raise reading.error("no day has enough readings for a daily value. Give whole days.")
    return frame.set_axis(pd.DatetimeIndex(days.astype("datetime64[D]")))


def _minutes_of_day(cells: Column, patterns: tuple[re.Pattern[str], ...]) -> np.ndarray:
    minutes = np.zeros(len(cells), dtype=np.int64)
    for shape, rows in cells.by_shape.items():
        if not (match := next(filter(None, (p.search(shape) for p in patterns)), None)):
            continue
        found = match.groupdict()
        hour, minute, fraction = (
            cells.integers_at(rows, range(*match.span(name)) if found.get(name) else ())
            for name in ("hour", "minute", "fraction")
        )
        if half := found.get("half"):
            hour = hour % 12 + 12 * (half.lower() == "pm")
        scale = _DAY_MINUTES / 10 ** len(found.get("fraction") or "")
        minutes[rows] = hour * 60 + minute + np.rint(fraction * scale)
    # In a column of 0, 15, 30, 45, 100 and so on, the short numbers are minutes.
    if patterns is _ALONE and any(re.fullmatch(r"\s*999+\s*", shape) for shape in cells.by_shape):
        for shape, rows in cells.by_shape.items():
            if shape.strip() in ("9", "99"):
                minutes[rows] //= 60
    return minutes


def _midnight(minutes: np.ndarray, has_hour_24: bool) -> str:
    """A file that stops at midnight, and did not start at one, stamps the ends of periods."""
    first, last = minutes[[0, -1]] % _DAY_MINUTES
    return "ends" if has_hour_24 or (first and not last) else "starts"


def _merge_repeats(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    by_time = rows.groupby(level=0)
    disputed = int((by_time.max() > by_time.min()).any(axis=1).sum())
    if disputed > max(by_time.ngroups / 100, 4):  # more than clocks going back can explain
        raise reading.error(
            f"{disputed:,} times have several rows with different values. "
            "Give one reservoir, with one column a series."
        )
    if disputed:
        reading.notes.append(f"Rows disagree at {counted(disputed, 'time')}, and were averaged.")
    return by_time.mean()


def _method(name: str, unit: str, heading: str) -> str:
    if ROLES[name].unit in ("af", "ft"):
        return "last"
    is_amount = unit in VOLUMES_AF or ROLES[name].unit == "mm"
    return "sum" if is_amount and not re.search(r"\b(d|day)\b", words_of(heading)) else "mean"


def _by_day(values: pd.Series, how: str) -> pd.Series:
    """NaN on days that the readings do not cover."""
    minutes = values.index.to_numpy()
    step = np.median(np.diff(minutes)) if len(minutes) > 1 else _DAY_MINUTES
    per_day = max(round(_DAY_MINUTES / step), 1)
    by_day = values.groupby(minutes // _DAY_MINUTES)
    if how == "sum":
        return by_day.sum().where(by_day.count() >= per_day)
    if how == "last":
        latest = pd.Series(minutes % _DAY_MINUTES).groupby(minutes // _DAY_MINUTES).max()
        return by_day.last().where(latest >= min(_LEAST_COVER * _DAY_MINUTES, _DAY_MINUTES - step))
    # Equal parts of the day weigh the same, however often a logger reports during a flood.
    parts = min(per_day, 24)
    means = values.groupby(minutes * parts // _DAY_MINUTES).mean()
    by_day = means.groupby(means.index // parts)
    return by_day.mean().where(by_day.count() >= _LEAST_COVER * parts)
