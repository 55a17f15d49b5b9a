"""The Generalized Model Tree (Rahnamay Naeini, 2019, chapter 4)."""

import warnings
from math import ceil, isqrt
from numbers import Integral, Real
from typing import Any, Self, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from algorithms.libraries.learning import check_random_state
from algorithms.problem import Floats, Integers
from algorithms.trees.estimator import SingleTreeEstimator
from algorithms.trees.growing import Node, as_tree, grow
from algorithms.trees.linear import fit_by_bic
from algorithms.trees.splitting import Split, SplitSearch
from algorithms.trees.tree import Tree


class Variant(TypedDict):
    """The parameters of `ModelTreeRegressor` in which the published variants differ."""

    criterion: str
    pca: bool
    search: str


VARIANTS: dict[str, Variant] = {
    "gmt1": {"criterion": "ssrml", "pca": True, "search": "quantiles"},
    "gmt2": {"criterion": "ssrml", "pca": False, "search": "quantiles"},
    "gmt3": {"criterion": "ssrm", "pca": False, "search": "quantiles"},
    "gmt4": {"criterion": "ssrml", "pca": True, "search": "exhaustive"},
    "gmt5": {"criterion": "ssrml", "pca": False, "search": "exhaustive"},
    "gmt6": {"criterion": "ssrm", "pca": False, "search": "exhaustive"},
}


class ModelTreeRegressor(SingleTreeEstimator):
    """A regression tree with a linear equation in each leaf. The defaults are `gmt1`.

    Parameters
    ----------
    min_samples_leaf : the fewest rows in a leaf. Keep it well above the number of inputs.
    criterion : squared error about a linear fit ("ssrml") or about the mean ("ssrm"), or
        standard deviation ("sdr").
    pca : score "ssrml" on the components that hold 99.99% of the scaled inputs' variance.
    search : "quantiles" scores `n_quantiles` splits an input by `n_folds`-fold cross-validation;
        "exhaustive" scores every split on the training rows.
    min_improvement : the share of a node's error that a split must remove.
    max_depth : the most conditions above a leaf, or None.
    max_features : how many inputs, drawn anew at each node, it may split on: a count, a share
        (rounded up), "sqrt", "log2", or None for all. The integer 1 means all, and warns.
    max_terms : the most inputs in a leaf's equation, or None. It does not change the splits.
    clip_leaves : hold each leaf to the range of the targets it was trained on.
    random_state : seeds the folds and the draws of inputs.

    Attributes
    ----------
    tree_ : the fitted `Tree`.
    feature_importances_ : each input's share of what moves the predictions.

    Examples
    --------
    >>> x = np.linspace(-1, 1, 400)[:, None]
    >>> model = ModelTreeRegressor(search="exhaustive").fit(x, np.abs(x[:, 0]))
    >>> model.predict([[-0.5], [2.0]]).round(6).tolist()
    [0.5, 2.0]
    """

    def __init__(
        self,
        min_samples_leaf: int = 50,
        *,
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

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        X, y = self._training_data(X, y)
        self.tree_ = self.grow_tree(X, y, np.arange(len(y)))
        return self

    def grow_tree(self, X: Floats, y: Floats, origin: Integers) -> Tree:
        """A tree from checked arrays. Rows of one `origin`, numbered from 0, share a fold.

        Otherwise a resampled row would be predicted from its own copy.
        """
        search = self._split_search()
        random = check_random_state(self.random_state)
        shuffled = random.permutation(origin.max() + 1)[origin]
        inputs = X.shape[1]
        tried = self._inputs_tried(inputs)

        def choose(node: Node, columns: Floats, orders: Integers) -> Split | None:
            if node.depth == self.max_depth:
                return None
            fold = _assign_folds(shuffled[node.rows], search.folds)
            features = sorted(random.permutation(inputs)[:tried].tolist())
            split = search.best(columns, y[node.rows], orders, fold, features)
            return split if split and split.error_ratio <= 1 - self.min_improvement else None

        root = grow(X, self.min_samples_leaf, choose)
        leaves = (node for node in root.walk() if not node.children)
        equations = {n: fit_by_bic(X[n.rows], y[n.rows], self.max_terms) for n in leaves}
        return as_tree(root, equations, y, self.clip_leaves)

    def _inputs_tried(self, inputs: int) -> int:
        """How many of the inputs a node may split on."""
        asked: Any = self.max_features
        named = {None: inputs, "sqrt": isqrt(inputs), "log2": max(1, inputs.bit_length() - 1)}
        if isinstance(asked, str | None) and asked in named:
            return named[asked]
        if isinstance(asked, Real) and not isinstance(asked, bool):
            if isinstance(asked, Integral) and int(asked) > 1:
                return min(int(asked), inputs)
            if isinstance(asked, Integral) and asked == 1:
                warnings.warn(
                    "max_features=1 means all the inputs here, but one input in scikit-learn. "
                    "Write 1.0 or None for all, or a small share such as 0.001 for one.",
                    stacklevel=4,
                )
            if 0 <= float(asked) <= 1:
                return max(1, ceil(float(asked) * inputs))
        raise ValueError(
            "max_features must be a whole number of inputs, a share from 0 to 1, 'sqrt', 'log2' "
            f"or None, not {asked!r}."
        )

    def _split_search(self) -> SplitSearch:
        self._require_count("min_samples_leaf", 1)
        self._require_choice("criterion", "ssrml", "ssrm", "sdr")
        self._require_choice("pca", True, False)
        self._require_choice("search", "quantiles", "exhaustive")
        self._require_count("n_quantiles", 1)
        self._require_count("n_folds", 1)
        self._require_fraction("min_improvement")
        self._require_choice("clip_leaves", True, False)
        if self.max_depth is not None:
            self._require_count("max_depth", 0)
        if self.max_terms is not None:
            self._require_count("max_terms", 0)
        if self.search == "exhaustive":
            return SplitSearch(self.criterion, self.min_samples_leaf, self.pca)
        return SplitSearch(
            self.criterion, self.min_samples_leaf, self.pca, self.n_quantiles, self.n_folds
        )


def _assign_folds(keys: Integers, folds: int) -> Integers:
    """Return each row's fold. Distinct keys take the folds in turn, so the folds come out even."""
    return np.cumsum(np.bincount(keys) > 0)[keys] % folds
