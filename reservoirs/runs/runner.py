"""Executes runs in background threads, which may hand them on to a cluster."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from algorithms.blas import limit_blas_threads
from algorithms.compiler_process import StillCompiling, compiling_for
from reservoirs.errors import InputError
from reservoirs.models.own.declaration import check_imports
from reservoirs.runs.cluster import Cluster
from reservoirs.runs.fair_semaphore import FairSemaphore
from reservoirs.runs.store import Membership, Store
from reservoirs.studies.common.running.external_model import ExternalModelStudy
from reservoirs.studies.common.running.study import RunResult, Study
from reservoirs.studies.common.saving.saved import Run, SavedStudy, Status

MAX_THREADS = 256
_SAVE_EVERY_S = 1.0
_LOOK_FOR_STOP_EVERY_S = 1.0
_HOLD_S = 0.02
_log = logging.getLogger(__name__)

IsHeld = Callable[[float], bool]


@dataclass
class _Job:
    """A study that this process is running."""

    run_count: int
    stop: threading.Event = field(default_factory=threading.Event)
    futures: list[Future[None]] = field(default_factory=list)
    fractions: dict[int, float] = field(default_factory=dict)
    fraction_before: float = 0.0  # done before this process took the study up
    started_s: float | None = None  # when the first progress came, so after any compiling
    is_held: IsHeld | None = None


class Runner:
    """A queue of runs, as wide as the cores or the cluster unless `threads` says otherwise."""

    def __init__(
        self, store: Store, threads: int | None = None, scheduler: str | None = None
    ) -> None:
        if threads is not None and not 1 <= threads <= MAX_THREADS:
            raise InputError(f"The number of threads must be from 1 to {MAX_THREADS}.")
        self._store = store
        self._cluster = None if scheduler is None else Cluster(scheduler)
        self.width = threads or (self._cluster.threads if self._cluster else _usable_cores())
        self._runs = ThreadPoolExecutor(self.width, "run")
        self._cores = FairSemaphore(_usable_cores())
        self._summaries = ThreadPoolExecutor(1, "summary")
        self._lock = threading.Lock()
        self._jobs: dict[str, _Job] = {}
        self._summarizing: dict[str, Future[None]] = {}
        # Runs that are newer here than in the store: those under way, and any it refused.
        self._unsaved: dict[tuple[str, int], Run] = {}
        self._closers: list[Callable[[], None]] = []

    def start(
        self,
        study: Study[Any],
        record_key: str = "",
        is_held: IsHeld | None = None,
        membership: Membership | None = None,
    ) -> str:
        """Save the study, queue its runs and return its id.

        A search waits while `is_held` says so of its share done. Its seconds leave that out.
        """
        plan = study.plan()
        study_id = self._store.add(study, record_key, membership)
        self._queue(
            study_id,
            study,
            [Run(n, spec, Status.QUEUED, RunResult()) for n, spec in enumerate(plan)],
            is_held,
        )
        self._summarize(study_id, study)
        return study_id

    def resume(self, study_id: str) -> None:
        """Continue the runs that were stopped or interrupted, or that failed."""
        for key, run in self._unsaved.copy().items():
            if key[0] == study_id and not run.status.active:  # the store had refused it
                self._store.save_run(*key, run.status, run.result, run.error)
                del self._unsaved[key]
        saved = self._store.load(study_id)
        if saved.status is not Status.DONE:
            saved.study.check_can_run()
            if isinstance(saved.study, ExternalModelStudy):
                check_imports(saved.study.model, self._store.journal(study_id, 0).imports())
            self._store.reclaim(study_id)
            self._queue(study_id, saved.study, self._store.load(study_id).runs)
        if not saved.summary:  # an empty one may have failed
            self._summarize(study_id, saved.study)

    def _queue(
        self,
        study_id: str,
        study: Study[Any],
        runs: Sequence[Run],
        is_held: IsHeld | None = None,
    ) -> None:
        fractions = {run.position: run.result.fraction_done for run in runs}
        job = _Job(len(runs), fractions=fractions, is_held=is_held)
        job.fraction_before = sum(job.fractions.values()) / len(runs)
        with self._lock:
            self._jobs = {key: other for key, other in self._jobs.items() if not _finished(other)}
            self._jobs[study_id] = job
            job.futures += [
                self._runs.submit(self._execute, study_id, study, job, run)
                for run in runs
                if run.status is Status.QUEUED
            ]

    def stop(self, study_id: str) -> None:
        """End a study's runs, keeping what they found."""
        if job := self._jobs.get(study_id):
            job.stop.set()
            for future in job.futures:
                future.cancel()
        self._store.request_stop(study_id)

    def snapshot(self, study_id: str) -> SavedStudy:
        """The saved study, with the latest progress of its runs."""
        # Copied first: a run that ends meanwhile is then stale for a moment, but never older.
        unsaved = self._unsaved.copy()
        saved = self._store.load(study_id)
        if saved.summary is None and not saved.status.active:
            self._summarize(study_id, saved.study)  # its own process ended too early
        runs = tuple(
            unsaved.get((study_id, run.position), run) if run.status.active else run
            for run in saved.runs
        )
        return replace(saved, runs=runs)

    def fraction_done(self, study_id: str) -> float:
        job = self._jobs.get(study_id)
        return sum(job.fractions.copy().values()) / job.run_count if job else 1.0

    def seconds_left(self, study_id: str) -> float | None:
        """An estimate, where this process runs the study and has made a start."""
        job = self._jobs.get(study_id)
        done = self.fraction_done(study_id)
        if job is None or job.started_s is None or done <= job.fraction_before:
            return None
        return (time.monotonic() - job.started_s) * (1 - done) / (done - job.fraction_before)

    def wait(self, study_id: str, on_tick: Callable[[float], None] | None = None) -> SavedStudy:
        """Block until the runs and the summary are in, telling `on_tick` the share done."""
        while pending := self._pending(study_id):
            wait(pending, timeout=0.1)
            if on_tick:
                on_tick(self.fraction_done(study_id))
        return self.snapshot(study_id)

    def tasks_left(self, study_id: str) -> int:
        """The study's runs, and its summary, that this process has yet to finish."""
        return len(self._pending(study_id))

    def _pending(self, study_id: str) -> list[Future[None]]:
        job, summary = self._jobs.get(study_id), self._summarizing.get(study_id)
        futures = [*(job.futures if job else []), *([summary] if summary else [])]
        return [future for future in futures if not future.done()]

    def before_closing(self, close: Callable[[], None]) -> None:
        """Have `close` end something that would otherwise queue more runs."""
        self._closers.append(close)

    def close(self) -> None:
        """Stop everything, and wait until it is saved."""
        for close in self._closers:
            close()
        for study_id, job in self._jobs.copy().items():
            job.stop.set()
            if not _finished(job) and not self._store.should_stop(study_id):  # it is still ours
                self.stop(study_id)
        self._runs.shutdown()
        self._summaries.shutdown(cancel_futures=True)
        if self._cluster:
            self._cluster.close()

    def _executor(self, study: Study[Any]) -> Callable[..., RunResult]:
        if self._cluster is None:
            return study.execute
        from reservoirs.runs.cluster_runs import execute_on

        return partial(execute_on, self._cluster, study)

    def _summarize(self, study_id: str, study: Study[Any]) -> None:
        def compute() -> None:
            try:
                limit_blas_threads()
                with compiling_for(study.label):
                    summary = study.summarize()
            except StillCompiling:  # the server is closing; the next one computes it
                return
            except Exception:
                _log.exception("The summary of study %s failed", study_id)
                summary = {}
            with suppress(InputError):  # the runs report a full disk; this is computed again
                self._store.save_summary(study_id, summary)

        with self._lock:
            if study_id not in self._summarizing:
                self._summarizing[study_id] = self._summaries.submit(compute)

    @contextmanager
    def _watching_for_stop(self, study_id: str, stop: threading.Event) -> Iterator[None]:
        """Set `stop` when another process asks, even in the middle of a long evaluation."""
        ended = threading.Event()

        def watch() -> None:
            while not ended.wait(_LOOK_FOR_STOP_EVERY_S):
                with suppress(InputError):  # the run itself reports a faulty workspace
                    if self._store.should_stop(study_id):
                        stop.set()

        threading.Thread(target=watch, name="stop", daemon=True).start()
        try:
            yield
        finally:
            ended.set()

    def _execute(self, study_id: str, study: Study[Any], job: _Job, queued: Run) -> None:
        position, spec = queued.position, queued.spec
        key, run = (study_id, position), replace(queued, status=Status.RUNNING)
        saved_s = time.monotonic()
        shares_cores = study.computes_in_its_thread and self._cluster is None
        journal = self._store.journal(study_id, position)

        def is_news(result: RunResult) -> bool:
            # A resumed run may first go over old ground, which must not hide what it had found.
            return journal.was_shortened or result.fraction_done >= queued.result.fraction_done

        def save() -> None:
            self._store.save_run(study_id, position, run.status, run.result, run.error)

        def report(result: RunResult) -> None:
            nonlocal run, saved_s
            if is_news(result):
                run = self._unsaved[key] = replace(run, result=result)
                job.fractions[position] = result.fraction_done
            if job.is_held and result.search and result.fraction_done < 1:
                while job.is_held(result.fraction_done) and not job.stop.is_set():
                    job.stop.wait(_HOLD_S)
                    # The wait says nothing of the time left, so the estimate starts again.
                    job.started_s, job.fraction_before = None, self.fraction_done(study_id)
            job.started_s = job.started_s or time.monotonic()
            if time.monotonic() - saved_s >= _SAVE_EVERY_S:
                save()
                saved_s = time.monotonic()
            if shares_cores and result.fraction_done < 1 and not job.stop.is_set():
                self._cores.yield_to_waiters()

        try:
            finished = False
            if not job.stop.is_set() and not self._store.should_stop(study_id):
                save()
                cores = self._cores if shares_cores else nullcontext()
                watching = self._watching_for_stop(study_id, job.stop)
                with watching, cores, compiling_for(study.label, job.stop):
                    result = self._executor(study)(spec, report, job.stop, journal)
                if is_news(result):
                    run = replace(run, result=result)
                finished = result.fraction_done >= 1
            run = replace(run, status=Status.DONE if finished else Status.STOPPED)
        except StillCompiling:
            run = replace(run, status=Status.STOPPED)
        except Exception as error:
            _log.debug("Run %s of study %s failed", position, study_id, exc_info=True)
            run = replace(run, status=Status.FAILED, error=str(error) or type(error).__name__)
        job.fractions[position] = run.result.fraction_done
        try:
            save()
            self._unsaved.pop(key, None)
        except InputError as error:
            self._unsaved[key] = replace(run, status=Status.FAILED, error=f"Not saved. {error}")


def _finished(job: _Job) -> bool:
    return all(future.done() for future in job.futures)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
