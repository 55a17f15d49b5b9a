"""Fits the methods that read guide-curve inputs and train through the closed loop."""

from dataclasses import replace

import numpy as np

from algorithms.problem import Floats
from algorithms.trees.subsets import best_terms
from algorithms.trees.tree import LEAF, Tree
from reservoirs.models.releases.band import RELEASE_TAIL, STORAGE_TAIL, Band
from reservoirs.models.releases.days import ReleaseDays
from reservoirs.models.releases.growing import clip_leaves, grow_forest, rules_of
from reservoirs.models.releases.inputs import inputs_of
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.simulation import one_step_release, run_closed_loop
from reservoirs.models.releases.tree_options import TreeOptions

MAX_LEAVES = 12
# Chosen on water years 2001 to 2012 of a third of the ResOpsUS sample.
_MIN_IMPROVEMENT = 0.01
_RIDGE = 0.3
_NOT_SPLIT_ON = {"inflow_smoothed_90_day_cfs", "usual_release_cfs", "weekend"}
_NOT_IN_FOREST = {
    "inflow_smoothed_90_day_cfs",
    "usual_release_cfs",
    "half_year_sine",
    "half_year_cosine",
    "storage_above_guide_af",
}
_NETWORKS = 8
_NETWORK_SHARE = 0.75
_BAND_BLOCKS = 3
_BAND_NETWORKS = 1
_MIN_BAND_DAYS = 180


def fit_guided(
    days: ReleaseDays, leaf_days: int, seed: int, full_pool_af: float | None, options: TreeOptions
) -> LearntRules:
    """Return one tree of at most MAX_LEAVES leaves, tuned if the days allow a closed loop."""
    days = days.with_inputs(inputs_of("gmt-guided", days.inputs), days.seasons)
    rules = rules_of(days, "gmt-guided", [_grow_small_tree(days, leaf_days, options)], full_pool_af)
    if not days.closed_loop:
        return rules
    from reservoirs.models.releases.training import tune_leaves

    rng, is_sparse = np.random.default_rng(seed), options.max_terms is not None
    tuned = tune_leaves(days, rules.trees[0], rules.limits, rng, keep_terms=is_sparse)
    return replace(rules, trees=(tuned,))


def fit_ensemble(
    days: ReleaseDays, leaf_days: int, seed: int, full_pool_af: float | None, options: TreeOptions
) -> LearntRules:
    """Return networks averaged with a forest, or without a closed loop the forest alone.

    The band holds the errors of smaller ensembles, each run through a block that it never saw.
    """
    rules = _fit_members(days, leaf_days, seed, full_pool_af, options, _NETWORKS)
    usable = np.flatnonzero(days.usable)
    if len(usable) < _MIN_BAND_DAYS:
        return rules
    release, storage = np.full((2, len(days.dates)), np.nan)
    for block in np.array_split(usable, _BAND_BLOCKS):
        span = slice(int(block[0]), int(block[-1]) + 1)
        others = days.without(span)
        if others.usable.sum() < _MIN_BAND_DAYS // _BAND_BLOCKS:
            continue
        trial = _fit_members(others, leaf_days, seed, full_pool_af, options, _BAND_NETWORKS)
        if days.closed_loop:
            run = run_closed_loop(days, span, trial)
            release[span], storage[span] = run.release_cfs, run.storage_af
        else:
            release[span] = one_step_release(days, span, trial)
    return replace(
        rules,
        release_band=Band.from_errors(release, days.release_cfs, RELEASE_TAIL),
        storage_band=None
        if days.storage_af is None
        else Band.from_errors(storage, days.storage_af, STORAGE_TAIL),
    )


def _fit_members(
    days: ReleaseDays,
    leaf_days: int,
    seed: int,
    full_pool_af: float | None,
    options: TreeOptions,
    networks: int,
) -> LearntRules:
    days = days.with_inputs(inputs_of("ensemble", days.inputs), days.seasons)
    forest = _grow_plain_forest(days, leaf_days, seed, options)
    rules = rules_of(days, "ensemble", forest, full_pool_af)
    if not days.closed_loop:
        return rules
    from reservoirs.models.releases.training import train_networks

    rng = np.random.default_rng(seed)
    return replace(
        rules, networks=train_networks(days, networks, _NETWORK_SHARE, rules.limits, rng)
    )


def _grow_small_tree(days: ReleaseDays, leaf_days: int, options: TreeOptions) -> Tree:
    from algorithms.trees.gmt import ModelTreeRegressor

    features, release = days.features[days.usable], days.release_cfs[days.usable]
    columns = [column for column, each in enumerate(days.inputs) if each.name not in _NOT_SPLIT_ON]
    parameters = options.over(n_quantiles=30, n_folds=5, min_improvement=_MIN_IMPROVEMENT)
    if days.closed_loop:
        parameters["max_terms"] = None  # the leaves are fitted again below
    while True:
        model = ModelTreeRegressor(leaf_days, pca=False, **parameters)
        tree = model.fit(features[:, columns], release).tree_
        if len(tree.leaves) <= MAX_LEAVES:
            break
        leaf_days = leaf_days * len(tree.leaves) // MAX_LEAVES + 1
    tree = clip_leaves(_widened(tree, columns, len(days.inputs)), features, release)
    if not days.closed_loop:
        return tree
    return _with_ridge_leaves(tree, features, release, options.max_terms or tree.inputs)


def _with_ridge_leaves(tree: Tree, features: Floats, release: Floats, max_terms: int) -> Tree:
    """Return the tree with shrunken equations, from which tuning generalises better."""
    spread = np.where(np.ptp(features, axis=0) > 0, features.std(axis=0), np.inf)
    reached, intercept, coefficients = (
        tree.apply(features),
        tree.intercept.copy(),
        tree.coefficients.copy(),
    )
    for leaf in np.unique(reached):
        rows, wanted = features[reached == leaf], release[reached == leaf]
        scaled = (rows - rows.mean(axis=0)) / spread
        products = scaled.T @ scaled + _RIDGE * len(rows) * np.eye(tree.inputs)
        targets = scaled.T @ wanted
        table = np.block([[products, targets[:, None]], [targets, wanted @ wanted]]) / len(rows)
        terms = best_terms(table, max_terms)
        slopes = np.linalg.solve(products[np.ix_(terms, terms)], targets[terms])
        coefficients[leaf] = 0
        coefficients[leaf, terms] = slopes / spread[terms]
        intercept[leaf] = wanted.mean() - rows.mean(axis=0) @ coefficients[leaf]
    return replace(tree, intercept=intercept, coefficients=coefficients)


def _grow_plain_forest(
    days: ReleaseDays, leaf_days: int, seed: int, options: TreeOptions
) -> list[Tree]:
    """Return a forest that reads no seasonal curve: with them, its storage drifts."""
    columns = [column for column, each in enumerate(days.inputs) if each.name not in _NOT_IN_FOREST]
    inputs = tuple(days.inputs[column] for column in columns)
    trees = grow_forest(days.with_inputs(inputs, days.seasons), leaf_days, seed, options)
    return [_widened(tree, columns, len(days.inputs)) for tree in trees]


def _widened(tree: Tree, columns: list[int], inputs: int) -> Tree:
    """Return a tree that was fitted to these columns, as one that takes all the inputs."""
    coefficients = np.zeros((len(tree.left), inputs))
    coefficients[:, columns] = tree.coefficients
    feature = np.where(tree.left == LEAF, LEAF, np.array(columns)[tree.feature])
    return replace(tree, feature=feature, coefficients=coefficients)
