"""`minimize`, which runs any of the optimizers in the manner of scipy.optimize."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from algorithms.libraries.numerics import Bounds, OptimizeResult
from algorithms.optimizer import OwnCore
from algorithms.problem import Floats, Outcome, Problem
from algorithms.progress import Progress
from algorithms.search import Search

_ENDINGS = {
    "budget": "The budget is spent.",
    "converged": "The population has converged.",
    "stalled": "The best value has stopped improving.",
    "exhausted": "Every point has been evaluated.",
}


def minimize(
    f: Callable[[Floats], float | Outcome],
    bounds: Any,
    method: str = "sc-sahel",
    budget: int = 10_000,
    seed: int | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    integrality: ArrayLike | None = None,
    x0: ArrayLike | None = None,
    population: ArrayLike | None = None,
    cores: Mapping[str, OwnCore] | None = None,
) -> OptimizeResult:
    """Minimize `f` within `bounds`: (lower, upper) pairs, or a scipy `Bounds`.

    `f` is called at most `budget` times and returns a number, or `Outcome(value, violation)`.
    `options` changes the method's settings. Beside scipy's usual fields, the result has `maxcv`
    (the violation), `failures`, `first_failure`, `history` and `allocation`.

    `integrality` is True for each whole-number variable. A point that rounds to an earlier one
    uses budget, but neither calls `f` nor counts in `nfev`. Every method evaluates `x0` and then
    the rows of `population` first. The shuffled-complex ones let `cores` compete beside their own.
    A single pair of bounds holds for every variable that these arguments have.

    Unlike scipy's, `success` says only that `x` is feasible. `converged` says too that the method
    ended by its own test, before the budget. `nit` counts the rounds of a method whose cores
    compete (SC-SAHEL's shuffles), and the proposed points of any other.

    >>> result = minimize(lambda x: (x[0] - 2) ** 2, [(-5, 5)], seed=1)
    >>> round(float(result.x[0]), 3)
    2.0
    """
    lower, upper = _split_bounds(bounds)
    if lower.size == 1 and (dimension := _dimension(x0, population, integrality)):
        lower, upper = np.full(dimension, lower), np.full(dimension, upper)
    problem = Problem(lower, upper, model=f)
    search = Search(
        problem,
        method,
        budget=budget,
        seed=seed,
        settings=options,
        integrality=integrality,
        x0=x0,
        population=population,
        cores=cores,
    )
    final = search.run()
    return OptimizeResult(
        x=final.x,
        fun=final.best,
        success=final.feasible,
        status=0 if final.feasible else 1,
        message=_describe(final),
        converged=final.feasible and final.ending != "budget",
        nit=_iterations(final),
        nfev=final.evaluations - search.repeats,
        maxcv=final.violation,
        failures=final.failures,
        first_failure=final.first_failure,
        history=final.history,
        allocation=final.allocation,
    )


def _split_bounds(bounds: Any) -> tuple[Floats, Floats]:
    if isinstance(bounds, Bounds):
        return bounds.lb, bounds.ub
    try:
        lower, upper = np.array([(low, high) for low, high in bounds], np.float64).T
    except (TypeError, ValueError):
        raise ValueError("Give the bounds as one (lower, upper) pair for each variable.") from None
    return lower, upper


def _dimension(*per_variable: ArrayLike | None) -> int | None:
    """The number of variables in the first of these that is a row, or rows, of values."""
    for values in per_variable:
        with suppress(ValueError):  # uneven rows, which the search refuses in its own words
            if values is not None and (shape := np.shape(values)):
                return shape[-1]
    return None


def _iterations(final: Progress) -> int:
    if final.allocation is None:
        return final.evaluations
    return int(final.allocation.shuffles.max(initial=0))


def _describe(final: Progress) -> str:
    if math.isnan(final.best):
        return f"Every evaluation failed. {final.first_failure}"
    if not final.feasible:
        return "No feasible point was found; x is the one with the least violation."
    return _ENDINGS[str(final.ending)]
