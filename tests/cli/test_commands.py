import json
import signal
import socket
import subprocess
import sys
import time

import numpy as np
import pytest

from reservoirs.records import demo_record
from reservoirs.runs.workspace import Workspace
from tests.cli.calling import call, call_json, refusal


def test_hydropower_prints_the_study_and_runs_lists_it(shared):
    path = shared / "data/cdec/FOL.csv"
    study = call_json("hydropower", path, "--year", 2010, "--optimizer", "sc-sahel-plus")
    (run,) = study["runs"]
    assert study["summary"].pop("periods") == {"2010-04-01/2010-06-30": study["summary"]}
    assert len(study["summary"].pop("equal_end_release_cfs")) == 91
    assert study["summary"] == pytest.approx(
        {"observed_gwh": 222.077, "reference_gwh": 248.932, "reference_equal_end_gwh": 224.638},
        2e-4,
    )
    assert (run["status"], run["feasible"], run["evaluations"]) == ("done", True, 300_000)
    assert len(run["x"]) == 91
    assert run["energy_gwh"] == pytest.approx(248.932, 5e-4)
    assert run["best"] == pytest.approx(91 - run["energy_gwh"] * 1000 / 24 / 198.7)

    newer = call_json("hydropower", "demo", "--budget", "1e2", "--set", "name=[red]x")
    listed = call_json("runs")["studies"]
    assert [each["id"] for each in listed] == [newer["id"], study["id"]]
    assert "[red]x" in call("runs").stdout


def test_inspect(shared):
    path = shared / "data/cdec/FOL.csv"
    facts = call_json("inspect", path)
    assert (facts["name"], facts["first"], facts["last"]) == ("FOL", "2000-10-01", "2020-09-30")
    assert facts["series"]["top_of_conservation"] == {"unit": "af", "valid": 7288, "missing": 17}
    assert call("inspect", path, "--csv").stdout.startswith(
        "date,inflow_cfs,outflow_cfs,storage_af"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("demo --budget 0", "budget: Enter at least 1"),
        ("demo --year 1990", "The record runs from 2000-10-01 to 2020-09-30"),
        ("demo --year 0", "not a year"),
        ("demo --from 2015-05-01 --to 2015-04-01", "the earlier first"),
        ("demo --from 2015-05-01", "both --from and --to"),
        ("demo --optimizer best", "sc-sahel-plus"),
        ("demo --set efficiency", "KEY=VALUE"),
        ("demo --set least_release_cfs=8000", "2015"),
        ("demo --threads 0", "from 1 to"),
        ("nowhere.csv", "neither a file nor a record"),
    ],
)
def test_bad_input_exits_2_and_saves_nothing(arguments, message):
    assert message in refusal("hydropower", *arguments.split())
    assert call_json("runs") == {"studies": [], "batches": []}


def test_a_missing_column_and_a_long_gap_are_named(tmp_path):
    frame = demo_record().frame.copy()
    frame.drop(columns="storage_af").to_csv(tmp_path / "a.csv")
    assert "storage" in refusal("hydropower", tmp_path / "a.csv").lower()
    frame.loc["2015-05-03":"2015-05-30", "outflow_cfs"] = np.nan
    frame.to_csv(tmp_path / "b.csv")
    assert "3 May 2015" in refusal("hydropower", tmp_path / "b.csv", "--year", 2015)


def test_a_port_in_use():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in refusal("--port", port, "--no-browser")


@pytest.mark.parametrize(
    ("ending", "status"), [(signal.SIGINT, "stopped"), (signal.SIGKILL, "interrupted")]
)
def test_an_ended_command_keeps_what_was_found(ending, status):
    store = Workspace().store
    command = "-m reservoirs.cli hydropower demo --optimizer sc-sahel-plus --budget 1e9 --json"

    def heed_ctrl_c():  # a test run in the background inherits it ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    arguments = [sys.executable, *command.split()]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, preexec_fn=heed_ctrl_c) as process:
        try:
            while not any(store.load(entry.id).fraction_done for entry in store.entries()):
                assert process.poll() is None
                time.sleep(0.1)
            assert store.entries()[0].status == "running"
            process.send_signal(ending)
            printed = process.communicate(timeout=120)[0]
        finally:
            process.kill()
    saved = store.load(store.entries()[0].id).describe()
    assert saved["status"] == status
    assert len(saved["runs"][0]["x"]) == 91
    if ending == signal.SIGINT:
        assert json.loads(printed) == saved
