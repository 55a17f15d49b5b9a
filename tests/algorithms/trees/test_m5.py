import numpy as np
import pytest

from algorithms.trees.m5 import M5PrimeRegressor


def test_smoothing_matches_the_published_formula_on_a_staircase():
    x = np.repeat([0.0, 1, 2], [40, 10, 20])
    y = np.repeat([100.0, 0, 10], [40, 10, 20])
    model = M5PrimeRegressor(5, prune=False).fit(x[:, None], y)
    root, inner = np.poly1d(np.polyfit(x, y, 1)), np.poly1d([10, -10])

    def up(prediction, rows, parent):
        return (rows * prediction + 15 * parent) / (rows + 15)

    assert model.tree_.samples.tolist() == [70, 40, 30, 10, 20]
    assert model.predict([[0], [1], [3]]) == pytest.approx(
        [
            up(100, 40, root(0)),
            up(up(0, 10, inner(1)), 30, root(1)),
            up(up(10, 20, inner(3)), 30, root(3)),
        ]
    )


def test_pruning_turns_a_staircase_of_splits_into_its_line():
    X = np.random.default_rng(0).uniform(size=(400, 2))
    y = 1 + 3 * X[:, 0]
    assert len(M5PrimeRegressor(prune=False).fit(X, y).tree_.leaves) > 10
    tree = M5PrimeRegressor().fit(X, y).tree_
    assert tree.coefficients == pytest.approx(np.array([[3, 0]]))
    assert tree.intercept == pytest.approx([1])


def test_pruning_keeps_a_real_bend():
    x = np.linspace(0, 1, 400)[:, None]
    model = M5PrimeRegressor(smooth=False).fit(x, np.where(x < 0.5, x, 5 - x)[:, 0])
    assert len(model.tree_.leaves) == 2
    assert model.predict([[0.2], [0.9]]) == pytest.approx([0.2, 4.1])


@pytest.mark.parametrize(("leaf_inputs", "slope"), [("subtree", 0), ("all", 2)])
def test_an_untested_input_is_used_only_on_request(leaf_inputs, slope):
    x = np.arange(30.0)[:, None]
    tree = M5PrimeRegressor(20, leaf_inputs=leaf_inputs).fit(x, 2 * x[:, 0]).tree_
    assert tree.coefficients[0, 0] == pytest.approx(slope)
