"""ASMO: fit a Gaussian process, evaluate its minimum, and repeat (Wang et al. 2014)."""

from itertools import cycle

import numpy as np

from algorithms.libraries.numerics import Bounds, minimize
from algorithms.optimizer import Task
from algorithms.problem import Floats
from algorithms.stepwise import Steps
from algorithms.surrogate.archive import Archive
from algorithms.surrogate.base import SurrogateOptimizer
from algorithms.surrogate.designs import good_lattice
from algorithms.surrogate.gaussian_process import GaussianProcess
from algorithms.surrogate.settings import AsmoSettings

_CANDIDATES = 200
_NEWS_TO_TUNE = 0.1  # as a share of the points
_WIDEST, _NARROWEST = 0.4, 0.002  # the trust region's reach from the best point
_LEAST_GAP = 1e-4  # of that reach


class Asmo(SurrogateOptimizer):
    def __init__(self, task: Task, settings: AsmoSettings) -> None:
        super().__init__(task)
        self.settings = settings

    def steps(self) -> Steps:
        size = self.design_size(self.settings.design, max(3 * self.dimension, 10))
        while True:
            points = good_lattice(size, self.dimension, self.rng)
            yield from self._descend(Archive(points, (yield points)))

    def _descend(self, archive: Archive) -> Steps:
        settings = self.settings
        process = GaussianProcess(self.dimension, settings.scales == "each")
        reach, misses, next_tuning = _WIDEST if settings.trust_region else 1.0, 0, 0.0
        exploration = cycle((settings.exploration, 0.0))
        while reach > _NARROWEST:
            if len(archive) > settings.memory:
                archive.keep_nearest(settings.memory * 3 // 4)
            heights = _compressed(archive.scores)
            if self.evaluations >= next_tuning:
                process.tune(archive.points, heights)
                next_tuning = self.evaluations + max(_NEWS_TO_TUNE * len(archive), 2)
            process.fit(archive.points, heights)
            point = self._most_promising(process, archive, reach, next(exploration))
            archive.add(point, (yield point))
            gained = archive.best == len(archive) - 1
            misses = 0 if gained else misses + 1
            if settings.trust_region and gained:
                reach = min(2 * reach, _WIDEST)
            elif settings.trust_region and misses % max(self.dimension // 2, 4) == 0:
                reach /= 2
        return None

    def _most_promising(
        self, process: GaussianProcess, archive: Archive, reach: float, deviations: float
    ) -> Floats:
        """Descend the surrogate from the best point, and from the best of a sample around it."""
        best = archive.points[archive.best]
        lower, upper = np.maximum(best - reach, 0), np.minimum(best + reach, 1)
        sample = self.rng.uniform(lower, upper, (_CANDIDATES, self.dimension))
        sampled = sample[
            (process.predict(sample) - deviations * process.deviation(sample)).argmin()
        ]
        descents = [
            minimize(
                process.lower_bound,
                start,
                (deviations,),
                "L-BFGS-B",
                jac=True,
                bounds=Bounds(lower, upper),
                options={"maxiter": 30, "maxfun": 60, "ftol": 1e-6},
            )
            for start in (best, sampled)
        ]
        point = min(descents, key=lambda descent: descent.fun).x
        is_new = np.abs(archive.points - point).max(axis=1).min() > _LEAST_GAP * reach
        return point if is_new else sampled


def _compressed(scores: Floats) -> Floats:
    """Logarithmic beyond the median, so that bad points do not rule the fit."""
    heights = scores - scores.min()
    unit = max(np.median(heights), heights.max() * 1e-30) or 1
    return np.log1p(heights / unit)
