"""Commands that run a study."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reservoirs.cli.options import period_options, read_option, split_assignments, study_options
from reservoirs.cli.output import print_json, print_table, print_text, progress_bar
from reservoirs.errors import InputError

if TYPE_CHECKING:
    from reservoirs.records import ReadOptions
    from reservoirs.runs.saved import SavedStudy
    from reservoirs.runs.workspace import Workspace

_RUN_FAILED = 1
_INTERRUPTED = 130


@click.command()
@click.argument("record")
@click.option(
    "--year", "years", type=int, multiple=True, help="1 April to 30 June of this year; repeatable."
)
@read_option
@period_options
@click.option(
    "--plant", metavar="FILE.toml", help="A plant file, or a saved plant's name. Default: Folsom."
)
@study_options
def hydropower(record: str, years: tuple[int, ...], **options: Any) -> None:
    """Schedule daily releases for the most energy.

    RECORD is a file, a record in the workspace, or `demo`.
    """
    from reservoirs.studies.periods import spring

    if years:
        if options["first"] or options["last"]:
            raise InputError("Give either --year, or --from and --to, but not both.")
        options["first"], options["last"] = spring(years[0])
        options["more_periods"] = ", ".join(map(str, years[1:]))
    elif bool(options["first"]) != bool(options["last"]):
        raise InputError("Give both --from and --to, or --year alone.")
    run_and_print("hydropower", record, **options)


def run_and_print(
    kind: str,
    record: str | None,
    *,
    assignments: tuple[str, ...],
    threads: int | None,
    scheduler: str | None,
    as_json: bool,
    workspace: Path | None,
    read_options: "ReadOptions | None" = None,
    **flags: Any,
) -> None:
    from reservoirs.runs.api import start_study
    from reservoirs.runs.workspace import Workspace

    given = {
        name: ",".join(value) if isinstance(value, tuple) else value
        for name, value in flags.items()
        if value not in (None, ())
    }
    given |= split_assignments(assignments, "--set")
    opened = Workspace(workspace, threads=threads, scheduler=scheduler)
    follow_and_print(opened, start_study(opened, kind, record, given, read_options), as_json)


def follow_and_print(opened: "Workspace", study_id: str, as_json: bool) -> None:
    from reservoirs.runs.saved import Status

    exit_code = 0
    try:
        with progress_bar("Running") as show:
            saved = opened.runner.wait(study_id, show)
    except KeyboardInterrupt:
        click.echo(f"Stopping. `headrace resume {study_id}` goes on from here.", err=True)
        opened.runner.stop(study_id)
        saved, exit_code = opened.runner.wait(study_id), _INTERRUPTED
    finally:
        opened.runner.close()
    print_study(saved, as_json)
    raise SystemExit(exit_code or (_RUN_FAILED if saved.status is Status.FAILED else 0))


def print_study(saved: "SavedStudy", as_json: bool) -> None:
    for error in dict.fromkeys(run.error for run in saved.runs if run.error):
        click.echo(f"A run failed: {error}", err=True)
    if as_json:
        print_json(saved.describe())
        return
    from reservoirs.figures.catalog import present

    presenter = present(saved)
    print_text(f"{presenter.subtitle}: {saved.status}, saved as {saved.id}\n", "bold")
    for tile in presenter.tiles():
        print_text(f"{tile.label + ':':30}{tile.value:>12}   {tile.detail}")
    for table in presenter.tables():
        if table.in_report:
            print_table(table)
    for warning in presenter.warnings():
        print_text(f"Warning: {warning}", "yellow")
    for note in presenter.notes():
        print_text(f"Note: {note}", "dim")
