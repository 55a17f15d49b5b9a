"""Least squares for one node. Constant and collinear columns are ordinary input."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from algorithms.problem import Floats
from algorithms.trees.subsets import NEGLIGIBLE as NEGLIGIBLE
from algorithms.trees.subsets import best_terms


@dataclass(frozen=True)
class Equation:
    intercept: float
    coefficients: Floats

    def __call__(self, X: Floats) -> Floats:
        return self.intercept + X @ self.coefficients

    @classmethod
    def constant(cls, value: float, inputs: int) -> "Equation":
        return cls(value, np.zeros(inputs))


def standardize(columns: Floats) -> tuple[Floats, Floats, Floats]:
    """Variables, one a row, at mean 0 and variance 1; their means; and their scales.

    A constant variable becomes zeros, with scale 1.
    """
    mean = columns.mean(axis=1)
    low, high = columns.min(axis=1), columns.max(axis=1)
    varies = high - low > 1e-14 * np.abs(mean)
    # Dividing by the range first keeps the squares from overflowing or vanishing.
    span = np.where(varies, high - low, np.inf)
    scaled = (columns - mean[:, None]) / span[:, None]
    spread = np.where(varies, np.sqrt(np.einsum("ij,ij->i", scaled, scaled) / scaled.shape[1]), 1)
    scaled /= spread[:, None]
    return scaled, mean, np.where(varies, span * spread, 1.0)


def principal_components(scaled: Floats, variance_kept: float) -> Floats:
    """The fewest components that hold this share of the variance, each at variance 1."""
    variances, axes = np.linalg.eigh(scaled @ scaled.T / scaled.shape[1])
    variances, axes = variances[::-1], axes[:, ::-1]
    total = variances.sum()
    held_before = np.cumsum(variances) - variances
    kept = (variances > NEGLIGIBLE * total) & (held_before < variance_kept * total)
    return (axes[:, kept] / np.sqrt(variances[kept])).T @ scaled


class Regression:
    """A least-squares fit from which terms can be dropped without going back to the data."""

    def __init__(self, X: Floats, y: Floats, allowed: Iterable[int]) -> None:
        scaled, self._mean, self._scale = standardize(np.ascontiguousarray(np.vstack([X.T, y])))
        self.products, self._rows = scaled @ scaled.T / len(y), len(y)
        self.refit(allowed)

    def refit(self, allowed: Iterable[int]) -> None:
        """Fit these terms alone, but for any that earlier ones make redundant."""
        self._swept = self.products.copy()
        self.terms: list[int] = []
        for term in allowed:
            # Leave a degree of freedom: an equation through every point says nothing.
            if self._swept[term, term] > NEGLIGIBLE and len(self.terms) < self._rows - 2:
                self._pivot(term)
                self.terms.append(term)

    def unexplained(self, without: int | None = None) -> float:
        """The share of the target's variance left in the residuals."""
        share = self._swept[-1, -1]
        if without is not None:
            share += self._swept[without, -1] ** 2 / self._swept[without, without]
        return max(float(share), NEGLIGIBLE)

    def equation(self) -> Equation:
        """Return the fitted equation in the original variables."""
        coefficients = np.zeros(len(self._mean) - 1)
        coefficients[self.terms] = self._unscaled(self._swept[self.terms, -1])
        return Equation(float(self._mean[-1] - coefficients @ self._mean[:-1]), coefficients)

    def shorter_equations(self) -> Floats:
        """Return, for each term left out, a row of the terms' coefficients and the intercept."""
        among, slopes = self._swept[self.terms][:, self.terms].T, self._swept[self.terms, -1]
        rows = self._unscaled(slopes - among / among.diagonal()[:, None] * slopes[:, None])
        np.fill_diagonal(rows, 0.0)
        return np.column_stack([rows, self._mean[-1] - rows @ self._mean[self.terms]])

    def _unscaled(self, slopes: Floats) -> Floats:
        return np.asarray(slopes * self._scale[-1] / self._scale[self.terms])

    def drop(self, term: int) -> None:
        self._pivot(term)
        self.terms.remove(term)

    def _pivot(self, term: int) -> None:
        """The sweep operator, which brings a term in, or takes it out again."""
        swept = self._swept
        pivot, column = swept[term, term], swept[:, term].copy()
        row = swept[term] / pivot
        swept -= np.outer(column, row)
        swept[term], swept[:, term] = row, -column / pivot
        swept[term, term] = 1 / pivot


def fit_by_bic(X: Floats, y: Floats, max_terms: int | None = None) -> Equation:
    """Return a least-squares equation with its terms chosen by backward elimination.

    The least useful term is dropped for as long as that lowers D ln(n) + n ln(SSR / n). If more
    than `max_terms` are left, the elimination starts again from the best subset of that size.
    """
    fit = Regression(X, y, range(X.shape[1]))
    _eliminate(fit, len(y))
    if max_terms is not None and len(fit.terms) > max_terms:
        fit.refit(best_terms(fit.products, max_terms))
        _eliminate(fit, len(y))
    return fit.equation()


def _eliminate(fit: Regression, rows: int) -> None:
    while fit.terms:
        weakest = min(fit.terms, key=fit.unexplained)
        if rows * np.log(fit.unexplained(weakest) / fit.unexplained()) >= np.log(rows):
            break
        fit.drop(weakest)
