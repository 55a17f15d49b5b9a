"""The kernels of CMA-ES and Auto behind the interface that the driver expects."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from algorithms.auto import cma, competition
from algorithms.auto.allocation import create_contest
from algorithms.auto.quasi_newton import create_descent
from algorithms.auto.settings import AUTO_CORE_LABELS, AutoSettings, CmaSettings
from algorithms.auto.strategy_state import Strategy, create_strategy, default_population
from algorithms.checkpoints import CapturedState, capture_state, restore_state
from algorithms.evaluation_log import EvaluationLog, create_log
from algorithms.libraries.compiler import numba
from algorithms.optimizer import CompiledOptimizer, Task
from algorithms.problem import Floats, Problem
from algorithms.progress import Allocation
from algorithms.shuffled.settings import ShuffledSettings
from algorithms.shuffled.state import create_state


class _Trial(NamedTuple):
    point: Floats


class _KernelOptimizer(CompiledOptimizer):
    """An optimizer whose kernel's first call only proposes a point.

    The user's points are evaluated before that, and the search begins at the best of them.
    """

    takes_population = True

    def __init__(
        self, task: Task, strategy: Strategy, trial: Floats, parts: dict[str, Any]
    ) -> None:
        self.strategy = strategy
        self._trial = trial
        self._parts = parts  # named tuples, by the key that a checkpoint stores each under
        self._started = False
        self._waiting = np.empty((0, trial.size)) if task.population is None else task.population
        self._first_value = self._first_violation = np.inf  # at the best of the user's points

    @abstractmethod
    def _advance(self, value: float, violation: float) -> None: ...

    @abstractmethod
    def _run_compiled(
        self, log: EvaluationLog, model_address: int, data: Floats, count: int
    ) -> None: ...

    def _begin_at(self, point: Floats) -> None:
        lower, upper = self.strategy.lower, self.strategy.upper
        self.strategy.mean[:] = (point - lower) / (upper - lower)

    @property
    def can_run_compiled(self) -> bool:
        return not len(self._waiting)

    def ask(self) -> Floats:
        if not self._started:
            if len(self._waiting):
                return self._waiting[0]
            # Not in the constructor, which would then wait for the compiler.
            self._advance(self._first_value, self._first_violation)
            self._started = True
        return self._trial

    def upcoming(self) -> Floats:
        return self._waiting if len(self._waiting) else super().upcoming()

    def tell(self, value: float, violation: float) -> None:
        if self._started:
            self._advance(float(value), float(violation))
            return
        point, self._waiting = self._waiting[0], self._waiting[1:]
        if (violation, value) < (self._first_violation, self._first_value):
            self._first_value, self._first_violation = float(value), float(violation)
            self._begin_at(point)

    def run_compiled(
        self, log: EvaluationLog, model_address: int, data: Floats, count: int
    ) -> None:
        self.ask()
        self._run_compiled(log, model_address, data, count)

    def load_kernels(self) -> None:
        self.run_compiled(create_log(Problem([0.0], [1.0], lambda x: 0.0), 1), 0, np.zeros(1), 0)

    def members(self) -> Floats | None:
        """The latest generation of CMA-ES, once there is one."""
        if not self._started:
            return None
        state = self.strategy.state
        begun = state["generation"] == 0 and state["member"] > 0
        return self.strategy.points[: state["member"] if begun else state["size"]]

    def checkpoint(self) -> dict[str, CapturedState] | None:
        if len(self._waiting):
            return None
        self.ask()
        return {key: capture_state(part) for key, part in self._parts.items()}

    def restore(self, checkpoint: dict[str, CapturedState]) -> None:
        for key, part in self._parts.items():
            restore_state(part, checkpoint[key])
        self._started, self._waiting = True, self._waiting[:0]


class CmaEs(_KernelOptimizer):
    """The covariance matrix adaptation evolution strategy, with restarts."""

    def __init__(self, task: Task, settings: CmaSettings) -> None:
        size = settings.population or default_population(task.lower.size)
        alternate = settings.restarts == "alternating"
        strategy = create_strategy(task, size, settings.step, settings.diagonal_above, alternate)
        self._restart = settings.restarts != "none"
        trial = np.zeros(task.lower.size)
        super().__init__(task, strategy, trial, {"strategy": strategy, "trial": _Trial(trial)})

    def _advance(self, value: float, violation: float) -> None:
        cma.advance(self.strategy, self._trial, value, violation)
        self._update_ending()

    def restore(self, checkpoint: dict[str, CapturedState]) -> None:
        super().restore(checkpoint)
        self._update_ending()

    def _run_compiled(
        self, log: EvaluationLog, model_address: int, data: Floats, count: int
    ) -> None:
        cma.run_compiled(self.strategy, self._trial, self._restart, log, model_address, data, count)
        self._update_ending()

    def _update_ending(self) -> None:
        if not self._restart and self.strategy.state["runs"]:
            self.ending = "converged"


class Auto(_KernelOptimizer):
    """Four cores that compete for the budget, as those of SC-SAHEL do for complexes."""

    def __init__(self, task: Task, settings: AutoSettings) -> None:
        d = task.lower.size
        size = settings.population or 2 * default_population(d)
        strategy = create_strategy(task, size, settings.step, settings.diagonal_above, False)
        self.contest = create_contest(d, reserved=not strategy.state["diagonal"])
        # The least population that the Transfer core's kernel can work on.
        least = ShuffledSettings(
            cores=("transfer",), complexes=1, points=3, restore_dimensions=False
        )
        self._best = best = create_state(task, least)[0]
        descent = create_descent(d)
        self._arrays = self.contest, best, strategy, descent
        keys = "contest", "best", "strategy", "descent"
        super().__init__(task, strategy, best.trial, dict(zip(keys, self._arrays, strict=True)))

    def _begin_at(self, point: Floats) -> None:
        super()._begin_at(point)
        self._best.points[0] = point

    def replace_next(self, point: Floats) -> bool:
        if len(self._waiting):
            return False
        self.ask()[:] = point
        return True

    def _advance(self, value: float, violation: float) -> None:
        self._advance_kernel(*self._arrays, value, violation)

    @cached_property
    def _advance_kernel(self) -> Callable[..., None]:
        """The kernel for these arrays. Looking it up at each call would take a third longer."""
        if numba.config.DISABLE_JIT:
            return competition.advance
        return competition.advance.compile(tuple(map(numba.typeof, (*self._arrays, 0.0, 0.0))))

    def allocation(self) -> Allocation:
        log = self.contest.log[: self.contest.state["logged"]]
        cores = tuple(AUTO_CORE_LABELS)
        return Allocation(cores, log[:, 0].copy(), log[:, 1].copy(), log[:, 2:].copy())

    def _run_compiled(
        self, log: EvaluationLog, model_address: int, data: Floats, count: int
    ) -> None:
        competition.run_compiled(*self._arrays, log, model_address, data, count)
