"""A script's own optimizer or regressor on Headrace's problems."""

import pickle

import numpy as np
import pytest
from scipy import optimize

from reservoirs import hydropower_problem, run_study
from reservoirs.errors import InputError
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
    found = optimize.differential_evolution(problem, problem.bounds, rng=1, tol=1e-4, polish=False)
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
