"""What the classic methods share: ranking, a first sample, and keeping within the bounds."""

import math
from collections.abc import Generator, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from algorithms.optimizer import Task
from algorithms.problem import Floats
from algorithms.stepwise import Outcomes, StepwiseOptimizer

Settings = TypeVar("Settings")


class Score(NamedTuple):
    """A point's outcome, ordered as the driver ranks: feasible by value, infeasible, failed."""

    violation: float
    value: float

    @property
    def failed(self) -> bool:
        return self.value == math.inf


class ClassicOptimizer(StepwiseOptimizer, Generic[Settings]):
    """A stepwise optimizer with ranking, a first sample and a population to plot.

    Subclasses write `scores = yield from self.score_all(points)`, in the unit cube.
    """

    takes_population = True

    def __init__(self, task: Task, settings: Settings) -> None:
        super().__init__(task)
        self.settings = settings
        self.population: Floats | None = None

    def members(self) -> Floats | None:
        if self.population is None:
            return None
        lower, upper = self.task.lower, self.task.upper
        return np.clip(lower + self.population * (upper - lower), lower, upper)

    def score(self, point: Floats) -> Generator[Floats, Outcomes, Score]:
        return (yield from self.score_all(point))[0]

    def score_all(self, points: Floats) -> Generator[Floats, Outcomes, list[Score]]:
        values, violations = yield points
        return list(map(Score, violations.tolist(), values.tolist()))

    def sample(self, count: int) -> Generator[Floats, Outcomes, tuple[Floats, list[Score]]]:
        """A Latin hypercube, best first. It is drawn again until some point does not fail."""
        strata = np.tile(np.arange(count), (self.dimension, 1))
        while True:
            cells = self.rng.permuted(strata, axis=1).T
            points = self.with_supplied((cells + self.rng.random(cells.shape)) / count)
            points, scores = best_first(points, (yield from self.score_all(points)))
            if not scores[0].failed:
                return points[:count], scores[:count]


def best_first(points: Floats, scores: Sequence[Score]) -> tuple[Floats, list[Score]]:
    """Return the points and their scores sorted best first. Ties keep their order."""
    order = sorted(range(len(scores)), key=scores.__getitem__)
    return points[order], [scores[i] for i in order]


def reflect(points: Floats) -> Floats:
    """Mirror an overshoot into the unit cube. One wider than the cube stays at its bound."""
    crossed = points.clip(0, 1)
    return np.where(np.abs(points - crossed) > 1, crossed, 2 * crossed - points)
