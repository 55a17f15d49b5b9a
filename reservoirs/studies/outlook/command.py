"""The outlook's command."""

from typing import Any

import click

from reservoirs.studies.common.commands.command_line import CommandLine
from reservoirs.studies.common.commands.options import (
    rules_study_options,
)
from reservoirs.studies.outlook.name import NAME


@click.command(NAME)
@click.argument("rules", metavar="RULES.json|SYSTEM.toml")
@click.argument("record", required=False)
@click.option(
    "--from", "start", metavar="DATE", help="The first day. Default: after the record's last."
)
@rules_study_options
@click.pass_obj
def outlook(cli: CommandLine, record: str | None, **options: Any) -> None:
    """Run rules or a system from a day and a storage through each historical year's inflow.

    RULES.json comes from `--rules-out` of `headrace operate` or `headrace releases`, and needs a
    RECORD. A river system names its own records; `demo` is a synthetic one.
    """
    cli.run_study(NAME, record, **options)
