"""A kind with named inputs, defined in the tests alone, works wherever a study goes."""

import json
import shutil
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from flask import Flask

from algorithms.problem import Floats
from reservoirs import read_record, run_study
from reservoirs.comparison.differences import differences
from reservoirs.dashboard.batch_choice import start_batch
from reservoirs.dashboard.context import WORKSPACE_KEY
from reservoirs.dashboard.controls import show
from reservoirs.dashboard.form_values import FormValues
from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.plots.units import Units
from reservoirs.records import demo_record
from reservoirs.reports.export import import_zip
from reservoirs.runs.batches.api import run_batch
from reservoirs.runs.batches.feeder import Feeder
from reservoirs.runs.batches.plan import Case, plan_batch
from reservoirs.runs.packing import pack, unpack
from reservoirs.runs.sources import FileSource, PageSource, read_input
from reservoirs.runs.workspace import Workspace
from reservoirs.studies import KINDS
from reservoirs.studies.common.running.input_types import INPUT_TYPES, InputType, NamedInput
from reservoirs.studies.common.running.named_inputs import NamedInputs
from reservoirs.studies.common.saving.stored import from_stored, to_stored
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.fields import settings_of
from tests.cli.calling import call, call_json, refusal
from tests.dashboard.test_batch_form import batch_form
from tests.studies.blend import NORTH_CFS, SHARE, SOUTH_CFS, BlendSettings, daily, hourly
from tests.studies.blend import blend as blend
from tests.studies.test_new_kind import answer


@pytest.fixture
def workspace():
    app = Flask(__name__)
    app.config[WORKSPACE_KEY] = opened = Workspace()
    with app.app_context(), closing(opened.runner):
        yield opened


def share(study):
    assert study["status"] == "done"
    return pytest.approx(study["runs"][0]["x"][0], abs=1e-3)


def lose_files(monkeypatch):
    files = Path.cwd()
    monkeypatch.chdir(files.parent)
    shutil.rmtree(files)


def form_of(settings, saved_id="", **entries):
    values = settings.model_dump()
    shown = {s.path: show(s, values[s.path], Units.US) for s in settings_of(BlendSettings)}
    return FormValues("blend", Units.US, "", shown | entries, saved_id=saved_id)


def run(workspace, form):
    return workspace.runner.wait(workspace.runner.start(form.study(), "")).describe()


def upload(workspace, input_type, name, frame):
    value = read_input(input_type, frame.to_csv().encode(), name, None)
    return workspace.holdings.add(input_type, name, value)


def member_shares(workspace, batch_id):
    members = workspace.batches.wait(batch_id).members
    assert [member.error for member in members] == [None] * len(members)
    return [share(workspace.store.load(member.study_id).describe()) for member in members]


def test_a_command_reads_files_and_keeps_their_names_apart(blend, workspace):
    texts = blend | {
        "diversions": json.dumps(blend["diversions"]),
        "gauge": Path.cwd() / "gauge.csv",
    }
    study = call_json("blend", *(f"--set={key}={text}" for key, text in texts.items()))
    assert share(study) == SHARE
    kept = workspace.store.load(study["id"]).study
    names = [getattr(kept.settings, key) for key in ("north", "south", "gauge", "lake")]
    assert names == ["flows.csv", "flows.csv (2)", "gauge.csv", "pond.toml"]
    assert kept.inputs.named.record("flows.csv (2)")[1] == read_record("south/flows.csv")
    assert kept.inputs.named.plant("pond.toml", None)[1].full_pool_af == 5000
    gauge = kept.inputs.named.table("gauge.csv")[1]
    assert (gauge.start, gauge.seconds[-1]) == (datetime(2020, 1, 1), 239 * 3600)
    assert not kept.synthetic


@pytest.mark.parametrize(
    ("setting", "words"),
    [("gauge=lost.csv", "'lost.csv' is neither a file nor a table"), ("gauge=", "Choose a table")],
)
def test_a_missing_input_is_refused_at_its_setting(blend, setting, words):
    assert f"gauge: {words}" in refusal("blend", "--set", setting)


def test_a_script_gives_frames_and_records(blend):
    rows = [{"name": "Both", "series": daily(50.0, "taken_cfs")}]
    forks = {"north": daily(NORTH_CFS), "south": read_record(daily(SOUTH_CFS))}
    assert share(run_study("blend", **forks, gauge=hourly(0.6), diversions=rows)) == 0.6
    batch = run_batch("blend", vary={"gauge": [hourly(0.1), hourly(0.9)]}, **forks, diversions=rows)
    assert list(map(share, batch["studies"])) == [0.1, 0.9]


def test_one_synthetic_input_makes_the_study_synthetic(blend):
    assert run_study("blend", **blend | {"south": "demo"})["synthetic"]


def test_an_imported_zip_runs_again_from_its_form_without_files(blend, tmp_path, monkeypatch):
    study = run_study("blend", **blend)
    call("export", study["id"], "--out", tmp_path / "study.zip")
    lose_files(monkeypatch)
    monkeypatch.setenv("HEADRACE_WORKSPACE", str(tmp_path / "elsewhere"))
    app = Flask(__name__)
    app.config[WORKSPACE_KEY] = other = Workspace()
    import_zip(other.store, (tmp_path / "study.zip").read_bytes(), "study.zip")
    page = answer("page", {"url.pathname": f"/blend/{study['id']}", "units.value": "us"})
    assert "flows.csv (2), as saved with this study" in page
    assert "canal.csv, as saved with this study" in page
    with app.app_context(), closing(other.runner):
        settings = other.store.load(study["id"]).study.settings
        form = form_of(settings, study["id"])
        assert form.study().settings == settings
        assert share(run(other, form)) == SHARE
        varied = batch_form(form, seed="1, 2")
        assert member_shares(other, start_batch(varied)) == [SHARE, SHARE]


def test_a_form_takes_uploads_and_a_study_outlasts_them(blend, workspace):
    upload(workspace, "record", "north.csv", daily(NORTH_CFS))
    upload(workspace, "record", "south.csv", daily(SOUTH_CFS))
    keys = [upload(workspace, "table", "gauge.csv", hourly(each)) for each in (0.3, 0.7, 0.3)]
    assert keys == ["uploaded:gauge.csv", "uploaded:gauge.csv (2)", "uploaded:gauge.csv"]
    entries = {"north": "north", "south": "south.csv", "diversions": "Town, 50"}
    study = run(workspace, form_of(BlendSettings(), gauge="gauge.csv", **entries))
    assert share(study) == 0.3

    workspace.uploaded.remove("table", "gauge.csv")
    key = upload(workspace, "table", "gauge.csv", hourly(0.5))
    form = form_of(workspace.store.load(study["id"]).study.settings, study["id"])
    assert form.source.choices("table")["gauge.csv"] == "gauge.csv, as saved with this study"
    assert form.source.choices("record")["north"] == "north"
    assert share(run(workspace, form)) == 0.3
    newer = form.entries | {"gauge": form.source.reference("table", key)}
    assert share(run(workspace, replace(form, entries=newer))) == 0.5


def test_a_saved_study_s_form_follows_a_plant_that_was_edited_since(blend, workspace):
    def full_pool_af():
        return form.study().inputs.named.plant(None, north)[1].full_pool_af

    north = read_record("north/flows.csv")
    workspace.plants.save(ReservoirDescription(name="Fork", full_pool_af=100), north)
    study_id = run_study("blend", **blend | {"lake": ""})["id"]
    form = form_of(workspace.store.load(study_id).study.settings, study_id)
    assert full_pool_af() == 100
    workspace.plants.save(ReservoirDescription(name="Fork", full_pool_af=200), north)
    assert full_pool_af() == 200


@pytest.mark.parametrize("field", ["north", "gauge", "lake"])
@pytest.mark.parametrize("spelling", ["{name}", "{folder}/{name}", "folder:{folder}/{name}"])
def test_a_page_cannot_name_a_path(blend, workspace, field, spelling):
    path = spelling.format(folder=Path.cwd(), name=blend[field])
    form = form_of(BlendSettings(gauge="demo"), **{field: path})
    with pytest.raises(SettingsError) as refused:
        form.study()
    assert "The workspace has no" in refused.value.problems[field]
    case = Case(None, {"gauge": "demo", field: path})
    batch = workspace.batches.wait(workspace.batches.start("blend", [case], from_page=True))
    assert "The workspace has no" in batch.members[0].error


def test_a_page_can_name_only_what_the_data_folder_lists(blend):
    source = PageSource(Workspace(data_folder=Path.cwd() / "north").holdings)
    assert list(source.choices("record")) == ["flows.csv", "demo", "demo-catchment"]
    assert source.record("flows.csv")[1] == read_record("north/flows.csv")
    with pytest.raises(InputError, match="has no record"):
        source.record("../south/flows.csv")


@pytest.mark.parametrize("records", [[], ["demo"]])
def test_a_batch_resumes_elsewhere_without_its_files(blend, workspace, monkeypatch, records):
    KINDS["blend"] = replace(KINDS["blend"], roles=("inflow",) * len(records))
    hourly(0.8).to_csv("wet.csv")
    cases = plan_batch("blend", records, blend, {"gauge": ["gauge.csv", "wet.csv"]})
    with monkeypatch.context() as cut_short:
        cut_short.setattr(Feeder, "_feed", lambda self: None)
        batch_id = workspace.batches.start("blend", cases)
        assert not workspace.batches.wait(batch_id).study_ids
    lose_files(monkeypatch)
    later = Workspace()
    with closing(later.runner):
        later.batches.resume(batch_id)
        assert member_shares(later, batch_id) == [SHARE, 0.8]


def test_a_refused_member_finds_its_file_in_the_batch_s_folder(blend, workspace, monkeypatch):
    batch_id = workspace.batches.start("blend", [Case(None, blend | {"gauge": "late.csv"})])
    assert "neither a file" in workspace.batches.wait(batch_id).members[0].error
    hourly(0.4).to_csv("late.csv")
    monkeypatch.chdir("..")
    workspace.batches.resume(batch_id)
    assert member_shares(workspace, batch_id) == [0.4]


def test_compare_tells_inputs_of_one_name_apart(blend, workspace, tmp_path):
    ids = [run_study("blend", **blend)["id"]]
    hourly(0.625).to_csv("gauge.csv")
    ids.append(run_study("blend", **blend)["id"])
    rows = differences([workspace.store.load(each) for each in ids], Units.US)
    assert rows == [("The table gauge.csv", "As in study 1", "As in study 2")]
    call("export", *ids, "--out", tmp_path / "both.html")
    assert "gauge.csv; flows.csv; canal.csv" in (tmp_path / "both.html").read_text("utf-8")


def test_a_record_is_stored_whole():
    record = demo_record().between("2010-01-01", "2010-01-09")
    extras = pd.DataFrame({"snow": np.r_[np.nan, 1:9]}, record.frame.index)
    for each in (record, replace(record, extras=extras, monthly=True)):
        assert from_stored(type(record), unpack(pack(to_stored(each)))) == each


@dataclass(frozen=True, eq=False)
class Cube:
    issued: datetime
    flows_cfs: Floats


def test_another_type_takes_one_registration(workspace, tmp_path, monkeypatch):
    def read(content, filename):
        return Cube(datetime(2020, 1, 1, 6), np.array(json.loads(content), float))

    monkeypatch.setitem(INPUT_TYPES, "cube", InputType("cube", Cube, read))
    (tmp_path / "c.json").write_text("[[[1, 2]], [[3, 4]]]")
    name, cube = FileSource(workspace.holdings).find("cube", str(tmp_path / "c.json"))
    workspace.holdings.add("cube", name, cube)
    uploaded = NamedInput("cube", *PageSource(Workspace().holdings).find("cube", "c.json"))
    stored = pack(to_stored(NamedInputs((uploaded,))))
    again = from_stored(NamedInputs, unpack(stored)).find("cube", "c.json")[1]
    assert (again.issued.hour, again.flows_cfs.tolist()) == (6, [[[1, 2]], [[3, 4]]])
