"""One score of one column in one case: the median of its runs, or why there is none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from reservoirs.amounts import Amount
from reservoirs.comparison.case_runs import UNFINISHED, Case, CaseRuns
from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.runs.run_table import RunRow
from reservoirs.studies import study_kind
from reservoirs.studies.common.saving.saved import Status
from reservoirs.studies.common.scores import RunScore

INFEASIBLE, FAILED, NO_SCORE, NOT_RUN = "Infeasible", "Failed", "No score", "Not run"
_MOST_EXTRA_DIGITS = 2


@dataclass(frozen=True)
class Cell:
    """`value` is in the reader's units. Without one, `state` says why."""

    value: float | None = None
    state: str = ""
    reason: str = ""  # of a refusal or failure, in full
    runs: int = 0
    lost_runs: int = 0  # infeasible or failed

    @property
    def is_settled(self) -> bool:
        """Whether it can be ranked: by its value, or last."""
        return self.value is not None or self.state in (INFEASIBLE, FAILED)

    def loss(self, score: RunScore) -> float:
        """Its value such that lower is better, and infinity if it has none."""
        return math.inf if self.value is None else _sign(score) * self.value


def cell_of(case: Case, column: str, score: RunScore, units: Units) -> Cell:
    """An infeasible or failed run counts as the worst, so a median may itself be one."""
    rows = case.runs.get(column, [])
    if absent := case.absent.get(column) or (None if rows else case.absent.get("")):
        return Cell(None, *absent)
    if not rows:
        return Cell(state=NOT_RUN)
    if any(row.values.get("status") not in (Status.DONE, Status.FAILED) for row in rows):
        return Cell(state=UNFINISHED)
    lost = [row for row in rows if is_lost(row)]
    values = [score.of(row.values) for row in rows if not is_lost(row)]
    if None in values:
        return Cell(state=NO_SCORE)
    losses = [_sign(score) * value for value in values if value is not None]
    if score.better or not losses:
        losses += [math.inf] * len(lost)
    if math.isfinite(middle := median(losses)):
        value = units.convert(_sign(score) * middle, score.unit) + 0.0
        return Cell(value, runs=len(rows), lost_runs=len(lost))
    errors = [row.values.get("error") or "" for row in lost if _has_failed(row)]
    state = FAILED if 2 * len(errors) > len(lost) else INFEASIBLE
    return Cell(None, state, errors[0] if state == FAILED else "", len(rows), len(lost))


def is_lost(row: RunRow) -> bool:
    return _has_failed(row) or row.values.get("feasible") is False


def offered_scores(runs: CaseRuns) -> list[RunScore]:
    """The kind's scores that some run has. Before any run has one, its usual score."""
    declared, rows = study_kind(runs.kind).scores(), runs.rows
    found = [s for s in declared if any(s.of(row.values) is not None for row in rows)]
    return found or list(declared[:1])


def chosen_score(runs: CaseRuns, column: str | None) -> RunScore:
    """The score of that name, or else the first that half the cases with runs have."""
    declared = {score.column: score for score in study_kind(runs.kind).scores()}
    if not declared:
        raise InputError("This kind of study has no score to compare across cases.")
    if column is not None:
        if column not in declared:
            raise InputError(f"There is no score '{column}'. Choose from {', '.join(declared)}.")
        return declared[column]
    offered = offered_scores(runs)
    by_case = [[r for each in c.runs.values() for r in each] for c in runs.cases if c.runs]
    for score in offered:
        having = sum(any(score.of(row.values) is not None for row in rows) for rows in by_case)
        if 2 * having >= len(by_case):
            return score
    return offered[0]


def as_amounts(
    rows: Sequence[Sequence[float | None]], score: RunScore, units: Units
) -> list[list[Amount | None]]:
    """The values, with as many significant digits as it takes to tell those of a row apart."""

    def distinct(extra: int) -> int:
        return sum(
            len({format(v, _format(v, extra)) for v in row if v is not None}) for row in rows
        )

    extra = 0 if score.number_format else max(range(_MOST_EXTRA_DIGITS + 1), key=distinct)

    def amount(value: float) -> Amount:
        return Amount(value, units.label(score.unit), score.number_format or _format(value, extra))

    return [[None if value is None else amount(value) for value in row] for row in rows]


def _format(value: float, extra_digits: int) -> str:
    if not value:
        return "g"
    if not 1e-3 <= abs(value) < 1e12:
        return f".{2 + extra_digits}e"
    return f",.{max(2 + extra_digits - math.floor(math.log10(abs(value))), 0)}f"


def _has_failed(row: RunRow) -> bool:
    return row.values.get("status") == Status.FAILED


def _sign(score: RunScore) -> int:
    return -1 if score.better == "higher" else 1
