"""Modified competitive complex evolution, the core of SP-UCI: a Nelder-Mead step."""

import math

from algorithms.compiling import kernel
from algorithms.draws import normal
from algorithms.shuffled.penalty import penalized
from algorithms.shuffled.population import DONE, copy, find_centre, move, replace
from algorithms.shuffled.state import Population

REFLECT, EXPAND, CONTRACT_OUTSIDE, CONTRACT_INSIDE, SCATTER = range(5)


@kernel
def propose(p: Population) -> None:
    attempt, worst = p.at.attempt, p.points[p.parents[-1]]
    if attempt == REFLECT:
        find_centre(p)
        move(p, worst, p.centre, 2.0)
    elif attempt == EXPAND:
        move(p, p.centre, p.held, 2.0)
    elif attempt == CONTRACT_OUTSIDE:
        move(p, p.centre, p.held, 0.5)
    elif attempt == CONTRACT_INSIDE:
        move(p, worst, p.centre, 0.5)
    else:
        _scatter(p)


@kernel
def judge(p: Population, cost: float) -> int:
    at, worst = p.at, p.parents[-1]
    if at.attempt == REFLECT:
        copy(p.trial, p.held)
        at.held_value, at.held_violation = at.value, at.violation
        if cost < p.costs[p.parents[0]]:
            return EXPAND
        if cost >= p.costs[p.parents[-2]]:
            return CONTRACT_OUTSIDE if cost < p.costs[worst] else CONTRACT_INSIDE
    elif at.attempt == CONTRACT_INSIDE:
        if cost > p.costs[worst]:
            return SCATTER
    elif at.attempt != SCATTER:
        reflected = penalized(at.held_value, at.held_violation, at.weight)
        if reflected <= cost:
            copy(p.held, p.trial)
            at.value, at.violation, cost = at.held_value, at.held_violation, reflected
    replace(p, worst, cost)
    return DONE


@kernel
def _scatter(p: Population) -> None:
    """A normal draw about the centre, wider than the parents and never flat in any variable."""
    d, count = p.trial.size, p.parents.size
    mean, variance, worst = p.held, p.noise, p.points[p.parents[-1]]
    for j in range(d):
        mean[j] = p.centre[j] + (worst[j] - p.centre[j]) / count
        variance[j] = 0
    for k in range(count):
        point = p.points[p.parents[k]]
        for j in range(d):
            variance[j] += (point[j] - mean[j]) * (point[j] - mean[j])
    typical = 0.0
    for j in range(d):
        typical += variance[j] / d
    for j in range(d):
        deviation = math.sqrt(2 * (variance[j] + typical) / (count - 1))
        p.trial[j] = p.centre[j] + deviation * normal(p.stream)
