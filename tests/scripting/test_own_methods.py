"""A script's own optimizer or regressor on Headrace's problems."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from sklearn.dummy import DummyRegressor

from algorithms import ModelTreeRegressor
from algorithms.trees.gmt import VARIANTS
from reservoirs import hydropower_problem, run_study, score_releases
from reservoirs.errors import InputError
from reservoirs.records import demo_record
from reservoirs.runs.workspace import Workspace

WEEK = {"first": "2015-04-01", "last": "2015-04-07"}


def test_folsom_gives_its_known_values(shared):
    folsom = shared / "data/cdec/FOL.csv"
    problem, steady = hydropower_problem(folsom, year=2015), np.full(91, 1500)
    assert problem.energy_gwh(steady) == pytest.approx(68.2447, abs=1e-4)
    assert problem.violation(steady) == 0
    assert problem(steady) == pytest.approx(91 - 68_244.7 / 24 / 198.7, abs=1e-4)
    assert problem.daily(steady).storage_af.iloc[-1] == pytest.approx(446_113, abs=1)
    assert problem.daily(np.full(91, 622)).power_mw.iloc[0] == pytest.approx(13.3018, abs=1e-4)
    for year, observed_gwh in {2015: 70.647, 2010: 222.077, 2011: 389.191, 2016: 209.993}.items():
        problem = hydropower_problem(folsom, year=year)
        assert problem.energy_gwh(problem.observed_cfs) == pytest.approx(observed_gwh, abs=1e-3)


def test_scipy_reaches_the_study_s_answer():
    problem = hydropower_problem("demo", efficiency=0.8, **WEEK)
    assert Workspace().store.entries() == []
    found = optimize.differential_evolution(problem, problem.bounds, rng=1, tol=1e-3, polish=False)
    study = run_study("hydropower", "demo", efficiency=0.8, optimizer="dds", budget=500, **WEEK)
    assert problem.violation(found.x) == 0
    assert problem.energy_gwh(found.x) == pytest.approx(study["summary"]["reference_gwh"], rel=0.01)
    [run] = study["runs"]
    assert problem(run["x"]) == pytest.approx(run["best"])
    assert problem.energy_gwh(run["x"]) == run["energy_gwh"]


def test_a_broken_schedule_ranks_behind_every_kept_one_and_survives_pickling():
    problem = hydropower_problem("demo", **WEEK)
    schedules = problem.observed_cfs + np.random.default_rng(1).normal(0, 500, (300, 7))
    values = np.array([problem(x) for x in schedules])
    broken = np.array([bool(problem.breaches(x)) for x in schedules])
    assert values[broken].min() > values[~broken].max()
    assert list(map(pickle.loads(pickle.dumps(problem)), schedules)) == values.tolist()


def test_what_is_no_single_problem_or_schedule_is_refused():
    with pytest.raises(InputError, match="one period"):
        hydropower_problem("demo", year=[2010, 2011])
    with pytest.raises(InputError, match="one objective"):
        hydropower_problem("demo", objectives=["energy", "spill"], **WEEK)
    problem = hydropower_problem("demo", **WEEK)
    for schedule in ([1000] * 6, [np.nan] * 7):
        with pytest.raises(InputError, match="one release, as a number, for each day"):
            problem(schedule)


def test_our_own_regressor_scores_as_its_method_s_study():
    frame = demo_record().frame.loc["2010-09":"2013-09"]
    tree = ModelTreeRegressor(150, **VARIANTS["gmt6"])
    scored = score_releases(tree, frame, first=pd.Timestamp("2010-10-01"))
    assert Workspace().store.entries() == []
    assert not hasattr(tree, "tree_")
    study = run_study("releases", frame, first="2010-10-01", method="gmt6", min_leaf_days=150)
    for part in ("training", "one_step", "closed_loop", "importance", "leaves"):
        assert scored[part] == pytest.approx(study["runs"][0][part])
    assert json.loads(json.dumps(scored, allow_nan=False)) == scored


def test_a_regressor_s_score_carries_the_study_s_warnings():
    frame = demo_record().frame.loc["2010-09":"2013-09"]
    warnings = score_releases(DummyRegressor(), frame, losses="observed")["warnings"]
    assert any("flattering" in text for text in warnings)
    assert any("worse than the seasonal mean" in text for text in warnings)


def test_a_regressor_and_a_method_s_name_are_not_mixed():
    with pytest.raises(InputError, match="only method"):
        score_releases(DummyRegressor(), "demo", methods=["cart"])
    with pytest.raises(InputError, match="score_releases"):
        run_study("releases", "demo", methods=["cart", DummyRegressor()])
