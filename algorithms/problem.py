"""What is optimized: bounds, a direction, and a model that gives a value and a violation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

MODEL_SIGNATURE = "void(CPointer(float64), intp, CPointer(float64), CPointer(float64))"
"""`model(x, dimension, data, out)`: the objectives go to out[0]..., then the violation."""

MAX_BOUND = 1e100


class Outcome(NamedTuple):
    """One evaluation: the objective, and the total constraint violation (0 is feasible)."""

    value: Any  # a number, or one for each objective
    violation: float = 0.0


@dataclass(frozen=True, eq=False)
class CompiledModel:
    """A `numba.cfunc(MODEL_SIGNATURE)` and the flat array that it reads.

    Every search works on its own copy of `data`, so the model may keep scratch values there.
    """

    function: Any
    data: Floats
    objectives: int = 1

    def __post_init__(self) -> None:
        from algorithms.compiling import MODEL_TYPE

        # It is called by address, where any other signature would corrupt memory.
        if getattr(self.function, "_sig", None) != MODEL_TYPE:
            raise ValueError("Compile the model with numba.cfunc(MODEL_SIGNATURE).")
        object.__setattr__(self, "data", np.array(self.data, np.float64).ravel())

    def __call__(self, x: Floats) -> Outcome:
        x, data, out = (
            np.array(x, np.float64),
            self.data.copy(),
            np.array([np.nan] * self.objectives + [0.0]),
        )
        call = self.function.ctypes
        pointer = call.argtypes[0]
        call(
            x.ctypes.data_as(pointer),
            x.size,
            data.ctypes.data_as(pointer),
            out.ctypes.data_as(pointer),
        )
        return Outcome(out[:-1] if self.objectives > 1 else float(out[0]), float(out[-1]))


class ModelFailed(Exception):
    """Raised by a model that has no answer. The message says why, and is shown as it is."""


class Problem:
    """A model to minimize (or maximize) between bounds. Equal bounds fix a variable.

    For several objectives, `maximize` has an entry for each, and `reference` may hold values that
    a point should beat, such as those of today's practice.

    `repair` returns a feasible point in place of an infeasible one. A search of one objective
    calls it on its best point if none is feasible at half its budget, or at an earlier end.
    """

    repair_function: Callable[[Floats], Floats] | None = None

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        model: CompiledModel | Callable[[Floats], Any],
        maximize: bool | Sequence[bool] = False,
        reference: ArrayLike | None = None,
        *,
        repair: Callable[[Floats], Floats] | None = None,
    ) -> None:
        self.lower: Floats = np.array(lower, np.float64)
        self.upper: Floats = np.array(upper, np.float64)
        self.model, self.repair_function = model, repair
        self.signs: Floats = np.where(np.atleast_1d(maximize), -1.0, 1.0)
        self.maximize = bool(self.signs[0] < 0)  # the first objective
        self.reference = None if reference is None else np.array(reference, np.float64)
        if isinstance(model, CompiledModel) and model.objectives != self.objectives:
            raise ValueError(f"Say for each of {model.objectives} objectives whether to maximize.")
        if self.reference is not None and self.reference.shape != self.signs.shape:
            raise ValueError(f"Give a reference value for each of {self.objectives} objectives.")
        _check_bounds(self.lower, self.upper)
        if not callable(model):
            raise ValueError("The model must be a function of one array, or a CompiledModel.")
        if repair is not None and not callable(repair):
            raise ValueError("The repair must be a function that takes a point and returns one.")

    @property
    def dimension(self) -> int:
        return self.lower.size

    @property
    def objectives(self) -> int:
        return self.signs.size

    def evaluate(self, x: ArrayLike) -> Outcome:
        """Run the model once, on a copy of `x`. Whatever it raises passes through."""
        point = np.array(x, np.float64)
        if point.shape != self.lower.shape:
            raise ValueError(f"Give {self.dimension} values in a row, not shape {point.shape}.")
        result = self.model(point)
        if self.objectives > 1:
            values, violation = result if isinstance(result, Outcome) else (result, 0.0)
            if np.shape(values) != self.signs.shape:
                raise ValueError(f"The model must return {self.objectives} numbers.")
            return Outcome(np.array(values, np.float64), float(violation))
        if isinstance(result, Outcome):
            return Outcome(float(result.value), float(result.violation))
        if isinstance(result, np.ndarray) and result.size == 1:
            result = result.item()
        return Outcome(float(result))

    def repaired_point(self, x: Floats) -> Floats:
        """Return what the repair makes of a copy of `x`, within the bounds."""
        assert self.repair_function
        point = np.asarray(self.repair_function(x.copy()), np.float64)
        if point.shape != x.shape or not np.isfinite(point).all():
            raise ValueError(f"The repair must return {self.dimension} finite numbers.")
        return point.clip(self.lower, self.upper)


def _check_bounds(lower: Floats, upper: Floats) -> None:
    if lower.ndim != 1 or lower.shape != upper.shape or lower.size == 0:
        raise ValueError("Give one lower and one upper bound for each of one or more variables.")
    for number, (low, high) in enumerate(zip(lower, upper, strict=True), start=1):
        if not (abs(low) <= MAX_BOUND and abs(high) <= MAX_BOUND):
            raise ValueError(
                f"Variable {number} has bounds {low:g} and {high:g}. "
                f"Give finite bounds, within ±{MAX_BOUND:g}."
            )
        if low > high:
            raise ValueError(
                f"Variable {number} has its lower bound, {low:g}, above its upper bound, "
                f"{high:g}. Swap them."
            )
