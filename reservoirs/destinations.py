"""A check of a file that is to be written, made before the work that fills it."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from reservoirs.errors import InputError
from reservoirs.text import listed


def check_destination(
    flag: str, path: Path, suffixes: Sequence[str], inputs: Iterable[str] = ()
) -> None:
    """Refuse, before any long work, a file that could not be written or that is being read."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{flag}: End the file's name in {listed(list(suffixes), 'or')}.")
    try:
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{flag}: Name a file in a folder that exists, not {path}.")
        if path.exists() and any(Path(each).exists() and path.samefile(each) for each in inputs):
            raise InputError(f"{flag}: That is the record itself. Name another file.")
    except OSError as error:
        raise InputError(f"{flag}: {error.strerror}. Name another file.") from error
