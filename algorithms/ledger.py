"""The driver's books: every evaluation is counted and ranked here, whatever the optimizer."""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from algorithms.compiling import MODEL_TYPE, entry_kernel, kernel
from algorithms.libraries.compiler import intrinsic, numba
from algorithms.problem import Floats, Problem

Integers = NDArray[np.int64]

# Costs fall in three bands: feasible, then infeasible, then failed.
_HUGE = 1e90
INFEASIBLE = 1e100
FAILED = 1e300

_TALLY = np.dtype(
    [(name, np.int64) for name in ("evaluations", "failures", "marks", "snapshots")]
    + [(name, np.float64) for name in ("sign", "cost", "value", "violation")]
    + [("failed_value", np.float64), ("failed_violation", np.float64)],
    align=True,
)


class Ledger(NamedTuple):
    tally: Any  # one _TALLY record
    free: Integers  # the variables that the optimizer sees
    x: Floats  # the full point being evaluated
    out: Floats  # what the model wrote
    best_x: Floats
    marks: Integers  # evaluation counts at which the best is noted
    mark_values: Floats
    mark_violations: Floats
    snapshot_marks: Integers
    snapshots: Floats


def open_ledger(problem: Problem, budget: int) -> Ledger:
    tally: Any = np.zeros(1, _TALLY)[0]
    tally["sign"] = -1 if problem.maximize else 1
    tally["cost"], tally["value"], tally["violation"] = FAILED, np.nan, np.nan
    marks = _spread_marks(budget, geometric=600, even=400)
    snapshot_marks = _spread_marks(budget, geometric=35, even=25, first=min(budget // 100, 100))
    return Ledger(
        tally=tally,
        free=np.flatnonzero(problem.lower < problem.upper).astype(np.int64),
        x=problem.lower.copy(),
        out=np.zeros(2),
        best_x=np.full(problem.dimension, np.nan),
        marks=marks,
        mark_values=np.zeros(marks.size),
        mark_violations=np.zeros(marks.size),
        snapshot_marks=snapshot_marks,
        snapshots=np.zeros((snapshot_marks.size, problem.dimension)),
    )


def _spread_marks(budget: int, geometric: int, even: int, first: int = 1) -> Integers:
    """Counts up to the budget that fill both a logarithmic and a linear axis."""
    first = max(first, 1)
    counts = np.append(np.geomspace(first, budget, geometric), np.linspace(first, budget, even))
    return np.unique(np.rint(counts).astype(np.int64))


@kernel
def cost_of(value: float, violation: float) -> float:
    """One finite number that ranks feasible points by value, then the others by violation.

    For a feasible point of ordinary size it is the value itself.
    """
    if not (math.isfinite(value) and math.isfinite(violation)):
        return FAILED
    if violation > 0:
        return 1e175 * min(max(violation, 1e-74), 1e100)
    if abs(value) > _HUGE:
        return math.copysign(_HUGE * (1 + math.log(abs(value) / _HUGE)), value)
    return value


@entry_kernel
def record(ledger: Ledger, value: float, violation: float) -> tuple[float, float]:
    """Enter the outcome at `ledger.x`, and return it as `Optimizer.tell` takes it."""
    tally = ledger.tally
    cost = cost_of(tally.sign * value, violation)
    tally.evaluations += 1
    if cost == FAILED:
        if tally.failures == 0:
            tally.failed_value, tally.failed_violation = value, violation
        tally.failures += 1
    elif cost < tally.cost or (cost == tally.cost and tally.sign * (value - tally.value) < 0):
        tally.cost, tally.value = cost, value
        tally.violation = violation if violation > 0 else 0.0
        for j in range(ledger.x.size):
            ledger.best_x[j] = ledger.x[j]

    # Both lists of marks end at the budget, so neither is read past its end.
    if tally.evaluations == ledger.marks[tally.marks]:
        ledger.mark_values[tally.marks] = tally.value
        ledger.mark_violations[tally.marks] = tally.violation
        tally.marks += 1
    if tally.evaluations == ledger.snapshot_marks[tally.snapshots]:
        for j in range(ledger.x.size):
            ledger.snapshots[tally.snapshots, j] = ledger.best_x[j]
        tally.snapshots += 1
    if cost == FAILED:
        return np.inf, np.inf
    return tally.sign * value, violation if violation > 0 else 0.0


@intrinsic
def call_model(_context: Any, address: Any, x: Any, data: Any, out: Any) -> Any:
    """Call a compiled model by address, so that one cached kernel serves every model."""
    signature = numba.types.void(address, x, data, out)

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        point, constants, result = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args[1:], arguments[1:], strict=True)
        )
        parameters = [context.get_value_type(kind) for kind in MODEL_TYPE.args]
        pointer = ir.FunctionType(ir.VoidType(), parameters).as_pointer()
        function = builder.inttoptr(arguments[0], pointer)
        builder.call(function, [point.data, point.nitems, constants.data, result.data])
        return context.get_dummy_value()

    return signature, generate


@kernel
def evaluate(
    ledger: Ledger, model_address: int, data: Floats, trial: Floats
) -> tuple[float, float]:
    """Run a compiled model on the free variables in `trial`, and record the outcome."""
    if trial.size == ledger.x.size:
        for j in range(trial.size):
            ledger.x[j] = trial[j]
    else:
        for j in range(trial.size):
            ledger.x[ledger.free[j]] = trial[j]
    # A cfunc swallows its exceptions; one that never wrote its value then counts as failed.
    ledger.out[0], ledger.out[1] = np.nan, 0.0
    call_model(model_address, ledger.x, data, ledger.out)
    return record(ledger, ledger.out[0], ledger.out[1])
