"""Trains a tree's leaves, or networks, on their closed-loop error in the training years."""

from dataclasses import dataclass, replace

import numpy as np

from algorithms.problem import Floats
from algorithms.trees.tree import Tree
from reservoirs.models.releases import gradients, kernels
from reservoirs.models.releases.days import ReleaseDays
from reservoirs.models.releases.limits import Limits
from reservoirs.models.releases.networks import FLOWS, Networks, with_ones
from reservoirs.records import AF_PER_CFS_DAY


@dataclass(frozen=True)
class Descent:
    """Adam's settings. Each step runs `windows` stretches of `window_days` from observed storage.

    `penalty` weighs the squared distance from the first weights.
    """

    steps: int
    rate: float
    penalty: float
    windows: int
    window_days: int


# Chosen on water years 2001 to 2012 of a third of the ResOpsUS sample.
TREE_DESCENT = Descent(steps=400, rate=0.012, penalty=0.008, windows=4, window_days=730)
NETWORK_DESCENT = Descent(steps=400, rate=0.007, penalty=0.008, windows=4, window_days=365)
_UNITS = 16
_HIGH_RATIO = 1.5  # of the largest release seen
_RECENCY = 1.0  # the last year is drawn e to this power times as often as the first
NO_NODES = np.zeros((0, kernels.COEFFICIENTS))


class LoopError:
    """The squared errors of release and storage in closed loop, each over its variance.

    `features` are the inputs as the model reads them, and it sees them standardised.
    """

    def __init__(
        self, days: ReleaseDays, features: Floats, limits: Limits, unit_cfs: float
    ) -> None:
        assert days.storage_af is not None
        self.centre, spread = features[days.usable].mean(axis=0), features[days.usable].std(axis=0)
        self.spread = np.where(spread > 1e-6 * (1 + np.abs(self.centre)), spread, np.inf)
        names = [each.name for each in days.inputs]
        start_af = days.features[:, names.index("storage_yesterday_af")]
        is_storage = np.array([each.role == "storage" for each in days.inputs])
        when_empty = np.where(is_storage, 0.0, features)
        guide_af = days.series["guide_af"].to_numpy()[-len(features) :]
        when_empty[:, names.index("storage_above_guide_af")] = -guide_af
        self._readings = np.ascontiguousarray(with_ones((when_empty - self.centre) / self.spread))
        self._slopes = np.append(is_storage / self.spread, 0)
        supply_af = days.features[:, 0] * AF_PER_CFS_DAY - days.seasons.loss_af(days.dates)
        supply_af[np.isnan(when_empty).any(axis=1)] = np.nan
        observed = days.release_cfs * AF_PER_CFS_DAY, days.storage_af
        terms = with_ones(days.features[:, :FLOWS] / unit_cfs)
        self._days = np.ascontiguousarray(np.column_stack([supply_af, start_af, *observed, terms]))
        weights = [
            1 / variance if variance > 1e-9 else 0.0 for variance in map(np.nanvar, observed)
        ]
        self._scales = (unit_cfs * AF_PER_CFS_DAY, *map(float, weights))
        self._limits, self._usable = limits, np.flatnonzero(days.usable)
        self._tape = np.empty((len(features), gradients.TAPE_UNITS + 2 * _UNITS))

    def add_gradient(self, weights: Floats, nodes: Floats, span: slice, out: Floats) -> float:
        """Return the error summed over a span of days, and add its gradient to `out`."""
        tables = self._readings[span], self._slopes, self._days[span]
        return float(
            gradients.add_gradient(
                weights, nodes, *tables, self._scales, self._limits, self._tape, out
            )
        )

    def descend(
        self,
        first: Floats,
        nodes: Floats,
        descent: Descent,
        rng: np.random.Generator,
        is_free: Floats | float = 1.0,
    ) -> Floats:
        """Return the mean weights of the last third of Adam's steps. Only free weights move."""
        odds = np.exp(np.linspace(0, _RECENCY, len(self._usable)))
        middles = rng.choice(self._usable, (descent.steps, descent.windows), p=odds / odds.sum())
        half, averaged = descent.window_days // 2, descent.steps // 3
        weights, (mean, square, total) = first.copy(), np.zeros((3, *first.shape))
        for step, batch in enumerate(middles.tolist(), start=1):
            gradient = np.zeros(first.shape)
            for middle in batch:
                self.add_gradient(
                    weights, nodes, slice(max(middle - half, 0), middle + half), gradient
                )
            gradient /= descent.windows * descent.window_days
            # Rules that overcorrect make the gradient grow without bound along a window.
            if np.abs(gradient).max() < 1e100:
                gradient += 2 * descent.penalty * (weights - first)
                gradient *= is_free
                gradient /= max(float(np.linalg.norm(gradient)), 1.0)
                mean += 0.1 * (gradient - mean)
                square += 0.01 * (gradient**2 - square)
                rate = descent.rate * (1 - 0.8 * step / descent.steps) / (1 - 0.9**step)
                weights -= rate * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
            if step > descent.steps - averaged:
                total += weights
        return np.asarray(total / averaged)


def standardised_tree(tree: Tree, error: LoopError, unit_cfs: float) -> tuple[Floats, Floats]:
    """Return the tree's weights and nodes, as `error` reads them."""
    nodes = kernels.node_table([tree])
    nodes[:, kernels.THRESHOLD] = (tree.threshold - error.centre[tree.feature]) / error.spread[
        tree.feature
    ]
    nodes[:, [kernels.LOW, kernels.HIGH]] /= unit_cfs
    slopes = tree.coefficients * np.nan_to_num(error.spread, posinf=0)
    weights = np.column_stack([slopes, tree.intercept + tree.coefficients @ error.centre])
    return np.ascontiguousarray(weights / unit_cfs), nodes


def tune_leaves(
    days: ReleaseDays,
    tree: Tree,
    limits: Limits,
    rng: np.random.Generator,
    keep_terms: bool = False,
) -> Tree:
    """Return the tree with the same splits, and its equations tuned through the closed loop.

    With `keep_terms`, an input that an equation lacks stays out of it.
    """
    unit_cfs = float(np.nanstd(days.release_cfs)) or 1.0
    error = LoopError(days, days.features, limits, unit_cfs)
    first, nodes = standardised_tree(tree, error, unit_cfs)
    is_free = with_ones((tree.coefficients != 0).astype(float)) if keep_terms else 1.0
    weights = error.descend(first, nodes, TREE_DESCENT, rng, is_free) * unit_cfs
    coefficients = weights[:, :-1] / error.spread
    return replace(
        tree, coefficients=coefficients, intercept=weights[:, -1] - coefficients @ error.centre
    )


def first_network(inputs: int, rng: np.random.Generator) -> Floats:
    """Return random weights that release about half of the recent inflow and half of the mean."""
    weights = np.zeros((inputs + FLOWS + 3, _UNITS))
    weights[: inputs + 1] = rng.normal(0, 0.7 / np.sqrt(inputs), (inputs + 1, _UNITS))
    weights[inputs + 1 : -1] = rng.normal(0, 0.02, (FLOWS + 1, _UNITS))
    weights[-1, FLOWS - 1 : FLOWS + 1] = 0.5
    return weights


def train_networks(
    days: ReleaseDays, count: int, share: float, limits: Limits, rng: np.random.Generator
) -> Networks:
    """Return networks that were each trained through the closed loop, from other first weights."""
    scale_cfs, inputs = float(np.nanmean(days.release_cfs)) or 1.0, len(days.inputs)
    compressed = np.array([each.unit == "cfs" for each in days.inputs], np.float64)
    features = np.where(compressed > 0, np.arcsinh(days.features / scale_cfs), days.features)
    error = LoopError(days, features, limits, scale_cfs)
    hidden, output = [], []
    for _ in range(count):
        weights = error.descend(first_network(inputs, rng), NO_NODES, NETWORK_DESCENT, rng)
        slopes = weights[:inputs].T / error.spread
        hidden.append(np.column_stack([slopes, weights[inputs] - slopes @ error.centre]))
        output.append(np.column_stack([weights[inputs + 1 : -1], weights[-1, : FLOWS + 1]]))
    high_cfs = _HIGH_RATIO * float(np.nanmax(days.release_cfs))
    return Networks(
        np.array(hidden, order="C"),
        np.array(output, order="C"),
        compressed,
        scale_cfs,
        high_cfs,
        share,
    )
