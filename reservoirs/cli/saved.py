"""Commands on saved studies."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from reservoirs.cli.batch import follow_batch
from reservoirs.cli.output import print_json, print_table, print_text
from reservoirs.cli.studies import follow_and_print
from reservoirs.studies import first_kind
from reservoirs.studies.common.commands.options import (
    json_option,
    model_option,
    scheduler_option,
    threads_option,
    workspace_option,
)

if TYPE_CHECKING:
    from reservoirs.runs.batches.saved import BatchEntry
    from reservoirs.studies.common.saving.saved import StudyEntry


@click.command()
@json_option
@workspace_option
def runs(as_json: bool, workspace: Path | None) -> None:
    """List saved studies and batches, newest first."""
    from reservoirs.plots.tables import Column, Table
    from reservoirs.runs.workspace import Workspace

    opened = Workspace(workspace)
    entries, batches = opened.store.entries(), opened.batches.entries()
    if as_json:
        studies = [_listed(each) | {"batch": each.batch_id} for each in entries]
        print_json({"studies": studies, "batches": list(map(_listed, batches))})
        return
    batch_lines = [replace(b, name=f"{b.name} (a batch of {b.member_count:,})") for b in batches]
    lines: list[StudyEntry | BatchEntry] = [*batch_lines, *(e for e in entries if not e.batch_id)]
    rows = [_listed(each) for each in sorted(lines, key=lambda e: e.created, reverse=True)]
    if rows:
        columns = tuple(Column(key.capitalize()) for key in rows[0])
        print_table(Table("Studies", columns, [tuple(row.values()) for row in rows]))
    else:
        print_text(f"No studies yet. Try: headrace {first_kind().name} demo")


def _listed(entry: "StudyEntry | BatchEntry") -> dict[str, str | None]:
    return {
        "id": entry.id,
        "study": entry.kind,
        "name": entry.name,
        "status": entry.status.value,
        "created": entry.created.astimezone().isoformat(" ", "seconds"),
    }


@click.command()
@click.argument("study_id", metavar="ID")
@model_option
@threads_option
@scheduler_option
@json_option
@workspace_option
def resume(
    study_id: str, threads: int | None, scheduler: str | None, as_json: bool, workspace: Path | None
) -> None:
    """Continue a stopped or interrupted study or batch, to the result it would have had."""
    from reservoirs.runs.workspace import Workspace
    from reservoirs.studies.common.running.external_model import ExternalModelStudy
    from reservoirs.studies.common.saving.saved import Status

    opened = Workspace(workspace, threads=threads, scheduler=scheduler)
    is_batch = opened.batches.has(study_id)
    for each in opened.batches.load(study_id).study_ids[-1:] if is_batch else [study_id]:
        saved = opened.store.load(each)
        has_work = is_batch or saved.status is not Status.DONE
        if isinstance(saved.study, ExternalModelStudy) and has_work:
            opened.model_files.offer_again(saved.study.model)
    if is_batch:
        opened.batches.resume(study_id)
        follow_batch(opened, study_id, as_json)
    opened.runner.resume(study_id)
    follow_and_print(opened, study_id, as_json)
