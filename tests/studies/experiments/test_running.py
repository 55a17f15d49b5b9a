"""The experiments in a workspace: finding records, running, and what is shown and exported."""

import csv
import io
import json
from dataclasses import replace
from datetime import date

import numpy as np
import plotly.graph_objects as go
import pytest
from click.testing import CliRunner
from flask import Flask
from plotly.utils import PlotlyJSONEncoder

from reservoirs.cli.dissertation import dissertation
from reservoirs.dashboard.context import WORKSPACE_KEY
from reservoirs.dashboard.pages import dissertation as page
from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.plots.values import series_of
from reservoirs.records import demo_record, read_record
from reservoirs.reports.experiment import ExperimentContents
from reservoirs.reports.experiment_report import experiment_report
from reservoirs.runs.experiments.duration import duration_words, expected_seconds
from reservoirs.runs.experiments.records import find_records
from reservoirs.runs.experiments.runs import find_run, finish, runs_of, start_experiment
from reservoirs.runs.workspace import Workspace
from reservoirs.studies import experiment_of, study_kind
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.saving.saved import Status
from reservoirs.studies.common.settings.building import build_settings
from reservoirs.studies.hydropower.dissertation.design import SPRINGS, Design
from reservoirs.studies.hydropower.dissertation.experiment import HydropowerExperiment

SMALL = HydropowerExperiment(Design(repeats=2, budget=12_000))


def by_lake(workspace, chapter="5"):
    return {r.lake.name: r for r in find_records(workspace.library, experiment_of(chapter))}


def resops(shared, number):
    return read_record(shared / f"data/resops/ResOpsUS_{number}.csv")


def run_to_the_end(workspace, experiment):
    run_id = start_experiment(workspace, experiment, find_records(workspace.library, experiment))
    finish(workspace, find_run(workspace, experiment, run_id), lambda fraction: None)
    return find_run(workspace, experiment, run_id)


def shown(workspace, query):
    app = Flask(__name__)
    app.config[WORKSPACE_KEY] = workspace
    with app.app_context():
        return json.dumps(page.layout(query), cls=PlotlyJSONEncoder)


@pytest.fixture(scope="module")
def springs(shared, tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("springs"), data_folder=shared / "data/cdec")
    yield workspace, run_to_the_end(workspace, SMALL)
    workspace.runner.close()


@pytest.fixture(scope="module")
def lake(shared, tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("lake"))
    workspace.library.add(resops(shared, 1101).between(date(2004, 11, 1), date(2008, 12, 31)))
    yield workspace, run_to_the_end(workspace, experiment_of("5"))
    workspace.runner.close()


def test_the_resops_files_give_seven_lakes_with_the_years_and_leaves_of_table_5_1(shared):
    found = by_lake(Workspace(data_folder=shared / "data/resops"))
    assert [name for name, each in found.items() if not each.plan] == ["Prado"]
    assert "headrace download cdec PRA" in found["Prado"].remark
    assert "lacks inflow" in found["Coralville"].remark
    assert "2015-09-30" in found["El Dorado"].remark
    trinity = found["Trinity"].plan.settings
    assert (trinity["first"], trinity["last"]) == (date(2000, 1, 1), date(2017, 12, 31))
    assert (trinity["min_leaf_days"], trinity["max_blocks"]) == (1000, 18)


def test_a_lake_is_known_by_its_values_whatever_it_is_called(shared):
    workspace = Workspace()
    workspace.library.add(replace(resops(shared, 1762), name="mine", source="mine.csv"))
    workspace.library.add(replace(resops(shared, 1595), name="Arkabutla", source="x.csv"))
    workspace.library.add(replace(demo_record(), name="Folsom"))
    found = by_lake(workspace)
    assert {name: each.label for name, each in found.items() if each.plan} == {
        "Dale Hollow": "mine"
    }
    assert "not those of Arkabutla" in found["Arkabutla"].remark


def test_a_download_is_known_by_its_station_though_its_survey_differs(shared):
    workspace, record = Workspace(), resops(shared, 1001)
    frame = record.frame.assign(storage_af=1.05 * record.frame.storage_af)
    workspace.library.add(replace(record, name="SWT/ELDR", source="USACE", frame=frame))
    assert by_lake(workspace)["El Dorado"].key == "saved:SWT/ELDR"


def test_the_fullest_record_is_chosen_and_a_short_one_is_explained(shared):
    workspace, folsom = Workspace(), read_record(shared / "data/cdec/FOL.csv")
    workspace.library.add(replace(folsom.between(date(2011, 1, 1), date(2020, 1, 1)), name="late"))
    assert "of spring 2010" in by_lake(workspace, "3")["Folsom"].remark
    workspace.library.add(folsom)
    workspace.library.add(resops(shared, 182))
    assert by_lake(workspace, "3")["Folsom"].label == "FOL"  # it has the rule curve


def test_without_records_the_page_and_the_command_say_how_to_get_them():
    text = shown(Workspace(), {})
    assert text.count("It needs a record first.") == 2
    assert "ResOpsUS_907.csv" in text
    result = CliRunner().invoke(dissertation, ["3"])
    assert isinstance(result.exception, InputError)
    assert "headrace download cdec FOL" in str(result.exception)
    with pytest.raises(InputError, match="3 and 5"):
        experiment_of("4")
    with pytest.raises(InputError, match="not in the workspace"):
        shown(Workspace(), {"run": "gone"})


def test_the_form_s_button_and_the_page_s_start_the_same_million_evaluations(springs):
    workspace, _ = springs
    (found,) = find_records(workspace.library, experiment_of("3"))
    presets = study_kind("hydropower").form().presets(workspace.library.get(found.key))
    assert presets["Run the dissertation's experiment (450 runs)"].values == found.plan.settings
    assert found.plan.settings["budget"] == 1_000_000
    one, four = (expected_seconds(experiment_of("3"), [found], threads) for threads in (1, 4))
    assert one == pytest.approx(4 * four)


def test_only_a_changed_optimizer_is_a_departure(springs):
    (saved,) = ExperimentContents.of(*springs, View()).studies
    outcome = SMALL.outcome([("", saved)], View())
    assert not any("departs" in text for text in outcome.warnings())
    values = SMALL.design.settings | {"options": {"sc-de": {"complexes": 4}}}
    kind, record = type(saved.study), saved.study.record
    outcome.study = kind(build_settings(kind, record, values), record)
    assert "departs from the usual experiment in the optimizers' settings" in outcome.warnings()[0]


def test_a_study_is_known_as_the_experiment_by_its_runs_and_not_its_name(springs):
    workspace, run = springs
    workspace.store.rename(run.id, "Something else")
    assert [each.id for each in runs_of(workspace, SMALL)] == [run.id]
    assert runs_of(workspace, experiment_of("3")) == []


@pytest.mark.parametrize(("show", "key"), [("energy", "energy_gwh"), ("objective", "best")])
def test_figure_3_1_holds_the_feasible_runs_of_the_study(springs, show, key):
    workspace, run = springs
    contents = ExperimentContents.of(workspace, run, View(switches={"figure-3-1": show}))
    drawn = {each.name: each.y for each in series_of(contents.outcome.figures["3.1"].draw())}
    runs = [r for r in workspace.store.load(run.id).describe()["runs"] if r["feasible"]]
    expected = {}
    for r in runs:
        name = f"{SPRINGS[int(r['period'][:4])]}: {r['optimizer'].upper()}"
        expected.setdefault(name, []).append(r[key])
    assert 0 < len(runs) < SMALL.design.run_count  # at this budget only some are feasible
    for name, values in expected.items():
        assert drawn[name] == pytest.approx(values)
    assert sum(len(y) for name, y in drawn.items() if not name.endswith("Mean")) == len(runs)


def test_each_year_is_a_fold_whose_error_is_as_worked_by_hand(lake):
    workspace, run = lake
    contents = ExperimentContents.of(workspace, run, View())
    (saved,) = contents.studies
    days, details = saved.study.days, saved.runs[0].result.details
    year = days.dates.year == 2006
    error = np.sqrt(np.mean((details["one_step_cfs"][year] - days.release_cfs[year]) ** 2))
    folds = contents.outcome.lakes["Arkabutla"].folds["gmt1"]
    assert len(folds.tested_error) == 4
    assert len(days.inputs) == 8
    assert folds.tested_error[1] == pytest.approx(error / np.ptp(days.release_cfs[~year]))
    assert "without Coralville" in contents.warnings[0]


@pytest.mark.parametrize("made", ["springs", "lake"])
def test_every_figure_is_valid_and_the_exports_hold_every_finding(made, request):
    contents = ExperimentContents.of(*request.getfixturevalue(made), View(Units.SI))
    report = experiment_report(contents)
    for number, panel in contents.outcome.figures.items():
        figure = panel.draw()
        assert series_of(figure)
        go.Figure(figure.to_dict())  # this one validates
        assert f"Figure {number}. " in report
    text = contents.csv(contents.findings_table).decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["Here"] for row in rows] == [each.verdict for each in contents.findings] != []
    assert all(row["This run"] in contents.markdown() for row in rows)


def test_a_figure_of_an_unfinished_run_says_so(lake):
    workspace, run = lake
    for status, words in {Status.DONE: [], Status.STOPPED: ["Partial results"]}.items():
        contents = ExperimentContents.of(workspace, replace(run, status=status), View())
        assert contents.view_words(contents.outcome.figures["5.4"]) == words


def test_the_command_and_the_page_show_a_finished_run_without_running_again(lake, tmp_path):
    workspace, run = lake
    out = tmp_path / "findings.md"
    arguments = ["5", "--workspace", str(workspace.folder), "--json", "--out", str(out)]
    printed = json.loads(CliRunner().invoke(dissertation, arguments).stdout)
    assert printed["id"] == run.id
    assert len(workspace.batches.entries()) == 1
    assert out.read_text("utf-8").count("\n") == len(printed["findings"]) + 2
    assert f"/batches/{run.id}" in shown(workspace, {"chapter": "5"})


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(5, "1 minute"), (200, "3 minutes"), (1300, "20 minutes"), (9000, "2.5 hours")],
)
def test_a_duration_is_rounded(seconds, words):
    assert duration_words(seconds) == f"about {words}"
