"""Finite differences that stay in the unit cube and leave out what could not be measured."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from algorithms.problem import Floats


class Slopes(NamedTuple):
    """Along each axis. An unknown slope is 0; an unknown curvature is not finite."""

    gradient: Floats
    curvature: Floats
    free: NDArray[np.bool_]  # no bound or failure lies directly downhill
    offsets: Floats  # to one neighbour on each axis
    rises: Floats  # at those neighbours


class Stencil:
    """Two neighbours on each axis: one either side or, near a bound, both on the inner side."""

    def __init__(self, centre: Floats, step: float) -> None:
        self.centre = centre
        near = np.where(centre < 0.5, step, -step)
        far = np.where((centre < step) | (centre > 1 - step), 2 * near, -near)
        self.offsets = np.array([near, far])
        self.points = centre + np.vstack([np.diag(near), np.diag(far)])

    @np.errstate(all="ignore")
    def slopes(self, height: float, heights: Floats) -> Slopes:
        """From a parabola on each axis. Infinity marks a failure, and NaN a height to ignore."""
        rises = heights.reshape(2, -1) - height
        near, far = secants = rises / self.offsets
        curvature = 2 * (near - far) / (self.offsets[0] - self.offsets[1])
        one_sided = np.where(np.isfinite(near), near, far)
        gradient = finite(one_sided - finite(curvature) * self.offsets[0] / 2)
        failure_ahead = (np.isinf(secants) & (self.offsets * gradient < 0)).any(0)
        bound_ahead = np.where(gradient > 0, self.centre <= 0, self.centre >= 1)
        free = ~(failure_ahead | bound_ahead)
        return Slopes(gradient, curvature, free, self.offsets[0], rises[0])


def finite(numbers: Floats) -> Floats:
    return np.where(np.isfinite(numbers), numbers, 0.0)


def unit(vector: Floats) -> Floats:
    """Of length 1, however large or small its entries; zero stays zero."""
    if not vector.any():
        return vector
    scaled = vector / np.abs(vector).max()
    return scaled / np.linalg.norm(scaled)
