"""The location levels of the CWMS Data API: reading them, and their value on each day."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from reservoirs.records.agencies.cwms_format import local_zone
from reservoirs.records.agencies.cwms_ids import SeriesId, lake_of
from reservoirs.records.agencies.series import DAY, normalize_unit
from reservoirs.records.units import FACTORS

_UNITS = {"storage": "af", "elevation": "ft"}
_MAX_POINTS = 10_000
_MAX_VALUE = 1e9  # the database's own code for a gap is -3.4e38
_MAX_MONTHS = 1200
_MAX_MINUTES = _MAX_MONTHS * 44_640
_MINUTE = np.timedelta64(1, "m")
_MAX_TURNS_SHOWN = 8


@dataclass(frozen=True)
class Season:
    """Points that repeat every so many months, or else minutes, from an origin in UTC."""

    origin: np.datetime64
    months: int
    minutes: int
    points: tuple[tuple[int, int, float], ...]  # months and minutes into the cycle, and the value
    is_linear: bool

    def before(self, times: np.ndarray) -> np.ndarray:
        """The value just before each of these rising times, so a step belongs to the next day."""
        if self.months:
            ends = times[[0, -1]].astype("datetime64[M]") - self.origin.astype("datetime64[M]")
            first, last = ends.astype(int) // self.months
            stamps, values = self.cycles(np.arange(first - 2, last + 3))
        else:
            length = self.minutes * _MINUTE
            times = self.origin + (times - self.origin) % length
            stamps, values = self.cycles(np.arange(-2, 3))
        after = np.searchsorted(stamps, times).clip(1, len(stamps) - 1)
        start = values[after - 1]
        if not self.is_linear:
            return np.asarray(start)
        span = np.maximum(stamps[after] - stamps[after - 1], _MINUTE)
        share = ((times - stamps[after - 1]) / span).clip(0, 1)
        return np.asarray(start + share * (values[after] - start))

    def cycles(self, numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The times and values of these cycles' points, in order. Cycle 0 starts at the origin."""
        months, minutes, values = map(np.array, zip(*self.points, strict=True))
        month = self.origin.astype("datetime64[M]")
        starts = (month + numbers[:, None] * self.months + months).astype("datetime64[m]")
        offsets = (numbers[:, None] * self.minutes + minutes) * _MINUTE
        stamps = (starts + (self.origin - month) + offsets).ravel()
        order = np.argsort(stamps, kind="stable")
        return stamps[order], np.tile(values, len(numbers))[order]


@dataclass(frozen=True)
class Version:
    """A level from one date on. It has no `value` if only the service can work that out."""

    start: np.datetime64
    expiry: np.datetime64 | None
    value: float | Season | None


@dataclass(frozen=True, eq=False)
class Level:
    """A lake's storage in af or elevation in ft under one name, with its versions in order.

    `served` holds the days that the service worked out, for the versions without a value.
    """

    id: str
    office: str
    unit: str
    versions: tuple[Version, ...]
    served: pd.Series | None = None

    @property
    def name(self) -> str:
        return self.id.rpartition(".")[2]

    @property
    def station(self) -> str:
        return f"{self.office}/{lake_of(self.id.partition('.')[0])}"

    @property
    def needs_service(self) -> bool:
        return any(version.value is None for version in self.versions)

    @property
    def current(self) -> Version:
        """The newest version that has begun, else the first."""
        begun = [each for each in self.versions if each.start <= np.datetime64("now")]
        return begun[-1] if begun else self.versions[0]

    def daily(self, days: pd.DatetimeIndex) -> pd.Series:
        """The value as each day closes, by the version then in force. NaN where none is."""
        closes, values = self._closes(days), np.full(len(days), np.nan)
        for version in self.versions:
            has_begun = closes > version.start
            values[has_begun] = self.of_version(version, days)[has_begun]
            if version.expiry is not None:
                values[has_begun & (closes > version.expiry)] = np.nan
        return pd.Series(values, days)

    def of_version(self, version: Version, days: pd.DatetimeIndex) -> np.ndarray:
        """One version's value as each day closes, whether or not it is then in force."""
        if isinstance(version.value, Season):
            return version.value.before(self._closes(days))
        if version.value is None and self.served is not None:
            return np.asarray(self.served.reindex(days), float)
        return np.full(len(days), np.nan if version.value is None else version.value)

    def summary(self) -> str:
        """The current version's value, or the turns of its year, in words."""
        value = self.current.value
        if not isinstance(value, Season):
            return "a series of its own" if value is None else self._amount(value)
        stamps, values = value.cycles(np.array([0]))
        values = values.round(6)
        turns = (values != np.roll(values, 1)) | (values != np.roll(values, -1))
        if value.months != 12 or not 0 < turns.sum() <= _MAX_TURNS_SHOWN:
            return " to ".join(dict.fromkeys(map(self._amount, (values.min(), values.max()))))
        days = pd.DatetimeIndex(stamps[turns]) + self.utc_offset
        points = zip(values[turns], days, strict=True)
        return ", ".join(f"{self._amount(each)} on {day.day} {day:%B}" for each, day in points)

    def _amount(self, value: float) -> str:
        digits = f"{value:,.0f}" if self.unit == "af" else f"{value:,.2f}".removesuffix(".00")
        return f"{digits} {self.unit}"

    @property
    def utc_offset(self) -> pd.Timedelta:
        """Of the office's standard time, since a level's points ignore daylight saving."""
        zone, _ = local_zone([], self.office)
        return pd.Timedelta(pd.Timestamp("2020-01-01", tz=zone).utcoffset())

    def _closes(self, days: pd.DatetimeIndex) -> np.ndarray:
        return np.asarray((days + DAY - self.utc_offset).to_numpy("datetime64[m]"))


def read_levels(rows: Iterable[object]) -> tuple[list[Level], list[str]]:
    """The lakes' storages and elevations among a reply's rows, and the ids of unreadable ones.

    A level with one unreadable version is left out whole, since an older one would pass for it.
    """
    found: dict[tuple[str, str, str], dict[np.datetime64, Version]] = {}
    unreadable = []
    for row in rows:
        if not isinstance(row, dict) or not (unit := _unit_of(row)):
            continue
        key = (row["location-level-id"], str(row.get("office-id", "")).strip().upper(), unit)
        try:
            version = _version(row, FACTORS[unit][normalize_unit(row["level-units-id"])])
            found.setdefault(key, {})[version.start] = version
        except (KeyError, ValueError, TypeError, AttributeError, OverflowError):
            unreadable.append(key[0])
    levels = [
        Level(*key, tuple(versions[start] for start in sorted(versions)))
        for key, versions in found.items()
        if key[0] not in unreadable
    ]
    return levels, list(dict.fromkeys(unreadable))


def _unit_of(row: Mapping[str, Any]) -> str | None:
    """The unit that a row's level has in a record, if it is a lake's storage or elevation."""
    with suppress(KeyError, ValueError, AttributeError):
        location, parameter, kind, duration, name = row["location-level-id"].split(".")
        if (location + name).isprintable() and len(row["location-level-id"]) <= 200:
            return _UNITS.get(SeriesId(location, parameter, kind, "0", duration, "").role or "")
    return None


def _version(row: Mapping[str, Any], factor: float) -> Version:
    value: float | Season | None = None
    if points := row.get("seasonal-values"):
        months = _count(row, "interval-months", _MAX_MONTHS)
        minutes = 0 if months else _count(row, "interval-minutes", _MAX_MINUTES)
        if not (months or minutes) or len(points) > _MAX_POINTS:
            raise ValueError("no usable cycle")
        read = tuple(
            (
                _count(point, "offset-months", _MAX_MONTHS),
                _count(point, "offset-minutes", _MAX_MINUTES),
                _number(point["value"], factor),
            )
            for point in points
        )
        is_linear = str(row.get("interpolate-string", "T")).upper().startswith("T")
        value = Season(_time(row["interval-origin"]), months, minutes, read, is_linear)
    elif row.get("constant-value") is not None:
        value = _number(row["constant-value"], factor)
    expiry = _time(row["expiration-date"]) if row.get("expiration-date") else None
    return Version(_time(row["level-date"]), expiry, value)


def _count(row: Mapping[str, Any], key: str, most: int) -> int:
    if not 0 <= (count := int(row.get(key) or 0)) <= most:
        raise ValueError(key)
    return count


def _number(given: Any, factor: float) -> float:
    if isinstance(given, bool) or not abs(value := float(given) * factor) < _MAX_VALUE:
        raise ValueError("no value")
    return round(value, 6)  # the service's own conversions give 915 as 914.9999999999999


def _time(given: str | int) -> np.datetime64:
    """In UTC, from ISO text, which may end in a zone's name, or from milliseconds since 1970."""
    if isinstance(given, int):
        return np.datetime64(pd.Timestamp(given, unit="ms").to_datetime64(), "m")
    stamp = pd.to_datetime(given.partition("[")[0], utc=True, format="ISO8601")
    if pd.isna(stamp):
        raise ValueError("no time")
    return np.datetime64(stamp.tz_convert(None).to_datetime64(), "m")
