"""The numbers of Chapter 5: how each method did on each lake, fold by fold."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.models.water.fit_scores import score
from reservoirs.studies.common.saving.saved import SavedStudy, Status
from reservoirs.studies.releases.study import ReleaseStudy

GMTS = tuple(f"gmt{number}" for number in range(1, 7))
CART, M5, FOREST = "cart", "m5", "random-forest"
SINGLE_TREES = (*GMTS, CART, M5)
METHODS = (*SINGLE_TREES, FOREST)
LAGS = np.arange(31)  # in days


@dataclass(frozen=True, eq=False)
class Folds:
    """One method's value in each fold. An error is RMSE over the training years' range."""

    training_error: Floats
    tested_error: Floats
    training_correlation: Floats
    tested_correlation: Floats
    depth: Floats
    seconds: float  # to fit the whole period


@dataclass(frozen=True, eq=False)
class LakeResults:
    autocorrelation: Floats  # of the observed release, at LAGS
    folds: Mapping[str, Folds]  # by method


def lake_results(saved: SavedStudy) -> LakeResults | None:
    """None until every method has finished."""
    done = {run.spec.method: run.result.details for run in saved.runs if run.status is Status.DONE}
    if not set(METHODS) <= set(done):
        return None
    study = cast(ReleaseStudy, saved.study)
    release_cfs = pd.Series(study.days.release_cfs)
    return LakeResults(
        np.array([release_cfs.autocorr(lag) for lag in LAGS]),
        {method: _folds(study, done[method]) for method in METHODS},
    )


def _folds(study: ReleaseStudy, details: Mapping[str, Any]) -> Folds:
    observed_cfs, simulated_cfs = study.days.release_cfs, details["one_step_cfs"]
    errors, correlations = [], []
    for span in study.spans:
        learnt_cfs = np.delete(observed_cfs, span)[np.delete(study.days.usable, span)]
        # Not over the year's own range, which in a dry year can be next to nothing.
        rmse_cfs = np.sqrt(mean((simulated_cfs[span] - observed_cfs[span]) ** 2))
        errors.append(rmse_cfs / np.ptp(learnt_cfs))
        correlations.append(score(observed_cfs[span], simulated_cfs[span])["correlation"])
    training = [fold["training"] for fold in details["folds"]]
    return Folds(
        np.array([each["release_nrmse"] for each in training], float),
        np.array(errors),
        np.array([each["release_correlation"] for each in training], float),
        np.array(correlations),
        np.array([fold["depth"] for fold in details["folds"]], float),
        details["seconds"],
    )


def median(values: Floats) -> float:
    """Of the folds that have a value."""
    return float(pd.Series(values).dropna().median())


def mean(values: Floats) -> float:
    """Of the folds that have a value."""
    return float(pd.Series(values).mean())
