"""The systems that are saved in a workspace, each as a TOML file."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path

from reservoirs.errors import InputError
from reservoirs.models.system.description import SystemDescription
from reservoirs.models.system.file import MAX_FILE_BYTES, system_from_bytes, system_toml
from reservoirs.text import quote
from reservoirs.writing import write_whole

_REMEDY = "Check that the workspace can be written to, or download the system."


class SavedSystems:
    """Systems by name, whatever its case. What they name is in the workspace, and is no path."""

    def __init__(self, workspace_folder: Path) -> None:
        self._folder = workspace_folder / "systems"

    def names(self) -> list[str]:
        """Of those that can be read, in the order of the alphabet."""
        found = []
        for path in self._folder.glob("*.toml"):
            with suppress(InputError):
                if self._path(name := _read(path).name) == path:
                    found.append(name)
        return sorted(found, key=str.casefold)

    def get(self, name: str) -> SystemDescription | None:
        path = self._path(name)
        return _read(path) if path.is_file() else None

    def save(self, description: SystemDescription) -> None:
        """It replaces a system of the same name."""
        content = system_toml(description).encode()
        system_from_bytes(content, "This system")  # or it would be saved, and never open
        with suppress(OSError):  # writing then says why
            self._folder.mkdir(exist_ok=True)
        write_whole(self._path(description.name), [content], _REMEDY)

    def remove(self, name: str) -> None:
        """Studies of it keep their own copy."""
        try:
            self._path(name).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"{quote(name)} cannot be removed ({error.strerror}). Check the workspace's "
                "permissions."
            ) from error

    def _path(self, name: str) -> Path:
        """A name gives the file only plain letters and digits, so it cannot lead elsewhere."""
        folded = " ".join(name.casefold().split())
        letters = re.sub(r"[^a-z0-9]+", "-", folded).strip("-")[:40] or "unnamed"
        mark = hashlib.sha256(folded.encode(errors="replace")).hexdigest()[:12]
        return self._folder / f"{letters}-{mark}.toml"


def _read(path: Path) -> SystemDescription:
    try:
        with path.open("rb") as file:
            return system_from_bytes(file.read(MAX_FILE_BYTES + 1), path.name)
    except OSError as error:
        raise InputError(
            f"The system {path.name} cannot be read ({error.strerror}). Check its permissions."
        ) from error
