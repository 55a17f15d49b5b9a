"""How this package compiles its kernels."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit

# Kernels allocate nothing and only borrow arrays, so numba's reference counting is switched off
# (`_nrt`): its atomic operations would cost more than a cheap model does.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INTERNAL = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    return njit(**_INTERNAL)(function)


def allocating_kernel(function: Callable[..., Any]) -> Any:
    """The same, for one that makes temporary arrays. It must return none of them."""
    return njit(**{**_INTERNAL, "_nrt": True})(function)


def entry_kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk with all that it calls."""
    # numba's cache notices edits to the function's own file only. It is keyed by name, so a
    # digest of the kernels it can call, in the name, keeps an update from running stale code.
    function.__qualname__ += f"_{_source_digest(Path(function.__code__.co_filename).parent)}"
    return njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


@cache
def _source_digest(family: Path) -> str:
    """Of a family's own folder, and of the kernels that all families share."""
    shared = [Path(__file__).with_name(name) for name in ("compiling.py", "draws.py", "ledger.py")]
    sources = (path.read_bytes() for path in (*shared, *sorted(family.glob("*.py"))))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:10]
