"""Builds an optimizer's `Task` from a problem, and from the points and cores a user supplies."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from algorithms.method import Method
from algorithms.optimizer import Optimizer, OwnCore, Task
from algorithms.problem import Floats, Problem
from algorithms.whole_numbers import WholeNumbers


def create_task(
    problem: Problem,
    budget: int,
    seed: int | None,
    whole: WholeNumbers | None,
    x0: ArrayLike | None,
    population: ArrayLike | None,
    cores: Mapping[str, OwnCore] | None,
) -> Task:
    """Return the task over the problem's free variables. Raises ValueError for bad input."""
    free, searched = problem.lower < problem.upper, whole or problem
    supplied = [
        _read_points(name, rows, problem, whole)
        for name, given, rows in (("x0", x0, [x0]), ("population", population, population))
        if given is not None
    ]
    cores = {} if cores is None else cores
    if not isinstance(cores, Mapping) or not all(
        isinstance(name, str) and callable(core) for name, core in cores.items()
    ):
        raise ValueError('Give cores as functions by name, such as {"mine": my_core}.')
    return Task(
        searched.lower[free],
        searched.upper[free],
        budget,
        np.random.default_rng(seed),
        problem.objectives,
        None if problem.reference is None else problem.signs * problem.reference,
        np.concatenate(supplied)[:, free] if supplied else None,
        dict(cores),
    )


def check_task_is_used(task: Task, method: Method, optimizer: Optimizer) -> None:
    """Raise ValueError if the optimizer would ignore supplied points or cores."""
    if task.population is not None and not optimizer.takes_population:
        raise ValueError(f"{method.label} cannot start from supplied points. Leave them out.")
    if task.cores and not optimizer.takes_own_cores:
        raise ValueError(f"{method.label} cannot run a core of your own. Choose SC-SAHEL.")


def _read_points(name: str, rows: object, problem: Problem, whole: WholeNumbers | None) -> Floats:
    try:
        points = np.array(rows, np.float64)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape[1:] != (problem.dimension,) or not points.size:
        shape = "one row" if name == "x0" else "one or more rows"
        raise ValueError(f"Give {name} as {shape} of {problem.dimension} numbers.")
    valid = (problem.lower <= points) & (points <= problem.upper)
    if whole:
        valid &= ~whole.mask | (points == np.floor(points))
    if not valid.all():
        row, j = np.argwhere(~valid)[0]
        where = name if name == "x0" else f"Point {row + 1} of the population"
        kind = "whole number" if whole and whole.mask[j] else "number"
        raise ValueError(
            f"{where} has {points[row, j]:g} for variable {j + 1}. "
            f"Give a {kind} from {problem.lower[j]:g} to {problem.upper[j]:g}."
        )
    return points
