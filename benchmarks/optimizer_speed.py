"""Evaluations a second beside spotpy's SCE-UA, on one compiled objective: Folsom in spring 2015.

Both SCE-UAs get 8 complexes of 2d + 1 points, one thread and no early stop. Exits with 1 if ours
is less than 50 times as fast.
"""

import argparse
import contextlib
import io
import sys
from statistics import median
from time import perf_counter
from typing import Any

import numba
import numpy as np
import spotpy

from algorithms.ledger import call_model
from algorithms.problem import CompiledModel, Floats, Problem
from algorithms.search import Search, warm_up
from benchmarks.folsom import spring
from reservoirs.models.hydropower import build_problem

TARGET_RATIO = 50
COMPLEXES = 8
PENALTY = 10.0  # spotpy takes one number


@numba.njit
def _call_repeatedly(address: int, x: Floats, data: Floats, out: Floats, count: int) -> None:
    for _ in range(count):
        call_model(address, x, data, out)


class SpotpySetup:
    """The model as spotpy wants it, by the quickest route: uniform bounds and a numba call."""

    def __init__(self, problem: Problem) -> None:
        assert isinstance(problem.model, CompiledModel)
        self.address, self.data = problem.model.function.address, problem.model.data.copy()
        self.out = np.zeros(2)
        self.calls = 0
        self.table = spotpy.parameter.generate(
            [
                spotpy.parameter.Uniform(f"x{j}", low, high, minbound=low, maxbound=high)
                for j, (low, high) in enumerate(zip(problem.lower, problem.upper, strict=True))
            ]
        )

    def parameters(self) -> Any:
        table = self.table.copy()
        table["random"] = np.random.uniform(table["minbound"], table["maxbound"])  # noqa: NPY002
        return table

    def simulation(self, x: Any) -> list[float]:
        self.calls += 1
        _call_repeatedly(self.address, np.fromiter(x, np.float64), self.data, self.out, 1)
        return [self.out[0] + PENALTY * self.out[1]]

    def evaluation(self) -> list[float]:
        return [0.0]

    def objectivefunction(self, simulation: list[float], evaluation: Any, **_: Any) -> float:
        return simulation[0]


def spotpy_rate(problem: Problem, budget: int, seed: int) -> float:
    setup = SpotpySetup(problem)
    with contextlib.redirect_stdout(io.StringIO()):
        sampler = spotpy.algorithms.sceua(setup, dbformat="ram", save_sim=False, random_state=seed)
        started = perf_counter()
        sampler.sample(budget, ngs=COMPLEXES, kstop=budget, pcento=0, peps=0)
    return setup.calls / (perf_counter() - started)


def our_rate(problem: Problem, optimizer: str, budget: int, seed: int) -> float:
    """By the wall clock, with set-up and progress reports included."""
    started = perf_counter()
    settings = {"stall_percent": 0, "spread_tolerance": 0}
    search = Search(problem, optimizer, budget=budget, seed=seed, settings=settings)
    return search.run(lambda progress: None).evaluations / (perf_counter() - started)


def bare_rate(problem: Problem, count: int) -> float:
    """The objective alone, at a good schedule, where a search spends most of its time."""
    setup = SpotpySetup(problem)
    x = Search(problem, "sc-sahel-plus", budget=20_000, seed=1).run().x
    _call_repeatedly(setup.address, x, setup.data, setup.out, 1)
    started = perf_counter()
    _call_repeatedly(setup.address, x, setup.data, setup.out, count)
    return count / (perf_counter() - started)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    budget, seeds = options.budget, range(1, options.repeats + 1)
    problem = build_problem(spring(2015))
    warm_up()

    bare = median(bare_rate(problem, budget) for _ in seeds)
    peer = median(spotpy_rate(problem, budget, seed) for seed in seeds)
    rates = {f"spotpy {spotpy.__version__} SCE-UA": peer}
    for optimizer in ("sce-ua", "sc-sahel", "sc-sahel-plus"):
        rates[optimizer] = median(our_rate(problem, optimizer, budget, seed) for seed in seeds)
    rates["the objective alone"] = bare

    print("| Optimizer | Evaluations a second | Times spotpy | Time over the objective's |")
    print("|---" * 4 + "|")
    for name, rate in rates.items():
        print(f"| {name} | {rate:,.0f} | {rate / peer:.1f} | {bare / rate:.2f} |")
    return 0 if rates["sce-ua"] >= TARGET_RATIO * peer else 1


if __name__ == "__main__":
    sys.exit(main())
