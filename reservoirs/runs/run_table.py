"""A study's runs as rows of single values, and as a table."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from reservoirs.studies.common.saving.saved import SavedStudy

Value = str | float | bool | None


@dataclass(frozen=True)
class RunRow:
    """A run and its single JSON values, as `closed_loop.release_nse` or `summary.observed_gwh`."""

    method: str
    method_label: str
    seed: int
    case: str
    case_label: str
    values: Mapping[str, Any]


def run_rows(saved: SavedStudy) -> list[RunRow]:
    study, described = saved.study, saved.describe()
    shared = dict(_single_values(described["summary"], "summary."))
    shared |= {"study": saved.id, "synthetic": described["synthetic"]}
    cases = study.cases
    return [
        RunRow(
            run.spec.method,
            study.method_label(run.spec.method),
            run.spec.seed,
            run.spec.case,
            cases.get(run.spec.case, run.spec.case),
            dict(_single_values(values)) | shared,
        )
        for run, values in zip(saved.runs, described["runs"], strict=True)
    ]


def run_table(saved: SavedStudy) -> pd.DataFrame:
    """A row a run, with the columns of `--table-out`."""
    record = saved.study.record
    name = record.name if record else ""
    return table_of(table_row(name, {}, row.values) for row in run_rows(saved))


def table_row(record: str, varied: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A run's own value is named as `run.seed` where a varied setting has its name."""
    own = {f"run.{key}" if key in varied else key: value for key, value in values.items()}
    return {"record": record, **varied, "status": None, "error": None} | own


def table_of(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    listed = list(rows)
    names = dict.fromkeys(name for row in listed for name in row)
    # A group that one run lacks is null there, and its members have columns of their own.
    groups = {name.rpartition(".")[0] for name in names}
    empty = {name for name in groups if all(row.get(name) is None for row in listed)}
    return pd.DataFrame(listed, columns=[name for name in names if name not in empty])


def _single_values(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Value]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _single_values(value, f"{prefix}{key}.")
        elif not isinstance(value, list | tuple):
            yield f"{prefix}{key}", value
