"""Steepest descent, with a line search that respects bounds, constraints and failures."""

from collections.abc import Generator

import numpy as np

from algorithms.classic.base import ClassicOptimizer, Score
from algorithms.classic.differences import Slopes, Stencil, unit
from algorithms.classic.settings import GradientSettings
from algorithms.problem import Floats
from algorithms.stepwise import Outcomes, Steps

_FIRST_LENGTH = 0.1


class SteepestDescent(ClassicOptimizer[GradientSettings]):
    """Descends the violation until it is feasible, then the value. The two are never mixed."""

    here: Floats
    here_score: Score
    _obstacle: tuple[Floats, float] | None  # the last infeasible trial, and its violation

    def steps(self) -> Steps:
        points, scores = yield from self.sample(self.settings.starts)
        self.here, self.here_score = points[0], scores[0]
        self._length = slide_length = _FIRST_LENGTH
        while True:
            before, self._obstacle = self.here_score, None
            if before.violation > 0:
                slopes = yield from self._violation_slopes(self.here, before.violation)
                yield from self._follow_gradient(slopes)
            else:
                stencil = Stencil(self.here, self.settings.difference)
                slopes = stencil.slopes(before.value, (yield stencil.points).values)
                yield from self.descend(slopes)
                if self._obstacle:
                    # Midway between downhill and inward, a short step is better and feasible.
                    wall = yield from self._violation_slopes(*self._obstacle)
                    uphill, outward = (unit(s.gradient * slopes.free) for s in (slopes, wall))
                    slide_length = yield from self.search_line(-uphill - outward, slide_length)
            if self.here_score == before:
                return "converged"

    def descend(self, slopes: Slopes) -> Generator[Floats, Outcomes, None]:
        """One move from a feasible point."""
        yield from self._follow_gradient(slopes)

    def search_line(self, direction: Floats, length: float) -> Generator[Floats, Outcomes, float]:
        """Move to about the best point along `direction`. Returns the length to try next time."""
        origin, direction, tolerance = self.here, unit(direction), self.settings.tolerance
        if not direction.any():
            return length
        first = length
        while not (yield from self.try_move(origin + length * direction)):
            length /= 2
            if length < tolerance:
                return _FIRST_LENGTH
        while length >= first and (yield from self.try_move(origin + 2 * length * direction)):
            length *= 2
        while tolerance < length <= first and (
            yield from self.try_move(origin + length / 2 * direction)
        ):
            length /= 2
        return length

    def try_move(self, point: Floats) -> Generator[Floats, Outcomes, bool]:
        point = point.clip(0, 1)
        if np.array_equal(point, self.here):
            return False
        score = yield from self.score(point)
        if score < self.here_score:
            self.here, self.here_score = point, score
            return True
        if score.violation > 0 and not score.failed:
            self._obstacle = point, score.violation
        return False

    def _follow_gradient(self, slopes: Slopes) -> Generator[Floats, Outcomes, None]:
        self._length = yield from self.search_line(-slopes.gradient * slopes.free, self._length)

    def _violation_slopes(
        self, point: Floats, violation: float
    ) -> Generator[Floats, Outcomes, Slopes]:
        stencil = Stencil(point, self.settings.difference)
        violations = (yield stencil.points).violations
        # The violation is flat wherever it is 0, which would blunt the slope.
        return stencil.slopes(violation, np.where(violations > 0, violations, np.nan))
