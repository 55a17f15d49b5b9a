"""numba, and the BLAS that it would otherwise load in the middle of compiling."""

import os
from collections.abc import Callable
from tempfile import TemporaryDirectory
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import intrinsic, register_jitable
from scipy.linalg import blas, lapack, pinvh

from algorithms.libraries.kernel_cache import tolerate_damaged_files
from algorithms.work_clock import work_clock

__all__ = [
    "blas",
    "intrinsic",
    "is_compiling",
    "is_on_disk",
    "lapack",
    "numba",
    "pinvh",
    "register_jitable",
]

# numba keeps kernels beside their source, else in the home folder, and fails if it can write to
# neither. Then they last as long as the process.
try:
    numba.njit(cache=True)(lambda: None)
except RuntimeError:
    _cache = TemporaryDirectory(prefix="headrace-kernels-", ignore_cleanup_errors=True)
    os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = _cache.name

tolerate_damaged_files()


class _PauseWorkClock(event.Listener):
    """Stops a thread's clock while it waits for, or holds, the lock of numba's compiler."""

    def on_start(self, event: event.Event) -> None:
        work_clock.pause()

    def on_end(self, event: event.Event) -> None:
        work_clock.resume()


event.register("numba:compiler_lock", _PauseWorkClock())


def is_compiling() -> bool:
    """Whether this thread is inside numba's compiler."""
    return global_compiler_lock.is_locked()


def is_on_disk(function: Callable[..., Any], signature: Any) -> bool:
    """Whether numba's cache has the function. It has no public way to ask without compiling."""
    kept = FunctionCache(function)
    try:
        key = kept._index_key(signature, cpu_target.target_context.codegen())
        return key in kept._cache_file._load_index()
    except (AttributeError, OSError):  # another numba, or a file in use: leave it to numba
        return True
