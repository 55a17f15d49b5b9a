"""MLMSRBF and DYCORS: evaluate the most promising of many random steps from the best point."""

import math
from itertools import cycle

import numpy as np

from algorithms.optimizer import Task
from algorithms.stepwise import Steps
from algorithms.surrogate.archive import Archive
from algorithms.surrogate.base import Surface, SurrogateOptimizer, merit
from algorithms.surrogate.designs import latin_hypercube
from algorithms.surrogate.kernels import perturb
from algorithms.surrogate.settings import StochasticRbfSettings

_WEIGHTS = (0.3, 0.5, 0.8, 0.95)
_GAIN = 1e-3
_GAINS_TO_DOUBLE = 3
_HALVINGS = 6
_PATIENCES_TO_RESTART = 4
_LEAST_GAP = 1e-3  # of the step


class Mlmsrbf(SurrogateOptimizer):
    def __init__(self, task: Task, settings: StochasticRbfSettings) -> None:
        super().__init__(task)
        self.settings = settings
        self.design = self.design_size(settings.design, 2 * (self.dimension + 1))

    def share_moved(self) -> float:
        return 1.0

    def steps(self) -> Steps:
        while True:
            points = latin_hypercube(self.design, self.dimension, self.rng)
            yield from self._descend(Surface(points, (yield points), self.settings.memory))

    def _descend(self, surface: Surface) -> Steps:
        archive, step = surface.archive, self.settings.step
        count = self.settings.candidates or min(100 * self.dimension, 2000)
        patience, gains, misses = max(self.dimension, 4), 0, 0
        weights = cycle(_WEIGHTS)
        while (
            misses < _PATIENCES_TO_RESTART * patience and step > self.settings.step / 2**_HALVINGS
        ):
            rbf = surface.fitted()
            best = archive.best
            candidates = perturb(archive.points[best], count, step, self.share_moved(), self.rng)
            values, gaps = rbf.predict(candidates)
            merits = np.where(gaps < _LEAST_GAP * step, np.inf, merit(values, gaps, next(weights)))
            point = candidates[merits.argmin()]
            surface.add(point, (yield point))
            gains, misses = (gains + 1, 0) if _gained(archive, best) else (0, misses + 1)
            if gains == _GAINS_TO_DOUBLE:
                step, gains = min(2 * step, self.settings.step), 0
            elif misses and misses % patience == 0:
                step /= 2
        return None


class Dycors(Mlmsrbf):
    def share_moved(self) -> float:
        """Fewer and fewer variables move as the budget is spent."""
        searched, allowed = self.evaluations - self.design + 1, self.task.budget - self.design
        left = 1 - math.log(searched) / math.log(max(allowed, 2))
        return max(min(20 / self.dimension, 1) * left, 1 / self.dimension)


def _gained(archive: Archive, former_best: int) -> bool:
    if archive.best == former_best:
        return False
    before, now = archive.scores[former_best], archive.scores[archive.best]
    return bool(now < before - _GAIN * abs(before))
