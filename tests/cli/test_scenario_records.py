"""`simulate`, the stress test and the outlook on records with gaps, spikes and other lakes."""

import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from reservoirs.models.operations.rules import StandardRule
from reservoirs.models.releases.release_trees import single_leaf_tree
from reservoirs.records import demo_record
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.presenters import present
from tests.cli.calling import call, call_json
from tests.cli.test_stress_and_outlook import HEDGING, tuned, written
from tests.models.releases.lakes import AF, days_of, lake, lake_rules, record_of

GRID_ONLY = ("--set", "records=0")


@pytest.fixture(params=["tuned", "learnt"])
def write_rules(request, tmp_path):
    """Rules of either kind that release 100 cfs from a lake of 10,000 af without losses."""

    def write(**plant):
        path = tmp_path / "rules.json"
        if request.param == "tuned":
            return tuned(path, StandardRule(), **plant)
        seasons = replace(days_of(lake(2)).seasons, monthly_loss_af=np.zeros(12))
        steady = single_leaf_tree(100.0, np.zeros(2), 0, np.inf, 1)
        learnt = replace(lake_rules(1e4), trees=(steady,), seasons=seasons, record_name="lake")
        path.write_text(replace(learnt, full_pool_af=1e4, **plant).to_json())
        return path

    return write


def steady(first="2000-10-01", last="2004-09-30", flow_cfs=100.0, storage_af=5_000.0):
    columns = {"inflow_cfs": flow_cfs, "outflow_cfs": flow_cfs, "storage_af": storage_af}
    return pd.DataFrame(columns, pd.date_range(first, last))


def saved_as_lake(tmp_path, frame):
    return written(tmp_path, record_of(frame.index[0], **{n: frame[n].to_numpy() for n in frame}))


def simulated(*arguments):
    result = call("simulate", *arguments)
    assert result.exit_code == 0, result.stderr
    table = pd.read_csv(io.StringIO(result.stdout), comment="#", index_col="date", parse_dates=True)
    lines = result.stderr.splitlines()
    return table, [line.removeprefix("Warning: ") for line in lines if line.startswith("Warning")]


def shown(study):
    return present(Workspace(None).store.load(study["id"]))


def test_another_lake_gets_the_same_warnings_from_every_command(write_rules, tmp_path):
    rules = write_rules()
    record = saved_as_lake(tmp_path, steady(storage_af=50_000.0)).rename(tmp_path / "other.csv")
    table, warnings = simulated(rules, record, "--from", "2001-10-01")
    assert table.iloc[0].tolist() == pytest.approx([100, 100, 1e4])
    assert len(warnings) == 3
    assert "50,000 af, is lowered to the rules' full pool, 10,000 af" in warnings[2]
    assert call_json("stress", rules, record, *GRID_ONLY)["warnings"] == warnings
    assert call_json("outlook", rules, record)["warnings"][:3] == warnings


def test_a_first_day_is_not_counted_twice(write_rules, tmp_path):
    frame = steady(storage_af=1_000 + 900 * AF)
    frame.iloc[0, 0] = 1_000  # onto 1,000 af
    rules, record = write_rules(), saved_as_lake(tmp_path, frame)
    assert simulated(rules, record)[0].storage_af.to_numpy() == pytest.approx(1_000 + 900 * AF)
    days = shown(call_json("stress", rules, record, *GRID_ONLY)).daily()
    assert days.storage_af[0] == pytest.approx(1_000 + 900 * AF)
    ahead = call_json("outlook", rules, record, "--from", "2000-10-01")["summary"]
    assert ahead["start_storage_af"] == pytest.approx(1_000)


def test_lost_years_are_named_and_the_lake_restarts_after_them(write_rules, tmp_path):
    frame = steady(last="2013-09-30")
    frame.loc["2005-10-01":, "storage_af"] = 2_000.0
    frame.loc["2003-10-01":"2005-09-20"] = np.nan
    frame.loc["2005-09-21":"2005-09-30", "storage_af"] = 2_000.0
    rules, record = write_rules(), saved_as_lake(tmp_path, frame)
    study = call_json("stress", rules, record, "--set", "records=1", "--set", "years=10")
    assert study["warnings"][0].startswith("Water years 2004–2005 are left out")
    assert (study["runs"][0]["years"], study["runs"][0]["synthetic"]["records"]) == (11, 1)
    days = shown(study).daily().query("period == '100% of inflow, 0 days earlier'")
    assert days.groupby(days.date > "2004").storage_af.mean().tolist() == pytest.approx([5e3, 2e3])
    table, warnings = simulated(rules, record)
    assert (table.index[-1], len(table["2004":"2004"].dropna())) == (frame.index[-1], 0)
    assert any("2004–2005" in each or "2003-10-01 to 2005-09-20" in each for each in warnings)
    ahead = call_json("outlook", rules, record)
    assert ahead["summary"]["traces"] == 11
    assert "7 days: 2003 and 2004." in " ".join(ahead["warnings"])


def test_years_without_inflow_at_the_start_are_named(write_rules, tmp_path):
    frame = steady()
    frame.loc[:"2001-09-30", "inflow_cfs"] = np.nan
    rules, record = write_rules(), saved_as_lake(tmp_path, frame)
    study = call_json("stress", rules, record, "--from", "2000-10-01", *GRID_ONLY)
    for warnings in (simulated(rules, record)[1], study["warnings"]):
        assert "Water year 2001 is left out" in " ".join(warnings)


def test_whole_days_of_a_lost_year_can_be_simulated(write_rules, tmp_path):
    frame = steady()
    frame.loc["2001-10-01":"2002-03-31"] = np.nan
    dates = ("--from", "2002-06-01", "--to", "2002-06-30")
    table, warnings = simulated(write_rules(), saved_as_lake(tmp_path, frame), *dates)
    assert (table.storage_af.tolist(), warnings) == (pytest.approx([5e3] * 30), [])


def test_a_simulation_says_nothing_of_an_outflow_that_it_does_not_read(write_rules, tmp_path):
    frame = steady()
    frame.loc["2002-01-01":"2002-03-31", "outflow_cfs"] = np.nan
    result = call("simulate", write_rules(), saved_as_lake(tmp_path, frame))
    assert (result.exit_code, "Outflow is missing" in result.stderr) == (0, False)


def test_spikes_reach_no_run(write_rules, tmp_path):
    frame = steady()
    frame.loc["2001-06-01":"2001-06-03", ["inflow_cfs", "outflow_cfs"]] = 1_000  # a real flood
    frame.loc["2002-01-10", "inflow_cfs"] = 900_000
    frame.loc["2001-09-30", "storage_af"] = 0
    rules, record = write_rules(), saved_as_lake(tmp_path, frame)
    table, warnings = simulated(rules, record, "--from", "2001-10-01")
    stress = call_json("stress", rules, record, "--from", "2001-10-01", *GRID_ONLY)
    ahead = call_json("outlook", rules, record, "--from", "2001-10-01")
    cell = stress["runs"][0]["grid"][4]
    assert table.storage_af.to_numpy() == pytest.approx(5e3)
    assert (cell["lowest_storage_af"], cell["peak_release_cfs"]) == pytest.approx((5e3, 100))
    assert ahead["summary"]["final_storage_af"] == pytest.approx([5e3] * 4)
    for each in (warnings, stress["warnings"], ahead["warnings"]):
        assert "implausible on 1 day (2002-01-10)" in " ".join(each)


def test_an_outlook_does_not_start_from_a_false_last_reading(write_rules, tmp_path):
    frame = steady()
    frame.loc["2004-09-30", "storage_af"] = 0
    study = call_json("outlook", write_rules(), saved_as_lake(tmp_path, frame))
    assert (study["summary"]["first"], study["summary"]["start_storage_af"]) == ("2004-09-30", 5e3)
    assert "implausible after 2004-09-29" in study["warnings"][0]


def test_an_outlook_speaks_only_of_the_days_that_it_reads(write_rules, tmp_path):
    frame = steady(last="2012-09-30")
    frame.loc["2003-05-01":"2003-08-15"] = np.nan
    study = call_json("outlook", write_rules(), saved_as_lake(tmp_path, frame))
    assert (study["summary"]["traces"], study["warnings"]) == (12, [])


def test_the_rules_water_year_is_obeyed(write_rules, tmp_path):
    frame = steady("2000-01-01", "2011-12-31")[["inflow_cfs"]].assign(demand_cfs=100.0)
    frame.loc["2005-04-01":"2006-03-31", "inflow_cfs"] = 50  # one year, or two from October
    record, more = saved_as_lake(tmp_path, frame), ("--start-storage", 0, "--set", "records=2")
    study = call_json("stress", write_rules(year_starts=4), record, *more)
    run = study["runs"][0]
    assert (run["year_starts"], run["years"], run["grid"][4]["failed_years"]) == (4, 11, 1)
    assert "from 2000-04-01 to 2011-03-31" in " ".join(study["notes"])
    assert shown(study).figure("means").data[0].x[0] == "Apr"
    run = call_json("stress", write_rules(), record, *more)["runs"][0]
    assert run["grid"][4]["failed_years"] == 2


def test_learnt_rules_keep_their_study_s_water_year(tmp_path):
    record, rules = written(tmp_path, lake(5)), tmp_path / "rules.json"
    options = ("--method", "linear", "--set", "year_starts=1", "--rules-out", rules)
    call_json("releases", record, *options)
    run = call_json("stress", rules, record, *GRID_ONLY)["runs"][0]
    assert (run["year_starts"], run["years"]) == (1, 4)


def test_a_least_release_that_is_missed_is_scored_and_warned_of(write_rules, tmp_path):
    rules = write_rules(dead_pool_af=1_000.0, least_release_by_season=(("01-01", 90.0),))
    record = saved_as_lake(tmp_path, steady(last="2002-09-30"))
    # At 60 cfs in and 100 out, 4,000 af last 50 days, and the 51st releases 77 cfs.
    table, warnings = simulated(
        rules, record, "--inflow-scale", 0.6, "--start-storage", 5_000, "--to", "2001-01-08"
    )
    assert table.storage_af.min() == pytest.approx(1_000)
    assert warnings[0].startswith("The least release is not kept on 50 days, from 2000-11-20")
    study = call_json("stress", rules, record, *GRID_ONLY)
    cells = study["runs"][0]["grid"]
    assert [cells[n]["days_below_least"] for n in (0, 3, 4)] == [680, 0, 0]
    assert "not kept in 15 of the 35 cells (at worst 680 days)" in study["warnings"][0]
    assert shown(study).tables()[0].rows[0][-1] == 680
    record = saved_as_lake(tmp_path, steady(last="2002-09-30", flow_cfs=60.0))
    ahead = call_json("outlook", rules, record)
    assert ahead["runs"][0]["days_below_least"] == [133, 133]
    assert "not kept in 2 of the 2 years (at worst 133 days)" in " ".join(ahead["warnings"])


def test_driest_runs_of_a_river_that_loses_water_are_negative(tmp_path):
    dates = pd.date_range("2000-10-01", "2012-09-30")
    inflow = np.random.default_rng(0).normal(-50, 10, 144)[(dates.day == 1).cumsum() - 1]
    record = written(tmp_path, record_of(inflow_cfs=inflow))
    rules = tuned(tmp_path / "rules.json", StandardRule())
    made = call_json("stress", rules, record, "--set", "records=10")["runs"][0]["synthetic"]
    assert made["flows"]["driest_cfs"] == pytest.approx(made["recorded_flows"]["driest_cfs"], abs=3)


@pytest.mark.parametrize(
    "settings",
    [(), ("plant.demand_from=plant", "plant.demand_by_season=2100", "plant.year_starts=4")],
)
def test_a_downloaded_rule_gives_the_study_s_own_days(settings, tmp_path):
    frame = demo_record().frame.loc["2004-10-01":"2016-09-30"].copy()
    frame.loc["2007-01-01":"2008-05-01"] = np.nan
    frame.loc["2014-02-01":"2014-02-20"] = np.nan
    record, rules = saved_as_lake(tmp_path, frame), tmp_path / "rules.json"
    options = [word for each in settings for word in ("--set", each)]
    study = call_json("operate", record, "--budget", 60, "--rules-out", rules, *options)
    page = shown(study).daily().query("run.str.startswith('hedging')").set_index("date")
    for name in ("training", "test"):
        first, last = (study["summary"][name][end] for end in ("first", "last"))
        table = simulated(rules, record, "--from", first, "--to", last)[0]
        np.testing.assert_allclose(table, page.sort_index().loc[first:last, table.columns], 1e-9)


def test_the_daily_export_holds_what_was_scored(tmp_path):
    record, rules = written(tmp_path, lake(10)), tmp_path / "learnt.json"
    rules.write_text(lake_rules(70_000).to_json())
    for each in (rules, tuned(tmp_path / "tuned.json", HEDGING)):
        study = call_json("stress", each, record, "--set", "records=3", "--set", "years=10")
        run, days = study["runs"][0], shown(study).daily()
        days = days.assign(met_cfs=days[["release_cfs", "demand_cfs"]].min(axis=1))
        cells = days.groupby(["days_earlier", "volume_percent"])
        for key, values in (
            ("volume_reliability", cells.met_cfs.sum() / cells.demand_cfs.sum()),
            ("lowest_storage_af", cells.storage_af.min()),
        ):
            assert values.tolist() == pytest.approx([cell[key] for cell in run["grid"]])
        made = days[days.period.str.startswith("synthetic")]
        years = made.groupby(["period", made.date.dt.to_period("Y-SEP")])
        delivery = years.met_cfs.sum() / years.demand_cfs.sum()
        assert delivery.mean() == pytest.approx(run["synthetic"]["mean_delivery"])
        assert shown(study).days_left_out() == ""
        ahead = call_json("outlook", each, record)
        finals = shown(ahead).daily().groupby("period").storage_af.last()
        assert finals.tolist() == pytest.approx(ahead["summary"]["final_storage_af"])


def test_an_export_says_which_synthetic_records_it_lacks(tmp_path, monkeypatch):
    monkeypatch.setattr("reservoirs.studies.stress.daily.MOST_SYNTHETIC_YEARS", 20)
    real = replace(lake(10), synthetic=False)
    content = json.loads(tuned(tmp_path / "rules.json", HEDGING).read_text())
    (rules := tmp_path / "rules.json").write_text(json.dumps(content | {"synthetic": False}))
    more = ("--set", "records=7", "--set", "years=10")
    study = call_json("stress", rules, written(tmp_path, real), *more)
    said = call("export", study["id"], "--daily", "--out", tmp_path / "days.csv").stdout
    assert "only the first 2 of the 7 synthetic records" in said
    labels = pd.read_csv(tmp_path / "days.csv").groupby("period").synthetic.all()
    assert list(labels.index[labels]) == [
        f"synthetic record {number} of 7 (only 2 exported)" for number in (1, 2)
    ]
    call("export", study["id"], "--out", tmp_path / "all.zip")
    text = zipfile.ZipFile(tmp_path / "all.zip").read("days-left-out.txt").decode()
    assert "the limit is 20 synthetic years" in text


@pytest.mark.parametrize(
    ("kind", "settings", "words"),
    [
        ("stress", ("records=0", "years=50"), "no effect without synthetic records"),
        ("stress", ("records=0", "first=2000-10-05"), "leaves out 361 days"),
        ("outlook", ("seed=2",), "The seed has no effect"),
        ("outlook", ("last=2004-09-01",), "Inflow to 2004-09-01 has no effect"),
        ("outlook", ("start=2004-06-01", "first=2001-01-01"), "from 2001-01-01 has no effect"),
    ],
)
def test_a_setting_without_effect_is_warned_of(kind, settings, words, tmp_path):
    rules, record = tuned(tmp_path / "rules.json", HEDGING), saved_as_lake(tmp_path, steady())
    options = [word for each in settings for word in ("--set", each)]
    assert words in " ".join(call_json(kind, rules, record, *options)["warnings"])
    assert words not in " ".join(call_json(kind, rules, record)["warnings"])
