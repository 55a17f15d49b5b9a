"""MO-SAHEL's population: each niche keeps the best point for one balance of the objectives.

Objectives are scaled to the front's range. A niche has a target on the plane where they sum to
one, and a point costs it the most by which any objective exceeds that target. The first niches
each follow one objective alone, and so stretch the front.
"""

from typing import NamedTuple

import numpy as np

from algorithms.compiling import entry_kernel, kernel
from algorithms.ledger import Integers
from algorithms.problem import Floats

_CANDIDATES = 20  # drawn for each target that is kept
_SUM_WEIGHT = 0.02  # so that a gain in any objective counts for something
_END_SUM_WEIGHT = 1e-3
_ROUNDING = 1e-9
_LARGEST = 1e100  # so that ranges stay finite


class Niches(NamedTuple):
    targets: Floats
    points: Floats  # in the unit cube
    values: Floats
    violations: Floats
    costs: Floats
    lowest: Floats  # of each objective on the front
    spans: Floats
    scaled: Floats  # room for one point's scaled values


def count_ends(objectives: int) -> int:
    """The niches that stretch the front: each objective's best and, beyond two, each corner."""
    return objectives if objectives == 2 else 2 * objectives


def spread_targets(count: int, objectives: int, rng: np.random.Generator) -> Floats:
    """The ends, then always the farthest from those before: any first few are spread out."""
    drawn = rng.dirichlet(np.ones(objectives), _CANDIDATES * count)
    candidates = np.concatenate([np.eye(objectives), drawn])
    gaps, chosen = np.full(len(candidates), np.inf), list[int]()
    for k in range(count):
        chosen.append(k % objectives if k < count_ends(objectives) else int(gaps.argmax()))
        gaps = np.minimum(gaps, ((candidates - candidates[chosen[-1]]) ** 2).sum(axis=1))
    return candidates[chosen]


def open_niches(targets: Floats, points: Floats, values: Floats, violations: Floats) -> Niches:
    count, objectives = targets.shape
    lowest, spans, scaled = np.zeros((3, objectives))
    values = values.clip(-_LARGEST, _LARGEST)
    return Niches(
        targets, points.copy(), values, violations.copy(), np.zeros(count), lowest, spans, scaled
    )


@entry_kernel
def rescale(n: Niches) -> None:
    """Scale the objectives to the range of the points that nothing dominates."""
    count, objectives = n.values.shape
    for j in range(objectives):
        n.lowest[j], n.scaled[j] = np.inf, -np.inf
    for row in range(count):
        if not _is_dominated(n, row):
            for j in range(objectives):
                n.lowest[j] = min(n.lowest[j], n.values[row, j])
                n.scaled[j] = max(n.scaled[j], n.values[row, j])
    for j in range(objectives):
        span = n.scaled[j] - n.lowest[j]
        if span == 0:  # a front of one point has no range, so borrow the population's
            for row in range(count):
                if n.violations[row] < np.inf:
                    span = max(span, n.values[row, j] - n.lowest[j])
        n.spans[j] = span if span > 1e-100 else n.spans[j] if n.spans[j] > 0 else 1.0
    for row in range(count):
        _scale(n, n.values[row])
        n.costs[row] = _cost(n, row)


@entry_kernel
def admit(
    n: Niches,
    trials: Floats,
    values: Floats,
    violations: Floats,
    homes: Integers,
    centres: int,
    gains: Floats,
) -> None:
    """Offer each trial to the niche it came from, the one it suits best, and the front's ends.

    Its gain is how far it advanced them, or by what share it lowered their violations. Only the
    first `centres` niches count: the rest lag behind the front, where catching up is easy.
    """
    count, objectives = n.values.shape
    for row in range(len(trials)):
        gains[row] = 0.0
        if violations[row] == np.inf:
            continue
        _scale(n, values[row])
        nearest, least = homes[row], np.inf
        if violations[row] == 0:
            for niche in range(objectives, count):
                cost = _cost(n, niche)
                if cost < least:
                    nearest, least = niche, cost
        for k in range(objectives + 2):
            niche = k if k < objectives else homes[row] if k == objectives else nearest
            gain = _offer(n, niche, trials[row], values[row], violations[row])
            gains[row] += gain if niche < centres else 0.0


@kernel
def _offer(n: Niches, niche: int, point: Floats, values: Floats, violation: float) -> float:
    cost, held = _cost(n, niche), n.violations[niche]
    # Ties are kept, so that the search can cross a plateau.
    if violation > held or (violation == held and cost > n.costs[niche]):
        return 0.0
    gain = 1 - violation / held if violation < held else _advance(n, niche)
    for j in range(point.size):
        n.points[niche, j] = point[j]
    for j in range(values.size):
        n.values[niche, j] = min(max(values[j], -_LARGEST), _LARGEST)
    n.costs[niche], n.violations[niche] = cost, violation
    return gain


@kernel
def _advance(n: Niches, niche: int) -> float:
    """How far the point in `scaled` dominates the niche's. Sliding along the front earns none."""
    total = 0.0
    for j in range(n.scaled.size):
        lead = (n.values[niche, j] - n.lowest[j]) / n.spans[j] - n.scaled[j]
        if lead < -_ROUNDING:
            return 0.0
        total += lead
    return min(max(total, 0.0), 1.0)


@kernel
def _scale(n: Niches, values: Floats) -> None:
    for j in range(values.size):
        n.scaled[j] = (min(max(values[j], -_LARGEST), _LARGEST) - n.lowest[j]) / n.spans[j]


@kernel
def _cost(n: Niches, niche: int) -> float:
    """Of the point in `scaled`."""
    excess, total = -np.inf, 0.0
    for j in range(n.scaled.size):
        excess = max(excess, n.scaled[j] - n.targets[niche, j])
        total += n.scaled[j]
    if niche < n.scaled.size:
        return _end_cost(n, niche, total)
    return excess + _SUM_WEIGHT * total


@kernel
def _end_cost(n: Niches, corner: int, total: float) -> float:
    """Its target is where one objective is worst, so such a niche follows the next one."""
    return n.scaled[(corner + 1) % n.scaled.size] + _END_SUM_WEIGHT * total


@kernel
def _is_dominated(n: Niches, row: int) -> bool:
    for other in range(len(n.values)):
        if n.violations[other] < n.violations[row]:
            return True
        leads, trails = False, n.violations[other] > n.violations[row]
        for j in range(n.values.shape[1]):
            leads |= n.values[other, j] < n.values[row, j]
            trails |= n.values[other, j] > n.values[row, j]
        if leads and not trails:
            return True
    return False
