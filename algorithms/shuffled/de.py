"""Differential evolution: the worst parent moves by differences among the best three."""

from algorithms.compiling import kernel
from algorithms.draws import fill_uniform
from algorithms.shuffled.population import draw_in_box
from algorithms.shuffled.state import Population

_FACTORS = (2.0, 0.5, 1.0)
_CROSSOVER = 0.75


@kernel
def propose(p: Population) -> None:
    if p.at.attempt == 3:
        draw_in_box(p, p.members[p.at.complex])
        return
    best, second = p.points[p.parents[0]], p.points[p.parents[1]]
    third = p.points[p.parents[min(2, p.parents.size - 1)]]  # one variable has two parents
    worst, factor = p.points[p.parents[-1]], _FACTORS[p.at.attempt]
    fill_uniform(p.stream, p.noise, p.trial.size)
    for j in range(p.trial.size):
        step = factor * (best[j] - worst[j] + second[j] - third[j])
        p.trial[j] = worst[j] + (step if p.noise[j] < _CROSSOVER else 0.0)
