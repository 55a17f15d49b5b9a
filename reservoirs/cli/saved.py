"""Commands on saved studies."""

from pathlib import Path

import click

from reservoirs.cli.options import json_option, workspace_option
from reservoirs.cli.output import print_json, print_table, print_text


@click.command()
@json_option
@workspace_option
def runs(as_json: bool, workspace: Path | None) -> None:
    """List saved studies, newest first."""
    from reservoirs.figures.presenter import Column, Table
    from reservoirs.runs.workspace import Workspace

    entries = Workspace(workspace).store.entries()
    studies = [
        {
            "id": entry.id,
            "study": entry.kind,
            "name": entry.name,
            "status": entry.status.value,
            "created": entry.created.astimezone().isoformat(" ", "seconds"),
        }
        for entry in entries
    ]
    if as_json:
        print_json({"studies": studies})
    elif studies:
        columns = tuple(Column(key.capitalize()) for key in studies[0])
        print_table(Table("Studies", columns, [tuple(study.values()) for study in studies]))
    else:
        print_text("No studies yet. Try: headrace hydropower demo")
