"""The command that runs a river system, and tunes its drought plan."""

import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reservoirs.destinations import check_destination
from reservoirs.errors import InputError
from reservoirs.studies.common.commands.command_line import CommandLine
from reservoirs.studies.common.commands.options import period_options, read_option, study_options
from reservoirs.studies.system.name import NAME
from reservoirs.writing import write_whole

if TYPE_CHECKING:
    from reservoirs.models.system.description import SystemDescription
    from reservoirs.studies.common.saving.saved import SavedStudy

_SAVED = "The study is saved, so choose another place and export it."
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
    if series_out or system_out:
        given, read = _as_given(options["system"])
        if series_out:
            check_destination("--series-out", series_out, (".csv",), read)
        if system_out:
            check_destination("--system-out", system_out, (".toml",), read)
        options["when_done"] = partial(_write_files, series_out, system_out, given)
    cli.run_study(NAME, None, **options)


def _as_given(reference: str) -> "tuple[SystemDescription | None, list[str]]":
    """The description in a file, and the files that running it reads."""
    from reservoirs.models.system.file import read_system, with_references

    read = [reference]

    def note(_key: str, text: str) -> str:
        read.append(text)
        return text

    with suppress(InputError):  # it is no file, or running it will explain
        return with_references(read_system(reference), note), read
    return None, read


def _write_files(
    series_out: Path | None,
    system_out: Path | None,
    given: "SystemDescription | None",
    saved: "SavedStudy",
) -> None:
    from reservoirs.models.system.file import system_toml, with_references
    from reservoirs.studies.common.saving.saved import Status
    from reservoirs.studies.system.series import series_csv
    from reservoirs.studies.system.study import SystemStudy

    study = saved.study
    assert isinstance(study, SystemStudy)
    if saved.status is not Status.DONE:
        click.echo("No file was written, since the study did not finish.", err=True)
        return
    if series_out:
        write_whole(series_out, [series_csv(study.system).encode()], _SAVED)
    if system_out:
        description = given or study.settings.system
        best = study.best_run([(run.spec, run.result) for run in saved.runs])
        if best and best.search:
            description = description.with_stages(study.stages_at(best.search.x))
        moved = with_references(description, partial(_seen_from, system_out.resolve().parent))
        write_whole(system_out, [system_toml(moved).encode()], _SAVED)
        click.echo(f"Wrote the {'tuned ' * bool(best)}system to {system_out}.", err=True)


def _seen_from(folder: Path, _key: str, reference: str) -> str:
    """A file's path from the folder of the new system file. A name stays as it is."""
    if not Path(reference).is_absolute():
        return reference
    with suppress(ValueError):  # on another drive
        return Path(os.path.relpath(Path(reference).resolve(), folder)).as_posix()
    return reference
