"""Modified frog leaping: the worst parent leaps past the best, or part of the way to it."""

from algorithms.compiling import kernel
from algorithms.draws import uniform
from algorithms.shuffled.population import draw_in_box, move
from algorithms.shuffled.state import Population


@kernel
def propose(p: Population) -> None:
    if p.at.attempt == 2:
        draw_in_box(p, p.parents)
    else:
        leap = 0.5 * uniform(p.stream) + (1.5 if p.at.attempt == 0 else 0.0)
        move(p, p.points[p.parents[-1]], p.points[p.parents[0]], leap)
