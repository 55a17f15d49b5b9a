"""Copies a search's state, which lives in named tuples of arrays, to and from a checkpoint."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from algorithms.problem import Floats

CapturedState = dict[str, NDArray[np.generic] | dict[str, float]]
"""A named tuple's fields by stored key: a copy of each array, and each record's numbers."""

# Checkpoints are kept in workspaces, so a renamed field keeps the key it was first stored under.
_STORED_KEYS = {
    # EvaluationLog
    "summary": "tally",
    "history_size": "marks",
    "snapshot_count": "snapshots",
    "history_evaluations": "marks",
    "history_values": "mark_values",
    "history_violations": "mark_violations",
    "snapshot_evaluations": "snapshot_marks",
    # Population
    "state": "at",
    "shuffles_since_start": "age",
    "best_row": "leader",
    "previous_value": "held_value",
    "previous_violation": "held_violation",
    "best_cost": "record_cost",
    "lost_step_size": "reach",
    "centroid": "centre",
    "previous_trial": "held",
    "random_scratch": "noise",
    # AllocationState
    "sort_scratch": "spare",
    "core_of_complex": "owners",
}


class SearchCheckpoint(TypedDict):
    """All that a search needs to resume. The keys are part of the stored format."""

    optimizer: dict[str, Any]  # each optimizer chooses its own keys
    ledger: CapturedState  # the evaluation log
    seconds: float
    mark_seconds: Floats  # the time of each history entry
    first_exception: str | None
    populations: list[Floats]
    repaired_at: NotRequired[int]


def capture_state(state: Any) -> CapturedState:
    """Return a copy of a named tuple of arrays and numpy records."""
    captured: CapturedState = {}
    for name, part in state._asdict().items():
        if part.dtype.names:
            keys = map(_stored_key, part.dtype.names)
            captured[_stored_key(name)] = dict(zip(keys, part.item(), strict=True))
        else:
            captured[_stored_key(name)] = part.copy()
    return captured


def restore_state(state: Any, captured: Mapping[str, Any]) -> None:
    """Overwrite `state` in place. Raises ValueError or KeyError for another search's capture."""
    for name, part in state._asdict().items():
        key = _stored_key(name)
        if part.dtype.names:
            for field in part.dtype.names:
                part[field] = captured[key][_stored_key(field)]
        elif np.shape(captured[key]) != part.shape:
            raise ValueError(f"The checkpoint's {key} has another shape.")
        else:
            part[...] = captured[key].astype(part.dtype)


def _stored_key(name: str) -> str:
    return _STORED_KEYS.get(name, name)
