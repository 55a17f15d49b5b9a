"""Optimizers for bounded problems. Numbers only: nothing here knows of water, files or the web."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from algorithms.minimizing import minimize

__all__ = ["minimize"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that reading the catalogue does not pay for numba and scipy.
    if name == "minimize":
        from algorithms.minimizing import minimize

        return minimize
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
