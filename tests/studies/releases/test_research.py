"""The dissertation's inputs, training scores, the trees' settings, and a user's own regressor."""

import gc
import weakref
from dataclasses import replace
from functools import cache
from threading import Event

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.metrics import r2_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from algorithms import ModelTreeRegressor
from reservoirs.errors import InputError
from reservoirs.models.releases import RELEASE_METHODS, ReleaseDays
from reservoirs.studies.releases.own_regressor import score_regressor
from tests.models.releases.lakes import lake
from tests.studies.making import make_study


@cache
def noisy_lake():
    record = lake(3)
    noise = np.random.default_rng(1).lognormal(0, 0.2, len(record.frame))
    return replace(record, frame=record.frame.assign(outflow_cfs=record.frame.outflow_cfs * noise))


def study_of(*methods, record=None, **settings):
    return make_study("releases", record or noisy_lake(), methods=methods, **settings)


def described(study):
    spec = study.plan()[0]
    return study.describe_run(spec, study.execute(spec, lambda result: None, Event()))


def rules_of(method, **settings):
    study = study_of(method, budget=60, **settings)
    return study.fit(study.plan()[0], study.days)


def test_the_paper_inputs_are_eight_that_end_yesterday():
    frame, days = noisy_lake().frame, study_of("linear", inputs="paper").days
    expected = [
        frame[column].iloc[100 - window : 100].mean()
        for column in ("inflow_cfs", "storage_af")
        for window in (1, 7, 14, 30)
    ]
    np.testing.assert_allclose(days.features[100], expected)


def test_each_fold_is_screened_once_and_goes_with_its_study(monkeypatch):
    made, without = [], ReleaseDays.without

    def watched(days, span):
        made.append(weakref.ref(training := without(days, span)))
        return training

    monkeypatch.setattr(ReleaseDays, "without", watched)
    study = study_of("linear", "rule-curve")
    gc.disable()
    try:
        for spec in study.plan():
            study.execute(spec, lambda result: None, Event())
        study.summarize()
        assert len(made) == len(
            {(s.start, s.stop) for s in (*study.spans, study.held_out.free_run)}
        )
        del study
        assert not any(each() for each in made)
    finally:
        gc.enable()


def test_training_scores_are_those_of_the_days_learnt_from():
    study = study_of("cart", min_leaf_days=20)
    run, by_hand = described(study), []
    for span in study.spans:
        training = study.days.without(span)
        fitted = study.fit(study.plan()[0], training).predict(training.features[training.usable])
        by_hand.append(r2_score(training.release_cfs[training.usable], fitted))
    assert [fold["training"]["release_nse"] for fold in run["folds"]] == pytest.approx(by_hand)
    assert run["training"]["release_nse"] == pytest.approx(np.mean(by_hand))
    assert run["training"]["release_nse"] > run["one_step"]["release_nse"]


def test_every_year_can_be_left_out_by_itself():
    assert [len(study_of("linear", record=lake(12), max_blocks=n).spans) for n in (10, 50)] == [
        10,
        12,
    ]


@pytest.mark.parametrize("method", ["gmt1", "gmt6", "gmt-guided", "gmt-tuned", "gmt-forest"])
def test_leaves_stay_within_their_terms_and_depth(method):
    def sizes(**settings):
        rules = rules_of(method, min_leaf_days=60, **settings)
        terms = max(np.count_nonzero(tree.coefficients, axis=1).max() for tree in rules.trees)
        return terms, rules.depth

    assert sizes(max_terms=1, max_depth=2, min_improvement=0) == (1, 2)
    assert min(sizes(min_improvement=0)) > 2


@pytest.mark.parametrize("method", ["gmt1", "gmt4", "cart", "m5", "linear", "rule-curve"])
def test_a_method_is_changed_by_the_settings_it_lists_and_the_others_are_warned_of(method):
    usual = rules_of(method).to_dict()
    others = {"min_leaf_days": 600, "max_depth": 1, "max_terms": 1, "n_quantiles": 2, "seed": 2}
    for name, value in others.items():
        study = study_of(method, **{name: value})
        is_listed = name in RELEASE_METHODS[method].settings
        assert is_listed != any("no effect" in text for text in study.warnings)
        if not is_listed or name in ("min_leaf_days", "max_terms", "n_quantiles"):
            assert is_listed == (study.fit(study.plan()[0], study.days).to_dict() != usual)


def test_a_setting_that_some_methods_ignore_names_them():
    assert (
        "“Seed” has no effect on GMT 1 or M5′." in study_of("gmt1", "cart", "m5", seed=3).warnings
    )


class Wrapped:
    """A regressor of no known kind, which counts the calls to it."""

    calls = 0

    def __init__(self, model=None, change=lambda release: release):
        self.model, self.change = model or LinearRegression(), change

    def fit(self, X, y):
        self.model.fit(X, y)

    def predict(self, X):
        Wrapped.calls += 1
        return self.change(self.model.predict(X))


@pytest.mark.parametrize(
    ("method", "regressor", "settings"),
    [
        ("gmt1", ModelTreeRegressor(100), {}),
        ("gmt1", Wrapped(ModelTreeRegressor(100, clip_leaves=True)), {"inputs": "paper"}),
        (
            "linear",
            Wrapped(make_pipeline(StandardScaler(), LinearRegression())),
            {"losses": "observed"},
        ),
    ],
)
def test_a_regressor_scores_as_the_method_that_it_is(method, regressor, settings):
    record = replace(noisy_lake(), frame=noisy_lake().frame.copy())
    record.frame.iloc[500:520, 0] = np.nan
    study = study_of(method, record=record, min_leaf_days=100, **settings)
    Wrapped.calls = 0
    own, theirs = described(study), score_regressor(study, regressor)
    for part in ("training", "one_step", "closed_loop", "importance"):
        assert theirs[part] == pytest.approx(own[part], abs=1e-9)
    assert Wrapped.calls < len(record.frame) / 2
    assert theirs["leaves"] == (None if isinstance(regressor, Wrapped) else own["leaves"])
    assert "does not read min_leaf_days" in theirs["warnings"][0]


@pytest.mark.parametrize(
    ("regressor", "words"),
    [
        (LinearRegression, "rather than its class"),
        ("ridge", "needs fit"),
        (ModelTreeRegressor(-1), "ModelTreeRegressor failed to fit, with ValueError: min_samples"),
        (Wrapped(change=lambda release: 1 / 0), "failed to predict, with ZeroDivisionError"),
        (Wrapped(change=lambda release: release * np.nan), "predicted NaN"),
        (Wrapped(change=lambda release: release[:3]), "one release for each row"),
    ],
)
def test_a_regressor_that_fails_is_explained(regressor, words):
    with pytest.raises(InputError, match=words):
        score_regressor(study_of("linear"), regressor)
