"""Run a study from a script."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reservoirs.records import ReadOptions, Record
from reservoirs.runs.preparing import prepare_study
from reservoirs.runs.workspace import Workspace
from reservoirs.studies import study_kind
from reservoirs.studies.common.running.external_model import ExternalModelStudy
from reservoirs.studies.common.saving.saved import StudyJson


def run_study(
    kind: str,
    record: Record | str | Path | None = None,
    *,
    workspace: str | Path | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> StudyJson:
    """Run a study to its end, save it in the workspace, and return what `--json` prints.

    `record` is a Record, a file, a saved record's name or "demo". Settings have the names that
    `--set` takes. `scheduler` is the address of a Dask scheduler, to run on its workers.

    >>> study = run_study("hydropower", "demo", optimizers=["sc-sahel-plus"], efficiency=0.9)
    >>> study["runs"][0]["feasible"]
    True
    """
    opened = Workspace(workspace, threads=threads, scheduler=scheduler)
    try:
        return opened.runner.wait(start_study(opened, kind, record, settings)).describe()
    finally:
        opened.runner.close()


def start_study(
    workspace: Workspace,
    kind: str,
    record: Record | str | Path | None,
    given: Mapping[str, Any],
    read_options: ReadOptions | None = None,
) -> str:
    """Check a study's input, queue its runs and return its id."""
    study_class = study_kind(kind).study()
    given, record_key = study_class.read_files(study_class.spelled_out(given)), ""
    if isinstance(record, str | Path):
        record_key, record = workspace.library.find(
            str(record), read_options, study_kind(kind).roles
        )
    study = prepare_study(workspace.plants, study_class, record, given)
    if isinstance(study, ExternalModelStudy):
        workspace.model_files.remember(study.model)
    return workspace.runner.start(study, record_key)
