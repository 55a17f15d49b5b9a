"""The largest share of demand that can be held through each trace, and what can be promised."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from algorithms.problem import Floats
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water.days import Days
from reservoirs.models.water.supply_scores import TOLERANCE_CFS
from reservoirs.records import AF_PER_CFS_DAY

STEPS = 1_000  # a share is found to one in this many
WEEK_DAYS = 7
NOT_EVEN_ZERO = -1.0  # the largest share of a trace that fails with nothing delivered
_SAME_AF = 1e-6


class Held(Protocol):
    """One trace, run at one share of its demand."""

    @property
    def storage_af(self) -> Floats: ...
    @property
    def runs_dry(self) -> bool: ...


class HeldLake(NamedTuple):
    storage_af: Floats
    release_cfs: Floats
    runs_dry: bool  # on some day the share, or the least release, is not delivered


class Allocation(TypedDict):
    """A row for each trace. All but the first are of its run at the promised share."""

    largest_share: Floats
    allocated_storage_af: Floats  # and a column a day
    week_release_cfs: Floats


def lake_holder(reservoir: Reservoir, days: Days, start_af: float) -> Callable[[float], HeldLake]:
    """Runs a lake at a steady share of its demand, under its flood curve and other limits."""
    from reservoirs.models.operations import kernels

    lake, table = kernels.pack_lake(reservoir), kernels.pack_days(reservoir, days)
    least_cfs = table[:, kernels.LEAST] / AF_PER_CFS_DAY

    def hold(share: float) -> HeldLake:
        rows, shares = np.zeros((kernels.TRACE_ROWS, len(days))), np.full((len(days), 1), share)
        kernels.operate(lake, table, kernels.GIVEN, shares, float(start_af), False, rows)
        release_cfs = rows[kernels.RELEASE] / AF_PER_CFS_DAY
        short_cfs = np.maximum(share * days.demand_cfs, least_cfs) - release_cfs
        return HeldLake(rows[kernels.STORAGE], release_cfs, bool(short_cfs.max() > TOLERANCE_CFS))

    return hold


def keeps_promise(held: Held, carryover_af: float) -> bool:
    return not held.runs_dry and bool(held.storage_af[-1] >= carryover_af - _SAME_AF)


def largest_share(hold: Callable[[float], Held], carryover_af: float) -> float:
    """The largest share that one trace keeps, as it must every smaller one, or NOT_EVEN_ZERO."""
    if keeps_promise(hold(1.0), carryover_af):
        return 1.0
    kept, broken = -1, STEPS
    while broken - kept > 1:
        middle = (kept + broken) // 2
        is_kept = keeps_promise(hold(middle / STEPS), carryover_af)
        kept, broken = (middle, broken) if is_kept else (kept, middle)
    return kept / STEPS if kept >= 0 else NOT_EVEN_ZERO


def traces_needed(count: int, confidence_percent: float) -> int:
    """How many of this many traces must keep a promise."""
    return max(math.ceil(round(count * confidence_percent / 100, 9)), 1)


def promised_share(largest: ArrayLike, confidence_percent: float) -> float:
    """The largest share that this percent of the traces keep, or zero if there is none."""
    falling = np.sort(largest)[::-1]
    return max(float(falling[traces_needed(len(falling), confidence_percent) - 1]), 0.0)


def allocate(
    holders: Sequence[Callable[[float], HeldLake]], carryover_af: float, confidence_percent: float
) -> Allocation:
    largest = np.array([largest_share(hold, carryover_af) for hold in holders])
    share = promised_share(largest, confidence_percent)
    runs = [hold(share) for hold in holders]
    return Allocation(
        largest_share=largest,
        allocated_storage_af=np.array([run.storage_af for run in runs]),
        week_release_cfs=np.array([run.release_cfs[:WEEK_DAYS].mean() for run in runs]),
    )
