"""Skill of each release method on a folder of ResOpsUS reservoirs, in a free run.

Rules are fitted to water years 2001 to 2012. They then run through 2013 to 2017 on inflow and the
starting storage alone. Every reservoir gets the same settings. A process's first fits include
loading their libraries, so fit times need a folder of more than a few files.

--max-terms repeats each method with limits on a leaf's terms. Choose such a setting with
--training-only, which fits 2001 to 2008, runs through 2009 to 2012, and reads no later day.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd

from algorithms.blas import limit_blas_threads
from algorithms.problem import Floats
from reservoirs.errors import InputError
from reservoirs.models.releases import RELEASE_METHODS, ReleaseDays, Simulation, prepare_days
from reservoirs.models.releases.fitting import fit_rules
from reservoirs.models.releases.inputs import choose_inputs
from reservoirs.models.releases.simulation import run_closed_loop
from reservoirs.models.releases.tree_options import TreeOptions
from reservoirs.models.water.fit_scores import score
from reservoirs.records import ReadOptions, read_record

FIRST = date(2000, 10, 1)
# The first and last days of the free run.
TESTED = date(2012, 10, 1), date(2017, 9, 30)
WITHIN_TRAINING = date(2008, 10, 1), date(2012, 9, 30)
# `fit_rules` leaves gmt-tuned untuned, so it is left out.
CHOICES = [name for name in RELEASE_METHODS if name != "gmt-tuned"]
METHODS = [name for name in CHOICES if name not in {f"gmt{n}" for n in range(2, 7)}]
ABOVE_THEIR_RECORD = ("1620", "1733")  # flood-control lakes that rise far higher after 2012


@dataclass(frozen=True)
class Skill:
    """One method on one reservoir. What could not be measured is NaN."""

    reservoir: str
    method: str
    release_nse: float = np.nan
    storage_nse: float = np.nan
    release_kge: float = np.nan
    storage_kge: float = np.nan
    fit_seconds: float = np.nan
    release_coverage: float = np.nan
    storage_coverage: float = np.nan
    refusal: str = ""


def coverage(observed: Floats, low: Floats | None, high: Floats | None) -> float:
    """Return the share of the observed, simulated days that lie in the band; NaN without one."""
    if low is None or high is None:
        return np.nan
    known = np.isfinite(observed + low + high)
    return float(((low <= observed) & (observed <= high))[known].mean()) if known.any() else np.nan


def free_run(
    days: ReleaseDays, method: str, max_terms: int | None = None, first: date = TESTED[0]
) -> tuple[slice, Simulation, float]:
    """Return the tested days, their simulation, and the CPU seconds that the fit took."""
    span = slice(int(days.dates.searchsorted(pd.Timestamp(first))), len(days.dates))
    training = days.without(span)
    if not (training.usable.any() and days.usable[span].any()):
        raise InputError(f"It needs complete days both before and after {first}.")
    started = process_time()
    rules = fit_rules(training, method, options=TreeOptions(max_terms=max_terms))
    seconds = process_time() - started
    return span, run_closed_loop(days, span, rules, losses="training"), seconds


def measure(
    path: Path, method: str, max_terms: int | None, days: ReleaseDays, first: date
) -> Skill:
    span, run, seconds = free_run(days, method, max_terms, first)
    assert days.storage_af is not None
    release_cfs, storage_af = days.release_cfs[span], days.storage_af[span]
    release, storage = score(release_cfs, run.release_cfs), score(storage_af, run.storage_af)
    return Skill(
        reservoir_name(path),
        variant_name(method, max_terms),
        release_nse=release["nse"],
        storage_nse=storage["nse"],
        release_kge=release["kge"],
        storage_kge=storage["kge"],
        fit_seconds=seconds,
        release_coverage=coverage(release_cfs, run.release_low_cfs, run.release_high_cfs),
        storage_coverage=coverage(storage_af, run.storage_low_af, run.storage_high_af),
    )


def reservoir_name(path: Path) -> str:
    return path.stem.removeprefix("ResOpsUS_")


def variant_name(method: str, max_terms: int | None) -> str:
    return method if max_terms is None else f"{method} max_terms={max_terms}"


def measure_reservoir(
    methods: list[str],
    path: Path,
    limits: Sequence[int | None] = (None,),
    tested: tuple[date, date] = TESTED,
) -> list[Skill]:
    """Return each method's skill under each limit on terms, or the reason why it has none."""
    skills, days = [], None
    for method, max_terms in product(methods, limits):
        try:
            days = days or read_days(path, tested[1])
            skills.append(measure(path, method, max_terms, days, tested[0]))
        except InputError as error:
            name = variant_name(method, max_terms)
            skills.append(Skill(reservoir_name(path), name, refusal=str(error)))
    return skills


def read_days(path: Path, last: date = TESTED[1]) -> ReleaseDays:
    record = read_record(path, ReadOptions(unit_system="m3/s-mcm"))  # as all of ResOpsUS is
    if not all(map(record.has, ("inflow", "outflow", "storage"))):
        raise InputError("It needs inflow, outflow and storage.")
    return prepare_days(record, FIRST, last, choose_inputs("seasonal", {"inflow", "storage"}))


def summary(skills: pd.DataFrame) -> str:
    """Return the table of medians over the reservoirs, with a row a method."""
    named = [name for name in ABOVE_THEIR_RECORD if name in set(skills["reservoir"])]
    headings = ["Method", "Scored", "Release NSE", "Storage NSE", "Release KGE", "Storage KGE"]
    headings += ["Storage NSE below zero", "Fit, CPU s", "Release in band", "Storage in band"]
    headings += [f"Release NSE at {name}" for name in named]
    lines = [headings, ["---"] * len(headings)]
    for method, rows in skills.groupby("method", sort=False):
        scores = rows[["release_nse", "storage_nse", "release_kge", "storage_kge"]]
        release_nse = rows.set_index("reservoir")["release_nse"]
        lines.append(
            [
                f"`{method}`",
                f"{len(scores[['release_nse', 'storage_nse']].dropna())} of {len(rows)}",
                *(cell(median, ".3f") for median in scores.median()),
                cell((rows["storage_nse"].dropna() < 0).mean(), ".0%"),
                cell(rows["fit_seconds"].median(), ".2f"),
                *(cell(m, ".0%") for m in rows[["release_coverage", "storage_coverage"]].median()),
                *(cell(release_nse[name], ".2f") for name in named),
            ]
        )
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def cell(value: float, style: str) -> str:
    return "–" if np.isnan(value) else format(value, style)


def print_reservoir(skills: list[Skill]) -> None:
    cells = [
        skill.refusal or f"{cell(skill.release_nse, '.2f')} / {cell(skill.storage_nse, '.2f')}"
        for skill in skills
    ]
    print(f"| {' | '.join([skills[0].reservoir, *cells])} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    usual = Path(os.environ.get("HEADRACE_TEST_DATA", ""), "data", "resops-sample")
    add = parser.add_argument
    add("folder", nargs="?", type=Path, default=usual, help="of ResOpsUS files")
    add("--method", nargs="+", action="extend", choices=CHOICES, metavar="NAME")
    add("--max-terms", nargs="+", type=int, default=[], metavar="N", help="beside no limit")
    add("--training-only", action="store_true", help="test within the training years")
    add("--csv", type=Path, help="write a row for each reservoir and method here")
    add("--processes", type=int, default=2)
    options = parser.parse_args()
    paths = sorted(options.folder.glob("ResOpsUS_*.csv"))
    if not paths:
        sys.exit(
            f"{options.folder} has no ResOpsUS_*.csv. Name a folder that has, or set "
            "HEADRACE_TEST_DATA to the folder that holds data/resops-sample."
        )
    if options.csv and not options.csv.parent.is_dir():
        sys.exit(f"There is no folder {options.csv.parent}. Choose another place for --csv.")
    methods = list(dict.fromkeys(options.method or METHODS))
    if any(limit < 1 for limit in options.max_terms):
        sys.exit("--max-terms must be 1 or more.")
    limits = [None, *dict.fromkeys(options.max_terms)]
    names = [variant_name(*each) for each in product(methods, limits)]
    tested = WITHIN_TRAINING if options.training_only else TESTED
    measure_all = partial(measure_reservoir, methods, limits=limits, tested=tested)

    print("NSE of release / storage\n")
    print(f"| Reservoir | {' | '.join(names)} |\n{'| --- ' * (len(names) + 1)}|", flush=True)
    skills: list[Skill] = []
    with ProcessPoolExecutor(options.processes, get_context("spawn"), limit_blas_threads) as pool:
        for found in pool.map(measure_all, paths):
            print_reservoir(found)
            skills += found
            if options.csv:
                pd.DataFrame(skills).to_csv(options.csv, index=False)
    print(f"\nMedians over the reservoirs\n\n{summary(pd.DataFrame(skills))}")


if __name__ == "__main__":
    main()
