"""Export saved studies to a file, and import a zip of them."""

from pathlib import Path

import click

from reservoirs.cli.output import print_json, print_text
from reservoirs.errors import InputError
from reservoirs.studies.common.commands.options import json_option, workspace_option
from reservoirs.writing import write_whole

_ELSEWHERE = "Choose another place with --out."


@click.command()
@click.argument("study_ids", nargs=-1, required=True, metavar="ID...")
@click.option(
    "--out",
    required=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Its extension chooses the format: .html (a report), .xlsx, .csv, .json or .zip.",
)
@click.option("--daily", is_flag=True, help="Write every simulated day, to a .csv file.")
@click.option(
    "--units",
    type=click.Choice(["us", "si"], case_sensitive=False),
    default="us",
    help="Of figures, tables, days and settings. Default: us.",
)
@click.option("--project", default="", help="Printed on the report. Default: the study's own.")
@click.option("--author", default="", help="Printed on the report. Default: the study's own.")
@workspace_option
def export(
    study_ids: tuple[str, ...],
    out: Path,
    daily: bool,
    units: str,
    project: str,
    author: str,
    workspace: Path | None,
) -> None:
    """Write studies, or a batch, to a report, workbook, CSV, JSON or zip.

    Several studies are compared.
    """
    from reservoirs.plots.units import Units
    from reservoirs.reports import export as exports
    from reservoirs.reports.batch_export import export_batch, member_studies
    from reservoirs.reports.contents import Choices
    from reservoirs.runs.workspace import Workspace

    extension = out.suffix.lower().removeprefix(".")
    if daily and extension != "csv":
        raise InputError(
            f"--daily writes a CSV, so end {out} in .csv. A workbook and a zip hold the days "
            "without it."
        )
    if extension not in exports.FORMATS:
        known = ", .".join(exports.FORMATS)
        raise InputError(f"The extension of {out} names no format. End it in one of .{known}.")
    opened, choices = Workspace(workspace), Choices(project=project, author=author)
    batches = {each: opened.batches.load(each) for each in study_ids if opened.batches.has(each)}
    if batches and len(study_ids) == 1 and not daily:
        content = export_batch(opened, batches[study_ids[0]], extension, Units(units))
        write_whole(out, [content], _ELSEWHERE)
        print_text(f"Wrote {out}")
        return
    studies = [
        saved
        for each in study_ids
        for saved in (
            member_studies(opened, batches[each]) if each in batches else [opened.store.load(each)]
        )
    ]
    if daily:
        days = exports.daily_table(studies, Units(units))
        days.check_has_days()
        write_whole(out, days.csv(), _ELSEWHERE)
        for saved in studies:  # the file itself has no place for these
            for text in saved.unfinished_warnings:
                print_text(f"{saved.id}: {text}", "yellow")
        for text in days.left_out():
            print_text(text, "yellow")
    else:
        write_whole(out, [exports.export(studies, extension, Units(units), choices)], _ELSEWHERE)
    print_text(f"Wrote {out}")


@click.command("import")
@click.argument("file", type=click.Path(path_type=Path), metavar="FILE.zip")
@json_option
@workspace_option
def import_(file: Path, as_json: bool, workspace: Path | None) -> None:
    """Add the studies of an exported zip to the workspace."""
    from reservoirs.reports.export import import_zip
    from reservoirs.runs.archive import MAX_ZIP_BYTES
    from reservoirs.runs.workspace import Workspace

    try:
        with file.open("rb") as opened:
            content = opened.read(MAX_ZIP_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Give an exported zip.") from error
    outcomes = import_zip(Workspace(workspace).store, content, file.name)
    if as_json:
        print_json({"studies": [vars(each) for each in outcomes]})
    else:
        print_text("\n".join(f"{each.id}  {each.sentence}" for each in outcomes))
