"""Tells a file's path from the name of something saved."""

from pathlib import Path


def is_file(reference: str | Path) -> bool:
    """Whether a file has this path. Unlike pathlib's, False for a name too long to be a file's."""
    try:
        return Path(reference).is_file()
    except OSError:
        return False
