"""The transfer core: shift an amount between two runs of neighbouring variables."""

import math

from algorithms.compiling import kernel
from algorithms.draws import below, uniform
from algorithms.shuffled.population import DONE, copy
from algorithms.shuffled.state import Population


@kernel
def _draw_run(p: Population) -> tuple[int, int]:
    d, u = p.trial.size, uniform(p.stream)
    length = 1 + int(0.3 * d * u * u * u * u)
    return below(p.stream, d - length + 1), length


@kernel
def propose(p: Population) -> None:
    trial = p.trial
    copy(p.points[p.at.leader], trial)
    start, length = _draw_run(p)
    step = (p.upper[start] - p.lower[start]) * 0.3 * math.exp(-9 * uniform(p.stream))
    if uniform(p.stream) < 0.5:
        step = -step
    total = 0.0
    for j in range(start, start + length):
        moved = min(max(trial[j] + step, p.lower[j]), p.upper[j])
        total += moved - trial[j]
        trial[j] = moved
    if uniform(p.stream) < 0.7:
        start, length = _draw_run(p)
        for j in range(start, start + length):
            trial[j] = min(max(trial[j] - total / length, p.lower[j]), p.upper[j])


@kernel
def judge(p: Population, cost: float) -> int:
    if cost <= p.costs[p.at.leader]:
        copy(p.trial, p.points[p.at.leader])
        p.costs[p.at.leader] = cost
    return DONE
