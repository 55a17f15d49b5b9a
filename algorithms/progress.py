"""What a search reports, while it runs and when it ends."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class History:
    """The best so far, at up to about 1,000 evaluation counts that depend only on the budget.

    The last entry is always the latest evaluation. `best` and `violation` are NaN until an
    evaluation succeeds. Row i of `snapshots` is the best x after `snapshot_evaluations[i]`
    evaluations; there are at most 60.
    """

    evaluations: NDArray[np.int64]
    seconds: NDArray[np.float64]
    best: NDArray[np.float64]
    violation: NDArray[np.float64]
    snapshot_evaluations: NDArray[np.int64]
    snapshots: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Allocation:
    """How many complexes each core held: one row of `complexes` a shuffle, one column a core.

    `shuffles` counts from 1, and `evaluations` is the count at which each began. Long runs keep
    every second, fourth... shuffle, so that there are at most 1,000 rows.
    """

    cores: tuple[str, ...]
    shuffles: NDArray[np.int64]
    evaluations: NDArray[np.int64]
    complexes: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Front:
    """Up to 400 feasible points, none dominating another, with the first objective's best first.

    `values` are in the objectives' own directions. The values at each of the history's snapshots
    follow one another in `snapshot_values`.
    """

    values: NDArray[np.float64]
    x: NDArray[np.float64]
    snapshot_sizes: NDArray[np.int64]
    snapshot_values: NDArray[np.float64]

    def snapshots(self) -> list[NDArray[np.float64]]:
        return np.split(self.snapshot_values, np.cumsum(self.snapshot_sizes))[:-1]


@dataclass(frozen=True, eq=False)
class Progress:
    """A search at one moment. It shares no memory with the search, so it is safe to keep.

    `best` is in the problem's own direction, without penalty; it, `violation` and `x` are NaN
    until an evaluation succeeds. `ending` is None while the search runs, then "budget",
    "converged", "stalled", "exhausted" or "stopped".

    A search of two variables keeps `populations`: [snapshot, point] -> x, for each of the history's
    snapshots, thinned to at most 200 points and padded with NaN. An optimizer without a population
    gives its recent points.
    """

    evaluations: int
    seconds: float
    best: float
    violation: float
    x: NDArray[np.float64]
    failures: int
    first_failure: str | None
    ending: str | None
    history: History
    allocation: Allocation | None
    populations: NDArray[np.float64] | None = None
    front: Front | None = None  # with several objectives; `best` and `x` then follow the first
    repaired_at: int | None = None  # the evaluation at which the problem's `repair` was used

    @property
    def feasible(self) -> bool:
        return self.violation == 0 and not math.isnan(self.best)
