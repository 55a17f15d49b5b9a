"""A study's runs as samples of any of its kind's scores, in place of the usual one."""

import math
from collections.abc import Sequence

from reservoirs.comparison.case_cells import is_lost
from reservoirs.plots.samples import Sample, Score
from reservoirs.plots.units import Units
from reservoirs.runs.run_table import run_rows
from reservoirs.studies import study_kind
from reservoirs.studies.common.running.search_study import SearchStudy
from reservoirs.studies.common.saving.saved import SavedStudy, Status
from reservoirs.studies.common.scores import RunScore


def ranking_scores(studies: Sequence[SavedStudy]) -> dict[str, RunScore]:
    """By column, the scores that some of their runs have, and by which they can be ranked."""
    study = studies[0].study
    rows = [row for saved in studies for row in run_rows(saved)]
    is_trade_off = isinstance(study, SearchStudy) and bool(study.goals)
    return {
        score.column: score
        for score in study_kind(study.kind).scores()
        if score.better
        and (score.of_front or not is_trade_off)
        and any(score.of(row.values) is not None for row in rows)
    }


def as_score(score: RunScore, units: Units) -> Score:
    digits = score.number_format or Score.number_format
    return Score(score.label, score.better == "higher", digits, unit=units.label(score.unit))


def run_samples(saved: SavedStudy, case: str, score: RunScore, units: Units) -> list[Sample]:
    """A sample for each finished run that has the score, or is infeasible."""
    samples = []
    for run, row in zip(saved.runs, run_rows(saved), strict=True):
        value = math.nan if is_lost(row) else score.of(row.values)
        if row.case == case and run.status is Status.DONE and value is not None:
            samples.append(Sample(row.method, row.seed, units.convert(value, score.unit)))
    return samples
