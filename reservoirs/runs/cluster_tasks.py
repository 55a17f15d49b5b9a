"""What a Dask worker does for us. The scheduler imports this too, so the heavy imports come late.

We fetch a task's updates from its worker. Sent as Dask events, every checkpoint would stay in the
scheduler's memory.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

import reservoirs.version as installed

if TYPE_CHECKING:
    from reservoirs.models.own.process import ModelProcess
    from reservoirs.studies.common.running.journal import Checkpoint

ABANDONED_AFTER_S = 60.0
_MODEL_IDLE_S = 60.0

Updates = dict[str, tuple[int, bytes]]  # subject -> (stamp, its latest value, packed)


class TaskEnding(TypedDict):
    updates: Updates
    error: str | None
    stopped: bool


class ClusterTask(threading.Event):
    """A task's updates and its stop signal, set on request or when nobody polls for a while."""

    def __init__(self) -> None:
        super().__init__()
        self.updates: Updates = {}
        self.started = False
        self.polled_s = time.monotonic()

    @property
    def abandoned(self) -> bool:
        return time.monotonic() - self.polled_s > ABANDONED_AFTER_S

    def is_set(self) -> bool:
        if self.abandoned:
            self.set()
        return super().is_set()

    def post(self, subject: str, value: Any) -> None:
        from reservoirs.runs.packing import pack

        self.updates[subject] = (time.monotonic_ns(), pack(value))

    def updates_since(self, seen: dict[str, int]) -> Updates:
        latest = self.updates.copy()
        return {
            subject: updates
            for subject, updates in latest.items()
            if seen.get(subject) != updates[0]
        }


_tasks: dict[str, ClusterTask] = {}
_idle_models: dict["ModelProcess", tuple[str, threading.Timer]] = {}


def version() -> str:
    return installed.__version__


def poll_task(key: str, seen: dict[str, int], stop: bool) -> Updates:
    for other, task in _tasks.copy().items():
        if task.abandoned:
            _tasks.pop(other, None)
    task = _tasks.setdefault(key, ClusterTask())  # so that a stop can come before the start
    task.polled_s = time.monotonic()
    if stop:
        task.set()
    return task.updates_since(seen)


def withdraw_task(key: str) -> bool:
    """Stop a task that is still waiting to start, and say whether it was."""
    task = _tasks.get(key)
    if task is None or task.started:
        return False
    task.set()
    return True


def run_task(key: str, work: Callable[..., None], *arguments: Any) -> TaskEnding:
    """The last updates, and how the work ended. An error comes back as text."""
    task, error = _tasks.setdefault(key, ClusterTask()), None
    task.started = True
    try:
        work(task, *arguments)
    except Exception as fault:
        error = str(fault) or type(fault).__name__
    finally:
        _tasks.pop(key, None)
    return {"updates": task.updates, "error": error, "stopped": task.is_set()}


def make_run(
    task: ClusterTask,
    kind: str,
    settings_json: str,
    record: bytes | None,
    inputs: bytes | None,
    spec: tuple[str, int, str],
    checkpoint: bytes,
) -> None:
    from algorithms.blas import limit_blas_threads
    from reservoirs.records import Record
    from reservoirs.runs.packing import unpack
    from reservoirs.runs.reopening import decompressed, reopen_study
    from reservoirs.studies.common.running.journal import Journal
    from reservoirs.studies.common.running.study import RunSpec

    class PostedJournal(Journal):
        def checkpoint(self) -> "Checkpoint | None":
            return unpack(checkpoint)

        def save_checkpoint(self, checkpoint: "Checkpoint") -> None:
            task.post("checkpoint", checkpoint)

    limit_blas_threads()
    series = None if record is None else Record.from_bytes(record)
    study = reopen_study(kind, settings_json, series, decompressed(inputs))
    result = study.execute(RunSpec(*spec), lambda r: task.post("result", r), task, PostedJournal())
    task.post("result", result)


def evaluate(
    task: ClusterTask,
    run_key: str,
    path: str,
    model_json: str,
    timeout_s: float | None,
    x: list[float],
) -> None:
    from reservoirs.errors import InputError
    from reservoirs.models.own.declaration import OwnModel, file_sha256
    from reservoirs.models.own.process import EvaluationAborted, ModelProcess
    from reservoirs.studies.common.running.external_model import evaluate_point

    model, file = OwnModel.model_validate_json(model_json), Path(path)
    process = _take_model(run_key)
    if process is None:
        if not file.is_file() or file_sha256(file) != model.digest:
            raise InputError(
                f"A worker lacks {file.name}, or has another version of it. "
                "Put the same file at the same path on every worker, then resume."
            )
        process = ModelProcess(file)
    process.stop = task
    try:
        task.post("evaluation", asdict(evaluate_point(model, timeout_s, process, x)))
    except EvaluationAborted:
        process.close()
    finally:
        _keep_model_idle(run_key, process)


def _take_model(run_key: str) -> "ModelProcess | None":
    for process, (key, timer) in _idle_models.copy().items():
        if key == run_key and _idle_models.pop(process, None) is not None:
            timer.cancel()
            return process
    return None


def _keep_model_idle(run_key: str, process: "ModelProcess") -> None:
    """Keep it for the run's next point, since a model can be slow to load."""

    def retire() -> None:
        if _idle_models.pop(process, None) is not None:
            process.close()

    timer = threading.Timer(_MODEL_IDLE_S, retire)
    timer.daemon = True
    _idle_models[process] = (run_key, timer)
    timer.start()
