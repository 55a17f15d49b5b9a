"""The shuffled-complex kernels behind the interface that the driver expects."""

from typing import Any

import numpy as np

from algorithms.checkpoints import capture, restore
from algorithms.ledger import Ledger
from algorithms.optimizer import CompiledOptimizer, Task
from algorithms.problem import Floats
from algorithms.progress import Allocation
from algorithms.shuffled import framework
from algorithms.shuffled.settings import ShuffledSettings
from algorithms.shuffled.state import CONVERGED, SAMPLING, STALLED, create_state

_STATE = ("population", "contest", "shape")
_ENDINGS = {CONVERGED: "converged", STALLED: "stalled"}


class ShuffledComplexes(CompiledOptimizer):
    def __init__(self, task: Task, settings: ShuffledSettings) -> None:
        self.cores = settings.cores
        self.population, self.contest, self.shape = create_state(task, settings)
        self._started = False

    def ask(self) -> Floats:
        self._start()
        return self.population.trial

    def tell(self, value: float, violation: float) -> None:
        framework.tell(self.population, self.contest, self.shape, float(value), float(violation))
        self._note_ending()

    def sprint(self, ledger: Ledger, model_address: int, data: Floats, count: int) -> None:
        self._start()
        state = self.population, self.contest, self.shape
        framework.sprint(*state, ledger, model_address, data, count)
        self._note_ending()

    def checkpoint(self) -> dict[str, Any]:
        self._start()
        return {name: capture(getattr(self, name)) for name in _STATE}

    def restore(self, checkpoint: dict[str, Any]) -> None:
        for name in _STATE:
            restore(getattr(self, name), checkpoint[name])
        self._started = True
        self._note_ending()

    def allocation(self) -> Allocation:
        log = self.contest.log[: self.population.at["logged"]]
        return Allocation(self.cores, log[:, 0].copy(), log[:, 1].copy(), log[:, 2:].copy())

    def members(self) -> Floats:
        at, points = self.population.at, self.population.points
        first_sample = at["phase"] == SAMPLING and at["shuffles"] == 0
        return points[: at["step"]] if first_sample else points

    def _start(self) -> None:
        # Not in the constructor, which would then wait for the compiler.
        if not self._started:
            framework.start(self.population, self.contest)
            self._started = True

    def _note_ending(self) -> None:
        self.ending = _ENDINGS.get(int(self.population.at["phase"]))


def load_kernels(ledger: Ledger) -> None:
    """Call each kernel once, with the types that every search uses."""
    task = Task(np.zeros(1), np.ones(1), budget=1, rng=np.random.default_rng(0))
    optimizer = ShuffledComplexes(task, ShuffledSettings())
    optimizer.sprint(ledger, model_address=0, data=np.zeros(1), count=0)
    optimizer.tell(0.0, 0.0)
