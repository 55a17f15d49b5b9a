"""The records at hand: saved ones, those in a listed folder, and the demonstrations."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from reservoirs.errors import InputError
from reservoirs.models.catchment import ROLES_NEEDED, demo_catchment
from reservoirs.paths import is_file
from reservoirs.records import RECORD_SUFFIXES, ReadOptions, Record, demo_record, read_record
from reservoirs.records.demo_catchment import DEMO_CATCHMENT_NAME
from reservoirs.runs.database import Database

if TYPE_CHECKING:
    from reservoirs.records.agencies import Station

DEMO_KEY = "demo"
DEMO_CATCHMENT_KEY = "demo-catchment"
_DEMOS = {DEMO_KEY: demo_record, DEMO_CATCHMENT_KEY: demo_catchment}
SAVED = "saved:"
FOLDER = "folder:"
_MAX_FOLDER_FILES = 2_000
_MAX_NAME_LENGTH = 80


class Library:
    """Hands out records by key. A key is looked up among those listed, never used as a path."""

    def __init__(self, database: Database, folder: Path | None = None) -> None:
        if folder is not None and not folder.is_dir():
            raise InputError(f"There is no folder {folder}. Give --data a folder of records.")
        self._database = database
        self._folder = folder

    def labels(self) -> dict[str, str]:
        """Key -> label, newest saved record first."""
        with self._database.connect() as connection:
            rows = connection.execute("SELECT name FROM records ORDER BY saved DESC").fetchall()
        return (
            {SAVED + row["name"]: self._label(row["name"]) for row in rows}
            | {FOLDER + name: name for name in self.folder_files()}
            | {DEMO_KEY: demo_record().name, DEMO_CATCHMENT_KEY: DEMO_CATCHMENT_NAME}
        )

    def get(self, key: str) -> Record:
        if key in _DEMOS:
            return _DEMOS[key]()
        if key.startswith(SAVED) and (record := self.saved(key.removeprefix(SAVED))):
            return record
        if path := self.folder_file(key):
            return _read_unless_unchanged(path, path.stat().st_mtime_ns)
        raise InputError("That record is no longer at hand. Choose another, or load it again.")

    def folder_file(self, key: str) -> Path | None:
        """The listed file that has this key, if any."""
        return self.folder_files().get(key[len(FOLDER) :]) if key.startswith(FOLDER) else None

    def may_have(self, key: str, roles: tuple[str, ...]) -> bool:
        """False if the record lacks one of these series. A folder's files are too many to read."""
        if key == DEMO_CATCHMENT_KEY:  # known without making the record
            return set(roles) <= set(ROLES_NEEDED)
        try:
            return not roles or key.startswith(FOLDER) or all(map(self.get(key).has, roles))
        except InputError:
            return False

    def saved(self, name: str) -> Record | None:
        content = self.saved_bytes(name)
        return None if content is None else Record.from_bytes(content)

    def saved_bytes(self, name: str) -> bytes | None:
        with self._database.connect() as connection:
            query = "SELECT record FROM records WHERE name = ?"
            row = connection.execute(query, (name,)).fetchone()
        return None if row is None else row["record"]

    def add(self, record: Record) -> str:
        """Save a record and return its key. A different one of the same name is kept too."""

        def loses_nothing(other: Record) -> bool:
            extras = (values.equals(record.extras.get(n)) for n, values in other.extras.items())
            keeps_pools = other.pools in ((), record.pools)
            return other.frame.equals(record.frame) and all(extras) and keeps_pools

        return self._save(record, replaces=loses_nothing)

    def add_download(self, record: Record) -> str:
        """The same, but in place of an earlier download of the station, which it extends."""
        with self._database.connect() as connection:
            query = "SELECT name FROM records WHERE original_name = ?"
            rows = connection.execute(query, (record.name,)).fetchall()
        earlier = filter(None, (self.saved(row["name"]) for row in rows))
        name = next((each.name for each in earlier if each.source == record.source), record.name)
        renamed = replace(record, name=name)
        return self._save(renamed, replaces=lambda other: other.source == record.source)

    def station_of(self, key: str) -> "Station | None":
        """The station that a saved record was downloaded from, if any."""
        from reservoirs.records.agencies.registry import downloaded_station

        with self._database.connect() as connection:
            query = "SELECT COALESCE(original_name, name) FROM records WHERE ? || name = ?"
            row = connection.execute(query, (SAVED, key)).fetchone()
        with suppress(InputError):  # a damaged record is still listed, so that it can be removed
            if row:
                return downloaded_station(self.get(key).source, re.sub(r" \(\d+\)$", "", row[0]))
        return None

    def rename(self, key: str, name: str) -> str:
        """Give a saved record another name, and return its new key."""
        name = " ".join(name.encode(errors="replace").decode().split())
        if not 0 < len(name) <= _MAX_NAME_LENGTH:
            raise InputError(f"Enter a name of 1 to {_MAX_NAME_LENGTH} characters.")
        if not key.startswith(SAVED):
            raise InputError("Only a record saved in the workspace can be renamed.")
        with self._database.connect() as connection:
            connection.execute("BEGIN IMMEDIATE")
            record, other = self.get(key), self.saved(name)
            if name.lower() in _DEMOS or (other and other.name != record.name):
                raise InputError(f"Another record is called {name}. Choose another name.")
            connection.execute(
                "UPDATE records SET original_name = COALESCE(original_name, name), name = ?, "
                "record = ? WHERE name = ?",
                (name, replace(record, name=name).to_bytes(), record.name),
            )
            statement = "UPDATE studies SET record_key = ? WHERE record_key = ?"
            connection.execute(statement, (SAVED + name, key))
        return SAVED + name

    def remove(self, key: str) -> None:
        with self._database.connect() as connection:
            connection.execute("DELETE FROM records WHERE ? || name = ?", (SAVED, key))

    def _save(self, record: Record, replaces: Callable[[Record], bool]) -> str:
        name, copy = record.name, 1
        with self._database.connect() as connection:
            connection.execute("BEGIN IMMEDIATE")  # nobody else may take the name meanwhile
            while name.lower() in _DEMOS or ((other := self.saved(name)) and not replaces(other)):
                copy += 1
                name = f"{record.name} ({copy})"
            connection.execute(
                "INSERT INTO records (name, saved, record) VALUES (?, ?, ?) ON CONFLICT (name) DO "
                "UPDATE SET name = excluded.name, saved = excluded.saved, record = excluded.record",
                (name, datetime.now(UTC).isoformat(), replace(record, name=name).to_bytes()),
            )
        return SAVED + name

    def default_key(self, roles: tuple[str, ...] = ()) -> str:
        """For a catchment's series, the newest saved record with them; for a reservoir's, Folsom.

        Failing that, the demonstration that has them.
        """
        if not self.may_have(DEMO_KEY, roles):
            read = (key for key in self.labels() if not key.startswith(FOLDER))
            return next((key for key in read if self.may_have(key, roles)), DEMO_KEY)
        for key, label in self.labels().items():
            if key != DEMO_KEY and _names_folsom(Path(label).stem):
                try:
                    if all(map(self.get(key).has, ("inflow", *roles))):
                        return key
                except InputError:
                    continue
        return DEMO_KEY

    def find(
        self, reference: str, options: ReadOptions | None = None, roles: tuple[str, ...] = ()
    ) -> tuple[str, Record]:
        """The key (if any) and record for a file, a saved record's name, or a demonstration.

        `demo` is the catchment where `roles` are a catchment's series.
        """
        if is_file(reference):
            return "", read_record(reference, options)
        reference = reference.encode(errors="replace").decode()  # SQLite takes only valid text
        if (key := reference.lower()) in _DEMOS:
            if roles and self.may_have(DEMO_CATCHMENT_KEY, roles):
                key = DEMO_CATCHMENT_KEY
            return key, self.get(key)
        if record := self.saved(reference):
            return SAVED + record.name, record
        saved = [key.removeprefix(SAVED) for key in self.labels() if key.startswith(SAVED)]
        raise InputError(
            f"'{reference}' is neither a file nor a record in the workspace. "
            f"Give a file's path, or one of: {', '.join([*saved, *_DEMOS])}."
        )

    def _label(self, name: str) -> str:
        """A download is saved under its station's id, and listed by its lake's name."""
        station = self.station_of(SAVED + name)
        is_bare_id = station and station.name != name and name.endswith(station.id)
        return f"{station.name} ({name})" if station and is_bare_id else name

    def folder_files(self, suffixes: tuple[str, ...] = RECORD_SUFFIXES) -> dict[str, Path]:
        """The data folder's files, by the name under which they are listed."""
        if self._folder is None:
            return {}
        # One level of subfolders too, since people keep a folder for each source.
        paths = sorted([*self._folder.glob("*"), *self._folder.glob("*/*")])
        names = {path.relative_to(self._folder).as_posix(): path for path in paths}
        listed = [
            (name, path)
            for name, path in names.items()
            if path.suffix.lower() in suffixes and "/." not in f"/{name}" and path.is_file()
        ]
        return dict(listed[:_MAX_FOLDER_FILES])


@lru_cache(maxsize=16)
def _read_unless_unchanged(path: Path, modified_ns: int) -> Record:
    return read_record(path)


def _names_folsom(name: str) -> bool:
    return name.upper().partition(" ")[0] == "FOL" or "folsom" in name.lower()
