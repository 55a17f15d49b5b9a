"""Competitive complex evolution, the core of SCE-UA: reflect, contract, or start afresh."""

from algorithms.compiling import kernel
from algorithms.shuffled.population import draw_between, find_centre, move
from algorithms.shuffled.state import Population


@kernel
def propose(p: Population) -> None:
    worst = p.points[p.parents[-1]]
    if p.at.attempt == 0:
        find_centre(p)
        move(p, worst, p.centre, 2.0)
    elif p.at.attempt == 1:
        move(p, worst, p.centre, 0.5)
    else:
        draw_between(p, p.lower, p.upper)
