"""Tunes a fitted tree against its closed-loop error on the training years."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from algorithms.problem import CompiledModel, Floats, Problem
from algorithms.search import Search
from algorithms.trees.tree import LEAF, Tree
from reservoirs.models.releases import loop
from reservoirs.models.releases.days import Flags, ReleaseDays
from reservoirs.models.releases.rules import ReleaseRules
from reservoirs.models.releases.simulation import Course

# The search stays near the fitted tree, which keeps it from learning the training years by heart.
_THRESHOLD_SHARE = 0.1  # of a node's days that may change sides
_LEAF_SHARE = 0.3  # of the standard deviation of a leaf's releases
# Small complexes, since the budget allows only a few hundred evaluations a variable.
_SEARCH = {
    "complexes": 4,
    "points": 12,
    "parents": 6,
    "steps": 12,
    "restore_dimensions": False,
    "stall_percent": 0.0,
}


class Tuning:
    """A variable, from −1 to 1, for each threshold and for several ways to tilt each leaf."""

    def __init__(self, days: ReleaseDays, rules: ReleaseRules) -> None:
        assert days.storage_af is not None
        assert rules.greatest_storage_af is not None
        self._days, self._rules, self._greatest_af = days, rules, rules.greatest_storage_af
        self._course = course = Course.through(days, slice(0, len(days.dates)), yearly=True)
        self._nodes = loop.node_table(rules.trees)
        self._moves = np.array(list(self._list_moves()))
        observed = np.column_stack([days.release_cfs, days.storage_af])
        observed[np.isnan(course.run(rules.trees, self._greatest_af)[0])] = np.nan
        arrays = (self._nodes, self._moves, course.features, course.windows, course.days)
        data = loop.tuning_data(*arrays, self._greatest_af, observed)
        limits = np.ones(len(self._moves))
        self.problem = Problem(-limits, limits, CompiledModel(loop.tuning_model(), data))
        self._untuned_error = self.problem.evaluate(0 * limits).value

    def search(self, budget: int, seed: int) -> Search:
        return Search(self.problem, "sc-sahel", budget=budget, seed=seed, settings=_SEARCH)

    def storage_af(self, x: Floats) -> Floats:
        return self._course.run([self.tree(x)], self._greatest_af)[1]

    def rules(self, x: Floats, error: float) -> ReleaseRules:
        """The tuned rules, or the untuned ones if the search found nothing better."""
        if not error < self._untuned_error:
            return self._rules
        tree = self.tree(x)
        reaching = _rows_by_node(tree, self._days.features[self._days.usable])
        samples = np.array([rows.sum() for rows in reaching])
        return replace(self._rules, trees=(replace(tree, samples=samples),))

    def tree(self, x: Floats) -> Tree:
        nodes = self._nodes + np.tensordot(x, self._moves, 1)
        return replace(
            self._rules.trees[0],
            threshold=nodes[:, loop.THRESHOLD],
            intercept=nodes[:, loop.INTERCEPT],
            coefficients=nodes[:, loop.COEFFICIENTS :],
        )

    def _list_moves(self) -> Iterator[Floats]:
        days, tree = self._days, self._rules.trees[0]
        features, release = days.features[days.usable], days.release_cfs[days.usable]
        tilted = [
            column for column, each in enumerate(days.inputs) if each.name == "storage_yesterday_af"
        ]
        for node, rows in enumerate(_rows_by_node(tree, features)):
            own = features[rows]
            if tree.left[node] != LEAF:
                move = np.zeros_like(self._nodes)
                reach = _threshold_reach(own[:, tree.feature[node]], tree.threshold[node])
                move[node, loop.THRESHOLD] = reach
                yield move
                continue
            # Tilts pivot on the leaf's mean inputs, so that they leave its mean release alone.
            reach_cfs = _LEAF_SHARE * release[rows].std()
            changes = [(reach_cfs, np.zeros(tree.inputs))]
            for weights in (tree.coefficients[node], *np.eye(tree.inputs)[tilted]):
                along = own @ weights
                if np.ptp(along) > 0:
                    scale = reach_cfs / along.std()
                    changes.append((-scale * along.mean(), scale * weights))
            for intercept, coefficients in changes:
                move = np.zeros_like(self._nodes)
                move[node, loop.INTERCEPT :] = intercept, *coefficients
                yield move


def _threshold_reach(values: Floats, threshold: float) -> float:
    rank = np.mean(values < threshold)
    around = np.quantile(values, np.clip([rank - _THRESHOLD_SHARE, rank + _THRESHOLD_SHARE], 0, 1))
    return float(np.abs(around - threshold).min())


def _rows_by_node(tree: Tree, features: Floats) -> list[Flags]:
    reaching = [np.ones(len(features), bool)] * len(tree.left)
    for node in np.flatnonzero(tree.left != LEAF):
        below = features[:, tree.feature[node]] < tree.threshold[node]
        reaching[tree.left[node]] = reaching[node] & below
        reaching[tree.right[node]] = reaching[node] & ~below
    return reaching
