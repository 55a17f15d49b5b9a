"""The workspace's SQLite file: connections, schema and migrations."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from reservoirs.errors import InputError

# Entry n takes a database from version n to n + 1. Released entries never change.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        """CREATE TABLE studies (
            id TEXT PRIMARY KEY, kind TEXT NOT NULL, name TEXT NOT NULL, subject TEXT NOT NULL,
            created TEXT NOT NULL, software TEXT NOT NULL, owner TEXT NOT NULL,
            stop_requested INTEGER NOT NULL DEFAULT 0, record_key TEXT NOT NULL,
            settings TEXT NOT NULL, notes TEXT NOT NULL, summary BLOB, record BLOB)""",
        """CREATE TABLE runs (
            study_id TEXT NOT NULL REFERENCES studies ON DELETE CASCADE,
            position INTEGER NOT NULL, method TEXT NOT NULL, seed INTEGER NOT NULL,
            case_key TEXT NOT NULL, status TEXT NOT NULL, error TEXT,
            revision INTEGER NOT NULL DEFAULT 0, result BLOB,
            PRIMARY KEY (study_id, position))""",
        """CREATE TABLE records (
            name TEXT PRIMARY KEY COLLATE NOCASE, saved TEXT NOT NULL, record BLOB NOT NULL)""",
        "CREATE TABLE plants (name TEXT PRIMARY KEY COLLATE NOCASE, plant TEXT NOT NULL)",
        """CREATE TABLE evaluations (
            study_id TEXT NOT NULL REFERENCES studies ON DELETE CASCADE,
            position INTEGER NOT NULL, evaluation TEXT NOT NULL)""",
        "CREATE INDEX evaluations_by_run ON evaluations (study_id, position)",
        """CREATE TABLE checkpoints (
            study_id TEXT NOT NULL REFERENCES studies ON DELETE CASCADE,
            position INTEGER NOT NULL, state BLOB NOT NULL, PRIMARY KEY (study_id, position))""",
        "CREATE TABLE model_files (digest TEXT PRIMARY KEY, path TEXT NOT NULL)",
    ),
)
_LOCK_WAIT_S = 30
_REMEDIES = {
    "SQLITE_FULL": "The disk is full. Free some space",
    "SQLITE_READONLY": "It is read-only. Make it writable",
    "SQLITE_CANTOPEN": "It cannot be opened. Check its permissions",
    "SQLITE_NOTADB": "It is damaged. Restore it from a backup",
    "SQLITE_CORRUPT": "It is damaged. Restore it from a backup",
    "SQLITE_BUSY": "Another program has locked it. Close that program",
    "SQLITE_IOERR": "The disk reported an error. Check that it has free space",
}


class WorkspaceError(InputError):
    """The workspace cannot be read or written."""


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self.connect() as connection:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            if version > len(MIGRATIONS):
                raise WorkspaceError(
                    f"The workspace {path.parent} was saved by a newer Headrace. "
                    "Upgrade Headrace, or choose another folder with --workspace."
                )
            if version < len(MIGRATIONS):
                _migrate(connection)

    @contextmanager
    def connect(self) -> Iterator[sqlite3.Connection]:
        """A connection for one transaction, so that any thread may use the database."""
        try:
            with closing(sqlite3.connect(self.path, timeout=_LOCK_WAIT_S)) as connection:
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA foreign_keys = ON")
                connection.execute("PRAGMA synchronous = NORMAL")
                with connection:
                    yield connection
        except sqlite3.Error as error:
            family = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
            if family not in _REMEDIES:
                raise
            raise WorkspaceError(
                f"Cannot use the workspace file {self.path}. {_REMEDIES[family]}, "
                "or choose another folder with --workspace."
            ) from error


def _migrate(connection: sqlite3.Connection) -> None:
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("BEGIN IMMEDIATE")
    # Read again under the lock: another process may have just migrated.
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    for statements in MIGRATIONS[version:]:
        for statement in statements:
            connection.execute(statement)
    connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
