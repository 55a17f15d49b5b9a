"""Runs a study from the command line, and prints it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reservoirs.cli.output import print_json, print_table, print_text, progress_bar
from reservoirs.studies.common.commands.options import (
    split_assignments,
)

if TYPE_CHECKING:
    from reservoirs.plots.tables import Table
    from reservoirs.records import ReadOptions, Record
    from reservoirs.runs.workspace import Workspace
    from reservoirs.studies.common.saving.saved import SavedStudy

RUN_FAILED = 1
INTERRUPTED = 130
_MOST_ROWS, _FIRST_ROWS = 25, 5  # a longer table is cut to its first rows
_LINES_AROUND_A_TABLE = 5


class Terminal:
    """The `CommandLine` that each kind's commands are given."""

    def run_study(
        self,
        kind: str,
        record: str | None,
        *,
        assignments: tuple[str, ...],
        threads: int | None,
        scheduler: str | None,
        as_json: bool,
        workspace: Path | None,
        read_options: "ReadOptions | None" = None,
        when_done: "Callable[[SavedStudy], None] | None" = None,
        **flags: Any,
    ) -> None:
        from reservoirs.runs.api import start_study
        from reservoirs.runs.workspace import Workspace

        given = given_settings(assignments, flags)
        opened = Workspace(workspace, threads=threads, scheduler=scheduler)
        study_id = start_study(opened, kind, record, given, read_options)
        follow_and_print(opened, study_id, as_json, when_done)

    def find_record(
        self, reference: str, read_options: "ReadOptions | None", workspace: Path | None
    ) -> "Record":
        from reservoirs.runs.workspace import Workspace

        record = Workspace(workspace).library.find(reference, read_options)[1]
        record.require_daily("This command")
        return record

    def load_study(self, study_id: str, workspace: Path | None) -> "SavedStudy":
        from reservoirs.runs.workspace import Workspace

        return Workspace(workspace).store.load(study_id)


def given_settings(assignments: tuple[str, ...], flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that were given, and then each `--set`."""
    given = {
        name: ",".join(value) if isinstance(value, tuple) else value
        for name, value in flags.items()
        if value not in (None, ())
    }
    return given | split_assignments(assignments, "--set")


def follow_and_print(
    opened: "Workspace",
    study_id: str,
    as_json: bool,
    when_done: "Callable[[SavedStudy], None] | None" = None,
) -> None:
    from reservoirs.studies.common.saving.saved import Status

    exit_code = 0
    try:
        with progress_bar("Running") as show:
            saved = opened.runner.wait(study_id, show)
    except KeyboardInterrupt:
        click.echo(f"Stopping. `headrace resume {study_id}` goes on from here.", err=True)
        opened.runner.stop(study_id)
        saved, exit_code = opened.runner.wait(study_id), INTERRUPTED
    finally:
        opened.runner.close()
    print_study(saved, as_json)
    if when_done:
        when_done(saved)
    raise SystemExit(exit_code or (RUN_FAILED if saved.status is Status.FAILED else 0))


def print_study(saved: "SavedStudy", as_json: bool) -> None:
    for error in dict.fromkeys(run.error for run in saved.runs if run.error):
        click.echo(f"A run failed: {error}", err=True)
    if as_json:
        print_json(saved.describe())
        return
    from reservoirs.studies.presenters import present
    from reservoirs.text import counted

    presenter = present(saved)
    print_text(f"{presenter.subtitle}: {saved.status}, saved as {saved.id}\n", "bold")
    tiles, warnings = presenter.tiles(), presenter.shown_warnings()
    label_width = max((len(tile.label) + 1 for tile in tiles), default=0)
    value_width = max((len(tile.value) for tile in tiles), default=0)
    for tile in tiles:
        print_text(f"{tile.label + ':':{label_width}}  {tile.value:>{value_width}}   {tile.detail}")
    if warnings:
        print_text("".join(f"\nWarning: {text}" for text in warnings), "yellow")
    print_text("")
    tables = [t.in_units(presenter.units) for t in presenter.tables() if t.in_report and t.rows]
    lines = sum(_print_titled(table, saved.id) for table in tables)
    for note in presenter.notes():
        print_text(f"Note: {note}", "dim")
    if lines > _MOST_ROWS:  # the headline has scrolled away
        print_text(f"\n{' '.join(presenter.finding())}", "bold")
        if warnings:
            print_text(f"Read the {counted(len(warnings), 'warning')} at the top.", "yellow")


def _print_titled(table: "Table", study_id: str) -> int:
    """Print the table, or the start of a long one, and return about how many lines that took."""
    rows = table.rows[:_FIRST_ROWS] if len(table.rows) > _MOST_ROWS else table.rows
    print_text(table.title, "bold")
    print_table(replace(table, rows=rows))
    if len(rows) < len(table.rows):
        command = f"headrace export {study_id} --out study.xlsx"
        print_text(
            f"The first {len(rows)} of {len(table.rows):,} rows. For all: {command}\n", "dim"
        )
    return len(rows) + _LINES_AROUND_A_TABLE
