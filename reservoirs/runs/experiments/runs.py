"""Starts an experiment, and finds the runs of it that a workspace holds."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from reservoirs.errors import InputError
from reservoirs.runs.batches.plan import Case
from reservoirs.runs.experiments.records import LakeRecord
from reservoirs.runs.workspace import Workspace
from reservoirs.studies import study_kind
from reservoirs.studies.common.experiments.experiment import Experiment
from reservoirs.studies.common.saving.saved import SavedStudy, Status
from reservoirs.studies.common.settings.building import build_settings


@dataclass(frozen=True)
class ExperimentRun:
    """A study or a batch that is an experiment."""

    experiment: Experiment
    id: str
    name: str
    created: datetime
    status: Status


def start_experiment(
    workspace: Workspace, experiment: Experiment, records: Sequence[LakeRecord]
) -> str:
    """Start on the lakes that can be run, and return the id of the study or batch."""
    cases = [Case(r.key, r.plan.settings, label=r.lake.name) for r in records if r.plan]
    if not cases:
        remedies = " ".join(f"{each.lake.name}: {each.remark}" for each in records)
        raise InputError(f"Chapter {experiment.chapter} has no record to run on. {remedies}")
    if experiment.is_batch:
        name = experiment.name
        return workspace.batches.start(experiment.kind, cases, name, name, from_page=True)
    key, kind = str(cases[0].record), study_kind(experiment.kind).study()
    record = workspace.library.get(key)
    return workspace.runner.start(
        kind(build_settings(kind, record, cases[0].settings), record), key
    )


def runs_of(workspace: Workspace, experiment: Experiment) -> list[ExperimentRun]:
    """Newest first."""
    if experiment.is_batch:
        batches = (
            each for each in workspace.batches.entries() if each.experiment == experiment.name
        )
        return [ExperimentRun(experiment, b.id, b.name, b.created, b.status) for b in batches]
    runs = []
    for entry in filter(experiment.may_be, workspace.store.entries()):
        with suppress(InputError):  # a damaged study is History's to report
            if experiment.is_run_by(workspace.store.load(entry.id)):
                runs.append(
                    ExperimentRun(experiment, entry.id, entry.name, entry.created, entry.status)
                )
    return runs


def find_run(
    workspace: Workspace, experiment: Experiment, run_id: str = ""
) -> ExperimentRun | None:
    """The run with this id, or without one the newest. Raises InputError for an unknown id."""
    runs = [each for each in runs_of(workspace, experiment) if run_id in ("", each.id)]
    if run_id and not runs:
        raise InputError(
            f"The workspace has no such run of Chapter {experiment.chapter}. It may have been "
            "deleted. Choose another, or run the chapter again."
        )
    return next(iter(runs), None)


def studies_of(
    workspace: Workspace, run: ExperimentRun
) -> tuple[list[tuple[str, SavedStudy]], list[str]]:
    """Its studies with their lakes' names, and a warning for each that is unfinished or refused."""
    if not run.experiment.is_batch:
        saved = workspace.runner.snapshot(run.id)
        return [(run.experiment.lakes[0].name, saved)], saved.unfinished_warnings
    studies, warnings = [], []
    for member in workspace.batches.load(run.id).members:
        if member.status is Status.DONE and member.study_id:
            studies.append((member.record, workspace.runner.snapshot(member.study_id)))
        elif member.error:
            warnings.append(f"{member.record} could not be run. {member.error}")
    if run.status is not Status.DONE:
        warnings.append("These results are partial. A lake joins them when it has finished.")
    return studies, warnings


def progress_of(workspace: Workspace, run: ExperimentRun) -> tuple[float, float | None]:
    """The share that is done, and the seconds left if this process runs it and can tell."""
    if run.experiment.is_batch:
        return workspace.batches.load(run.id).fraction_done, workspace.batches.seconds_left(run.id)
    return workspace.runner.snapshot(run.id).fraction_done, workspace.runner.seconds_left(run.id)


def finish(workspace: Workspace, run: ExperimentRun, on_tick: Callable[[float], None]) -> None:
    """Go on with a run that was cut short, and wait for this process's part of it."""
    service = workspace.batches if run.experiment.is_batch else workspace.runner
    if not run.status.active and run.status is not Status.DONE:
        service.resume(run.id)
    service.wait(run.id, on_tick)
