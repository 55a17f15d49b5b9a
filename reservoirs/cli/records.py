"""Commands on records."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reservoirs.cli.output import print_json, print_table, print_text
from reservoirs.errors import InputError
from reservoirs.studies.common.commands.options import json_option, read_option, workspace_option

if TYPE_CHECKING:
    from reservoirs.records import ReadOptions
    from reservoirs.runs.workspace import Workspace


@click.command()
@click.argument("records", nargs=-1, required=True, metavar="RECORD...")
@click.option("--csv", "as_csv", is_flag=True, help="Print the clean record.")
@click.option("--save", is_flag=True, help="Keep the record in the workspace.")
@click.option("--forecast", "is_forecast", is_flag=True, help="Read it as a forecast.")
@click.option("--against", metavar="RECORD", help="Score a forecast against this record.")
@read_option
@json_option
@workspace_option
def inspect(
    records: tuple[str, ...],
    as_csv: bool,
    save: bool,
    is_forecast: bool,
    against: str | None,
    read_options: ReadOptions,
    as_json: bool,
    workspace: Path | None,
) -> None:
    """Show what was read from a record or forecast, and its quality.

    RECORD is a file, a record in the workspace, or `demo`. Several files are joined.
    A file with a column of issues, or from CNRFC, is read as a forecast.
    """
    from reservoirs.cli.forecasts import inspect_forecast
    from reservoirs.plots.tables import Column, Table
    from reservoirs.records import ROLES, read_record
    from reservoirs.runs.workspace import Workspace

    if as_csv and as_json:
        raise InputError("Give either --csv or --json, but not both.")
    opened = Workspace(workspace)
    if is_forecast or against or _is_forecast(records, read_options, opened):
        if len(records) > 1:
            raise InputError("Give one forecast at a time. To score it, add --against RECORD.")
        flags = {"save": save, "as_csv": as_csv, "as_json": as_json}
        inspect_forecast(records[0], against, opened, read_options, **flags)
        return
    library = opened.library
    if len(records) == 1:
        _, found = library.find(records[0], read_options)
    else:
        found = read_record(records, read_options)
    if save:
        found = library.get(library.add(found))  # whose name may have gained a number
        click.echo(f"Saved in the workspace as {found.name}.", err=True)
    if as_csv:
        click.echo(found.to_csv(), nl=False)
        return
    facts = found.describe()
    if as_json:
        print_json(facts)
    else:
        step = ", monthly" if found.monthly else ""
        print_text(f"{found.name}: {found.first} to {found.last}{step}", "bold")
        columns = (Column("Series"), Column("Unit"), Column("Days", ",d"), Column("Missing", ",d"))
        rows = [
            (ROLES[role].label, series["unit"], series["valid"], series["missing"])
            for role, series in facts["series"].items()
        ]
        print_table(Table("Series", columns, rows))
        for note in facts["notes"]:
            print_text(f"Note: {note}")


def _is_forecast(references: tuple[str, ...], options: ReadOptions, workspace: Workspace) -> bool:
    """Answers that choose a record's columns show that a record is meant."""
    from reservoirs.paths import is_file
    from reservoirs.records.forecast_files.reading import is_forecast_file
    from reservoirs.studies.common.running.input_types import FORECAST

    if len(references) > 1 or options.columns or options.series or options.date_column:
        return False
    [name] = references
    if is_file(name):
        return Path(name).is_file() and is_forecast_file(Path(name))  # a pipe is read only once
    return (FORECAST, name) in workspace.uploaded.entries() and not workspace.library.saved(name)
