"""Our methods where the optimum is neither at the centre nor on a bound.

Run k has seed k and instance k. The moves of MO-SAHEL, MO-ASMO and SEEAS were chosen on runs 101
to 124. Fronts are measured by IGD, cut to 100 points, as in `nsga2_peer`.
Exits with 1 if MO-SAHEL is significantly worse than pymoo's NSGA-II on any problem.
"""

import argparse
import sys

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize
from threadpoolctl import threadpool_limits

from algorithms.problem import Floats, Problem
from algorithms.search import Search
from algorithms.statistics import compare_pairs
from algorithms.testbed.catalog import FUNCTIONS
from algorithms.testbed.moving import Move
from algorithms.testbed.trade_offs import PROBLEMS
from benchmarks.auto_models import best_value
from benchmarks.nsga2_peer import NAMES, POPULATION, inverted_distance
from benchmarks.seeas_table import PAPER

PARTS = ("fronts", "small-fronts", "shifted", "rotated", "rastrigin")


class _ForPymoo(PymooProblem):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.dimension, problem.objectives, xl=problem.lower, xu=problem.upper)
        self._problem = problem

    def _evaluate(self, x: Floats, out: dict[str, Floats], *args: object, **kwargs: object) -> None:
        out["F"] = np.array([self._problem.evaluate(row).value for row in x])


def front_distance(name: str, method: str, budget: int, seed: int) -> float:
    problem = PROBLEMS[name].problem(move=Move(shifted=True, instance=seed))
    if method == "pymoo":
        found = minimize(_ForPymoo(problem), NSGA2(POPULATION), ("n_eval", budget), seed=seed)
        return inverted_distance(name, found.F)
    front = Search(problem, method, budget=budget, seed=seed).run().front
    assert front is not None
    return inverted_distance(name, front.values)


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_head(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    print_row(*columns)
    print("|---" * len(columns) + "|")


def report_fronts(seeds: range) -> bool:
    """Print the table, and tell whether MO-SAHEL is nowhere behind pymoo."""
    methods, winners = ("mo-sahel", "nsga2", "pymoo"), []
    print_head("Median IGD, 10,000 evaluations", "Problem", *methods, "mo-sahel or pymoo", "p")
    for name in NAMES:
        found = {m: [front_distance(name, m, 10_000, seed) for seed in seeds] for m in methods}
        (pair,) = compare_pairs({m: found[m] for m in ("mo-sahel", "pymoo")})
        winners.append(pair.winner)
        medians = (f"{np.median(each):.3g}" for each in found.values())
        print_row(name, *medians, pair.winner or "neither", f"{pair.p_value:.2g}")
    return "pymoo" not in winners


def report_small_fronts(seeds: range) -> None:
    methods = ("mo-asmo", "mo-sahel", "nsga2")
    print_head("Median IGD, 1,000 evaluations", "Problem", *methods)
    for name in (name for name in NAMES if name.startswith("zdt")):
        found = ([front_distance(name, m, 1_000, seed) for seed in seeds] for m in methods)
        print_row(name, *(f"{np.median(each):.3g}" for each in found))


def report_small_budgets(seeds: range, rotated: bool) -> None:
    methods = ("dds", "seeas", "dycors")
    title = "Shifted and rotated" if rotated else "Shifted"
    print_head(
        f"{title}: median (mean) error, 15 variables, 500 evaluations",
        "Function",
        *methods,
        "seeas or dds",
    )
    for name in PAPER:
        problems = {s: FUNCTIONS[name].problem(move=Move(True, rotated, s)) for s in seeds}
        found = {
            m: [Search(each, m, budget=500, seed=s).run().best for s, each in problems.items()]
            for m in methods
        }
        (pair,) = compare_pairs({m: found[m] for m in ("seeas", "dds")})
        cells = (f"{np.median(each):.3g} ({np.mean(each):.3g})" for each in found.values())
        print_row(name, *cells, pair.winner or "neither")


def report_rastrigin(seeds: range) -> None:
    function = FUNCTIONS["f9"]
    title = f"Shifted and rotated Rastrigin, 30 variables, {function.budget:,} evaluations"
    print_head(title, "Optimizer", "Median error", "Worst")
    for method in ("auto", "cma-es", "sc-sahel-plus", "sc-sahel", "cma"):
        problems = {seed: function.problem(move=Move(True, True, seed)) for seed in seeds}
        found = [best_value(each, method, function.budget, s) for s, each in problems.items()]
        print_row(method, f"{np.median(found):.3g}", f"{max(found):.3g}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    seeds = range(1, options.runs + 1)
    passed = "fronts" not in options.parts or report_fronts(seeds)
    if "small-fronts" in options.parts:
        report_small_fronts(seeds)
    for part in ("shifted", "rotated"):
        if part in options.parts:
            report_small_budgets(seeds, rotated=part == "rotated")
    if "rastrigin" in options.parts:
        report_rastrigin(seeds)
    return 0 if passed else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
