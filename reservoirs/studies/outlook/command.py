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
@click.option(
    "--forecast",
    metavar="FILE",
    help="An ensemble forecast of inflow. Its newest issue before the first day is read.",
)
@rules_study_options
@click.pass_obj
def outlook(cli: CommandLine, record: str | None, **options: Any) -> None:
    """Find what can be promised, and where storage may go, from a day and a storage.

    RULES.json comes from `--rules-out` of `headrace operate` or `headrace releases`, and needs a
    RECORD. A river system names its own records; `demo` is a synthetic one.

    \b
    The inflow is each historical year's, unless there is a forecast:
      --forecast ensemble.csv
      --set volume_af=LOW,MEDIAN,HIGH --set volume_from=04-01 --set volume_to=07-31
    The promise is set by --set carryover_af=N and --set confidence_percent=90.
    """
    cli.run_study(NAME, record, **options)
