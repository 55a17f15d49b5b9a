"""Modified grey wolf optimizer: the worst parent closes in on the three best."""

from algorithms.compiling import kernel
from algorithms.draws import fill_uniform
from algorithms.shuffled.population import draw_in_box
from algorithms.shuffled.state import Population


@kernel
def propose(p: Population) -> None:
    if p.at.attempt == 2:
        draw_in_box(p, p.members[p.at.complex])
        return
    d, worst = p.trial.size, p.points[p.parents[-1]]
    reach = 2.0 if p.at.attempt == 0 else 1.0
    fill_uniform(p.stream, p.noise, 6 * d)
    for j in range(d):
        p.trial[j] = 0
    for k in range(3):
        leader = p.points[p.parents[min(k, p.parents.size - 1)]]  # one variable has two parents
        a, c = p.noise[2 * k * d :], p.noise[(2 * k + 1) * d :]
        for j in range(d):
            distance = abs(2 * c[j] * leader[j] - worst[j])
            p.trial[j] += (leader[j] - reach * (2 * a[j] - 1) * distance) * (1 / 3)
