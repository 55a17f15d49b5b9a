"""The dissertation's benchmark of model trees: 30-fold cross-validation on six UCI data sets.

Prints Markdown tables. RMSE is divided by the standard deviation of the data set's target.
"""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import KFold
from sklearn.tree import DecisionTreeRegressor
from threadpoolctl import threadpool_limits

from algorithms.problem import Floats
from algorithms.trees.gmt import VARIANTS, ModelTreeRegressor
from algorithms.trees.m5 import M5PrimeRegressor
from algorithms.trees.tree import Tree

FOLDS = 30
MINIMUM_LEAF = {
    "airfoil": 150,
    "auto_mpg": 25,
    "power_plant": 500,
    "concrete": 100,
    "energy": 100,
    "istanbul": 100,
}


def methods(leaf: int, seed: int) -> dict[str, Any]:
    return {
        **{name: ModelTreeRegressor(leaf, random_state=seed, **v) for name, v in VARIANTS.items()},
        "M5′": M5PrimeRegressor(leaf),
        "M5′, all inputs": M5PrimeRegressor(leaf, leaf_inputs="all"),
        "CART": DecisionTreeRegressor(min_samples_leaf=leaf, random_state=seed),
        "Linear": LinearRegression(),
        "Random forest": RandomForestRegressor(50, min_samples_leaf=5, random_state=seed),
    }


def cross_validate(model: Any, X: Floats, y: Floats, seed: int) -> dict[str, str]:
    """One cell for each table, by the table's title."""
    training, testing, depths = [], [], []
    held_out = np.empty(len(y))
    for train, test in KFold(FOLDS, shuffle=True, random_state=seed).split(X):
        predicted = model.fit(X[train], y[train]).predict(X)
        held_out[test] = predicted[test]
        squared = ((predicted - y) / y.std()) ** 2
        training.append(np.sqrt(squared[train].mean()))
        testing.append(np.sqrt(squared[test].mean()))
        if tree := getattr(model, "tree_", None):
            depths.append(tree.depth if isinstance(tree, Tree) else tree.max_depth)
    lower, median, upper = np.percentile(testing, [25, 50, 75])
    notch = 1.57 * (upper - lower) / np.sqrt(FOLDS)
    return {
        "Test RMSE: median ± notch": f"{median:.3f} ± {notch:.3f}",
        "Training RMSE: median": f"{np.median(training):.3f}",
        "Test correlation, pooled": f"{np.corrcoef(held_out, y)[0, 1]:.3f}",
        "Depth: mean": f"{np.mean(depths):.1f}" if depths else "–",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    seed = parser.parse_args().seed
    folder = Path(os.environ.get("HEADRACE_TEST_DATA", ""), "data", "uci")
    if not folder.is_dir():
        sys.exit("Set HEADRACE_TEST_DATA to the folder that holds data/uci.")
    tables: dict[str, dict[str, list[str]]] = {}
    for name, leaf in MINIMUM_LEAF.items():
        data = np.loadtxt(folder / f"{name}.csv", delimiter=",", skiprows=1)
        for method, model in methods(leaf, seed).items():
            for title, cell in cross_validate(model, data[:, :-1], data[:, -1], seed).items():
                tables.setdefault(title, {}).setdefault(method, []).append(cell)
    for title, rows in tables.items():
        print(f"\n| {title} | {' | '.join(MINIMUM_LEAF)} |")
        print("|---" * (1 + len(MINIMUM_LEAF)) + "|")
        for method, cells in rows.items():
            print(f"| {method} | {' | '.join(cells)} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
