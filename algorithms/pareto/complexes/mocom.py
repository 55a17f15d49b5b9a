"""MOCOM-UA (Yapo, Gupta and Sorooshian 1998), reconstructed from an outline."""

import numpy as np

from algorithms.draws import open_stream
from algorithms.optimizer import Task
from algorithms.pareto.complexes.settings import MocomSettings
from algorithms.pareto.complexes.simplex import (
    dominates,
    draw_simplexes,
    load_simplex_kernel,
    rows_of,
)
from algorithms.pareto.kernels.sorting import pareto_ranks
from algorithms.pareto.optimizer import ParetoOptimizer
from algorithms.stepwise import Outcomes, Steps


class Mocom(ParetoOptimizer):
    def __init__(self, task: Task, settings: MocomSettings) -> None:
        super().__init__(task)
        self.settings = settings

    def load_kernels(self) -> None:
        pareto_ranks(np.zeros((1, 2)), np.zeros(1))
        load_simplex_kernel()

    def steps(self) -> Steps:
        # The method ends when no point dominates another. The driver keeps that front.
        while True:
            yield from self._descend()

    def _descend(self) -> Steps:
        size, stream = self.settings.population, open_stream(self.rng)
        points = self.rng.random((size, self.dimension))
        held = yield points
        while (ranks := pareto_ranks(*held)).any():
            cut = max(np.sort(ranks)[-min(self.settings.batch, size)], 1)
            moving = np.flatnonzero(ranks >= cut)
            weights = ranks.max() + 1.0 - ranks
            others, centroids = draw_simplexes(points, weights, moving, size, stream)
            reflected = (2 * centroids - points[moving]).clip(0, 1)
            tried = yield reflected
            beside = Outcomes(tried.values[:, np.newaxis], tried.violations[:, np.newaxis])
            beaten = dominates(rows_of(held, others), beside).any(axis=1)
            if beaten.any():
                reflected[beaten] = (centroids[beaten] + points[moving[beaten]]) / 2
                tried.values[beaten], tried.violations[beaten] = yield reflected[beaten]
            points[moving] = reflected
            held.values[moving], held.violations[moving] = tried
        return None
