"""A river system's stress test and outlook, against runs made by hand. All inflow is synthetic."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from reservoirs.errors import InputError
from reservoirs.models.system.file import system_toml
from reservoirs.models.system.scores import score_run
from reservoirs.models.system.simulation import simulate, with_start
from reservoirs.models.system.starting import demo_rivers, demo_system, system_of_record
from reservoirs.records import demo_record
from reservoirs.runs.api import run_study, script_study
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.presenters import present
from tests.cli.calling import call_json


def demo_as_studied(**dates):
    return script_study(None, None, {"system": "demo", **dates}, "system").system


def test_a_cell_of_the_grid_is_the_system_run_on_changed_inflow():
    dates = {"first": "2010-10-01", "last": "2016-09-30"}
    grid = run_study("stress", rules="demo", records=0, **dates)["runs"][0]["grid"]
    [cell] = [c for c in grid if (c["volume_percent"], c["days_earlier"]) == (70, 30)]
    system = demo_as_studied(**dates)
    series = {name: 0.7 * np.r_[v[30:], v[:30]] for name, v in system.series.items()}
    run = simulate(replace(system, series=series))
    scores = score_run(run)
    assert cell["lowest_storage_af"] == pytest.approx(sum(run.storage_af.values()).min())
    short, asked = (
        sum(c[k] for c in scores["claims"].values()) for k in ("shortage_af", "asked_af")
    )
    assert short > 0
    assert cell["volume_reliability"] == pytest.approx(1 - short / asked)
    years = (system.dates + pd.DateOffset(months=3)).year
    for claim in system.description.claims:
        days = pd.DataFrame({"got": run.delivered_cfs[claim.name], "ask": system.asked_cfs(claim)})
        yearly, found = days.groupby(years).sum(), cell["claims"][claim.name]
        assert found["failed_year_share"] == (yearly.got < 0.9 * yearly.ask).mean()
        assert found["shortage_af_a_year"] == pytest.approx(
            scores["claims"][claim.name]["shortage_af"] / 6
        )
    for name, lake in scores["reservoirs"].items():
        assert cell["reservoirs"][name]["lowest_storage_af"] == pytest.approx(
            lake["lowest_storage_af"]
        )
    emergencies = pd.Series(run.stage == 2).groupby(years).any()
    assert cell["stages"]["Emergency"]["year_share"] == emergencies.mean()


def test_synthetic_sites_keep_their_means_and_correlations():
    test = script_study(None, None, {"rules": "demo"}, "stress").test
    generator = test.generator(100)
    made = [pd.DataFrame(days.T, generator.dates) for _, days in generator.records(5, seed=1)]
    recorded = pd.DataFrame(test.inflow_cfs.T, test.dates)
    np.testing.assert_allclose(pd.concat(made).mean(), recorded.mean(), rtol=0.03)

    def anomalies(frame):
        months = frame.resample("MS").mean()
        return months - months.groupby(months.index.month).transform("mean")

    np.testing.assert_allclose(pd.concat(made).corr(), recorded.corr(), atol=0.05)
    monthly = pd.concat(map(anomalies, made)).corr()
    np.testing.assert_allclose(monthly, anomalies(recorded).corr(), atol=0.05)


def test_each_trace_is_the_system_run_through_that_years_days():
    starts = {"Main Lake": 250_000.0, "Side Lake": 60_000.0}
    study = run_study(
        "outlook", rules="demo", start="2021-04-01", start_storages=list(starts.items())
    )
    found, system = study["summary"], with_start(demo_as_studied(), starts)
    runs = [simulate(system.between(date(y, 4, 1), date(y, 9, 30))) for y in found["years"]]
    assert found["start_storage_af"] == 520_000
    assert found["traces"] > 10
    finals = [sum(lake[-1] for lake in run.storage_af.values()) for run in runs]
    assert found["final_storage_af"] == pytest.approx(finals)
    side = [run.storage_af["Side Lake"][-1] for run in runs]
    assert found["reservoirs"]["Side Lake"]["final_storage_af"] == pytest.approx(side)
    for name, claim in found["claims"].items():
        is_short = [score_run(run)["claims"][name]["days_short"] > 0 for run in runs]
        assert claim["chance_of_shortage"] == np.mean(is_short)
    chance = np.mean([run.stage.max() == 2 for run in runs])
    assert 0 < found["stages"]["Emergency"]["chance"] == chance < 1
    assert any("Upper Lake" in warning for warning in study["warnings"])


def test_one_lake_agrees_with_the_standard_rule(tmp_path):
    days = {"first": demo_record().first, "last": demo_record().last}
    rules = tmp_path / "rules.json"
    operations = run_study("operate", "demo", rules="standard", rules_out=rules)
    known = {end: operations["settings"][end] for end in days}
    system = script_study(
        None, None, {"system": system_of_record("demo", "Lake"), **known}, "system"
    )
    plan = system.saved_rules([])["Written plan"]
    alone = run_study("outlook", "demo", rules=rules, days=365)["summary"]
    found = run_study("outlook", rules=plan, days=365)["summary"]
    assert found["first"] == alone["first"]
    for key in ("years", "start_storage_af", "chance_of_shortage", "final_storage_af"):
        assert found[key] == pytest.approx(alone[key], rel=1e-6), key


@pytest.mark.parametrize(
    ("kind", "flags"),
    [
        ("stress", ["--set", "records=2", "--set", "years=10"]),
        ("outlook", ["--set", "days=60"]),
    ],
)
def test_it_reopens_without_its_files(tmp_path, kind, flags):
    table, file = tmp_path / "rivers.csv", tmp_path / "basin.toml"
    rivers = {name: demo_rivers().daily_flow_cfs(name) for name in demo_rivers().columns}
    frame = pd.DataFrame(rivers).loc["2003-10-01":"2015-09-30"]
    frame.loc["2007-10-10":"2008-01-10", "side_cfs"] = np.nan
    frame.to_csv(table, index_label="date")
    file.write_text(system_toml(demo_system().model_copy(update={"series": table.name})))
    printed = call_json(kind, file, "--lake-storage", "main lake=100,000", *flags)
    assert str(tmp_path) not in json.dumps(printed["settings"])
    if kind == "outlook":
        assert printed["summary"]["years"] == [y for y in range(2003, 2015) if y != 2007]
    table.unlink()
    file.unlink()
    saved = Workspace(None).store.load(printed["id"])
    assert saved.study.storages_af["Main Lake"] == 100_000
    if kind == "stress":
        assert 4 not in saved.study.test.usable
        assert set(printed["runs"][0]["synthetic"]["claims"]) == {"City", "Fish", "Farm"}
    shown = present(saved)
    assert all(panel.draw().data for panel in shown.panels)
    assert {"Each claim", "Each lake", "Each stage"} < {table.title for table in shown.tables()}
    assert "system" in " ".join([*shown.finding(), saved.study.method_text()])
    days = next(shown.daily_by_run())
    np.testing.assert_allclose(days.storage_af, days.filter(like=".storage_af").sum(axis=1))


def test_a_tuned_study_hands_on_the_plan_that_it_shows():
    tuned = run_study("system", system="demo", tune=True, budget=60)
    saved = Workspace(None).store.load(tuned["id"])
    plans = saved.study.saved_rules([(run.spec, run.result) for run in saved.runs])
    assert present(saved).rules_in_view() == ("Tuned plan", plans["Tuned plan"])
    for label, stages in (
        ("Tuned plan", tuned["runs"][0]["stages"]),
        ("Written plan", [stage.model_dump() for stage in demo_system().stage]),
    ):
        taken = script_study(None, None, {"rules": plans[label]}, "outlook").system.description
        assert [stage.shares for stage in taken.stage] == [stage["shares"] for stage in stages]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"start_storages": [("Nowhere", 5)]}, "Nowhere"),
        ({"start_storages": [("Main Lake", 5e6)]}, "above the full pool"),
        ({"start_storages": [("Main Lake", 5), ("main lake", 6)]}, "twice"),
        ({"start_storage_af": 5}, "--lake-storage"),
        ({"first": "1800-01-01"}, "Choose a day within it"),
    ],
)
def test_bad_input_is_explained(settings, words):
    with pytest.raises(InputError, match=words):
        script_study(None, None, {"rules": "demo", **settings}, "outlook")
