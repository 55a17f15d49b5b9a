"""A connection to a Dask cluster, which sees a task through the loss of its worker."""

import asyncio
import logging
import random
import secrets
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from reservoirs.errors import InputError
from reservoirs.runs import cluster_tasks
from reservoirs.version import __version__

_CONNECT_S = 4.0
_ANSWER_S = 5.0
_ASK_EVERY_S = 0.25
_STOP_WITHIN_S = 10.0
_NO_WORKERS_S = 60.0  # long enough for a worker to be restarted
_MOST_LOSSES = 5  # in a row, with no checkpoint between them
_ALL_PAUSED = (
    "Every Dask worker has paused, as they do when short of memory. "
    "Restart them with a larger --memory-limit, then resume."
)

Listener = Callable[[str, bytes], None]


class Cluster:
    """A Dask client that chooses each task's worker itself.

    A lost run then restarts from its latest checkpoint. Dask's own retry would restart it from the
    checkpoint that it was first sent with.
    """

    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        self._thread_freed = threading.Condition()
        self._busy: Counter[str] = Counter()
        self._checked: set[str] = set()
        try:
            if not (workers := self._workers()):
                raise InputError(self._no_workers)
            self._check(f"The scheduler at {address}", self._client.run_on_scheduler)
            for worker in workers:
                self._check_worker(worker)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise InputError(self._lost) from error
            raise
        self.threads = sum(workers.values())

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=_CONNECT_S)

    def send(
        self,
        work: Callable[..., None],
        arguments: Callable[[], tuple[Any, ...]],
        listen: Listener,
        stop: threading.Event,
    ) -> None:
        """Have a worker do `work` until it ends or `stop` is set. `listen` gets its updates."""
        losses = 0

        def count_and_listen(subject: str, packed: bytes) -> None:
            nonlocal losses
            if subject == "checkpoint":
                losses = 0
            listen(subject, packed)

        while losses < _MOST_LOSSES:
            with self._reserve_thread(stop) as worker:
                if worker is None or self._attempt(
                    worker, (work, *arguments()), count_and_listen, stop
                ):
                    return
            losses += 1
        raise InputError(
            f"{_MOST_LOSSES} workers in a row were lost or paused during this run. "
            "See their logs, and their memory limit, then resume."
        )

    def _attempt(
        self, worker: str, call: tuple[Any, ...], listen: Listener, stop: threading.Event
    ) -> bool:
        """False if the task must be sent again."""
        key, give_up_s = f"headrace-{secrets.token_hex(8)}", float("inf")
        seen: dict[str, int] = {}

        def deliver(updates: cluster_tasks.Updates) -> None:
            for subject, (stamp, packed) in updates.items():
                if seen.get(subject) != stamp:
                    seen[subject] = stamp
                    listen(subject, packed)

        self._workers()
        # Named apart from the task, since Dask reads an argument that equals a key as its result.
        future = self._client.submit(
            cluster_tasks.run_task, key, *call, key=f"{key}-0", workers=[worker]
        )
        try:
            while time.monotonic() < give_up_s:
                with suppress(TimeoutError):
                    future.exception(timeout=_ASK_EVERY_S)
                if future.done():
                    if future.status != "finished":
                        return False
                    with suppress(TimeoutError):  # its worker may have gone with the result
                        ending = future.result(timeout=_ANSWER_S)
                        deliver(ending["updates"])
                        if ending["error"]:
                            raise InputError(ending["error"])
                        return stop.is_set() or not ending["stopped"]
                if worker not in self._workers():
                    return False
                if worker not in self._workers(paused_too=False):
                    with suppress(OSError):  # it finishes what it began, but starts nothing
                        if self._ask(worker, cluster_tasks.withdraw_task, key):
                            return False
                if stopping := stop.is_set():
                    give_up_s = min(give_up_s, time.monotonic() + _STOP_WITHIN_S)
                updates = {}
                with suppress(OSError):  # busy or gone, which the next round will tell
                    updates = self._ask(worker, cluster_tasks.poll_task, key, seen, stopping)
                deliver(updates)
            return True
        except CancelledError:
            return False
        except BaseException:
            if not future.done():  # our own fault, such as a full disk
                with suppress(Exception):
                    self._ask(worker, cluster_tasks.poll_task, key, seen, True)
            raise
        finally:
            future.release()

    @contextmanager
    def _reserve_thread(self, stop: threading.Event) -> Iterator[str | None]:
        """A free thread of the least busy worker, or None once `stop` is set."""
        worker, had_workers_s = None, time.monotonic()
        while worker is None and not stop.is_set():
            workers = self._workers(paused_too=False)
            if workers or any(self._busy.copy().values()):  # a run that ends frees its memory
                had_workers_s = time.monotonic()
            elif time.monotonic() - had_workers_s > _NO_WORKERS_S:
                raise InputError(_ALL_PAUSED if self._workers() else self._no_workers)
            with self._thread_freed:
                if free := [each for each in workers if self._busy[each] < workers[each]]:
                    random.shuffle(free)  # so that two Headraces do not crowd the same worker
                    worker = min(free, key=lambda each: self._busy[each] / workers[each])
                    self._busy[worker] += 1
                else:
                    self._thread_freed.wait(_ASK_EVERY_S)
        try:
            if worker:
                self._check_worker(worker)
            yield worker
        finally:
            if worker:
                with self._thread_freed:
                    self._busy[worker] -= 1
                    self._thread_freed.notify()

    def _workers(self, paused_too: bool = True) -> dict[str, int]:
        """Address -> its threads. A worker pauses when it runs short of memory."""
        if self._client.status == "running":
            with suppress(OSError, RuntimeError, CancelledError):
                if paused_too:
                    return self._client.nthreads()
                return self._client.sync(self._client.scheduler.ncores_running)
        raise InputError(self._lost)

    @property
    def _lost(self) -> str:
        return (
            f"The Dask scheduler at {self._address} was lost. "
            "Start it and Headrace again, then resume."
        )

    @property
    def _no_workers(self) -> str:
        return (
            f"The Dask cluster has no workers. Start one with `dask worker {self._address}`, "
            "then try again."
        )

    def _ask(self, worker: str, question: Callable[..., Any], *arguments: Any) -> Any:
        # Without a time limit, the scheduler would dial a dead worker for half a minute.
        run = self._client.run
        return run(question, *arguments, workers=[worker], callback_timeout=_ANSWER_S)[worker]

    def _check_worker(self, worker: str) -> None:
        if worker not in self._checked:
            with suppress(OSError):  # busy or gone: it is checked at its next task
                self._check(f"The worker at {worker}", lambda ask: self._ask(worker, ask))
                self._checked.add(worker)

    @staticmethod
    def _check(who: str, ask: Callable[[Callable[[], str]], str]) -> None:
        try:
            found = ask(cluster_tasks.version)
        except OSError:
            raise
        except Exception:  # Dask reports a failed import as a plain Exception
            found = None
        if found != __version__:
            has = f"has Headrace {found}" if found else "has no Headrace, or an older one"
            raise InputError(f"{who} {has}. Install Headrace {__version__} there, and restart it.")


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Dask logs a traceback when it is closed while it redials a lost scheduler."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is not installed. Run: pip install distributed"
        ) from None
    logging.getLogger("distributed.client").addFilter(_is_worth_logging)
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, AssertionError):
        raise InputError(
            f"No Dask scheduler answers at '{address}'. Start one with `dask scheduler`, "
            "and give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from None
