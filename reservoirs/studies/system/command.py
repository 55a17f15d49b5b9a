"""The command that runs a river system, and tunes its drought plan."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from reservoirs.studies.common.commands.command_line import CommandLine
from reservoirs.studies.common.commands.options import period_options, read_option, study_options
from reservoirs.studies.common.commands.outputs import write_when_done
from reservoirs.studies.system.name import NAME
from reservoirs.studies.system.outputs import series_output, system_output

_out_option = partial(click.option, type=click.Path(path_type=Path))


@click.command(NAME)
@click.argument("system", metavar="SYSTEM.toml")
@period_options
@click.option("--tune", flag_value="yes", default=None, help="Tune the drought plan.")
@click.option("--test-from", "test_first", metavar="DATE", help="The first day kept for the test.")
@click.option("--test-to", "test_last", metavar="DATE", help="The last day kept for the test.")
@_out_option("--series-out", metavar="FILE.csv", help="Write the base's days.")
@_out_option("--system-out", metavar="FILE.toml", help="Write the system with its tuned plan.")
@read_option
@study_options
@click.pass_obj
def system(
    cli: CommandLine, series_out: Path | None, system_out: Path | None, **options: Any
) -> None:
    """Run reservoirs and their users by priority, with a drought plan and alternatives.

    SYSTEM.toml describes them. It may also be the name of a system that was saved on the page, or
    `demo`, a synthetic system of three lakes. With --tune, --from and
    --to give the training years, and by default the last third is kept for the test.
    """
    asked = ((series_output, series_out), (system_output, system_out))
    writers = [output(path, options) for output, path in asked if path]
    cli.run_study(NAME, None, when_done=partial(write_when_done, writers), **options)
