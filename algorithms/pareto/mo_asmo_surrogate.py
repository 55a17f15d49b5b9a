"""MO-ASMO's surrogate: a Gaussian process for each objective, and one for the violation."""

import numpy as np
from numpy.typing import NDArray

from algorithms.libraries.numerics import cdist
from algorithms.pareto.kernels.sorting import pareto_ranks
from algorithms.pareto.nsga2 import best_first
from algorithms.problem import Floats
from algorithms.stepwise import Outcomes
from algorithms.surrogate.gaussian_process import GaussianProcess

_MAX_MAGNITUDE = 1e100  # so that squares stay finite
_NEW_SHARE_TO_RETUNE = 0.25  # as a share of the points
_MIN_SLACK = 0.1  # of what the violation's usual slope would give


class Surrogate:
    """Predicts outcomes from at most `memory` points, which stay in the order of evaluation."""

    def __init__(
        self,
        dimension: int,
        objectives: int,
        memory: int,
        each_variable: bool,
        additive: bool = False,
        keeps_spread: bool = False,
    ) -> None:
        self.points, self.values = np.empty((0, dimension)), np.empty((0, objectives))
        self.violations = np.empty(0)
        self._memory, self._keeps_spread, self._new_points = memory, keeps_spread, 0
        self._constraint, *self._objectives = (
            GaussianProcess(dimension, each_variable, additive) for _ in range(objectives + 1)
        )

    def learn(self, points: Floats, outcomes: Outcomes) -> None:
        """Add evaluated points, and fit the processes again."""
        self.points = np.concatenate([self.points, points])
        self.values = np.concatenate(
            [self.values, outcomes.values.clip(-_MAX_MAGNITUDE, _MAX_MAGNITUDE)]
        )
        self.violations = np.concatenate([self.violations, outcomes.violations])
        if len(self.points) > self._memory:
            self._prune()
        self._new_points += len(points)
        self.succeeded = np.isfinite(self.violations)
        self._constrained = bool(self.violations[self.succeeded].any())
        if not self.succeeded.any():
            return
        tune = self._new_points >= _NEW_SHARE_TO_RETUNE * self.succeeded.sum()
        self._new_points = 0 if tune else self._new_points
        points = self.points[self.succeeded]
        for process, column in zip(self._objectives, self.values[self.succeeded].T, strict=True):
            if tune:
                process.tune(points, column)
            process.fit(points, column)
        if self._constrained:
            self._fit_constraint(
                points, np.minimum(self.violations[self.succeeded], _MAX_MAGNITUDE), tune
            )

    @property
    def front(self) -> Floats:
        """The values of the undominated points."""
        return self.values[pareto_ranks(self.values, self.violations) == 0]

    def predict(self, points: Floats) -> Outcomes:
        """Return the predicted outcomes. A point fails if its nearest known neighbour did."""
        values = np.column_stack([process.predict(points) for process in self._objectives])
        violations = np.zeros(len(points))
        if self._constrained:
            violations = np.maximum(self._constraint.predict(points), 0)
        if not self.succeeded.all():
            violations[~self.succeeded[cdist(points, self.points).argmin(axis=1)]] = np.inf
        return Outcomes(values, violations)

    def _fit_constraint(self, points: Floats, violations: Floats, tune: bool) -> None:
        """Continue the violation below zero, so that the fit crosses zero at the boundary.

        Fitted to the zeros themselves, it would ripple about them and rule out feasible points.
        """
        process, infeasible, targets = self._constraint, violations > 0, violations.copy()
        if not infeasible.all():
            distances = np.maximum(cdist(points[~infeasible], points[infeasible]), 1e-12)
            slope = np.median(violations[infeasible] / distances.min(axis=0))
            process.fit(points[infeasible], violations[infeasible])
            least = _MIN_SLACK * slope * distances.min(axis=1)
            targets[~infeasible] = np.minimum(process.predict(points[~infeasible]), -least)
        if tune:
            process.tune(points, targets)
        process.fit(points, targets)

    def _prune(self) -> None:
        """Keep the best third, then the latest; or only a quarter of those, and a spread."""
        kept = np.zeros(len(self.points), bool)
        kept[best_first(self.values, self.violations)[: self._memory // 3]] = True
        if self._keeps_spread:
            kept[-(self._memory // 4) :] = True
            self._mark_farthest(kept)
        else:
            kept[np.flatnonzero(~kept)[kept.sum() - self._memory :]] = True
        self.points, self.values = self.points[kept], self.values[kept]
        self.violations = self.violations[kept]

    def _mark_farthest(self, kept: NDArray[np.bool_]) -> None:
        """Fill the memory with the points farthest from those kept."""
        gaps = np.where(kept, -1, cdist(self.points, self.points[kept]).min(axis=1))
        for _ in range(self._memory - kept.sum()):
            row = gaps.argmax()
            gaps = np.minimum(gaps, cdist(self.points[[row]], self.points)[0])
            kept[row], gaps[row] = True, -1
