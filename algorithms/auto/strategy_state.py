"""The state of CMA-ES, in plain arrays of a fixed size."""

import math
from typing import Any, NamedTuple

import numpy as np

from algorithms.optimizer import Task
from algorithms.problem import Floats, Integers
from algorithms.random_stream import RandomStream, create_stream

_MAX_GROWTH = 512
_MAX_GROWN_VALUES = 100_000  # in a generation, which keeps checkpoints small
_MAX_VALUES = 25_000_000
_FEWEST_GENERATIONS = 50  # that the budget must allow the largest population

_COUNTS = [
    "diagonal",
    "alternate",  # between large and small populations
    "first_size",
    "large_size",
    "size",  # of this run's population
    "is_small",
    "large_evaluations",
    "small_evaluations",
    "runs",  # that have ended
    "generation",
    "member",  # that awaits its outcome
    "improved_at",  # the generation with the best median
    "flat_generations",
]
_NUMBERS = [
    "first_sigma",
    "sigma",
    "mu_eff",
    "c_sigma",
    "c_c",
    "c_1",
    "c_mu",
    "best_median",
    "best_cost",  # of this run
    "earlier_cost",  # the best of the runs that have ended
]
_STATE_DTYPE = np.dtype(
    [(name, np.int64) for name in _COUNTS] + [(name, float) for name in _NUMBERS], align=True
)


class Strategy(NamedTuple):
    """A normal distribution about the unit cube, and the generation drawn from it."""

    state: Any  # one _STATE_DTYPE record; the symbols are those of Hansen (2016)
    stream: RandomStream
    lower: Floats
    upper: Floats
    mean: Floats  # NaN until the first run draws it, unless it was given
    path_sigma: Floats
    path_c: Floats
    variances: Floats  # the covariance's diagonal
    covariance: Floats  # its lower triangle; empty in the diagonal form
    factor: Floats  # its Cholesky factor
    draws: Floats  # [member] -> standard normal numbers
    steps: Floats  # [member] -> the factor times those
    points: Floats  # [member] -> where that step leads, within the bounds
    costs: Floats
    order: Integers  # members, best first
    weights: Floats  # by rank
    recent_best: Floats  # a ring, one cost a generation


def default_population(dimension: int) -> int:
    return 4 + int(3 * math.log(dimension))


def create_strategy(
    task: Task, size: int, sigma: float, diagonal_above: int, alternate: bool
) -> Strategy:
    """Return the arrays of a new search. Raises ValueError if they need too much memory."""
    d = task.lower.size
    if size * d > _MAX_VALUES:
        raise ValueError(
            f"{size:,} points in {d:,} variables need too much memory. Use a smaller population."
        )
    grown = min(_MAX_GROWTH * size, _MAX_GROWN_VALUES // d, task.budget // _FEWEST_GENERATIONS)
    most = max(size, grown)
    state: Any = np.zeros(1, _STATE_DTYPE)[0]
    state["diagonal"], state["alternate"] = d > diagonal_above, alternate
    state["first_size"] = state["large_size"] = size
    state["first_sigma"], state["earlier_cost"] = sigma, np.inf
    rows = 0 if state["diagonal"] else d
    return Strategy(
        state=state,
        stream=create_stream(task.rng),
        lower=np.array(task.lower),
        upper=np.array(task.upper),
        mean=np.full(d, np.nan),
        path_sigma=np.zeros(d),
        path_c=np.zeros(d),
        variances=np.zeros(d),
        covariance=np.zeros((rows, rows)),
        factor=np.zeros((rows, rows)),
        draws=np.zeros((most, d)),
        steps=np.zeros((most, d)),
        points=np.zeros((most, d)),
        costs=np.zeros(most),
        order=np.zeros(most, np.int64),
        weights=np.zeros(most),
        recent_best=np.zeros(10 + 30 * d // size),
    )
