"""The search for the risk curve that stores the most water at equal flood risk."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from algorithms.problem import CompiledModel, Floats, Problem
from reservoirs.models.firo.simulation import CURVE, Episode, ForecastRule

MOST_RISK = 0.99
_REPAIR_STEPS = 12


def risk_at(x: ArrayLike) -> tuple[float, ...]:
    """The rising curve for which a point of the search stands."""
    return tuple(np.maximum.accumulate(np.maximum(np.asarray(x, float), 0)).tolist())


def tuning_problem(
    rule: ForecastRule,
    seasons: Sequence[Episode],
    floods: Sequence[Episode],
    scales: Sequence[float],
) -> Problem:
    """The most mean storage at the seasons' ends, with a variable for each lead.

    In each flood at each scale, no more may pass above the safe release than under the flood curve.
    """
    from reservoirs.models.firo import kernels

    episodes, leads = [*seasons, *floods], seasons[0].leads
    ends = np.cumsum([0, *(len(each.days) for each in episodes)])
    volumes_af = np.zeros((ends[-1], leads, max(each.volumes_af.shape[2] for each in episodes)))
    trials = []
    for place, each in enumerate(episodes):
        first, end = ends[place : place + 2]
        _, own_leads, width = each.volumes_af.shape
        volumes_af[first:end, :own_leads, :width] = each.volumes_af
        allowed = [(1.0, -1.0)]
        if place >= len(seasons):
            allowed = [(scale, rule.run(each, CURVE, scale).excess_af) for scale in scales]
        trials += [(first, end, each.starting_af(rule.pool_af), *trial) for trial in allowed]
    days = np.concatenate([kernels.pack_days(rule.reservoir, each.days) for each in episodes])
    lake = kernels.packed_lake(rule.reservoir)
    data = kernels.tuning_data(lake, days, volumes_af, np.array(trials, float), rule.pool_af)
    model = CompiledModel(kernels.tuning_model(), data)

    def repair(x: Floats) -> Floats:
        """The curve lowered until it is safe, or else no risk at all."""
        safe, unsafe = 0.0, 1.0
        for _ in range(_REPAIR_STEPS):
            share = (safe + unsafe) / 2
            safe, unsafe = (safe, share) if model(share * x).violation else (share, unsafe)
        return safe * x

    return Problem(np.zeros(leads), np.full(leads, MOST_RISK), model, True, repair=repair)
