"""The methods that model trees are compared with. Each gives trees, as the others do."""

import numpy as np

from algorithms.problem import Floats
from algorithms.trees.tree import Tree
from reservoirs.models.releases.days import ReleaseDays
from reservoirs.models.releases.growing import clip_leaves
from reservoirs.models.releases.release_trees import single_leaf_tree
from reservoirs.models.releases.rule_curve import fit_rule_curve

BASELINES = ("cart", "m5", "random-forest", "linear", "rule-curve")
# Chosen on a third of the ResOpsUS sample: fitted to water years 2001 to 2008, and run freely
# through 2009 to 2012.
_CART_LEAF_DAYS = 10
_M5_LEAF_DAYS = 200
_FOREST_LEAF_DAYS = 5
_FOREST_TREES = 50
_M5_MIN_LEAF_DAYS = 30  # in a short record, where a leaf takes a tenth of the days


def fit_baseline(
    days: ReleaseDays,
    method: str,
    min_leaf_days: int | None = None,
    seed: int = 1,
    max_depth: int | None = None,
) -> list[Tree]:
    """Return the trees of one of the `BASELINES`. Only CART and M5′ read `min_leaf_days`."""
    if method == "rule-curve":
        return [fit_rule_curve(days)]
    features, release = days.features[days.usable], days.release_cfs[days.usable]
    leaf_days = baseline_leaf_days(method, len(release), min_leaf_days)
    if method == "random-forest":
        return _random_forest(features, release, seed, max_depth)
    if method == "cart":
        tree = _cart(features, release, leaf_days, seed, max_depth)
    elif method == "m5":
        tree = _m5(features, release, leaf_days)
    else:
        tree = _linear(features, release)
    return [clip_leaves(tree, features, release)]


def baseline_leaf_days(method: str, training_days: int, min_leaf_days: int | None) -> int:
    """Return the fewest days in a leaf of CART, M5′ or the random forest."""
    if method == "cart":
        return min_leaf_days or _CART_LEAF_DAYS
    if method == "m5":
        return min_leaf_days or max(min(_M5_LEAF_DAYS, training_days // 10), _M5_MIN_LEAF_DAYS)
    return _FOREST_LEAF_DAYS


def _cart(
    features: Floats, release: Floats, leaf_days: int, seed: int, max_depth: int | None
) -> Tree:
    from algorithms.libraries.learning import DecisionTreeRegressor

    cart = DecisionTreeRegressor(min_samples_leaf=leaf_days, max_depth=max_depth, random_state=seed)
    return Tree.of_sklearn(cart.fit(features, release))


def _m5(features: Floats, release: Floats, leaf_days: int) -> Tree:
    from algorithms.trees.m5 import M5PrimeRegressor

    return M5PrimeRegressor(leaf_days, leaf_inputs="all").fit(features, release).tree_


def _random_forest(
    features: Floats, release: Floats, seed: int, max_depth: int | None
) -> list[Tree]:
    from algorithms.libraries.learning import RandomForestRegressor

    forest = RandomForestRegressor(
        _FOREST_TREES, min_samples_leaf=_FOREST_LEAF_DAYS, max_depth=max_depth, random_state=seed
    )
    return [Tree.of_sklearn(tree) for tree in forest.fit(features, release).estimators_]


def _linear(features: Floats, release: Floats) -> Tree:
    from algorithms.libraries.learning import LinearRegression

    # Storage is a million times the season's waves, which the solver would take for noise.
    scale = np.where(np.ptp(features, axis=0) > 0, features.std(axis=0), 1.0)
    line = LinearRegression().fit(features / scale, release)
    return single_leaf_tree(line.intercept_, line.coef_ / scale, -np.inf, np.inf, len(release))
