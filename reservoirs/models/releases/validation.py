"""Which days are left out in turn, and how their simulations score."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from algorithms.problem import Floats
from reservoirs.models.releases.behaviour import behaviour_warnings, count_days
from reservoirs.models.releases.days import ReleaseDays
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.scores import (
    BandCoverage,
    ReleaseScores,
    Skill,
    ValidationScores,
    YearlyScores,
    closed_loop_scores,
    median_year,
    release_scores,
    share_within,
)
from reservoirs.models.releases.simulation import (
    BAND,
    Losses,
    Simulation,
    one_step_release,
    run_closed_loop,
    run_schedule,
)
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.water.calendar import YEAR_DAYS
from reservoirs.models.water.fit_scores import nse, score
from reservoirs.records.filling import MAX_FILLED_GAP_DAYS

MOST_BLOCKS = 10  # each costs a fit, so without a limit the time grows as the record's square
_TRAINING_SHARE = 0.9
_FREE_RUN_TRAINING_SHARE = 2 / 3
_SEASON_HALF_WIDTH_DAYS = 15


def left_out_spans(
    days: ReleaseDays, validation: str, most_blocks: int | None = MOST_BLOCKS
) -> list[slice]:
    """Each water year that has a usable day, or for `split` the last tenth of those days.

    More years than `most_blocks` are joined into that many blocks of consecutive years.
    """
    usable = np.flatnonzero(days.usable)
    if validation == "split":
        return [slice(int(usable[int(_TRAINING_SHARE * len(usable))]), len(days.dates))]
    years = np.unique(days.water_years[usable])
    return [
        slice(*np.searchsorted(days.water_years, [block[0], block[-1] + 1]).tolist())
        for block in np.array_split(years, min(len(years), most_blocks or len(years)))
    ]


def free_run_span(days: ReleaseDays, first: date | None = None) -> slice:
    """The days from `first` on; without it, the water years nearest to the last third."""
    if first is not None:
        return slice(int(days.dates.searchsorted(pd.Timestamp(first))), len(days.dates))
    usable = np.flatnonzero(days.usable)
    wanted = usable[int(_FREE_RUN_TRAINING_SHARE * len(usable))]
    starts = np.flatnonzero(np.diff(days.water_years, prepend=0))
    return slice(int(starts[np.abs(starts - wanted).argmin()]), len(days.dates))


def water_year_spans(days: ReleaseDays, span: slice) -> list[slice]:
    """The span, cut at the start of each water year."""
    cuts = span.start + 1 + np.flatnonzero(np.diff(days.water_years[span]))
    return [slice(*ends) for ends in pairwise([span.start, *cuts.tolist(), span.stop])]


def training_scores(training: ReleaseDays, rules: LearntRules) -> ReleaseScores:
    """Return the one-step scores of rules on the days that they were fitted to."""
    fitted_cfs = one_step_release(training, slice(None), rules)
    return release_scores(score(training.release_cfs, fitted_cfs))


@dataclass(frozen=True, eq=False)
class HeldOutSimulation:
    """One method's simulations of the days left out so far. Adding to it makes a new one."""

    days: ReleaseDays
    plant: ReservoirDescription
    losses: Losses
    restarts_yearly: bool  # from observed storage
    one_step_cfs: Floats
    release_cfs: Floats
    storage_af: Floats
    release_low_cfs: Floats  # the band is NaN for a method that has none
    release_high_cfs: Floats
    storage_low_af: Floats
    storage_high_af: Floats

    @classmethod
    def empty(
        cls,
        days: ReleaseDays,
        plant: ReservoirDescription,
        losses: Losses = "training",
        restarts_yearly: bool = False,
    ) -> "HeldOutSimulation":
        """Return a simulation of no days yet."""
        return cls(days, plant, losses, restarts_yearly, *[np.full(len(days.dates), np.nan)] * 7)

    def with_rules(self, span: slice, rules: LearntRules) -> "HeldOutSimulation":
        """Return a copy with `span` simulated by these rules."""
        # Rules that read no extra input are scored on the same days as those that do.
        asked_cfs = one_step_release(self.days, span, rules)
        one_step_cfs = np.where(self.days.has_extras[span], asked_cfs, np.nan)
        updated = self._with_values(span, one_step_cfs=one_step_cfs)
        if not self.days.closed_loop or rules.greatest_storage_af is None:
            return updated
        runs = [run_closed_loop(self.days, part, rules, self.losses) for part in self._parts(span)]
        return updated._with_runs(runs)

    def with_seasonal_mean(self, span: slice, training: ReleaseDays) -> "HeldOutSimulation":
        """Return a copy with `span` following the training days' mean release for the season."""
        release = _seasonal_mean_cfs(training)[self.days.dates.day_of_year - 1]
        schedules = [release[part] for part in self._parts(span)]
        return self._with_schedules(span, training, release[span], schedules)

    def with_persistence(self, span: slice, training: ReleaseDays) -> "HeldOutSimulation":
        """Return a copy with `span` repeating the release observed the day before.

        In closed loop the first such release is held until the lake is restarted.
        """
        before = self.days.series["outflow_cfs"].shift(1).to_numpy()[-len(self.days.dates) :]
        schedules = []
        for part in self._parts(span):
            known = before[part][np.isfinite(before[part])]
            schedules.append(np.full(len(before[part]), known[0] if known.size else 0.0))
        return self._with_schedules(span, training, before[span], schedules)

    def skill(self) -> Skill:
        """Return the pooled scores with those of each year, and what the band holds."""
        by_year = self.by_year()
        return {
            **self.scores(),
            "by_year": by_year,
            "median_year": median_year(by_year),
            "band_coverage": self.band_coverage(),
        }

    def band_coverage(self) -> BandCoverage | None:
        """Return the share of the days so far that the band holds, if there is a band."""
        days = self.days
        if days.storage_af is None or np.isnan(self.release_low_cfs).all():
            return None
        return {
            "release": share_within(days.release_cfs, self.release_low_cfs, self.release_high_cfs),
            "storage": share_within(days.storage_af, self.storage_low_af, self.storage_high_af),
        }

    def scores(self) -> ValidationScores:
        """Return the scores over all the days simulated so far."""
        days, closed_loop = self.days, None
        if days.closed_loop and days.storage_af is not None:
            least = self.plant.least_release_by_season
            closed_loop = closed_loop_scores(
                score(days.release_cfs, self.release_cfs),
                score(days.storage_af, self.storage_af),
                count_days(days.dates, self.release_cfs, days.release_cfs, least),
            )
        one_step = release_scores(score(days.release_cfs, self.one_step_cfs))
        return {"one_step": one_step, "closed_loop": closed_loop}

    def warnings(
        self, subject: str, rules: LearntRules, latest: slice = slice(None)
    ) -> dict[str, str]:
        """Return `behaviour_warnings` on the closed loop so far. `rules` ran its `latest` days."""
        dates, observed_cfs = self.days.dates, self.days.release_cfs
        return behaviour_warnings(
            subject, rules, dates, self.release_cfs, self.storage_af, observed_cfs, latest
        )

    def by_year(self) -> YearlyScores:
        """Return the NSE in each water year simulated so far."""
        days = self.days
        years = np.unique(days.water_years[np.isfinite(self.one_step_cfs)])
        in_years = [np.flatnonzero(days.water_years == year) for year in years]

        def yearly_nse(observed: Floats, simulated: Floats) -> list[float]:
            return [nse(observed[rows], simulated[rows]) for rows in in_years]

        release = storage = None
        if days.closed_loop and days.storage_af is not None:
            release = yearly_nse(days.release_cfs, self.release_cfs)
            storage = yearly_nse(days.storage_af, self.storage_af)
        return {
            "years": years.tolist(),
            "release": release,
            "storage": storage,
            "one_step": yearly_nse(days.release_cfs, self.one_step_cfs),
        }

    def _parts(self, span: slice) -> list[slice]:
        parts = water_year_spans(self.days, span) if self.restarts_yearly else [span]
        return [self._from_screened_start(part) for part in parts]

    def _from_screened_start(self, part: slice) -> slice:
        """With no storage just before it, the part from its first day that has every input.

        A run would otherwise start from the very first reading, which nothing has screened.
        """
        days, frame = self.days, self.days.record.frame
        first = (days.dates[part.start] - frame.index[0]).days
        recent = slice(max(first - MAX_FILLED_GAP_DAYS - 1, 0), max(first, 0))
        is_known = "storage_af" in frame and np.isfinite(frame["storage_af"].to_numpy()[recent])
        if self.losses == "observed" or np.any(is_known):
            return part
        return slice(part.start + int(days.complete[part].argmax()), part.stop)

    def _with_schedules(
        self,
        span: slice,
        training: ReleaseDays,
        one_step_cfs: Floats,
        schedules_cfs: list[Floats],
    ) -> "HeldOutSimulation":
        # Baselines are scored on the same days as the rules.
        one_step_cfs = np.where(self.days.complete[span], one_step_cfs, np.nan)
        updated = self._with_values(span, one_step_cfs=one_step_cfs)
        if not self.days.closed_loop:
            return updated
        runs = [
            run_schedule(self.days, part, schedule_cfs, training, self.plant, self.losses)
            for part, schedule_cfs in zip(self._parts(span), schedules_cfs, strict=True)
        ]
        return updated._with_runs(runs)

    def _with_runs(self, runs: list[Simulation]) -> "HeldOutSimulation":
        names = ("release_cfs", "storage_af", *(() if runs[0].release_low_cfs is None else BAND))
        joined = {name: np.concatenate([getattr(run, name) for run in runs]) for name in names}
        rows = np.concatenate([self.days.dates.get_indexer(run.dates) for run in runs])
        return self._with_values(rows, **joined)

    def _with_values(self, rows: slice | NDArray[np.intp], **parts: Floats) -> "HeldOutSimulation":
        whole = {name: getattr(self, name).copy() for name in parts}
        for name, part in parts.items():
            whole[name][rows] = part
        return replace(self, **whole)


def _seasonal_mean_cfs(days: ReleaseDays) -> Floats:
    """For each day of the year, the mean release within half a month of it."""
    known = np.isfinite(days.release_cfs)
    day, release = days.dates.day_of_year.to_numpy()[known] - 1, days.release_cfs[known]
    reach = np.arange(-_SEASON_HALF_WIDTH_DAYS, _SEASON_HALF_WIDTH_DAYS + 1)
    near = (np.arange(YEAR_DAYS)[:, np.newaxis] + reach) % YEAR_DAYS
    totals = np.bincount(day, release, YEAR_DAYS)[near].sum(axis=1)
    counts = np.bincount(day, minlength=YEAR_DAYS)[near].sum(axis=1)
    return np.where(counts > 0, totals / np.maximum(counts, 1), release.mean())
