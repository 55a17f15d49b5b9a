import json
import subprocess
import sys

import numpy as np
import pytest
from sklearn.tree import DecisionTreeRegressor

from algorithms.trees.tree import Tree

# If a < 2: 1 + 2b, at most 6. Otherwise: 10 - a, at least 0.
RULES = {
    "feature": [0, -1, -1],
    "threshold": [2.0, 0.0, 0.0],
    "left": [1, -1, -1],
    "right": [2, -1, -1],
    "intercept": [0.0, 1.0, 10.0],
    "coefficients": [[0.0, 0.0], [0.0, 2.0], [-1.0, 0.0]],
    "low": [None, None, 0.0],
    "high": [None, 6.0, None],
    "samples": [9, 4, 5],
}


def test_predicts_as_worked_by_hand():
    tree = Tree.from_dict(RULES)
    rows = [[1, 1], [1, 9], [2, 9], [30, 0]]
    assert tree.predict(rows).tolist() == [3, 6, 8, 0]
    assert tree.apply(rows).tolist() == [1, 1, 2, 2]
    assert (tree.depth, tree.leaves.tolist()) == (1, [1, 2])
    assert np.isnan(tree.predict([[np.nan, 1]])[0])
    with pytest.raises(ValueError, match="2 inputs"):
        tree.predict([[1, 2, 3]])


def test_survives_strict_json():
    assert json.loads(json.dumps(Tree.from_dict(RULES).to_dict(), allow_nan=False)) == RULES


@pytest.mark.parametrize(
    "damage",
    [
        {"left": [0, -1, -1]},
        {"left": [2, -1, -1]},
        {"right": [3, -1, -1]},
        {"right": [2, 2, -1]},
        {"left": [1.5, -1, -1]},
        {"left": [10**30, -1, -1]},
        {"feature": [2, -1, -1]},
        {"feature": [-1, -1, -1]},
        {"threshold": [float("nan"), 0, 0]},
        {"threshold": ["2", 0, 0]},
        {"intercept": [None, 0, 0]},
        {"intercept": [0, 0]},
        {"coefficients": [[0], [0, 1], [0, 1]]},
        {"coefficients": [0, 0, 0]},
        {"low": [None, 7, 0]},
        {"samples": 3},
        {"colour": []},
        {name: [] for name in RULES},
    ],
)
def test_refuses_a_damaged_tree(damage):
    with pytest.raises(ValueError, match=r"must"):
        Tree.from_dict(RULES | damage)


def test_agrees_with_scikit_learn_even_on_the_thresholds():
    random = np.random.default_rng(0)
    X = random.normal(size=(300, 1)) * 1e5
    cart = DecisionTreeRegressor().fit(X, random.normal(size=300))
    tree = Tree.of_sklearn(cart)
    edges = np.concatenate([cart.tree_.threshold, tree.threshold])
    rows = np.concatenate([edges, np.nextafter(edges, -np.inf), X[:, 0]])[:, None]
    assert np.array_equal(tree.predict(rows), cart.predict(rows))
    assert (tree.depth, len(tree.leaves)) == (cart.get_depth(), cart.get_n_leaves())


def test_loads_without_the_heavy_libraries():
    code = "import sys, algorithms.trees.tree; print({'numba', 'sklearn'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
