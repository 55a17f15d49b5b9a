"""Tunes a fitted tree against its closed-loop error on the training years."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from algorithms.problem import CompiledModel, Floats, Problem
from algorithms.search import Search
from algorithms.trees.tree import LEAF, Tree
from reservoirs.models.releases import kernels
from reservoirs.models.releases.days import ReleaseDays
from reservoirs.models.releases.loop import ClosedLoopInputs
from reservoirs.models.releases.rules import LearntRules
from reservoirs.records.findings import DayMask

# The search stays near the fitted tree, which keeps it from learning the training years by heart.
_THRESHOLD_SHARE = 0.1  # of a node's days that may change sides
_LEAF_SHARE = 0.3  # of the standard deviation of a leaf's releases
# Small complexes, since the budget allows only a few hundred evaluations a variable.
_SEARCH_SETTINGS = {
    "complexes": 4,
    "points": 12,
    "parents": 6,
    "steps": 12,
    "restore_dimensions": False,
    "stall_percent": 0.0,
}


class TreeTuner:
    """The Problem of adjusting a fitted tree, and the tree that each solution stands for.

    There is a variable, from −1 to 1, for each threshold, and several for each leaf's equation.
    A leaf that already has `max_terms` terms gains none.
    """

    def __init__(self, days: ReleaseDays, rules: LearntRules, max_terms: int | None = None) -> None:
        assert days.storage_af is not None
        assert rules.greatest_storage_af is not None
        self._days, self._rules, self._greatest_af = days, rules, rules.greatest_storage_af
        self._loop_inputs = loop_inputs = ClosedLoopInputs.for_span(
            days, slice(0, len(days.dates)), yearly=True
        )
        self._max_terms = max_terms or len(rules.inputs)
        self._nodes = kernels.node_table(rules.trees)
        self._perturbations = np.array(list(self._list_perturbations()))
        observed = np.column_stack([days.release_cfs, days.storage_af])
        observed[np.isnan(loop_inputs.run(rules.trees, self._greatest_af)[0])] = np.nan
        arrays = (
            self._nodes,
            self._perturbations,
            loop_inputs.features,
            loop_inputs.windows,
            loop_inputs.days,
        )
        data = kernels.tuning_data(*arrays, self._greatest_af, observed)
        limits = np.ones(len(self._perturbations))
        self.problem = Problem(-limits, limits, CompiledModel(kernels.tuning_model(), data))
        self._untuned_error = self.problem.evaluate(0 * limits).value

    def search(self, budget: int, seed: int) -> Search:
        return Search(self.problem, "sc-sahel", budget=budget, seed=seed, settings=_SEARCH_SETTINGS)

    def storage_af(self, x: Floats) -> Floats:
        """Return the closed-loop storage under the tree of solution `x`."""
        return self._loop_inputs.run([self.tree(x)], self._greatest_af)[1]

    def rules(self, x: Floats, error: float) -> LearntRules:
        """The tuned rules, or the untuned ones if the search found nothing better."""
        if not error < self._untuned_error:
            return self._rules
        tree = self.tree(x)
        reaching = _rows_by_node(tree, self._days.features[self._days.usable])
        samples = np.array([rows.sum() for rows in reaching])
        return replace(self._rules, trees=(replace(tree, samples=samples),))

    def tree(self, x: Floats) -> Tree:
        """Return the tree of solution `x`."""
        nodes = self._nodes + np.tensordot(x, self._perturbations, 1)
        return replace(
            self._rules.trees[0],
            threshold=nodes[:, kernels.THRESHOLD],
            intercept=nodes[:, kernels.INTERCEPT],
            coefficients=nodes[:, kernels.COEFFICIENTS :],
        )

    def _list_perturbations(self) -> Iterator[Floats]:
        """Yield, for each variable, what a value of 1 adds to the node table."""
        days, tree = self._days, self._rules.trees[0]
        features, release = days.features[days.usable], days.release_cfs[days.usable]
        storage_columns = [
            column for column, each in enumerate(days.inputs) if each.name == "storage_yesterday_af"
        ]
        for node, rows in enumerate(_rows_by_node(tree, features)):
            node_features = features[rows]
            if tree.left[node] != LEAF:
                perturbation = np.zeros_like(self._nodes)
                max_shift = _max_threshold_shift(
                    node_features[:, tree.feature[node]], tree.threshold[node]
                )
                perturbation[node, kernels.THRESHOLD] = max_shift
                yield perturbation
                continue
            # Tilts pivot on the leaf's mean inputs, so that they leave its mean release alone.
            max_shift_cfs = _LEAF_SHARE * release[rows].std()
            changes = [(max_shift_cfs, np.zeros(tree.inputs))]
            own = tree.coefficients[node]
            has_room = np.count_nonzero(own) < self._max_terms
            tilted = [column for column in storage_columns if has_room or own[column]]
            for weights in (own, *np.eye(tree.inputs)[tilted]):
                projection = node_features @ weights
                if np.ptp(projection) > 0:
                    scale = max_shift_cfs / projection.std()
                    changes.append((-scale * projection.mean(), scale * weights))
            for intercept, coefficients in changes:
                perturbation = np.zeros_like(self._nodes)
                perturbation[node, kernels.INTERCEPT :] = intercept, *coefficients
                yield perturbation


def _max_threshold_shift(values: Floats, threshold: float) -> float:
    rank = np.mean(values < threshold)
    around = np.quantile(values, np.clip([rank - _THRESHOLD_SHARE, rank + _THRESHOLD_SHARE], 0, 1))
    return float(np.abs(around - threshold).min())


def _rows_by_node(tree: Tree, features: Floats) -> list[DayMask]:
    reaching = [np.ones(len(features), bool)] * len(tree.left)
    for node in np.flatnonzero(tree.left != LEAF):
        below = features[:, tree.feature[node]] < tree.threshold[node]
        reaching[tree.left[node]] = reaching[node] & below
        reaching[tree.right[node]] = reaching[node] & ~below
    return reaching
