"""Runs saved rules through a record, and prints CSV."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reservoirs.errors import InputError
from reservoirs.studies.common.commands.command_line import CommandLine
from reservoirs.studies.common.commands.options import period_options, read_option, workspace_option

if TYPE_CHECKING:
    from reservoirs.records import ReadOptions


@click.command()
@click.argument("rules_file", metavar="RULES.json", type=click.Path(path_type=Path))
@click.argument("record")
@period_options
@click.option("--inflow-scale", default="1", metavar="FACTOR", help="Multiply inflow, as by 0.8.")
@click.option(
    "--start-storage",
    metavar="AF",
    help="Before the first day, in acre-feet. Default: as observed.",
)
@click.option("--inflow-record", metavar="RECORD", help="Take inflow from this record instead.")
@click.option("--forecast", metavar="FILE", help="The forecasts that a flood rule reads.")
@click.option("--today", is_flag=True, help="A flood rule's release after the newest forecast.")
@read_option
@workspace_option
@click.pass_obj
def simulate(
    cli: CommandLine,
    rules_file: Path,
    record: str,
    first: str | None,
    last: str | None,
    inflow_scale: str,
    start_storage: str | None,
    inflow_record: str | None,
    forecast: str | None,
    today: bool,
    read_options: "ReadOptions",
    workspace: Path | None,
) -> None:
    """Run tuned or learnt rules through a record, and print CSV.

    RULES.json comes from `--rules-out` of `headrace operate`, `releases` or `firo`. RECORD needs
    inflow, and storage too unless --start-storage is given. Rules of the ensemble add the low and
    high of their 80% band. A rule from `firo` needs --forecast; with --today it gives one day,
    whose inflow is the forecast's median. Warnings and notes go to standard error.
    """
    from reservoirs.models.firo.rule_file import SavedForecastRule, is_forecast_rule
    from reservoirs.models.scenarios.learnt import MAX_INFLOW_SCALE
    from reservoirs.models.scenarios.operator import Replay
    from reservoirs.models.scenarios.reading import read_rules_content, rules_from
    from reservoirs.records.record import SYNTHETIC_LINE
    from reservoirs.studies.common.settings.fields import parse_date, parse_number

    content = read_rules_content(rules_file)
    reads_forecast = is_forecast_rule(content) and forecast is not None
    rules = SavedForecastRule.from_dict(content) if reads_forecast else rules_from(content)
    if (forecast or today) and not reads_forecast:
        raise InputError("Only a rule from `headrace firo` takes --forecast and --today.")
    if today and (last or inflow_record or inflow_scale != "1"):
        raise InputError("--today is one day. Omit --to, --inflow-scale and --inflow-record.")
    scale = _parsed("--inflow-scale", inflow_scale, parse_number)
    if not 0 <= scale <= MAX_INFLOW_SCALE:
        raise InputError(f"Scale inflow by a factor from 0 to {MAX_INFLOW_SCALE:g}, such as 0.8.")
    start_af = _parsed("--start-storage", start_storage, parse_number)
    found = cli.find_record(record, read_options, workspace)
    other = cli.find_record(inflow_record, None, workspace) if inflow_record else None
    first_day, last_day = _parsed("--from", first, parse_date), _parsed("--to", last, parse_date)
    period = found if today else found.between(first_day or found.first, last_day or found.last)
    asked = Replay(period.first, period.last, scale, start_af, other)
    is_synthetic = rules.synthetic or found.synthetic or (other and other.synthetic)
    if isinstance(rules, SavedForecastRule):
        from reservoirs.models.scenarios.forecast_rule import replay_forecasts, replay_today

        issues = _find_forecast(str(forecast), read_options, workspace)
        is_synthetic = is_synthetic or issues.synthetic
        if today:
            table, findings = replay_today(rules, found, issues, first_day, start_af)
        else:
            table, findings = replay_forecasts(rules, found, issues, asked)
    else:
        table, findings = rules.replay(found, asked)
    for warning in findings.warnings:
        click.echo(f"Warning: {warning}", err=True)
    for note in findings.notes:
        click.echo(f"Note: {note}", err=True)
    if is_synthetic:
        click.echo(SYNTHETIC_LINE)
    click.echo(
        table.to_csv(index_label="date", lineterminator="\n", float_format="%.10g"), nl=False
    )


def _find_forecast(reference: str, options: "ReadOptions", workspace: Path | None) -> Any:
    from reservoirs.runs.sources import FileSource
    from reservoirs.runs.workspace import Workspace
    from reservoirs.studies.common.running.input_types import FORECAST

    return FileSource(Workspace(workspace).holdings, {}, options).find(FORECAST, reference)[1]


def _parsed(flag: str, text: str | None, parse: Callable[[str], Any]) -> Any:
    try:
        return None if text is None else parse(text)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from error
