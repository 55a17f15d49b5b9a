"""Tells whether the process that runs a study is still alive.

Each such process holds an exclusive lock on a small file of its own. The system frees the lock
however the process ends, and, unlike a process id, a lock is never handed to a stranger.
"""

import secrets
import sqlite3
import threading
import weakref
from contextlib import closing
from pathlib import Path

from reservoirs.runs.database import WorkspaceError
from reservoirs.studies.common.saving.saved import Status


class Owners:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._own = secrets.token_hex(8)
        self._lock: sqlite3.Connection | None = None
        self._claiming = threading.Lock()

    def claim(self) -> str:
        """The name under which this process owns studies."""
        with self._claiming:  # two threads would lock each other out
            if self._lock is None:
                self._take_lock()
        return self._own

    def _take_lock(self) -> None:
        path = self._folder / self._own
        try:
            self._folder.mkdir(exist_ok=True)
            # SQLite serves as a file lock that behaves the same on every system.
            self._lock = sqlite3.connect(path, check_same_thread=False)
            self._lock.execute("PRAGMA journal_mode = OFF")
            self._lock.execute("BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            self._lock = None
            raise WorkspaceError(
                f"Cannot write to the workspace {self._folder.parent}. Make it writable "
                "and free some space, or choose another folder with --workspace."
            ) from error
        weakref.finalize(self, _release, self._lock, path)

    def status(self, saved: Status, owner: str) -> Status:
        """A run that is saved as under way is interrupted if its process has gone."""
        return Status.INTERRUPTED if saved.active and not self.is_alive(owner) else saved

    def is_alive(self, owner: str) -> bool:
        if owner == self._own:
            return True
        path = self._folder / owner
        if not path.is_file():
            return False
        try:
            with closing(sqlite3.connect(path, timeout=0)) as probe:
                probe.execute("PRAGMA schema_version")
        except sqlite3.OperationalError as error:
            return error.sqlite_errorname == "SQLITE_BUSY"
        return False


def _release(lock: sqlite3.Connection, path: Path) -> None:
    lock.close()
    path.unlink(missing_ok=True)
