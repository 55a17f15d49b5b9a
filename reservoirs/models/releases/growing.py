"""The steps that several methods share: growing a forest, and making rules of trees."""

from dataclasses import replace

import numpy as np

from algorithms.problem import Floats
from algorithms.trees.tree import Tree
from reservoirs.models.releases.days import ReleaseDays
from reservoirs.models.releases.extras import monthly_means
from reservoirs.models.releases.loop import ClosedLoopInputs
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.tree_options import USUAL_OPTIONS, TreeOptions
from reservoirs.records import AF_PER_CFS_DAY

MIN_LEAF_DAYS = 30
# Averaging tames finer and rougher trees. Chosen on water years 1988 to 2000 of seven reservoirs.
_FOREST_LEAF_SHARE = 0.4
_FOREST_TREES = 20
_RECOVERY_DAYS = 60


def rules_of(
    days: ReleaseDays, method: str, trees: list[Tree], full_pool_af: float | None
) -> LearntRules:
    """Return the rules of these trees, with the seasons and limits of the training days."""
    return LearntRules(
        inputs=days.inputs,
        trees=tuple(trees),
        greatest_storage_af=greatest_storage_af(days),
        method=method,
        record_name=days.record.name,
        synthetic=days.record.synthetic,
        derived_inflow=days.derive_inflow,
        seasons=days.seasons,
        largest_release_cfs=float(np.nanmax(days.release_cfs)),
        full_pool_af=None if full_pool_af is None else float(full_pool_af),
        year_starts=days.year_starts,
        extra_means=monthly_means(days.inputs, days.series),
    )


def greatest_storage_af(days: ReleaseDays) -> float | None:
    """Return the highest observed storage, above which a simulated lake spills."""
    return None if days.storage_af is None else float(np.nanmax(days.storage_af))


def forest_leaf_days(leaf_days: int) -> int:
    """Return the smallest leaf in a forest, given that of a single tree."""
    return max(round(leaf_days * _FOREST_LEAF_SHARE), MIN_LEAF_DAYS)


def grow_forest(
    days: ReleaseDays, leaf_days: int, seed: int, options: TreeOptions = USUAL_OPTIONS
) -> list[Tree]:
    """Return a forest: half fitted to the record, and half to undo the first half's drift."""
    from algorithms.trees.forest import ModelForestRegressor

    forest = ModelForestRegressor(
        _FOREST_TREES // 2,
        min_samples_leaf=forest_leaf_days(leaf_days),
        clip_leaves=True,
        random_state=np.random.RandomState(seed),
        max_features=0.5,
        pca=False,
        **options.over(min_improvement=0.0, n_quantiles=20, n_folds=3),
    )

    def grow(features: Floats, release: Floats) -> list[Tree]:
        rows = days.usable & np.isfinite(release)
        return list(forest.fit(features[rows], release[rows], days.water_years[rows]).trees_)

    record = days.features, days.release_cfs
    trees = grow(*record)
    return trees + grow(*(recovery_training_data(days, trees) if days.closed_loop else record))


def recovery_training_data(days: ReleaseDays, trees: list[Tree]) -> tuple[Floats, Floats]:
    """The inputs that the trees meet in closed loop, and releases that lead back to the record.

    The record alone never shows what to do once simulated storage has strayed from it.
    """
    greatest_af = greatest_storage_af(days)
    assert greatest_af is not None
    loop_inputs = ClosedLoopInputs.for_span(days, slice(0, len(days.dates)), yearly=True)
    features = loop_inputs.simulated_inputs(trees, greatest_af)
    storage = [each.name for each in days.inputs].index("storage_yesterday_af")
    surplus_af = features[:, storage] - days.features[:, storage]
    return features, np.maximum(days.release_cfs + surplus_af / AF_PER_CFS_DAY / _RECOVERY_DAYS, 0)


def clip_leaves(tree: Tree, features: Floats, release: Floats) -> Tree:
    """Return the tree with each leaf held within the releases that it was fitted to.

    Unclipped equations extrapolate wildly.
    """
    reached, low, high = tree.apply(features), tree.low.copy(), tree.high.copy()
    for leaf in np.unique(reached):
        low[leaf], high[leaf] = release[reached == leaf].min(), release[reached == leaf].max()
    return replace(tree, low=low, high=high)
