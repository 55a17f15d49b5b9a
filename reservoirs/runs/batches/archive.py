"""The file in a zip that says which of its studies make a batch."""

import secrets
import sqlite3
from collections.abc import Mapping
from datetime import UTC

from pydantic import AwareDatetime, BaseModel, Field

from reservoirs.runs.archive import Line
from reservoirs.runs.batches.plan import MAX_MEMBERS
from reservoirs.runs.batches.saved import SavedBatch
from reservoirs.runs.batches.sources import Lake
from reservoirs.runs.batches.store import NewMember, insert_batch

BATCH_FILE = "batch.json"
_NOT_STARTED = "It had not started when the batch was exported."


class _MemberEntry(BaseModel):
    record: Line
    varied: dict[Line, str]
    study_id: Line | None
    error: str | None


class BatchFile(BaseModel):
    """A batch without its sources, so a member that had no study cannot be made elsewhere."""

    id: str = Field(pattern=r"^[0-9a-f]{8}$")
    kind: Line
    name: Line
    created: AwareDatetime
    experiment: Line
    members: list[_MemberEntry] = Field(min_length=1, max_length=MAX_MEMBERS)

    @classmethod
    def of(cls, batch: SavedBatch) -> "BatchFile":
        return cls.model_validate(batch, from_attributes=True)

    def check_holds(self, kinds: Mapping[str, str]) -> None:
        """Raises ValueError unless its studies are those of `kinds`, which maps id to kind."""
        named = [each.study_id for each in self.members if each.study_id]
        if sorted(named) != sorted(kinds) or set(kinds.values()) != {self.kind}:
            raise ValueError("The batch does not match its studies.")

    def restore(self, connection: sqlite3.Connection, ids_here: Mapping[str, str]) -> None:
        """Group the studies, which have just been restored, unless the batch is here already."""
        created = self.created.astimezone(UTC)
        query = "SELECT 1 FROM batches WHERE created = ? AND kind = ?"
        if connection.execute(query, (created.isoformat(), self.kind)).fetchone():
            return
        taken = connection.execute("SELECT 1 FROM batches WHERE id = ?", (self.id,)).fetchone()
        batch_id = secrets.token_hex(4) if taken else self.id
        members = [
            NewMember(n, each.varied, None, None if each.study_id else each.error or _NOT_STARTED)
            for n, each in enumerate(self.members)
        ]
        batch = SavedBatch(batch_id, self.kind, self.name, created, self.experiment, ())
        insert_batch(connection, batch, [Lake(each.record) for each in self.members], members)
        connection.executemany(
            "UPDATE studies SET batch_id = ?, batch_position = ? WHERE id = ?",
            (
                (batch_id, n, ids_here[each.study_id])
                for n, each in enumerate(self.members)
                if each.study_id
            ),
        )
