"""Table 5 of Gong et al. (2016), rerun; MO-ASMO against NSGA-II; and WMO-ASMO's aim.

It passes if, at 1,000 evaluations, MO-ASMO is as near the fronts of ZDT1 and ZDT2 as NSGA-II at
10,000 and within the paper's distance on ZDT3, and if WMO-ASMO beats each reference point more
often than MO-ASMO by a rank-sum test.
"""

import argparse
import sys
from time import process_time

import numpy as np
from scipy.stats import mannwhitneyu

from algorithms.pareto.metrics import convergence, diversity
from algorithms.problem import Floats, Outcome, Problem
from algorithms.search import Search
from algorithms.statistics import SIGNIFICANCE
from algorithms.testbed.trade_offs import PROBLEMS

# The paper's evaluations, and MO-ASMO's mean convergence and diversity.
PAPER = {
    "sch1": (110, 0.0056, 0.6717),
    "sch2": (110, 0.0088, 1.1170),
    "bin": (120, 0.0890, 0.7301),
    "kit": (120, 0.0137, 0.7416),
    "fon": (130, 0.0017, 0.5602),
    "zdt1": (400, 0.7453, 0.8096),
    "zdt2": (400, 1.1087, 0.9717),
    "zdt3": (400, 0.8896, 0.7926),
    "zdt4": (200, 38.5784, 0.9204),
    "zdt6": (200, 3.5064, 0.9531),
    "dtlz1": (260, 36.7536, None),
    "dtlz2": (260, 0.0272, None),
    "dtlz3": (260, 85.6173, None),
}
AIMED = ("kit", "fon", "zdt1")  # those for which the paper gives a reference point


def fronts(name: str, method: str, budget: int, runs: int, **settings: object) -> list[Floats]:
    found = []
    for seed in range(1, runs + 1):
        problem = PROBLEMS[name].problem()
        front = Search(problem, method, budget=budget, seed=seed, settings=settings).run().front
        assert front is not None
        found.append(front.values)
    return found


def mean_distance(name: str, found: list[Floats]) -> float:
    true_front = PROBLEMS[name].true_front()
    return float(np.mean([convergence(front, true_front) for front in found]))


def paper_table(runs: int) -> bool:
    print("| Problem | Evaluations | Convergence | Paper's | Diversity | Paper's |")
    print("|---" * 6 + "|")
    distances = {}
    for name, (budget, paper_distance, paper_spread) in PAPER.items():
        found, spreads = fronts(name, "mo-asmo", budget, runs), "|"
        distances[name] = mean_distance(name, found)
        if paper_spread:
            true_front = PROBLEMS[name].true_front()
            spread = np.mean([diversity(front, true_front) for front in found if len(front) > 1])
            spreads = f"{spread:.2f} | {paper_spread:.2f}"
        cells = f"{budget} | {distances[name]:.3g} | {paper_distance:.3g} | {spreads}"
        print(f"| `{name}` | {cells} |", flush=True)
    return distances["zdt3"] <= PAPER["zdt3"][1]


def against_nsga2(runs: int) -> bool:
    print("| Problem | `mo-asmo`, 1,000 | `nsga2`, 10,000 | Processor seconds a `mo-asmo` run |")
    print("|---" * 4 + "|")
    passed = True
    for name in ("zdt1", "zdt2", "zdt3"):
        rival = mean_distance(name, fronts(name, "nsga2", 10_000, runs))
        started = process_time()
        ours = mean_distance(name, fronts(name, "mo-asmo", 1_000, runs))
        seconds = (process_time() - started) / runs
        print(f"| `{name}` | {ours:.3g} | {rival:.3g} | {seconds:.1f} |", flush=True)
        passed &= ours <= (PAPER[name][1] if name == "zdt3" else rival)
    return passed


def share_beating(name: str, method: str, seed: int) -> float:
    """Of all evaluations, the starting points among them."""
    usual, reference, beats = PROBLEMS[name].problem(), PROBLEMS[name].reference, []

    def model(x: Floats) -> Outcome:
        outcome = usual.evaluate(x)
        beats.append(np.less(outcome[0], reference).all())
        return outcome

    problem = Problem(usual.lower, usual.upper, model, [False, False], reference)
    Search(problem, method, budget=PAPER[name][0], seed=seed).run()
    return float(np.mean(beats))


def aim(runs: int) -> bool:
    print("| Problem | Reference | `wmo-asmo` (range) | `mo-asmo` (range) | p |")
    print("|---" * 5 + "|")
    passed = True
    for name in AIMED:
        shares = [
            [share_beating(name, method, seed) for seed in range(1, runs + 1)]
            for method in ("wmo-asmo", "mo-asmo")
        ]
        p_value = mannwhitneyu(*shares, alternative="greater").pvalue
        cells = " | ".join(f"{np.mean(s):.0%} ({min(s):.0%} to {max(s):.0%})" for s in shares)
        print(f"| `{name}` | {PROBLEMS[name].reference} | {cells} | {p_value:.1g} |", flush=True)
        passed &= bool(p_value < SIGNIFICANCE)
    return passed


def main() -> int:
    parts = {"paper": paper_table, "nsga2": against_nsga2, "aim": aim}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    options = parser.parse_args()
    missed = []
    for part in options.parts:
        if not parts[part](options.runs):
            missed.append(part)
        print()
    print(f"Missed: {', '.join(missed)}." if missed else "Passed.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
