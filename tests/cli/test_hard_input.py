"""Odd names, outsize settings and damaged rows give a result or a clear refusal."""

import csv
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from reservoirs import read_record, run_study
from reservoirs.dashboard.history_lines import history_lines
from reservoirs.errors import InputError
from reservoirs.runs.workspace import Workspace
from tests.cli.calling import call, call_json, refusal

LONG, LATIN = "n" * 300, b"Caf\xe9".decode(errors="surrogateescape")
QUICK = ("testbed", "sphere", "--budget", 20, "--optimizer", "dds")


def change(statement, *values):
    with closing(sqlite3.connect(Workspace().store._database.path)) as connection, connection:
        connection.execute(statement, values)


@pytest.fixture
def rules(tmp_path):
    call_json("operate", "demo", "--rule", "standard", "--rules-out", tmp_path / "rules.json")
    return tmp_path / "rules.json"


@pytest.mark.parametrize("name", ["Mill\r=2+2", "Mill\r\n=2+2", "\n=2+2", "\t@SUM(1)"])
def test_a_line_break_in_a_name_starts_no_row_or_formula(tmp_path, name):
    study = call_json(*QUICK, "--set", f"name={name}", "--set", f"project={name}")
    call("export", study["id"], "--out", tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert len({len(row) for row in rows}) == 1
    cells = [cell for row in rows for cell in row if name[-4:] in cell]
    assert cells
    assert not any(cell.lstrip().startswith(("=", "@")) for cell in cells)


@pytest.mark.parametrize(
    "damage",
    [
        "studies SET created = 'x' WHERE id",
        "studies SET created = '0001-01-01T00:00+14:00' WHERE id",
        "studies SET created = CAST(x'ff' AS TEXT) WHERE id",
        "studies SET name = x'ff' WHERE id",
        "runs SET status = 'x' WHERE study_id",
    ],
)
def test_a_damaged_study_hides_no_other(damage):
    sound, damaged = (call_json(*QUICK)["id"] for _ in range(2))
    change(f"UPDATE {damage} = ?", damaged)
    listed = call_json("runs")["studies"]
    assert [(s["id"], "damaged" in s["name"]) for s in listed] == [(sound, False), (damaged, True)]
    assert sound in call("runs").stdout
    assert refusal("resume", damaged)


def test_history_finds_studies_beside_one_of_no_known_kind():
    sound, damaged = (call_json(*QUICK)["id"] for _ in range(2))
    change("UPDATE studies SET kind = 'x' WHERE id = ?", damaged)
    assert {line.entry.id for line in history_lines(Workspace(), "sphere")} == {sound, damaged}


def test_a_damaged_batch_hides_no_study():
    sound = call_json(*QUICK)["id"]
    call_json("batch", "testbed", "sphere", "--vary", "seed=1,2", "--set", "budget=20")
    change("UPDATE batches SET created = 'x'")
    listed = call("runs").stdout
    assert sound in listed
    assert "damaged" in listed


@pytest.mark.parametrize("odd", [LONG, LATIN], ids=["long", "latin"])
def test_an_odd_name_is_refused_wherever_it_is_given(tmp_path, odd):
    export = ("export", call_json(*QUICK)["id"], "--out", tmp_path / "a.html")
    commands = [
        (*export, "--project", odd),
        (*export, "--author", odd),
        (*QUICK, "--set", f"name={odd}"),
        (*QUICK, "--set", f"project={odd}"),
        ("batch", "testbed", "sphere", "--vary", "seed=1,2", "--set", f"name={odd}"),
        ("batch", "yield", odd),
        ("operate", "demo", "--plant", odd),
        ("simulate", odd, "demo"),
        ("stress", odd, "demo"),
        *((command, odd) for command in ("inspect", "yield", "resume", "import", "optimize")),
    ]
    if odd == LONG:
        commands += [
            (*export[:3], tmp_path / f"{odd}.csv"),
            ("operate", "demo", "--rules-out", tmp_path / f"{odd}.json"),
            ("runs", "--workspace", tmp_path / odd),
        ]
    for command in commands:
        assert "Usage:" not in refusal(*command), command
    with pytest.raises(InputError):
        run_study("yield", odd)
    with pytest.raises(InputError, match="The name"):
        read_record(pd.Series(1.0, pd.date_range("2001", periods=9), name="inflow_cfs"), name=odd)


@pytest.mark.parametrize("optimizer", ["sc-sahel", "sce-ua", "sc-sahel-plus"])
def test_a_population_too_large_for_memory_is_refused_before_it_is_saved(optimizer):
    sizes = {"complexes": 1000, "points": 100_000}
    with pytest.raises(InputError, match="too much memory"):
        run_study("testbed", optimizers=[optimizer], options={optimizer: sizes})
    assert call_json("runs")["studies"] == []


def test_a_stress_test_past_its_limit_is_refused(rules):
    assert "up to 50,000 records" in refusal("stress", rules, "demo", "--set", "records=1000000")


def test_an_outlook_runs_on_years_before_1677(rules, tmp_path):
    """Long synthetic records reach back past the range of pandas's nanoseconds."""
    days = np.arange("1500-01-01", "1504-01-01", dtype="datetime64[D]").astype(str)
    pd.DataFrame({"date": days, "inflow_cfs": 900 + np.arange(len(days)) % 97}).to_csv(
        tmp_path / "old.csv", index=False
    )
    start = ("--from", "2020-01-01", "--start-storage", 400_000)
    study = call_json("outlook", rules, tmp_path / "old.csv", *start)
    assert study["summary"]["years"] == [1500, 1501, 1502, 1503]
