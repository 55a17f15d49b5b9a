"""Importance, the printed tree, and the inputs that a node may split on."""

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.tree import DecisionTreeRegressor

from algorithms.trees.forest import ModelForestRegressor
from algorithms.trees.gmt import ModelTreeRegressor
from algorithms.trees.m5 import M5PrimeRegressor
from algorithms.trees.splitting import SplitSearch


@pytest.mark.parametrize(
    "model",
    [ModelTreeRegressor(), M5PrimeRegressor(200, leaf_inputs="all"), ModelForestRegressor(2)],
    ids=["gmt", "m5", "forest"],
)
def test_importance_is_each_inputs_share_of_the_variance(model):
    random = np.random.default_rng(0)
    X = random.normal(size=(3000, 4))
    # Variances of 9 in a condition, 4 and 1 in the equations, and none.
    y = 3 * np.sign(X[:, 0]) + 2 * X[:, 1] - X[:, 2] + random.normal(0, 0.1, 3000)
    shares = model.fit(X * [1, 1e6, 1e-6, 1], y).feature_importances_
    assert shares == pytest.approx(np.array([9, 4, 1, 0]) / 14, abs=0.04)
    assert shares.sum() == pytest.approx(1)


def test_a_constant_has_no_important_input_and_an_unfitted_model_no_importance():
    assert ModelTreeRegressor().fit(np.eye(3), [2, 2, 2]).feature_importances_.tolist() == [0, 0, 0]
    assert not hasattr(ModelTreeRegressor(), "feature_importances_")


def test_prints_the_tree_with_the_columns_names():
    inflow = np.arange(200.0)
    frame = pd.DataFrame({"snow": inflow * 7 % 11, "inflow": inflow})
    release = np.where(inflow < 100, 5 - 2 * frame["snow"], 300 + inflow / 2)
    model = ModelTreeRegressor(search="exhaustive")
    with pytest.raises(NotFittedError):
        model.export_text()
    assert str(model) == repr(model)

    assert str(model.fit(frame, release)).splitlines() == [
        "ModelTreeRegressor(search='exhaustive')",
        "if inflow < 99.5:",
        "    y = 5 - 2 * snow  (100 rows)",
        "if inflow >= 99.5:",
        "    y = 300 + 0.5 * inflow  (100 rows)",
    ]
    assert "5 - 2 * a" in model.export_text(["a", "b"])
    model.set_params(clip_leaves=True).fit(frame.to_numpy(), release)
    assert "5 - 2 * x0, held from -15 to 5" in model.export_text()
    with pytest.raises(ValueError, match="2 inputs, but 1 names"):
        model.export_text(["a"])


def inputs_tried(monkeypatch, max_features, inputs):
    tried = []
    monkeypatch.setattr(SplitSearch, "best", lambda *arguments: tried.extend(arguments[-1]))
    ModelTreeRegressor(2, max_features=max_features).fit(np.eye(9, inputs), np.arange(9))
    return len(tried)


@pytest.mark.parametrize("inputs", [1, 3, 8, 30])
@pytest.mark.parametrize("asked", [None, "sqrt", "log2", 2, np.int64(3), 1.0])
def test_max_features_counts_as_scikit_learn_does(monkeypatch, asked, inputs):
    peer = DecisionTreeRegressor(max_features=asked).fit(np.eye(9, inputs), np.arange(9))
    assert inputs_tried(monkeypatch, asked, inputs) == min(peer.max_features_, inputs)


def test_max_features_keeps_its_released_meanings(monkeypatch):
    with pytest.warns(UserWarning, match="means all the inputs"):
        assert inputs_tried(monkeypatch, 1, 5) == 5
    assert [inputs_tried(monkeypatch, share, 5) for share in (0, 0.001, 0.5)] == [1, 1, 3]
