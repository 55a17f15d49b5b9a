"""Saves batches, and reads them back without opening their finished studies."""

import json
import os
import secrets
import sqlite3
import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from reservoirs.errors import InputError
from reservoirs.records import ReadOptions
from reservoirs.runs.batches.saved import BatchEntry, Member, SavedBatch
from reservoirs.runs.batches.sources import Lake
from reservoirs.runs.damage import (
    DAMAGE_ERRORS,
    UNKNOWN_TIME,
    damaged_labels,
    read_any_text,
    saved_text,
    saved_time,
)
from reservoirs.runs.database import Database
from reservoirs.runs.owners import Owners
from reservoirs.runs.packing import pack, unpack
from reservoirs.runs.run_table import RunRow
from reservoirs.runs.store import NoSuchStudy, checked_name
from reservoirs.studies.common.saving.saved import Status

_BATCHES = "SELECT id, kind, name, created, experiment, owner, stop_requested FROM batches"
_MEMBERS = """
    SELECT m.batch_id, m.position, m.varied, m.error, l.label, s.id AS study_id, s.owner,
        (SELECT group_concat(DISTINCT status) FROM runs WHERE study_id = s.id) AS statuses {more}
    FROM batch_members m
    JOIN batch_lakes l ON l.batch_id = m.batch_id AND l.position = m.lake
    LEFT JOIN studies s ON s.batch_id = m.batch_id AND s.batch_position = m.position
"""


@dataclass(frozen=True)
class NewMember:
    """A member to save. One without settings came from a zip, and cannot be made here."""

    lake: int
    varied: Mapping[str, str]
    settings: bytes | None
    error: str | None = None


@dataclass(frozen=True)
class MemberSource:
    """What a member is made from."""

    lake: Lake
    read_options: ReadOptions | None
    settings: bytes


class BatchStore:
    """The workspace's batches. A batch has an owner while some process is starting its members."""

    def __init__(self, database: Database, owners: Owners) -> None:
        self._database = database
        self._owners = owners

    def add(
        self,
        kind: str,
        name: str,
        experiment: str,
        lakes: Sequence[Lake],
        members: Sequence[NewMember],
        read_options: ReadOptions | None,
        inputs: bytes | None = None,
    ) -> str:
        options = read_options and read_options.model_dump_json()
        batch = SavedBatch(secrets.token_hex(4), kind, name, datetime.now(UTC), experiment, ())
        with self._database.connect() as connection:
            insert_batch(connection, batch, lakes, members)
            connection.execute(
                "UPDATE batches SET owner = ?, read_options = ?, inputs = ? WHERE id = ?",
                (self._owners.claim(), options, inputs, batch.id),
            )
        return batch.id

    def has(self, batch_id: str) -> bool:
        with self._database.connect() as connection:
            query = "SELECT 1 FROM batches WHERE id = ?"
            return batch_id.isascii() and bool(connection.execute(query, (batch_id,)).fetchone())

    def batch_of(self, study_id: str) -> str | None:
        with self._database.connect() as connection:
            query = "SELECT batch_id FROM studies WHERE id = ?"
            row = connection.execute(query, (study_id,)).fetchone()
        return row and row["batch_id"]

    def load(self, batch_id: str) -> SavedBatch:
        """The batch, with the rows of those members whose rows have been saved."""
        query = _MEMBERS.format(more=", r.rows") + (
            "LEFT JOIN run_rows r ON r.study_id = s.id WHERE m.batch_id = ? ORDER BY m.position"
        )
        with self._database.connect() as connection:
            connection.execute("BEGIN")  # one snapshot for both queries
            row = _batch_row(connection, batch_id)
            member_rows = connection.execute(query, (batch_id,)).fetchall()
        waiting = self._waiting_status(row)
        members = (_with_rows(self._member(each, waiting), each["rows"]) for each in member_rows)
        return _batch(row, tuple(members))

    def entries(self) -> list[BatchEntry]:
        """Every batch, newest first."""
        with self._database.connect() as connection:
            connection.execute("BEGIN")
            read_any_text(connection)
            rows = connection.execute(f"{_BATCHES} ORDER BY created DESC").fetchall()
            member_rows = connection.execute(_MEMBERS.format(more="")).fetchall()
        members = defaultdict(list)
        for each in member_rows:
            members[each["batch_id"]].append(each)
        entries = (self._listed(row, members[row["id"]]) for row in rows)
        return sorted(entries, key=lambda entry: entry.created, reverse=True)

    def _listed(self, row: sqlite3.Row, members: Sequence[sqlite3.Row]) -> BatchEntry:
        try:
            waiting = self._waiting_status(row)
            return _entry(_batch(row, tuple(self._member(each, waiting) for each in members)))
        except DAMAGE_ERRORS:
            labels = damaged_labels(row)
            return BatchEntry(*labels, UNKNOWN_TIME, Status.FAILED, len(members), 0, "")

    def source(self, batch_id: str, position: int) -> MemberSource | None:
        """None for a member that cannot be made here, or that has been deleted."""
        with self._database.connect() as connection:
            row = connection.execute(
                "SELECT l.*, m.settings, b.read_options FROM batch_members m "
                "JOIN batch_lakes l ON l.batch_id = m.batch_id AND l.position = m.lake "
                "JOIN batches b ON b.id = m.batch_id WHERE m.batch_id = ? AND m.position = ?",
                (batch_id, position),
            ).fetchone()
        if row is None or row["settings"] is None:
            return None
        path = row["path"] and os.fsdecode(row["path"])
        lake = Lake(row["label"], row["record_key"], path, row["record"], row["refusal"])
        options = row["read_options"] and ReadOptions.model_validate_json(row["read_options"])
        return MemberSource(lake, options, row["settings"])

    def inputs(self, batch_id: str) -> bytes | None:
        """What its members' settings name, for a kind that has named inputs."""
        with self._database.connect() as connection:
            row = connection.execute("SELECT inputs FROM batches WHERE id = ?", (batch_id,))
            return next((each["inputs"] for each in row), None)

    def save_error(self, batch_id: str, position: int, error: str) -> None:
        self._write(
            "UPDATE batch_members SET error = ? WHERE batch_id = ? AND position = ?",
            (error.encode(errors="replace").decode(), batch_id, position),
        )

    def save_rows(self, member: Member) -> None:
        packed = zlib.compress(pack({"rows": member.rows, "warnings": member.warnings}))
        self._write(
            "INSERT OR REPLACE INTO run_rows SELECT id, ? FROM studies WHERE id = ?",
            (packed, member.study_id),
        )

    def reclaim(self, batch_id: str) -> None:
        """Take the batch for this process, and give its refused members another try."""
        with self._database.connect() as connection:
            connection.execute("BEGIN IMMEDIATE")  # so that two processes cannot both take it
            row = _batch_row(connection, batch_id)
            if self._owners.is_alive(row["owner"]):
                raise InputError("This batch is still running. Wait for it, or stop it first.")
            connection.execute(
                "UPDATE batches SET owner = ?, stop_requested = 0 WHERE id = ?",
                (self._owners.claim(), batch_id),
            )
            connection.execute(
                "UPDATE batch_members SET error = NULL WHERE batch_id = ? AND settings IS NOT NULL",
                (batch_id,),
            )

    def release(self, batch_id: str) -> None:
        self._write("UPDATE batches SET owner = '' WHERE id = ?", (batch_id,))

    def request_stop(self, batch_id: str) -> None:
        self._write("UPDATE batches SET stop_requested = 1 WHERE id = ?", (batch_id,))

    def should_stop(self, batch_id: str) -> bool:
        """True once the batch has been stopped or deleted."""
        with self._database.connect() as connection:
            query = "SELECT 1 FROM batches WHERE id = ? AND NOT stop_requested"
            return connection.execute(query, (batch_id,)).fetchone() is None

    def rename(self, batch_id: str, name: str) -> None:
        self._write("UPDATE batches SET name = ? WHERE id = ?", (checked_name(name), batch_id))

    def delete(self, batch_id: str) -> None:
        """Its studies go with it."""
        self._write("DELETE FROM batches WHERE id = ?", (batch_id,))

    def _waiting_status(self, batch: sqlite3.Row) -> Status:
        """The status of the members whose turn has not come."""
        if batch["stop_requested"]:
            return Status.STOPPED
        return Status.QUEUED if self._owners.is_alive(batch["owner"]) else Status.INTERRUPTED

    def _member(self, row: sqlite3.Row, waiting: Status) -> Member:
        status = Status.FAILED if row["error"] else waiting
        if row["study_id"]:
            statuses = map(Status, row["statuses"].split(","))
            status = Status.overall(self._owners.status(each, row["owner"]) for each in statuses)
        varied = json.loads(row["varied"])
        return Member(row["position"], row["label"], varied, row["study_id"], status, row["error"])

    def _write(self, statement: str, values: tuple[object, ...]) -> None:
        with self._database.connect() as connection:
            connection.execute(statement, values)


def insert_batch(
    connection: sqlite3.Connection,
    batch: SavedBatch,
    lakes: Sequence[Lake],
    members: Sequence[NewMember],
) -> None:
    connection.execute(
        "INSERT INTO batches (id, kind, name, created, experiment) VALUES (?, ?, ?, ?, ?)",
        (batch.id, batch.kind, batch.name, batch.created.isoformat(), batch.experiment),
    )
    connection.executemany(
        "INSERT INTO batch_lakes VALUES (?, ?, ?, ?, ?, ?, ?)",
        (
            (batch.id, n, k.label, k.key, k.path and os.fsencode(k.path), k.content, k.refusal)
            for n, k in enumerate(lakes)
        ),
    )
    connection.executemany(
        "INSERT INTO batch_members VALUES (?, ?, ?, ?, ?, ?)",
        (
            (batch.id, n, each.lake, json.dumps(dict(each.varied)), each.settings, each.error)
            for n, each in enumerate(members)
        ),
    )


def _batch_row(connection: sqlite3.Connection, batch_id: str) -> sqlite3.Row:
    row = connection.execute(f"{_BATCHES} WHERE id = ?", (batch_id,)).fetchone()
    if row is None:
        raise NoSuchStudy(
            f"This workspace has no batch '{batch_id}'. It may have been deleted: "
            "History, or `headrace runs`, lists the saved ones."
        )
    return row


def _batch(row: sqlite3.Row, members: tuple[Member, ...]) -> SavedBatch:
    try:
        name, created = saved_text(row["name"]), saved_time(row["created"])
    except DAMAGE_ERRORS as error:
        raise InputError(
            f"Batch {row['id']} is damaged. Delete it, or restore the workspace from a backup."
        ) from error
    return SavedBatch(row["id"], row["kind"], name, created, row["experiment"], members)


def _entry(batch: SavedBatch) -> BatchEntry:
    counts = len(batch.members), sum(member.is_refused for member in batch.members)
    return BatchEntry(
        batch.id, batch.kind, batch.name, batch.created, batch.status, *counts, batch.experiment
    )


def _with_rows(member: Member, packed: bytes | None) -> Member:
    if packed is None:
        return member
    try:
        saved = unpack(zlib.decompress(packed))
    except (zlib.error, ValueError):  # they are made again from the study
        return member
    rows = tuple(RunRow(**each) for each in saved["rows"])
    return replace(member, rows=rows, warnings=tuple(saved["warnings"]), fraction_done=1.0)
