"""Keeps BLAS to one thread: our matrices are small, and runs already fill the cores."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any


def one_blas_thread() -> AbstractContextManager[Any]:
    """For a block of work, which then also rounds the same way every time."""
    return _controller().limit(limits=1)


@cache
def limit_blas_threads() -> None:
    """For the whole process. Not for a Python model's, since the model may want its threads."""
    _controller().limit(limits=1)


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    import algorithms.libraries.compiler  # noqa: F401  (a BLAS must be loaded to be limited)

    return ThreadpoolController().select(user_api="blas")
