"""MO-ASMO and WMO-ASMO (Gong et al. 2016): NSGA-II on surrogates picks what to evaluate."""

import math

import numpy as np

from algorithms.blas import one_blas_thread
from algorithms.libraries.numerics import cdist
from algorithms.optimizer import Task
from algorithms.pareto.kernels.sorting import crowding_distances, pareto_ranks
from algorithms.pareto.mo_asmo_settings import MoAsmoSettings, WmoAsmoSettings
from algorithms.pareto.mo_asmo_surrogate import Surrogate
from algorithms.pareto.nsga2 import crossover, mutate
from algorithms.pareto.optimizer import ParetoOptimizer
from algorithms.problem import Floats, Integers
from algorithms.stepwise import Outcomes, Steps
from algorithms.surrogate.designs import good_lattice

_DESIGN_PER_VARIABLE = 10
_MIN_ROUNDS = 5
_CROSSOVER_PROBABILITY, _DISTRIBUTION_INDEX = 0.9, 20
_DUPLICATE_DISTANCE = 1e-6  # in the unit cube
_PROBE_CANDIDATES = 200
# A probe's merit is its distance from known outcomes, less a multiple of its lag behind the front.
_LAG_WEIGHT, _LEAST_MERIT = 2, 0.1  # the second as a share of the values' range


class MoAsmo(ParetoOptimizer):
    takes_population = True

    def __init__(self, task: Task, settings: MoAsmoSettings) -> None:
        super().__init__(task)
        self.settings = settings

    def tell_rows(self, values: Floats, violations: Floats) -> None:
        # One thread is faster at these sizes, and rounds the same way every time.
        with one_blas_thread():
            super().tell_rows(values, violations)

    def load_kernels(self) -> None:
        pareto_ranks(np.zeros((1, 2)), np.zeros(1))

    def weights(self, values: Floats) -> Floats:
        """Return the weight of each row's crowding distance."""
        return np.ones(len(values))

    def steps(self) -> Steps:
        settings, budget, dimension = self.settings, self.task.budget, self.dimension
        usual = min(_DESIGN_PER_VARIABLE * dimension, budget // 2, settings.memory)
        design = max(min(settings.design or usual, budget), 2)
        batch = min(settings.batch, math.ceil((budget - design) / _MIN_ROUNDS))
        surrogate = Surrogate(
            dimension,
            self.task.objectives,
            settings.memory,
            settings.scales == "each",
            settings.additive,
            settings.others == "spread",
        )
        probes = int(settings.probes * batch)
        points = self.with_supplied(good_lattice(design, dimension, self.rng))
        while True:
            surrogate.learn(points, (yield points))
            points = np.empty((0, dimension))
            if surrogate.succeeded.any():
                points = self._resample(surrogate, *self._evolve(surrogate), batch)
            if probes and len(points):
                probed = self._probe(surrogate, points, probes)
                points = np.concatenate([points[: batch - len(probed)], probed])
            # Surrogates with nothing new to offer need to be told about somewhere else.
            points = np.concatenate([points, self.rng.random((batch - len(points), dimension))])

    def _best_first(self, values: Floats, violations: Floats) -> Integers:
        ranks = pareto_ranks(values, violations)
        # An infinite distance at the ends could not be weighted down.
        distances = crowding_distances(values, ranks, boundary_distance=1.0)
        return np.lexsort((-distances * self.weights(values), ranks))

    def _evolve(self, surrogate: Surrogate) -> tuple[Floats, Outcomes]:
        """NSGA-II on the surrogates, from the best points known and as many random ones."""
        size, rng = self.settings.population, self.rng
        known = surrogate.points[self._best_first(surrogate.values, surrogate.violations)[:size]]
        points = np.concatenate([known, rng.random((size, self.dimension))])
        values, violations = surrogate.predict(points)
        for _ in range(self.settings.generations):
            kept = self._best_first(values, violations)[:size]
            first, second = points[kept[rng.integers(size, size=(2, 2, size // 2)).min(axis=0)]]
            children = crossover(first, second, _CROSSOVER_PROBABILITY, _DISTRIBUTION_INDEX, rng)
            children = mutate(children, 1 / self.dimension, _DISTRIBUTION_INDEX, rng)
            predicted = surrogate.predict(children)
            points = np.concatenate([points[kept], children])
            values = np.concatenate([values[kept], predicted.values])
            violations = np.concatenate([violations[kept], predicted.violations])
        return points, Outcomes(values, violations)

    def _resample(
        self, surrogate: Surrogate, points: Floats, predicted: Outcomes, count: int
    ) -> Floats:
        """Up to `count` new points: by rank, then the farthest from the front and each other."""
        ranks, weights = pareto_ranks(*predicted), self.weights(predicted.values)
        spans = _spans(predicted.values[ranks == 0])
        scaled = predicted.values / spans
        gaps = cdist(scaled, surrogate.front / spans).min(axis=1).clip(max=1e100)
        is_new = cdist(points, surrogate.points).min(axis=1) > _DUPLICATE_DISTANCE
        chosen: list[int] = []
        while len(chosen) < count and is_new.any():
            row = np.lexsort((-gaps * weights, ranks, ~is_new))[0]
            chosen.append(row)
            gaps = np.minimum(gaps, cdist(scaled[[row]], scaled)[0])
            is_new &= cdist(points[[row]], points)[0] > _DUPLICATE_DISTANCE
        return points[chosen]

    def _probe(self, surrogate: Surrogate, bases: Floats, count: int) -> Floats:
        """Up to `count` bases with one variable redrawn, predicted to fill gaps in the front.

        A slight error in the surrogates can shrink their front to one end, and only points that
        they think dominated would show it.
        """
        size, rng = _PROBE_CANDIDATES, self.rng
        points = bases[rng.integers(len(bases), size=size)]
        points[np.arange(size), rng.integers(self.dimension, size=size)] = rng.random(size)
        values, violations = surrogate.predict(points)
        known = surrogate.values[surrogate.succeeded]
        spans = _spans(known)
        scaled, front, weights = values / spans, surrogate.front / spans, self.weights(values)
        lags = (scaled[:, np.newaxis] - front).min(axis=2).max(axis=1).clip(min=0)
        gaps = cdist(scaled, known / spans).min(axis=1)
        chosen: list[int] = []
        while len(chosen) < count:
            merits = np.where(violations > 0, 0, gaps * weights - _LAG_WEIGHT * lags)
            if not merits[row := merits.argmax()] > _LEAST_MERIT:
                break
            chosen.append(int(row))
            gaps = np.minimum(gaps, cdist(scaled[[row]], scaled)[0])
        return points[chosen]


class WmoAsmo(MoAsmo):
    """MO-ASMO weighted toward the part of the front that beats `task.reference`."""

    def __init__(self, task: Task, settings: WmoAsmoSettings) -> None:
        if task.reference is None or np.isnan(task.reference).any():
            raise ValueError(
                "WMO-ASMO needs a reference point: a value to beat for each objective. "
                "Give one, or use MO-ASMO."
            )
        super().__init__(task, settings)
        self._reference, self._weight = task.reference, settings.weight

    def weights(self, values: Floats) -> Floats:
        return self._weight ** (values >= self._reference).sum(axis=1)


def _spans(values: Floats) -> Floats:
    """Return each objective's range, to scale it by: 1 where it has none."""
    spans = np.ptp(values, axis=0)
    return np.where(spans == 0, 1, spans)
