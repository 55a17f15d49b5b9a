"""A real scheduler and two workers on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from reservoirs import run_study
from reservoirs.cli import headrace
from reservoirs.errors import InputError
from reservoirs.runs import cluster_tasks
from reservoirs.runs.api import start_study
from reservoirs.runs.batches.api import run_batch
from reservoirs.runs.cluster import Cluster
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.saving.saved import Status
from tests.studies.blend import SHARE, register_blend
from tests.studies.blend import blend as blend

distributed = pytest.importorskip("distributed")

ROOT = Path(__file__).parents[2]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
LONG = {"optimizers": ["sce-ua"], "budget": 200_000, "repeats": 2}
MODEL = """
import glob, os, time
BOUNDS = {{"a": (-1, 1), "fixed": (2, 2), "b": (-1, 1)}}
PARALLEL = {parallel}

def evaluate(a, fixed, b):
    started = time.time()
    open(f"{{os.getpid()}}.began", "w").close()
    while len(glob.glob("*.began")) < {company} and time.time() < started + 60:
        time.sleep(0.01)
    time.sleep({seconds})
    with open("calls", "a") as calls:
        print(os.getppid(), started, time.time(), file=calls)
    if a > 0.6:
        raise ValueError("too high")
    return a * a + b * b + fixed
"""


def until(condition):
    deadline = time.monotonic() + 300  # workers may first have to compile
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder, processes = tmp_path_factory.mktemp("cluster"), []
    file = folder / "scheduler.json"

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", file]
        paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        environment = os.environ | {"PYTHONPATH": paths, "TMPDIR": str(folder)}
        processes.append(subprocess.Popen(command, cwd=folder, env=environment))
        return processes[-1]

    try:
        dask("scheduler", "--port", "0")
        address = json.loads(until(lambda: file.exists() and file.read_text()))["address"]
        with pytest.raises(InputError) as without_workers:
            Workspace(folder / "workspace", scheduler=address)
        new_worker = partial(dask, "worker", "--no-nanny", "--nthreads", "1")
        workers = [new_worker() for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield SimpleNamespace(
                address=address,
                client=client,
                workers=workers,
                new_worker=new_worker,
                refusal=without_workers.value,
            )
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture
def workspace(cluster):
    opened = Workspace(scheduler=cluster.address)
    with closing(opened.runner):
        yield opened


def outcomes(study):
    assert study["status"] == "done", study["runs"][0]["error"]
    return [{k: v for k, v in run.items() if k != "seconds"} for run in study["runs"]]


def write_model(folder, parallel=True, seconds=0.05, company=1):
    """Its evaluations wait until `company` processes have begun one: a worker can start slowly."""
    text = MODEL.format(parallel=parallel, seconds=seconds, company=company)
    (folder / "model.py").write_text(text)
    return folder / "model.py"


@pytest.mark.parametrize(
    ("kind", "record", "settings"),
    [
        ("hydropower", "demo", {"optimizers": ["sc-sahel-plus"], "budget": 5000, "repeats": 2}),
        ("operate", "demo", {"rules": ["standard", "hedging", "tree"], "budget": 300}),
        ("testbed", None, {"function": "zdt1", "optimizers": ["mo-sahel"], "budget": 500}),
    ],
)
def test_results_equal_those_of_threads(cluster, kind, record, settings):
    there = run_study(kind, record, scheduler=cluster.address, **settings)
    assert outcomes(there) == outcomes(run_study(kind, record, **settings))


def test_named_inputs_reach_workers_that_cannot_see_their_files(cluster, blend):
    cluster.client.run(register_blend)
    there = run_study("blend", scheduler=cluster.address, **blend)
    assert there["runs"][0]["x"] == pytest.approx([SHARE], abs=1e-3)
    assert outcomes(there) == outcomes(run_study("blend", **blend))


def test_a_batch_s_members_equal_those_run_singly(cluster):
    settings = {"optimizers": ["sc-sahel-plus"], "budget": 2000}
    vary = {"efficiency": [0.8, 0.9], "seed": [3, 4]}
    batch = run_batch("hydropower", "demo", vary=vary, scheduler=cluster.address, **settings)
    assert len(batch["studies"]) == 4
    for member in batch["studies"]:
        alone = run_study("hydropower", "demo", **settings, **member["varied"])
        assert outcomes(member) == outcomes(alone)


@pytest.mark.parametrize("parallel", [True, False])
def test_workers_evaluate_a_model_side_by_side_only_if_it_allows(cluster, tmp_path, parallel):
    model = write_model(tmp_path, parallel, company=2 if parallel else 1)
    settings = {"model": model, "optimizers": ["dycors"], "budget": 9}
    settings["repeats"] = 1 if parallel else 2
    there = run_study("optimize", scheduler=cluster.address, **settings)
    calls = [line.split() for line in (tmp_path / "calls").read_text().splitlines()]
    assert len(calls) == 9 * settings["repeats"]
    assert {int(call[0]) for call in calls} <= {worker.pid for worker in cluster.workers}
    spans = sorted((float(call[1]), float(call[2])) for call in calls)
    assert any(spans[n + 1][0] < spans[n][1] for n in range(len(spans) - 1)) == parallel
    assert len(Workspace().store.journal(there["id"], 0).evaluations()) == 9
    assert outcomes(there) == outcomes(run_study("optimize", **settings))


def test_workers_get_each_whole_number_and_category_once(cluster, tmp_path):
    (tmp_path / "gates.py").write_text(
        'BOUNDS = {"n": {"integer": (1, 2)}, "kind": {"choices": ["a", "b"]}}\nPARALLEL = True\n'
        'def evaluate(n, kind): open("calls", "a").write(f"{n}{kind} "); return n'
    )
    settings = {"model": tmp_path / "gates.py", "optimizers": ["ga"]}
    run_study("optimize", scheduler=cluster.address, **settings)
    assert sorted((tmp_path / "calls").read_text().split()) == ["1a", "1b", "2a", "2b"]


def test_a_batch_ends_at_the_budget(cluster, tmp_path):
    settings = {"model": write_model(tmp_path), "optimizers": ["dycors"], "budget": 3}
    run_study("optimize", scheduler=cluster.address, **settings)
    assert len((tmp_path / "calls").read_text().splitlines()) == 3


def test_stop_ends_an_evaluation_on_a_worker(cluster, workspace, tmp_path):
    given = {"model": write_model(tmp_path, seconds=600)}
    study_id = start_study(workspace, "optimize", None, given)
    until(lambda: all(cluster.client.processing().values()))
    workspace.runner.stop(study_id)
    assert workspace.runner.wait(study_id).status is Status.STOPPED
    assert workspace.store.journal(study_id, 0).evaluations() == []
    until(lambda: not cluster.client.call_stack())
    assert cluster.client.gather(cluster.client.map(abs, [-1, -2])) == [1, 2]


def test_a_worker_refuses_another_version_of_the_model(workspace, tmp_path):
    study_id = start_study(
        workspace, "optimize", None, {"model": write_model(tmp_path), "budget": 1}
    )
    model = workspace.runner.wait(study_id).study.model.model_dump_json()
    changed = str(write_model(tmp_path, seconds=0))
    ending = cluster_tasks.run_task("k", cluster_tasks.evaluate, "r", changed, model, None, [0] * 3)
    assert "another version" in ending["error"]
    assert not ending["updates"]


def test_a_task_that_nobody_polls_stops():
    task = cluster_tasks.ClusterTask()
    assert not task.is_set()
    task.polled_s -= cluster_tasks.ABANDONED_AFTER_S + 1
    assert task.is_set()


@pytest.mark.parametrize("pauses_once_chosen", [False, True])
def test_a_paused_worker_leaves_its_runs_to_another(cluster, monkeypatch, pauses_once_chosen):
    def set_status(name, dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = False  # or it would resume itself
        dask_worker.status = type(dask_worker.status)[name]

    def pause_the_first(self, worker, *rest):
        if not paused:
            pause(worker)
        return attempt(self, worker, *rest)

    def pause(worker):
        paused.append(worker)
        client.run(set_status, "paused", workers=[worker])
        until(lambda: worker not in client.sync(client.scheduler.ncores_running))

    client, attempt, paused, sent = cluster.client, Cluster._attempt, [], {}
    with closing(Cluster(cluster.address)) as ours:
        try:
            if pauses_once_chosen:
                monkeypatch.setattr(Cluster, "_attempt", pause_the_first)
            else:
                pause(min(client.nthreads()))
            give_up = threading.Event()
            (timer := threading.Timer(60, give_up.set)).start()
            for name in "abc":
                ours.send(lambda task, n=name: task.post(n, 1), tuple, sent.__setitem__, give_up)
            timer.cancel()
        finally:
            client.run(set_status, "running", workers=paused)
    assert set(sent) == {"a", "b", "c"}


def test_a_cluster_without_workers_is_refused(cluster):
    assert f"no workers. Start one with `dask worker {cluster.address}`" in str(cluster.refusal)


def test_a_worker_of_another_version_is_refused(cluster):
    def claim(version):
        import reservoirs

        before, reservoirs.version.__version__ = reservoirs.version.__version__, version
        return before

    worker = min(cluster.client.nthreads())
    before = cluster.client.run(claim, "0.1.0", workers=[worker])[worker]
    try:
        with pytest.raises(InputError, match=f"{worker} has Headrace 0.1.0"):
            Workspace(scheduler=cluster.address)
    finally:
        cluster.client.run(claim, before, workers=[worker])


def test_a_worker_without_headrace_is_refused(cluster):
    def hide_or_show():
        name = "reservoirs.runs.cluster_tasks"
        sys.modules[name], sys.modules["hidden"] = sys.modules.get("hidden"), sys.modules[name]

    Workspace(scheduler=cluster.address).runner.close()
    cluster.client.run(hide_or_show)
    try:
        with pytest.raises(InputError, match="has no Headrace"):
            Workspace(scheduler=cluster.address)
    finally:
        cluster.client.run(hide_or_show)


def test_an_unreachable_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr("reservoirs.runs.cluster._CONNECT_S", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{ours.getsockname()[1]}", "", "no://such"):
            with pytest.raises(InputError, match="No Dask scheduler answers"):
                Workspace(scheduler=address)


@pytest.mark.parametrize(
    "command", ["serve", "resume id", "hydropower demo", "releases demo", "cascade"]
)
def test_commands_say_when_dask_is_missing(monkeypatch, command):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = CliRunner().invoke(headrace, [*command.split(), "--scheduler", "anywhere"])
    assert result.exit_code == 2
    assert "pip install distributed" in result.output


@pytest.fixture
def release_runs(cluster):
    """Until this is called, a worker pauses at each report, so no run can outpace the test."""

    def hold():
        task, post = cluster_tasks.ClusterTask, cluster_tasks.ClusterTask.post

        def post_and_pause(self, subject, value):
            post(self, subject, value)
            while task.post is post_and_pause and not self.is_set():
                time.sleep(0.01)

        task.post, task.usual_post = post_and_pause, post

    def release():
        task = cluster_tasks.ClusterTask
        task.post = getattr(task, "usual_post", task.post)

    cluster.client.run(hold)
    yield partial(cluster.client.run, release)
    cluster.client.run(release)


def test_neither_a_stop_nor_the_end_of_a_worker_loses_a_run(cluster, workspace, release_runs):
    runner, study_id = workspace.runner, start_study(workspace, "hydropower", "demo", LONG)

    def fractions():
        return [run.result.fraction_done for run in runner.snapshot(study_id).runs]

    until(lambda: all(fractions()))
    runner.stop(study_id)
    assert [run.status for run in runner.wait(study_id).runs] == [Status.STOPPED] * 2
    assert all(workspace.store.journal(study_id, n).checkpoint() for n in range(2))
    stopped_at = fractions()
    runner.resume(study_id)
    until(lambda: all(now > then for now, then in zip(fractions(), stopped_at, strict=True)))
    cluster.workers[0].kill()
    until(lambda: len(cluster.client.nthreads()) == 1)
    assert max(fractions()) < 1
    release_runs()
    there = runner.wait(study_id).describe()
    cluster.workers[0] = cluster.new_worker()  # other tests may follow, in any order
    assert outcomes(there) == outcomes(run_study("hydropower", "demo", **LONG))
    cluster.client.wait_for_workers(2, timeout=60)
