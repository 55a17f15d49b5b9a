"""Commands on records."""

from pathlib import Path

import click

from reservoirs.cli.options import json_option, workspace_option
from reservoirs.cli.output import print_json, print_table, print_text
from reservoirs.errors import InputError


@click.command()
@click.argument("record")
@click.option("--csv", "as_csv", is_flag=True, help="Print the clean record.")
@json_option
@workspace_option
def inspect(record: str, as_csv: bool, as_json: bool, workspace: Path | None) -> None:
    """Show what was read from a record, and its quality.

    RECORD is a file, a record in the workspace, or `demo`.
    """
    from reservoirs.figures.presenter import Column, Table
    from reservoirs.records import ROLES
    from reservoirs.runs.workspace import Workspace

    if as_csv and as_json:
        raise InputError("Give either --csv or --json, but not both.")
    _, found = Workspace(workspace).library.find(record)
    facts = found.describe()
    if as_csv:
        click.echo(found.to_csv(), nl=False)
    elif as_json:
        print_json(facts)
    else:
        print_text(f"{found.name}: {found.first} to {found.last}", "bold")
        columns = (Column("Series"), Column("Unit"), Column("Days", ",d"), Column("Missing", ",d"))
        rows = [
            (ROLES[role].label, series["unit"], series["valid"], series["missing"])
            for role, series in facts["series"].items()
        ]
        print_table(Table("Series", columns, rows))
        for note in facts["notes"]:
            print_text(f"Note: {note}")
