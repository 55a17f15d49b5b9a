"""Makes a plan's requests, and turns to a series' rivals when it holds too little."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import TypeVar

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.agencies.cache import CachedSource, DateRange, StationCache, covering_ranges
from reservoirs.records.agencies.plan import RequestSource, SeriesUnavailable
from reservoirs.records.agencies.series import DailySeries
from reservoirs.records.agencies.service import DownloadStopped
from reservoirs.text import counted

_REQUESTS_AT_ONCE = 3

Result = TypeVar("Result")
Reply = dict[str, DailySeries] | None


@dataclass
class Fetched:
    """What one source gave. `days` counts the period's days with a value, new or cached."""

    source: RequestSource
    replies: list[tuple[DateRange, Reply]] = field(default_factory=list)
    refusal: str = ""
    days: int = 0
    second_failure: str = ""  # why the days that earlier replies lacked could not be asked for

    @property
    def shortfall(self) -> str:
        """A sentence on why this series does not serve."""
        name = self.source.key.partition("=")[2]
        amount = f"only {counted(self.days, 'day')}" if self.days else "no values"
        return self.refusal or f"{name} has {amount} in this period."


@dataclass(frozen=True)
class Fetcher:
    """Asks for the days of a period that the cache lacks, or with `refresh` for all of them."""

    cache: StationCache
    period: DateRange
    refresh: bool
    stop: Event

    def best_of(
        self, sources: Sequence[RequestSource], on_progress: Callable[[float], None] | None
    ) -> tuple[list[Fetched], list[str]]:
        """Return each source's replies, or a rival's with over twice the days, and notes on why."""
        results, notes = [], []
        for best in self._fetch(sources, on_progress):
            tried = [best]
            for rival in best.source.rivals:
                # The catalog's dates can be out of date, so they never rule out a last resort.
                if not best.days or rival.listed_days > 2 * best.days:
                    tried += self._fetch([rival])
                    if tried[-1].days > 2 * best.days:
                        best = tried[-1]
            passed_over = tried[: tried.index(best)] if best.days else tried
            notes += [each.shortfall for each in passed_over if best.days or each.refusal]
            if best.days and best.refusal:
                notes.append(best.refusal)
            if best.second_failure:
                notes.append(f"What earlier replies lacked is still missing: {best.second_failure}")
            results.append(best)
        return results, notes

    def _fetch(
        self, sources: Sequence[RequestSource], on_progress: Callable[[float], None] | None = None
    ) -> list[Fetched]:
        results = [Fetched(source) for source in sources]
        jobs = []
        for result in results:
            cached = self.cache.cached_sources.setdefault(result.source.key, CachedSource())
            known = CachedSource() if self.refresh else cached
            windows = known.missing_ranges(*self.period, result.source.max_days)
            jobs += [(result, window) for window in _rationed(result.source, windows)]
        replies = run_in_threads([partial(_ask, *job) for job in jobs], self.stop, on_progress)
        for (result, window), reply in zip(jobs, replies, strict=True):
            result.replies.append((window, reply))
        for result in results:
            if not self.refresh:
                self._fill_lacking(result)
            days = self.cache.cached_sources[result.source.key].days_with_values(*self.period)
            for (first, last), reply in result.replies:
                for daily in (reply or {}).values():
                    values = daily.rows["value"].loc[str(first) : str(last)]
                    days = days.union(pd.DatetimeIndex(values.dropna().index))
            result.days = len(days)
        return results

    def _fill_lacking(self, result: Fetched) -> None:
        """Ask again for what earlier replies lacked, and add what comes to the cache in memory."""
        source = result.source
        cached = self.cache.cached_sources[source.key]
        jobs = [
            (role, part, window)
            for role, part in (source.by_role or dict.fromkeys(cached.daily_series, source)).items()
            for window in _rationed(
                part, covering_ranges(cached.lacking_days(role, *self.period), part.max_days)
            )
        ]
        tasks = [partial(_ask_again, result, part, window) for _, part, window in jobs]
        replies = run_in_threads(tasks, self.stop)
        for (role, _, (first, last)), reply in zip(jobs, replies, strict=True):
            if reply and role in reply:
                rows = reply[role].rows.loc[str(first) : str(last)]
                if rows["value"].notna().any():
                    cached.add(role, DailySeries(rows, reply[role].method))


def _rationed(source: RequestSource, windows: list[DateRange]) -> list[DateRange]:
    return [(windows[0][0], windows[-1][1])] if source.has_quota and windows else windows


def _ask_again(result: Fetched, source: RequestSource, window: DateRange) -> Reply:
    """A failure here only ends the asking, since the cache holds all the rest of these days."""
    try:
        return None if result.second_failure else source.fetch(window)
    except SeriesUnavailable:
        return None
    except InputError as error:
        result.second_failure = str(error)
        return None


def _ask(result: Fetched, window: DateRange) -> Reply:
    try:
        return result.source.fetch(window)
    except SeriesUnavailable as error:
        result.refusal = str(error)
        return {}


def run_in_threads(
    tasks: Sequence[Callable[[], Result]],
    stop: Event,
    on_progress: Callable[[float], None] | None = None,
) -> list[Result]:
    """Run the tasks a few at a time, and return their results in order.

    The threads are daemons, so that a stop or Ctrl-C never waits for a silent server.
    """
    report = on_progress or (lambda _: None)
    waiting = iter(list(enumerate(tasks)))
    finished: SimpleQueue[tuple[int, Result | Exception]] = SimpleQueue()

    def work() -> None:
        for number, task in waiting:
            try:
                finished.put((number, task()))
            except Exception as error:
                finished.put((number, error))
                return

    for _ in range(0 if stop.is_set() else _REQUESTS_AT_ONCE):
        Thread(target=work, daemon=True).start()
    results: dict[int, Result] = {}
    while len(results) < len(tasks) and not stop.is_set():
        with suppress(Empty):
            number, result = finished.get(timeout=0.1)
            if isinstance(result, Exception):
                raise result
            results[number] = result
            report(len(results) / (len(tasks) + 1))
    if stop.is_set():
        raise DownloadStopped
    report(1.0)
    return [results[number] for number in range(len(tasks))]
