"""Reservoir records, models and studies: `read_record` and `run_study`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from reservoirs.version import __version__

if TYPE_CHECKING:
    from reservoirs.records import read_record
    from reservoirs.runs.api import run_study

__all__ = ["__version__", "read_record", "run_study"]

_HOMES = {"read_record": "reservoirs.records", "run_study": "reservoirs.runs.api"}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `headrace --help` does not wait for pandas.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
