"""A river system under other inflow: a stress test's, or each historical year's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypedDict

import numpy as np
import pandas as pd

from algorithms.problem import Floats, Integers
from reservoirs.models.scenarios.outlook import Traces
from reservoirs.models.scenarios.stress import Outcome, Parts, Stress, delivery, failed, usual_on
from reservoirs.models.scenarios.synthetic import month_starts
from reservoirs.models.system.description import Junction
from reservoirs.models.system.simulation import SystemRun, simulate, with_start
from reservoirs.models.system.system import System
from reservoirs.models.water.supply_scores import TOLERANCE_CFS
from reservoirs.records import AF_PER_CFS_DAY

Storages = dict[str, float]  # by lake, in acre-feet


def dated_inflows(system: System) -> dict[str, Floats]:
    """By node, the inflows that come from a record or a table."""
    nodes = system.description.nodes
    return {n.name: system.flow_cfs(n.inflow) for n in nodes if isinstance(n.inflow, str)}


def with_inflows(system: System, inflows_cfs: dict[str, Floats]) -> System:
    """These nodes get other inflow. A claim that names the same column asks what it did."""
    description, keys = system.description, {name: f"inflow\0{name}" for name in inflows_cfs}

    def fed(nodes: Sequence[Junction]) -> tuple[Junction, ...]:
        return tuple(n.model_copy(update={"inflow": keys.get(n.name, n.inflow)}) for n in nodes)

    tables = {"reservoir": fed(description.reservoir), "junction": fed(description.junction)}
    series = system.series | {keys[name]: values for name, values in inflows_cfs.items()}
    return replace(system, description=description.model_copy(update=tables), series=series)


def system_ahead(history: System, source: pd.DatetimeIndex, dates: pd.DatetimeIndex) -> System:
    """These `dates`, with every series as the `source` days of history had it."""
    rows = history.dates.get_indexer(source)
    series = {name: values[rows] for name, values in history.series.items()}
    return replace(history, dates=dates, series=series)


class Totals:
    """A run's days as arrays, with a row for each claim or lake in the description's order."""

    def __init__(self, run: SystemRun) -> None:
        system, claims = run.system, run.system.description.claims
        self.run, shape = run, (-1, len(system.dates))
        self.asked_cfs = np.reshape([system.asked_cfs(claim) for claim in claims], shape)
        delivered_cfs = np.reshape([run.delivered_cfs[claim.name] for claim in claims], shape)
        self.is_short = self.asked_cfs - delivered_cfs > TOLERANCE_CFS
        self.met_cfs = np.where(self.is_short, delivered_cfs, self.asked_cfs)
        self.storage_af = np.reshape(list(run.storage_af.values()), shape)
        self.release_cfs = np.reshape([run.outflow_cfs[name] for name in run.storage_af], shape)

    @property
    def inflow_cfs(self) -> Floats:
        system = self.run.system
        local_cfs = [system.flow_cfs(node.inflow) for node in system.description.nodes]
        return np.sum(local_cfs, axis=0) * system.inflow_scale

    @property
    def shortage_af(self) -> Floats:
        return (self.asked_cfs - self.met_cfs).sum(axis=1) * AF_PER_CFS_DAY

    @property
    def days_below_least(self) -> int:
        """The days on which any lake misses its least release."""
        system, is_below = self.run.system, np.zeros(len(self.run.stage), bool)
        for name, lake in system.lakes.items():
            if least := lake.plant.least_release_by_season:
                is_below |= self.run.outflow_cfs[name] < system.flow_cfs(least) - TOLERANCE_CFS
        return int(is_below.sum())

    def in_stage(self) -> Integers:
        """A row for each stage: 1 on the days in it or in a later one."""
        numbers = np.arange(1, len(self.run.system.description.stage) + 1)
        return (self.run.stage >= numbers[:, None]).astype(np.int64)

    def is_at(self, pool: str) -> Integers:
        """A row for each lake: 1 on the days that end with it "full" or "empty"."""
        lakes = [self.run.system.lakes[name] for name in self.run.storage_af]
        if pool == "full":
            gap_af = np.array([lake.full_pool_af for lake in lakes])[:, None] - self.storage_af
        else:
            gap_af = self.storage_af - np.array([lake.dead_pool_af for lake in lakes])[:, None]
        return (gap_af <= TOLERANCE_CFS).astype(np.int64)

    def daily(self) -> pd.DataFrame:
        """The system's totals under the columns of one lake, and then each part's own."""
        totals = {
            "inflow_cfs": self.inflow_cfs,
            "storage_af": self.storage_af.sum(axis=0),
            "demand_cfs": self.asked_cfs.sum(axis=0),
            "delivered_cfs": self.met_cfs.sum(axis=0),
        }
        parts = self.run.to_frame()
        return pd.DataFrame(totals, parts.index).join(parts)


@dataclass(frozen=True, eq=False)
class SystemStressTest(Stress[Storages]):
    """A system over whole water years. Its demand is what all its claims ask."""

    system: System
    usable: Integers
    least_delivery: float  # below which a claim's own year fails

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.system.dates

    @property
    def inflow_cfs(self) -> Floats:
        return np.array(list(dated_inflows(self.system).values()))

    @property
    def demand_cfs(self) -> Floats:
        asks = map(self.system.asked_cfs, self.system.description.claims)
        return sum(asks, np.zeros(len(self.dates)))

    def cell_daily(self, start: Storages, percent: int, shift: int) -> pd.DataFrame:
        return Totals(simulate(self._changed(start, percent, shift))).daily()

    def _cell_runner(self, start: Storages, percent: int) -> Callable[[int], Outcome]:
        starts = month_starts(self.dates)[::12]
        return lambda shift: self._outcome(self._changed(start, percent, shift), starts)

    def _record_runner(
        self, start: Storages, dates: pd.DatetimeIndex
    ) -> Callable[[Floats], Outcome]:
        fed, starts = self._feeder(start, dates), month_starts(dates)[::12]
        return lambda inflow_cfs: self._outcome(fed(inflow_cfs), starts)

    def _record_daily(
        self, start: Storages, dates: pd.DatetimeIndex, inflow_cfs: Floats
    ) -> pd.DataFrame:
        return Totals(simulate(self._feeder(start, dates)(inflow_cfs))).daily()

    def _changed(self, start: Storages, percent: int, shift: int) -> System:
        system = with_start(self.system, start)
        inflows_cfs = {
            node.name: np.roll(system.flow_cfs(node.inflow), -shift) * (percent / 100)
            for node in system.description.nodes
            if node.inflow
        }
        return with_inflows(system, inflows_cfs)

    def _feeder(self, start: Storages, dates: pd.DatetimeIndex) -> Callable[[Floats], System]:
        """Gives the system on synthetic dates, with a row of inflow for each dated node."""
        series = usual_on(self.system.series, self.dates, dates)
        system = replace(with_start(self.system, start), dates=dates, series=series)
        names = list(dated_inflows(system))
        return lambda inflow_cfs: with_inflows(system, dict(zip(names, inflow_cfs, strict=True)))

    def _outcome(self, system: System, starts: Integers) -> Outcome:
        days = Totals(simulate(system))
        claims = zip(days.met_cfs, days.asked_cfs, strict=True)
        yearly = np.reshape([delivery(*claim, starts) for claim in claims], (-1, len(starts)))
        parts: Parts = {
            "failed_years": failed(yearly, self.least_delivery),
            "shortage_af": days.shortage_af,
            "asked_af": days.asked_cfs.sum(axis=1) * AF_PER_CFS_DAY,
            "lowest_storage_af": days.storage_af.min(axis=1),
            "years_empty": np.maximum.reduceat(days.is_at("empty"), starts, axis=1).sum(axis=1),
            "stage_years": np.maximum.reduceat(days.in_stage(), starts, axis=1).sum(axis=1),
        }
        return Outcome(
            days.met_cfs.sum(axis=0),
            days.asked_cfs.sum(axis=0),
            float(days.storage_af.sum(axis=0).min()),
            float(days.release_cfs.max(initial=0)),
            days.days_below_least,
            parts,
        )


class _PartTraces(TypedDict):
    """A row for each historical year, and a column for each claim, lake or stage."""

    claim_days_short: Integers
    claim_shortage_af: Floats
    claim_asked_af: Floats
    lake_storage_af: Floats  # with a third axis for the days
    lake_days_spilling: Integers
    lake_days_empty: Integers
    stage_days: Integers  # in it or in a later one


class SystemTraces(Traces, _PartTraces):
    """Storage is combined. A day is short if any claim is, and spills if any lake ends full."""


def run_system_traces(years: Sequence[System]) -> SystemTraces:
    runs = [Totals(simulate(system)) for system in years]

    def each(value: Callable[[Totals], object]) -> np.ndarray:
        return np.array([value(days) for days in runs])

    return SystemTraces(
        storage_af=each(lambda d: d.storage_af.sum(axis=0)),
        mean_inflow_cfs=each(lambda d: d.inflow_cfs.mean()),
        delivery=each(lambda d: delivery(d.met_cfs.sum(axis=0), d.asked_cfs.sum(axis=0))[0]),
        days_short=each(lambda d: d.is_short.any(axis=0).sum()),
        days_spilling=each(lambda d: d.is_at("full").any(axis=0).sum()),
        days_below_least=each(lambda d: d.days_below_least),
        claim_days_short=each(lambda d: d.is_short.sum(axis=1)),
        claim_shortage_af=each(lambda d: d.shortage_af),
        claim_asked_af=each(lambda d: d.asked_cfs.sum(axis=1) * AF_PER_CFS_DAY),
        lake_storage_af=each(lambda d: d.storage_af),
        lake_days_spilling=each(lambda d: d.is_at("full").sum(axis=1)),
        lake_days_empty=each(lambda d: d.is_at("empty").sum(axis=1)),
        stage_days=each(lambda d: d.in_stage().sum(axis=1)),
    )
