"""Our NSGA-II beside pymoo's: the same problems, budget, population and operator settings.

It passes if ours is significantly worse on no problem, and five times as fast on every one.
Quality is the inverted generational distance (IGD): the mean distance from the true front to the
points found, which counts both closeness and cover. Ours returns an archive of its best points and
pymoo its last population, so ours is first cut to the population's size, by crowding.
Ours also clips children to the bounds, where most ZDT optima lie; those of DTLZ and ZDT4 do not.
"""

import argparse
import sys
from time import process_time

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.survival.rank_and_crowding.metrics import get_crowding_function
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from threadpoolctl import threadpool_limits

from algorithms.pareto.metrics import convergence
from algorithms.problem import Floats
from algorithms.search import Search
from algorithms.statistics import compare_pairs
from algorithms.testbed.trade_offs import PROBLEMS

NAMES = ("zdt1", "zdt2", "zdt3", "zdt4", "zdt6", "dtlz1", "dtlz2")
POPULATION, SPEED_UP = 100, 5


def ours(name: str, budget: int, seed: int) -> Floats:
    front = Search(PROBLEMS[name].problem(), "nsga2", budget=budget, seed=seed).run().front
    assert front is not None
    return front.values


def pymoo(name: str, budget: int, seed: int) -> Floats:
    sizes = {"n_obj": 3} if name.startswith("dtlz") else {}
    problem = get_problem(name, n_var=PROBLEMS[name].dimension, **sizes)
    return minimize(problem, NSGA2(POPULATION), ("n_eval", budget), seed=seed).F


def inverted_distance(name: str, front: Floats) -> float:
    crowding = get_crowding_function("cd")
    while len(front) > POPULATION:
        front = np.delete(front, crowding.do(front).argmin(), axis=0)
    return convergence(PROBLEMS[name].true_front(2_000), front)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--budget", type=int, default=10_000)
    parser.add_argument("--problems", nargs="+", choices=NAMES, default=NAMES)
    options = parser.parse_args()
    seeds, failed = range(1, options.runs + 1), []
    print("| Problem | Our median IGD | pymoo's | p | Better | Our seconds | pymoo's | Speed-up |")
    print("|---" * 8 + "|")
    for name in options.problems:
        distances, seconds = {}, []
        for method in (ours, pymoo):
            method(name, 2 * POPULATION, 0)  # loads the kernels
            started = process_time()
            fronts = [method(name, options.budget, seed) for seed in seeds]
            seconds.append((process_time() - started) / options.runs)
            distances[method.__name__] = [inverted_distance(name, front) for front in fronts]
        (pair,) = compare_pairs(distances)
        speed_up = seconds[1] / seconds[0]
        failed += [name] * (pair.winner == "pymoo" or speed_up < SPEED_UP)
        cells = [name, *(f"{np.median(found):.3g}" for found in distances.values())]
        cells += [f"{pair.p_value:.2g}", pair.winner or "neither"]
        cells += [*(f"{each:.3f}" for each in seconds), f"{speed_up:.1f}"]
        print("|", " | ".join(cells), "|", flush=True)
    print(f"\nWorse, or under {SPEED_UP} times as fast, on: {', '.join(failed) or 'none'}.")
    return 1 if failed else 0


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
