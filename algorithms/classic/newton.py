"""Newton's method, with a finite-difference Hessian made positive definite."""

from collections.abc import Generator

import numpy as np

from algorithms.classic.descent import SteepestDescent
from algorithms.classic.differences import Slopes, finite
from algorithms.problem import Floats
from algorithms.stepwise import Outcomes

_FEWEST_HESSIANS = 4  # that the budget must afford; otherwise only the diagonal is measured
_MOST_VARIABLES = 200  # for a full Hessian, whose stencil grows with their cube
_FLATTEST = 1e-10  # curvature, as a share of the sharpest


class Newton(SteepestDescent):
    def descend(self, slopes: Slopes) -> Generator[Floats, Outcomes, None]:
        free, before = np.flatnonzero(slopes.free), self.here_score
        if slopes.gradient[free].any():
            hessian = yield from self._hessian(slopes)
            step = np.zeros(self.dimension)
            step[free] = newton_step(slopes.gradient[free], hessian)
            if not (yield from self.try_move(self.here + step)):
                yield from self.search_line(step, min(float(np.abs(step).max()), 1) / 2)
        if self.here_score == before:
            yield from super().descend(slopes)

    def _hessian(self, slopes: Slopes) -> Generator[Floats, Outcomes, Floats]:
        """Of the free variables: a matrix, or only its diagonal."""
        free = np.flatnonzero(slopes.free)
        # An unmeasured curvature counts as the sharpest; as 0 it would take over the whole step.
        known = slopes.curvature[free]
        diagonal = np.where(np.isfinite(known), known, np.abs(finite(known)).max())
        pairs = free.size * (free.size - 1) // 2
        if not 0 < pairs * _FEWEST_HESSIANS <= self.task.budget or free.size > _MOST_VARIABLES:
            return diagonal
        rows, columns = np.triu_indices(free.size, 1)
        i, j, moves = free[rows], free[columns], np.diag(slopes.offsets)
        values, _ = yield self.here + moves[i] + moves[j]
        with np.errstate(all="ignore"):
            twist = values - self.here_score.value - slopes.rises[i] - slopes.rises[j]
            mixed = finite(twist / (slopes.offsets[i] * slopes.offsets[j]))
        hessian = np.diag(diagonal)
        hessian[rows, columns] = hessian[columns, rows] = mixed
        return hessian


@np.errstate(all="ignore")
def newton_step(gradient: Floats, hessian: Floats) -> Floats:
    """Downhill even where the surface curves down, since curvatures count by their size."""

    def along_axes(slopes: Floats, curvatures: Floats) -> Floats:
        sizes = np.abs(curvatures)
        return -slopes / np.maximum(sizes, _FLATTEST * sizes.max())

    if hessian.ndim == 1:
        return finite(along_axes(gradient, hessian))
    curvatures, axes = np.linalg.eigh(hessian)
    return finite(axes @ along_axes(axes.T @ gradient, curvatures))
