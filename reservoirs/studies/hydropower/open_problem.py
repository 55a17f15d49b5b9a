"""A hydropower study's problem, for a script to hand to any optimizer."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from algorithms.problem import Floats, Outcome, Problem
from reservoirs.errors import InputError
from reservoirs.models import hydropower
from reservoirs.plots.labels import labelled
from reservoirs.studies.hydropower.study import HydropowerStudy


class ScheduleProblem:
    """A function to minimize within `bounds`. Its argument is each day's release in cfs.

    A schedule that keeps the rules gives the study's objective. One that breaks any adds
    `days × (1 + violation)`. No two objectives differ by more than `days`, so every feasible
    schedule ranks first, as it does in the study.
    """

    def __init__(self, study: HydropowerStudy) -> None:
        if len(study.windows) > 1:
            raise InputError("A problem has one period. Give one year, and no more_periods.")
        if study.goals:
            raise InputError("A problem has one objective. Choose energy or revenue.")
        [self._window] = study.windows.values()
        self.name = labelled(study.subject, study.synthetic)
        self.dates = pd.DatetimeIndex(self._window.dates, name="date")
        self.observed_cfs: Floats = np.array(self._window.observed_release_cfs)
        self.warnings = list(map(str, study.warnings))
        self.notes = list(map(str, study.notes))

    @property
    def bounds(self) -> list[tuple[float, float]]:
        """Each day's least and greatest release, in cfs."""
        return list(zip(self._problem.lower.tolist(), self._problem.upper.tolist(), strict=True))

    def __call__(self, release_cfs: ArrayLike) -> float:
        objective, violation = self._evaluate(release_cfs)
        return float(objective + (self._window.days * (1 + violation) if violation else 0))

    def objective(self, release_cfs: ArrayLike) -> float:
        """The study's objective, without a penalty."""
        return float(self._evaluate(release_cfs).value)

    def violation(self, release_cfs: ArrayLike) -> float:
        """The water by which the rules are broken, in days of full turbine flow; 0 if none is."""
        return self._evaluate(release_cfs).violation

    def energy_gwh(self, release_cfs: ArrayLike) -> float:
        return hydropower.simulate(self._window, release_cfs).energy_gwh

    def breaches(self, release_cfs: ArrayLike) -> list[str]:
        """A sentence for each rule that the schedule breaks."""
        return list(map(str, hydropower.simulate(self._window, release_cfs).breaches))

    def daily(self, release_cfs: ArrayLike) -> pd.DataFrame:
        """The schedule's days. Storage is at the end of each."""
        schedule = hydropower.simulate(self._window, release_cfs)
        names = ("release_cfs", "storage_af", "turbine_cfs", "spill_cfs", "head_ft", "power_mw")
        columns = {name: getattr(schedule, name) for name in names}
        if schedule.daily_revenue_usd is not None:
            columns["revenue_usd"] = schedule.daily_revenue_usd
        return pd.DataFrame(columns, self.dates)

    def __repr__(self) -> str:
        lines = [f"<{self.name}: {self._window.days} daily releases>"]
        return "\n".join(lines + [f"Warning: {text}" for text in self.warnings])

    def __getstate__(self) -> dict[str, Any]:
        """Compiled code cannot be pickled, so each of scipy's workers loads its own."""
        return {name: value for name, value in vars(self).items() if name != "_problem"}

    @cached_property
    def _problem(self) -> Problem:
        return hydropower.build_problem(self._window)

    def _evaluate(self, release_cfs: ArrayLike) -> Outcome:
        release = np.asarray(release_cfs, float)
        if release.shape != (self._window.days,) or not np.isfinite(release).all():
            hydropower.simulate(self._window, release)  # which refuses it, and says why
        return self._problem.evaluate(release)
