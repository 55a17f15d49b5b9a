"""A season or a design flood, run under the ensemble rule or under one of its references."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from algorithms.problem import Floats
from reservoirs.models.firo.volumes import (
    a_day_late,
    flows_for,
    perfect_flows,
    ranked_volumes,
    scaled_volumes,
)
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water.days import Days, Operation
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.records.forecast import Forecast

LOW_FORECAST = 0.75
# The ways to run a lake, by their names in the JSON.
RULE, CURVE, POOL, PERFECT = "rule", "flood_curve", "pool_without_forecast", "perfect_forecast"
LOW, LATE = "forecast_low", "forecast_late"


@dataclass(frozen=True, eq=False)
class Episode:
    """Unbroken days with their forecasts: a season, or a design flood."""

    name: str
    days: Days
    forecast: Forecast
    leads: int  # the most that the rule reads
    start_af: float | None = None  # a design flood has none, and starts as high as it is allowed
    later_cfs: Floats = field(default_factory=lambda: np.empty(0))  # for a perfect forecast

    @cached_property
    def volumes_af(self) -> Floats:
        return ranked_volumes(flows_for(self.forecast, self.days.dates, self.leads))

    @property
    def has_forecast(self) -> NDArray[np.bool_]:
        """Whether each day has one."""
        return np.isfinite(flows_for(self.forecast, self.days.dates, 1)[:, 0]).sum(axis=1) > 0

    def starting_af(self, pool_af: float) -> float:
        top_af = max(float(self.days.flood_curve_af[0]), pool_af)
        return top_af if self.start_af is None else self.start_af


@dataclass(frozen=True, eq=False)
class Outcome:
    """An episode's days, and what they come to."""

    operation: Operation
    excess_af: float  # that passed above the safe release
    deciding_lead: Floats  # the lead that set each day's release, from 1; 0 if no forecast did

    @property
    def final_af(self) -> float:
        return float(self.operation.storage_af[-1])

    @property
    def above_curve_af(self) -> float:
        """What a return to the flood curve would release after the last day."""
        return max(self.final_af - float(self.operation.days.flood_curve_af[-1]), 0.0)


@dataclass(frozen=True, eq=False)
class ForecastRule:
    """Ensemble Forecast Operations (Delaney et al., 2020) in one lake."""

    reservoir: Reservoir
    pool_af: float
    risk: tuple[float, ...] = ()  # by lead, the share of members that may pass the pool

    def with_risk(self, risk: Sequence[float]) -> Self:
        return replace(self, risk=tuple(map(float, risk)))

    def run(self, episode: Episode, way: str = RULE, scale: float = 1.0) -> Outcome:
        """Run the episode, with its inflow and forecasts multiplied by `scale`."""
        from reservoirs.models.firo import kernels

        days = episode.days
        trace = np.zeros((kernels.TRACE_ROWS, len(days)))
        *_, excess_af = kernels.operate(*self._arguments(episode, way), float(scale), trace)
        operation = Operation(
            days.with_inflow(scale * days.inflow_cfs),
            release_cfs=trace[kernels.RELEASE] / AF_PER_CFS_DAY,
            storage_af=trace[kernels.STORAGE],
            spill_cfs=trace[kernels.SPILL] / AF_PER_CFS_DAY,
            loss_cfs=trace[kernels.LOST] / AF_PER_CFS_DAY,
            power_mw=None,
        )
        return Outcome(operation, excess_af, trace[kernels.LEAD])

    def excess_by_scale(self, episode: Episode, way: str, scales: Sequence[float]) -> Floats:
        """The acre-feet that pass above the safe release, with the episode at each scale."""
        from reservoirs.models.firo import kernels

        arguments = self._arguments(episode, way)
        trace = np.zeros((kernels.TRACE_ROWS, len(episode.days)))
        return np.array([kernels.operate(*arguments, float(each), trace)[-1] for each in scales])

    def _arguments(
        self, episode: Episode, way: str
    ) -> tuple[Floats, Floats, Floats, Floats, float, float]:
        from reservoirs.models.firo import kernels

        pool_af = 0.0 if way == CURVE else float(self.pool_af)
        table = kernels.pack_days(self.reservoir, episode.days)
        if way == POOL:
            table[:, kernels.CURVE] = np.maximum(episode.days.flood_curve_af, pool_af)
        return (
            kernels.packed_lake(self.reservoir),
            table,
            np.ascontiguousarray(_volumes_of(episode, way)),
            np.zeros(episode.leads) if way == PERFECT else np.array(self.risk, float),
            pool_af,
            float(episode.starting_af(pool_af)),
        )


def _volumes_of(episode: Episode, way: str) -> Floats:
    if way in (CURVE, POOL):
        return np.zeros((len(episode.days), 1, 2))
    if way == PERFECT:
        inflow_cfs = episode.days.inflow_cfs
        return ranked_volumes(perfect_flows(inflow_cfs, episode.later_cfs, episode.leads))
    if way == LOW:
        return scaled_volumes(episode.volumes_af, LOW_FORECAST)
    return a_day_late(episode.volumes_af) if way == LATE else episode.volumes_af
