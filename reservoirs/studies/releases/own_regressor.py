"""Any scikit-learn regressor, put through a release study's inputs, folds and closed loop."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np
import pandas as pd

from algorithms.libraries.learning import clone
from algorithms.problem import Floats
from algorithms.progress import Progress
from algorithms.trees.gmt import ModelTreeRegressor
from algorithms.trees.m5 import M5PrimeRegressor
from reservoirs.errors import InputError
from reservoirs.models.releases import ReleaseDays
from reservoirs.models.releases.days import complete_rows
from reservoirs.models.releases.growing import clip_leaves, rules_of
from reservoirs.models.releases.release_trees import single_leaf_tree
from reservoirs.models.releases.rules import LearntRules
from reservoirs.studies.common.running.study import RunSpec
from reservoirs.studies.releases.results import ReleaseRunJson
from reservoirs.studies.releases.settings import FITTING_SETTINGS
from reservoirs.studies.releases.study import ReleaseStudy
from reservoirs.text import listed

_OWN_TREES = (ModelTreeRegressor, M5PrimeRegressor)


def score_regressor(study: ReleaseStudy, regressor: Any) -> ReleaseRunJson:
    """Return the run's JSON for a copy of `regressor` that is fitted to each fold.

    It is given a DataFrame of the study's inputs. As in the study's own methods, its release is
    held within those that it was fitted to: leaf by leaf, if it is one of Headrace's trees.
    """
    if isinstance(regressor, type):
        raise InputError(f"Give a regressor rather than its class, as in {regressor.__name__}().")
    name = type(regressor).__name__
    if not all(callable(getattr(regressor, method, None)) for method in ("fit", "predict")):
        raise InputError(
            f"A regressor needs fit(X, y) and predict(X), which this {name} lacks. "
            "Give one such as scikit-learn's Ridge()."
        )
    own, spec = _RegressorStudy(study, regressor), RunSpec(name, study.settings.seed)
    run = own.describe_run(spec, own.execute(spec, lambda result: None, Event()))
    if type(regressor) not in _OWN_TREES:
        for sized in (run, *run["folds"]):
            sized["depth"] = sized["leaves"] = None
    if idle := study.settings.changed(FITTING_SETTINGS):
        warning = f"{name} does not read {listed(idle, 'or')}. Set its own parameters instead."
        run["warnings"] = [warning, *run["warnings"]]
    return run


class _RegressorStudy(ReleaseStudy):
    def __init__(self, study: ReleaseStudy, regressor: Any) -> None:
        super().__init__(study.settings, study.record, study.inputs)
        self._regressor, self._study = regressor, study

    def training_days(self, left_out: slice) -> ReleaseDays:
        return self._study.training_days(left_out)

    def fit(
        self,
        spec: RunSpec,
        training: ReleaseDays,
        watch: Callable[[Progress, Floats], None] = lambda progress, storage_af: None,
        stop: Event | None = None,
    ) -> LearntRules:
        names, usable = [each.name for each in training.inputs], training.usable
        features, release = training.features[usable], training.release_cfs[usable]
        with _blamed_on(spec.method, "fit"):
            model = clone(self._regressor, safe=False)
            model.fit(pd.DataFrame(features, columns=names), release.copy())
        predict = None
        if type(model) in _OWN_TREES:
            tree = clip_leaves(model.tree_, features, release)
        else:
            low_cfs, high_cfs = release.min(), release.max()
            tree = single_leaf_tree(0.0, np.zeros(len(names)), low_cfs, high_cfs, len(release))
            predict = _checked_predict(model, names, low_cfs, high_cfs)
        rules = rules_of(training, spec.method, [tree], self.plant.full_pool_af)
        return replace(rules.held_to(self.plant), regressor=predict)


def _checked_predict(
    model: Any, names: list[str], low_cfs: float, high_cfs: float
) -> Callable[[Floats], Floats]:
    """The model's release for each row of inputs; NaN for a row that lacks one."""
    name = type(model).__name__

    def predict(features: Floats) -> Floats:
        release_cfs, rows = np.full(len(features), np.nan), complete_rows(features)
        if not (count := int(rows.sum())):
            return release_cfs
        with _blamed_on(name, "predict"):
            given = np.asarray(model.predict(pd.DataFrame(features[rows], columns=names)), float)
        if given.shape not in ((count,), (count, 1)):
            raise InputError(
                f"{name} predicted an array of shape {given.shape} for {count:,} days. "
                "Its predict must return one release for each row."
            )
        if wrong := int((~np.isfinite(given)).sum()):
            raise InputError(
                f"{name} predicted NaN or infinity on {wrong:,} of {count:,} days, though every "
                "input was a number. Inflow can be zero or negative, and storage zero: check any "
                "logarithm or division, and that its fit converges."
            )
        release_cfs[rows] = np.clip(given.ravel(), low_cfs, high_cfs)
        return release_cfs

    return predict


@contextmanager
def _blamed_on(name: str, step: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the user's own code may raise anything
        raise InputError(
            f"{name} failed to {step}, with {type(error).__name__}: {str(error).rstrip('.')}. It "
            "must take a DataFrame with a column for each input, and learn the release in cfs."
        ) from error
