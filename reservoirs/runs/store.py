"""Saves studies and their runs, and reads them back."""

import json
import secrets
import sqlite3
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

from reservoirs import __version__
from reservoirs.errors import InputError
from reservoirs.records import Record
from reservoirs.runs.database import Database
from reservoirs.runs.owners import Owners
from reservoirs.runs.packing import pack, unpack, unpack_result
from reservoirs.runs.saved import Run, SavedStudy, Status, StudyEntry
from reservoirs.studies import study_kind
from reservoirs.studies.base import RunResult, RunSpec, Study


class Store:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._owners = Owners(database.path.parent / "locks")
        # Settings and record never change once saved, and a page asks twice a second.
        self._prepared = lru_cache(maxsize=32)(self._prepare)

    def add(self, study: Study[Any], record_key: str = "") -> str:
        """Save a study with its runs queued, and return its id."""
        study_id = secrets.token_hex(4)
        name = study.settings.name.strip() or study.subject
        with self._database.connect() as connection:
            connection.execute(
                "INSERT INTO studies (id, kind, name, subject, created, software, owner, "
                "record_key, settings, notes, record) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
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
                    study.record.to_bytes() if study.record else None,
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

    def save_run(
        self,
        study_id: str,
        position: int,
        status: Status,
        result: RunResult,
        error: str | None = None,
    ) -> None:
        self._write(
            "UPDATE runs SET status = ?, result = ?, error = ? WHERE study_id = ? AND position = ?",
            (status, pack(result), error, study_id, position),
        )

    def save_summary(self, study_id: str, summary: dict[str, Any]) -> None:
        self._write("UPDATE studies SET summary = ? WHERE id = ?", (pack(summary), study_id))

    def rename(self, study_id: str, name: str) -> None:
        self._write("UPDATE studies SET name = ? WHERE id = ?", (name, study_id))

    def delete(self, study_id: str) -> None:
        self._write("DELETE FROM studies WHERE id = ?", (study_id,))

    def request_stop(self, study_id: str) -> None:
        """Stop the waiting runs now, and ask whichever process has the others to stop them."""
        self._write("UPDATE studies SET stop_requested = 1 WHERE id = ?", (study_id,))
        self._write(
            "UPDATE runs SET status = ? WHERE study_id = ? AND status = ?",
            (Status.STOPPED, study_id, Status.QUEUED),
        )

    def should_stop(self, study_id: str) -> bool:
        """True once the study has been stopped or deleted."""
        with self._database.connect() as connection:
            query = "SELECT 1 FROM studies WHERE id = ? AND NOT stop_requested"
            return connection.execute(query, (study_id,)).fetchone() is None

    def entries(self) -> list[StudyEntry]:
        """Every study, newest first."""
        with self._database.connect() as connection:
            rows = connection.execute(
                "SELECT id, kind, name, subject, created, owner, count(*) AS run_count, "
                "group_concat(DISTINCT status) AS statuses, "
                "group_concat(DISTINCT method) AS methods "
                "FROM studies JOIN runs ON study_id = id GROUP BY id ORDER BY created DESC"
            ).fetchall()
        return [
            StudyEntry(
                row["id"],
                row["kind"],
                row["name"],
                row["subject"],
                datetime.fromisoformat(row["created"]),
                Status.overall(self._status(s, row["owner"]) for s in row["statuses"].split(",")),
                tuple(row["methods"].split(",")),
                row["run_count"],
            )
            for row in rows
        ]

    def load(self, study_id: str) -> SavedStudy:
        with self._database.connect() as connection:
            connection.execute("BEGIN")  # one snapshot for both queries
            columns = "name, created, software, owner, record_key, notes, summary"
            row = _study_row(connection, columns, study_id)
            query = "SELECT * FROM runs WHERE study_id = ? ORDER BY position"
            run_rows = connection.execute(query, (study_id,)).fetchall()
        statuses = {s: self._status(s, row["owner"]) for s in {r["status"] for r in run_rows}}
        return SavedStudy(
            id=study_id,
            name=row["name"],
            created=datetime.fromisoformat(row["created"]),
            software=row["software"],
            record_key=row["record_key"],
            notes=tuple(json.loads(row["notes"])),
            study=self._prepared(study_id),
            runs=tuple(
                Run(
                    run["position"],
                    RunSpec(run["method"], run["seed"], run["case_key"]),
                    statuses[run["status"]],
                    unpack_result(run["result"]),
                    run["error"],
                )
                for run in run_rows
            ),
            summary=None if row["summary"] is None else unpack(row["summary"]),
        )

    def _prepare(self, study_id: str) -> Study[Any]:
        with self._database.connect() as connection:
            row = _study_row(connection, "kind, settings, record", study_id)
        kind = study_kind(row["kind"])
        record = None if row["record"] is None else Record.from_bytes(row["record"])
        return kind.reopen(kind.settings_model.model_validate_json(row["settings"]), record)

    def _status(self, saved: str, owner: str) -> Status:
        status = Status(saved)
        return Status.INTERRUPTED if status.active and not self._owners.is_alive(owner) else status

    def _write(self, statement: str, values: tuple[Any, ...]) -> None:
        with self._database.connect() as connection:
            connection.execute(statement, values)


def _study_row(connection: sqlite3.Connection, columns: str, study_id: str) -> sqlite3.Row:
    row = connection.execute(f"SELECT {columns} FROM studies WHERE id = ?", (study_id,)).fetchone()
    if row is None:
        raise InputError(
            f"This workspace has no study '{study_id}'. It may have been deleted: "
            "History, or `headrace runs`, lists the saved ones."
        )
    return row
