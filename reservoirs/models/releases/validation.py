"""Which days are left out in turn, and how their simulations score."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from algorithms.problem import Floats
from reservoirs.models.releases.days import ReleaseDays
from reservoirs.models.releases.fitting import greatest_storage_af
from reservoirs.models.releases.rules import ReleaseRules
from reservoirs.models.releases.scores import score
from reservoirs.models.releases.simulation import Course

_TRAINING_SHARE = 0.9
_YEAR_DAYS = 366
_SEASON_HALF_WIDTH_DAYS = 15


def left_out_spans(days: ReleaseDays, validation: str) -> list[slice]:
    """Each water year that has a usable day, or for `split` the last tenth of those days."""
    usable = np.flatnonzero(days.usable)
    if validation == "split":
        return [slice(int(usable[int(_TRAINING_SHARE * len(usable))]), len(days.dates))]
    years = days.water_years
    return [
        slice(*np.searchsorted(years, [year, year + 1]).tolist())
        for year in np.unique(years[usable])
    ]


@dataclass(frozen=True, eq=False)
class Trial:
    """One method's simulations of the days left out so far. Adding to it makes a new one."""

    days: ReleaseDays
    one_step_cfs: Floats
    release_cfs: Floats
    storage_af: Floats

    @classmethod
    def empty(cls, days: ReleaseDays) -> "Trial":
        blank = np.full(len(days.dates), np.nan)
        return cls(days, blank, blank, blank)

    def with_rules(self, span: slice, rules: ReleaseRules) -> "Trial":
        trial = self._with(span, one_step_cfs=rules.predict(self.days.features[span]))
        if not self.days.closed_loop or rules.greatest_storage_af is None:
            return trial
        course = Course.through(self.days, span)
        release, storage = course.run(rules.trees, rules.greatest_storage_af)
        return trial._with(span, release_cfs=release, storage_af=storage)

    def with_seasonal_mean(self, span: slice, training: ReleaseDays) -> "Trial":
        release = _seasonal_mean_cfs(training)[self.days.dates[span].day_of_year - 1]
        return self._with_schedule(span, training, release, release)

    def with_persistence(self, span: slice, training: ReleaseDays) -> "Trial":
        """The last release observed before today. In closed loop the first one is held."""
        before = self.days.series["outflow_cfs"].shift(1).to_numpy()[-len(self.days.dates) :][span]
        known = before[np.isfinite(before)]
        held = np.full(len(before), known[0] if known.size else 0.0)
        return self._with_schedule(span, training, before, held)

    def scores(self) -> dict[str, Any]:
        pairs = self._pairs()

        def named(prefix: str, key: str) -> dict[str, float]:
            return {f"{prefix}_{name}": value for name, value in score(*pairs[key]).items()}

        closed_loop = None
        if "storage" in pairs:
            closed_loop = named("release", "release") | named("storage", "storage")
        return {"one_step": named("release", "one_step"), "closed_loop": closed_loop}

    def by_year(self) -> dict[str, Any]:
        """NSE in each water year so far."""
        all_years = self.days.water_years
        years = np.unique(all_years[np.isfinite(self.one_step_cfs)])
        found: dict[str, Any] = {"years": years.tolist(), "release": None, "storage": None}
        for key, (observed, simulated) in self._pairs().items():
            found[key] = [
                score(observed[all_years == year], simulated[all_years == year])["nse"]
                for year in years
            ]
        return found

    def _pairs(self) -> dict[str, tuple[Floats, Floats]]:
        days = self.days
        pairs = {"one_step": (days.release_cfs, self.one_step_cfs)}
        if days.closed_loop and days.storage_af is not None:
            pairs["release"] = (days.release_cfs, self.release_cfs)
            pairs["storage"] = (days.storage_af, self.storage_af)
        return pairs

    def _with_schedule(
        self, span: slice, training: ReleaseDays, one_step_cfs: Floats, schedule_cfs: Floats
    ) -> "Trial":
        # Baselines are scored on the same days as the rules.
        one_step_cfs = np.where(self.days.complete[span], one_step_cfs, np.nan)
        trial = self._with(span, one_step_cfs=one_step_cfs)
        greatest_af = greatest_storage_af(training)
        if not self.days.closed_loop or greatest_af is None:
            return trial
        release, storage = Course.through(self.days, span).follow(schedule_cfs, greatest_af)
        return trial._with(span, release_cfs=release, storage_af=storage)

    def _with(self, span: slice, **parts: Floats) -> "Trial":
        whole = {name: getattr(self, name).copy() for name in parts}
        for name, part in parts.items():
            whole[name][span] = part
        return replace(self, **whole)


def _seasonal_mean_cfs(days: ReleaseDays) -> Floats:
    """For each day of the year, the mean release within half a month of it."""
    known = np.isfinite(days.release_cfs)
    day, release = days.dates.day_of_year.to_numpy()[known] - 1, days.release_cfs[known]
    reach = np.arange(-_SEASON_HALF_WIDTH_DAYS, _SEASON_HALF_WIDTH_DAYS + 1)
    near = (np.arange(_YEAR_DAYS)[:, np.newaxis] + reach) % _YEAR_DAYS
    totals = np.bincount(day, release, _YEAR_DAYS)[near].sum(axis=1)
    counts = np.bincount(day, minlength=_YEAR_DAYS)[near].sum(axis=1)
    return np.where(counts > 0, totals / np.maximum(counts, 1), release.mean())
