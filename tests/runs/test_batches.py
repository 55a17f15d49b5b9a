import csv
import io
import json
import subprocess
import sys
import zipfile
from contextlib import closing
from dataclasses import replace

import openpyxl
import pytest

from reservoirs import read_record, run_study
from reservoirs.errors import InputError
from reservoirs.records import demo_record
from reservoirs.reports.batch_export import export_batch
from reservoirs.reports.export import import_zip
from reservoirs.runs.batches.api import run_batch
from reservoirs.runs.batches.plan import Case, plan_batch
from reservoirs.runs.batches.saved import batch_table
from reservoirs.runs.store import Store
from reservoirs.runs.workspace import Workspace
from tests.cli.calling import call, call_json, refusal

SHORT = {"optimizers": ["sce-ua"], "budget": 300}
KILLED_AT_THE_FOURTH = """
import os
from reservoirs.cli import main
from reservoirs.runs.store import Store
add = Store.add
def add_and_die(store, study, key, membership):
    study_id = add(store, study, key, membership)
    if membership.position == 3:
        os.kill(os.getpid(), 9)
    return study_id
Store.add = add_and_die
main()
"""


@pytest.fixture(scope="module")
def lakes(tmp_path_factory):
    """Two synthetic files of four years, the second with flows and storage a fifth less."""
    folder, record = tmp_path_factory.mktemp("lakes"), demo_record()
    frame = record.frame.loc["2004-10-01":"2008-09-30", ["inflow_cfs", "outflow_cfs", "storage_af"]]
    for name, scale in {"upper": 1.0, "lower": 0.8}.items():
        (folder / f"{name}.csv").write_text(replace(record, frame=frame * scale).to_csv())
    return [folder / "upper.csv", folder / "lower.csv"]


@pytest.fixture
def workspace():
    opened = Workspace()
    with closing(opened.runner):
        yield opened


def outcome(study):
    assert study["status"] == "done"
    runs = [{k: v for k, v in run.items() if k != "seconds"} for run in study["runs"]]
    return study["settings"], runs, study["summary"], study["warnings"]


@pytest.mark.parametrize(
    ("kind", "settings", "vary", "threads"),
    [
        ("releases", {"methods": ["gmt1", "cart"]}, {"min_leaf_days": [100, 200]}, 3),
        ("operate", SHORT, {"seed": [5]}, 1),
        ("yield", {}, {"yield_cfs": [900, 1500]}, 2),
    ],
)
def test_members_equal_the_studies_run_singly(lakes, kind, settings, vary, threads):
    batch = run_batch(
        kind, [lakes[0], read_record(lakes[1])], vary=vary, threads=threads, **settings
    )
    [(key, values)] = vary.items()
    cases = [(lake, value) for lake in lakes for value in values]
    for (lake, value), member in zip(cases, batch["studies"], strict=True):
        assert (member["record"], member["varied"]) == (lake.stem, {key: str(value)})
        assert outcome(member) == outcome(run_study(kind, lake, **settings, **{key: value}))
    assert len({json.dumps(outcome(member)[1:3]) for member in batch["studies"]}) == len(cases)


def test_a_setting_is_varied_by_its_flag_s_name(lakes):
    varied = ["--vary", "method=linear,cart", "--vary", "from=2005-10-01"]
    batch = call_json("batch", "releases", lakes[0], *varied, "--set", "validation=split")
    settings = [study["settings"] for study in batch["studies"]]
    assert [each["methods"] for each in settings] == [["linear"], ["cart"]]
    assert {each["first"] for each in settings} == {"2005-10-01"}


@pytest.mark.parametrize("values", ["none,snow", [None, "snow"], [[], ["snow"]]], ids=str)
def test_a_lake_is_studied_with_and_without_an_extra_input(lakes, values):
    frame = read_record(lakes[0]).frame.assign(snow=lambda days: days.index.day)
    batch = run_batch(
        "releases", frame, vary={"extra_inputs": values}, method="linear", validation="split"
    )
    assert [study["varied"]["extra_inputs"] for study in batch["studies"]] == ["none", "snow"]
    assert ["snow" in study["runs"][0]["importance"] for study in batch["studies"]] == [False, True]


def test_keys_name_files_too_and_an_unreadable_frame_is_refused_alone(lakes):
    empty = read_record(lakes[0]).frame.iloc[:0]
    batch = run_batch("yield", {"Empty": empty, "Mary": lakes[0]})
    assert [study["record"] for study in batch["studies"]] == ["Mary"]
    [refused] = batch["refused"]
    assert refused["record"] == "Empty"
    assert "is empty" in refused["error"]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (["seed"], "dictionary of lists"),
        ({"inputs": [None, "paper"]}, "cannot be None"),
        ({"method": ["cart"], "methods": ["m5"]}, "the same setting"),
        ({"first": [2005, 2006]}, "year-month-day"),
    ],
)
def test_a_script_s_bad_variation_is_refused_before_anything_runs(vary, message):
    with pytest.raises(InputError, match=message):
        run_batch("releases", "demo", vary=vary)


def test_a_refused_lake_is_a_row_and_resuming_tries_it_again(lakes, tmp_path):
    late, table = tmp_path / "late.csv", tmp_path / "table.csv"
    late.write_text("date,storage_af\n2001-01-01,5\n2001-01-02,6\n")
    batch = call_json("batch", "yield", late, lakes[0], "--table-out", table)
    assert [each["record"] for each in batch["studies"]] == ["upper"]
    refused, done = csv.DictReader(table.read_text().splitlines())
    assert list(done)[:3] == ["record", "status", "error"]
    assert (refused["record"], refused["status"]) == ("late", "refused")
    assert "inflow" in refused["error"]
    firm_cfs = batch["studies"][0]["summary"]["firm_yield_cfs"]
    assert float(done["summary.firm_yield_cfs"]) == firm_cfs
    late.write_text(lakes[1].read_text())
    resumed = call_json("resume", batch["id"])
    assert [each["record"] for each in resumed["studies"]] == ["late", "upper"]
    assert resumed["studies"][1] == batch["studies"][0]


def test_a_killed_batch_resumes_to_the_same_results(workspace):
    settings = ["--optimizer", "sce-ua", "--budget", "60000", "--dimension", "30"]
    command = [sys.executable, "-c", KILLED_AT_THE_FOURTH, "batch", "testbed", "f9", *settings]
    subprocess.run([*command, "--vary", "seed=1,2,3,4,5", "--threads", "1"], check=False)
    [entry] = workspace.batches.entries()
    assert entry.status == "interrupted"
    finished = workspace.store.load(workspace.batches.load(entry.id).study_ids[0]).describe()
    resumed = call_json("resume", entry.id)["studies"]
    assert resumed[0]["runs"] == finished["runs"]  # to its seconds, so it was not run again
    assert len(workspace.store.entries()) == 5
    for seed, member in enumerate(resumed, start=1):
        assert outcome(member) == outcome(call_json("testbed", "f9", *settings, "--seed", seed))


def test_a_stopped_batch_starts_no_more_and_resumes(workspace):
    cases = plan_batch("testbed", [], {"function": "f1", **SHORT}, {"seed": range(30)})
    batch_id = workspace.batches.start("testbed", cases)
    workspace.batches.stop(batch_id)
    stopped = workspace.batches.wait(batch_id)
    assert stopped.status == "stopped"
    assert len(stopped.study_ids) < 30
    workspace.batches.resume(batch_id)
    assert batch_table(workspace.batches.wait(batch_id))["run.seed"].tolist() == list(range(30))


def test_a_finished_batch_loads_without_opening_its_studies(monkeypatch):
    batch = run_batch("testbed", function="f1", vary={"dimension": "2,3"}, **SHORT)
    monkeypatch.setattr(Store, "load", None)
    table = batch_table(Workspace().batches.load(batch["id"]))
    assert table.dimension.tolist() == [2, 3]
    assert table.best.tolist() == [study["runs"][0]["best"] for study in batch["studies"]]


def test_several_functions_and_a_kind_s_own_flags(lakes):
    batch = call_json("batch", "testbed", "F1", "f9", "--optimizer", "dds", "--budget", "50")
    assert [study["settings"]["function"] for study in batch["studies"]] == ["f1", "f9"]
    batch = call_json("batch", "hydropower", *lakes, "--year", "2007", "--budget", "50")
    assert [study["settings"]["first"] for study in batch["studies"]] == ["2007-04-01"] * 2
    assert call_json("runs")["batches"][0]["id"] == batch["id"]
    assert call("runs").stdout.count("(a batch of 2)") == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("yield demo --vary yeld_cfs=1,2", "Did you mean yield_cfs?"),
        ("yield demo --set yeld_cfs=1", "Did you mean yield_cfs?"),
        ("yield demo --vary yield_cfs=1,lots", "Enter a number"),
        ("yield demo --vary yield_cfs=1,000,2,000", "write 1,000 as 1000"),
        ("yield demo --vary yield_cfs=", "Give the values to try"),
        ("yield demo --vary yield_cfs=1 --vary yield_cfs=2", "twice"),
        ("yield demo --vary yield_cfs=1 --vary yield-cfs=2", "the same setting"),
        ("releases demo --vary extra_inputs=|snow", "write none"),
        ("yield demo --vary name=a,b", "cannot be varied"),
        ("yield demo --table-out table.txt", "End the file's name in .csv"),
        ("yield absent.csv", "Every study of the batch was refused"),
        ("releases demo --vary methods=gmt1,gmt9", "There is no 'gmt9'"),
        ("testbed f1 --vary complexes=0,8", "Enter at least 1"),
        ("testbed f1 --repeats 1000 --vary seed=" + ",".join(map(str, range(11))), "22,000 runs"),
        ("testbed f1 --budget 1e9 --vary seed=1,2,3,4,5,6", "12,000,000,000 evaluations"),
        ("cascade --vary seed=" + ",".join(map(str, range(1001))), "a batch takes 1,000"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_batch_is_refused_and_leaves_nothing(arguments, message):
    assert message in refusal("batch", *arguments.split())
    assert call_json("runs") == {"studies": [], "batches": []}


def test_a_page_can_name_no_file(workspace, lakes, tmp_path):
    batch_id = workspace.batches.start("yield", [Case(str(lakes[0]), {})], from_page=True)
    assert workspace.batches.wait(batch_id).members[0].is_refused
    plant = tmp_path / "plant.toml"
    plant.write_text('name = "Synthetic"\nfull_pool_af = 900000\n')
    with pytest.raises(InputError, match="no longer saved"):
        workspace.batches.start("yield", [Case("demo", {"plant": str(plant)})], from_page=True)


def test_files_of_one_name_are_told_apart(lakes, tmp_path):
    (tmp_path / "upper.csv").write_text(lakes[1].read_text())
    batch = run_batch("yield", [lakes[0], tmp_path / "upper.csv", lakes[0]])
    labels = [f"{folder.name}/upper.csv" for folder in (lakes[0].parent, tmp_path)]
    assert [study["record"] for study in batch["studies"]] == labels


def test_deleting_members_and_batches(workspace):
    batch = run_batch("testbed", function="f1", vary={"seed": [1, 2, 3]}, **SHORT)
    workspace.store.delete(batch["studies"][1]["id"])
    left = workspace.batches.load(batch["id"])
    assert (left.status, [each.varied["seed"] for each in left.members]) == ("done", ["1", "3"])
    workspace.batches.delete(batch["id"])
    assert workspace.store.entries() == workspace.batches.entries() == []


def test_a_batch_exports_as_one_and_its_zip_imports_as_one(workspace, lakes, tmp_path):
    made = run_batch("yield", [lakes[0], "=2+2"], vary={"yield_cfs": [900]}, name="Two lakes")
    batch = workspace.batches.load(made["id"])
    assert json.loads(export_batch(workspace, batch, "json")) == made
    sheet = openpyxl.load_workbook(io.BytesIO(export_batch(workspace, batch, "xlsx")))["Runs"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [
        ("upper", "s"),
        ("=2+2", "s"),
    ]
    firm_yield_cfs = made["studies"][0]["summary"]["firm_yield_cfs"]
    assert f"{firm_yield_cfs:,.0f}" in export_batch(workspace, batch, "html").decode()
    assert call("export", batch.id, "--out", tmp_path / "batch.zip").exit_code == 0
    content, other = (tmp_path / "batch.zip").read_bytes(), Workspace(tmp_path / "other")
    for _ in range(2):
        import_zip(other.store, content, "batch.zip")
    [entry] = other.batches.entries()
    assert (entry.name, entry.status) == ("Two lakes", "done")
    assert batch_table(other.batches.load(entry.id)).equals(batch_table(batch))

    spoilt = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as whole, zipfile.ZipFile(spoilt, "w") as copy:
        for name in whole.namelist():
            text = whole.read(name)
            copy.writestr(name, text.replace(b"yield", b"stress") if name == "batch.json" else text)
    third = Workspace(tmp_path / "third")
    with pytest.raises(InputError, match="damaged"):
        import_zip(third.store, spoilt.getvalue(), "batch.zip")
    assert third.store.entries() == []
