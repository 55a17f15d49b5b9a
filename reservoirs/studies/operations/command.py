"""The command that tunes and tests operating rules."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reservoirs.destinations import check_destination
from reservoirs.studies.common.commands.command_line import CommandLine
from reservoirs.studies.common.commands.options import period_options, read_option, study_options
from reservoirs.studies.operations.name import NAME
from reservoirs.writing import write_whole

if TYPE_CHECKING:
    from reservoirs.studies.common.saving.saved import SavedStudy

RULE_FORMATS = {"xlsx": "Workbook", "json": "JSON", "py": "Python"}


@click.command(NAME)
@click.argument("record")
@click.option(
    "--rule",
    "rules",
    multiple=True,
    metavar="NAME",
    help="standard, zones, hedging or tree; repeatable. Default: hedging and standard.",
)
@read_option
@period_options
@click.option("--test-from", "test_first", metavar="DATE", help="The first day kept for the test.")
@click.option("--test-to", "test_last", metavar="DATE", help="The last day kept for the test.")
@click.option(
    "--plant",
    metavar="FILE.toml",
    help="A plant file, or a saved plant's name. What it lacks is proposed from the record.",
)
@click.option(
    "--rules-out",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write the first rule's best run on the training years, as .json, .py or .xlsx.",
)
@study_options
@click.pass_obj
def operate(cli: CommandLine, record: str, rules_out: Path | None, **options: Any) -> None:
    """Tune operating rules, and test them on years they never saw.

    RECORD is a file, a record in the workspace, or `demo`. --from and --to give the training
    years. By default the last third of the record is kept for the test; `--set split=no` runs
    the whole record as one period.
    """
    if rules_out:
        check_destination("--rules-out", rules_out, (".json", ".py", ".xlsx"), [record])
        options["when_done"] = partial(_write_rules, rules_out)
    cli.run_study(NAME, record, **options)


def _write_rules(path: Path, saved: "SavedStudy") -> None:
    from reservoirs.studies.common.saving.saved import Status
    from reservoirs.studies.operations.study import OperationsStudy

    study = saved.study
    assert isinstance(study, OperationsStudy)
    if saved.status is not Status.DONE:
        click.echo("No rules were written, since the study did not finish.", err=True)
        return
    name = study.settings.rules[0]
    rule = study.best_rules([(run.spec, run.result) for run in saved.runs])[name]
    content = study.rules_file(rule, path.suffix.lower()[1:])
    write_whole(path, [content], "The study is saved, with its rules.")
    click.echo(f"Wrote the {name} rule to {path}.", err=True)
