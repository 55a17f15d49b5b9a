"""The numbers of Chapter 3: what each optimizer's finished runs gave in each spring."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from algorithms.problem import Floats
from algorithms.progress import Progress
from reservoirs.models.hydropower import Window, simulate
from reservoirs.models.hydropower.schedule import energy_from_objective
from reservoirs.plots.search_series import mean_allocation
from reservoirs.studies.common.saving.saved import SavedStudy, Status
from reservoirs.studies.hydropower.dissertation.design import OPTIMIZERS, SAHEL, SPRINGS
from reservoirs.studies.hydropower.study import HydropowerStudy
from reservoirs.studies.hydropower.summary import summary_schedule


@dataclass(frozen=True, eq=False)
class Repeats:
    """A value for each finished run of one optimizer. An infeasible run has no result, so NaN."""

    objective: Floats
    energy_gwh: Floats
    evaluations: Floats
    storage_af: Floats  # a row of days for each feasible run, from the best to the worst

    @property
    def feasible(self) -> np.ndarray:
        return np.isfinite(self.objective)

    @property
    def failures(self) -> int:
        return int((~self.feasible).sum())

    def mean(self, values: Floats) -> float:
        """Over the feasible runs."""
        return float(values[self.feasible].mean()) if self.feasible.any() else np.nan

    @property
    def deviation(self) -> float:
        """The standard deviation of the feasible runs' objective."""
        return float(np.nanstd(self.objective, ddof=1)) if self.feasible.sum() > 1 else np.nan


@dataclass(frozen=True, eq=False)
class Spring:
    label: str
    budget: int
    repeats: Mapping[str, Repeats]  # by optimizer
    shuffles: Floats
    complexes: Mapping[str, Floats]  # SC-SAHEL's mean at those shuffles, by core
    observed_storage_af: Floats
    reference_objective: float  # NaN if there is none


def searches_of(saved: SavedStudy, case: str, method: str) -> list[Progress]:
    done = (run for run in saved.runs if run.status is Status.DONE)
    own = (run.result.search for run in done if (run.spec.case, run.spec.method) == (case, method))
    return [search for search in own if search]


def cases_by_year(saved: SavedStudy) -> dict[int, str]:
    windows = cast(HydropowerStudy, saved.study).windows
    cases = {window.dates[0].year: case for case, window in windows.items()}
    return {year: cases[year] for year in SPRINGS}


def springs_of(saved: SavedStudy) -> dict[int, Spring]:
    """By year, from dry to wet."""
    study, springs = cast(HydropowerStudy, saved.study), {}
    for year, case in cases_by_year(saved).items():
        window, summary = study.windows[case], (saved.summary or {}).get(case, {})
        searches = {method: searches_of(saved, case, method) for method in OPTIMIZERS}
        reference = summary_schedule(window, summary, "reference")
        springs[year] = Spring(
            SPRINGS[year],
            study.budget,
            {method: _repeats(window, each) for method, each in searches.items()},
            *_complexes(searches[SAHEL]),
            window.observed_storage_af,
            reference.objective if reference else np.nan,
        )
    return springs


def _repeats(window: Window, searches: Sequence[Progress]) -> Repeats:
    objective = np.array([each.best if each.feasible else np.nan for each in searches], float)
    ranked = sorted((each for each in searches if each.feasible), key=lambda each: each.best)
    storage_af = [simulate(window, each.x).storage_af for each in ranked]
    return Repeats(
        objective,
        energy_from_objective(window, objective),
        np.array([each.evaluations for each in searches], float),
        np.reshape(storage_af, (len(ranked), window.days)),
    )


def _complexes(searches: Sequence[Progress]) -> tuple[Floats, dict[str, Floats]]:
    logs = [each.allocation for each in searches if each.allocation]
    if not (logs := [log for log in logs if len(log.shuffles)]):
        return np.empty(0), {}
    shuffles, complexes = mean_allocation(logs, whole=True)
    return shuffles, dict(zip(logs[0].cores, complexes.T, strict=True))
