"""The files that commands write."""

import secrets
from collections.abc import Iterable
from pathlib import Path

from reservoirs.errors import InputError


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
