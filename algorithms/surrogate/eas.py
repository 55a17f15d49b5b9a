"""The evolutionary annealing-simplex, as Tsoukalas et al. (2016, section 2.2.4) describe it."""

from abc import abstractmethod
from collections.abc import Generator

import numpy as np

from algorithms.optimizer import Task
from algorithms.problem import Floats
from algorithms.stepwise import Outcomes, Steps, StepwiseOptimizer
from algorithms.surrogate.archive import penalized_scores
from algorithms.surrogate.designs import latin_hypercube
from algorithms.surrogate.settings import AnnealingSettings, EasSettings

_MAX_UPHILL_STEPS = 5
_COLLAPSED_SPREAD = 1e-12

Move = Generator[Floats, Outcomes, None]


class AnnealingSimplex(StepwiseOptimizer):
    """The cycle that EAS and SEEAS share. They differ in how they pick a point along a move.

    The last two rows of `points` are not members: they hold the trials under consideration.
    """

    REFLECTED, TRIAL = -2, -1
    takes_population = True

    def __init__(self, task: Task, settings: AnnealingSettings) -> None:
        super().__init__(task)
        self.annealing = settings
        supplied = 0 if task.population is None else len(task.population)
        usual = max(2 * (self.dimension + 1), supplied)
        self.size = max(settings.population or usual, self.dimension + 1)
        task.check_room(self.size, "population")
        self.points = np.zeros((self.size + 2, self.dimension))
        self.values, self.violations, self.scores = np.zeros((3, self.size + 2))
        self.temperature = 0.0

    def point_along(
        self, origin: Floats, direction: Floats, min_factor: float, max_factor: float
    ) -> Floats:
        """A point between `min_factor` and `max_factor` times `direction` from `origin`."""
        return (origin + self.rng.uniform(min_factor, max_factor) * direction).clip(0, 1)

    @abstractmethod
    def extend(self, centroid: Floats, row: int, uphill: bool) -> Generator[Floats, Outcomes, bool]:
        """Search on past the member in `row`. Returns whether a better point has replaced it."""

    @abstractmethod
    def cooling(self) -> float:
        """The share of the temperature that is left after a shrink."""

    def begin_cycle(self) -> Move:
        yield from ()

    def members(self) -> Floats:
        lower, upper = self.task.lower, self.task.upper
        return np.clip(lower + self.points[: self.size] * (upper - lower), lower, upper)

    def steps(self) -> Steps:
        """A population that has collapsed, or only failed, is drawn afresh."""
        members = slice(self.size)
        while True:
            design = self.with_supplied(latin_hypercube(self.size, self.dimension, self.rng))
            yield from self.evaluate(members, design)
            self.temperature = np.ptp(self.scores[members])
            while np.isfinite(self.values[members].min()) and self._spread() > _COLLAPSED_SPREAD:
                yield from self.begin_cycle()
                yield from self._move_simplex()
                limit = self.annealing.heat * np.ptp(self.scores[members])
                self.temperature = min(self.temperature, limit)

    def evaluate(
        self, rows: int | slice | np.ndarray, points: Floats
    ) -> Generator[Floats, Outcomes, Outcomes]:
        self.points[rows] = points
        values, violations = outcomes = yield points
        if isinstance(rows, int):
            values, violations = values[0], violations[0]
        self.values[rows], self.violations[rows] = values, violations
        if isinstance(rows, slice):  # a new population: earlier trials have no bearing on it
            self._copy(0, self.REFLECTED)
            self._copy(0, self.TRIAL)
        self.scores = penalized_scores(self.values, self.violations).copy()
        return outcomes

    def offer(self, point: Floats, row: int) -> Generator[Floats, Outcomes, bool]:
        """Evaluate a point, which replaces the member in `row` if it is better."""
        yield from self.evaluate(self.TRIAL, point)
        better = bool(self.scores[self.TRIAL] < self.scores[row])
        if better:
            self._copy(self.TRIAL, row)
        return better

    def _spread(self) -> float:
        return np.abs(self.points[1 : self.size] - self.points[0]).max()

    def _copy(self, source: int, target: int) -> None:
        for column in (self.points, self.values, self.violations, self.scores):
            column[target] = column[source]

    def _move_simplex(self) -> Move:
        rng, points, d = self.rng, self.points, self.dimension
        simplex = rng.permutation(self.size)[: d + 1]
        simplex = simplex[self.scores[simplex].argsort(kind="stable")]
        best, others = simplex[0], simplex[1:]
        worst = others[(self.scores[others] + rng.random(d) * self.temperature).argmax()]
        centroid = (points[simplex].sum(axis=0) - points[worst]) / d
        away = centroid - points[worst]

        yield from self.evaluate(self.REFLECTED, self.point_along(centroid, away, 0.5, 1.5))
        rise = self.scores[self.REFLECTED] - self.scores[worst]
        if rise < 0:
            self._copy(self.REFLECTED, worst)
            if self.scores[worst] < self.scores[best]:
                yield from self.extend(centroid, worst, uphill=False)
            else:
                outside = self.point_along(centroid, points[worst] - centroid, 0.25, 0.75)
                yield from self.offer(outside, worst)
        elif rise >= (rng.random() - rng.random()) * self.temperature:
            if not (yield from self.offer(self.point_along(centroid, -away, 0.25, 0.75), worst)):
                yield from self.evaluate(others, (points[best] + points[others]) / 2)
                self.temperature *= self.cooling()
        else:
            self._copy(self.REFLECTED, worst)
            if not (yield from self.extend(centroid, worst, uphill=True)):
                yield from self._mutate(worst)

    def _mutate(self, row: int) -> Move:
        members, draws = self.points[: self.size], self.rng.standard_normal(self.dimension)
        outside = members.mean(axis=0) + members.std(axis=0) * (np.sign(draws) + draws)
        better = yield from self.offer(outside.clip(0, 1), row)
        if not better and self.rng.random() < self.annealing.mutation:
            self._copy(self.TRIAL, row)


class Eas(AnnealingSimplex):
    def __init__(self, task: Task, settings: EasSettings) -> None:
        super().__init__(task, settings)
        self.settings = settings

    def cooling(self) -> float:
        return self.settings.cooling

    def extend(self, centroid: Floats, row: int, uphill: bool) -> Generator[Floats, Outcomes, bool]:
        direction, reach, improved = self.points[row] - centroid, 1.0, False
        failures_left = _MAX_UPHILL_STEPS if uphill else 1
        while failures_left:
            reach += self.rng.random()
            if (yield from self.offer((centroid + reach * direction).clip(0, 1), row)):
                improved, failures_left = True, 1
            else:
                failures_left -= 1
        return improved
