"""The files that a system study writes on request: the base's days, and the tuned system."""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reservoirs.destinations import check_destination
from reservoirs.errors import InputError
from reservoirs.studies.common.commands.outputs import SAVED, Writer
from reservoirs.studies.system.name import NAME
from reservoirs.writing import write_whole

if TYPE_CHECKING:
    from reservoirs.models.system.description import SystemDescription


def series_output(path: Path, given: Mapping[str, Any]) -> Writer:
    check_destination("--series-out", path, (".csv",), _as_given(given.get(NAME))[1])

    def write(saved: Any) -> None:
        from reservoirs.studies.system.series import series_csv

        write_whole(path, [series_csv(saved.study.system).encode()], SAVED)

    return write


def system_output(path: Path, given: Mapping[str, Any]) -> Writer:
    """It names its inputs by their paths from the new file, so that it runs from there."""
    in_file, read = _as_given(given.get(NAME))
    check_destination("--system-out", path, (".toml",), read)

    def write(saved: Any) -> None:
        from reservoirs.models.system.file import system_toml, with_references

        study = saved.study
        description = in_file or study.settings.system
        if best := study.best_run([(run.spec, run.result) for run in saved.runs]):
            description = description.with_stages(study.stages_at(best.search.x))
        moved = with_references(description, partial(_seen_from, path.resolve().parent))
        write_whole(path, [system_toml(moved).encode()], SAVED)

    return write


def _as_given(reference: object) -> "tuple[SystemDescription | None, list[str]]":
    """The description in a file, and the files that running it reads."""
    from reservoirs.models.system.file import read_system, with_references

    if not isinstance(reference, str | os.PathLike):
        return None, []
    read = [os.fspath(reference)]

    def note(_key: str, text: str) -> str:
        read.append(text)
        return text

    with suppress(InputError):  # it is no file, or running it will explain
        return with_references(read_system(read[0]), note), read
    return None, read


def _seen_from(folder: Path, _key: str, reference: str) -> str:
    """A file's path from the folder of the new system file. A name stays as it is."""
    if not Path(reference).is_absolute():
        return reference
    with suppress(ValueError):  # on another drive
        return Path(os.path.relpath(Path(reference).resolve(), folder)).as_posix()
    return reference
