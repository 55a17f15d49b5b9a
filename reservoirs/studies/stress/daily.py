"""The days behind a stress test's grid and its first synthetic records."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import pandas as pd

from reservoirs.studies.common.presenting.daily import day_rows
from reservoirs.studies.common.saving.saved import Run
from reservoirs.studies.stress.study import AnyStressStudy
from reservoirs.text import counted

MOST_SYNTHETIC_YEARS = 500  # the default 200 centuries would be seven million rows


def stress_days(study: AnyStressStudy[Any, Any], run: Run) -> Iterator[pd.DataFrame]:
    """Each cell's days, the one as recorded first, and then each synthetic record's."""
    found = study.describe_run(run.spec, run.result)
    cells = [(cell["volume_percent"], cell["days_earlier"]) for cell in found["grid"]]
    for percent, shift in sorted(cells, key=lambda cell: cell != (100, 0)):
        days = study.test.cell_daily(study.starting, percent, shift)
        rows = day_rows(f"{percent}% of inflow, {shift} days earlier", days.index, **days)
        yield rows.assign(volume_percent=percent, days_earlier=shift)
    exported, made = _records(study, run)
    records = study.test.synthetic_daily(
        study.starting, study.records, study.settings.years, run.spec.seed
    )
    total = f"{made} (only {exported} exported)" if exported < made else made
    for number, days in enumerate(islice(records, exported), 1):
        rows = day_rows(f"synthetic record {number} of {total}", days.index, **days)
        yield rows.assign(synthetic=True)


def days_left_out(study: AnyStressStudy[Any, Any], run: Run) -> str:
    exported, made = _records(study, run)
    if exported == made:
        return ""
    if not exported:
        return (
            "The days of the synthetic records are left out, since an earlier Headrace drew them "
            "in another way. Run the study again to export some."
        )
    return (
        f"The days of only the first {exported} of the {counted(made, 'synthetic record')} are "
        f"exported, since the limit is {MOST_SYNTHETIC_YEARS} synthetic years."
    )


def _records(study: AnyStressStudy[Any, Any], run: Run) -> tuple[int, int]:
    """How many synthetic records are exported, and how many were run."""
    synthetic = study.describe_run(run.spec, run.result)["synthetic"]
    made = synthetic["records"] if synthetic else 0
    is_repeatable = "synthetic" in run.result.details  # earlier releases kept `ensemble`
    return min(made, MOST_SYNTHETIC_YEARS // study.settings.years) * is_repeatable, made
