"""NSGA-II (Deb et al. 2002), and its operators, which other methods reuse."""

import numpy as np

from algorithms.optimizer import Task
from algorithms.pareto.kernels.sorting import crowding_distances, pareto_ranks
from algorithms.pareto.optimizer import ParetoOptimizer
from algorithms.pareto.settings import Nsga2Settings
from algorithms.problem import Floats, Integers
from algorithms.stepwise import Steps


class Nsga2(ParetoOptimizer):
    takes_population = True

    def __init__(self, task: Task, settings: Nsga2Settings) -> None:
        super().__init__(task)
        self.settings = settings

    def load_kernels(self) -> None:
        pareto_ranks(np.zeros((1, 2)), np.zeros(1))

    def steps(self) -> Steps:
        size, rng, settings = self.settings.population, self.rng, self.settings
        points = self.with_supplied(rng.random((size, self.dimension)))
        values, violations = yield points
        while True:
            kept = best_first(values, violations)[:size]
            points, values, violations = points[kept], values[kept], violations[kept]
            # The population is in order, so the lower of two draws wins a binary tournament.
            first, second = points[rng.integers(size, size=(2, 2, (size + 1) // 2)).min(axis=0)]
            children = crossover(first, second, settings.crossover, settings.crossover_index, rng)
            children = mutate(children[:size], 1 / self.dimension, settings.mutation_index, rng)
            outcomes = yield children
            points = np.concatenate([points, children])
            values = np.concatenate([values, outcomes.values])
            violations = np.concatenate([violations, outcomes.violations])


def best_first(values: Floats, violations: Floats) -> Integers:
    """Return the row numbers by Pareto rank, then the least crowded first."""
    ranks = pareto_ranks(values, violations)
    return np.lexsort((-crowding_distances(values, ranks), ranks))


def crossover(
    first: Floats, second: Floats, probability: float, index: float, rng: np.random.Generator
) -> Floats:
    """Simulated binary crossover in the unit cube: two children for each pair of rows."""
    draw, cross, swap = rng.random((3, *first.shape))
    spread = np.where(draw <= 0.5, 2 * draw, 0.5 / (1 - draw)) ** (1 / (index + 1))
    crossed = (cross < 0.5) & (rng.random((len(first), 1)) < probability)
    reach = np.where(crossed, np.where(swap < 0.5, spread, -spread), 1) * (first - second) / 2
    middle = (first + second) / 2
    return np.clip(np.concatenate([middle + reach, middle - reach]), 0, 1)


def mutate(points: Floats, probability: float, index: float, rng: np.random.Generator) -> Floats:
    """Polynomial mutation in the unit cube, of each coordinate with this probability."""
    moved, chosen = points.copy(), rng.random(points.shape) < probability
    draw = 2 * rng.random(chosen.sum()) - 1
    moved[chosen] += np.sign(draw) * (1 - np.abs(draw) ** (1 / (index + 1)))
    return np.clip(moved, 0, 1)
