"""M5′, the model tree of Wang and Witten (1997), for numeric inputs without gaps."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from algorithms.problem import Floats, Integers
from algorithms.trees.estimator import SingleTreeEstimator
from algorithms.trees.growing import Node, as_tree, grow
from algorithms.trees.linear import Equation, Regression, standardize
from algorithms.trees.splitting import Split, SplitSearch

_MIN_SPREAD = 0.05  # of the whole target's standard deviation, for a node to be split
_SMOOTHING_ROWS = 15  # a parent's equation weighs as much as this many of its child's rows
_ROUNDING = 1e-9  # of that standard deviation: errors closer than this are equal


class M5PrimeRegressor(SingleTreeEstimator):
    """An M5′ model tree: grown by standard deviation reduction, then pruned and smoothed.

    Parameters
    ----------
    min_samples_leaf : the fewest rows in a leaf.
    leaf_inputs : "subtree", as published, lets a node's equation use only the inputs tested
        below it, so a leaf that pruning did not make is a constant. "all" lets it use any.
    prune : replace a subtree by its root's equation where that is expected to do as well.
    smooth : blend each leaf's equation with those above it.
    clip_leaves : hold each leaf to the range of the targets it was trained on.

    Attributes
    ----------
    tree_ : the fitted `Tree`, with the smoothing folded into its leaves' equations.
    feature_importances_ : each input's share of what moves the predictions.
    """

    def __init__(
        self,
        min_samples_leaf: int = 4,
        *,
        leaf_inputs: str = "subtree",
        prune: bool = True,
        smooth: bool = True,
        clip_leaves: bool = False,
    ) -> None:
        self.min_samples_leaf = min_samples_leaf
        self.leaf_inputs = leaf_inputs
        self.prune = prune
        self.smooth = smooth
        self.clip_leaves = clip_leaves

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        self._require_count("min_samples_leaf", 1)
        self._require_choice("leaf_inputs", "subtree", "all")
        for switch in ("prune", "smooth", "clip_leaves"):
            self._require_choice(switch, True, False)
        X, y = self._training_data(X, y)
        (scaled,), _, (spread,) = standardize(y[None])
        search = SplitSearch("sdr", self.min_samples_leaf)

        def choose(node: Node, columns: Floats, orders: Integers) -> Split | None:
            if scaled[node.rows].std() < _MIN_SPREAD:
                return None
            one_fold = np.zeros(len(node.rows), dtype=np.int64)
            return search.best(columns, y[node.rows], orders, one_fold, range(len(columns)))

        root = grow(X, self.min_samples_leaf, choose)
        equations = self._fit_and_prune(root, X, y, _ROUNDING * spread)
        if self.smooth:
            equations = _smoothed(root, equations)
        self.tree_ = as_tree(root, equations, y, self.clip_leaves)
        return self

    def _fit_and_prune(self, root: Node, X: Floats, y: Floats, tie: float) -> dict[Node, Equation]:
        equations: dict[Node, Equation] = {}
        errors: dict[Node, float] = {}
        usable: dict[Node, set[int]] = {}
        for node in reversed(list(root.walk())):
            usable[node] = set(range(X.shape[1])) if self.leaf_inputs == "all" else set()
            if node.split:
                usable[node].update([node.split.feature], *map(usable.pop, node.children))
            equations[node], errors[node] = _simplest_equation(
                X[node.rows], y[node.rows], usable[node], tie
            )
            if node.children:
                below = sum(len(c.rows) * errors[c] for c in node.children) / len(node.rows)
                if self.prune and errors[node] <= below + tie:
                    node.split, node.children = None, ()
                else:
                    errors[node] = below
        return equations


def _simplest_equation(
    X: Floats, y: Floats, usable: set[int], tie: float
) -> tuple[Equation, float]:
    """Return an equation and its expected error, dropping terms while that does not rise."""
    fit = Regression(X, y, sorted(usable))
    table, whole = np.vstack([X.T, np.ones(len(y))]), fit.equation()
    (error,) = _expected_errors(np.append(whole.coefficients, whole.intercept)[None], table, y)
    while fit.terms:
        errors = _expected_errors(fit.shorter_equations(), table[[*fit.terms, -1]], y)
        least, term = min(zip(errors, fit.terms, strict=True))
        if least > error + tie:
            break
        fit.drop(term)
        error = least
    return fit.equation(), error


def _expected_errors(equations: Floats, table: Floats, y: Floats) -> list[float]:
    """Each equation's mean absolute error times (n + v) / (n - v), for n rows and v parameters.

    An equation is a row of weights for the rows of `table`, of which the last is ones.
    """
    rows, errors = len(y), np.abs(equations @ table - y).sum(axis=1).tolist()
    parameters = ((equations[:, :-1] != 0).sum(axis=1) + 1).tolist()
    return [
        error / rows * (rows + count) / (rows - count) if rows > count else np.inf
        for error, count in zip(errors, parameters, strict=True)
    ]


def _smoothed(root: Node, equations: dict[Node, Equation]) -> dict[Node, Equation]:
    """Return each node's equation blended with those above it.

    On the way up, a prediction p from n rows meets the parent's q as (n p + k q) / (n + k). That is
    linear, so each leaf's result is again one equation.
    """
    smoothed = {}
    # What the nodes above contribute, intercept first, and the weight left for this one.
    above = {root: (np.zeros(1 + len(equations[root].coefficients)), 1.0)}
    for node in root.walk():
        inherited, weight = above.pop(node)
        own = np.append(equations[node].intercept, equations[node].coefficients)
        blend = inherited + weight * own
        smoothed[node] = Equation(blend[0], blend[1:])
        for child in node.children:
            share = _SMOOTHING_ROWS / (len(child.rows) + _SMOOTHING_ROWS)
            above[child] = (inherited + weight * share * own, weight * (1 - share))
    return smoothed
