"""The one way that files are written: a new one replaces the old only when it is whole."""

import errno
import os
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from reservoirs.errors import InputError

if sys.platform != "win32":
    import fcntl

_DRAFT_NAME = ".headrace-{}.part"
_TOKEN_BYTES = 4
_OUTPUT_DESCRIPTORS = (1, 2)


def write_whole(path: Path, parts: Iterable[bytes], remedy: str) -> None:
    """`replace_file`, with a failure as an InputError that ends in `remedy`."""
    try:
        replace_file(path, parts)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. {remedy}") from error


def replace_file(path: Path, parts: Iterable[bytes]) -> None:
    """Write a file, or raise OSError and leave the one that was there as it was.

    The file keeps its permissions, and a symbolic link still leads to it. A device, a pipe or
    this process's own output cannot be replaced, and is written to as it is.
    """
    try:
        old = path.stat()
    except FileNotFoundError:
        old = None
    if old and (stream := _open_stream(path, old)):
        with stream:
            stream.writelines(parts)
        return
    if old and not os.access(path, os.W_OK):  # a rename would take no notice
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    target = path.resolve()
    _clear_abandoned_drafts(target.parent)
    with _new_draft(target.parent) as (draft, file):
        with file:
            if old:
                _copy_permissions(old, draft)
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave the name with no content
        draft.replace(target)


def _open_stream(path: Path, found: os.stat_result) -> BinaryIO | None:
    """What to write to, unless the path is an ordinary file."""
    if not stat.S_ISREG(found.st_mode):
        return path.open("wb")
    for descriptor in _OUTPUT_DESCRIPTORS:  # /dev/stdout, when the shell sends it to a file
        with suppress(OSError):
            if found.st_ino and os.path.samestat(found, os.fstat(descriptor)):
                return open(descriptor, "wb", closefd=False)
    return None


def _copy_permissions(old: os.stat_result, draft: Path) -> None:
    """As far as this user and this file system allow."""
    if sys.platform != "win32":
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(old.st_mode))


@contextmanager
def _new_draft(folder: Path) -> Iterator[tuple[Path, BinaryIO]]:
    """A hidden file, which is locked to show that it is in use, and removed afterwards."""
    while True:
        draft = folder / _DRAFT_NAME.format(secrets.token_hex(_TOKEN_BYTES))
        with ExitStack() as stack:
            file = draft.open("xb")
            stack.callback(draft.unlink, missing_ok=True)
            stack.enter_context(file)
            if sys.platform != "win32":  # where an open file cannot be removed anyway
                lock = os.dup(file.fileno())  # held until the closed file has been renamed
                stack.callback(os.close, lock)
                with suppress(OSError):  # a file system without locks
                    fcntl.flock(lock, fcntl.LOCK_EX)
            if draft.exists():  # else another writer cleared it away just before the lock
                yield draft, file
                return


def _clear_abandoned_drafts(folder: Path) -> None:
    """Remove what killed processes left. Their locks died with them."""
    for draft in folder.glob(_DRAFT_NAME.format("[0-9a-f]" * 2 * _TOKEN_BYTES)):
        with suppress(OSError), ExitStack() as stack:
            if sys.platform != "win32":
                lock = os.open(draft, os.O_RDWR | os.O_NONBLOCK | os.O_NOFOLLOW)
                stack.callback(os.close, lock)
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            draft.unlink()
