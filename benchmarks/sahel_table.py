"""Tables 3 and 4 of Rahnamay Naeini et al. (2018) again: 30 runs on each of 29 test functions.

Exits with 1 if SC-SAHEL's mean error is within ten times the paper's on fewer than 20 of f1 to
f23, or its evaluations are not within 1.5 times the paper's on f1, f2, f10 and f11.
"""

import argparse
import json
import sys
from decimal import Decimal

import numpy as np

from algorithms.catalog import OPTIMIZERS
from algorithms.search import Search
from algorithms.testbed.catalog import FUNCTIONS, BenchmarkFunction
from reservoirs.studies.testbed.published import published_test

TESTS = {name: published_test(name).results for name in FUNCTIONS}
PAPER = {name: results["sc-sahel"] for name, results in TESTS.items() if "sc-sahel" in results}
ERROR_FACTOR, FUNCTIONS_NEEDED = 10, 20
EVALUATION_FACTOR, COUNTED = 1.5, ("f1", "f2", "f10", "f11")


def paper_error(function: BenchmarkFunction) -> float:
    """The printed mean less the minimum.

    Where the mean is the minimum to the three digits printed, the standard deviation stands in for
    the error, unless those digits allow less.
    """
    paper = PAPER[function.name]
    error = paper.mean - function.minimum(function.dimension)
    rounding = 0.5 * 10.0 ** (Decimal(str(paper.mean)).adjusted() - 2)
    return error if error > rounding else min(paper.deviation, error + rounding)


def report(
    optimizer: str, function: BenchmarkFunction, seeds: range, settings: dict
) -> tuple[bool, float]:
    """Print one row. Returns whether the error is within its target, and the evaluations' ratio."""
    runs = [
        Search(
            function.problem(seed=seed),
            optimizer,
            budget=function.budget,
            seed=seed,
            settings=settings,
        ).run()
        for seed in seeds
    ]
    errors = np.maximum([run.best - function.minimum(function.dimension) for run in runs], 0)
    evaluations = np.mean([run.evaluations for run in runs])
    allowed, paper_evaluations = (
        ERROR_FACTOR * paper_error(function),
        PAPER[function.name].evaluations,
    )
    within = bool(errors.mean() <= allowed)
    verdict = "not comparable" if function.seeded_optima else "yes" if within else "NO"
    print(
        f"| {function.name} | {paper_error(function):.2e} | {errors.mean():.2e} "
        f"| {np.median(errors):.2e} | {errors.max():.2e} | {verdict} | {(errors > allowed).sum()} "
        f"| {paper_evaluations:,} | {evaluations:,.0f} |",
        flush=True,
    )
    return within, evaluations / paper_evaluations


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1, help="that of the first run")
    parser.add_argument("--functions", nargs="+", choices=PAPER, default=list(PAPER))
    parser.add_argument(
        "--optimizers", nargs="+", choices=OPTIMIZERS, default=["sc-sahel", "sc-sahel-plus"]
    )
    parser.add_argument("--settings", type=json.loads, default={}, help="the optimizers', as JSON")
    options = parser.parse_args()
    seeds, passed = range(options.seed, options.seed + options.runs), True
    for optimizer in options.optimizers:
        print(
            f"\n{OPTIMIZERS[optimizer].label}\n\n| Function | Paper's error | Mean error | Median "
            "| Worst | Within 10 times | Runs beyond | Paper's evaluations | Evaluations |\n"
            + "|---" * 9
            + "|"
        )
        rows = {
            name: report(optimizer, FUNCTIONS[name], seeds, options.settings)
            for name in options.functions
        }
        classic = [within for name, (within, _) in rows.items() if name.startswith("f")]
        ratios = {name: rows[name][1] for name in COUNTED if name in rows}
        print(f"\nWithin ten times the paper's error on {sum(classic)} of {len(classic)}.")
        print("Evaluations over the paper's:", *(f"{n} {r:.2f}" for n, r in ratios.items()))
        if len(classic) < len(rows):
            print("cf1 to cf6 have seeded optima, so they cannot be compared with the paper's.")
        if optimizer == "sc-sahel":
            passed = classic.count(False) <= 23 - FUNCTIONS_NEEDED and all(
                1 / EVALUATION_FACTOR <= ratio <= EVALUATION_FACTOR for ratio in ratios.values()
            )
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
