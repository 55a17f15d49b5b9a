import doctest

import numpy as np
import pytest
from sklearn.tree import DecisionTreeRegressor

from algorithms import ModelTreeRegressor
from algorithms.trees import gmt
from algorithms.trees.gmt import VARIANTS


def known_rule(rows, noise):
    """Synthetic: a fixed release when low, else one that follows inflow, or storage in a flood."""
    random = np.random.default_rng(1)
    X = random.uniform(0, [1000, 100, 1], size=(rows, 3))
    storage, inflow, _ = X.T
    release = np.where(
        storage < 400, 5, np.where(inflow < 60, 200 + inflow / 2, storage / 10 + 220)
    )
    return X, release + random.normal(0, noise, rows)


@pytest.mark.parametrize("variant", ["gmt4", "gmt5", "gmt6"])
def test_exhaustive_search_recovers_a_known_rule(variant):
    X, y = known_rule(3000, noise=0.0)
    tree = ModelTreeRegressor(100, **VARIANTS[variant]).fit(X, y).tree_
    leaves = tree.apply([[100, 50, 0], [700, 30, 0], [700, 80, 0]])
    assert tree.threshold[[0, 2]] == pytest.approx([400, 60], rel=0.005)
    assert tree.intercept[leaves] == pytest.approx([5, 200, 220])
    assert tree.coefficients[leaves] == pytest.approx(
        np.array([[0, 0, 0], [0, 0.5, 0], [0.1, 0, 0]])
    )
    assert tree.predict(X) == pytest.approx(y)
    # Error about the mean keeps splitting a slope.
    assert (len(tree.leaves) == 3) == (variant != "gmt6")


@pytest.mark.parametrize("variant", ["gmt1", "gmt2"])
def test_quantile_search_recovers_a_noisy_known_rule(variant):
    random = np.random.default_rng(2)
    X = random.uniform(0, [1000, 100, 1], size=(4000, 3))
    storage, inflow, _ = X.T
    y = 5 + 0.2 * np.maximum(storage - 400, 0) + 0.5 * inflow + random.normal(0, 1, 4000)
    tree = ModelTreeRegressor(100, **VARIANTS[variant]).fit(X, y).tree_
    assert tree.feature.tolist() == [0, -1, -1]
    assert tree.threshold[0] == pytest.approx(400, abs=10)  # the spacing of the quantiles
    assert tree.intercept[1:] == pytest.approx([5, -75], abs=0.5)
    assert tree.coefficients[1:] == pytest.approx(np.array([[0, 0.5, 0], [0.2, 0.5, 0]]), rel=0.01)


def test_gmt6_parts_the_rows_as_cart_does():
    X, y = known_rule(600, noise=3)
    ours = ModelTreeRegressor(20, min_improvement=0, **VARIANTS["gmt6"]).fit(X, y)
    cart = DecisionTreeRegressor(min_samples_leaf=20).fit(X, y)
    assert np.array_equal(ours.apply(X), cart.apply(X))


@pytest.mark.parametrize(("gain", "leaves"), [(0.049, 1), (0.051, 2)])
def test_splits_only_for_five_percent_less_error(gain, leaves):
    side = np.repeat([-1.0, 1.0], 10)
    y = np.sqrt(gain) * side + np.sqrt(1 - gain) * np.tile([-1, 1], 10)
    assert (
        len(ModelTreeRegressor(5, **VARIANTS["gmt6"]).fit(side[:, None], y).tree_.leaves) == leaves
    )


@pytest.mark.parametrize("variant", VARIANTS)
def test_leaves_keep_to_their_size_and_range(variant):
    X, y = known_rule(900, noise=5)
    model = ModelTreeRegressor(40, max_depth=3, clip_leaves=True, **VARIANTS[variant]).fit(X, y)
    tree = model.tree_
    assert 2 <= tree.depth <= 3
    for leaf in tree.leaves:
        own = y[model.apply(X) == leaf]
        assert tree.samples[leaf] == len(own) >= 40
        assert (tree.low[leaf], tree.high[leaf]) == (own.min(), own.max())


def test_parts_neighbouring_floats():
    X = np.repeat([1.0, np.nextafter(1.0, 2)], 5)[:, None]
    y = np.repeat([0.0, 1.0], 5)
    assert ModelTreeRegressor(2, **VARIANTS["gmt6"]).fit(X, y).predict(X).tolist() == y.tolist()


def test_the_documented_example_runs():
    assert tuple(doctest.testmod(gmt)) == (0, 3)
