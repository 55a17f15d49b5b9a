"""Learn a reservoir's release rules and test them on years they never saw (Chapter 5)."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from threading import Event
from time import thread_time
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from algorithms.progress import Progress
from reservoirs.errors import InputError
from reservoirs.memo import Memo
from reservoirs.models.releases import RELEASE_METHODS, ReleaseDays
from reservoirs.models.releases.fitting import fit_rules
from reservoirs.models.releases.importance import Importance
from reservoirs.models.releases.limits import RELEASE_LIMITS
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.scores import Skill
from reservoirs.models.releases.validation import HeldOutSimulation, training_scores
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.reservoir.origins import with_parameters
from reservoirs.records import Record
from reservoirs.records.water_years import water_years
from reservoirs.studies.common.running.journal import NO_JOURNAL, Journal
from reservoirs.studies.common.running.lake import LakeAsSettings, SimulatedLake
from reservoirs.studies.common.running.prepared import PreparedStudy
from reservoirs.studies.common.running.study import (
    DISSERTATION,
    OnProgress,
    RunResult,
    Runs,
    RunSpec,
    fingerprint,
)
from reservoirs.studies.common.settings.base import SettingValues
from reservoirs.studies.common.settings.periods import period_label
from reservoirs.studies.releases.findings import method_text
from reservoirs.studies.releases.former import former_inputs
from reservoirs.studies.releases.idle_settings import reads
from reservoirs.studies.releases.inputs import (
    ReleaseInputs,
    prepare_inputs,
    studied_slice,
    suggested_period,
)
from reservoirs.studies.releases.name import NAME, TITLE
from reservoirs.studies.releases.plant import LAKE_PARAMETERS, limit_settings
from reservoirs.studies.releases.results import (
    FLATTERING,
    BaselineJson,
    FoldFit,
    FreeRunJson,
    ReleaseDetails,
    ReleaseRunJson,
    mean_training_scores,
    score_warnings,
    simulated_days,
    skill_of,
)
from reservoirs.studies.releases.settings import FITTING_SETTINGS, LIMIT_SETTINGS, ReleaseSettings

if TYPE_CHECKING:
    from reservoirs.models.scenarios.fitted import FittedRules

_FIRST_RELEASE_METHODS = {f"gmt{number}" for number in range(1, 7)} | {
    "gmt-forest",
    "gmt-tuned",
    "cart",
    "m5",
    "random-forest",
    "linear",
}
TOO_LARGE_TO_KEEP = "random-forest"


class ReleaseStudy(PreparedStudy[ReleaseSettings, ReleaseInputs], LakeAsSettings):
    kind, label = NAME, TITLE
    settings_model = ReleaseSettings
    inputs_type = ReleaseInputs
    prepare = staticmethod(prepare_inputs)
    former_inputs = staticmethod(former_inputs)
    lake_settings = ("shipped_limits", *LIMIT_SETTINGS, "year_starts")
    unread_parameters = tuple(
        name
        for name in ReservoirDescription.shown_fields
        if name not in ("name", "year_starts", *LAKE_PARAMETERS)
    )

    def __init__(
        self, settings: ReleaseSettings, record: Record | None, inputs: ReleaseInputs | None = None
    ) -> None:
        super().__init__(settings, record, inputs)
        self.days = self.inputs.days.release_days(self.record, settings)
        self.held_out, self.plant = self.inputs.held_out, self.inputs.plant
        self.spans = self.held_out.spans
        self._training: Memo[tuple[int, int], ReleaseDays] = Memo()
        self._seasonal: Memo[tuple[int, bool], HeldOutSimulation] = Memo()

    @classmethod
    def suggest(cls, record: Record | None) -> SettingValues:
        if record is None:
            return {"first": date(2000, 10, 1), "last": date(2020, 9, 30)}
        first, last = suggested_period(record)
        return {"first": first, "last": last, "test_from": None}

    @classmethod
    def settings_from_lake(
        cls, lake: ReservoirDescription, record: Record, others: SettingValues
    ) -> SettingValues:
        values = {name: ReleaseSettings.model_fields[name].default for name in cls.lake_settings}
        if others.get("losses") != "observed":  # those take no limits
            with suppress(KeyError, InputError):  # the dates are refused later
                record = studied_slice(record, others["first"], others["last"])
            values |= limit_settings(lake, record)
        return values | {"year_starts": lake.year_starts}

    def lake_over(self, described: ReservoirDescription) -> ReservoirDescription:
        month = self.settings.year_starts
        if month != described.year_starts:
            own = ReservoirDescription(name=described.name, year_starts=month)
            described = with_parameters(described, own, ["year_starts"])
        has_limits = self.settings.losses != "observed"
        return with_parameters(described, self.plant, LAKE_PARAMETERS if has_limits else ())

    @property
    def simulated_lake(self) -> SimulatedLake:
        remark = ""
        if not self.days.closed_loop:
            remark = "No lake is simulated, since that needs both inflow and storage."
        elif self.flatters:
            remark = "With observed losses, the lake's only limit is its greatest storage."
        return SimulatedLake(self.lake_over(self.plant), remark=remark)

    @classmethod
    def method_label(cls, method: str) -> str:
        return RELEASE_METHODS[method].label if method in RELEASE_METHODS else method

    @property
    def subject(self) -> str:
        first, last = self.settings.first, self.settings.last
        month = self.settings.year_starts
        if all((day.month, day.day) == (month, 1) for day in (first, last + timedelta(1))):
            begins, ends = water_years(pd.DatetimeIndex([first, last]), month)
            return f"{self.record.name}, water years {begins}–{ends}"
        return f"{self.record.name}, {period_label(first, last)}"

    @property
    def flatters(self) -> bool:
        """Whether the closed loop's losses hold the releases that it is scored on."""
        return self.days.closed_loop and self.settings.losses == "observed"

    def problem_identity(self, case: str) -> dict[str, object]:
        observed = self.record.between(self.settings.first, self.settings.last).frame
        return super().problem_identity(case) | {
            "period": (self.settings.first, self.settings.last),
            "the record's values": fingerprint(observed.filter(regex="^(inflow|outflow|storage)_")),
            "the days tested on": (self.settings.validation, self.spans[0].start),
            "the number of blocks left out": len(self.spans),
            "the start of the water year": self.settings.year_starts,
            "honest or flattering losses": self.flatters,
            "having a closed loop": self.days.closed_loop,
        }

    def method_settings(self, method: str) -> SettingValues:
        names = ("inputs", "extra_inputs", *FITTING_SETTINGS)
        shaping = {name for name in names if self._reads(method, name)}
        shaping.add("derive_inflow")
        shaping |= set(self.settings.typed_limits)
        if any(
            getattr(self.plant, name) and not self.plant.is_typed(name) for name in RELEASE_LIMITS
        ):
            shaping.add("shipped_limits")
        values = self.settings.model_dump(include=shaping)
        if "inputs" in values and self._has_former_paper_inputs:
            values["inputs"] = "paper with today's inflow"
        return values

    def rerun_warnings(self, earlier: Self) -> list[str]:
        if self.settings.inputs != "paper" or not earlier._has_former_paper_inputs:
            return []
        return [
            "The earlier study's paper inputs held today's inflow. These are the dissertation's, "
            "which end yesterday, so the scores differ."
        ]

    @property
    def _has_former_paper_inputs(self) -> bool:
        return self.settings.inputs == "paper" and "inflow_cfs" in self.inputs.days.input_names

    def _reads(self, method: str, setting: str) -> bool:
        return reads(method, setting, self.days.closed_loop)

    def is_searched(self, method: str) -> bool:
        return method == "gmt-tuned"

    @property
    def ranks_methods(self) -> bool:
        return True  # by the years that each was tested on

    @property
    def uses_seed(self) -> bool:
        return any(self._reads(method, "seed") for method in self.settings.methods)

    def method_text(self) -> str:
        return method_text(self.days, self.held_out, self.settings, self.plant)

    def citations(self) -> list[str]:
        # Full references only: the other methods point to the dissertation, or need none.
        cited = (RELEASE_METHODS[name].citation for name in self.settings.methods)
        return list(dict.fromkeys([DISSERTATION, *(c for c in cited if "). " in c)]))

    def plan(self) -> list[RunSpec]:
        return [RunSpec(method, self.settings.seed) for method in self.settings.methods]

    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        trial = self._untested(self.held_out.restarts_yearly)
        label, free_run = self.method_label(spec.method), self.held_out.extra_free_run
        result = RunResult(details={**simulated_days(trial), "warnings": []})
        spans = [*self.spans, *([free_run] if free_run else []), None]
        fits = len(spans)
        oddities: dict[str, str] = {}
        importance = Importance(self.days, self.spans)

        def watch(progress: Progress, storage_af: Floats) -> None:
            nonlocal result
            fraction = (done + 0.99 * progress.evaluations / self.settings.budget) / fits
            result = RunResult(
                fraction, progress, {**result.details, "tuning_storage_af": storage_af}
            )
            report(result)

        for done, span in enumerate(spans):
            training = self.days if span is None else self.training_days(span)
            started_s = thread_time()
            rules = None if stop.is_set() else self.fit(spec, training, watch, stop)
            if rules is None:
                break
            if span is None:
                seconds = thread_time() - started_s  # the last fit, so nothing is still loading
                kept = None if spec.method == TOO_LARGE_TO_KEEP else rules.to_dict()
                found: ReleaseDetails = {
                    "rules": kept,
                    "depth": rules.depth,
                    "leaves": rules.leaves,
                    "seconds": seconds,
                }
            elif span is free_run:
                free = self._untested().with_rules(span, rules)
                usual = self._seasonal_mean([span], False)
                poor = score_warnings(label, free.scores(), usual.scores(), free_run=True)
                # One warning of a kind is enough for a method.
                odd = free.warnings(f"{label}, in the free run,", rules)
                new = [text for kind, text in odd.items() if kind not in oddities]
                warnings = [*result.details["warnings"], *poor, *new]
                found = {"free_run": simulated_days(free), "warnings": warnings}
            else:
                trial = trial.with_rules(span, rules)
                seasonal = self._seasonal_mean(self.spans[: done + 1], trial.restarts_yearly)
                poor = score_warnings(label, trial.scores(), seasonal.scores())
                oddities = oddities | trial.warnings(label, rules, span)
                importance = importance.with_rules(span, rules)
                fold = FoldFit(
                    training=training_scores(training, rules),
                    depth=rules.depth,
                    leaves=rules.leaves,
                )
                found = {
                    **simulated_days(trial),
                    "folds": [*result.details.get("folds", ()), fold],
                    "importance": importance.lost_nse(),
                    "warnings": [*poor, *oddities.values()],
                }
            result = RunResult((done + 1) / fits, result.search, {**result.details, **found})
            if span is not None:
                report(result)
        return replace(result, details={**result.details, "tuning_storage_af": None})

    def training_days(self, left_out: slice) -> ReleaseDays:
        """The period without these days, screened once for every method and baseline."""
        key = left_out.start, left_out.stop
        return self._training.get(key, lambda: self.days.without(left_out))

    def fit(
        self,
        spec: RunSpec,
        training: ReleaseDays,
        watch: Callable[[Progress, Floats], None] = lambda progress, storage_af: None,
        stop: Event | None = None,
    ) -> LearntRules | None:
        """Rules from these days alone; None if their tuning was stopped."""
        leaf_days, full_af = self.settings.min_leaf_days, self.plant.full_pool_af
        options = self.settings.tree_options
        rules = fit_rules(training, spec.method, leaf_days, spec.seed, full_af, options)
        rules = rules.held_to(self.plant)
        if self.flatters and spec.method in _FIRST_RELEASE_METHODS and not rules.extra_means:
            rules = replace(rules, seasons=None)  # so that a what-if reads observed losses too
        if spec.method != "gmt-tuned":
            return rules
        from reservoirs.models.releases.tuning import TreeTuner

        tuning = TreeTuner(training, rules, options.max_terms)

        def show(progress: Progress) -> None:
            if np.isfinite(progress.best):
                watch(progress, tuning.storage_af(progress.x))

        final = tuning.search(self.settings.budget, spec.seed).run(show, stop)
        return None if final.ending == "stopped" else tuning.rules(final.x, final.best)

    def summarize(self) -> dict[str, BaselineJson]:
        tested = self._baselines(self.spans, self.held_out.restarts_yearly)
        free_run = self.held_out.extra_free_run
        free = self._baselines([free_run], False) if free_run else tested
        return {
            name: {**skill, "free_run": self._free_run_json(free[name])}
            for name, skill in tested.items()
        }

    def result_warnings(self, runs: Runs, summary: Any) -> list[str]:
        poor = [text for _, result in runs for text in result.details.get("warnings", ())]
        return [FLATTERING, *poor] if self.flatters else poor

    def saved_rules(self, runs: Runs) -> dict[str, Mapping[str, object]]:
        if not self.days.closed_loop:
            return {}
        kept = {self.method_label(spec.method): run.details.get("rules") for spec, run in runs}
        return {label: rules for label, rules in kept.items() if rules}

    def fitted_rules(self, runs: Runs) -> "dict[str, FittedRules | None]":
        from reservoirs.models.scenarios.fitted import FittedReleaseRules

        kept = {spec.method: result.details.get("rules") for spec, result in runs}
        return {
            name: FittedReleaseRules(each, self.days) if each else None
            for name, each in kept.items()
        }

    def describe_run(self, spec: RunSpec, result: RunResult) -> ReleaseRunJson:
        details: Mapping[str, Any] = result.details or simulated_days(self._untested())
        free = details.get("free_run") if self.held_out.restarts_yearly else details
        return {
            "method": spec.method,
            "seed": spec.seed,
            "losses": self.settings.losses,
            "flattering": self.flatters,
            "limits": self._limits_json(details),
            "restarts_each_year": self.held_out.restarts_yearly and self.days.closed_loop,
            "training": mean_training_scores(details),
            **skill_of(details),
            "free_run": self._free_run_json(skill_of(free)) if free else None,
            "folds": details.get("folds", []),
            "importance": details.get("importance"),
            "depth": details.get("depth"),
            "leaves": details.get("leaves"),
            "seconds": details.get("seconds"),
            "warnings": details.get("warnings", []),
        }

    def full_pool_af(self, rules: Mapping[str, Any] | None) -> float | None:
        """The full pool of these saved rules. A former study's plant is only today's stand-in."""
        return rules.get("full_pool_af") if rules else self.plant.full_pool_af

    def _limits_json(self, details: Mapping[str, Any]) -> dict[str, Any] | None:
        if not self.days.closed_loop:
            return None
        limits = self.plant.model_dump(mode="json", include=set(RELEASE_LIMITS))
        return {"full_pool_af": self.full_pool_af(details.get("rules")), **limits}

    def _untested(self, restarts_yearly: bool = False) -> HeldOutSimulation:
        return HeldOutSimulation.empty(self.days, self.plant, self.settings.losses, restarts_yearly)

    def _baselines(self, spans: list[slice], restarts_yearly: bool) -> dict[str, Skill]:
        persistence = self._untested(restarts_yearly)
        for span in spans:
            persistence = persistence.with_persistence(span, self.training_days(span))
        seasonal = self._seasonal_mean(spans, restarts_yearly)
        return {"persistence": persistence.skill(), "seasonal_mean": seasonal.skill()}

    def _seasonal_mean(self, spans: list[slice], restarts_yearly: bool) -> HeldOutSimulation:
        """The seasonal mean release on the first spans of a test, as every method is judged."""
        if not spans:
            return self._untested(restarts_yearly)

        def simulate() -> HeldOutSimulation:
            earlier = self._seasonal_mean(spans[:-1], restarts_yearly)
            return earlier.with_seasonal_mean(spans[-1], self.training_days(spans[-1]))

        return self._seasonal.get((len(spans), restarts_yearly), simulate)

    def _free_run_json(self, skill: Skill) -> FreeRunJson | None:
        if self.held_out.free_run is None or not self.days.closed_loop:
            return None
        first, last = self.days.dates[self.held_out.free_run][[0, -1]].date
        return {"first": str(first), "last": str(last), **skill}
