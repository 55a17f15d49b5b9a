"""The files that commands write."""

import secrets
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


def write_whole(path: Path, parts: Iterable[bytes], remedy: str) -> None:
    """On any failure, a file that was there stays as it was."""
    target = path.resolve()
    draft = target.with_name(f".headrace-{secrets.token_hex(4)}.part")
    remaining = iter(parts)
    try:
        try:
            draft.write_bytes(next(remaining))
            with draft.open("ab") as file:
                file.writelines(remaining)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. {remedy}") from error
