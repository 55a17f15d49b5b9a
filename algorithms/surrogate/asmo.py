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
_NEW_SHARE_TO_RETUNE = 0.1  # as a share of the points
_MAX_RADIUS, _MIN_RADIUS = 0.4, 0.002  # the trust region's half-width about the best point
_MIN_DISTANCE = 1e-4  # as a share of the radius


class Asmo(SurrogateOptimizer):
    takes_population = True

    def __init__(self, task: Task, settings: AsmoSettings) -> None:
        super().__init__(task)
        self.settings = settings

    def steps(self) -> Steps:
        size = self.design_size(self.settings.design, max(3 * self.dimension, 10))
        while True:
            points = self.with_supplied(good_lattice(size, self.dimension, self.rng))
            yield from self._descend(Archive(points, (yield points)))

    def _descend(self, archive: Archive) -> Steps:
        settings = self.settings
        process = GaussianProcess(self.dimension, settings.scales == "each")
        radius, failures, next_tuning = _MAX_RADIUS if settings.trust_region else 1.0, 0, 0.0
        exploration = cycle((settings.exploration, 0.0))
        while radius > _MIN_RADIUS:
            if len(archive) > settings.memory:
                archive.keep_nearest(settings.memory * 3 // 4)
            targets = _log_scaled(archive.scores)
            if self.evaluations >= next_tuning:
                process.tune(archive.points, targets)
                next_tuning = self.evaluations + max(_NEW_SHARE_TO_RETUNE * len(archive), 2)
            process.fit(archive.points, targets)
            point = self._most_promising(process, archive, radius, next(exploration))
            archive.add(point, (yield point))
            improved = archive.best == len(archive) - 1
            failures = 0 if improved else failures + 1
            if settings.trust_region and improved:
                radius = min(2 * radius, _MAX_RADIUS)
            elif settings.trust_region and failures % max(self.dimension // 2, 4) == 0:
                radius /= 2
        return None

    def _most_promising(
        self, process: GaussianProcess, archive: Archive, radius: float, deviations: float
    ) -> Floats:
        """Return the surrogate's minimum within `radius` of the best point, if it is new.

        It descends from the best point, and from the best of a sample around it.
        """
        best = archive.points[archive.best]
        lower, upper = np.maximum(best - radius, 0), np.minimum(best + radius, 1)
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
        is_new = np.abs(archive.points - point).max(axis=1).min() > _MIN_DISTANCE * radius
        return point if is_new else sampled


def _log_scaled(scores: Floats) -> Floats:
    """Return the scores, logarithmic beyond the median so that bad points do not rule the fit."""
    targets = scores - scores.min()
    unit = max(np.median(targets), targets.max() * 1e-30) or 1
    return np.log1p(targets / unit)
