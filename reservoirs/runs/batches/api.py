"""Run a batch from a script."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict

from reservoirs.records import Record
from reservoirs.runs.batches.plan import plan_batch
from reservoirs.runs.batches.saved import SavedBatch
from reservoirs.runs.store import Store
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.saving.saved import StudyJson


class MemberJson(StudyJson):
    record: str
    varied: dict[str, str]


class UnstartedJson(TypedDict):
    record: str
    varied: dict[str, str]
    error: str | None


class BatchJson(TypedDict):
    """A batch as `--json` prints it."""

    id: str
    study: str
    name: str
    status: str
    studies: list[MemberJson]
    refused: list[UnstartedJson]
    not_started: list[UnstartedJson]


def run_batch(
    kind: str,
    records: Sequence[Record | str | Path] | Record | str | Path = (),
    *,
    vary: Mapping[str, Sequence[Any]] | None = None,
    workspace: str | Path | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> BatchJson:
    """Run a study on each record, with each combination of the values in `vary`.

    The batch is saved in the workspace. Returns what `headrace batch --json` prints.

    >>> batch = run_batch("yield", "demo", vary={"yield_cfs": [1000, 2000]})
    >>> [study["varied"] for study in batch["studies"]]
    [{'yield_cfs': '1000'}, {'yield_cfs': '2000'}]
    """
    lakes = [records] if isinstance(records, Record | str | Path) else list(records)
    cases = plan_batch(kind, lakes, settings, vary or {})
    opened = Workspace(workspace, threads=threads, scheduler=scheduler)
    try:
        return describe_batch(opened.store, opened.batches.wait(opened.batches.start(kind, cases)))
    finally:
        opened.runner.close()


def describe_batch(store: Store, batch: SavedBatch) -> BatchJson:
    described: BatchJson = {
        "id": batch.id,
        "study": batch.kind,
        "name": batch.name,
        "status": batch.status.value,
        "studies": [],
        "refused": [],
        "not_started": [],
    }
    for member in batch.members:
        record, varied = member.record, dict(member.varied)
        if member.study_id:
            study = store.load(member.study_id).describe()
            described["studies"].append({**study, "record": record, "varied": varied})
        else:
            others = described["refused"] if member.is_refused else described["not_started"]
            others.append({"record": record, "varied": varied, "error": member.error})
    return described
