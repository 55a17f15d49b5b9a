"""Each folder of formats/ holds a synthetic workspace and zip that a release saved.

Every later version must open them. Never change one: add a folder when the format changes.
"""

import json
import os
import shutil
from pathlib import Path

import pytest

from reservoirs.reports.export import import_zip
from reservoirs.runs.database import MIGRATIONS, WorkspaceError
from reservoirs.runs.workspace import Workspace

FORMATS = sorted(Path(__file__).with_name("formats").iterdir())
every_format = pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)


def assert_whole(store, folder):
    expected = json.loads((folder / "expected.json").read_text())
    batches = {study_id: then.get("batch") for study_id, then in expected.items()}
    assert {entry.id: entry.batch_id for entry in store.entries()} == batches
    for study_id, then in expected.items():
        now = store.load(study_id).describe()
        assert (now["study"], now["name"]) == (then["study"], then["name"])
        assert set(then.get("warnings", [])) <= set(now["warnings"])
        for run, saved in zip(now["runs"], then["runs"], strict=True):
            run["front"] = run.get("front", [])[:2]
            assert {key: run[key] for key in saved} == saved


def test_today_s_format_has_a_fixture():
    assert str(len(MIGRATIONS)) in [folder.name for folder in FORMATS]


@every_format
def test_a_workspace_opens_whole_and_resumes(folder, tmp_path):
    shutil.copy(folder / "headrace.db", tmp_path)
    workspace = Workspace(tmp_path)
    assert_whole(workspace.store, folder)
    assert "Synthetic plant" in workspace.plants.by_name()
    assert len(workspace.library.find("Demonstration reservoir (synthetic)")[1].frame) == 31
    entries = workspace.store.entries()
    own = next(entry for entry in entries if entry.kind == "optimize")
    assert len(workspace.store.journal(own.id, 0).evaluations()) == 12
    stopped = next(entry for entry in entries if entry.status == "stopped")
    workspace.runner.resume(stopped.id)
    assert workspace.runner.wait(stopped.id).status == "done"


@every_format
def test_a_zip_imports_whole(folder):
    store = Workspace().store
    for file in folder.glob("*.zip"):
        import_zip(store, file.read_bytes(), file.name)  # it draws each too
    assert_whole(store, folder)


@every_format
def test_a_workspace_that_cannot_be_written_opens_whole(folder, tmp_path, monkeypatch):
    shutil.copy(folder / "headrace.db", tmp_path)
    access = os.access  # permissions do not bind an administrator
    monkeypatch.setattr(os, "access", lambda p, *a, **k: p != tmp_path and access(p, *a, **k))
    store = Workspace(tmp_path).store
    assert_whole(store, folder)
    with pytest.raises(WorkspaceError, match="read-only"):
        store.rename(store.entries()[0].id, "Another name")
    assert (tmp_path / "headrace.db").read_bytes() == (folder / "headrace.db").read_bytes()


@pytest.mark.parametrize("folder", FORMATS[4:], ids=lambda folder: folder.name)
def test_an_uploaded_table_opens(folder, tmp_path):
    shutil.copy(folder / "headrace.db", tmp_path)
    table = Workspace(tmp_path).uploaded.get("table", "synthetic.csv")[1]
    assert table.daily_flow_cfs("canal_cfs").tolist() == [1, 2, 4]
