"""Lets an optimizer be written as a plain loop that yields its points."""

from abc import abstractmethod
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from algorithms.optimizer import Optimizer, Task
from algorithms.problem import Floats


class Outcomes(NamedTuple):
    """The outcomes of the yielded points. Lower is better, and a failure is infinite in both."""

    values: Floats
    violations: Floats


Steps = Generator[Floats, Outcomes, str | None]


class StepwiseOptimizer(Optimizer):
    """An optimizer whose `steps` is a generator in the unit cube: `outcomes = yield points`.

    Yield one point, or as rows all the points whose outcomes are not needed one by one: those can
    be evaluated side by side. Return "converged" or "stalled" to end before the budget.
    """

    def __init__(self, task: Task) -> None:
        self.task = task
        self.dimension = task.lower.size
        self.rng = task.rng
        self.evaluations = 0
        self._steps: Steps | None = None
        self._points = np.empty((0, self.dimension))
        self._batch_outcomes: list[tuple[Any, Any]] = []
        self._batch_position = 0
        self._took_supplied = False

    @abstractmethod
    def steps(self) -> Steps: ...

    def with_supplied(self, sample: Floats) -> Floats:
        """Return a sample whose first rows are the user's points, longer if they need the room.

        The sample of a restart is returned as it is.
        """
        if self.task.population is None or self.evaluations:
            return sample
        self._took_supplied = True
        supplied = (self.task.population - self.task.lower) / (self.task.upper - self.task.lower)
        return np.concatenate([supplied, sample[len(supplied) :]])

    def ask(self) -> Floats:
        return self.upcoming()[0]

    def upcoming(self) -> Floats:
        if self._steps is None:
            self._steps = self.steps()
            self._set_batch(next(self._steps))
            if (supplied := self.task.population) is not None:
                if not self._took_supplied:
                    raise ValueError(
                        f"{type(self).__name__} does not start from supplied points. Leave them "
                        "out, or pass its first sample through `with_supplied`."
                    )
                # The way through the unit cube may have changed their last digits.
                self._points[: len(supplied)] = supplied
        return self._points[self._batch_position :]

    def tell(self, value: float, violation: float) -> None:
        self._record_outcomes([value], [violation])

    def _record_outcomes(self, values: Any, violations: Any) -> None:
        assert self._steps is not None
        self.evaluations += len(values)
        self._batch_position += len(values)
        self._batch_outcomes.append((values, violations))
        if self._batch_position < len(self._points) or self.evaluations >= self.task.budget:
            return
        outcomes = Outcomes(
            *(np.concatenate(part) for part in zip(*self._batch_outcomes, strict=True))
        )
        try:
            self._set_batch(self._steps.send(outcomes))
        except StopIteration as end:
            self.ending = end.value or "converged"

    def _set_batch(self, unit_points: Floats) -> None:
        lower, upper = self.task.lower, self.task.upper
        self._points = np.clip(lower + np.atleast_2d(unit_points) * (upper - lower), lower, upper)
        self._batch_outcomes, self._batch_position = [], 0
