"""The command that tunes and tests a forecast-informed flood rule."""

import json
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reservoirs.destinations import check_destination
from reservoirs.studies.common.commands.command_line import CommandLine
from reservoirs.studies.common.commands.options import period_options, read_option, study_options
from reservoirs.studies.common.commands.outputs import SAVED, write_when_done
from reservoirs.studies.firo.name import NAME
from reservoirs.writing import write_whole

if TYPE_CHECKING:
    from reservoirs.studies.common.saving.saved import SavedStudy


@click.command(NAME)
@click.argument("record")
@click.option(
    "--plant",
    metavar="FILE.toml",
    help="A plant file, or a saved plant's name. What it lacks is proposed from the record.",
)
@click.option("--forecast", metavar="FILE", help="Past ensemble forecasts of the record's inflow.")
@click.option(
    "--design-flood",
    "design_floods",
    nargs=2,
    multiple=True,
    metavar="HYDROGRAPH FORECAST",
    help="A large flood and its forecasts; repeatable. Tuning needs at least one.",
)
@click.option(
    "--rules-out",
    type=click.Path(path_type=Path),
    metavar="FILE.json",
    help="Write the rule that did best in training.",
)
@read_option
@period_options
@study_options
@click.pass_obj
def firo(
    cli: CommandLine,
    record: str,
    design_floods: tuple[tuple[str, str], ...],
    rules_out: Path | None,
    **options: Any,
) -> None:
    """Store more water at equal flood risk, by releasing ahead of forecast storms.

    RECORD is a file, a record in the workspace, or `demo`, which has synthetic forecasts and a
    design flood. `--set forecast_pool_af=N` says how high the lake may stand. `--set risk=...`
    runs a risk curve of your own, and tunes nothing. By default the last third of the seasons is
    kept for a test; `--set split=no` tunes on all.
    """
    if rules_out:
        read = [record, options["forecast"] or "", *(each for row in design_floods for each in row)]
        check_destination("--rules-out", rules_out, (".json",), read)
        options["when_done"] = partial(write_when_done, [partial(_write_rule, rules_out)])
    rows = json.dumps(design_floods) if design_floods else None
    cli.run_study(NAME, record, design_floods=rows, **options)


def _write_rule(path: Path, saved: "SavedStudy") -> None:
    runs = [(run.spec, run.result) for run in saved.runs]
    for rule in filter(None, saved.study.fitted_rules(runs).values()):
        write_whole(path, [rule.to_json().encode()], SAVED)
        click.echo(f"Wrote the rule to {path}.", err=True)
