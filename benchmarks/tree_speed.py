"""Time to fit `gmt1` beside a 50-tree random forest, on one thread and water years 2001–2017.

Exits with 1 if `gmt1` is less than three times as fast on any reservoir. The forest is timed as
scikit-learn ships it, and trying a third of the inputs at each split, as Breiman's does.
"""

import os
import sys
from pathlib import Path
from statistics import median
from time import process_time
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestRegressor
from threadpoolctl import threadpool_limits

from algorithms.problem import Floats
from algorithms.trees.gmt import ModelTreeRegressor
from benchmarks.release_skill import RESERVOIRS

TARGET_RATIO = 3
REPEATS = 3


def training_days(dam: int) -> tuple[Floats, Floats]:
    """Inflow, its recent means, yesterday's storage and the season; and the release."""
    path = Path(os.environ.get("HEADRACE_TEST_DATA", ""), "data", "resops", f"ResOpsUS_{dam}.csv")
    if not path.is_file():
        sys.exit("Set HEADRACE_TEST_DATA to the folder that holds data/resops.")
    days = pd.read_csv(path, index_col="date", parse_dates=True)
    angle = 2 * np.pi * days.index.day_of_year.to_series(index=days.index) / 365.25
    means = [days.inflow.rolling(span).mean() for span in (1, 7, 14, 30)]
    inputs = [*means, days.inflow.shift(), days.storage.shift(), np.sin(angle), np.cos(angle)]
    table = pd.concat([*inputs, days.outflow], axis=1).loc["2000-10":"2017-09"].dropna().to_numpy()
    return table[:, :-1], table[:, -1]


def seconds_to_fit(model: Any, X: Floats, y: Floats) -> float:
    start = process_time()
    model.fit(X, y)
    return process_time() - start


def main() -> int:
    models = [
        ModelTreeRegressor(500),
        RandomForestRegressor(50, min_samples_leaf=5, random_state=0),
        RandomForestRegressor(50, min_samples_leaf=5, max_features=1 / 3, random_state=0),
    ]
    models[0].fit(*training_days(182))  # compiles
    print("| Reservoir | gmt1, ms | Forest, ms | Ratio | Forest on a third, ms | Ratio |")
    print("|---" * 6 + "|")
    ratios = []
    for name, dam in RESERVOIRS.items():
        X, y = training_days(dam)
        rounds = [[seconds_to_fit(model, X, y) for model in models] for _ in range(REPEATS)]
        ours, *forests = (1000 * median(times) for times in zip(*rounds, strict=True))
        ratios += [forest / ours for forest in forests]
        cells = " | ".join(f"{forest:.0f} | {forest / ours:.1f}" for forest in forests)
        print(f"| {name} | {ours:.0f} | {cells} |")
    print(f"\nLeast ratio {min(ratios):.1f}; target {TARGET_RATIO}.")
    return int(min(ratios) < TARGET_RATIO)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
