"""What `inspect` does with a forecast."""

from dataclasses import asdict

import click

from reservoirs.cli.output import print_json, print_table, print_text
from reservoirs.plots.forecast import skill_table
from reservoirs.records import ReadOptions
from reservoirs.records.forecast_checks import forecast_warnings
from reservoirs.records.forecast_skill import observed_inflow_cfs, skill_by_lead
from reservoirs.runs.sources import FileSource
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.running.input_types import FORECAST


def inspect_forecast(
    reference: str,
    against: str | None,
    workspace: Workspace,
    options: ReadOptions,
    *,
    save: bool,
    as_csv: bool,
    as_json: bool,
) -> None:
    """Print a forecast's size, notes and warnings, and its skill `against` a record."""
    source = FileSource(workspace.holdings, read_options=options, options_for_all=True)
    name, forecast = source.find(FORECAST, reference)
    record = workspace.library.find(against)[1] if against else None
    scores = skill_by_lead(forecast, observed_inflow_cfs(record)) if record else []
    if save:
        saved = workspace.holdings.add(FORECAST, name, forecast).partition(":")[2]
        click.echo(f"Saved in the workspace as {saved}.", err=True)
    if as_csv:
        click.echo(forecast.to_csv(), nl=False)
        return
    warnings = forecast_warnings(forecast, record)
    if record and not scores:
        warnings.append(f"{record.name} has no inflow on the forecast's days, so it has no skill.")
    if as_json:
        skill = {"skill": list(map(asdict, scores))} if record else {}
        print_json(forecast.describe() | {"warnings": warnings} | skill)
        return
    print_text(f"{forecast.name}: {forecast.in_brief}", "bold")
    if scores:
        print_table(skill_table(scores))
    for note in forecast.plain_notes:
        print_text(f"Note: {note}")
    for warning in warnings:
        print_text(f"Warning: {warning}")
