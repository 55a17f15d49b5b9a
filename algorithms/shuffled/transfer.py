"""The transfer core: shift an amount between two runs of neighbouring variables.

Where variables share a total, or a running total, good moves take from some what they give to
others. The other cores move every variable at once and rarely find them. This one climbs from the
best point of the whole population, so that all its complexes add to one ascent.
"""

import math

from algorithms.compiling import kernel
from algorithms.draws import below, uniform
from algorithms.shuffled.population import DONE, copy, store
from algorithms.shuffled.state import Population

_LONGEST_RUN = 0.3  # as a share of the variables
_STEP_DECADES = 5  # steps run from a variable's whole width down to this many powers of ten less
_BALANCED = 0.7  # the odds that a second run gives up what the first gains
_NEARBY = 0.7  # the odds that it is drawn toward the first, where fewer constraints lie between


@kernel
def propose(p: Population) -> None:
    copy(p.points[p.at.leader], p.trial)
    start, length = _draw_run(p)
    size = math.exp(-_STEP_DECADES * math.log(10) * uniform(p.stream))
    step = (p.upper[start] - p.lower[start]) * (size if uniform(p.stream) < 0.5 else -size)
    total = _shift(p, start, length, step)
    if uniform(p.stream) < _BALANCED:
        other, length = _draw_run(p)
        if uniform(p.stream) < _NEARBY:
            pull = uniform(p.stream)
            distance = math.ceil(abs(other - start) * pull * pull)
            other = min(start + (distance if other > start else -distance), p.trial.size - length)
        _shift(p, other, length, -total / length)


@kernel
def judge(p: Population, cost: float) -> int:
    # Ties are kept, so that the search can cross a plateau.
    if cost <= p.costs[p.at.leader]:
        store(p, p.at.leader, cost)
    return DONE


@kernel
def _draw_run(p: Population) -> tuple[int, int]:
    """The start and length of a run, most often short."""
    d, u = p.trial.size, uniform(p.stream)
    length = 1 + int(_LONGEST_RUN * d * (u * u) * (u * u))
    return below(p.stream, d - length + 1), length


@kernel
def _shift(p: Population, start: int, length: int, step: float) -> float:
    """Add `step` to a run, within the bounds, and return the total that was really added."""
    total = 0.0
    for j in range(start, start + length):
        moved = min(max(p.trial[j] + step, p.lower[j]), p.upper[j])
        total += moved - p.trial[j]
        p.trial[j] = moved
    return total
