"""How kernels and models are compiled."""

import hashlib
import re
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from algorithms.compiler_process import Kernel, wait_for_kernel
from algorithms.libraries.compiler import is_compiling, is_on_disk, numba

_DOUBLES = numba.types.CPointer(numba.float64)
MODEL_TYPE = numba.void(
    _DOUBLES, numba.intp, _DOUBLES, _DOUBLES
)  # MODEL_SIGNATURE, as numba holds it

# Kernels allocate nothing and only borrow arrays, so numba's reference counting is switched off
# (`_nrt`): its atomic operations would cost more than a cheap model does.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INTERNAL = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from (\w[\w.]*) import", re.MULTILINE)
_KERNEL_IMPORT = re.compile(
    r"^from algorithms\.(compiling|libraries\.compiler) import", re.MULTILINE
)
_compile_lock = threading.Lock()
_models: dict[Callable[..., Any], Any] = {}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    return numba.njit(**_INTERNAL)(function)


def allocating_kernel(function: Callable[..., Any]) -> Any:
    """Compile a `kernel` that makes temporary arrays. It must return none of them."""
    return numba.njit(**{**_INTERNAL, "_nrt": True})(function)


def entry_kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk with all that it calls."""
    return cached_kernel(no_cfunc_wrapper=True, **_OPTIONS)(function)


def model_kernel(function: Callable[..., Any]) -> Any:
    """Compile a model's function, which may allocate and be called from either side."""
    return cached_kernel(nogil=True, error_model="numpy")(function)


def cached_kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return `numba.njit(cache=True, **options)`, which also uses an open `CompilerProcess`."""

    def decorate(function: Callable[..., Any]) -> Any:
        dispatcher = numba.njit(cache=True, **options)(_with_source_digest(function))
        if numba.config.DISABLE_JIT:
            return dispatcher
        load_or_compile = dispatcher.compile

        def wait_then_load(signature: Any) -> Any:
            if not is_compiling():  # a wait in there would hold numba's lock
                wanted = Kernel(function.__module__, function.__name__, signature)
                wait_for_kernel(wanted, lambda: is_on_disk(function, signature))
            return load_or_compile(signature)

        dispatcher.compile = wait_then_load  # numba calls it for each new signature
        return dispatcher

    return decorate


def compile_model(function: Callable[..., Any]) -> Any:
    """The cfunc of a function in the form of `MODEL_SIGNATURE`, made on first use."""
    if function not in _models:
        _with_source_digest(function)
        wanted = Kernel(function.__module__, function.__name__, None)
        wait_for_kernel(wanted, lambda: is_on_disk(function, MODEL_TYPE))
        with _compile_lock:
            if function not in _models:
                cfunc = numba.cfunc(MODEL_TYPE, cache=True, error_model="numpy")
                _models[function] = cfunc(function)
    return _models[function]


def _with_source_digest(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return the function with a digest of the kernels it can call added to its name.

    numba's cache notices edits to a function's own file only, but it is keyed by name. A digest of
    the kernels within reach, in the name, keeps an update from running stale code.
    """
    suffix = f"_{_source_digest(Path(function.__code__.co_filename).parent)}"
    function.__qualname__ = function.__qualname__.removesuffix(suffix) + suffix
    return function


@cache
def _source_digest(folder: Path) -> str:
    """Return a hash of the sources that hold the kernels which those in `folder` can call."""
    shared = [
        Path(__file__).with_name(name)
        for name in ("compiling.py", "random_stream.py", "evaluation_log.py")
    ]
    folders, waiting = set(), [folder]
    while waiting:
        if (each := waiting.pop()) not in folders:
            folders.add(each)
            waiting += _imported_kernel_folders(each)
    paths = [*shared, *sorted(path for each in folders for path in each.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:10]


def _imported_kernel_folders(folder: Path) -> set[Path]:
    """Return the folders of kernels that this folder's kernels import, but for the shared ones."""
    imported = []
    for source in filter(_has_kernels, folder.glob("*.py")):
        for module in _IMPORT.findall(source.read_text("utf-8")):
            path = _ROOT.joinpath(*module.split("."))
            imported += [*path.glob("*.py"), path.with_suffix(".py")]
    return {source.parent for source in imported if _has_kernels(source)} - {Path(__file__).parent}


def _has_kernels(source: Path) -> bool:
    return source.is_file() and _KERNEL_IMPORT.search(source.read_text("utf-8")) is not None
