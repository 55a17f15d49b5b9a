"""Studies and runs as the store hands them out."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import Any, TypedDict

from reservoirs.studies.common.running.journal import Evaluation
from reservoirs.studies.common.running.study import RunResult, RunSpec, Study
from reservoirs.studies.common.settings.base import SettingValues


class Status(StrEnum):
    """A run's state. A study shows the first of these that any of its runs has."""

    RUNNING = "running"
    QUEUED = "queued"
    INTERRUPTED = "interrupted"
    FAILED = "failed"
    STOPPED = "stopped"
    DONE = "done"

    @property
    def active(self) -> bool:
        return self in (Status.RUNNING, Status.QUEUED)

    @classmethod
    def overall(cls, statuses: Iterable["Status"]) -> "Status":
        present = set(statuses)
        return next((status for status in cls if status in present), cls.DONE)


@dataclass(frozen=True)
class Run:
    """One run of a saved study, at its `position` in the plan."""

    position: int
    spec: RunSpec
    status: Status
    result: RunResult
    error: str | None = None


@dataclass(frozen=True)
class StudyEntry:
    """A line of History."""

    id: str
    kind: str
    name: str
    subject: str
    created: datetime
    status: Status
    methods: tuple[str, ...]
    run_count: int
    budget: int | None  # of each run, where the methods are optimizers
    batch_id: str | None = None


class StudyJson(TypedDict):
    """A study as `--json` prints it. Each kind types its own runs and summary."""

    id: str
    study: str
    name: str
    status: str
    synthetic: bool
    settings: SettingValues
    notes: list[str]
    warnings: list[str]
    runs: list[Mapping[str, Any]]
    summary: Mapping[str, Any]


@dataclass(frozen=True)
class SavedStudy:
    """A study with its runs at one moment. `summary` is None until it has been computed."""

    id: str
    name: str
    created: datetime
    software: str
    record_key: str
    notes: tuple[str, ...]
    study: Study[Any]
    runs: tuple[Run, ...]
    summary: Mapping[str, Any] | None
    # Those of an expensive model, for a run's position. They are read only when asked for.
    evaluations: Callable[[int], list[Evaluation]] = field(
        default=lambda position: [], compare=False, repr=False
    )
    input_warnings: tuple[str, ...] = ()

    @cached_property
    def warnings(self) -> list[str]:
        """What must be read before the results are trusted. Empty when all is well."""
        if self.status.active:  # early in a search, broken rules are expected
            return self.with_amounts(self.input_warnings)
        found = [(run.spec, run.result) for run in self.runs], self.summary or {}
        return [
            *self.study.recomputed_warnings(*found),
            *self.with_amounts(self.input_warnings),
            *self.study.result_warnings(*found),
        ]

    def with_amounts(self, texts: Iterable[str]) -> list[str]:
        """Saved sentences, each as the study's own `Text` where it has the same words."""
        own = {text: text for text in (*self.study.notes, *self.study.warnings)}
        return [own.get(text, text) for text in texts]

    @property
    def unfinished_warnings(self) -> list[str]:
        """What a file says of runs that did not finish. The page has its own words for them."""
        unfinished = sum(run.status is not Status.DONE for run in self.runs)
        if not unfinished:
            return []
        errors = dict.fromkeys(f"A run failed: {run.error}" for run in self.runs if run.error)
        share = f"{unfinished:,} of {len(self.runs):,}"
        return [f"These results are partial. Runs that had not finished: {share}.", *errors]

    @property
    def status(self) -> Status:
        return Status.overall(run.status for run in self.runs)

    @property
    def fraction_done(self) -> float:
        return sum(run.result.fraction_done for run in self.runs) / len(self.runs)

    def describe(self) -> StudyJson:
        """The study as `--json` prints it."""
        return without_nan(
            {
                "id": self.id,
                "study": self.study.kind,
                "name": self.name,
                "status": self.status.value,
                "synthetic": self.study.synthetic,
                "settings": self.study.settings.model_dump(mode="json"),
                "notes": list(self.notes),
                "warnings": self.unfinished_warnings + self.warnings,
                "runs": [
                    dict(self.study.describe_run(run.spec, run.result))
                    | {"status": run.status.value, "error": run.error}
                    for run in self.runs
                ],
                "summary": self.study.describe_summary(self.summary or {}),
            }
        )


def without_nan(value: Any) -> Any:
    """The value with None for NaN and infinity, which JSON lacks."""
    if isinstance(value, dict):
        return {key: without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
