"""The command that optimizes the hydropower cascade."""

from typing import Any

import click

from reservoirs.cli.options import study_options
from reservoirs.cli.studies import run_and_print


@click.command()
@study_options
def cascade(**options: Any) -> None:
    """Choose energy targets for an analogue of the Nestos cascade.

    Three reservoirs, two with pumped storage, run through 500 synthetic years. Change them
    with --set years=N and --set inflow_seed=N, and a price with --set prices.firm=EUROS.
    """
    run_and_print("cascade", None, **options)
