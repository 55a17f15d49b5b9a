"""SEEAS: the annealing simplex, with every move screened on an RBF (Tsoukalas et al. 2016)."""

import math
from collections.abc import Generator
from itertools import cycle

import numpy as np

from algorithms.optimizer import Task
from algorithms.problem import Floats
from algorithms.stepwise import Outcomes
from algorithms.surrogate.base import RbfSurrogate, SurrogateOptimizer, merit
from algorithms.surrogate.eas import AnnealingSimplex, Move
from algorithms.surrogate.infill import anneal_acquisition
from algorithms.surrogate.kernels import perturb
from algorithms.surrogate.settings import SeeasSettings

_SCALING_SAMPLE = 100
_MIN_RANGE, _MIN_STEP = 1e-100, 1e-12
_INNER_TRIALS, _MAX_INNER_TRIALS = 40, 3000  # for each variable, and in all
_CLOSING_ROUNDS = 3  # in a cycle, each of two long moves and a short one
_LONG_CANDIDATES, _LONG_STEP, _LONG_WEIGHT = 10, 0.15, 0.55
_SHORT_CANDIDATES, _SHORT_SHARE = 300, 0.4  # the share of the variables that move


class Seeas(AnnealingSimplex, SurrogateOptimizer):
    surrogate: RbfSurrogate

    def __init__(self, task: Task, settings: SeeasSettings) -> None:
        super().__init__(task, settings)
        self.settings = settings
        self._fractions = np.linspace(0, 1, settings.trials)
        self._variables = cycle(range(self.dimension))

    @property
    def progress(self) -> float:
        return math.log(self.evaluations) / math.log(self.task.budget)

    @property
    def weight(self) -> float:
        return min(max(self.progress, 0.75), 0.95)

    def cooling(self) -> float:
        return max(1 - self.progress, 0.5)

    def evaluate(
        self, rows: int | slice | np.ndarray, points: Floats
    ) -> Generator[Floats, Outcomes, Outcomes]:
        outcomes = yield from super().evaluate(rows, points)
        if isinstance(rows, slice):
            self.surrogate = RbfSurrogate(points, outcomes, self.settings.memory)
        else:
            self.surrogate.add(points, outcomes)
        return outcomes

    def begin_cycle(self) -> Move:
        yield from self._infill()
        if self.evaluations > (1 - self.settings.closing) * self.task.budget:
            for _ in range(_CLOSING_ROUNDS):
                yield from self._move_best(self._long_moves(), _LONG_WEIGHT)
                yield from self._move_best(self._long_moves(), _LONG_WEIGHT)
                yield from self._move_best(self._short_moves(), 1.0)

    @property
    def _best_row(self) -> int:
        return int(self.scores[: self.size].argmin())

    def _long_moves(self) -> Floats:
        """Return moves of the best member's next variable, to basins beyond the simplex."""
        best, j = self.points[self._best_row], next(self._variables)
        moves = np.tile(best, (_LONG_CANDIDATES, 1))
        moves[:, [j]] = perturb(best[[j]], _LONG_CANDIDATES, _LONG_STEP, 1.0, self.rng)
        return moves

    def _short_moves(self) -> Floats:
        """Return moves of the best member, half as long as its nearest known points are far."""
        best, d = self.points[self._best_row], self.dimension
        distances = np.sort(np.linalg.norm(self.surrogate.archive.points - best, axis=1))
        step = max(distances[1 : d + 1].mean() / (2 * math.sqrt(d)), _MIN_STEP)
        return perturb(best, _SHORT_CANDIDATES, step, _SHORT_SHARE, self.rng)

    def _move_best(self, moves: Floats, weight: float) -> Move:
        merits = merit(*self.surrogate.fitted().predict(moves), weight)
        yield from self.offer(moves[merits.argmin()], self._best_row)

    def _infill(self) -> Move:
        """Offer the population the point that minimizes the acquisition function."""
        rbf = self.surrogate.fitted()
        members, scores = self.points[: self.size], self.scores[: self.size]
        # The function's two scales are fixed beforehand, so that it holds still for the search.
        # Taken from the population's own box, they shrink as the population closes in.
        shape = (_SCALING_SAMPLE, self.dimension)
        values, distances = rbf.predict(self.rng.uniform(members.min(0), members.max(0), shape))
        value_weight = self.weight / max(np.ptp(values), _MIN_RANGE)
        distance_weight = (1 - self.weight) / max(np.ptp(distances), _MIN_RANGE)
        starts = self.rng.random((2 * (self.dimension + 1), self.dimension))
        starts[0] = members[self._best_row]
        point = anneal_acquisition(
            starts,
            (
                np.ascontiguousarray(rbf.points.T),
                rbf.weights * value_weight,
                rbf.tail * value_weight,
            ),
            distance_weight,
            min(_INNER_TRIALS * self.dimension, _MAX_INNER_TRIALS),
            self.rng,
        )
        yield from self.offer(point, int(scores.argmax()))

    def point_along(
        self, origin: Floats, direction: Floats, min_factor: float, max_factor: float
    ) -> Floats:
        trials, merits = self._screen(
            origin, direction, min_factor + (max_factor - min_factor) * self._fractions
        )
        return trials[merits.argmin()]

    def extend(self, centroid: Floats, row: int, uphill: bool) -> Generator[Floats, Outcomes, bool]:
        reaches = 1 + self._fractions.cumsum()[1:]
        trials, merits = self._screen(centroid, self.points[row] - centroid, reaches)
        if not uphill:  # go on only while the acquisition function improves
            merits = merits[: np.append(np.diff(merits) >= 0, True).argmax() + 1]
        return (yield from self.offer(trials[merits.argmin()], row))

    def _screen(self, origin: Floats, direction: Floats, reaches: Floats) -> tuple[Floats, Floats]:
        trials = (origin + reaches[:, np.newaxis] * direction).clip(0, 1)
        return trials, merit(*self.surrogate.fitted().predict(trials), self.weight)
