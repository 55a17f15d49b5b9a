"""Copies a search's state, which lives in named tuples of arrays, out and back in."""

from typing import Any

import numpy as np


def capture(state: Any) -> dict[str, Any]:
    """Numbers and copies of arrays, by name."""
    return {
        name: dict(zip(part.dtype.names, part.item(), strict=True))
        if part.dtype.names
        else part.copy()
        for name, part in state._asdict().items()
    }


def restore(state: Any, captured: dict[str, Any]) -> None:
    """In place. Raises ValueError or KeyError if the capture is of another search."""
    for name, part in state._asdict().items():
        for field in part.dtype.names or ():
            part[field] = captured[name][field]
        if not part.dtype.names:
            if np.shape(captured[name]) != part.shape:
                raise ValueError(f"The checkpoint's {name} has another shape.")
            part[...] = captured[name].astype(part.dtype)
