"""The evaluations that `cma-es` and `cma` need to reach 1e-8 on three BBOB functions.

Exits with 1 if our median is over 20% above theirs.
"""

import argparse
import sys
from statistics import median

from algorithms.blas import limit_blas_threads
from benchmarks.bbob import BUDGET_PER_VARIABLE, Objective, run

FUNCTIONS = {"Sphere": 1, "Rotated ellipsoid": 10, "Rosenbrock": 8}


def median_evaluations(optimizer: str, function: int, dimension: int, instances: int) -> float:
    counts = []
    for instance in range(1, instances + 1):
        objective = Objective(function, dimension, instance, BUDGET_PER_VARIABLE * dimension)
        run(optimizer, objective, seed=instance)
        counts.append(objective.calls if objective.error <= 1e-8 else float("inf"))
    return median(counts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=7)
    parser.add_argument("--dimensions", type=int, nargs="+", default=[10, 20])
    options = parser.parse_args()
    limit_blas_threads()
    print("| Function | Variables | cma-es | cma | Ratio |\n" + "|---" * 5 + "|")
    passed = True
    for dimension in options.dimensions:
        for name, function in FUNCTIONS.items():
            ours, theirs = (
                median_evaluations(optimizer, function, dimension, options.instances)
                for optimizer in ("cma-es", "cma")
            )
            print(f"| {name} | {dimension} | {ours:,} | {theirs:,} | {ours / theirs:.2f} |")
            passed &= ours <= 1.2 * theirs
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
