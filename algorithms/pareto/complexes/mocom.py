"""MOCOM-UA (Yapo, Gupta and Sorooshian 1998), reconstructed from an outline."""

import numpy as np

from algorithms.optimizer import Task
from algorithms.pareto.complexes.settings import MocomSettings
from algorithms.pareto.complexes.simplex import (
    dominates,
    draw_simplexes,
    load_simplex_kernel,
    select_rows,
)
from algorithms.pareto.kernels.sorting import pareto_ranks
from algorithms.pareto.optimizer import ParetoOptimizer
from algorithms.random_stream import create_stream
from algorithms.stepwise import Outcomes, Steps


class Mocom(ParetoOptimizer):
    takes_population = True

    def __init__(self, task: Task, settings: MocomSettings) -> None:
        super().__init__(task)
        task.check_room(settings.population, "population")
        self.settings = settings

    def load_kernels(self) -> None:
        pareto_ranks(np.zeros((1, 2)), np.zeros(1))
        load_simplex_kernel()

    def steps(self) -> Steps:
        # The method ends when no point dominates another. The driver keeps that front.
        while True:
            yield from self._descend()

    def _descend(self) -> Steps:
        size, stream = self.settings.population, create_stream(self.rng)
        points = self.with_supplied(self.rng.random((size, self.dimension)))
        outcomes = yield points
        while (ranks := pareto_ranks(*outcomes)).any():
            cut = max(np.sort(ranks)[-min(self.settings.batch, size)], 1)
            moving = np.flatnonzero(ranks >= cut)
            weights = ranks.max() + 1.0 - ranks
            others, centroids = draw_simplexes(points, weights, moving, size, stream)
            reflected = (2 * centroids - points[moving]).clip(0, 1)
            tried = yield reflected
            broadcast_tried = Outcomes(tried.values[:, np.newaxis], tried.violations[:, np.newaxis])
            dominated = dominates(select_rows(outcomes, others), broadcast_tried).any(axis=1)
            if dominated.any():
                reflected[dominated] = (centroids[dominated] + points[moving[dominated]]) / 2
                tried.values[dominated], tried.violations[dominated] = yield reflected[dominated]
            points[moving] = reflected
            outcomes.values[moving], outcomes.violations[moving] = tried
        return None
