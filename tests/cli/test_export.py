import errno
import json

import pytest

from tests.cli.calling import call, call_json, refusal


@pytest.fixture
def study():
    return call_json("hydropower", "demo", "--budget", 500)


def test_export_by_extension_and_import_elsewhere(study, tmp_path):
    for name in ("a.JSON", "a.csv", "a.zip"):
        assert call("export", study["id"], "--out", tmp_path / name, "--units", "SI").exit_code == 0
    assert json.loads((tmp_path / "a.JSON").read_text()) == study
    assert "Storage (hm³)" in (tmp_path / "a.csv").read_text("utf-8")
    elsewhere = ("--workspace", tmp_path / "other")
    assert "Imported" in call("import", tmp_path / "a.zip", *elsewhere).stdout
    again = call_json("import", tmp_path / "a.zip", *elsewhere)
    assert again == {"studies": [{"id": study["id"], "name": study["name"], "added": False}]}
    call("export", study["id"], "--out", tmp_path / "b.json", *elsewhere)
    assert json.loads((tmp_path / "b.json").read_text()) == study


def test_project_and_author_go_on_the_report(study, tmp_path):
    command = ("export", study["id"], "--out", out := tmp_path / "a.html")
    call(*command, "--project", "Dam <2>", "--author", "A. Rivera")
    cover = out.read_text("utf-8").partition("</header>")[0]
    assert "<dt>Project</dt><dd>Dam &lt;2&gt;<" in cover
    assert "<dt>Author</dt><dd>A. Rivera<" in cover
    assert "200 characters" in refusal(*command, "--author", "a" * 201)


def test_bad_input_is_explained(study, tmp_path):
    assert ".html, .xlsx" in refusal("export", study["id"], "--out", tmp_path / "a.pdf")
    assert "no study 'nope'" in refusal("export", "nope", "--out", tmp_path / "a.csv")
    assert "Cannot write" in refusal("export", study["id"], "--out", tmp_path / "no/a.csv")
    assert "Cannot read" in refusal("import", tmp_path / "none.zip")
    assert [path.name for path in tmp_path.iterdir()] == ["workspace"]


def test_a_full_disk_leaves_the_old_file_whole(study, tmp_path, monkeypatch):
    def fill_up(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    (out := tmp_path / "a.csv").write_text("old")
    monkeypatch.setattr("os.fsync", fill_up)
    assert "No space" in refusal("export", study["id"], "--out", out)
    assert out.read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "workspace"]
