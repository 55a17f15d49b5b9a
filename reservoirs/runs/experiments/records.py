"""Which of an experiment's lakes the workspace has a record of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reservoirs.errors import InputError
from reservoirs.records import Record
from reservoirs.runs.library import FOLDER, SAVED, Library
from reservoirs.studies.common.experiments.experiment import Experiment, LakePlan
from reservoirs.studies.common.experiments.lakes import KnownLake


@dataclass(frozen=True)
class LakeRecord:
    """A lake with its best record. Without a `plan` it cannot be run, and `remark` says why."""

    lake: KnownLake
    remark: str
    key: str = ""
    label: str = ""
    plan: LakePlan | None = None


def find_records(library: Library, experiment: Experiment) -> list[LakeRecord]:
    """Each lake, with the fullest of its records."""
    found: dict[str, list[LakeRecord]] = {lake.name: [] for lake in experiment.lakes}
    for key, label, record in _candidates(library, experiment.lakes):
        for lake in experiment.lakes:
            try:
                plan = _plan(experiment, lake, label, record)
            except InputError as error:
                remark = f"{label} cannot be used. {error} {lake.how_to_get}"
                found[lake.name].append(LakeRecord(lake, remark))
            else:
                found[lake.name] += (
                    [LakeRecord(lake, plan.remark, key, label, plan)] if plan else []
                )
    return [
        max(
            found[lake.name],
            key=lambda each: each.plan.coverage if each.plan else -1,
            default=LakeRecord(lake, lake.how_to_get),
        )
        for lake in experiment.lakes
    ]


def _plan(
    experiment: Experiment, lake: KnownLake, label: str, record: Record | InputError
) -> LakePlan | None:
    """None for a record of another lake. Raises InputError for one that only seems to suit."""
    if isinstance(record, Record) and lake.is_lake_of(record):
        record.require_daily("The experiment")
        return experiment.plan(lake, record)
    if not lake.is_named_in(label):
        return None
    if isinstance(record, InputError):
        raise record
    raise InputError(f"Its values are not those of {lake.name}.")


def _candidates(
    library: Library, lakes: Sequence[KnownLake]
) -> Iterator[tuple[str, str, Record | InputError]]:
    """Every saved record. A folder's files are too many to read, so only those named for a lake."""
    for key, label in library.labels().items():
        is_named = key.startswith(FOLDER) and any(lake.is_named_in(label) for lake in lakes)
        if is_named or key.startswith(SAVED):
            try:
                yield key, label, library.get(key)
            except InputError as error:
                yield key, label, error
