"""What the tree estimators share with each other and with scikit-learn."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from algorithms.libraries.learning import (
    BaseEstimator,
    RegressorMixin,
    check_is_fitted,
    validate_data,
)
from algorithms.problem import Floats, Integers
from algorithms.trees.printing import tree_text
from algorithms.trees.tree import Tree

_IMPORTANCE_ROWS = 2000


class TreeEstimator(RegressorMixin, BaseEstimator):
    """The base of the tree estimators: checks of data and parameters that raise ValueError."""

    def predict(self, X: ArrayLike) -> Floats:
        return self._predict(self._inputs(X))

    @property
    def feature_importances_(self) -> Floats:
        """Each input's share of the mean squared change in the predictions when it is shuffled.

        So an input counts whether it is in a condition or in an equation. The shares add up to 1,
        unless the model is a constant. They are taken on up to 2,000 of the training rows.
        """
        check_is_fitted(self)
        rows = self._sample
        predicted = self._predict(rows)
        changes = np.empty(rows.T.shape)
        for column, change in enumerate(changes):
            shuffled = rows.copy()
            shuffled[:, column] = np.roll(rows[:, column], 1)  # the rows are in random order
            change[:] = self._predict(shuffled) - predicted
        if not changes.any():
            return np.zeros(len(changes))
        squared = np.square(changes / np.abs(changes).max()).sum(axis=1)
        return squared / squared.sum()

    def _predict(self, X: Floats) -> Floats:
        raise NotImplementedError

    def _training_data(self, X: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        inputs, target = validate_data(self, X, y, dtype=np.float64, y_numeric=True)
        # Importance is worked out only when asked for, so that a fit does not pay for it.
        self._sample = inputs[np.random.default_rng(0).permutation(len(inputs))[:_IMPORTANCE_ROWS]]
        return inputs, np.asarray(target, dtype=np.float64)

    def _inputs(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        return validate_data(self, X, dtype=np.float64, reset=False)

    def _require_count(self, name: str, least: int) -> None:
        value = getattr(self, name)
        if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
            raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")

    def _require_fraction(self, name: str) -> None:
        value = getattr(self, name)
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
            raise ValueError(f"{name} must be a number from 0 to 1, not {value!r}.")

    def _require_choice(self, name: str, *choices: Any) -> None:
        value = getattr(self, name)
        if value not in choices:
            raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}.")


class SingleTreeEstimator(TreeEstimator):
    """An estimator whose fitted model is one `Tree`."""

    tree_: Tree

    def apply(self, X: ArrayLike) -> Integers:
        """The leaf node that each row reaches."""
        X = self._inputs(X)
        return self.tree_.apply(X)

    def export_text(self, feature_names: Sequence[str] | None = None, digits: int = 4) -> str:
        """The tree as nested conditions and equations, to `digits` significant digits.

        Without `feature_names`, inputs take the names of the training columns, or x0, x1 and so on.
        """
        check_is_fitted(self)
        if feature_names is None:
            numbered = [f"x{column}" for column in range(self.tree_.inputs)]
            feature_names = getattr(self, "feature_names_in_", numbered)
        return tree_text(self.tree_, list(feature_names), digits)

    def __str__(self) -> str:
        return f"{self!r}\n{self.export_text()}" if hasattr(self, "tree_") else repr(self)

    def _predict(self, X: Floats) -> Floats:
        return self.tree_.predict(X)
