"""Fits release rules by each method."""

import numpy as np

from algorithms.trees.tree import Tree
from reservoirs.errors import InputError
from reservoirs.models.releases.baselines import BASELINES, baseline_leaf_days, fit_baseline
from reservoirs.models.releases.days import ReleaseDays
from reservoirs.models.releases.growing import (
    MIN_LEAF_DAYS,
    clip_leaves,
    forest_leaf_days,
    grow_forest,
    rules_of,
)
from reservoirs.models.releases.growing import greatest_storage_af as greatest_storage_af
from reservoirs.models.releases.guided import fit_ensemble, fit_guided
from reservoirs.models.releases.inputs import inputs_of
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.tree_options import USUAL_OPTIONS, TreeOptions

USUAL_LEAF_DAYS = 500
_MIN_LEAVES = 10  # that a short record has room for


def fit_rules(
    days: ReleaseDays,
    method: str,
    min_leaf_days: int | None = None,
    seed: int = 1,
    full_pool_af: float | None = None,
    options: TreeOptions = USUAL_OPTIONS,
) -> LearntRules:
    """Return rules fitted to the usable days. For gmt-tuned this is the tree before tuning."""
    leaf_days = min_leaf_days or default_leaf_days(int(days.usable.sum()))
    seed %= 2**32
    if full_pool_af is not None and not 0 < full_pool_af < np.inf:
        raise InputError("The full pool must be a storage above zero. Give one, or leave it out.")
    if method in BASELINES:
        if (inputs := inputs_of(method, days.inputs)) != days.inputs:
            days = days.with_inputs(inputs, None)
        trees = fit_baseline(days, method, min_leaf_days, seed, options.max_depth)
        return rules_of(days, method, trees, full_pool_af)
    if method == "gmt-guided":
        return fit_guided(days, leaf_days, seed, full_pool_af, options)
    if method == "ensemble":
        return fit_ensemble(days, leaf_days, seed, full_pool_af, options)
    return rules_of(days, method, _grow(days, method, leaf_days, seed, options), full_pool_af)


def default_leaf_days(training_days: int) -> int:
    """Return the fewest days that a leaf may hold, when the user does not say."""
    return max(min(USUAL_LEAF_DAYS, training_days // _MIN_LEAVES), MIN_LEAF_DAYS)


def leaf_days_of(method: str, training_days: int, min_leaf_days: int | None) -> int:
    """Return the fewest days that a leaf of this method's trees may hold."""
    if method in BASELINES:
        return baseline_leaf_days(method, training_days, min_leaf_days)
    leaf_days = min_leaf_days or default_leaf_days(training_days)
    return forest_leaf_days(leaf_days) if method in ("gmt-forest", "ensemble") else leaf_days


def _grow(
    days: ReleaseDays, method: str, leaf_days: int, seed: int, options: TreeOptions
) -> list[Tree]:
    from algorithms.trees.gmt import VARIANTS, ModelTreeRegressor

    if method == "gmt-forest":
        return grow_forest(days, leaf_days, seed, options)
    features, release = days.features[days.usable], days.release_cfs[days.usable]
    variant = VARIANTS["gmt1" if method == "gmt-tuned" else method]
    model = ModelTreeRegressor(leaf_days, **options.over(**variant))
    return [clip_leaves(model.fit(features, release).tree_, features, release)]
