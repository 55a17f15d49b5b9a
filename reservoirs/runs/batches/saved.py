"""Batches and their members as the workspace hands them out."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from reservoirs.runs.run_table import RunRow, table_of, table_row
from reservoirs.studies.common.saving.saved import Status


@dataclass(frozen=True)
class Member:
    """One lake with one value of each varied setting. It has no study until its turn comes."""

    position: int
    record: str  # the lake's label; empty for a kind that takes no record
    varied: Mapping[str, str]
    study_id: str | None
    status: Status
    error: str | None = None
    rows: tuple[RunRow, ...] = ()
    warnings: tuple[str, ...] = ()
    fraction_done: float = 0.0

    @property
    def is_refused(self) -> bool:
        return self.study_id is None and self.error is not None

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [self.record, varied_text(self.varied)]))


@dataclass(frozen=True)
class SavedBatch:
    """A batch at one moment. `error` says why it could not go on, as when the disk is full."""

    id: str
    kind: str
    name: str
    created: datetime
    experiment: str
    members: tuple[Member, ...]
    error: str | None = None

    @property
    def status(self) -> Status:
        """A refused lake fails the batch only if every one was refused."""
        accepted = [member.status for member in self.members if not member.is_refused]
        return Status.overall(accepted) if accepted else Status.FAILED

    @property
    def fraction_done(self) -> float:
        shares = [1.0 if each.is_refused else each.fraction_done for each in self.members]
        return sum(shares) / max(len(shares), 1)

    @property
    def varied(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(key for member in self.members for key in member.varied))

    @property
    def study_ids(self) -> list[str]:
        return [member.study_id for member in self.members if member.study_id]


@dataclass(frozen=True)
class BatchEntry:
    """A batch's line of History."""

    id: str
    kind: str
    name: str
    created: datetime
    status: Status
    member_count: int
    refused_count: int
    experiment: str


def varied_text(varied: Mapping[str, str]) -> str:
    return ", ".join(f"{key}={value}" for key, value in varied.items())


def batch_table(batch: SavedBatch) -> pd.DataFrame:
    """A row a run, and one for each member that has no runs. This is `--table-out`."""
    rows: list[dict[str, Any]] = []
    for member in batch.members:
        status = "refused" if member.is_refused else member.status.value
        values = [row.values for row in member.rows] or [{"status": status, "error": member.error}]
        rows += [table_row(member.record, member.varied, each) for each in values]
    table = table_of(rows)
    for key in batch.varied:
        if (numbers := pd.to_numeric(table[key], errors="coerce")).notna().all():
            table[key] = numbers
    return table
