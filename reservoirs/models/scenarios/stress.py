"""Rules under a drier or earlier record, and under synthetic ones."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NamedTuple, NotRequired, TypedDict, TypeVar

import numpy as np
import pandas as pd

from algorithms.problem import Floats, Integers
from reservoirs.models.scenarios.operator import ReservoirOperator, days_before
from reservoirs.models.scenarios.synthetic import (
    InflowGenerator,
    month_starts,
    monthly_means,
    total,
)
from reservoirs.models.water import calendar
from reservoirs.models.water.days import Days
from reservoirs.records.water_years import water_years

VOLUME_PERCENTS = (60, 70, 80, 90, 100, 110, 120)
DAYS_EARLIER = (0, 15, 30, 45, 60)
RUN_YEARS = (1, 2, 3, 5)
_DRY_BINS = 2_000  # from the lowest possible flow to twice the record's mean
_BATCH = 20
_ROUNDING = 1e-9

Start = TypeVar("Start")  # the storage that each run starts with
Parts = dict[str, Floats | Integers]  # figures of a system's claims, lakes or stages, to be summed


class Outcome(NamedTuple):
    """What a stress test reads of one run."""

    delivered_cfs: Floats
    demand_cfs: Floats
    lowest_storage_af: float
    peak_release_cfs: float
    days_below_least: int
    parts: Parts | None = None


class Grid(TypedDict):
    """Each array has a row for each of `DAYS_EARLIER`, and a column for each volume."""

    yearly_delivery: Floats  # the share of demand, with a third axis for the water years
    volume_reliability: Floats
    lowest_storage_af: Floats
    peak_release_cfs: Floats
    days_below_least: Integers
    parts: NotRequired[list[list[Parts]]]  # by volume, and then by timing


class Ensemble(TypedDict):
    """Sums and counts over synthetic records, whose size does not depend on their number."""

    records: int
    records_by_failed_years: Integers
    delivery_sum: float
    days_below_least: int
    monthly_sum_cfs: Floats
    monthly_sum_of_squares: Floats
    driest_counts: Integers  # a row for each of `RUN_YEARS`
    parts: Parts


def failed(yearly_delivery: Floats, least_delivery: float) -> Integers:
    """The number of years that delivered less than this share of their demand."""
    return (yearly_delivery < least_delivery - _ROUNDING).sum(axis=-1)


def driest_runs_cfs(monthly_cfs: Floats) -> Floats:
    """The lowest mean of the monthly flows over each of `RUN_YEARS`, starting in any month."""
    sums = np.append(0, monthly_cfs.ravel().cumsum())
    return np.array([(sums[12 * n :] - sums[: -12 * n]).min() / (12 * n) for n in RUN_YEARS])


class Stress(ABC, Generic[Start]):
    """Whole water years, and what is run through them. Lost years may lie between them."""

    usable: Integers  # the years that synthetic records draw from, counted from the first

    @property
    @abstractmethod
    def dates(self) -> pd.DatetimeIndex: ...

    @property
    @abstractmethod
    def inflow_cfs(self) -> Floats:
        """What synthetic records imitate. Several sites have a row each."""

    @property
    @abstractmethod
    def demand_cfs(self) -> Floats: ...

    @abstractmethod
    def cell_daily(self, start: Start, percent: int, shift: int) -> pd.DataFrame:
        """The days behind one cell of the grid."""

    @abstractmethod
    def _cell_runner(self, start: Start, percent: int) -> Callable[[int], Outcome]:
        """Runs this share of the inflow, some days earlier."""

    @abstractmethod
    def _record_runner(self, start: Start, dates: pd.DatetimeIndex) -> Callable[[Floats], Outcome]:
        """Runs a synthetic record's inflow."""

    @abstractmethod
    def _record_daily(
        self, start: Start, dates: pd.DatetimeIndex, inflow_cfs: Floats
    ) -> pd.DataFrame: ...

    @property
    def year_starts(self) -> int:
        return int(self.dates[0].month)

    @cached_property
    def years(self) -> Integers:
        return np.unique(water_years(self.dates, self.year_starts))

    @cached_property
    def monthly_cfs(self) -> Floats:
        """The mean flows of the years that synthetic records draw from."""
        return monthly_means(total(self.inflow_cfs), month_starts(self.dates))[self.usable]

    def compared_years(self, years: int) -> int:
        """The length over which driest runs are compared, since a longer record holds drier."""
        return min(years, len(self.usable))

    def grid(self, start: Start) -> Grid:
        shape, starts = (len(DAYS_EARLIER), len(VOLUME_PERCENTS)), month_starts(self.dates)[::12]
        grid = Grid(
            yearly_delivery=np.empty((*shape, len(self.years))),
            volume_reliability=np.empty(shape),
            lowest_storage_af=np.empty(shape),
            peak_release_cfs=np.empty(shape),
            days_below_least=np.empty(shape, np.int64),
        )
        for column, percent in enumerate(VOLUME_PERCENTS):
            outcomes = list(map(self._cell_runner(start, percent), DAYS_EARLIER))
            for row, found in enumerate(outcomes):
                cell, flows_cfs = (row, column), (found.delivered_cfs, found.demand_cfs)
                grid["yearly_delivery"][cell] = delivery(*flows_cfs, starts)
                grid["volume_reliability"][cell] = delivery(*flows_cfs)[0]
                grid["lowest_storage_af"][cell] = found.lowest_storage_af
                grid["peak_release_cfs"][cell] = found.peak_release_cfs
                grid["days_below_least"][cell] = found.days_below_least
            if parts := [found.parts for found in outcomes if found.parts]:
                grid.setdefault("parts", []).append(parts)
        return grid

    def synthetic_daily(
        self, start: Start, records: int, years: int, seed: int
    ) -> Iterator[pd.DataFrame]:
        """The days of each record of that `ensemble`."""
        generator = self.generator(years)
        for _, inflow_cfs in generator.records(records, seed):
            yield self._record_daily(start, generator.dates, inflow_cfs)

    def ensemble(
        self, start: Start, least_delivery: float, records: int, years: int, seed: int
    ) -> Iterator[Ensemble]:
        """The totals so far, every few records and after the last."""
        generator, (lowest_cfs, bin_cfs) = self.generator(years), self._dry_bins_cfs
        run = self._record_runner(start, generator.dates)
        totals = Ensemble(
            records=0,
            records_by_failed_years=np.zeros(years + 1, np.int64),
            delivery_sum=0.0,
            days_below_least=0,
            monthly_sum_cfs=np.zeros(12),
            monthly_sum_of_squares=np.zeros(12),
            driest_counts=np.zeros((len(RUN_YEARS), _DRY_BINS), np.int64),
            parts={},
        )
        for number, (monthly_cfs, inflow_cfs) in enumerate(generator.records(records, seed), 1):
            found = run(inflow_cfs)
            yearly = delivery(found.delivered_cfs, found.demand_cfs, generator.month_starts[::12])
            totals["records"] = number
            totals["records_by_failed_years"][failed(yearly, least_delivery)] += 1
            totals["delivery_sum"] += float(yearly.mean())
            totals["days_below_least"] += found.days_below_least
            for key, values in (found.parts or {}).items():
                totals["parts"][key] = totals["parts"].get(key, 0) + values
            totals["monthly_sum_cfs"] += monthly_cfs.sum(axis=0)
            totals["monthly_sum_of_squares"] += (monthly_cfs**2).sum(axis=0)
            driest_cfs = driest_runs_cfs(monthly_cfs[: self.compared_years(years)])
            bins = ((driest_cfs - lowest_cfs) / bin_cfs).clip(0, _DRY_BINS - 1).astype(int)
            totals["driest_counts"][np.arange(len(RUN_YEARS)), bins] += 1
            if number % _BATCH == 0 or number == records:
                yield deepcopy(totals)

    def driest_quantile_cfs(self, totals: Ensemble, share: float) -> Floats:
        """The driest runs that this share of the synthetic records reach or fall below."""
        reached = totals["driest_counts"].cumsum(axis=1) >= share * totals["records"]
        lowest_cfs, bin_cfs = self._dry_bins_cfs
        # A river that stays dry has a driest run of zero, not of half a bin.
        middles_cfs = lowest_cfs + (reached.argmax(axis=1) + 0.5) * bin_cfs
        return np.where(np.abs(middles_cfs) < bin_cfs, 0.0, middles_cfs)

    @cached_property
    def _dry_bins_cfs(self) -> tuple[float, float]:
        """Where the bins of the driest runs start, and their width."""
        lowest_cfs = 2 * float(self.monthly_cfs.min(axis=0).clip(max=0).mean())
        highest_cfs = max(2 * float(self.monthly_cfs.mean()), _ROUNDING)
        return lowest_cfs, (highest_cfs - lowest_cfs) / _DRY_BINS

    def generator(self, years: int) -> InflowGenerator:
        usable, inflow_cfs = self.years[self.usable] - self.years[0], self.inflow_cfs
        dates = pd.date_range(self.dates[0], self.dates[-1])
        with_gaps_cfs = np.full((*inflow_cfs.shape[:-1], len(dates)), np.nan)
        with_gaps_cfs[..., dates.get_indexer(self.dates)] = inflow_cfs
        return InflowGenerator(dates, with_gaps_cfs, usable, years)


@dataclass(frozen=True, eq=False)
class StressTest(Stress[float]):
    """One lake's rules under stress."""

    rules: ReservoirOperator
    days: Days
    usable: Integers
    earlier_cfs: Floats  # the inflow before the days
    monthly_inflow_cfs: Floats  # from January; it stands for the inflow before a synthetic record
    gain_af: tuple[float, ...] = ()

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.days.dates

    @property
    def inflow_cfs(self) -> Floats:
        return self.days.inflow_cfs

    @property
    def demand_cfs(self) -> Floats:
        return self.days.demand_cfs

    def cell_daily(self, start: float, percent: int, shift: int) -> pd.DataFrame:
        days = self.days.with_inflow(self._changed_cfs(percent, shift))
        return self.rules.daily(days, self.earlier_cfs * percent / 100, start, self.gain_af)

    def _cell_runner(self, start: float, percent: int) -> Callable[[int], Outcome]:
        run = self._runner(start, self.days, self.earlier_cfs * percent / 100)
        return lambda shift: run(self._changed_cfs(percent, shift))

    def _record_runner(self, start: float, dates: pd.DatetimeIndex) -> Callable[[Floats], Outcome]:
        return self._runner(start, *self._synthetic(dates))

    def _record_daily(
        self, start: float, dates: pd.DatetimeIndex, inflow_cfs: Floats
    ) -> pd.DataFrame:
        days, earlier_cfs = self._synthetic(dates)
        return self.rules.daily(days.with_inflow(inflow_cfs), earlier_cfs, start, self.gain_af)

    def _runner(self, start: float, days: Days, earlier_cfs: Floats) -> Callable[[Floats], Outcome]:
        simulate = self.rules.simulator(days, earlier_cfs, self.gain_af)
        below_least = self.rules.below_least(days.dates)

        def run(inflow_cfs: Floats) -> Outcome:
            trace = simulate(inflow_cfs, start)
            release_cfs, lowest_af = trace.release_cfs, trace.storage_af.min()
            days_below = int(below_least(release_cfs).sum())
            return Outcome(release_cfs, days.demand_cfs, lowest_af, release_cfs.max(), days_below)

        return run

    def _changed_cfs(self, percent: int, shift: int) -> Floats:
        return np.roll(self.days.inflow_cfs, -shift) * (percent / 100)

    def _synthetic(self, dates: pd.DatetimeIndex) -> tuple[Days, Floats]:
        """A synthetic record's days, and the inflow before them."""
        curves = {"demand": self.days.demand_cfs, "curve": self.days.flood_curve_af}
        usual, zeros = usual_on(curves, self.dates, dates), np.zeros(len(dates))
        days = Days(dates, zeros, usual["demand"], usual["curve"], zeros, 0.0)
        return days, self.monthly_inflow_cfs[days_before(dates[0].date()).month - 1]


def usual_on(
    series: Mapping[str, Floats], own: pd.DatetimeIndex, dates: pd.DatetimeIndex
) -> dict[str, Floats]:
    """Each series on other `dates`, as its mean for each day of the year."""
    usual = pd.DataFrame(series).groupby(calendar.day_index(own)).mean()
    usual = usual.reindex(range(calendar.YEAR_DAYS)).ffill().iloc[calendar.day_index(dates)]
    return {name: usual[name].to_numpy() for name in series}


def delivery(release_cfs: Floats, demand_cfs: Floats, starts: Integers | None = None) -> Floats:
    """The share of demand that is met from each start to the next. A surplus repays no shortage."""
    starts = np.zeros(1, np.int64) if starts is None else starts
    met = np.add.reduceat(np.minimum(release_cfs, demand_cfs), starts)
    wanted = np.add.reduceat(demand_cfs, starts)
    return np.divide(met, wanted, out=np.ones(len(starts)), where=wanted > 0)
