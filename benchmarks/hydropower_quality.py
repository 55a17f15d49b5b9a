"""How close SC-SAHEL and SC-SAHEL+ come to the best known energy at Folsom, over ten seeds.

Exits with 1 if any run is infeasible or misses its target.
"""

import argparse
import math
import os
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from algorithms.progress import Progress
from algorithms.search import Search, warm_up
from benchmarks.folsom import spring
from reservoirs.models.hydropower import Window, build_problem, reference_schedule, simulate

BEST_KNOWN_GWH = {2010: 248.932, 2011: 422.430, 2015: 81.484}
# The presets were tuned on the three above, 2005 and 2013, and never on these.
HELD_OUT_YEARS = (2003, 2006, 2008, 2016, 2020)
# Optimizer: its budget, and the most that it may fall short, in percent.
TARGETS = {"sc-sahel-plus": (300_000, 0.05), "sc-sahel": (1_000_000, 1.0)}


def best_energy_gwh(year: int, window: Window) -> float:
    reference = reference_schedule(window)
    assert reference is not None
    return max(reference.energy_gwh, BEST_KNOWN_GWH.get(year, 0.0))


def shortfall_percent(window: Window, run: Progress, best_gwh: float) -> float:
    if not run.feasible:
        return math.inf
    return 100 * (1 - simulate(window, run.x).energy_gwh / best_gwh)


def report_spring(optimizer: str, year: int, seeds: int) -> bool:
    """Print one row, and tell whether every seed met the target."""
    budget, allowed = TARGETS[optimizer]
    window = spring(year)
    problem, best_gwh = build_problem(window), best_energy_gwh(year, window)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        searches = [Search(problem, optimizer, budget=budget, seed=k + 1) for k in range(seeds)]
        runs = list(pool.map(Search.run, searches))
    shortfalls = [shortfall_percent(window, run, best_gwh) for run in runs]
    met = sum(shortfall <= allowed for shortfall in shortfalls)
    endings = ", ".join(f"{n} {name}" for name, n in Counter(r.ending for r in runs).items())
    print(
        f"| {optimizer} | {year} | {best_gwh:.3f} | {sum(r.feasible for r in runs)}/{seeds} "
        f"| {median(shortfalls):.4f} | {max(shortfalls):.4f} | {met}/{seeds} within {allowed}% "
        f"| {median(r.evaluations for r in runs):,.0f} | {median(r.seconds for r in runs):.2f} "
        f"| {endings} |",
        flush=True,
    )
    return met == seeds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--years", type=int, nargs="+", default=[*BEST_KNOWN_GWH, *HELD_OUT_YEARS])
    parser.add_argument("--optimizers", nargs="+", choices=TARGETS, default=list(TARGETS))
    options = parser.parse_args()
    warm_up()
    print(
        "| Optimizer | Spring | Best GWh | Feasible | Median short, % | Worst short, % | Target "
        "| Median evaluations | Median seconds | Endings |\n" + "|---" * 10 + "|"
    )
    passed = [
        report_spring(optimizer, year, options.seeds)
        for optimizer in options.optimizers
        for year in options.years
    ]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
