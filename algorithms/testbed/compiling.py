"""Compiles a formula when it is first used."""

import threading
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from numba import cfunc

from algorithms.compiling import _source_digest
from algorithms.problem import MODEL_SIGNATURE

_one_at_a_time = threading.Lock()


def compiled(formula: str) -> Any:
    """The cfunc of a formula, named as "module:function" within this package."""
    with _one_at_a_time:
        return _compile(formula)


@cache
def _compile(formula: str) -> Any:
    function = resolve_name(f"{__package__}.{formula}")
    # As in `entry_kernel`: formulas call each other across files, which numba's cache misses.
    function.__qualname__ += f"_{_source_digest(Path(__file__).parent)}"
    return cfunc(MODEL_SIGNATURE, cache=True, error_model="numpy")(function)
