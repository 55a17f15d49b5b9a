"""The command that routes a flood."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from reservoirs.studies.common.commands.command_line import CommandLine
from reservoirs.studies.common.commands.options import (
    json_option,
    period_options,
    read_option,
    scheduler_option,
    set_option,
    threads_option,
    workspace_option,
)
from reservoirs.studies.common.commands.outputs import write_when_done
from reservoirs.studies.flood.name import NAME
from reservoirs.studies.flood.outputs import series_output


@click.command(NAME)
@click.argument("record", metavar="HYDROGRAPH")
@read_option
@period_options
@click.option(
    "--plant",
    metavar="FILE.toml",
    help="A plant file, or a saved plant's name. Default: the record's own.",
)
@click.option(
    "--series-out",
    type=click.Path(path_type=Path),
    metavar="FILE.csv",
    help="Write the first scale's steps.",
)
@set_option
@threads_option
@scheduler_option
@json_option
@workspace_option
@click.pass_obj
def flood(cli: CommandLine, record: str, series_out: Path | None, **options: Any) -> None:
    """Route a flood through gates and a spillway, for its peak level and outflow.

    HYDROGRAPH is a file of inflow against times or elapsed hours, or `demo-flood`, a synthetic
    one. It may be a record too, whose largest flood is routed unless --from and --to choose one.
    Try `--set scales=1,1.3`, `--set gates=closed` and `--set start_level_ft=N`.
    """
    writers = [series_output(series_out, {"hydrograph": record})] if series_out else []
    cli.run_study(NAME, record, when_done=partial(write_when_done, writers), **options)
