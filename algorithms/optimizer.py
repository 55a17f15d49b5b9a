"""The interface between the search driver and an optimizer."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from algorithms.evaluation_log import EvaluationLog
from algorithms.problem import Floats
from algorithms.progress import Allocation


@dataclass(frozen=True, eq=False)
class CoreStep:
    """What a user's own core is given for one step: copies, a row a point, with the best first.

    Lower costs are better, and allow for violations and failures. Fixed variables are left out.
    """

    parents: Floats  # drawn from the complex, and always with its best
    parent_costs: Floats
    points: Floats  # the whole complex
    costs: Floats
    lower: Floats
    upper: Floats
    rng: np.random.Generator


OwnCore = Callable[[CoreStep], Floats | Generator[Floats, float, None]]
"""Returns a point, or yields several and is sent each cost. The best may replace a parent."""


@dataclass(frozen=True, eq=False)
class Task:
    """The bounds, budget and random generator that an optimizer is given.

    Fixed variables are left out, so lower < upper throughout.
    """

    lower: Floats
    upper: Floats
    budget: int
    rng: np.random.Generator
    objectives: int = 1
    reference: Floats | None = None  # objective values to beat, lower being better
    population: Floats | None = None  # the user's points to evaluate first, a row each
    cores: Mapping[str, OwnCore] = field(default_factory=dict)  # the user's own, by name

    def check_room(self, size: int, setting: str) -> None:
        """Raise ValueError if a population of this size cannot hold the user's points."""
        if self.population is not None and len(self.population) > size:
            raise ValueError(
                f"{len(self.population):,} points were supplied, and the population holds "
                f"{size:,}. Supply fewer, or raise the setting '{setting}'."
            )


class Optimizer(ABC):
    """Proposes one point at a time and learns its outcome. Built as `Class(task, settings)`.

    The driver can therefore pause or end a search after any evaluation.
    """

    ending: str | None = None
    """Set to "converged" or "stalled" to end before the budget."""

    takes_population = False
    """Whether it starts from `task.population`. If not, the driver refuses a task that has one."""

    takes_own_cores = False
    """Likewise for `task.cores`. With any, the driver never calls `run_compiled`."""

    @abstractmethod
    def ask(self) -> Floats:
        """The point to evaluate, within the bounds. It stays the same until `tell` is called."""

    @abstractmethod
    def tell(self, value: float, violation: float) -> None:
        """Take that point's outcome. Lower is better, and a failure is infinite in both.

        `evaluation_log.ranking_cost` makes one finite number of the two.
        """

    def upcoming(self) -> Floats:
        """The points that `ask` will give next whatever their outcomes, a row each."""
        return self.ask()[np.newaxis]

    def replace_next(self, point: Floats) -> bool:
        """Take this point in place of the next, so that `tell` gives its outcome. False if not."""
        return False

    def load_kernels(self) -> None:  # noqa: B027
        """Compile whatever the search will call, so that its clock does not count that."""

    def checkpoint(self) -> dict[str, Any] | None:
        """Return the whole state as JSON values and arrays, or None if it cannot."""
        return None

    def restore(self, checkpoint: dict[str, Any]) -> None:
        """Resume from the result of `checkpoint`."""
        raise ValueError("This optimizer keeps no checkpoints.")

    def allocation(self) -> Allocation | None:
        """Return how many complexes each core has held, or None if it has no cores."""
        return None

    def members(self) -> Floats | None:
        """The population, a row a point, or None if it keeps none. The driver only reads it."""
        return None


def _as_sprint(run_compiled: Callable[..., None]) -> Callable[..., None]:
    """Return `run_compiled` with its released name and parameters."""

    def sprint(
        self: Optimizer, ledger: EvaluationLog, model_address: int, data: Floats, count: int
    ) -> None:
        run_compiled(self, ledger, model_address, data, count)

    return sprint


class CompiledOptimizer(Optimizer):
    """An optimizer whose `ask` and `tell` are kernels, and so can loop without Python."""

    def __init_subclass__(cls) -> None:
        """Let a subclass define, and call, either member by its released name."""
        super().__init_subclass__()
        for names in (("run_compiled", "sprint"), ("can_run_compiled", "can_sprint")):
            for defined, other in (names, names[::-1]):
                if defined in vars(cls) and other not in vars(cls):
                    member = vars(cls)[defined]
                    setattr(cls, other, _as_sprint(member) if other == "sprint" else member)

    @property
    def can_run_compiled(self) -> bool:
        """False while the driver must call `ask` and `tell` instead."""
        return True

    can_sprint = can_run_compiled  # its released name

    @abstractmethod
    def run_compiled(
        self, log: EvaluationLog, model_address: int, data: Floats, count: int
    ) -> None:
        """Run `count` evaluations in compiled code, or fewer if the search ends.

        Each is an ask, a call of `evaluation_log.evaluate`, and a tell.
        """

    sprint = _as_sprint(run_compiled)
