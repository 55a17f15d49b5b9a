"""One system under one plan, as the results show it: its stored scores, and its days."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.models.system.scores import ClaimScores, SystemScores
from reservoirs.models.system.simulation import SystemRun, simulate
from reservoirs.models.system.system import PRICE, System
from reservoirs.models.water.supply_scores import TOLERANCE_CFS
from reservoirs.records.water_years import water_years

TUNED, WRITTEN, NO_PLAN = "Tuned plan", "As written", "No plan"


class Shortage(NamedTuple):
    cut_cfs: Floats
    failure_cfs: Floats

    @property
    def whole_cfs(self) -> Floats:
        return self.cut_cfs + self.failure_cfs


@dataclass(frozen=True, eq=False)
class Scene:
    """An alternative, or a plan in one period. `scores` are None until they are stored."""

    name: str
    system: System
    scores: SystemScores | None = None

    @cached_property
    def run(self) -> SystemRun:
        return simulate(self.system)

    @cached_property
    def years(self) -> np.ndarray:
        """Each day's water year."""
        return water_years(self.system.dates, self.system.year_starts)

    @cached_property
    def shortages(self) -> dict[str, Shortage]:
        found = {}
        for claim in self.system.description.claims:
            asked_cfs = self.system.asked_cfs(claim)
            short_cfs = _beyond_rounding(asked_cfs - self.run.delivered_cfs[claim.name])
            cut_cfs = np.minimum(asked_cfs * (1 - self.run.shares(claim.name)), short_cfs)
            found[claim.name] = Shortage(cut_cfs, _beyond_rounding(short_cfs - cut_cfs))
        return found

    @cached_property
    def storage_af(self) -> Floats:
        return self.total(list(self.run.storage_af.values()))

    @property
    def inflow_cfs(self) -> Floats:
        system = self.system
        local_cfs = [system.flow_cfs(node.inflow) for node in system.description.nodes]
        return self.total(local_cfs) * system.inflow_scale

    @property
    def to_sea_cfs(self) -> Floats:
        outlets = (node.name for node in self.system.description.nodes if not node.to)
        return self.total([self.run.outflow_cfs[name] for name in outlets])

    @cached_property
    def revenue_usd(self) -> dict[str, Floats]:
        """Of each plant that has prices. It is NaN on a day without one."""
        series = self.system.series
        return {
            name: energy_mwh * series[f"{name}.{PRICE}"]
            for name, energy_mwh in self.run.energy_mwh.items()
            if f"{name}.{PRICE}" in series
        }

    def total(self, series: Sequence[Floats]) -> Floats:
        return sum(series, np.zeros(len(self.system.dates)))

    def by_year(self, daily: Floats) -> pd.Series:
        """The sum over each water year."""
        return pd.Series(daily).groupby(self.years).sum()

    def largest(self, series: Mapping[str, Floats], most: int, noun: str) -> dict[str, Floats]:
        """At most this many of the series, in their order. The smallest are added up as one."""
        if len(series) <= most:
            return dict(series)
        kept = sorted(series, key=lambda name: -series[name].sum())[: most - 1]
        rest = [values for name, values in series.items() if name not in kept]
        others = {f"{len(rest):,} other {noun}": self.total(rest)}
        return {name: values for name, values in series.items() if name in kept} | others


def short_claims(scores: SystemScores) -> list[str]:
    """The claims that go short, with that which loses the largest share of its ask first."""
    claims = scores["claims"]
    short = (name for name, each in claims.items() if each["days_short"])
    return sorted(short, key=lambda name: claims[name]["volume_reliability"])


def failure_af_a_year(claim: ClaimScores) -> float:
    if not claim["shortage_af"]:
        return 0.0
    return claim["shortage_af_a_year"] * claim["failure_af"] / claim["shortage_af"]


def all_shortage_af_a_year(scores: SystemScores) -> float:
    return sum(each["shortage_af_a_year"] for each in scores["claims"].values())


def all_failure_af_a_year(scores: SystemScores) -> float:
    return sum(map(failure_af_a_year, scores["claims"].values()))


def staged_share(scores: SystemScores, days: int) -> float:
    """The share of the days on which some stage is in force."""
    return sum(scores["stage_days"].values()) / days


def _beyond_rounding(flow_cfs: Floats) -> Floats:
    return np.where(flow_cfs > TOLERANCE_CFS, flow_cfs, 0.0)
