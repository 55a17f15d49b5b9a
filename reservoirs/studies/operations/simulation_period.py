"""One period of the record, ready for any rule to be run through it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, NotRequired, Self, TypedDict

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.amounts import Amount
from reservoirs.models.operations.rules import StandardRule, SupplyRule
from reservoirs.models.operations.simulation import (
    daily_frame,
    perfect_foresight,
    recorded_operation,
    score,
    simulate,
)
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water.calendar import MEAN_YEAR_DAYS
from reservoirs.models.water.days import Days, Operation
from reservoirs.models.water.supply_scores import OperationScores
from reservoirs.records.water_years import water_years
from reservoirs.studies.operations.settings import GOALS

_SCORES: dict[
    str, Literal["shortage_rms_cfs", "energy_gwh_a_year", "revenue_usd_a_year", "peak_release_cfs"]
] = {
    "shortage": "shortage_rms_cfs",
    "energy": "energy_gwh_a_year",
    "revenue": "revenue_usd_a_year",
    "peak_release": "peak_release_cfs",
}


def objective_of(scores: OperationScores, objective: str) -> float:
    """An objective's value among the scores; NaN if there is none."""
    value = scores[_SCORES[objective]]
    return np.nan if value is None else value


def objective_amount(scores: OperationScores, objective: str) -> Amount:
    return GOALS[objective].amount(objective_of(scores, objective))


class PeriodSummary(TypedDict):
    """Perfect foresight's scores and days, then the scores of the two other references."""

    scores: OperationScores
    release_cfs: Floats
    storage_af: Floats
    standard: NotRequired[OperationScores]  # releases 1 and 2 kept neither
    recorded: NotRequired[OperationScores | None]


@dataclass(frozen=True, eq=False)
class SimulationPeriod:
    """A period's days and starting storage."""

    name: str  # "unseen", "training", or "studied" where nothing is tuned and nothing kept back
    observed: pd.DataFrame  # outflow and storage, with their gaps
    reservoir: Reservoir
    days: Days
    start_af: float
    saved: Any = None  # the `standard` and `recorded` scores, where they were kept

    @property
    def label(self) -> str:
        first, last = water_years(self.days.dates[[0, -1]], self.reservoir.plant.year_starts)
        return f"{self.name} years, {first}–{last}" if last > first else f"{self.name} year, {last}"

    @property
    def years(self) -> float:
        return len(self.days) / MEAN_YEAR_DAYS

    def drier(self, percent: float) -> Self:
        """The period with this much less inflow, of which nothing was recorded."""
        return replace(
            self,
            name=f"{percent:g}% drier {self.name}",
            observed=self.observed * np.nan,
            days=self.days.drier(percent),
            saved=None,
        )

    def run(self, rule: SupplyRule) -> Operation:
        return simulate(self.reservoir, rule, self.days, self.start_af)

    def score(self, operation: Operation) -> OperationScores:
        return score(self.reservoir, operation)

    def score_rule(self, rule: SupplyRule) -> OperationScores:
        return self.score(self.run(rule))

    def daily(self, rule: SupplyRule) -> pd.DataFrame:
        """The rule's days by date, beside the record's."""
        observed = {
            "observed_release_cfs": self.observed["outflow_cfs"].clip(lower=0),
            "observed_storage_af": self.observed["storage_af"],
        }
        return daily_frame(self.reservoir, self.run(rule)).assign(
            recent_inflow_cfs=self.days.recent_inflow_cfs,
            **{name: series for name, series in observed.items() if series.notna().any()},
        )

    def summarize(self) -> PeriodSummary:
        ideal = perfect_foresight(self.reservoir, self.days, self.start_af)
        return PeriodSummary(
            scores=self.score(ideal),
            release_cfs=ideal.release_cfs,
            storage_af=ideal.storage_af,
            standard=self.standard,
            recorded=self.recorded_scores,
        )

    @property
    def limit_cfs(self) -> float:
        """The greatest release that a rule tuned on this period may make."""
        safe_cfs = self.reservoir.plant.safe_release_cfs
        return max(safe_cfs or np.inf, self.standard["peak_release_cfs"])

    @cached_property
    def standard(self) -> OperationScores:
        return self.saved["standard"] if self.saved else self.score_rule(StandardRule())

    @cached_property
    def recorded(self) -> Operation | None:
        return recorded_operation(self.observed, self.reservoir, self.days)

    @cached_property
    def recorded_scores(self) -> OperationScores | None:
        if self.saved:
            return self.saved["recorded"]
        return self.score(self.recorded) if self.recorded else None

    def with_saved_scores(self, saved: Any) -> Self:
        """The period with the references' scores that a summary or a run's details keep."""
        return replace(self, saved=saved) if saved and "standard" in saved else self
