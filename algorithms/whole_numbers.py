"""Whole-number variables: optimizers search a continuous range, and the driver rounds."""

import math

import numpy as np
from numpy.typing import ArrayLike

from algorithms.problem import Floats, Outcome, Problem

MAX_WHOLE = 1e15  # floats hold every half up to here


class WholeNumbers:
    """The whole-number variables of one search, and the outcome of each point that it has tried.

    `problem` is the given one with whole bounds. `lower` and `upper`, for the optimizer, lie half
    a unit further out, so that the end values get the same share of the range as the others.
    """

    def __init__(self, problem: Problem, integrality: ArrayLike) -> None:
        self.mask = _read_mask(integrality, problem.dimension)
        lower = np.where(self.mask, np.ceil(problem.lower), problem.lower)
        upper = np.where(self.mask, np.floor(problem.upper), problem.upper)
        for j in np.flatnonzero(self.mask):
            if not -MAX_WHOLE <= lower[j] <= upper[j] <= MAX_WHOLE:
                raise ValueError(
                    f"Variable {j + 1} has bounds {problem.lower[j]:g} and {problem.upper[j]:g}. "
                    f"Give bounds that hold a whole number, within ±{MAX_WHOLE:g}."
                )
        # `evaluate` is Python even for a compiled model, whose own loop would not round.
        maximize = (problem.signs < 0).tolist()
        self.problem = Problem(
            lower,
            upper,
            problem.evaluate,
            maximize,
            problem.reference,
            repair=problem.repair_function,
        )
        self.lower: Floats = lower - 0.5 * self.mask
        self.upper: Floats = upper + 0.5 * self.mask
        self.outcomes: dict[bytes, Outcome] = {}
        self._points: float = math.inf
        if (self.mask | (lower == upper)).all():
            self._points = math.prod(int(width) + 1 for width in upper - lower)

    @property
    def exhausted(self) -> bool:
        """Whether every point there is has been evaluated."""
        return len(self.outcomes) >= self._points

    def round(self, points: Floats) -> None:
        """Round a point, or rows of them, in place."""
        nearest = np.clip(np.floor(points + 0.5), self.problem.lower, self.problem.upper)
        points[...] = np.where(self.mask, nearest, points) + 0.0  # -0.0 would be a second zero


def find_whole_numbers(problem: Problem, integrality: ArrayLike | None) -> WholeNumbers | None:
    """Return the whole-number variables, or None if `integrality` marks none."""
    if integrality is None or not _read_mask(integrality, problem.dimension).any():
        return None
    return WholeNumbers(problem, integrality)


def _read_mask(integrality: ArrayLike, dimension: int) -> np.ndarray:
    flags = np.asarray(integrality, object)
    if flags.shape not in ((), (1,), (dimension,)) or any(f not in (0, 1) for f in flags.flat):
        raise ValueError(f"Give integrality as True or False for each of {dimension} variables.")
    return np.broadcast_to(flags.astype(bool), dimension)
