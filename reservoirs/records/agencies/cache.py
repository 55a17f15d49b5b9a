"""What has been downloaded for one station, kept in one file that is replaced whole."""

import gzip
import hashlib
import json
import re
import zlib
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.agencies.cwms_ids import SeriesId
from reservoirs.records.agencies.series import (
    EARLY,
    PARTIAL,
    PENDING,
    PROVISIONAL,
    REJECTED,
    SPARSE,
    DailySeries,
)
from reservoirs.writing import replace_file

DateRange = tuple[date, date]
_VERSION = 1
_PART_OF_A_DAY = (EARLY, PARTIAL, SPARSE)
_LONG_GAP_DAYS = 7  # a shorter run of stated gaps is taken for the agency's last word
_NEAR_DAYS = 90  # lacking days this near each other share a request


class _SavedSeries(TypedDict):
    days: list[int]  # since 1970
    rows: dict[str, list[float]]
    method: tuple[str, ...]


class _SavedSource(TypedDict):
    settled: list[tuple[int, int]]  # first and last date ordinals
    dailies: dict[str, _SavedSeries]


@dataclass
class CachedSource:
    """The series that one kind of request returns, and the days that need no asking again."""

    daily_series: dict[str, DailySeries] = field(default_factory=dict)
    final_days: set[int] = field(default_factory=set)  # as date ordinals

    def missing_ranges(self, first: date, last: date, max_days: int) -> list[DateRange]:
        """Return the ranges of days still to request, each of at most `max_days`."""
        runs = _consecutive_ranges(
            set(range(first.toordinal(), last.toordinal() + 1)) - self.final_days
        )
        return [
            (date.fromordinal(day), date.fromordinal(min(day + max_days - 1, end)))
            for start, end in runs
            for day in range(start, end + 1, max_days)
        ]

    def lacking_days(self, role: str, first: date, last: date) -> set[int]:
        """Return the days, as ordinals, that were asked for but that no reply gave for a role."""
        period = set(range(first.toordinal(), last.toordinal() + 1))
        if role not in self.daily_series:
            return period & self.final_days
        rows = self.daily_series[role].rows
        absent = period - _ordinals(rows)
        gaps = _ordinals(rows[rows["value"].isna() & (rows["mark"] != REJECTED)])
        long_gaps = {
            day
            for start, end in _consecutive_ranges(gaps)
            if end - start + 1 >= _LONG_GAP_DAYS
            for day in range(start, end + 1)
        }
        partial = _ordinals(rows[rows["mark"].isin(_PART_OF_A_DAY)])
        cut_off = {day for day in partial if {day - 1, day + 1} & absent}
        return (absent | long_gaps | cut_off) & period & self.final_days

    def reopen_provisional_days(self) -> None:
        """Have the next download ask again for the days that the agency has yet to approve."""
        for daily in self.daily_series.values():
            is_open = daily.rows["mark"].isin([PROVISIONAL, PENDING])
            self.final_days -= _ordinals(daily.rows[is_open])

    def add(self, role: str, new: DailySeries) -> None:
        """Merge in newly downloaded days.

        A gap replaces a value only if the agency rejected it, and part of a day never replaces
        the whole.
        """
        if old := self.daily_series.get(role):
            overrides = new.rows["value"].notna() | new.rows["mark"].isin([REJECTED, PENDING])
            is_whole = old.rows["value"].notna() & ~old.rows["mark"].isin(_PART_OF_A_DAY)
            was_whole = new.rows.index.isin(old.rows.index[is_whole])
            overrides &= ~(new.rows["mark"].isin(_PART_OF_A_DAY) & was_whole)
            rows = pd.concat([new.rows[overrides], old.rows, new.rows[~overrides]])
            method = tuple(dict.fromkeys(old.method + new.method))
            new = DailySeries(rows[~rows.index.duplicated()].sort_index(), method)
        self.daily_series[role] = new

    def days_with_values(self, first: date = date.min, last: date = date.max) -> pd.DatetimeIndex:
        days = pd.DatetimeIndex([], dtype="datetime64[us]")
        for daily in self.daily_series.values():
            days = days.union(daily.rows["value"].dropna().index)
        return days[(days >= pd.Timestamp(first)) & (days <= pd.Timestamp(last))]


@dataclass
class SavedLevels:
    """A USACE lake's location levels, as the service sent them, and the user's choices."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    pages: dict[str, dict[str, Any]] = field(default_factory=dict)  # a level's days, by its id
    chosen: dict[str, str] = field(default_factory=dict)  # a level's name, by pool


@dataclass
class StationCache:
    """One station's downloaded series, by the key of each kind of request."""

    path: Path
    cached_sources: dict[str, CachedSource] = field(default_factory=dict)
    series: dict[str, str] = field(default_factory=dict)  # the USACE id in use for each role
    was_damaged: bool = False
    chosen: dict[str, str] = field(default_factory=dict)  # those of `series` that the user named
    superseded: list[str] = field(default_factory=list)  # keys of proposals once in use
    levels: SavedLevels = field(default_factory=SavedLevels)

    @classmethod
    def open(cls, folder: Path, agency: str, station_id: str) -> "StationCache":
        """Return the saved cache, or an empty one if its file is absent, outdated or damaged."""
        path = _path(folder, agency, station_id)
        try:
            saved = json.loads(gzip.decompress(path.read_bytes()))
            if saved["version"] != _VERSION:
                return cls(path)
            cached_sources = {name: _from_saved(cached) for name, cached in saved["feeds"].items()}
            series = dict(saved["series"])
            # An older file does not say who chose, so its series stay, unless they are forecasts.
            kept = {
                role: name
                for role, name in series.items()
                if not ((parts := SeriesId.parse(str(name))) and parts.is_forecast)
            }
            chosen, superseded = dict(saved.get("chosen", kept)), list(saved.get("superseded", []))
            levels = SavedLevels(**saved.get("levels", {}))
            return cls(path, cached_sources, kept | chosen, False, chosen, superseded, levels)
        except (FileNotFoundError, NotADirectoryError):
            return cls(path)
        except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError):
            return cls(path, was_damaged=True)

    @staticmethod
    def forget(folder: Path, agency: str, station_id: str) -> None:
        """Delete all that was downloaded and chosen for a station, if anything was."""
        try:
            with suppress(FileNotFoundError, NotADirectoryError):
                _path(folder, agency, station_id).unlink()
        except OSError as error:
            raise InputError(
                f"The earlier download could not be deleted ({error.strerror}). "
                "Check that the workspace's cache folder can be written to."
            ) from None

    def save(self) -> None:
        cached_sources = {name: _to_saved(cached) for name, cached in self.cached_sources.items()}
        text = json.dumps(
            {
                "version": _VERSION,
                "series": self.series,
                "chosen": self.chosen,
                "superseded": self.superseded,
                "levels": asdict(self.levels),
                "feeds": cached_sources,
            }
        )
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            replace_file(self.path, [gzip.compress(text.encode(), compresslevel=3)])
        except OSError as error:
            raise InputError(
                f"The download could not be saved ({error.strerror}). "
                "Free some space, or choose another workspace."
            ) from None


def covering_ranges(days: set[int], max_days: int) -> list[DateRange]:
    """Return a few ranges, each of at most `max_days`, that hold all these date ordinals."""
    ranges: list[list[int]] = []
    for day in sorted(days):
        if ranges and day - ranges[-1][0] < max_days and day - ranges[-1][1] <= _NEAR_DAYS:
            ranges[-1][1] = day
        else:
            ranges.append([day, day])
    return [(date.fromordinal(start), date.fromordinal(end)) for start, end in ranges]


def _path(folder: Path, agency: str, station_id: str) -> Path:
    key = station_id.upper()
    digest = hashlib.sha256(key.encode(errors="replace")).hexdigest()[:8]
    return folder / f"{agency}-{re.sub('[^A-Z0-9]+', '-', key)[:60]}-{digest}.json.gz"


def _ordinals(rows: pd.DataFrame) -> set[int]:
    since_1970 = rows.index.to_numpy("datetime64[D]").astype(int)
    return set((since_1970 + date(1970, 1, 1).toordinal()).tolist())


def _consecutive_ranges(days: set[int]) -> list[tuple[int, int]]:
    starts = sorted(day for day in days if day - 1 not in days)
    return list(zip(starts, sorted(day for day in days if day + 1 not in days), strict=True))


def _to_saved(cached: CachedSource) -> _SavedSource:
    daily_series: dict[str, _SavedSeries] = {
        role: {
            "days": daily.rows.index.to_numpy("datetime64[D]").astype(int).tolist(),
            "rows": {column: daily.rows[column].tolist() for column in daily.rows},
            "method": daily.method,
        }
        for role, daily in cached.daily_series.items()
    }
    return {"settled": _consecutive_ranges(cached.final_days), "dailies": daily_series}


def _from_saved(saved: _SavedSource) -> CachedSource:
    daily_series = {}
    for role, daily in saved["dailies"].items():
        days = np.array(daily["days"], "datetime64[D]").astype("datetime64[us]")
        daily_series[role] = DailySeries(pd.DataFrame(daily["rows"], days), tuple(daily["method"]))
    return CachedSource(
        daily_series, {day for start, end in saved["settled"] for day in range(start, end + 1)}
    )
