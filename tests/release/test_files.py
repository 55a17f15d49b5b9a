"""The rules, plants, workspaces and zips that each release saved."""

import io
import json
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from tests.release.released import (
    FIRST,
    RELEASES,
    call,
    call_json,
    each_frozen,
    of_releases,
    released_part,
)

STUDIES = FIRST.frozen("workspace")
FILES = FIRST.frozen("files")


def with_approximate_kge(then):
    """The first release saved no KGE, and its last bits depend on the processor's BLAS kernel."""
    if isinstance(then, dict):
        return {
            key: pytest.approx(item, rel=1e-12) if key == "kge" else with_approximate_kge(item)
            for key, item in then.items()
        }
    return list(map(with_approximate_kge, then)) if isinstance(then, list) else then


def assert_described_as_before(now, study_id):
    assert released_part(now, STUDIES[study_id]) == with_approximate_kge(STUDIES[study_id])


def exported(name, *study_ids):
    call("export", *study_ids, "--out", name)
    return Path(name).read_bytes()


def assert_holds_every_study():
    listed = call_json("runs")["studies"]
    assert [entry["id"] for entry in listed] == list(STUDIES)
    for study_id in STUDIES:
        assert_described_as_before(json.loads(exported("study.json", study_id)), study_id)


@each_frozen("files", "simulations")
def test_saved_rules_simulate_to_the_same_numbers(key, then):
    rules, *options = key.split()
    printed = call("simulate", f"rules/{rules}", "lake.csv", *options).stdout
    table = pd.read_csv(io.StringIO(printed), comment="#", index_col="date")
    for column, days in then.items():
        assert table.loc[list(days), column].to_dict() == pytest.approx(days, rel=1e-8)


@of_releases(*RELEASES)
def test_a_plant_file_gives_the_same_plant_and_energy(release):
    then = release.frozen("files")["plant"]
    study = call_json(*then["command"].split())
    plant = then["plant"]
    assert released_part(study["settings"]["plant"], plant) == plant
    assert study["summary"]["observed_gwh"] == pytest.approx(then["observed_gwh"])


@of_releases(*RELEASES)
def test_a_record_prints_the_same_columns(release):
    header = next(
        line for line in call("inspect", "demo", "--csv").stdout.splitlines() if line[0] != "#"
    )
    assert set(release.frozen("files")["record_columns"]) <= set(header.split(","))


@of_releases(FIRST)
def test_a_workspace_describes_the_same_studies(old_workspace):
    assert_holds_every_study()


@of_releases(FIRST)
def test_a_zip_imports_the_same_studies():
    assert all(each["added"] for each in call_json("import", FIRST.zip)["studies"])
    assert_holds_every_study()


@of_releases(FIRST)
def test_a_saved_plant_runs_on_a_saved_record(old_workspace):
    record = "Demonstration reservoir (synthetic)"
    days = ("--from", "2001-01-10", "--to", "2001-01-14")
    study = call_json("hydropower", record, *days, "--plant", "Synthetic plant", "--budget", 50)
    assert (study["status"], study["settings"]["plant"]["name"]) == ("done", "Synthetic plant")


@of_releases(FIRST)
def test_saved_evaluations_print_as_before(old_workspace):
    own = next(key for key, study in STUDIES.items() if study["study"] == "optimize")
    assert call("evaluations", own).stdout.splitlines() == FILES["evaluations"]


@of_releases(FIRST)
def test_a_workspace_exports_whole(old_workspace):
    archive = zipfile.ZipFile(io.BytesIO(exported("all.zip", *STUDIES)))
    assert set(FILES["zip"]) <= set(archive.namelist())
    report, table = (archive.read(name).decode() for name in ("report.html", "results.csv"))
    assert openpyxl.load_workbook(io.BytesIO(archive.read("results.xlsx"))).sheetnames
    for now in json.loads(archive.read("results.json"))["studies"]:
        assert_described_as_before(now, now["id"])
        assert now["name"] in report
        assert now["id"] in table


@pytest.mark.parametrize("extension", ["html", "xlsx", "csv"])
@of_releases(FIRST)
def test_a_study_exports_to_each_format(extension, old_workspace):
    content = exported(f"study.{extension}", list(STUDIES)[-1], "--units", "si")
    assert content.startswith(FILES["beginnings"][extension].encode())


@of_releases(FIRST)
def test_a_stopped_study_resumes(old_workspace):
    then = next(study for study in STUDIES.values() if study["status"] == "stopped")
    now = call_json("resume", then["id"])
    assert (now["id"], now["status"]) == (then["id"], "done")
    assert now["runs"][0]["evaluations"] > then["runs"][0]["evaluations"]
    assert now["runs"][0]["best"] <= then["runs"][0]["best"]
