"""Saves studies and their runs, and reads them back."""

import json
import secrets
import sqlite3
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from reservoirs.errors import InputError
from reservoirs.records import Record
from reservoirs.runs.damage import (
    DAMAGE_ERRORS,
    UNKNOWN_TIME,
    damaged_labels,
    read_any_text,
    saved_text,
    saved_time,
)
from reservoirs.runs.database import Database
from reservoirs.runs.journal import SavedJournal
from reservoirs.runs.owners import Owners
from reservoirs.runs.packing import pack, unpack, unpack_result
from reservoirs.runs.reopening import compressed_inputs, decompressed, reopen_study
from reservoirs.runs.restoring import restore_study
from reservoirs.studies.common.running.study import RunResult, RunSpec, Study
from reservoirs.studies.common.saving.saved import Run, SavedStudy, Status, StudyEntry
from reservoirs.studies.common.settings.base import MAX_NAME_LENGTH
from reservoirs.text import check_characters
from reservoirs.version import __version__


class NoSuchStudy(InputError):
    """The workspace does not hold the study, or no longer does."""


@dataclass(frozen=True)
class Membership:
    """A study's place in a batch, and what its name says of that."""

    batch_id: str
    position: int
    detail: str


class Store:
    """The workspace's studies and runs."""

    def __init__(self, database: Database, owners: Owners | None = None) -> None:
        self._database = database
        self._owners = owners or Owners(database.path.parent / "locks")
        # Settings, record and inputs never change once saved, and a page asks twice a second.
        self._reopened = lru_cache(maxsize=32)(self._reopen)
        self._unpacked: Any = lru_cache(maxsize=3)(lambda study_id, created: {})

    def add(
        self, study: Study[Any], record_key: str = "", membership: Membership | None = None
    ) -> str:
        """Save a study with its runs queued, and return its id."""
        study_id = secrets.token_hex(4)
        name = study.settings.name.strip() or study.subject
        if membership and membership.detail:
            name = f"{name}, {membership.detail}"[:MAX_NAME_LENGTH]
        with self._database.connect() as connection:
            connection.execute(
                "INSERT INTO studies (id, kind, name, subject, created, software, owner, "
                "record_key, settings, notes, warnings, record, inputs, batch_id, batch_position) "
                "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (
                    study_id,
                    study.kind,
                    name,
                    study.subject,
                    datetime.now(UTC).isoformat(),
                    __version__,
                    self._owners.claim(),
                    record_key,
                    study.settings.model_dump_json(),
                    json.dumps(study.notes),
                    json.dumps(study.warnings),
                    study.record.to_bytes() if study.record else None,
                    compressed_inputs(study),
                    membership and membership.batch_id,
                    membership and membership.position,
                ),
            )
            connection.executemany(
                "INSERT INTO runs (study_id, position, method, seed, case_key, status) "
                "VALUES (?, ?, ?, ?, ?, ?)",
                [
                    (study_id, position, spec.method, spec.seed, spec.case, Status.QUEUED)
                    for position, spec in enumerate(study.plan())
                ],
            )
        return study_id

    def restore(
        self,
        studies: Sequence[SavedStudy],
        group: Callable[[sqlite3.Connection, Mapping[str, str]], None] | None = None,
    ) -> list[tuple[str, bool]]:
        """Save studies from elsewhere, all or none. Gives each one's id, and whether it is new.

        `group` makes a batch of them, from a map of the ids that they had to those here.
        """
        with self._database.connect() as connection:
            connection.execute("BEGIN IMMEDIATE")
            places = {saved.id: restore_study(connection, saved) for saved in studies}
            if group:
                group(connection, {then: now for then, (now, _) in places.items()})
        return list(places.values())

    def save_run(
        self,
        study_id: str,
        position: int,
        status: Status,
        result: RunResult,
        error: str | None = None,
    ) -> None:
        self._write(
            "UPDATE runs SET status = ?, result = ?, error = ?, revision = revision + 1 "
            "WHERE study_id = ? AND position = ? AND status != 'done' "
            "AND (SELECT owner FROM studies WHERE id = study_id) = ?",  # unless taken over
            (status, pack(result), error, study_id, position, self._owners.claim()),
        )
        if status is Status.DONE:
            self._write(
                "DELETE FROM checkpoints WHERE study_id = ? AND position = ?", (study_id, position)
            )

    def reclaim(self, study_id: str) -> None:
        """Queue a study's unfinished runs again, for this process."""
        with self._database.connect() as connection:
            connection.execute("BEGIN IMMEDIATE")  # so that two processes cannot both take it
            owner = _study_row(connection, "owner", study_id)["owner"]
            rows = connection.execute("SELECT status FROM runs WHERE study_id = ?", (study_id,))
            if any(self._status(status, owner).active for status in {row[0] for row in rows}):
                raise InputError("This study is already running. Wait for it, or stop it first.")
            connection.execute(
                "UPDATE studies SET owner = ?, stop_requested = 0 WHERE id = ?",
                (self._owners.claim(), study_id),
            )
            connection.execute(
                "UPDATE runs SET status = ?, error = NULL WHERE study_id = ? AND status != ?",
                (Status.QUEUED, study_id, Status.DONE),
            )

    def journal(self, study_id: str, position: int) -> SavedJournal:
        return SavedJournal(self._database, study_id, position)

    def save_summary(self, study_id: str, summary: Mapping[str, object]) -> None:
        self._write("UPDATE studies SET summary = ? WHERE id = ?", (pack(summary), study_id))

    def rename(self, study_id: str, name: str) -> None:
        self._write("UPDATE studies SET name = ? WHERE id = ?", (checked_name(name), study_id))

    def delete(self, study_id: str) -> None:
        """A batch loses the member, and goes with its last one."""
        with self._database.connect() as connection:
            query = "SELECT batch_id, batch_position FROM studies WHERE id = ?"
            batch_id, position = connection.execute(query, (study_id,)).fetchone() or (None, None)
            connection.execute("DELETE FROM studies WHERE id = ?", (study_id,))
            connection.execute(
                "DELETE FROM batch_members WHERE batch_id = ? AND position = ?",
                (batch_id, position),
            )
            connection.execute(
                "DELETE FROM batches WHERE id = ? AND NOT EXISTS "
                "(SELECT 1 FROM batch_members WHERE batch_id = id)",
                (batch_id,),
            )

    def request_stop(self, study_id: str) -> None:
        """Stop the waiting runs now, and ask whichever process has the others to stop them."""
        self._write("UPDATE studies SET stop_requested = 1 WHERE id = ?", (study_id,))
        self._write(
            "UPDATE runs SET status = ? WHERE study_id = ? AND status = ?",
            (Status.STOPPED, study_id, Status.QUEUED),
        )

    def should_stop(self, study_id: str) -> bool:
        """True once the study has been stopped, deleted or taken over by another process."""
        with self._database.connect() as connection:
            query = "SELECT 1 FROM studies WHERE id = ? AND owner = ? AND NOT stop_requested"
            return connection.execute(query, (study_id, self._owners.claim())).fetchone() is None

    def entries(self) -> list[StudyEntry]:
        """Every study, newest first."""
        with self._database.connect() as connection:
            read_any_text(connection)
            rows = connection.execute(
                "SELECT id, kind, name, subject, created, owner, batch_id, count(*) AS run_count, "
                "CASE WHEN NOT json_valid(settings) THEN NULL "  # `load` explains the damage
                "WHEN json_type(settings, '$.optimizers') IS NOT NULL "
                "THEN json_extract(settings, '$.budget') END AS budget, "
                "group_concat(DISTINCT status) AS statuses, "
                "group_concat(DISTINCT method) AS methods "
                "FROM studies JOIN runs ON study_id = id GROUP BY id ORDER BY created DESC"
            ).fetchall()
        return sorted(map(self._entry, rows), key=lambda entry: entry.created, reverse=True)

    def _entry(self, row: sqlite3.Row) -> StudyEntry:
        try:
            return StudyEntry(
                saved_text(row["id"]),
                saved_text(row["kind"]),
                saved_text(row["name"]),
                saved_text(row["subject"]),
                saved_time(row["created"]),
                Status.overall(self._status(s, row["owner"]) for s in row["statuses"].split(",")),
                tuple(row["methods"].split(",")),
                row["run_count"],
                row["budget"] and int(row["budget"]),
                row["batch_id"] and saved_text(row["batch_id"]),
            )
        except DAMAGE_ERRORS:
            labels, runs = damaged_labels(row), row["run_count"]
            return StudyEntry(*labels, "", UNKNOWN_TIME, Status.FAILED, (), runs, None, None)

    def load(self, study_id: str) -> SavedStudy:
        try:
            return self._load(study_id)
        except InputError:
            raise
        except DAMAGE_ERRORS as error:
            raise InputError(
                f"Study {study_id} is damaged, or was saved by a newer Headrace. Upgrade Headrace, "
                "or restore the workspace from a backup. Nothing was changed."
            ) from error

    def _load(self, study_id: str) -> SavedStudy:
        with self._database.connect() as connection:
            read_any_text(connection)
            connection.execute("BEGIN")  # one snapshot for both queries
            columns = "name, created, software, owner, record_key, notes, warnings, summary"
            row = _study_row(connection, columns, study_id)
            run_rows = connection.execute(
                "SELECT position, method, seed, case_key, status, error, revision FROM runs "
                "WHERE study_id = ? ORDER BY position",
                (study_id,),
            ).fetchall()
            results = self._results(connection, study_id, row["created"], run_rows)
        statuses = {s: self._status(s, row["owner"]) for s in {r["status"] for r in run_rows}}
        return SavedStudy(
            id=study_id,
            name=saved_text(row["name"]),
            created=saved_time(row["created"]),
            software=row["software"],
            record_key=row["record_key"],
            notes=tuple(json.loads(row["notes"])),
            study=self._reopened(study_id),
            runs=tuple(
                Run(
                    run["position"],
                    RunSpec(run["method"], run["seed"], run["case_key"]),
                    statuses[run["status"]],
                    result,
                    run["error"],
                )
                for run, result in zip(run_rows, results, strict=True)
            ),
            summary=None if row["summary"] is None else unpack(row["summary"]),
            evaluations=lambda position: self.journal(study_id, position).evaluations(),
            input_warnings=tuple(json.loads(row["warnings"])),
        )

    def _results(
        self, connection: sqlite3.Connection, study_id: str, created: str, runs: list[sqlite3.Row]
    ) -> list[RunResult]:
        """Unpacks only what has changed since the study was last loaded."""
        known, results = self._unpacked(study_id, created), []
        query = "SELECT result FROM runs WHERE study_id = ? AND position = ?"
        for run in runs:
            revision, result = known.get(run["position"], (None, None))
            if result is None or revision != run["revision"]:
                packed = connection.execute(query, (study_id, run["position"])).fetchone()[0]
                result = unpack_result(packed)
                known[run["position"]] = (run["revision"], result)
            results.append(result)
        return results

    def _reopen(self, study_id: str) -> Study[Any]:
        with self._database.connect() as connection:
            row = _study_row(connection, "kind, settings, record, inputs", study_id)
        record = None if row["record"] is None else Record.from_bytes(row["record"])
        return reopen_study(row["kind"], row["settings"], record, decompressed(row["inputs"]))

    def _status(self, saved: str, owner: str) -> Status:
        return self._owners.status(Status(saved), owner)

    def _write(self, statement: str, values: tuple[Any, ...]) -> None:
        with self._database.connect() as connection:
            connection.execute(statement, values)


def checked_name(name: str) -> str:
    if not 0 < len(name.strip()) <= MAX_NAME_LENGTH:
        raise InputError(f"Give a name of 1 to {MAX_NAME_LENGTH} characters.")
    check_characters(name, "The name")
    return name.strip()


def _study_row(connection: sqlite3.Connection, columns: str, study_id: str) -> sqlite3.Row:
    row = connection.execute(f"SELECT {columns} FROM studies WHERE id = ?", (study_id,)).fetchone()
    if row is None:
        raise NoSuchStudy(
            f"This workspace has no study '{study_id}'. It may have been deleted: "
            "History, or `headrace runs`, lists the saved ones."
        )
    return row
