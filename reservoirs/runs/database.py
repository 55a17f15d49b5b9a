"""The workspace's SQLite file: connections, schema and migrations."""

import os
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import chain
from pathlib import Path
from urllib.parse import quote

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
    (
        "ALTER TABLE studies ADD COLUMN warnings TEXT NOT NULL DEFAULT '[]'",
        "ALTER TABLE records ADD COLUMN original_name TEXT",  # set once it is renamed
        # `record` is a sample of the record's storage, as JSON.
        "CREATE TABLE record_plants (record TEXT NOT NULL, plant TEXT NOT NULL COLLATE NOCASE)",
    ),
    ("ALTER TABLE studies ADD COLUMN inputs BLOB",),  # what was prepared from its record
    (
        """CREATE TABLE batches (
            id TEXT PRIMARY KEY, kind TEXT NOT NULL, name TEXT NOT NULL, created TEXT NOT NULL,
            experiment TEXT NOT NULL, owner TEXT NOT NULL DEFAULT '',
            stop_requested INTEGER NOT NULL DEFAULT 0, read_options TEXT)""",
        """CREATE TABLE batch_lakes (
            batch_id TEXT NOT NULL REFERENCES batches ON DELETE CASCADE,
            position INTEGER NOT NULL, label TEXT NOT NULL, record_key TEXT NOT NULL, path BLOB,
            record BLOB, refusal TEXT, PRIMARY KEY (batch_id, position))""",
        """CREATE TABLE batch_members (
            batch_id TEXT NOT NULL REFERENCES batches ON DELETE CASCADE,
            position INTEGER NOT NULL, lake INTEGER NOT NULL, varied TEXT NOT NULL, settings BLOB,
            error TEXT, PRIMARY KEY (batch_id, position))""",
        "ALTER TABLE studies ADD COLUMN batch_id TEXT REFERENCES batches ON DELETE CASCADE",
        "ALTER TABLE studies ADD COLUMN batch_position INTEGER",
        # With `owner` and `id`, so that listing members reads no study's record.
        "CREATE INDEX studies_by_batch ON studies (batch_id, batch_position, owner, id)",
        """CREATE TABLE run_rows (
            study_id TEXT PRIMARY KEY REFERENCES studies ON DELETE CASCADE, rows BLOB NOT NULL)""",
    ),
    (
        """CREATE TABLE uploaded_inputs (
            input_type TEXT NOT NULL, name TEXT NOT NULL COLLATE NOCASE, saved TEXT NOT NULL,
            digest TEXT NOT NULL, content BLOB NOT NULL, PRIMARY KEY (input_type, name))""",
        "ALTER TABLE batches ADD COLUMN inputs BLOB",  # those that its members' settings name
    ),
)
_LOCK_WAIT_S = 30
_MAX_LOG_BYTES = 4_000_000  # about SQLite's own 1,000 pages
_NO_ROOM = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN")
_REMEDIES = {
    "SQLITE_FULL": "The disk is full. Free some space",
    "SQLITE_READONLY": "It is read-only. Make its folder and every file there writable",
    "SQLITE_CANTOPEN": "It cannot be opened. Check its permissions and its folder's",
    "SQLITE_NOTADB": "It is damaged. Restore it from a backup",
    "SQLITE_CORRUPT": "It is damaged. Restore it from a backup",
    "SQLITE_BUSY": "Another program has locked it. Close that program",
    "SQLITE_PROTOCOL": "It cannot be locked. Try again on a local disk",
    "SQLITE_IOERR": "The disk reported an error. Check that it has free space",
}
_UNWRITABLE = ("SQLITE_READONLY", *_NO_ROOM)


class WorkspaceError(InputError):
    """The workspace cannot be read or written."""


class _UpgradedCopy:
    """An older workspace that cannot be written, upgraded in memory so that it can be read."""

    def __init__(self, source: sqlite3.Connection, version: int, refusal: str) -> None:
        self._refusal = refusal
        self._address = f"file:headrace-{secrets.token_hex(8)}?mode=memory&cache=shared"
        # The copy lasts as long as this connection.
        self._keeper = sqlite3.connect(self._address, uri=True, check_same_thread=False)
        source.backup(self._keeper)
        with self._keeper:
            for statement in chain(*MIGRATIONS[version:]):
                self._keeper.execute(statement)

    @contextmanager
    def connect(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self._address, uri=True)) as connection:
            connection.row_factory = sqlite3.Row
            connection.execute("PRAGMA query_only = ON")
            try:
                yield connection
            except sqlite3.Error as error:
                if _family(error) != "SQLITE_READONLY":
                    raise
                raise WorkspaceError(self._refusal) from error


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._log = Path(f"{path}-wal")
        self._upgraded_copy: _UpgradedCopy | None = None
        version = 0
        try:
            with self.connect() as connection:
                if (version := self._version(connection)) < len(MIGRATIONS):
                    self._migrate(connection)
        except WorkspaceError as error:
            cause = error.__cause__
            if not (version and isinstance(cause, sqlite3.Error) and _family(cause) in _UNWRITABLE):
                raise
            with self.connect() as connection:
                self._upgraded_copy = _UpgradedCopy(connection, version, str(error))

    @contextmanager
    def connect(self) -> Iterator[sqlite3.Connection]:
        """A connection for one transaction, so that any thread may use the database."""
        if self._upgraded_copy:
            with self._upgraded_copy.connect() as copy:
                yield copy
            return
        refusal = None  # why the file could be opened only for reading
        try:
            with ExitStack() as stack:
                is_writable = all(os.access(p, os.W_OK) for p in (self.path, self.path.parent))
                connection = None
                if is_writable or not _stamp(self.path):
                    try:
                        connection = stack.enter_context(closing(self._open()))
                    except sqlite3.Error as error:
                        # Even to read, SQLite makes a 32 kB -shm file, which a full disk refuses.
                        if _family(error) not in _NO_ROOM or not _stamp(self.path):
                            raise
                        refusal = error
                connection = connection or stack.enter_context(self._read_only())
                with connection:
                    yield connection
                if connection.total_changes:
                    self._checkpoint(connection)
        except sqlite3.Error as error:
            if _family(error) not in _REMEDIES:
                raise
            cause = refusal if refusal and _family(error) == "SQLITE_READONLY" else error
            raise self._error(_REMEDIES[_family(cause)]) from error

    def _open(self, options: str = "") -> sqlite3.Connection:
        address = f"file:{quote(os.fsencode(self.path), safe='')}{options}"
        connection = sqlite3.connect(address, timeout=_LOCK_WAIT_S, uri=True)
        try:
            connection.row_factory = sqlite3.Row
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute("PRAGMA synchronous = NORMAL")  # the first to read the file
            connection.execute("PRAGMA wal_autocheckpoint = 0")  # see `_checkpoint`
            connection.execute(f"PRAGMA journal_size_limit = {_MAX_LOG_BYTES}")
        except BaseException:
            connection.close()
            raise
        return connection

    @contextmanager
    def _read_only(self) -> Iterator[sqlite3.Connection]:
        """A connection that writes nothing. It is immutable, unless the log holds changes.

        Otherwise SQLite makes its -wal and -shm files even to read. In a read-only folder it
        cannot; beside a read-only file it leaves them read-only, which blocks later writing.
        """
        before = _stamp(self.path)
        if _stamp(self._log):
            has_index = Path(f"{self.path}-shm").exists()
            options = "?mode=ro&readonly_shm=1" if has_index else "?mode=ro"
            with closing(self._open(options)) as connection:
                yield connection
            return
        try:
            with closing(self._open("?mode=ro&immutable=1")) as connection:
                yield connection
        finally:
            # No lock was held, so another user may have written meanwhile.
            if _stamp(self.path) != before:
                raise self._error("Another program changed it while it was read. Try again")

    def _checkpoint(self, connection: sqlite3.Connection) -> None:
        """Copy a long log into the file, while `connection` keeps every writer out.

        Before SQLite 3.51.3, a commit that restarts the log as a checkpoint begins can corrupt the
        file (sqlite.org/wal.html#walresetbug). Automatic checkpoints take no write lock, and the
        stricter modes go on without it when it is busy. The one at the last close is exclusive.
        """
        size_bytes, _ = _stamp(self._log) or (0, 0)
        if size_bytes > _MAX_LOG_BYTES:
            # The change is saved already, and the next one tries again.
            with suppress(sqlite3.OperationalError), closing(self._open()) as copier, connection:
                connection.execute("BEGIN IMMEDIATE")
                copier.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def _version(self, connection: sqlite3.Connection) -> int:
        version: int = connection.execute("PRAGMA user_version").fetchone()[0]
        if version > len(MIGRATIONS):
            raise WorkspaceError(
                f"The workspace {self.path.parent} was saved by a newer Headrace. "
                "Upgrade Headrace, or choose another folder with --workspace."
            )
        return version

    def _migrate(self, connection: sqlite3.Connection) -> None:
        _start_log(connection)
        connection.execute("BEGIN IMMEDIATE")
        # Read again under the lock: another process may have just migrated.
        for statements in MIGRATIONS[self._version(connection) :]:
            for statement in statements:
                connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

    def _error(self, remedy: str) -> WorkspaceError:
        return WorkspaceError(
            f"Cannot use the workspace file {self.path}. {remedy}, "
            "or choose another folder with --workspace."
        )


def _start_log(connection: sqlite3.Connection) -> None:
    """SQLite does not wait out a rival's write lock for this statement, whatever the timeout."""
    give_up_s = time.monotonic() + _LOCK_WAIT_S
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if _family(error) != "SQLITE_BUSY" or time.monotonic() > give_up_s:
                raise
            time.sleep(0.01)


def _family(error: sqlite3.Error) -> str:
    """The primary code of an extended one, such as SQLITE_IOERR_WRITE."""
    return "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])


def _stamp(path: Path) -> tuple[int, int] | None:
    """A file's size and time of change. None if it is missing or empty."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_size, status.st_mtime_ns) if status.st_size else None
