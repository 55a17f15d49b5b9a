"""Run a study from a script."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reservoirs.models.own.declaration import offer
from reservoirs.records import ReadOptions, Record
from reservoirs.runs.library import DEMO_CATCHMENT_KEY, DEMO_KEY
from reservoirs.runs.workspace import Workspace
from reservoirs.studies import study_kind
from reservoirs.studies.building import build_settings


def run_study(
    kind: str,
    record: Record | str | Path | None = None,
    *,
    workspace: str | Path | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> dict[str, Any]:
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
    study = study_kind(kind)
    record_key = ""
    if isinstance(plant := given.get("plant"), str | Path):
        given = {**given, "plant": workspace.plants.find(str(plant))}
    if kind == "optimize" and isinstance(model := given.get("model"), str | Path):
        workspace.model_files.remember(offer(model))  # offering makes it the study's default
        given = {key: value for key, value in given.items() if key != "model"}
    if isinstance(record, str | Path):
        record_key, record = workspace.library.find(str(record), read_options)
        if record_key == DEMO_KEY and kind == "calibrate":
            record_key, record = workspace.library.find(DEMO_CATCHMENT_KEY)
    return workspace.runner.start(study(build_settings(study, record, given), record), record_key)
