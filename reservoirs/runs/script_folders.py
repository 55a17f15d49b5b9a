"""The workspace in which this process's scripts saved each study or batch.

A result's dictionary is plain JSON, with no path in it, so this is how it is found again.
"""

from os import PathLike
from pathlib import Path

Folder = str | PathLike[str] | None

_FOLDERS: dict[str, Path] = {}


def remember_folder(saved_id: str, folder: Path) -> None:
    _FOLDERS[saved_id] = folder


def folder_of(saved_id: str, given: Folder) -> Path | None:
    """The given folder, else the one remembered. None is the default workspace."""
    return Path(given) if given else _FOLDERS.get(saved_id)
