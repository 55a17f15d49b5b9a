"""Sampling, sorting and dealing the population, and the moves that every core shares."""

import numpy as np

from algorithms.compiling import kernel
from algorithms.draws import below, fill_uniform, uniform
from algorithms.ledger import Integers
from algorithms.problem import Floats
from algorithms.shuffled.state import Population

DONE = -1
"""What a core returns, in place of the number of its next attempt, when its step is over."""


@kernel
def copy(source: Floats, target: Floats) -> None:
    for j in range(source.size):
        target[j] = source[j]


@kernel
def sample_latin_hypercube(p: Population) -> None:
    count, d = p.points.shape
    for j in range(d):
        width = p.upper[j] - p.lower[j]
        for row in range(count):
            other = below(p.stream, row + 1)
            p.points[row, j] = p.points[other, j]
            p.points[other, j] = p.lower[j] + width * (row + uniform(p.stream)) / count


@kernel
def _sort_rows(costs: Floats, order: Integers, spare: Integers) -> None:
    """A stable merge sort in place: numba's argsort allocates, and takes seconds to compile."""
    count, width = order.size, 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for place in range(start, end):
                if right == end or (left < middle and costs[order[left]] <= costs[order[right]]):
                    spare[place] = order[left]
                    left += 1
                else:
                    spare[place] = order[right]
                    right += 1
        for place in range(count):
            order[place] = spare[place]
        width *= 2


@kernel
def deal(p: Population, order: Integers, spare: Integers) -> None:
    """Cut the sorted population into bands; each gives every complex one point at random."""
    _sort_rows(p.costs, order, spare)
    p.at.leader = order[0]
    complexes, points = p.members.shape
    for band in range(points):
        for k in range(complexes):
            other = below(p.stream, k + 1)
            p.members[k, band] = p.members[other, band]
            p.members[other, band] = order[band * complexes + k]


@kernel
def draw_parents(p: Population, with_best: bool) -> None:
    """Draw distinct members, with odds that fall linearly from the best to the worst."""
    members, taken = p.members[p.at.complex], p.noise
    count, wanted = members.size, p.parents.size
    for rank in range(count):
        taken[rank] = 0
    taken[0] = with_best
    drawn = taken[0]
    while drawn < wanted:
        # The lesser of two different numbers from 0..count has exactly those odds.
        scaled = uniform(p.stream) * (count + 1)
        first = int(scaled)
        rank = min(first, int((scaled - first) * count))
        drawn += 1 - taken[rank]
        taken[rank] = 1
    rank = place = 0
    while place < wanted:
        p.parents[place] = members[rank]
        place += int(taken[rank])
        rank += 1


@kernel
def find_centre(p: Population) -> None:
    """The centroid of the parents, without the worst."""
    centre, count = p.centre, p.parents.size - 1
    for j in range(centre.size):
        centre[j] = 0
    for k in range(count):
        point = p.points[p.parents[k]]
        for j in range(centre.size):
            centre[j] += point[j]
    share = 1 / count
    for j in range(centre.size):
        centre[j] *= share


@kernel
def move(p: Population, start: Floats, toward: Floats, factor: float) -> None:
    for j in range(p.trial.size):
        p.trial[j] = start[j] + factor * (toward[j] - start[j])


@kernel
def draw_between(p: Population, lower: Floats, upper: Floats) -> None:
    fill_uniform(p.stream, p.noise, p.trial.size)
    for j in range(p.trial.size):
        p.trial[j] = lower[j] + p.noise[j] * (upper[j] - lower[j])


@kernel
def find_box(p: Population, rows: Integers) -> None:
    """Put the least box around those rows in `centre` (lower) and `held` (upper)."""
    lower, upper = p.centre, p.held
    for j in range(lower.size):
        lower[j], upper[j] = np.inf, -np.inf
    for k in range(rows.size):
        point = p.points[rows[k]]
        for j in range(lower.size):
            lower[j] = point[j] if point[j] < lower[j] else lower[j]
            upper[j] = point[j] if point[j] > upper[j] else upper[j]


@kernel
def draw_in_box(p: Population, rows: Integers) -> None:
    find_box(p, rows)
    draw_between(p, p.centre, p.held)


@kernel
def keep_in_bounds(p: Population) -> None:
    trial, lower, upper = p.trial, p.lower, p.upper
    outside = 0
    for j in range(trial.size):
        outside += (trial[j] < lower[j]) | (trial[j] > upper[j])
    if outside == 0:
        return
    if not p.at.clip:
        for j in range(trial.size):
            x, low, high = trial[j], lower[j], upper[j]
            overshoot = max(low - x, x - high)
            inside = overshoot - (high - low) * np.floor(overshoot / (high - low))
            trial[j] = low + inside if x < low else high - inside if x > high else x
    for j in range(trial.size):  # after a reflection too, which can round past a bound
        trial[j] = min(max(trial[j], lower[j]), upper[j])


@kernel
def store(p: Population, row: int, cost: float) -> None:
    copy(p.trial, p.points[row])
    p.values[row], p.violations[row], p.costs[row] = p.at.value, p.at.violation, cost


@kernel
def replace(p: Population, row: int, cost: float) -> None:
    """Put the trial in place of a member of the current complex, and keep the complex sorted."""
    members = p.members[p.at.complex]
    store(p, row, cost)
    rank = members.size - 1
    while members[rank] != row:
        rank -= 1
    while rank > 0 and p.costs[members[rank - 1]] > cost:
        members[rank] = members[rank - 1]
        rank -= 1
    while rank < members.size - 1 and p.costs[members[rank + 1]] < cost:
        members[rank] = members[rank + 1]
        rank += 1
    members[rank] = row
    if cost < p.costs[p.at.leader] or row == p.at.leader:
        p.at.leader = members[0]


@kernel
def keep_first_better(p: Population, cost: float, attempts: int) -> int:
    """The first trial that beats the worst parent takes its place; failing that, the last."""
    worst = p.parents[-1]
    if cost < p.costs[worst] or p.at.attempt == attempts - 1:
        replace(p, worst, cost)
        return DONE
    return p.at.attempt + 1
