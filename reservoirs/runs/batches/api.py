"""Run a batch from a script."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records import ReadOptions, Record
from reservoirs.records.files.reading import as_read_options
from reservoirs.runs.api import ScriptRecord, script_record
from reservoirs.runs.batches.plan import LakeSource, plan_batch
from reservoirs.runs.batches.saved import SavedBatch
from reservoirs.runs.keywords import script_settings, script_variations
from reservoirs.runs.script_folders import remember_folder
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
    records: Iterable[ScriptRecord] | Mapping[str, ScriptRecord] | ScriptRecord = (),
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    workspace: str | Path | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    **settings: Any,
) -> BatchJson:
    """Run a study on each record, with each combination of the values in `vary`.

    Records and settings are as `run_study` takes them, and the keys of a dictionary of records
    name its lakes. The batch is saved. Returns what `headrace batch --json` prints.

    >>> batch = run_batch("yield", "demo", vary={"yield_cfs": [1000, 2000]})
    >>> [study["varied"] for study in batch["studies"]]
    [{'yield_cfs': '1000'}, {'yield_cfs': '2000'}]
    """
    options = as_read_options(settings.pop("read", None))
    lakes, varied = _lakes(records, options), script_variations(kind, vary or {})
    cases = plan_batch(kind, lakes, script_settings(kind, settings), varied)
    opened = Workspace(workspace, threads=threads, scheduler=scheduler)
    try:
        batch_id = opened.batches.start(kind, cases, read_options=options)
        remember_folder(batch_id, opened.folder)
        batch = opened.batches.wait(batch_id)
        for study_id in batch.study_ids:
            remember_folder(study_id, opened.folder)
        return describe_batch(opened.store, batch)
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


def _lakes(records: Any, options: ReadOptions | None) -> list[LakeSource] | dict[str, LakeSource]:
    if isinstance(records, Mapping):
        return {
            str(name): _lake(each, options, str(name))
            for name, each in records.items()
            if each is not None
        }
    is_one = isinstance(records, pd.DataFrame | pd.Series | str) or not isinstance(
        records, Iterable
    )
    return [_lake(each, options) for each in ([records] if is_one else records) if each is not None]


def _lake(record: ScriptRecord, options: ReadOptions | None, name: str = "") -> LakeSource:
    """A table that cannot be read is refused alone, as a file is."""
    try:
        found = script_record(record, options)
    except InputError as error:
        return error
    assert found is not None
    return replace(found, name=name) if name and isinstance(found, Record) else found
