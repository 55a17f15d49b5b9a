"""A rule's free figures as the variables of a Problem. Everything here is of the training years."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.problem import CompiledModel, Floats, Problem
from reservoirs.models.operations.rules import (
    RULE_CODES,
    HedgingRule,
    StandardRule,
    SupplyRule,
    TreeNode,
    TreeRule,
    Zone,
    ZonesRule,
    tree_inputs,
)
from reservoirs.models.operations.simulation import perfect_foresight, simulate
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water import calendar
from reservoirs.models.water.calendar import day_of_leap_year
from reservoirs.models.water.days import Days
from reservoirs.models.water.tables import MAX_STORAGE_AF
from reservoirs.records import AF_PER_CFS_DAY

# Name -> whether more is better, in the order of the kernel's totals.
OBJECTIVES = {"shortage": False, "energy": True, "revenue": True, "peak_release": False}
HEDGING_DATES = ("01-01", "04-01", "07-01", "10-01")
_MAX_TRIGGER = 2.0  # times the active storage, since recent inflow counts towards it
_MAX_INFLOW_DAYS = 180.0
_TREE_DEPTH = 2
_LEAF_SHARE = 0.15  # of the training days, at least
# How far tuning may move a leaf's share: as a whole, and for one standard deviation of an input.
_LEAF_REACH, _SLOPE_REACH = 0.5, 0.25


@dataclass(frozen=True, eq=False)
class TunableRule:
    """A family of rules, one for each point within the bounds. Its table is linear in the point."""

    lower: Floats
    upper: Floats
    rule_at: Callable[[Floats], SupplyRule]


def tunable_hedging(reservoir: Reservoir) -> TunableRule:
    """The floor, then the trigger and the days of inflow on each of four dates."""
    count, dead_af = len(HEDGING_DATES), reservoir.dead_pool_af
    top_af = dead_af + _MAX_TRIGGER * (reservoir.full_pool_af - dead_af)
    top_af = min(top_af, (reservoir.full_pool_af + MAX_STORAGE_AF) / 2)  # a curve's own limit

    def rule_at(x: Floats) -> HedgingRule:
        floor, *values = map(float, x)
        return HedgingRule(
            floor_share=floor,
            trigger_af=tuple(zip(HEDGING_DATES, values[:count], strict=True)),
            inflow_days=tuple(zip(HEDGING_DATES, values[count:], strict=True)),
        )

    lower = np.array([0.0, *[dead_af] * count, *[0.0] * count])
    return TunableRule(
        lower, np.array([1.0, *[top_af] * count, *[_MAX_INFLOW_DAYS] * count]), rule_at
    )


def tunable_zones(reservoir: Reservoir, start: ZonesRule) -> TunableRule:
    """The user's zones, each free to move halfway to its neighbours, so that none can cross."""
    dates = sorted({day for zone in start.zones for day, _ in zone.under_af})
    index = [day_of_leap_year(day) - 1 for day in dates]
    rows = np.array([[z.share, *calendar.interpolated(z.under_af)[index]] for z in start.zones])
    middles = (rows[1:] + rows[:-1]) / 2
    bottom = np.minimum([0.0, *[reservoir.dead_pool_af] * len(dates)], rows[0])
    top = np.maximum([1.0, *[reservoir.full_pool_af] * len(dates)], rows[-1])

    def rule_at(x: Floats) -> ZonesRule:
        return ZonesRule(
            zones=tuple(
                Zone(share=share, under_af=tuple(zip(dates, storages_af, strict=True)))
                for share, *storages_af in np.reshape(x, (len(rows), -1))
            )
        )

    lower, upper = np.vstack([bottom, middles]).ravel(), np.vstack([middles, top]).ravel()
    return TunableRule(lower, np.maximum(lower, upper), rule_at)


def tunable_tree(reservoir: Reservoir, days: Days, start_storage_af: float) -> TunableRule:
    """A model tree of perfect foresight's shares, whose leaves' equations may then move.

    Within a leaf, more water never means a smaller share: one drought could teach otherwise.
    """
    from algorithms.trees.gmt import ModelTreeRegressor

    ideal = perfect_foresight(reservoir, days, start_storage_af)
    mornings_af = days.mornings_af(start_storage_af, ideal.storage_af)
    inputs = tree_inputs(calendar.day_index(days.dates), mornings_af, days.recent_inflow_cfs)
    shares = 1 - np.divide(
        ideal.shortage_cfs, days.demand_cfs, out=np.zeros(len(days)), where=days.demand_cfs > 0
    )
    leaf_days = max(int(_LEAF_SHARE * len(days)), 30)
    model = ModelTreeRegressor(leaf_days, max_depth=_TREE_DEPTH, random_state=0)
    tree = model.fit(inputs, shares).tree_
    leaves, leaf_of_day = tree.leaves.tolist(), tree.apply(inputs)
    means = np.array([inputs[leaf_of_day == leaf].mean(axis=0) for leaf in leaves])
    spreads = np.where(inputs.std(axis=0) > 0, inputs.std(axis=0), 1.0)

    def rule_at(x: Floats) -> TreeRule:
        """`x` has, for each leaf, its share at its mean inputs and then its scaled slopes."""
        nodes = [
            TreeNode(feature=max(feature, 0), threshold=threshold, left=left, right=right)
            for feature, threshold, left, right in zip(
                *(each.tolist() for each in (tree.feature, tree.threshold, tree.left, tree.right)),
                strict=True,
            )
        ]
        for leaf, mean, row in zip(leaves, means, np.reshape(x, (len(leaves), -1)), strict=True):
            slopes = row[1:] / spreads
            nodes[leaf] = TreeNode(intercept=row[0] - slopes @ mean, coefficients=tuple(slopes))
        return TreeRule(nodes=tuple(nodes))

    slopes = tree.coefficients[leaves]
    fitted = np.column_stack(
        [tree.intercept[leaves] + (slopes * means).sum(axis=1), slopes * spreads]
    )
    fitted[:, 1:3] = fitted[:, 1:3].clip(min=0)
    reach = np.array([_LEAF_REACH, *[_SLOPE_REACH] * inputs.shape[1]])
    lower = fitted - reach
    lower[:, 1:3] = lower[:, 1:3].clip(min=0)
    return TunableRule(lower.ravel(), (fitted + reach).ravel(), rule_at)


def greatest_release_cfs(reservoir: Reservoir, days: Days, start_storage_af: float) -> float:
    """The limit that tuning keeps: the safe release, or the standard rule's peak if more."""
    standard = simulate(reservoir, StandardRule(), days, start_storage_af)
    return max(reservoir.plant.safe_release_cfs or np.inf, float(standard.release_cfs.max()))


def tuning_problem(
    tunable: TunableRule,
    reservoir: Reservoir,
    days: Days,
    start_storage_af: float,
    objectives: Sequence[str] = ("shortage",),
    reference: Sequence[float] | None = None,
    drier_percent: float = 0.0,
) -> Problem:
    """Return the Problem whose values are `OperationScores`' figures for these objectives.

    With `drier_percent`, each is the mean over the days and a copy with that much less inflow.
    """
    from reservoirs.models.operations import kernels

    lower, span = tunable.lower, tunable.upper - tunable.lower
    first = tunable.rule_at(lower)
    slopes = np.array(
        [
            (tunable.rule_at(lower + move).table() - first.table()) / (move.sum() or 1.0)
            for move in np.diag(span)
        ]
    )
    limit_cfs = greatest_release_cfs(reservoir, days, start_storage_af) * (1 + 1e-12)
    data = kernels.tuning_data(
        kernels.pack_lake(reservoir),
        kernels.pack_days(reservoir, days),
        RULE_CODES[first.kind],
        first.table() - np.tensordot(lower, slopes, 1),
        slopes,
        start_storage_af,
        limit_cfs * AF_PER_CFS_DAY,
        [list(OBJECTIVES).index(name) for name in objectives],
        kernels.pack_days(reservoir, days.drier(drier_percent)) if drier_percent else None,
    )
    model = CompiledModel(kernels.tuning_model(), data, len(objectives))
    return Problem(
        lower, tunable.upper, model, [OBJECTIVES[name] for name in objectives], reference
    )
