"""A rule curve, of the kind that large hydrologic models give a reservoir.

The release is the season's mean, plus a share of the inflow above the season's mean, plus a pull
towards the season's mean storage that is stronger outside its normal range. This follows the
form of STARFIT (Turner and others, 2021), with twelve seasons in place of its harmonics.
"""

from dataclasses import dataclass

import numpy as np

from algorithms.problem import Floats
from algorithms.trees.tree import LEAF, Tree
from reservoirs.models.releases.days import ReleaseDays
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.records.findings import DayMask

_INFLOWS = ("inflow_cfs", "inflow_7_day_cfs")
_EARLIER_INFLOWS = ("inflow_yesterday_cfs", "inflow_7_day_to_yesterday_cfs")  # the dissertation's
_LEVELS = ("storage_yesterday_af", "elevation_yesterday_ft")
_NORMAL_RANGE = (0.1, 0.9)  # quantiles of the season's storage
_SLOWEST_PULL_DAYS = 365
# The year is halved by the season's sine, and each half is cut in six by the cosine.
_COSINE_EDGES = np.cos(np.radians([150, 120, 90, 60, 30])).round(6).tolist()


@dataclass(frozen=True, eq=False)
class _Node:
    """A split with two children, or a leaf with an equation whose intercept comes first."""

    samples: int
    feature: int = LEAF
    threshold: float = 0.0
    children: tuple["_Node", ...] = ()
    equation: Floats | None = None


def fit_rule_curve(days: ReleaseDays) -> Tree:
    """Return the rule curve as a tree, with a leaf for each season and zone of storage.

    Inputs without the season give one season, and inputs without storage or elevation one zone.
    """
    from algorithms.libraries.learning import LinearRegression

    features, release = days.features[days.usable], days.release_cfs[days.usable]
    column = {each.name: n for n, each in enumerate(days.inputs)}
    flows = _INFLOWS if _INFLOWS[0] in column else _EARLIER_INFLOWS
    inflows = [column[name] for name in flows if name in column]
    level = next((column[name] for name in _LEVELS if name in column), None)
    seasons = _seasons(features, column)
    levels = np.zeros(len(release)) if level is None else features[:, level]

    known = [rows if rows.any() else ~rows for rows in seasons]  # an unseen season takes all days
    curves = np.array([np.quantile(levels[rows], _NORMAL_RANGE) for rows in known])
    season = np.argmax(seasons, axis=0)
    bottom, top = curves[season].T
    zones = [np.minimum(levels - bottom, 0), levels, np.maximum(levels - top, 0)]
    values = np.column_stack([release, features[:, inflows], *zones])
    means = np.array([values[rows].mean(axis=0) for rows in known])
    departures = values - means[season]
    terms = departures[:, 1:]
    scale = np.where(np.ptp(terms, axis=0) > 0, terms.std(axis=0), 1.0)
    # Without some pull, simulated storage would never come back to the curve.
    least_pull = 1 / (AF_PER_CFS_DAY * _SLOWEST_PULL_DAYS) if _LEVELS[0] in column else 0.0
    line = LinearRegression(fit_intercept=False, positive=True)
    line.fit(terms / scale, departures[:, 0] - least_pull * terms[:, -2])
    weights = line.coef_ / scale
    weights[-2] += least_pull
    *shares, pull_below, pull, pull_above = weights

    def season_node(rows: DayMask, mean: Floats, curve: Floats) -> _Node:
        low, high = curve

        def leaf(within: DayMask, extra_pull: float, edge: float) -> _Node:
            slopes = np.zeros(len(column))
            slopes[inflows] = shares
            if level is not None:
                slopes[level] = pull + extra_pull
            intercept = mean[0] - mean[1:] @ weights - extra_pull * edge
            return _Node(int((rows & within).sum()), equation=np.append(intercept, slopes))

        if level is None:
            return leaf(rows, 0.0, 0.0)
        normal = leaf((low <= levels) & (levels < high), 0.0, 0.0)
        upper = _split(level, high, normal, leaf(levels >= high, pull_above, high))
        return _split(level, low, leaf(levels < low, pull_below, low), upper)

    nodes = list(map(season_node, seasons, means, curves))
    if len(nodes) > 1:
        halves = (_by_cosine(column["season_cosine"], _COSINE_EDGES, nodes[n:]) for n in (0, 6))
        nodes = [_split(column["season_sine"], 0.0, *halves)]
    return _as_tree(nodes[0], len(column), release.min(), release.max())


def _seasons(features: Floats, column: dict[str, int]) -> list[DayMask]:
    """Return the rows of each season, in the order of the tree's branches."""
    if "season_sine" not in column:
        return [np.ones(len(features), bool)]
    sixth = np.digitize(features[:, column["season_cosine"]], _COSINE_EDGES)
    season = 6 * (features[:, column["season_sine"]] >= 0) + sixth
    return [season == n for n in range(12)]


def _split(feature: int, threshold: float, left: _Node, right: _Node) -> _Node:
    return _Node(left.samples + right.samples, feature, threshold, (left, right))


def _by_cosine(cosine: int, edges: list[float], nodes: list[_Node]) -> _Node:
    """Return the splits that lead to the first `len(edges) + 1` nodes."""
    if not edges:
        return nodes[0]
    middle = len(edges) // 2
    left = _by_cosine(cosine, edges[:middle], nodes)
    right = _by_cosine(cosine, edges[middle + 1 :], nodes[middle + 1 :])
    return _split(cosine, edges[middle], left, right)


def _as_tree(root: _Node, inputs: int, low_cfs: float, high_cfs: float) -> Tree:
    rows, nodes = [], [root]
    for node in nodes:  # grows as it is read, so children follow their parent
        children = (len(nodes), len(nodes) + 1) if node.children else (LEAF, LEAF)
        nodes.extend(node.children)
        equation = np.zeros(1 + inputs) if node.equation is None else node.equation
        split = (node.feature, node.threshold, *children)
        rows.append((*split, equation[0], equation[1:], low_cfs, high_cfs, node.samples))
    return Tree(*map(np.array, zip(*rows, strict=True)))
