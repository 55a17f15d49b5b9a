"""What every tree estimator promises."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.utils.estimator_checks import check_estimator

from algorithms.trees.forest import ModelForestRegressor
from algorithms.trees.gmt import VARIANTS, ModelTreeRegressor
from algorithms.trees.m5 import M5PrimeRegressor

ESTIMATORS = [
    *(ModelTreeRegressor(**settings) for settings in VARIANTS.values()),
    ModelTreeRegressor(max_terms=3, max_features="sqrt"),
    M5PrimeRegressor(10),
    ModelForestRegressor(2),
]
each_estimator = pytest.mark.parametrize(
    "model", ESTIMATORS, ids=[*VARIANTS, "sparse", "m5", "forest"]
)


def bent():
    random = np.random.default_rng(0)
    X = random.uniform(-1, 1, size=(300, 2))
    return X, np.abs(X[:, 0]) + X[:, 1] + random.normal(0, 0.05, 300)


@each_estimator
def test_passes_scikit_learns_checks(model):
    results = check_estimator(model, on_skip=None)
    unpassed = {result["check_name"] for result in results if result["status"] != "passed"}
    assert unpassed <= {"check_array_api_input"}  # runs only with SCIPY_ARRAY_API set


@each_estimator
@pytest.mark.parametrize(("factor", "offset"), [(1e-170, 0), (1e170, 0), (3, 1e6)])
def test_units_do_not_change_the_model(model, factor, offset):
    X, y = bent()
    expected = clone(model).fit(X, y).predict(X)
    X, y = X * factor + offset, y * factor + offset
    assert (clone(model).fit(X, y).predict(X) - offset) / factor == pytest.approx(
        expected, abs=1e-6
    )


@each_estimator
def test_constants_are_ordinary_input(model):
    X, y = bent()
    assert clone(model).fit(X, np.full(300, 0.1)).predict(X) == pytest.approx(0.1)
    flat = clone(model).fit(np.full_like(X, 0.1), y).predict(X)
    assert flat == pytest.approx(y.mean(), abs=0.1)


@each_estimator
def test_clipping_stops_extrapolation(model):
    X, y = bent()
    far = [[1e3, 1e3], [-1e3, 1e3], [1e3, -1e3], [-1e3, -1e3], [0, -1e3]]
    free = clone(model).fit(X, y).predict(far)
    held = clone(model).set_params(clip_leaves=True).fit(X, y).predict(far)
    assert np.abs(free).max() > 100
    assert y.min() <= held.min() < held.max() <= y.max()


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (ModelTreeRegressor, "min_samples_leaf", 0),
        (ModelTreeRegressor, "min_samples_leaf", 2.5),
        (ModelTreeRegressor, "criterion", "gini"),
        (ModelTreeRegressor, "search", "all"),
        (ModelTreeRegressor, "min_improvement", float("nan")),
        (ModelTreeRegressor, "max_depth", -1),
        (ModelTreeRegressor, "max_terms", -1),
        (ModelTreeRegressor, "max_terms", 2.5),
        (ModelTreeRegressor, "max_features", -2),
        (ModelTreeRegressor, "max_features", 2.0),
        (ModelTreeRegressor, "max_features", True),
        (ModelTreeRegressor, "max_features", "auto"),
        (ModelTreeRegressor, "max_features", [1]),
        (M5PrimeRegressor, "leaf_inputs", None),
        (ModelForestRegressor, "n_estimators", 0),
        (ModelForestRegressor, "n_folds", 0),
    ],
)
def test_names_a_bad_parameter(kind, name, value):
    with pytest.raises(ValueError, match=f"{name} must be"):
        kind(**{name: value}).fit(*bent())
