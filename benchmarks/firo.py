"""Tunes the forecast rule for Folsom, and checks it on winters, floods and sizes that it never saw.

Usage: python -m benchmarks.firo [seeds] [left-out] [scaling]; by default all three.
It reads forecasts/ from the data under HEADRACE_TEST_DATA.
"""

import os
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.search import Search
from reservoirs.models.firo.simulation import CURVE, RULE
from reservoirs.models.firo.tuning import risk_at, tuning_problem
from reservoirs.runs.api import script_study
from reservoirs.studies.firo.scoring import Trials

TARGET_AF = 570_000
OTHER_SIZES = np.arange(0.303, 3, 0.005).tolist()  # none of which tuning holds


@cache
def folsom() -> Any:
    """The study with its default settings."""
    folder = Path(os.environ["HEADRACE_TEST_DATA"], "data", "forecasts")
    floods = [[f"{folder}/flood_{y}{end}.csv" for end in ("", "_forecasts")] for y in (1986, 1997)]
    settings = {"plant": folder / "folsom.toml", "forecast": folder / "folsom_forecasts.csv"}
    settings_and_floods = settings | {"design_floods": floods, "forecast_pool_af": 767_000}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as workspace:
        return script_study(folder / "folsom.csv", workspace, settings_and_floods, "firo")


def tuned(trials: Trials, seed: int = 1, budget: int = 0) -> tuple[tuple[float, ...], float]:
    """The risk curve, and the CPU seconds of its search."""
    settings = folsom().settings
    problem = tuning_problem(trials.rule, trials.training, trials.floods)
    search = Search(problem, settings.optimizers[0], budget=budget or settings.budget, seed=seed)
    started_s = time.process_time()
    return risk_at(search.run(lambda progress: None).x), time.process_time() - started_s


def seeds() -> None:
    trials, storages_af = folsom().trials, []
    for seed in range(1, 6):
        risk, seconds = tuned(trials, seed)
        scores, rule = trials.score_rule(risk), trials.rule.with_risk(risk)
        added_af = np.max(
            [
                np.subtract(*(rule.excess_by_scale(each, w, OTHER_SIZES) for w in (RULE, CURVE)))
                for each in trials.floods
            ],
            axis=0,
        )
        storages_af.append(scores["whole_record"]["mean_final_storage_af"])
        print(
            f"seed {seed}: {storages_af[-1]:,.0f} af in {seconds:.1f} s; added excess "
            f"{scores['added_excess_af']:,.0f} af at the three sizes, and at most "
            f"{added_af.max():,.0f} af at others (x{OTHER_SIZES[added_af.argmax()]:.3f})"
        )
    verdict = "met" if np.mean(storages_af) >= TARGET_AF else "MISSED"
    print(f"mean {np.mean(storages_af):,.0f} af: the target of {TARGET_AF:,} is {verdict}")


def left_out() -> None:
    trials = folsom().trials
    for season in trials.seasons:
        others = replace(trials, is_test=[each is season for each in trials.seasons])
        test = others.score_rule(tuned(others)[0])["test"]
        print(
            f"without {season.name}: it ends with {test['mean_final_storage_af']:,.0f} af, a gain "
            f"of {test['gain_af']:,.0f}"
        )
    for flood in trials.floods:
        risk, _ = tuned(replace(trials, floods=[f for f in trials.floods if f is not flood]))
        scores = replace(trials, floods=[flood]).score_rule(risk)
        added = ", ".join(f"{each['added_excess_af']:,.0f}" for each in scores["floods"])
        storage_af = scores["whole_record"]["mean_final_storage_af"]
        print(f"without {flood.name}: {storage_af:,.0f} af; its added excess is {added} af")


def scaling() -> None:
    """Ranking the volumes and a short search, with the winters repeated."""
    trials = folsom().trials
    tuned(trials, budget=100)  # loads the kernels
    for copies in (2, 20):
        seasons = [replace(each) for each in trials.seasons for _ in range(copies)]
        more = replace(trials, seasons=seasons, is_test=[False] * len(seasons))
        started_s = time.process_time()
        tuned(more, budget=1_000)
        seconds = time.process_time() - started_s
        tracemalloc.start()
        tuned(replace(more, seasons=[replace(each) for each in seasons]), budget=20)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        issues = sum(len(each.days) for each in seasons)
        print(f"{issues:,} issues: {seconds:.2f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    parts = {"seeds": seeds, "left-out": left_out, "scaling": scaling}
    for name in sys.argv[1:] or parts:
        parts[name]()
