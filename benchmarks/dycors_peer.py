"""Our DYCORS beside pySOT's: the same Python functions, budget and starting design size.

It passes if ours is significantly worse on no function, and takes a third of the time or less.
"""

import argparse
import sys
from time import process_time

import numpy as np
from poap.controller import SerialController
from pySOT.experimental_design import SymmetricLatinHypercube
from pySOT.optimization_problems import OptimizationProblem
from pySOT.strategy import DYCORSStrategy
from pySOT.surrogate import CubicKernel, LinearTail, RBFInterpolant
from threadpoolctl import threadpool_limits

from algorithms.problem import Problem
from algorithms.search import Search
from algorithms.statistics import compare_pairs
from algorithms.testbed.catalog import FUNCTIONS

NAMES = ("sphere", "ackley", "griewank", "zakharov", "rastrigin", "levy")
TIME_SHARE = 1 / 3


class PeerProblem(OptimizationProblem):
    def __init__(self, problem: Problem) -> None:
        self.problem, self.dim = problem, problem.dimension
        self.lb, self.ub = problem.lower, problem.upper
        self.int_var, self.cont_var = np.array([]), np.arange(self.dim)

    def eval(self, x: np.ndarray) -> float:
        return self.problem.evaluate(x).value


def ours(problem: Problem, budget: int, seed: int) -> float:
    plain = Problem(problem.lower, problem.upper, problem.evaluate)
    return Search(plain, "dycors", budget=budget, seed=seed).run().best


def pysot(problem: Problem, budget: int, seed: int) -> float:
    np.random.seed(seed)  # noqa: NPY002  (pySOT draws from the global generator)
    peer, d = PeerProblem(problem), problem.dimension
    surrogate = RBFInterpolant(d, peer.lb, peer.ub, kernel=CubicKernel(), tail=LinearTail(d))
    controller = SerialController(peer.eval)
    design = SymmetricLatinHypercube(d, 2 * (d + 1))
    controller.strategy = DYCORSStrategy(budget, peer, design, surrogate)
    return controller.run().value


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--budget", type=int, default=500)
    parser.add_argument("--functions", nargs="+", choices=NAMES, default=NAMES)
    options = parser.parse_args()
    seeds, seconds, worse = range(1, options.runs + 1), {ours: 0.0, pysot: 0.0}, []
    ours(FUNCTIONS["sphere"].problem(), 50, 0)  # loads the kernels
    print("| Function | Our mean | pySOT's | Our median | pySOT's | p | Better |")
    print("|---" * 7 + "|")
    for name in options.functions:
        problem, results = FUNCTIONS[name].problem(), {}
        for method in seconds:
            started = process_time()
            results[method.__name__] = [method(problem, options.budget, seed) for seed in seeds]
            seconds[method] += process_time() - started
        (pair,) = compare_pairs(results)
        worse += [name] * (pair.winner == "pysot")
        figures = [f"{f(found):.3g}" for f in (np.mean, np.median) for found in results.values()]
        cells = [name, *figures, f"{pair.p_value:.2g}", pair.winner or "neither"]
        print("|", " | ".join(cells), "|", flush=True)
    runs, share = len(options.functions) * options.runs, seconds[ours] / seconds[pysot]
    print(
        f"\nProcessor time a run: ours {seconds[ours] / runs:.2f} s, "
        f"pySOT {seconds[pysot] / runs:.2f} s, a ratio of {share:.3f}."
    )
    print(f"Significantly worse on: {', '.join(worse) or 'none'}.")
    return 0 if share <= TIME_SHARE and not worse else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
