"""Table 3 of Tsoukalas et al. (2016), rerun: five methods, 15 variables, 500 evaluations.

It passes if SEEAS's mean is within 1.5 times the paper's on five of the six functions.
"""

import argparse
import sys
from time import process_time

import numpy as np
from threadpoolctl import threadpool_limits

from algorithms.catalog import OPTIMIZERS
from algorithms.problem import Problem
from algorithms.search import Search
from algorithms.statistics import SIGNIFICANCE, compare_pairs
from algorithms.testbed.catalog import FUNCTIONS
from reservoirs.studies.testbed.published import published_test

METHODS = ("eas", "dds", "seeas", "dycors", "mlmsrbf")
TESTS = {name: published_test(name).results for name in FUNCTIONS}
PAPER = {name: results for name, results in TESTS.items() if "seeas" in results}
FACTOR, FUNCTIONS_NEEDED = 1.5, 5


def problem(name: str, seed: int, shift: float) -> Problem:
    """A shift moves the bounds, so that a pull toward their centre earns nothing."""
    usual = FUNCTIONS[name].problem()
    offsets = np.random.default_rng([seed, 1]).uniform(-shift, shift, usual.dimension)
    offsets *= usual.upper - usual.lower
    return Problem(usual.lower + offsets, usual.upper + offsets, usual.model)


def verdict(results: dict[str, list[float]]) -> str:
    """As in the paper, the two best medians are tested; then whom the best one dominates."""
    if len(results) < 2:
        return "|"
    first, second = sorted(results, key=lambda method: float(np.median(results[method])))[:2]
    pairs = {frozenset((pair.first, pair.second)): pair for pair in compare_pairs(results)}
    tied = pairs[frozenset((first, second))].p_value >= SIGNIFICANCE
    beaten = [m for m in results if m != first and pairs[frozenset((first, m))].dominant == first]
    preferred = " = ".join(OPTIMIZERS[m].label for m in (first, second)[: 1 + tied])
    return f"{preferred} | {', '.join(OPTIMIZERS[m].label for m in beaten) or 'none'}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--optimizers", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--shift", type=float, default=0, help="as a share of the range, up to 0.3")
    options = parser.parse_args()
    seeds, methods = range(1, options.runs + 1), options.optimizers
    seconds, within = dict.fromkeys(methods, 0.0), []
    labels = " | ".join(OPTIMIZERS[method].label for method in methods)
    print(f"Our mean (the paper's)\n\n| Function | {labels} | Preferred | It dominates |")
    print("|---" * (len(methods) + 3) + "|")
    for name, printed in PAPER.items():
        paper, results = {method: each.mean for method, each in printed.items()}, {}
        for method in methods:
            started = process_time()
            results[method] = [
                Search(problem(name, seed, options.shift), method, budget=500, seed=seed).run().best
                for seed in seeds
            ]
            seconds[method] += (process_time() - started) / len(seeds) / len(PAPER)
        if "seeas" in results and np.mean(results["seeas"]) <= FACTOR * paper["seeas"]:
            within.append(name)
        cells = " | ".join(f"{np.mean(results[m]):.3g} ({paper[m]:.3g})" for m in methods)
        print(f"| `{name}` | {cells} | {verdict(results)} |", flush=True)
    print("\nProcessor seconds a run:", ", ".join(f"{m} {s:.2f}" for m, s in seconds.items()))
    if "seeas" not in methods:
        return 0
    print(f"SEEAS is within {FACTOR} times the paper's on {len(within)}: {', '.join(within)}.")
    return 0 if len(within) >= FUNCTIONS_NEEDED else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
