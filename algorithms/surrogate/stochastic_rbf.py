"""MLMSRBF and DYCORS: evaluate the most promising of many random steps from the best point."""

import math
from itertools import cycle

import numpy as np

from algorithms.optimizer import Task
from algorithms.stepwise import Steps
from algorithms.surrogate.archive import Archive
from algorithms.surrogate.base import RbfSurrogate, SurrogateOptimizer, merit
from algorithms.surrogate.designs import latin_hypercube
from algorithms.surrogate.kernels import perturb
from algorithms.surrogate.settings import StochasticRbfSettings

_WEIGHTS = (0.3, 0.5, 0.8, 0.95)
_MIN_IMPROVEMENT = 1e-3
_SUCCESSES_TO_DOUBLE = 3
_HALVINGS = 6
_FAILURE_STREAKS_TO_RESTART = 4
_MIN_DISTANCE = 1e-3  # of the step


class Mlmsrbf(SurrogateOptimizer):
    takes_population = True

    def __init__(self, task: Task, settings: StochasticRbfSettings) -> None:
        super().__init__(task)
        self.settings = settings
        self.design = self.design_size(settings.design, 2 * (self.dimension + 1))

    def perturbation_probability(self) -> float:
        return 1.0

    def steps(self) -> Steps:
        while True:
            points = self.with_supplied(latin_hypercube(self.design, self.dimension, self.rng))
            yield from self._descend(RbfSurrogate(points, (yield points), self.settings.memory))

    def _descend(self, surrogate: RbfSurrogate) -> Steps:
        archive, step = surrogate.archive, self.settings.step
        count = self.settings.candidates or min(100 * self.dimension, 2000)
        failure_tolerance, successes, failures = max(self.dimension, 4), 0, 0
        weights = cycle(_WEIGHTS)
        while (
            failures < _FAILURE_STREAKS_TO_RESTART * failure_tolerance
            and step > self.settings.step / 2**_HALVINGS
        ):
            rbf = surrogate.fitted()
            best = archive.best
            candidates = perturb(
                archive.points[best], count, step, self.perturbation_probability(), self.rng
            )
            values, distances = rbf.predict(candidates)
            merits = np.where(
                distances < _MIN_DISTANCE * step, np.inf, merit(values, distances, next(weights))
            )
            point = candidates[merits.argmin()]
            surrogate.add(point, (yield point))
            successes, failures = (
                (successes + 1, 0) if _improved(archive, best) else (0, failures + 1)
            )
            if successes == _SUCCESSES_TO_DOUBLE:
                step, successes = min(2 * step, self.settings.step), 0
            elif failures and failures % failure_tolerance == 0:
                step /= 2
        return None


class Dycors(Mlmsrbf):
    def perturbation_probability(self) -> float:
        """Return the chance that a variable moves, which falls as the budget is spent."""
        searched, allowed = self.evaluations - self.design + 1, self.task.budget - self.design
        left = 1 - math.log(searched) / math.log(max(allowed, 2))
        return max(min(20 / self.dimension, 1) * left, 1 / self.dimension)


def _improved(archive: Archive, former_best: int) -> bool:
    if archive.best == former_best:
        return False
    before, now = archive.scores[former_best], archive.scores[archive.best]
    return bool(now < before - _MIN_IMPROVEMENT * abs(before))
