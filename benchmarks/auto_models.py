"""Auto beside our other methods and `cma`, on SAC-SMA and on Folsom's supply rules.

Each has its study's default budget, unless one is given. SAC-SMA's figure is the RMSE in mm a day,
and the others' are their studies' objectives, made so that lower is better. The cascade and a
spring's hydropower can be named too.
"""

import argparse
import os
from contextlib import suppress
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import numpy as np
from scipy.stats import mannwhitneyu

from algorithms.blas import limit_blas_threads
from algorithms.evaluation_log import ranking_cost
from algorithms.problem import Problem
from algorithms.search import Search
from benchmarks.folsom import spring
from benchmarks.supply import FOLDER, START_AF, YEARS
from reservoirs import run_study
from reservoirs.models.hydropower import build_problem
from reservoirs.runs.workspace import Workspace

BUDGETS = {"sac-sma": 10_000, "hedging": 20_000, "tree": 20_000, "cascade": 500, "spring": 300_000}
# Beside Auto and the peer, those of ours that come closest on any of the three.
OPTIMIZERS = ["auto", "sc-sahel-plus", "sc-mfl", "sp-uci", "aco", "cma"]


def study_problem(name: str) -> Problem:
    """Return the problem that the study itself searches."""
    if name == "sac-sma":
        kind, case, settings = "calibrate", "", {"first": "1960-01-01", "last": "1979-12-31"}
        path = Path(os.environ.get("HEADRACE_TEST_DATA", ""), "data", "mopex", "01608500.csv")
    elif name == "spring":
        return build_problem(spring(2010))
    elif name == "cascade":
        kind, case, path, settings = "cascade", "", None, {}
    else:
        kind, case, path = "operate", name, FOLDER / "folsom.csv"
        settings = {"plant": FOLDER / "folsom.toml", "start_storage_af": START_AF, **YEARS}
        settings["rules"] = [name]
    with TemporaryDirectory() as folder:
        ran = run_study(kind, path, workspace=folder, budget=100, repeats=1, **settings)
        return Workspace(folder).store.load(ran["id"]).study.problem(case)


class BudgetSpent(Exception):
    """Ends a run of `cma`, which would otherwise complete its generation."""


def cma_best(problem: Problem, budget: int, seed: int) -> float:
    """Return the best value that `cma` with restarts finds, searching the unit cube."""
    import cma

    costs, rng = [], np.random.default_rng(seed)

    def cost(x: np.ndarray) -> float:
        if len(costs) == budget:
            raise BudgetSpent
        outcome = problem.evaluate(problem.lower + x * (problem.upper - problem.lower))
        costs.append(ranking_cost.py_func(problem.signs[0] * outcome.value, outcome.violation))
        return costs[-1]

    options = {"bounds": [0, 1], "seed": seed, "verbose": -9}
    with suppress(BudgetSpent):
        cma.fmin2(cost, lambda: rng.uniform(0.1, 0.9, problem.dimension), 0.2, options, restarts=20)
    return min(costs)


def best_value(problem: Problem, optimizer: str, budget: int, seed: int) -> float:
    if optimizer == "cma":
        return cma_best(problem, budget, seed)
    run = Search(problem, optimizer, budget=budget, seed=seed).run()
    return problem.signs[0] * run.best if run.feasible else np.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--problems", nargs="+", choices=BUDGETS, default=list(BUDGETS)[:3])
    parser.add_argument("--budget", type=int)
    parser.add_argument("--optimizers", nargs="+", default=OPTIMIZERS)
    options = parser.parse_args()
    limit_blas_threads()
    print("| Problem | Variables | Optimizer | Mean | Best | Worst | p, against the first |")
    print("|---" * 7 + "|")
    for name in options.problems:
        problem, first = study_problem(name), None
        for optimizer in options.optimizers:
            seeds = range(1, options.seeds + 1)
            budget = options.budget or BUDGETS[name]
            values = [best_value(problem, optimizer, budget, seed) for seed in seeds]
            first = first or values
            print(
                f"| {name} | {problem.dimension} | {optimizer} | {mean(values):.6g} "
                f"| {min(values):.6g} | {max(values):.6g} "
                f"| {mannwhitneyu(first, values).pvalue:.2g} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
