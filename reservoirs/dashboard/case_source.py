"""What a page's cases come from, as the browser keeps it, and their comparison."""

from typing import NotRequired, TypedDict

from reservoirs.comparison.case_runs import CaseRuns, runs_of_batch, runs_of_studies
from reservoirs.dashboard.context import workspace
from reservoirs.plots.units import Units

SOURCE = "case-source"  # the id of the store that holds it


class Source(TypedDict):
    """A batch, or else some studies."""

    batch: NotRequired[str]
    studies: NotRequired[list[str]]


def runs_of(source: Source, units: Units, columns: str | None = None) -> CaseRuns:
    if "batch" in source:
        return runs_of_batch(workspace().batches.load(source["batch"]), columns, units)
    return runs_of_studies([workspace().runner.snapshot(each) for each in source["studies"]])
