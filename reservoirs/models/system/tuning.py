"""A drought plan's curves and shares as the variables of a Problem."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from algorithms.problem import CompiledModel, Floats, Problem
from reservoirs.models.system import layout as at
from reservoirs.models.system.description import Stage
from reservoirs.models.system.scores import index_weight
from reservoirs.models.system.system import System
from reservoirs.models.system.values import Curve, curve_by_day
from reservoirs.models.water.calendar import MEAN_YEAR_DAYS, day_of_leap_year
from reservoirs.models.water.power import HOURS_PER_DAY
from reservoirs.records import AF_PER_CFS_DAY

INDEX, ENERGY = "shortage_index", "energy"  # any other objective is a claim's name
_NO_PARENT = -1


class Variable(NamedTuple):
    """A curve's storage on a day ("" if it is level), or a claim's share.

    It runs from 0, for `low`, to 1, for the same value of the stage before, or else `high`. So
    stages stay nested, and their cuts deepen.
    """

    stage: str
    day: str
    claim: str
    low: float
    high: float
    parent: int

    @property
    def power(self) -> float:
        """Useful cuts are mild and stages lie close, so more of the range is spent near `high`."""
        return 3.0 if self.claim or self.parent != _NO_PARENT else 1.0


class TunablePlan:
    """A family of plans with the system's stages, one for each point from 0 to 1."""

    def __init__(self, system: System) -> None:
        self._stages, self.variables = system.description.stage, list[Variable]()
        watched = [frozenset(stage.reservoirs or system.lakes) for stage in self._stages]
        latest: dict[object, int] = {}
        for stage, lakes in zip(self._stages, watched, strict=True):
            # Curves that are joined on the same days cannot cross between them.
            curves = [s.below_af for s, w in zip(self._stages, watched, strict=True) if w == lakes]
            days = {day for curve in curves if isinstance(curve, tuple) for day, _ in curve}
            dead_af = sum(system.lakes[name].dead_pool_af for name in sorted(lakes))
            full_af = sum(system.lakes[name].full_pool_af for name in sorted(lakes))
            places = [((lakes, day), day, "", dead_af, full_af) for day in sorted(days) or [""]]
            places += [((frozenset(), name), "", name, 0.0, 1.0) for name in sorted(stage.shares)]
            for key, day, claim, low, high in places:
                parent, latest[key] = latest.get(key, _NO_PARENT), len(self.variables)
                self.variables.append(Variable(stage.name, day, claim, low, high, parent))

    def values_at(self, x: Floats) -> Floats:
        """Each variable's storage or share."""
        values = np.zeros(len(self.variables))
        for place, each in enumerate(self.variables):
            high = each.high if each.parent == _NO_PARENT else values[each.parent]
            fall = (1 - x[place]) ** each.power * (high - each.low)
            values[place] = max(high - fall, each.low)
        return values

    def stages_at(self, x: Floats) -> tuple[Stage, ...]:
        return self.stages_with(self.values_at(x))

    def stages_with(self, values: Floats) -> tuple[Stage, ...]:
        """The stages with these values. Each is lifted as far above its curve as before."""
        pairs, stages = list(zip(self.variables, values.tolist(), strict=True)), []
        for stage in self._stages:
            own = [(each, value) for each, value in pairs if each.stage == stage.name]
            below = {each.day: value for each, value in own if not each.claim}
            shares = {each.claim: value for each, value in own if each.claim}
            update = {"below_af": _curve(below), "shares": {n: shares[n] for n in stage.shares}}
            if stage.lifted_above_af is not None:
                gap_af = curve_by_day(stage.lifted_above_af) - curve_by_day(stage.below_af)
                lifted = {
                    day: af + max(gap_af[day_of_leap_year(day) - 1] if day else gap_af.mean(), 0.0)
                    for day, af in below.items()
                }
                update["lifted_above_af"] = _curve(lifted)
            stages.append(stage.model_copy(update=update))
        return tuple(stages)


def tuning_problem(
    system: System,
    drier_percent: float,
    objectives: Sequence[str] = (INDEX,),
    reference: Sequence[float] | None = None,
) -> Problem:
    """Return the Problem whose values are means over the system's days and a drier copy of them.

    A claim's objective is its shortage in acre-feet a year, and energy is in GWh a year.
    """
    from reservoirs.models.system.network import Layout
    from reservoirs.models.system.tuning_kernel import tuning_data, tuning_model

    layout, tunable, days = Layout(system), TunablePlan(system), len(system.dates)
    count = len(tunable.variables)

    def tables(values: Floats) -> Floats:
        return np.concatenate([each.ravel() for each in layout.plan(tunable.stages_with(values))])

    base = tables(np.zeros(count))
    slopes = np.array([tables(unit) - base for unit in np.eye(count)])
    claims = layout.network.claims.shape[1]
    weights, energy = np.zeros((len(objectives), at.TOTALS, claims)), np.zeros(len(objectives))
    for row, objective in enumerate(objectives):
        if objective == ENERGY:
            energy[row] = HOURS_PER_DAY * MEAN_YEAR_DAYS / 1e3
        elif objective == INDEX:
            for claim in system.description.claims:
                weight = index_weight(system, claim) / AF_PER_CFS_DAY**2
                weights[row, at.SQUARED_SHORTAGE, layout.claims[claim.name]] = weight
        else:
            weights[row, at.SHORTAGE, layout.claims[objective]] = MEAN_YEAR_DAYS
    scales = sorted({system.inflow_scale, system.drier(drier_percent).inflow_scale})
    weights = np.column_stack([weights.reshape(len(objectives), -1), energy]) / (days * len(scales))
    chains = np.array([(v.low, v.high, v.parent, v.power) for v in tunable.variables])
    data = tuning_data(layout.network, chains, base, slopes, np.array(scales), weights)
    model = CompiledModel(tuning_model(), data, len(objectives))
    maximize = [objective == ENERGY for objective in objectives]
    return Problem(np.zeros(count), np.ones(count), model, maximize, reference)


def _curve(by_day: dict[str, float]) -> Curve:
    return float(by_day[""]) if "" in by_day else tuple((d, float(v)) for d, v in by_day.items())
