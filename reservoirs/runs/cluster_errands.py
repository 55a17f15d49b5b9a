"""What a Dask worker does for us. The scheduler imports this too, so the heavy imports come late.

We fetch an errand's news from its worker. Sent as Dask events, every checkpoint would stay in the
scheduler's memory.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import reservoirs

if TYPE_CHECKING:
    from reservoirs.models.own.process import ModelProcess

FORSAKEN_AFTER_S = 60.0
_MODEL_IDLE_S = 60.0

News = dict[str, tuple[int, bytes]]  # subject -> (stamp, its latest value, packed)


class Errand(threading.Event):
    """Set when it should stop: on request, or when nobody has asked after it for a while."""

    def __init__(self) -> None:
        super().__init__()
        self.news: News = {}
        self.asked_s = time.monotonic()

    @property
    def forsaken(self) -> bool:
        return time.monotonic() - self.asked_s > FORSAKEN_AFTER_S

    def is_set(self) -> bool:
        if self.forsaken:
            self.set()
        return super().is_set()

    def post(self, subject: str, value: Any) -> None:
        from reservoirs.runs.packing import pack

        self.news[subject] = (time.monotonic_ns(), pack(value))

    def news_since(self, seen: dict[str, int]) -> News:
        latest = self.news.copy()
        return {subject: news for subject, news in latest.items() if seen.get(subject) != news[0]}


_errands: dict[str, Errand] = {}
_idle_models: dict["ModelProcess", tuple[str, threading.Timer]] = {}


def version() -> str:
    return reservoirs.__version__


def ask_after(key: str, seen: dict[str, int], stop: bool) -> News:
    for other, errand in _errands.copy().items():
        if errand.forsaken:
            _errands.pop(other, None)
    errand = _errands.setdefault(key, Errand())  # so that a stop can come before the start
    errand.asked_s = time.monotonic()
    if stop:
        errand.set()
    return errand.news_since(seen)


def perform(key: str, work: Callable[..., None], *arguments: Any) -> dict[str, Any]:
    """The last news, and how the work ended. An error comes back as text."""
    errand, error = _errands.setdefault(key, Errand()), None
    try:
        work(errand, *arguments)
    except Exception as fault:
        error = str(fault) or type(fault).__name__
    finally:
        _errands.pop(key, None)
    return {"news": errand.news, "error": error, "stopped": errand.is_set()}


def make_run(
    errand: Errand,
    kind: str,
    settings_json: str,
    record: bytes | None,
    spec: dict[str, Any],
    checkpoint: bytes,
) -> None:
    from algorithms.blas import limit_blas_threads
    from reservoirs.records import Record
    from reservoirs.runs.packing import unpack
    from reservoirs.studies import study_kind
    from reservoirs.studies.base import RunSpec
    from reservoirs.studies.journal import Journal

    class Posted(Journal):
        def checkpoint(self) -> dict[str, Any] | None:
            return unpack(checkpoint)

        def keep(self, checkpoint: dict[str, Any]) -> None:
            errand.post("checkpoint", checkpoint)

    limit_blas_threads()
    study_class = study_kind(kind)
    study = study_class.reopen(
        study_class.settings_model.model_validate_json(settings_json),
        None if record is None else Record.from_bytes(record),
    )
    result = study.execute(RunSpec(**spec), lambda r: errand.post("result", r), errand, Posted())
    errand.post("result", result)


def evaluate(errand: Errand, run_key: str, path: str, settings_json: str, x: list[float]) -> None:
    from reservoirs.errors import InputError
    from reservoirs.models.own.declaration import digest_of
    from reservoirs.models.own.process import Abandoned, ModelProcess
    from reservoirs.studies.own_model import OwnModelSettings, evaluate_point

    settings, file = OwnModelSettings.model_validate_json(settings_json), Path(path)
    assert settings.model is not None
    process = _take_model(run_key)
    if process is None:
        if not file.is_file() or digest_of(file) != settings.model.digest:
            raise InputError(
                f"A worker lacks {file.name}, or has another version of it. "
                "Put the same file at the same path on every worker, then resume."
            )
        process = ModelProcess(file)
    process.stop = errand
    try:
        errand.post("evaluation", asdict(evaluate_point(settings, process, x)))
    except Abandoned:
        process.close()
    finally:
        _rest_model(run_key, process)


def _take_model(run_key: str) -> "ModelProcess | None":
    for process, (key, timer) in _idle_models.copy().items():
        if key == run_key and _idle_models.pop(process, None) is not None:
            timer.cancel()
            return process
    return None


def _rest_model(run_key: str, process: "ModelProcess") -> None:
    """Keep it for the run's next point, since a model can be slow to load."""

    def retire() -> None:
        if _idle_models.pop(process, None) is not None:
            process.close()

    timer = threading.Timer(_MODEL_IDLE_S, retire)
    timer.daemon = True
    _idle_models[process] = (run_key, timer)
    timer.start()
