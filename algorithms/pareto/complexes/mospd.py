"""MOSPD (Yang, Gao, Sellars and Sorooshian 2015), reconstructed from an outline."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.blas import one_blas_thread
from algorithms.optimizer import Task
from algorithms.pareto.complexes.settings import MospdSettings
from algorithms.pareto.complexes.simplex import (
    dominates,
    draw_simplexes,
    load_simplex_kernel,
    select_rows,
)
from algorithms.pareto.kernels.sorting import crowding_distances, pareto_ranks
from algorithms.pareto.nsga2 import best_first
from algorithms.pareto.optimizer import ParetoOptimizer
from algorithms.problem import Floats
from algorithms.random_stream import create_stream
from algorithms.stepwise import Outcomes, Steps

_LOST_SHARE = 0.01  # of a component's even share of the variance


class Sample(NamedTuple):
    """Evaluated points with their outcomes, a row each."""

    points: Floats
    values: Floats
    violations: Floats

    @property
    def outcomes(self) -> Outcomes:
        return Outcomes(self.values, self.violations)

    def rows(self, rows: NDArray) -> "Sample":
        return Sample(*(part[rows] for part in self))


def _concatenate(*samples: Sample) -> Sample:
    return Sample(*(np.concatenate(parts) for parts in zip(*samples, strict=True)))


class Mospd(ParetoOptimizer):
    takes_population = True

    def __init__(self, task: Task, settings: MospdSettings) -> None:
        super().__init__(task)
        task.check_room(settings.complexes * settings.points, "complexes")
        self.settings = settings
        self._stream = create_stream(self.rng)

    def load_kernels(self) -> None:
        pareto_ranks(np.zeros((1, 2)), np.zeros(1))
        load_simplex_kernel()

    def steps(self) -> Steps:
        settings = self.settings
        size = settings.complexes * settings.points
        sample = self.with_supplied(self.rng.random((size, self.dimension)))
        population = yield from self._evaluate(sample)
        while True:
            if settings.restore_dimensions:
                # One thread is faster at these sizes, and rounds the same way every time.
                with one_blas_thread():
                    probes = probe_lost_dimensions(population.points, self.rng)
                population = _concatenate(population, (yield from self._evaluate(probes)))
            bands = best_first(*population.outcomes)[:size].reshape(settings.points, -1)
            population = population.rows(self.rng.permuted(bands, axis=1).T.ravel())
            for _ in range(settings.steps):
                population = yield from self._evolve(population)

    def _evaluate(self, points: Floats) -> Generator[Floats, Outcomes, Sample]:
        if not len(points):
            return Sample(points, np.empty((0, self.task.objectives)), np.empty(0))
        points = points.clip(0, 1)
        return Sample(points, *(yield points))

    def _evolve(self, population: Sample) -> Generator[Floats, Outcomes, Sample]:
        """One step of every complex. Each lies in consecutive rows, its best point first."""
        size, all_rows = self.settings.points, np.arange(len(population.points))
        moving = np.flatnonzero(all_rows % size)
        weights = (size - all_rows % size).astype(float)
        _, centroids = draw_simplexes(population.points, weights, moving, size, self._stream)
        before, away = (
            select_rows(population.outcomes, moving),
            centroids - population.points[moving],
        )

        reflected = yield from self._evaluate(centroids + away)
        improved, worsened = (
            dominates(reflected.outcomes, before),
            dominates(before, reflected.outcomes),
        )
        retried = np.flatnonzero(improved | worsened)
        reach = np.where(improved[retried], 2.0, -0.5)[:, np.newaxis]
        second = yield from self._evaluate(centroids[retried] + reach * away[retried])
        stuck = retried[
            worsened[retried] & dominates(select_rows(before, retried), second.outcomes)
        ]
        spreads = population.points.reshape(-1, size, self.dimension).std(axis=1)[
            moving[stuck] // size
        ]
        drawn = yield from self._evaluate(self.rng.normal(centroids[stuck], spreads))

        complex_of_row = np.concatenate([all_rows, moving, moving[retried], moving[stuck]]) // size
        return self._survivors(_concatenate(population, reflected, second, drawn), complex_of_row)

    def _survivors(self, sample: Sample, complex_of_row: NDArray) -> Sample:
        """Each complex's best, by rank and then crowding."""
        complexes, ranks = range(self.settings.complexes), np.empty_like(complex_of_row)
        for k in complexes:
            own = complex_of_row == k
            # Offset, so that one pass measures crowding within each complex's own ranks.
            ranks[own] = k * len(complex_of_row) + pareto_ranks(*select_rows(sample.outcomes, own))
        order = np.lexsort((-crowding_distances(sample.values, ranks), ranks))
        starts = np.searchsorted(complex_of_row[order], complexes)
        return sample.rows(order[np.add.outer(starts, np.arange(self.settings.points)).ravel()])


def probe_lost_dimensions(points: Floats, rng: np.random.Generator) -> Floats:
    """A point far out along each principal component that the points barely span."""
    dimension, centre = points.shape[1], points.mean(axis=0)
    spreads = np.maximum(points.std(axis=0), 1e-12)
    standard = (points - centre) / spreads
    _, singular, components = np.linalg.svd(standard, full_matrices=False)
    lost = components[singular**2 <= _LOST_SHARE / dimension * (singular**2).sum()]
    if len(lost) <= dimension // 10 + 1:
        return points[:0]
    reach = rng.normal(rng.choice([-2, 2], (len(lost), 1))) * np.ptp(standard, axis=0).max()
    return centre + spreads * reach * lost
