"""The members that a batch will have, and what can be checked before any record is read."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from reservoirs.errors import InputError
from reservoirs.records import Record
from reservoirs.runs.page_settings import PAGE_LAKE
from reservoirs.studies import study_kind
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.checking import checked_values

MAX_MEMBERS = 1_000
MAX_BATCH_RUNS = 20_000
MAX_BATCH_EVALUATIONS = 10_000_000_000
_THOUSANDS = re.compile(r"0\d\d")

LakeSource = str | Path | Record | InputError  # the last is why a script's table could not be read


@dataclass(frozen=True, eq=False)
class Case:
    """One member to make. `settings` holds the varied values too, which `varied` words."""

    record: LakeSource | None
    settings: Mapping[str, Any]
    varied: Mapping[str, str] = field(default_factory=dict)
    label: str = ""  # of its lake, in place of the record's name


def split_values(key: str, text: str) -> list[str]:
    """The values in `a,b`, or in `a|b` where a value has commas of its own."""
    values = [part.strip() for part in text.split("|" if "|" in text else ",")]
    if "|" not in text and any(map(_THOUSANDS.fullmatch, values)):
        problem = "Commas part the values, so write 1,000 as 1000, or part the values with |."
        raise SettingsError({key: problem})
    if any(values) and not all(values):
        raise SettingsError({key: "One of the values is empty. Drop it, or write none for it."})
    return [value for value in values if value]


def lake_identity(source: LakeSource | None) -> str | int:
    """What is equal for a lake that is given twice."""
    return str(source) if isinstance(source, str | Path) else id(source)


def plan_batch(
    kind: str,
    records: Sequence[LakeSource] | Mapping[str, LakeSource],
    settings: Mapping[str, Any],
    vary: Mapping[str, Sequence[Any]],
) -> list[Case]:
    """Each record with each combination of the varied values. Raises InputError.

    A mapping's keys label its lakes.
    """
    takes_record = bool(study_kind(kind).roles)
    if takes_record and not records:
        raise InputError("Give at least one record: a file, a record in the workspace, or demo.")
    if records and not takes_record:
        raise InputError(f"A {kind} study takes no record. Vary a setting instead.")
    if "name" in vary:
        raise SettingsError({"name": "This names the whole batch, so it cannot be varied."})
    lakes: list[tuple[str, LakeSource | None]]
    if isinstance(records, Mapping):
        lakes = list(records.items())
    else:
        lakes = [("", each) for each in {lake_identity(r): r for r in records}.values()]
    values = {key: _distinct(key, each) for key, each in vary.items()}
    _check_count(max(len(lakes), 1) * math.prod(map(len, values.values())))
    unvaried = {key: value for key, value in settings.items() if key not in values}
    combinations = [
        dict(zip(values, each, strict=True))
        for each in product(*(worded.items() for worded in values.values()))
    ]
    cases = [
        Case(
            lake,
            unvaried | {key: value for key, (_, value) in chosen.items()},
            {key: text for key, (text, _) in chosen.items()},
            label,
        )
        for label, lake in lakes or [("", None)]
        for chosen in combinations
    ]
    check_cases(kind, cases[: len(combinations)], max(len(lakes), 1))
    return cases


def check_cases(kind: str, cases: Sequence[Case], lakes: int = 1) -> int:
    """Return about how many runs the cases make on so many lakes. Raises InputError."""
    _check_count(len(cases) * lakes)
    study_class = study_kind(kind).study()
    runs = evaluations = 0
    for case in cases:
        given = study_class.spelled_out(case.settings)
        given.pop(PAGE_LAKE, None)  # a form has checked it
        values = checked_values(study_class.settings_model, given)
        count = study_class.count_runs(values) * lakes
        runs += count
        evaluations += count * (values.get("budget") or 0) if "optimizers" in values else 0
    if runs > MAX_BATCH_RUNS:
        raise InputError(
            f"That makes {runs:,} runs, and a batch takes {MAX_BATCH_RUNS:,}. "
            "Use fewer repeats, methods, lakes or values."
        )
    if evaluations > MAX_BATCH_EVALUATIONS:
        raise InputError(
            f"That makes {evaluations:,} evaluations, and a batch takes "
            f"{MAX_BATCH_EVALUATIONS:,}. Lower the budget, or use fewer repeats or lakes."
        )
    return runs


def _check_count(members: int) -> None:
    if members > MAX_MEMBERS:
        raise InputError(
            f"That makes {members:,} studies, and a batch takes {MAX_MEMBERS:,}. "
            "Use fewer lakes or values, or split it into several batches."
        )


def _distinct(key: str, values: Iterable[Any]) -> dict[str, Any]:
    """Each value by its wording."""
    if isinstance(values, str):
        values = split_values(key, values)
    elif isinstance(values, Mapping) or not isinstance(values, Iterable):
        raise SettingsError({key: "Give a list of the values to try."})
    worded = {_worded(value): value for value in values}
    if not worded:
        raise SettingsError({key: "Give the values to try, with commas between them."})
    return worded


def _worded(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ",".join(map(_worded, value)) or "none"
    return "none" if value is None else str(value)
