"""Runs one of the dissertation's experiments, and tests its findings."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reservoirs.cli.output import print_json, print_text, progress_bar
from reservoirs.destinations import check_destination
from reservoirs.studies.common.commands.options import (
    json_option,
    scheduler_option,
    threads_option,
    workspace_option,
)
from reservoirs.writing import write_whole

if TYPE_CHECKING:
    from reservoirs.reports.experiment import ExperimentContents
    from reservoirs.runs.experiments.runs import ExperimentRun
    from reservoirs.runs.workspace import Workspace
    from reservoirs.studies.common.experiments.experiment import Experiment

_RUN_FAILED, _INTERRUPTED = 1, 130
_FORMATS = (".html", ".csv", ".md")


@click.command()
@click.argument("chapter", metavar="CHAPTER")
@click.option(
    "--data",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="A folder of records, to use besides those in the workspace.",
)
@click.option("--again", is_flag=True, help="Start a new run, though the workspace has one.")
@click.option("--plan", is_flag=True, help="Only say which records it has, and how long it takes.")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write a report (.html), or the table of findings (.csv or .md).",
)
@threads_option
@scheduler_option
@json_option
@workspace_option
def dissertation(
    chapter: str,
    data: Path | None,
    again: bool,
    plan: bool,
    out: Path | None,
    threads: int | None,
    scheduler: str | None,
    as_json: bool,
    workspace: Path | None,
) -> None:
    """Repeat Chapter 3 or 5 of the dissertation, and test its findings.

    The newest run in the workspace is shown, and first continued if it was cut short.
    """
    from reservoirs.reports.experiment import ExperimentContents
    from reservoirs.runs.experiments.runs import find_run, finish
    from reservoirs.runs.workspace import Workspace
    from reservoirs.studies import experiment_of
    from reservoirs.studies.common.presenting.presenter import View
    from reservoirs.studies.common.saving.saved import Status

    experiment = experiment_of(chapter)
    if out:
        check_destination("--out", out, _FORMATS)
    opened = Workspace(workspace, data_folder=data, threads=threads, scheduler=scheduler)
    try:
        run = None if again or plan else find_run(opened, experiment)
        if run is None and not (run := _start(opened, experiment, plan)):
            return
        if run.status is not Status.DONE:
            with progress_bar("Running") as show:
                finish(opened, run, show)
        run = find_run(opened, experiment, run.id) or run
        contents = ExperimentContents.of(opened, run, View())
    except KeyboardInterrupt:
        click.echo(f"Stopping. `headrace dissertation {chapter}` goes on from here.", err=True)
        raise SystemExit(_INTERRUPTED) from None
    finally:
        opened.runner.close()
    _print(contents, as_json)
    if out:
        _write(contents, out)
    raise SystemExit(_RUN_FAILED if run.status is Status.FAILED else 0)


def _start(
    opened: "Workspace", experiment: "Experiment", only_plan: bool
) -> "ExperimentRun | None":
    """Say which records there are and how long they take, and start unless `only_plan`."""
    from reservoirs.runs.experiments.duration import duration_words, expected_seconds
    from reservoirs.runs.experiments.records import find_records
    from reservoirs.runs.experiments.runs import find_run, start_experiment

    records = find_records(opened.library, experiment)
    can_run = any(each.plan for each in records)
    lines = [f"{r.lake.name}: {r.label or 'missing'}. {r.remark}".strip() for r in records]
    if can_run:
        seconds = expected_seconds(experiment, records, opened.runner.width)
        lines.append(f"It takes {duration_words(seconds)} on this machine.")
    if can_run or only_plan:
        click.echo("\n".join(lines), err=not only_plan)
    if only_plan:
        return None
    return find_run(opened, experiment, start_experiment(opened, experiment, records))


def _print(contents: "ExperimentContents", as_json: bool) -> None:
    run = contents.run
    if as_json:
        findings = [vars(each) | {"verdict": each.verdict.value} for each in contents.findings]
        about = {"id": run.id, "chapter": run.experiment.chapter, "status": run.status.value}
        print_json(about | {"warnings": contents.warnings, "findings": findings})
        return
    print_text(f"{contents.title}: {run.status}, saved as {run.id}\n", "bold")
    for each in contents.findings:
        print_text(f"{each.verdict}: {each.claim}", "bold")
        print_text(f"  {each.criterion}\n  {each.evidence}")
    for text in contents.warnings:
        print_text(f"Warning: {text}", "yellow")
    print_text(f"\n{contents.verdict}", "bold")


def _write(contents: "ExperimentContents", out: Path) -> None:
    from reservoirs.reports.experiment_report import experiment_report

    if (extension := out.suffix.lower()) == ".csv":
        content = contents.csv(contents.findings_table)
    else:
        content = (
            contents.markdown() if extension == ".md" else experiment_report(contents)
        ).encode()
    write_whole(out, [content], "The run is saved, so give the command again with another --out.")
    click.echo(f"Wrote {out}", err=True)
