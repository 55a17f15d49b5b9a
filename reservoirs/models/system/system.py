"""A system that is ready to run: its description, with each lake resolved and each series read."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.system.description import Claim, Demand, Stage, SystemDescription
from reservoirs.models.system.values import Flow
from reservoirs.models.water import calendar

FLOOD_CURVE, PRICE = "flood_curve_af", "price_usd_per_mwh"


@dataclass(frozen=True, eq=False)
class System:
    """Every node's `inflow` and every lake's `start_storage_af` are given.

    `series` has, for each of `dates`, the flows that the description names, in cfs. It also has
    `LAKE.flood_curve_af` and `LAKE.price_usd_per_mwh` where a lake's record supplies them.
    """

    description: SystemDescription
    lakes: dict[str, Reservoir]
    dates: pd.DatetimeIndex
    series: dict[str, Floats] = field(default_factory=dict)
    inflow_scale: float = 1.0
    demand_scale: float = 1.0

    def __post_init__(self) -> None:
        if any(values.shape != (len(self.dates),) for values in self.series.values()):
            raise ValueError("Each of a system's series needs one value for each of its dates.")

    @property
    def year_starts(self) -> int:
        """The first month of the water year: the lakes' own, if they agree."""
        months = {lake.plant.year_starts for lake in self.lakes.values()}
        return months.pop() if len(months) == 1 else 10

    def flow_cfs(self, flow: Flow | None) -> Floats:
        """A flow of the description on each day, without any scale."""
        if isinstance(flow, str):
            return self.series[flow]
        if isinstance(flow, tuple):
            return calendar.stepped(flow)[calendar.day_index(self.dates)]
        return np.full(len(self.dates), flow or 0.0)

    def scale_of(self, claim: Claim) -> float:
        return self.demand_scale if isinstance(claim, Demand) else 1.0

    def asked_cfs(self, claim: Claim) -> Floats:
        """What a claim asks on each day, before any stage's cut."""
        return self.flow_cfs(claim.flow_cfs) * self.scale_of(claim)

    def flood_curve_af(self, lake: str) -> Floats:
        """The full pool, where the lake has no curve."""
        reservoir = self.lakes[lake]
        if (curve_af := self.series.get(f"{lake}.{FLOOD_CURVE}")) is None:
            rows = reservoir.plant.fallback_rule_curve or (("01-01", reservoir.full_pool_af),)
            curve_af = calendar.interpolated(rows)[calendar.day_index(self.dates)]
        return curve_af.clip(max=reservoir.full_pool_af)

    def between(self, first: date, last: date) -> Self:
        """These days of it. They start from the same storages."""
        days = self.dates.slice_indexer(pd.Timestamp(first), pd.Timestamp(last))
        series = {name: values[days] for name, values in self.series.items()}
        return replace(self, dates=self.dates[days], series=series)

    def with_stages(self, stages: tuple[Stage, ...]) -> Self:
        return replace(self, description=self.description.with_stages(stages))

    def drier(self, percent: float) -> Self:
        return replace(self, inflow_scale=self.inflow_scale * (1 - percent / 100))
