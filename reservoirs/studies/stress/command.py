"""The stress test's command."""

from typing import Any

import click

from reservoirs.studies.common.commands.command_line import CommandLine
from reservoirs.studies.common.commands.options import (
    period_options,
    rules_study_options,
)
from reservoirs.studies.stress.name import NAME


@click.command(NAME)
@click.argument("rules", metavar="RULES.json|SYSTEM.toml")
@click.argument("record", required=False)
@period_options
@click.option("--seed", metavar="N", help="The same seed gives the same synthetic records.")
@rules_study_options
@click.pass_obj
def stress(cli: CommandLine, record: str | None, **options: Any) -> None:
    """Run rules or a system under drier, earlier and synthetic inflow.

    RULES.json comes from `--rules-out` of `headrace operate` or `headrace releases`, and needs a
    RECORD. A river system names its own records; `demo` is a synthetic one.
    """
    cli.run_study(NAME, record, **options)
