"""The command that runs optimizers on a test function."""

from typing import Any

import click

from reservoirs.cli.options import study_options
from reservoirs.cli.studies import run_and_print


@click.command()
@click.argument("function")
@click.option("--dimension", metavar="N", help="The number of variables. Default: the paper's.")
@study_options
def testbed(function: str, **options: Any) -> None:
    """Minimize a test function whose minimum is known.

    FUNCTION is f1 to f23 or cf1 to cf6, as in the SC-SAHEL paper, whose budget is the default.
    cf1 to cf6 have seeded optima, so their results cannot be compared with the paper's.
    """
    run_and_print("testbed", None, function=function.lower(), **options)
