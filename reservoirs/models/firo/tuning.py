"""The search for the risk curve that stores the most water at equal flood risk."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from algorithms.problem import CompiledModel, Floats, Problem
from reservoirs.models.firo.simulation import CURVE, RULE, Episode, ForecastRule

MOST_RISK = 0.99
USUAL_SCALES = (0.8, 1.0, 1.2)
# Held at the usual scales alone, a curve can pass more water between them and beyond.
FURTHER_SCALES = tuple(s for step in range(20, 81) if (s := step / 40) not in USUAL_SCALES)
SAME_AF = 1e-6  # two volumes this near differ by rounding
_REPAIR_STEPS = 12


def risk_at(x: ArrayLike) -> tuple[float, ...]:
    """The rising curve for which a point of the search stands."""
    return tuple(np.maximum.accumulate(np.maximum(np.asarray(x, float), 0)).tolist())


def tuning_problem(
    rule: ForecastRule,
    seasons: Sequence[Episode],
    floods: Sequence[Episode],
    scales: Sequence[float] = USUAL_SCALES,
    further_scales: Sequence[float] = FURTHER_SCALES,
) -> Problem:
    """The most mean storage at the seasons' ends, with a variable for each lead.

    In each flood at each scale, no more may pass above the safe release than under the flood curve.
    The same holds at each further scale, unless even a risk of zero passes more: that is then the
    limit.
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
            allowed = _allowed_excess(rule, each, scales, further_scales)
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


def _allowed_excess(
    rule: ForecastRule, flood: Episode, scales: Sequence[float], further: Sequence[float]
) -> list[tuple[float, float]]:
    """Each scale, with the acre-feet that may pass above the safe release."""
    every = [*scales, *further]
    allowed_af = rule.excess_by_scale(flood, CURVE, every)
    least_af = rule.with_risk([0.0] * flood.leads).excess_by_scale(flood, RULE, further)
    allowed_af[len(scales) :] = np.maximum(allowed_af[len(scales) :], least_af)
    return list(zip(every, (allowed_af + SAME_AF / 2).tolist(), strict=True))
