"""The tables and other inputs that were uploaded to the workspace. Records have the library."""

import zlib
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, NamedTuple

from reservoirs.errors import InputError
from reservoirs.runs.damage import DAMAGE_ERRORS
from reservoirs.runs.database import Database
from reservoirs.runs.packing import pack, unpack
from reservoirs.studies.common.running.input_types import INPUT_TYPES
from reservoirs.studies.common.running.named_inputs import digest, numbered_names
from reservoirs.studies.common.saving.stored import from_stored, to_stored


class UploadedInput(NamedTuple):
    input_type: str
    name: str


class UploadedInputs:
    """Inputs by type and name, whatever the name's case."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._loaded = lru_cache(maxsize=16)(self._load)  # a form asks at every edit

    def entries(self) -> list[UploadedInput]:
        """Newest first."""
        with self._database.connect() as connection:
            query = "SELECT input_type, name FROM uploaded_inputs ORDER BY saved DESC"
            rows = connection.execute(query).fetchall()
        return [UploadedInput(*row) for row in rows if row["input_type"] in INPUT_TYPES]

    def get(self, input_type: str, name: str) -> tuple[str, Any] | None:
        """The name as it was saved, and the input."""
        row = self._row("name, digest", input_type, name)
        return row and (row["name"], self._loaded(input_type, row["name"], row["digest"]))

    def add(self, input_type: str, name: str, value: Any) -> str:
        """Save an input and return its name. A different one of the same name is kept too."""
        content, its_digest = zlib.compress(pack(to_stored(value)), 1), digest(value)
        reserved = INPUT_TYPES[input_type].built_ins

        def is_free(candidate: str) -> bool:
            row = self._row("digest", input_type, candidate)
            return candidate.lower() not in reserved and (not row or row[0] == its_digest)

        with self._database.connect() as connection:
            connection.execute("BEGIN IMMEDIATE")  # nobody else may take the name meanwhile
            name = next(filter(is_free, numbered_names(_valid(name))))
            connection.execute(
                "INSERT OR REPLACE INTO uploaded_inputs VALUES (?, ?, ?, ?, ?)",
                (input_type, name, datetime.now(UTC).isoformat(), its_digest, content),
            )
        return name

    def remove(self, input_type: str, name: str) -> None:
        """Studies that used it keep their own copy."""
        with self._database.connect() as connection:
            statement = "DELETE FROM uploaded_inputs WHERE input_type = ? AND name = ?"
            connection.execute(statement, (input_type, _valid(name)))

    def _row(self, columns: str, input_type: str, name: str) -> Any:
        with self._database.connect() as connection:
            query = f"SELECT {columns} FROM uploaded_inputs WHERE input_type = ? AND name = ?"
            return connection.execute(query, (input_type, _valid(name))).fetchone()

    def _load(self, input_type: str, name: str, its_digest: str) -> Any:
        described, row = INPUT_TYPES[input_type], self._row("content", input_type, name)
        try:
            return from_stored(described.value_type, unpack(zlib.decompress(row["content"])))
        except (*DAMAGE_ERRORS, zlib.error) as error:
            raise InputError(
                f"The saved {described.label} {name} is damaged, or comes from a newer Headrace. "
                "Remove it on the Reservoirs page, and upload its file again."
            ) from error


def _valid(text: str) -> str:
    """SQLite takes only valid text."""
    return text.encode(errors="replace").decode()
