"""The search driver, which owns the budget, the seed, the best so far, failures and stopping."""

import threading
from collections.abc import Callable, Mapping
from functools import cache
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from algorithms.blas import limit_blas_threads
from algorithms.catalog import check_objectives, find_method
from algorithms.checkpoints import SearchCheckpoint, capture_state, restore_state
from algorithms.evaluation_log import create_log, record_outcome
from algorithms.history import HistoryClock
from algorithms.optimizer import CompiledOptimizer, OwnCore
from algorithms.pareto.archive import ParetoArchive
from algorithms.pareto.optimizer import ParetoOptimizer
from algorithms.population_snapshots import PopulationSnapshots
from algorithms.problem import CompiledModel, Floats, ModelFailed, Outcome, Problem
from algorithms.progress import Progress
from algorithms.single_point import SinglePointOptimizer
from algorithms.tasks import check_task_is_used, create_task
from algorithms.whole_numbers import find_whole_numbers
from algorithms.work_clock import work_clock

CHUNK_SECONDS = 0.05
MAX_BUDGET = 10**12


class Search:
    """One seeded run of one optimizer on one problem.

    The result depends on the problem, optimizer, settings, budget and seed alone. A search that
    was stopped or interrupted continues to that same result when `run` is called again.
    `integrality`, `x0`, `population` and `cores` are as in `minimize`.
    """

    def __init__(
        self,
        problem: Problem,
        optimizer: str,
        *,
        budget: float,
        seed: int | None,
        settings: Mapping[str, Any] | None = None,
        integrality: ArrayLike | None = None,
        x0: ArrayLike | None = None,
        population: ArrayLike | None = None,
        cores: Mapping[str, OwnCore] | None = None,
    ) -> None:
        if isinstance(budget, float) and budget.is_integer():
            budget = int(budget)  # as in 1e6
        if not isinstance(budget, int | np.integer) or not 1 <= budget <= MAX_BUDGET:
            raise ValueError(
                f"The budget is {budget!r}. Give a whole number of evaluations, "
                f"from 1 to {MAX_BUDGET:,}."
            )
        if seed is not None and (not isinstance(seed, int | np.integer) or seed < 0):
            raise ValueError(f"The seed is {seed!r}. Give a whole number, 0 or more.")
        self._whole = find_whole_numbers(problem, integrality)
        self.problem = problem = self._whole.problem if self._whole else problem
        self.budget = int(budget)
        self.method = find_method(optimizer)
        check_objectives(optimizer, problem.objectives)
        self.settings = self.method.configure(settings)

        self._log = create_log(problem, self.budget)
        free = self._log.free
        task = create_task(problem, self.budget, seed, self._whole, x0, population, cores)
        self._optimizer = (
            self.method.create(task, self.settings) if free.size else SinglePointOptimizer(task)
        )
        if free.size:
            check_task_is_used(task, self.method, self._optimizer)
        model = problem.model
        self._model_data = (
            model.data.copy() if isinstance(model, CompiledModel) and not cores else None
        )
        self._archive = (
            ParetoArchive(problem, self._log, self._model_data) if problem.objectives > 1 else None
        )
        self._clock = HistoryClock(self._log)
        self._may_repair = problem.repair_function is not None and not self._archive
        self._repaired_at: int | None = None
        self._chunk_evaluations = 1
        self._first_exception: str | None = None
        has_two_variables = problem.dimension == free.size == 2 and not self._archive
        self._populations = (
            PopulationSnapshots(self._log, self._optimizer) if has_two_variables else None
        )

    def run(
        self,
        on_progress: Callable[[Progress], None] | None = None,
        stop: threading.Event | None = None,
    ) -> Progress:
        """Search until the end, or until `stop` is set, and return the final progress.

        `on_progress` is called about every 50 ms, and last with the final progress.
        """
        stop = stop or threading.Event()
        _load_kernels()
        self._optimizer.load_kernels()
        if self._archive:
            self._archive.load_kernels()
        if self._model_data is not None:
            limit_blas_threads()
        while not self._ending() and not stop.is_set():
            self._run_chunk(stop)
            if on_progress and not self._ending():
                on_progress(self.progress())
        final = self.progress(stopped=True)
        if on_progress:
            on_progress(final)
        return final

    def progress(self, stopped: bool = False) -> Progress:
        """Return the current progress. Call it between runs, for instance after Ctrl-C."""
        summary = self._log.summary
        return Progress(
            evaluations=self._evaluations,
            seconds=self._clock.seconds,
            best=float(summary["value"]),
            violation=float(summary["violation"]),
            x=self._log.best_x.copy(),
            failures=int(summary["failures"]),
            first_failure=self._first_failure(),
            ending=self._ending() or ("stopped" if stopped else None),
            history=self._clock.history(),
            allocation=self._optimizer.allocation(),
            populations=self._populations.to_array() if self._populations else None,
            front=self._archive.front() if self._archive else None,
            repaired_at=self._repaired_at,
        )

    def upcoming(self, most: int) -> Floats:
        """The next points, whatever their outcomes, a row each and never past the budget.

        While the model is being called, the first is the point that it was given.
        """
        trials = self._optimizer.upcoming()[: min(most, self.budget - self._evaluations)]
        points = np.tile(self.problem.lower, (len(trials), 1))
        points[:, self._log.free] = trials
        if self._whole:
            self._whole.round(points)
        return points

    def checkpoint(self) -> SearchCheckpoint | None:
        """JSON values and arrays from which `restore` goes on. Call it between chunks.

        None if the optimizer cannot give its state: running again from the seed then does the same.
        """
        if self._whole or (state := self._optimizer.checkpoint()) is None:
            return None
        checkpoint: SearchCheckpoint = {
            "optimizer": state,
            "ledger": capture_state(self._log),
            "seconds": self._clock.seconds,
            "mark_seconds": self._clock.entry_seconds.copy(),
            "first_exception": self._first_exception,
            "populations": list(self._populations.frames) if self._populations else [],
        }
        if self._repaired_at:
            checkpoint["repaired_at"] = self._repaired_at
        return checkpoint

    def restore(self, checkpoint: SearchCheckpoint) -> None:
        """Take up the checkpoint of a search that was made with the same arguments."""
        restore_state(self._log, checkpoint["ledger"])
        self._optimizer.restore(checkpoint["optimizer"])
        self._clock.seconds = checkpoint["seconds"]
        self._clock.entry_seconds[:] = checkpoint["mark_seconds"]
        self._repaired_at = checkpoint.get("repaired_at")
        self._first_exception = checkpoint["first_exception"]
        if self._populations:
            self._populations.frames = list(checkpoint["populations"])

    @property
    def repeats(self) -> int:
        """How many evaluations rounded to an earlier point, and so did not call the model."""
        return self._evaluations - len(self._whole.outcomes) if self._whole else 0

    @property
    def _evaluations(self) -> int:
        return int(self._log.summary["evaluations"])

    def _ending(self) -> str | None:
        if self._whole and self._whole.exhausted:
            return "exhausted"
        if self._evaluations >= self.budget:
            return "budget"
        return None if self._repair_is_due() else self._optimizer.ending

    def _repair_is_due(self) -> bool:
        return (
            self._may_repair
            and self._repaired_at is None
            and self._log.summary["violation"] > 0
            and (self._evaluations == self.budget // 2 or self._optimizer.ending is not None)
        )

    def _run_chunk(self, stop: threading.Event) -> None:
        before, started_s = self._evaluations, work_clock.seconds()
        optimizer, data = self._optimizer, self._model_data
        try:
            if self._repair_is_due():
                self._repair()
            elif (
                isinstance(optimizer, CompiledOptimizer)
                and optimizer.can_run_compiled
                and data is not None
            ):
                self._run_compiled(optimizer, data)
            else:
                deadline = perf_counter() + CHUNK_SECONDS
                self._step()
                while perf_counter() < deadline and not self._must_pause() and not stop.is_set():
                    self._step()
        finally:
            self._clock.add(work_clock.seconds() - started_s, before)

    def _must_pause(self) -> bool:
        return bool(self._ending()) or self._repair_is_due()

    def _run_compiled(self, optimizer: CompiledOptimizer, data: Floats) -> None:
        """Run one chunk without Python, and size the next to last `CHUNK_SECONDS`."""
        assert isinstance(self.problem.model, CompiledModel)
        count = min(self._chunk_evaluations, self.budget - self._evaluations)
        if self._may_repair and self._evaluations < self.budget // 2:
            count = min(count, self.budget // 2 - self._evaluations)
        started, end = perf_counter(), self._evaluations + count
        while self._evaluations < end and not self._must_pause():
            pause = min(end, self._populations.next_snapshot_at) if self._populations else end
            address = self.problem.model.function.address
            optimizer.run_compiled(self._log, address, data, pause - self._evaluations)
            if self._populations:
                self._populations.update()
        growth = CHUNK_SECONDS / max(perf_counter() - started, 1e-9)
        self._chunk_evaluations = max(1, int(count * min(growth, 8)))

    def _step(self) -> None:
        """Evaluate one point or, with several objectives, one batch."""
        log = self._log
        if self._archive:
            assert isinstance(self._optimizer, ParetoOptimizer)
            self._archive.step(self._optimizer, self._evaluate)
            return
        log.x[log.free] = self._optimizer.ask()
        self._optimizer.tell(*record_outcome(log, *self._evaluate(log.x)))
        if self._populations:
            self._populations.update()

    def _repair(self) -> None:
        """Evaluate the repaired best point, and hand it to an optimizer that can go on from it."""
        log, optimizer = self._log, self._optimizer
        log.x[:] = self.problem.repaired_point(log.best_x)
        is_taken = not optimizer.ending and optimizer.replace_next(log.x[log.free])
        outcome = record_outcome(log, *self._evaluate(log.x))
        self._repaired_at = self._evaluations
        if is_taken:
            optimizer.tell(*outcome)
        if self._populations:
            self._populations.update()

    def _evaluate(self, x: Floats) -> Outcome:
        """Return the outcome at `x`, rounding it in place so that it is logged as evaluated."""
        if not self._whole:
            return self._call_model(x)
        self._whole.round(x)
        if (key := x.tobytes()) not in self._whole.outcomes:
            self._whole.outcomes[key] = self._call_model(x)
        return self._whole.outcomes[key]

    def _call_model(self, x: Floats) -> Outcome:
        try:
            return self.problem.evaluate(x)
        except Exception as error:  # Ctrl-C is no Exception, and passes through
            if self._log.summary["failures"] == 0:
                raised = f"The model raised {type(error).__name__}: {error}"
                self._first_exception = (str(error) if type(error) is ModelFailed else raised)[:500]
            return Outcome(np.nan)

    def _first_failure(self) -> str | None:
        summary = self._log.summary
        if summary["failures"] == 0 or self._first_exception:
            return self._first_exception
        if np.isfinite(summary["failed_value"]):
            return f"The model gave a violation of {summary['failed_violation']}."
        return f"The model gave a value of {summary['failed_value']}."


def warm_up() -> None:
    """Compile the kernels, or load them from disk, so that the first search starts at once."""
    _load_kernels()
    limit_blas_threads()


@cache
def _load_kernels() -> None:
    from algorithms.shuffled.optimizer import load_kernels

    log = create_log(Problem([0.0], [1.0], lambda x: 0.0), budget=1)
    load_kernels(log)
    record_outcome(log, 0.0, 0.0)
