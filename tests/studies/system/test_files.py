"""A system's files as people type and save them, and a study without them."""

import shutil

import pandas as pd
import pytest

from reservoirs.models.system.file import (
    read_system,
    system_from_bytes,
    system_from_fields,
    system_toml,
)
from reservoirs.models.system.simulation import simulate
from reservoirs.models.system.starting import demo_system
from reservoirs.reports.export import import_zip
from reservoirs.runs.workspace import Workspace
from tests.cli.calling import call, call_json
from tests.models.system.making import random_system
from tests.studies.system.system_files import SYSTEM, write_system

M3S, MCM = 0.3048**3, 43_560 * 0.3048**3 / 1e6
TYPED = {
    "si": [
        ("full_pool_af = 12000", f"full_pool_mcm = {12000 * MCM}"),
        ("top_af = 3000", f"top_mcm = {3000 * MCM}"),
        ("capacity_cfs = 100", f"capacity_m3s = {100 * M3S}"),
        (
            'cfs = [["01-01", 30], ["02-01", 45]]',
            f"m3s = {[['01-01', 30 * M3S], ['02-01', 45 * M3S]]}",
        ),
        ("below_af = 5000", f"below_mcm = {5000 * MCM}"),
    ],
    "quoted": [
        ("full_pool_af = 12000", 'full_pool_af = "12,000"'),
        ("start_storage_af = 6000", 'start_storage_af = " 6000 "'),
        ("priority = 1", 'priority = "1"'),
        ("flow_cfs = 150", 'flow_cfs = "150.0"'),
        ("City = 0.8", 'City = "0.8"'),
    ],
    "quoted si": [
        ("full_pool_af = 12000", f'full_pool_mcm = "{12000 * MCM}"'),
        ("flow_cfs = 150", f'flow_m3s = "{150 * M3S}"'),
        (
            'af = [["01-01", 2000], ["07-01", 2500]]',
            f"mcm = {[['1-1', str(2000 * MCM)], ['7-1', 2500 * MCM]]}",
        ),
    ],
    "spelling": [
        ("[[demand]]", "[Demands]"),
        ("[[minimum_flow]]", "[[minimum-flows]]"),
        ("start_storage_af", "Start-Storage-AF"),
        ('{ at = "Upper" }', '" Upper"'),
        ('"upper_cfs"', '"Upper_CFS "'),
        ('[["01-01", 30], ["02-01", 45]]', '[["2/1", 45], ["1/1", 30]]'),
        ('"flows.csv"', "'.\\flows.csv'"),
    ],
}


def days_of(path):
    call_json("system", path, "--series-out", out := path.with_name("days.csv"))
    days = pd.read_csv(out)
    out.unlink()
    return days


@pytest.mark.parametrize("changes", TYPED.values(), ids=TYPED)
def test_a_typed_file_reads_as_the_clean_one(tmp_path, changes):
    clean = days_of(write_system(tmp_path))
    assert set(clean["stage"].dropna()) == {"Watch", "Emergency"}
    pd.testing.assert_frame_equal(days_of(write_system(tmp_path, *changes)), clean, atol=1e-3)


def test_a_table_in_si_from_a_european_spreadsheet(tmp_path):
    clean = days_of(path := write_system(tmp_path))
    table = pd.read_csv(tmp_path / "flows.csv", index_col=0, parse_dates=True) * M3S
    write_system(tmp_path, ('"upper_cfs"', '"Upper (m3/s)"'), ('"town_cfs"', '"Town (m3/s)"'))
    table.columns = ["Upper (m3/s)", "Town (m3/s)"]
    table.to_csv(tmp_path / "flows.csv", sep=";", decimal=",", date_format="%d.%m.%Y")
    pd.testing.assert_frame_equal(days_of(path), clean, atol=1e-3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(encoding):
    content = SYSTEM.replace("\n", "\r\n").encode(encoding)
    assert system_from_bytes(content, "a.toml") == system_from_bytes(SYSTEM.encode(), "a.toml")


def test_a_written_system_reads_back_the_same():
    odd = SYSTEM.replace('"Town"', "'St. Mary \"Río\" \\ #1'").replace("{ City = 0.8 }", "{}")
    systems = [demo_system(), system_from_bytes(odd.encode(), "odd.toml")]
    systems += [system_from_fields(random_system(seed, 3, floods=True)) for seed in range(10)]
    for system in systems:
        assert system_from_bytes(system_toml(system).encode(), "again.toml") == system


def test_a_system_written_elsewhere_still_finds_its_table(tmp_path):
    (out := tmp_path / "other/copy.toml").parent.mkdir()
    call_json("system", path := write_system(tmp_path), "--system-out", out)
    assert read_system(out).stage == read_system(path).stage
    pd.testing.assert_frame_equal(days_of(out), days_of(path))


def test_a_study_reopens_and_zips_without_its_files(tmp_path):
    (folder := tmp_path / "files").mkdir()
    study = call_json("system", write_system(folder))
    systems = Workspace().store.load(study["id"]).study.inputs.systems
    shutil.rmtree(folder)
    assert call("export", study["id"], "--out", tmp_path / "study.zip").exit_code == 0
    store = Workspace(tmp_path / "elsewhere").store
    [imported] = import_zip(store, (tmp_path / "study.zip").read_bytes(), "study.zip")
    saved = store.load(imported.id)
    assert saved.describe()["runs"][0]["claims"] == study["runs"][0]["claims"]
    assert str(folder) not in saved.study.settings.model_dump_json()
    assert list(saved.study.inputs.systems) == ["Base", "Growth"]
    for name, system in saved.study.inputs.systems.items():
        assert simulate(system).to_frame().equals(simulate(systems[name]).to_frame())
