"""A Gaussian process with a Matérn 5/2 kernel, for points in the unit cube.

An additive part may join the kernel: a weight times one less the mean absolute difference of two
points. It learns each variable's own effect as a broken line, wherever the others stand, so it can
follow the kinks that thresholds make. The likelihood sets the weight.
"""

import numpy as np

from algorithms.libraries.compiler import lapack
from algorithms.libraries.numerics import cdist, minimize
from algorithms.problem import Floats

_LENGTHS = (0.02, 50.0)
_NUGGETS = (1e-8, 0.1)  # as shares of the amplitude; the least lets points coincide
_FIRST_NUGGET = 1e-5
_ADDITIVE_WEIGHTS, _FIRST_ADDITIVE_WEIGHT = (1e-6, 100.0), 0.01
_LENGTH_SPREAD = 1.0  # of their logarithms: a prior that keeps a few points from overfitting
_TUNING_STEPS = 15


class GaussianProcess:
    """A Gaussian process regressor.

    Call `tune` now and then, which is slow, and `fit` whenever the points change. It has one length
    scale, or with `each_variable`, one for each.
    """

    def __init__(self, dimension: int, each_variable: bool = True, additive: bool = False) -> None:
        count = dimension if each_variable else 1
        self.lengths = np.full(count, min(0.5 * np.sqrt(dimension), _LENGTHS[1]))
        self.nugget = _FIRST_NUGGET
        self.additive_weight = _FIRST_ADDITIVE_WEIGHT if additive else 0.0

    def tune(self, points: Floats, values: Floats) -> None:
        """Move the length scales, nugget and additive weight toward their most probable values."""
        if np.ptp(values) == 0:
            return
        start, bounds = [*self.lengths, self.nugget], [_LENGTHS] * self.lengths.size + [_NUGGETS]
        additive = None
        if self.additive_weight:
            start, bounds = [*start, self.additive_weight], [*bounds, _ADDITIVE_WEIGHTS]
            additive = _additive(points, points)
        found = minimize(
            negative_log_posterior,
            np.log(start),
            (points, (values - values.mean()) / np.ptp(values), additive),
            "L-BFGS-B",
            jac=True,
            bounds=np.log(bounds),
            options={"maxiter": _TUNING_STEPS, "maxfun": 2 * _TUNING_STEPS, "ftol": 1e-4},
        )
        tuned, count = np.exp(found.x), self.lengths.size
        self.lengths, self.nugget = tuned[:count], float(tuned[count])
        if self.additive_weight:
            self.additive_weight = float(tuned[-1])

    def fit(self, points: Floats, values: Floats) -> None:
        self._points, self._scaled = points, points / self.lengths
        self._inverse_root = _inverse_root(self._covariances(points), self.nugget)
        self._mean = values.mean()
        whitened = self._inverse_root @ (values - self._mean)
        self._weights = whitened @ self._inverse_root
        self._amplitude = np.sqrt(np.mean(whitened**2))

    def predict(self, points: Floats) -> Floats:
        return self._mean + self._covariances(points) @ self._weights

    def deviation(self, points: Floats) -> Floats:
        explained = np.square(self._covariances(points) @ self._inverse_root.T).sum(axis=1)
        return self._amplitude * np.sqrt(np.maximum(1 + self.additive_weight - explained, 0))

    def lower_bound(self, point: Floats, deviations: float) -> tuple[float, Floats]:
        """The mean less so many standard deviations, and its gradient."""
        assert not self.additive_weight, "a broken line has no gradient at its corners"
        scaled = point / self.lengths
        (correlations,), (slopes,) = _matern(scaled[np.newaxis], self._scaled)
        value, weights = self._mean + correlations @ self._weights, self._weights
        if deviations:
            whitened = self._inverse_root @ correlations
            relative_deviation = np.sqrt(max(1 - whitened @ whitened, 1e-14))
            value -= deviations * self._amplitude * relative_deviation
            factor = deviations * self._amplitude / relative_deviation
            weights = weights + factor * (whitened @ self._inverse_root)
        return value, (weights * slopes) @ (self._scaled - scaled) / self.lengths

    def _covariances(self, points: Floats) -> Floats:
        covariances = _matern(points / self.lengths, self._scaled)[0]
        if self.additive_weight:
            covariances += self.additive_weight * _additive(points, self._points)
        return covariances


def negative_log_posterior(
    logarithms: Floats, points: Floats, values: Floats, additive: Floats | None = None
) -> tuple[float, Floats]:
    """The negative log posterior of the lengths and the nugget, and its gradient.

    Given the `additive` kernel's matrix, its weight follows the nugget. The amplitude takes its
    most likely value, which has a closed form.
    """
    if additive is not None:
        logarithms, additive = logarithms[:-1], np.exp(logarithms[-1]) * additive
    log_lengths, nugget, count = logarithms[:-1], np.exp(logarithms[-1]), len(points)
    scaled = (points - points.mean(axis=0)) / np.exp(log_lengths)
    correlations, slopes = _matern(scaled, scaled)
    root = _inverse_root(correlations if additive is None else correlations + additive, nugget)
    inverse = root.T @ root
    weights = inverse @ values
    variance = max(float(values @ weights) / count, 1e-300)
    sensitivity = inverse - np.outer(weights, weights / variance)
    pull = sensitivity * slopes
    by_length = pull.sum(axis=1) @ scaled**2 - (scaled * (pull @ scaled)).sum(axis=0)
    if log_lengths.size == 1:
        by_length = by_length.sum(keepdims=True)
    prior_z_scores = (log_lengths - log_lengths.mean()) / _LENGTH_SPREAD
    value = (
        count / 2 * np.log(variance)
        - np.log(root.diagonal()).sum()
        + prior_z_scores @ prior_z_scores / 2
    )
    gradient = [*(by_length + prior_z_scores / _LENGTH_SPREAD), nugget * sensitivity.trace() / 2]
    if additive is not None:
        gradient.append((sensitivity * additive).sum() / 2)
    return value, np.array(gradient)


def _additive(first: Floats, second: Floats) -> Floats:
    return 1 - cdist(first, second, "cityblock") / first.shape[1]


def _matern(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The correlations k(r), and −k′(r)/r."""
    reach = np.sqrt(5) * cdist(first, second)
    decay = np.exp(-reach)
    near = (1 + reach) * decay
    return near + reach * reach * decay / 3, 5 / 3 * near


def _inverse_root(correlations: Floats, nugget: float) -> Floats:
    """The inverse of the Cholesky factor. The nugget grows if rounding leaves none."""
    while True:
        factor, status = lapack.dpotrf(correlations + nugget * np.eye(len(correlations)), lower=1)
        if not status or nugget > 1:
            return lapack.dtrtri(factor, lower=1)[0]
        nugget = max(10 * nugget, _NUGGETS[0])
