"""Reservoir records, models and studies. docs/python.md shows how to use them from a script."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from reservoirs.version import __version__

if TYPE_CHECKING:
    from reservoirs.models.scenarios.forecast_rule import read_forecast_rule
    from reservoirs.records import read_record
    from reservoirs.records.forecast_files.reading import read_forecast
    from reservoirs.runs.api import run_study
    from reservoirs.runs.batches.api import run_batch
    from reservoirs.scripting.batches import open_batch
    from reservoirs.scripting.comparisons import compare_studies
    from reservoirs.scripting.own_methods import hydropower_problem, score_releases
    from reservoirs.scripting.studies import open_study

__all__ = [
    "__version__",
    "compare_studies",
    "hydropower_problem",
    "open_batch",
    "open_study",
    "read_forecast",
    "read_forecast_rule",
    "read_record",
    "run_batch",
    "run_study",
    "score_releases",
]

_HOMES = {
    "compare_studies": "scripting.comparisons",
    "hydropower_problem": "scripting.own_methods",
    "open_batch": "scripting.batches",
    "open_study": "scripting.studies",
    "read_forecast": "records.forecast_files.reading",
    "read_forecast_rule": "models.scenarios.forecast_rule",
    "read_record": "records",
    "run_batch": "runs.batches.api",
    "run_study": "runs.api",
    "score_releases": "scripting.own_methods",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `headrace --help` does not wait for pandas.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})  # so that a notebook completes them
