"""The share of COCO's 51 targets reached on the 24 BBOB functions, beside `cma` with restarts.

The targets lie from 100 down to 1e-8 above the minimum. A run ends at the last, or at 2,000
evaluations a variable. Exits with 1 if `auto` reaches fewer than a `cma` in the same run.
"""

import argparse
import sys
import threading
from contextlib import suppress
from time import process_time

import cocoex
import numpy as np

from algorithms.blas import limit_blas_threads
from algorithms.problem import Problem
from algorithms.search import Search

TARGETS = np.logspace(2, -8, 51)
BUDGET_PER_VARIABLE = 2000
FUNCTIONS = range(1, 25)
GROUPS = {
    "Separable": slice(0, 5),
    "Moderate": slice(5, 9),
    "Ill-conditioned": slice(9, 14),
    "Multimodal": slice(14, 19),
    "Weak structure": slice(19, 24),
}
PEERS = ("cma", "cma-bipop")


class Objective:
    """One function, which counts its calls and sets `finished` when a run should end."""

    def __init__(self, function: int, dimension: int, instance: int, budget: int) -> None:
        self.function = cocoex.BareProblem("bbob", function, dimension, instance)
        self.minimum = self.function.best_value()
        self.dimension, self.budget = dimension, budget
        self.calls, self.error = 0, np.inf
        self.finished = threading.Event()

    def __call__(self, x: np.ndarray) -> float:
        value = self.function(x)
        self.calls += 1
        self.error = min(self.error, value - self.minimum)
        if self.error <= 1e-8 or self.calls == self.budget:
            self.finished.set()
        return value


class Finished(Exception):
    """Ends a run of `cma`, which would otherwise complete its generation past the budget."""


def run_cma(objective: Objective, seed: int, bipop: bool) -> None:
    """Run `cma` as its authors do on this suite: random starts, step 2, doubling populations."""
    import cma

    def value(x: np.ndarray) -> float:
        if objective.finished.is_set():
            raise Finished
        return objective(x)

    rng = np.random.default_rng(seed)
    options = {"bounds": [-5, 5], "seed": seed, "verbose": -9}
    with suppress(Finished):
        cma.fmin2(
            value,
            lambda: rng.uniform(-4, 4, objective.dimension),
            2,
            options,
            restarts=20,
            bipop=bipop,
        )


def run(optimizer: str, objective: Objective, seed: int) -> None:
    if optimizer in PEERS:
        run_cma(objective, seed, bipop=optimizer == "cma-bipop")
        return
    problem = Problem([-5] * objective.dimension, [5] * objective.dimension, objective)
    Search(problem, optimizer, budget=objective.budget, seed=seed).run(stop=objective.finished)


def measure(
    optimizer: str, dimension: int, instances: list[int], budget: int
) -> tuple[np.ndarray, float]:
    """Return each function's share of the targets, and the CPU microseconds an evaluation."""
    run(optimizer, Objective(1, 2, 1, min(budget, 200)), seed=1)  # so that loading is not timed
    shares, calls, started = np.zeros(len(FUNCTIONS)), 0, process_time()
    for function in FUNCTIONS:
        for instance in instances:
            objective = Objective(function, dimension, instance, budget)
            run(optimizer, objective, seed=100 * instance + function)
            shares[function - 1] += np.mean(objective.error <= TARGETS) / len(instances)
            calls += objective.calls
    return shares, 1e6 * (process_time() - started) / calls


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, nargs="+", default=list(range(1, 16)))
    parser.add_argument("--dimensions", type=int, nargs="+", default=[5, 10, 20])
    parser.add_argument("--budget", type=int, default=BUDGET_PER_VARIABLE, help="for each variable")
    parser.add_argument(
        "--optimizers",
        nargs="+",
        default=["auto", "cma-es", "cma"],
        help="Any of ours, or the peers cma and cma-bipop.",
    )
    options = parser.parse_args()
    limit_blas_threads()
    print(f"| Variables | Optimizer | All | {' | '.join(GROUPS)} | µs an evaluation |")
    print("|---" * (4 + len(GROUPS)) + "|")
    passed = True
    for dimension in options.dimensions:
        reached = {}
        for optimizer in options.optimizers:
            shares, microseconds = measure(
                optimizer, dimension, options.instances, options.budget * dimension
            )
            reached[optimizer] = shares.mean()
            groups = " | ".join(f"{shares[group].mean():.2f}" for group in GROUPS.values())
            print(
                f"| {dimension} | {optimizer} | {shares.mean():.3f} | {groups} "
                f"| {microseconds:.0f} |",
                flush=True,
            )
        passed &= all(reached.get("auto", 1) >= reached.get(peer, 0) for peer in PEERS)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
