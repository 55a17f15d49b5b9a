"""What a release study keeps of a run, and the warnings that its scores call for."""

from collections.abc import Mapping
from typing import Any, TypedDict, cast

import numpy as np

from algorithms.problem import Floats
from reservoirs.models.releases.rules import SavedRules
from reservoirs.models.releases.scores import (
    BandCoverage,
    ReleaseScores,
    Skill,
    ValidationScores,
    YearlyScores,
    median_year,
)
from reservoirs.models.releases.simulation import BAND
from reservoirs.models.releases.validation import HeldOutSimulation

FLATTERING = (
    "These closed-loop scores are of the flattering kind: their losses are the observed ones "
    "(as in studies saved by earlier versions), which are computed from the very "
    "releases being scored. For an honest score, run again with losses from the training years."
)


class SimulatedDays(TypedDict, total=False):
    """One test's series and scores. Studies of the first release have no band."""

    one_step_cfs: Floats
    release_cfs: Floats | None  # in closed loop
    storage_af: Floats | None
    band: dict[str, Floats] | None  # by the names in BAND
    band_coverage: BandCoverage | None
    scores: ValidationScores
    by_year: YearlyScores | None


class FoldFit(TypedDict):
    """The rules that were fitted with one span left out, on the days that they learnt from."""

    training: ReleaseScores  # one step ahead
    depth: int | None
    leaves: int | None


class ReleaseDetails(SimulatedDays, total=False):
    """What a run has found. The rules and their size come last, from the whole period."""

    free_run: SimulatedDays  # beside a test of each year
    folds: list[FoldFit]  # which releases 1 and 2 did not save, nor `importance` or `seconds`
    importance: dict[str, float]
    warnings: list[str]
    tuning_storage_af: Floats | None  # while a tree is tuned
    rules: SavedRules | None
    depth: int
    leaves: int
    seconds: float  # of the processor, to fit those rules


class FreeRunJson(Skill):
    first: str
    last: str


class BaselineJson(Skill):
    free_run: FreeRunJson | None


class ReleaseRunJson(BaselineJson):
    method: str
    seed: int
    losses: str
    flattering: bool
    limits: dict[str, Any] | None  # of the closed loop, under a plant file's names
    restarts_each_year: bool
    training: ReleaseScores | None  # the mean over the folds
    folds: list[FoldFit]
    importance: dict[str, float] | None
    depth: int | None
    leaves: int | None
    seconds: float | None
    warnings: list[str]


def simulated_days(trial: HeldOutSimulation) -> SimulatedDays:
    closed, coverage = trial.days.closed_loop, trial.band_coverage()
    return {
        "one_step_cfs": trial.one_step_cfs,
        "release_cfs": trial.release_cfs if closed else None,
        "storage_af": trial.storage_af if closed else None,
        "band": {name: getattr(trial, name) for name in BAND} if coverage else None,
        "band_coverage": coverage,
        "scores": trial.scores(),
        "by_year": trial.by_year(),
    }


def skill_of(found: Mapping[str, Any]) -> Skill:
    """The scores in stored `SimulatedDays`."""
    return {
        "one_step": found["scores"]["one_step"],
        "closed_loop": found["scores"]["closed_loop"],
        "by_year": found["by_year"],
        "median_year": median_year(found["by_year"]),
        "band_coverage": found.get("band_coverage"),
    }


def mean_training_scores(found: Mapping[str, Any]) -> ReleaseScores | None:
    """The mean of the folds' training scores in stored `ReleaseDetails`, if they have any."""
    if not (scores := [fold["training"] for fold in found.get("folds", ())]):
        return None
    means = {name: np.array([each[name] for each in scores], float).mean() for name in scores[0]}
    return cast(ReleaseScores, {name: float(mean) for name, mean in means.items()})


def score_warnings(
    label: str, scores: ValidationScores, seasonal: ValidationScores, free_run: bool = False
) -> list[str]:
    """What is poor in these scores. For the `free_run` beside another test, in closed loop only."""
    warnings, where = [], " in the free run" if free_run else ""
    compared = [(where or " in closed loop", scores["closed_loop"], seasonal["closed_loop"])]
    one_step = (" one step ahead", scores["one_step"], seasonal["one_step"])
    for words, own, baseline in compared if free_run else (*compared, one_step):
        if own and baseline and own["release_nse"] < baseline["release_nse"]:
            warnings.append(
                f"{label} does worse than the seasonal mean release{words}: NSE "
                f"{own['release_nse']:.2f} against {baseline['release_nse']:.2f}."
            )
            break
    if scores["closed_loop"] and (nse := scores["closed_loop"]["storage_nse"]) < 0:
        warnings.append(
            f"{label} simulates storage worse than its mean would{where}: NSE {nse:.2f}."
        )
    return warnings
