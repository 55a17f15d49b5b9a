"""A saved study from Python: the same days, tables and figures as its exports."""

import io
import json
import runpy
from functools import cache

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

from reservoirs import compare_studies, open_study, run_study
from reservoirs.errors import InputError
from reservoirs.studies import KINDS
from tests.cli.calling import call
from tests.studies.every_kind import clean_record, small_settings

NAME = "<script>alert(1)</script> & $1 or $2"
LAKE = clean_record("releases")
OWN_SETTINGS = {
    "releases": {"methods": ["gmt1", "cart"]},
    "operate": {"rules": ["hedging", "standard", "zones", "tree"], "budget": 60},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("scripts")


@pytest.fixture(scope="module")
def ran(folder):
    @cache
    def run(kind):
        settings = small_settings(kind, folder) | OWN_SETTINGS.get(kind, {})
        record = None if (record := clean_record(kind)) is None else record.frame
        return run_study(kind, record, workspace=folder, name=NAME, **settings)

    return run


def headrace(folder, *arguments):
    result = call(*arguments, "--workspace", folder)
    assert result.exit_code == 0, result.output
    return result.stdout


def nse(days, name):
    observed = days[f"observed_{name}"]
    return 1 - ((days[name] - observed) ** 2).sum() / ((observed - observed.mean()) ** 2).sum()


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_opens_with_its_runs_tables_and_figures(ran, kind):
    described = ran(kind)
    study = open_study(described, units="si")
    assert study.runs.status.tolist() == [run["status"] for run in described["runs"]]
    assert (study.settings, study.summary) == (described["settings"], described["summary"])
    assert study.daily.empty != KINDS[kind].presenter().simulates_days()
    assert len(study.tables["Headlines"]) > 0
    assert not [name for table in study.tables.values() for name in table if "(cfs)" in name]
    assert study.figures
    assert all(isinstance(each, go.Figure) and each.data for each in study.figures.values())
    page = study._repr_html_()
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert study.finding in repr(study)


@pytest.mark.parametrize("units", ["us", "si"])
def test_the_days_are_those_of_the_export(ran, folder, units):
    study_id, path = ran("hydropower")["id"], folder / "days.csv"
    headrace(folder, "export", study_id, "--daily", "--units", units, "--out", path)
    daily = open_study(study_id, workspace=folder, units=units).daily
    exported = pd.read_csv(path, parse_dates=["date"], dtype={"study": str})
    pd.testing.assert_frame_equal(daily, exported, check_dtype=False)


def test_release_scores_follow_from_the_days(ran):
    study = open_study(ran("releases"))
    for _, run in study.runs.iterrows():
        days = study.daily.query("run == @run.method and period == 'yearly test'")
        one_step = days.assign(release_cfs=days.one_step_release_cfs)
        free = study.daily.query("run == @run.method and period == 'free run'")
        assert run["closed_loop.release_nse"] == pytest.approx(nse(days, "release_cfs"))
        assert run["closed_loop.storage_nse"] == pytest.approx(nse(days, "storage_af"))
        assert run["one_step.release_nse"] == pytest.approx(nse(one_step, "release_cfs"))
        assert run["free_run.closed_loop.release_nse"] == pytest.approx(nse(free, "release_cfs"))


@pytest.mark.parametrize("period", ["training", "test"])
def test_operations_scores_follow_from_the_days(ran, period):
    study = open_study(ran("operate"))
    for _, run in study.runs.iterrows():
        days = study.daily[
            study.daily.run.str.startswith(run.rule) & (study.daily.period == period)
        ]
        short = (days.demand_cfs - days.release_cfs).clip(lower=0)
        assert run[f"{period}.shortage_rms_cfs"] == pytest.approx(np.sqrt((short**2).mean()))
        assert run[f"{period}.peak_release_cfs"] == pytest.approx(days.release_cfs.max())
        delivered = 1 - short.sum() / days.demand_cfs.sum()
        assert run[f"{period}.volume_reliability"] == pytest.approx(delivered)


def test_energy_follows_from_the_days(ran):
    study = open_study(ran("hydropower"))
    energy_gwh = study.daily.groupby("run").energy_mwh.sum() / 1000
    assert energy_gwh[study.runs.optimizer].tolist() == pytest.approx(
        study.runs.energy_gwh.tolist()
    )


@pytest.mark.parametrize("period", ["calibration", "validation"])
def test_calibration_scores_follow_from_the_days(ran, period):
    study = open_study(ran("calibrate"))
    for _, run in study.runs.iterrows():
        days = study.daily.query("run == @run.optimizer and period == @period").dropna()
        error = days.streamflow_mm - days.observed_streamflow_mm
        assert run[f"{period}.rmse"] == pytest.approx(np.sqrt((error**2).mean()))
        assert run[f"{period}.nse"] == pytest.approx(nse(days, "streamflow_mm"))


def test_the_operated_yield_follows_from_the_days(ran):
    study = open_study(ran("yield"))
    delivered_cfs = np.minimum(study.daily.release_cfs, study.daily.demand_cfs)
    assert delivered_cfs.mean() == pytest.approx(study.summary["operated_yield_cfs"])


def test_an_outlook_follows_from_the_days(ran):
    study = open_study(ran("outlook"))
    days, summary = study.daily, study.summary
    final_af = days.groupby("period", sort=False).storage_af.last()
    short = (days.demand_cfs - days.release_cfs > 0.01).groupby(days.period).any()
    assert final_af.tolist() == pytest.approx(summary["final_storage_af"])
    assert short.mean() == pytest.approx(summary["chance_of_shortage"])


def test_a_wrong_name_is_answered_with_the_right_ones(ran):
    study = open_study(ran("releases"))
    for results in (study.tables, study.figures, study.rules):
        with pytest.raises(KeyError, match=f'^There is no .*Choose "{next(iter(results))}"'):
            results["gmt2"]
        assert results.get("gmt2") is None
    assert repr(study.rules) == "<2 fitted rules: ['gmt1', 'cart']>"


def test_a_figure_takes_the_page_s_switches(ran):
    study = open_study(ran("releases"))
    title = next(title for title in study.figures if "rules" in title.lower())
    assert study.figure(title, method="cart") != study.figure(title, method="gmt1")
    with pytest.raises(InputError, match='"gmt1" or "cart"'):
        study.figure(title, method="m5")
    with pytest.raises(InputError, match="no switch"):
        study.figure(title, methd="cart")
    with pytest.raises(InputError, match=r"no figure .* Choose"):
        study.figure("Nothing")


def test_learnt_rules_give_what_their_python_file_does(ran, tmp_path):
    rules = open_study(ran("releases")).rules["gmt1"]
    rules.save(tmp_path / "rules.py")
    release_cfs = runpy.run_path(tmp_path / "rules.py")["release_cfs"]
    inputs = rules.inputs_from(LAKE.frame)[::40]
    by_file = [release_cfs(**row) for _, row in inputs.iterrows()]
    assert inputs.storage_yesterday_af.iloc[1] == LAKE.frame.storage_af.iloc[39]
    assert rules(inputs.iloc[:, ::-1]).tolist() == pytest.approx(by_file, nan_ok=True)
    assert rules(inputs.to_numpy()).tolist() == pytest.approx(by_file, nan_ok=True)
    assert rules(**inputs.iloc[5]) == pytest.approx(by_file[5])
    assert "Rule 1" in str(rules)
    with pytest.raises(InputError, match="need inflow_cfs too"):
        rules(inputs.drop(columns="inflow_cfs"))


@pytest.mark.parametrize("name", OWN_SETTINGS["operate"]["rules"])
def test_an_operating_rule_gives_the_releases_of_the_study(ran, name):
    study = open_study(ran("operate"))
    days = study.daily[study.daily.run.str.startswith(name)].query("period == 'training'")
    inputs = days.assign(
        storage_af=days.storage_af.shift(),
        recent_inflow_cfs=days.inflow_cfs.ewm(alpha=1 / 30, adjust=False).mean().shift(),
    )[700:]  # by which the running mean has forgotten its start
    rule = study.rules[name]
    released_cfs = rule(inputs[list(rule.inputs)])
    assert released_cfs.tolist() == pytest.approx(inputs.release_cfs.tolist(), rel=1e-5)
    assert str(rule).startswith(f"{name.capitalize()} rule for")


def test_a_demand_can_be_given_to_an_operating_rule(ran):
    rule = open_study(ran("operate")).rules["standard"]
    state = {"date": "2030-08-01", "storage_af": 5e5, "inflow_cfs": 900, "recent_inflow_cfs": 900}
    assert rule(**state, demand_cfs=[1234, np.nan]) == pytest.approx([1234, np.nan], nan_ok=True)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("kind", "name"), [("releases", "gmt1"), ("operate", "hedging")])
def test_rules_run_as_their_file_does(ran, folder, tmp_path, kind, name):
    rules = open_study(ran(kind)).rules[name]
    rules.save(path := tmp_path / "rules.json")
    printed = headrace(
        folder, "simulate", path, "demo", "--from", "2015-01-01", "--to", "2015-03-01"
    )
    days = rules.simulate(LAKE, "2015-01-01", pd.Timestamp("2015-03-01"))
    by_command = pd.read_csv(io.StringIO(printed), comment="#", index_col="date")
    assert days.to_numpy() == pytest.approx(by_command.to_numpy())
    outlook = {"from_": pd.Timestamp("2016-02-01"), "start_storage": np.float32(4e5), "days": 30}
    by_object, by_file = (run_study("outlook", LAKE, rules=r, **outlook) for r in (rules, path))
    assert by_object["summary"] == by_file["summary"]
    assert by_object["settings"]["start"] == "2016-02-01"


def test_printed_rules_are_the_command_s_with_their_usual_releases(tmp_path):
    lake, by_command, by_script = (tmp_path / name for name in ("lake.csv", "a.txt", "b.txt"))
    lake.write_text(LAKE.to_csv())
    options = ["--method", "gmt3", "--set", "validation=split", "--rules-out", by_command]
    headrace(tmp_path, "releases", lake, *options)
    study = run_study("releases", lake, method="gmt3", validation="split", rules_out=by_script)
    assert "usually about" in (text := by_command.read_text(encoding="utf-8"))
    assert str(open_study(study).rules["gmt3"]) == by_script.read_text(encoding="utf-8") == text


def test_rules_out_writes_the_first_rule(tmp_path):
    path = tmp_path / "rules.json"
    run_study("operate", LAKE, rule=["zones", "standard"], rules_out=path)
    assert json.loads(path.read_text())["rule"]["kind"] == "zones"


def test_studies_are_compared_as_on_the_page(ran, folder):
    small = small_settings("testbed", folder) | {"repeats": 6, "budget": 400}
    good, poor = (run_study("testbed", optimizer=name, **small) for name in ("dds", "ga"))
    compared = compare_studies([good, open_study(poor)])
    ranking = next(
        table for title, table in compared.tables.items() if "Median" in str(list(table))
    )
    medians = [np.median([run["best"] for run in each["runs"]]) for each in (good, poor)]
    assert ranking.filter(like="Median").iloc[:, 0].tolist() == pytest.approx(sorted(medians))
    assert "DDS" in compared._repr_html_()
    with pytest.raises(InputError, match="not compared"):
        compare_studies([good, ran("hydropower")])


@pytest.mark.parametrize(
    ("study", "units", "message"),
    [("none", "us", "no .*study"), (7, "us", "Give an id"), ("none", "metric", '"us" or "si"')],
)
def test_what_cannot_be_opened_says_why(study, units, message):
    with pytest.raises(InputError, match=message):
        open_study(study, units=units)
