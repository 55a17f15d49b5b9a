"""The shuffled-complex kernels behind the interface that the driver expects."""

from typing import Any

import numpy as np

from algorithms.checkpoints import CapturedState, capture_state, restore_state
from algorithms.evaluation_log import EvaluationLog
from algorithms.optimizer import CompiledOptimizer, Task
from algorithms.problem import Floats
from algorithms.progress import Allocation
from algorithms.shuffled import framework
from algorithms.shuffled.own_cores import OwnCores
from algorithms.shuffled.settings import ShuffledSettings
from algorithms.shuffled.state import CONVERGED, SAMPLING, STALLED, create_state

# The key under which a checkpoint stores each attribute.
_CHECKPOINT_KEYS = {
    "population": "population",
    "allocation_state": "contest",
    "components": "shape",
}
_ENDINGS = {CONVERGED: "converged", STALLED: "stalled"}


class ShuffledComplexes(CompiledOptimizer):
    """SC-SAHEL and its relatives, which differ only in their settings."""

    takes_population = takes_own_cores = True

    def __init__(self, task: Task, settings: ShuffledSettings) -> None:
        self.cores = (*settings.cores, *task.cores)
        self.population, self.allocation_state, self.components = create_state(task, settings)
        _check_room(task, settings, self.population.costs.size)
        self._supplied = task.population
        self._own = OwnCores(task, self.population, self.allocation_state) if task.cores else None
        self._started = False

    def ask(self) -> Floats:
        self._start()
        if self._own:
            self._own.propose()
        return self.population.trial

    def tell(self, value: float, violation: float) -> None:
        outcome = float(value), float(violation)
        retry = self._own.advance(*outcome) if self._own else None
        framework.tell(self.population, self.allocation_state, self.components, *outcome)
        if self._own and retry is not None:
            self._own.retry(retry)
        self._update_ending()

    def replace_next(self, point: Floats) -> bool:
        if self._own:  # a user's core is sent the cost of its own points only
            return False
        self.ask()[:] = point
        return True

    def run_compiled(
        self, log: EvaluationLog, model_address: int, data: Floats, count: int
    ) -> None:
        self._start()
        arrays = self.population, self.allocation_state, self.components
        framework.run_compiled(*arrays, log, model_address, data, count)
        self._update_ending()

    def checkpoint(self) -> dict[str, CapturedState] | None:
        if self._own:  # a user's core may hold any state
            return None
        self._start()
        kept = {key: capture_state(getattr(self, name)) for name, key in _CHECKPOINT_KEYS.items()}
        state = kept["population"]["at"]
        assert isinstance(state, dict)
        del state["uniform"]  # the stored format is without it, and the settings give it
        return kept

    def restore(self, checkpoint: dict[str, Any]) -> None:
        state = checkpoint["population"]["at"] | {"uniform": self.population.state["uniform"]}
        checkpoint = checkpoint | {"population": checkpoint["population"] | {"at": state}}
        for name, key in _CHECKPOINT_KEYS.items():
            restore_state(getattr(self, name), checkpoint[key])
        self._started = True
        self._update_ending()

    def allocation(self) -> Allocation:
        log = self.allocation_state.log[: self.population.state["logged"]]
        return Allocation(self.cores, log[:, 0].copy(), log[:, 1].copy(), log[:, 2:].copy())

    def members(self) -> Floats:
        state, points = self.population.state, self.population.points
        first_sample = state["phase"] == SAMPLING and state["shuffles"] == 0
        return points[: state["step"]] if first_sample else points

    def _start(self) -> None:
        # Not in the constructor, which would then wait for the compiler.
        if not self._started:
            framework.start(self.population, self.allocation_state)
            if self._supplied is not None:
                self.population.points[: len(self._supplied)] = self._supplied
                self.population.trial[:] = self._supplied[0]
            self._started = True

    def _update_ending(self) -> None:
        self.ending = _ENDINGS.get(int(self.population.state["phase"]))


def _check_room(task: Task, settings: ShuffledSettings, size: int) -> None:
    """Raise ValueError unless the user's points and cores fit a population of this size."""
    task.check_room(size, "complexes")
    for name in task.cores:
        if name in settings.cores:
            raise ValueError(f"A built-in core is called '{name}'. Give yours another name.")
    if settings.complexes < (cores := len(settings.cores) + len(task.cores)):
        raise ValueError(f"Give at least {cores} complexes: one for each core.")


def load_kernels(log: EvaluationLog) -> None:
    """Call each kernel once, with the types that every search uses."""
    task = Task(np.zeros(1), np.ones(1), budget=1, rng=np.random.default_rng(0))
    optimizer = ShuffledComplexes(task, ShuffledSettings())
    optimizer.run_compiled(log, model_address=0, data=np.zeros(1), count=0)
    optimizer.tell(0.0, 0.0)
