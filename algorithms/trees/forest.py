"""An average of model trees, each grown on a resample of the rows or of whole groups of them."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from algorithms.libraries.learning import check_random_state
from algorithms.problem import Floats, Integers
from algorithms.trees.estimator import TreeEstimator
from algorithms.trees.gmt import ModelTreeRegressor
from algorithms.trees.tree import Tree, average


class ModelForestRegressor(TreeEstimator):
    """`n_estimators` model trees, averaged. The other parameters are `ModelTreeRegressor`'s.

    Attributes
    ----------
    trees_ : the fitted `Tree`s.
    feature_importances_ : each input's share of what moves the predictions.
    """

    def __init__(
        self,
        n_estimators: int = 20,
        *,
        min_samples_leaf: int = 50,
        criterion: str = "ssrml",
        pca: bool = True,
        search: str = "quantiles",
        n_quantiles: int = 100,
        n_folds: int = 10,
        min_improvement: float = 0.05,
        max_depth: int | None = None,
        max_features: float | str | None = 1.0,
        max_terms: int | None = None,
        clip_leaves: bool = False,
        random_state: Any = 0,
    ) -> None:
        self.n_estimators = n_estimators
        self.min_samples_leaf = min_samples_leaf
        self.criterion = criterion
        self.pca = pca
        self.search = search
        self.n_quantiles = n_quantiles
        self.n_folds = n_folds
        self.min_improvement = min_improvement
        self.max_depth = max_depth
        self.max_features = max_features
        self.max_terms = max_terms
        self.clip_leaves = clip_leaves
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Self:
        """Grow each tree on a resample of the rows.

        `groups` labels each row, by its year for example. A group is drawn whole or not at all.
        With no groups, or only one, single rows are drawn.
        """
        self._require_count("n_estimators", 1)
        X, y = self._training_data(X, y)
        random = check_random_state(self.random_state)
        settings = self.get_params() | {"random_state": random}
        del settings["n_estimators"]
        grower = ModelTreeRegressor(**settings)
        draws = _resamples(len(y), groups, self.n_estimators, random)
        self.trees_: list[Tree] = [grower.grow_tree(X[rows], y[rows], rows) for rows in draws]
        return self

    def _predict(self, X: Floats) -> Floats:
        return average(self.trees_, X)


def _resamples(
    rows: int, groups: ArrayLike | None, count: int, random: np.random.RandomState
) -> Iterator[Integers]:
    """Row numbers, from as many groups as there are, drawn with replacement."""
    group = np.arange(rows)
    if groups is not None:
        if np.shape(groups) != (rows,):
            raise ValueError(f"groups must hold one label for each of the {rows} rows.")
        labels, numbered = np.unique(np.asarray(groups), return_inverse=True)
        if len(labels) > 1:
            group = numbered
    size = group.max() + 1
    for _ in range(count):
        times_drawn = np.bincount(random.randint(size, size=size), minlength=size)
        yield np.repeat(np.arange(rows), times_drawn[group])
