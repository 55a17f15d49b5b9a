"""SAC-SMA on the South Branch Potomac, 1960 to 1979, beside the calibration handbook's RMSE."""

import os
import sys
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from reservoirs import run_study

BUDGETS = {"sce-ua": 10_000, "asmo": 200}
HANDBOOK_RMSE = {"sce-ua": 0.927, "asmo": 0.929}  # at six-hour steps
REPEATS = 3


def main() -> None:
    path = Path(os.environ.get("HEADRACE_TEST_DATA", ""), "data", "mopex", "01608500.csv")
    if not path.is_file():
        sys.exit("Set HEADRACE_TEST_DATA to the folder that holds data/mopex/01608500.csv.")
    means = {}
    for optimizer, budget in BUDGETS.items():
        with TemporaryDirectory() as workspace:
            runs = run_study(
                "calibrate",
                path,
                workspace=workspace,
                threads=1,
                first="1960-01-01",
                last="1979-12-31",
                optimizers=[optimizer],
                budget=budget,
                repeats=REPEATS,
            )["runs"]
        for run in runs:
            print(
                f"{optimizer}, seed {run['seed']}: RMSE {run['best']:.4f}, "
                f"NSE {run['calibration']['nse']:.3f}, "
                f"validation NSE {run['validation']['nse']:.3f}, "
                f"{run['evaluations']:,} evaluations in {run['seconds']:.1f} s"
            )
        means[optimizer] = mean(run["best"] for run in runs)
        print(f"{optimizer}: mean {means[optimizer]:.4f}, handbook {HANDBOOK_RMSE[optimizer]}")
    print(f"asmo against sce-ua: {means['asmo'] / means['sce-ua'] - 1:+.1%} (target: within 5%)")


if __name__ == "__main__":
    main()
