"""What a stress test, an outlook and `headrace simulate` need of any rules."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from algorithms.problem import Floats
from reservoirs.errors import InputError
from reservoirs.models.reservoir.checks import lake_warnings
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water import calendar
from reservoirs.models.water.days import Days
from reservoirs.models.water.supply_scores import TOLERANCE_CFS
from reservoirs.records import Record
from reservoirs.records.filling import GapPolicy
from reservoirs.records.findings import Findings, of_lost_years
from reservoirs.records.prepare import PreparedRecord, prepare_record
from reservoirs.records.water_years import water_years
from reservoirs.text import counted

EARLIER_DAYS = 365  # long enough for a running mean to forget its start


@dataclass(frozen=True, eq=False)
class Trace:
    """One value a day. Release includes spill, and storage is at the end of the day."""

    release_cfs: Floats
    storage_af: Floats
    spills: Floats  # above zero on a day that spills


@dataclass(frozen=True)
class Replay:
    """What `headrace simulate` asks for."""

    first: date
    last: date
    inflow_scale: float = 1.0
    start_storage_af: float | None = None
    inflow_record: Record | None = None


Simulator = Callable[[Floats, float], Trace]  # of daily inflow in cfs, and starting storage in af


class ReservoirOperator(ABC):
    """Tuned or learnt rules, with the lake that they run.

    `earlier_cfs` is the inflow of 30 days or more before the first, which only feeds running means.
    `gain_af` is what `monthly_gain_af` gave.
    """

    label: str  # the kind of rule, or the method that learnt it
    record_name: str
    synthetic: bool
    year_starts: int
    has_flood_curve: bool = True
    least_release_by_season: calendar.YearTable

    @property
    @abstractmethod
    def full_pool_af(self) -> float:
        """The storage above which the lake spills."""

    @abstractmethod
    def reservoir_on(self, prepared: PreparedRecord) -> tuple[Reservoir, Findings]:
        """The reservoir to prepare this record's days for, and what had to be assumed of it."""

    @abstractmethod
    def demand_basis(self, record: Record) -> str:
        """Where the demand comes from, in a few words."""

    def monthly_gain_af(self, prepared: PreparedRecord) -> tuple[float, ...]:
        """The record's daily gain in each month, if the rules have no losses of their own."""
        return ()

    @abstractmethod
    def simulator(
        self, days: Days, earlier_cfs: Floats, gain_af: tuple[float, ...] = ()
    ) -> Simulator:
        """A quick way to run any inflow on these days."""

    @abstractmethod
    def bare_lake(self, days: Days, gain_af: tuple[float, ...] = ()) -> tuple[Reservoir, Days]:
        """The lake and these days as an operating rule would run them, with the rules' limits."""

    @abstractmethod
    def daily(
        self, days: Days, earlier_cfs: Floats, start_af: float, gain_af: tuple[float, ...] = ()
    ) -> pd.DataFrame:
        """The run of these days in full, with the columns of a daily export."""

    def replay(self, record: Record, asked: Replay) -> tuple[pd.DataFrame, Findings]:
        """Daily inflow, release and storage through a record, and what may make them wrong."""
        prepared = prepare_record(record, GapPolicy.PAST_ONLY)
        table, lowered_af, found = self._replay(prepared, asked)
        warnings = lake_warnings(record, self.record_name, self.full_pool_af, lowered_af)
        below = table.index[self.below_least(table.index)(table["release_cfs"].to_numpy())]
        if len(below):
            when = f"on {counted(len(below), 'day')}, from {below[0].date()}"
            found += Findings(warnings=(least_release_warning(when),))
        if asked.inflow_record is None:
            used = table.index[0].date(), table.index[-1].date()
            found += lost_ends(prepared, (asked.first, asked.last), used, self.year_starts)
        return table, Findings(warnings=tuple(warnings)) + found

    @abstractmethod
    def _replay(
        self, prepared: PreparedRecord, asked: Replay
    ) -> tuple[pd.DataFrame, float | None, Findings]:
        """The days, the recorded start if it was lowered to the full pool, and findings."""

    def below_least(self, dates: pd.DatetimeIndex) -> Callable[[Floats], NDArray[np.bool_]]:
        """A test of releases on these dates: whether each is below the least release."""
        least_cfs = calendar.stepped(self.least_release_by_season)[calendar.day_index(dates)]
        return lambda release_cfs: release_cfs < least_cfs - TOLERANCE_CFS


def inflow_span(record: Record, first: date, last: date) -> tuple[date, date]:
    """The period, without the days before the record's first inflow and after its last."""
    inflow_cfs = record.frame.reindex(columns=["inflow_cfs"]).inflow_cfs.dropna()
    if inflow_cfs.loc[pd.Timestamp(first) : pd.Timestamp(last)].empty:
        raise InputError(
            f"{record.name} has no inflow from {first} to {last}. Choose a record or days that do."
        )
    return max(first, inflow_cfs.index[0].date()), min(last, inflow_cfs.index[-1].date())


def lost_ends(
    prepared: PreparedRecord, asked: tuple[date, date], used: tuple[date, date], year_starts: int
) -> Findings:
    """A warning that names the lost years which were asked for, before or after those used."""
    years = water_years(pd.DatetimeIndex([asked[0], *used, asked[1]]), year_starts)
    ends = [*range(years[0], years[1]), *range(years[2] + 1, years[3] + 1)]
    lost = np.intersect1d(ends, prepared.lost_years(year_starts)).astype(int)
    return of_lost_years(lost.tolist())


def inflow_before(prepared: PreparedRecord, first: date) -> Floats:
    """The inflow of the year before `first`. Outside the record, it is the month's mean."""
    dates = days_before(first)
    known_cfs = prepared.complete_inflow_cfs.reindex(dates)
    return np.where(known_cfs.notna(), known_cfs, monthly_inflow_cfs(prepared)[dates.month - 1])


def monthly_inflow_cfs(prepared: PreparedRecord) -> Floats:
    """The record's mean inflow in each month, from January."""
    inflow_cfs = prepared.observed["inflow_cfs"]
    means = inflow_cfs.groupby(pd.DatetimeIndex(inflow_cfs.index).month).mean()
    return np.array(means.reindex(range(1, 13)).fillna(inflow_cfs.mean()))


def days_before(first: date) -> pd.DatetimeIndex:
    return pd.date_range(end=first - timedelta(1), periods=EARLIER_DAYS)


def least_release_warning(when: str) -> str:
    return (
        f"The least release is not kept {when}, when the lake is at its dead pool or its outlets "
        "can pass no more."
    )
