"""Run a river system and its alternatives, and tune its drought plan."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any, NotRequired, TypedDict, cast

import numpy as np

from algorithms.problem import Floats, Problem
from reservoirs.errors import InputError
from reservoirs.models.system import tuning
from reservoirs.models.system.description import Stage, SystemDescription
from reservoirs.models.system.file import read_system, system_fields
from reservoirs.models.system.scores import SystemScores, score_run
from reservoirs.models.system.simulation import simulate, yield_multiple
from reservoirs.models.system.starting import demo_system
from reservoirs.models.system.system import System
from reservoirs.paths import is_file
from reservoirs.plots.goals import Goal
from reservoirs.records import Record
from reservoirs.studies.common.running.journal import NO_JOURNAL, Journal
from reservoirs.studies.common.running.kept_points import keep_points, kept_at
from reservoirs.studies.common.running.named_inputs import InputSource, NamedInputsStudy, digest
from reservoirs.studies.common.running.search_study import SearchStudy
from reservoirs.studies.common.running.study import OnProgress, RunResult, Runs, RunSpec
from reservoirs.studies.common.settings.base import SettingValues
from reservoirs.studies.common.systems.plan_file import plan_content
from reservoirs.studies.system.inputs import SystemInputs, prepare_inputs
from reservoirs.studies.system.name import NAME, TITLE
from reservoirs.studies.system.settings import SystemSettings
from reservoirs.studies.system.store import SavedSystems
from reservoirs.studies.system.warnings import result_warnings
from reservoirs.text import listed, quote

WRITTEN = "written"  # the method of the one run of a study that tunes nothing
TUNED_PLAN = "Tuned plan"
USUAL_DRIER_PERCENT = 15.0  # of the drier test, where tuning had no drier copy
_INDEX_MEANING = (
    "The mean over days of each claim's squared shortage, as a share of its mean ask, weighted "
    "and added up. It is 0 if nobody is ever short, and deep cuts count most."
)


class AlternativeScores(SystemScores):
    name: str
    yield_multiple: float | None  # of its demands, that is met on every day without stages
    yield_cfs: float | None  # their mean total at that multiple


class PeriodSummary(TypedDict):
    """A period of a tuned study, under no stages and under the plan as it was written."""

    first: str
    last: str
    drier_percent: float
    no_plan: SystemScores
    written: SystemScores


class SystemSummary(TypedDict):
    alternatives: list[AlternativeScores]  # the base first, all under the plan as written
    test: NotRequired[PeriodSummary]
    drier_test: NotRequired[PeriodSummary]
    training: NotRequired[PeriodSummary]
    drier_training: NotRequired[PeriodSummary]


class SystemStudy(NamedInputsStudy[SystemSettings, SystemInputs], SearchStudy[SystemSettings]):
    """Its methods are optimizers where the plan is tuned. Otherwise its one run is WRITTEN."""

    kind, label = NAME, TITLE
    settings_model = SystemSettings
    inputs_type = SystemInputs
    evaluation_s = 1e-2

    @staticmethod
    def prepare_from(
        settings: SystemSettings, record: Record | None, source: InputSource
    ) -> tuple[SystemSettings, None, SystemInputs]:
        return prepare_inputs(settings, record, source)

    @classmethod
    def find_saved(cls, given: SettingValues, workspace_folder: Path) -> SettingValues:
        """A file comes before a saved system of the same name."""
        name = given.get(NAME)
        if not isinstance(name, str) or name == "demo" or is_file(name):
            return given
        saved = SavedSystems(workspace_folder)
        if description := saved.get(name):
            return given | {NAME: description}
        if re.fullmatch(r"[^./\\{]+", name) and (names := saved.names()):
            raise InputError(
                f"{quote(name)} is neither a file nor a saved system. Give a TOML file, or "
                f"{listed([*map(quote, names), 'demo'], 'or')}."
            )
        return given

    @classmethod
    def read_files(cls, given: SettingValues) -> SettingValues:
        source = given.get("system")
        if isinstance(source, str | PathLike) and not str(source).lstrip().startswith("{"):
            source = demo_system() if source == "demo" else read_system(str(source))
        if isinstance(source, SystemDescription):
            return given | {"system": system_fields(source)}
        return given

    @classmethod
    def count_objectives(cls, values: Mapping[str, Any]) -> int:
        return len(values.get("trade_off") or "1") if values.get("tune") else 1

    @classmethod
    def count_runs(cls, values: Mapping[str, Any]) -> int:
        return super().count_runs(values) if values.get("tune") else 1

    @classmethod
    def method_label(cls, method: str) -> str:
        return "As written" if method == WRITTEN else super().method_label(method)

    @property
    def system(self) -> System:
        return self.inputs.base

    @cached_property
    def periods(self) -> dict[str, System]:
        """Of a tuned study, by their names in the JSON. A plan is judged on the first."""
        if not (self.inputs.training and self.inputs.test):
            return {}
        test, training = (self.system.between(*p) for p in (self.inputs.test, self.inputs.training))
        percent = self.settings.drier_percent
        drier_test = test.drier(percent or USUAL_DRIER_PERCENT)
        periods = {"test": test, "drier_test": drier_test, "training": training}
        return periods | ({"drier_training": training.drier(percent)} if percent else {})

    @cached_property
    def tunable(self) -> tuning.TunablePlan:
        return tuning.TunablePlan(self.system)

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.settings.trade_off if self.goals else (tuning.INDEX,)

    @property
    def goals(self) -> tuple[Goal, ...]:
        return tuple(map(goal_of, self.settings.trade_off)) if self.settings.tune else ()

    @property
    def subject(self) -> str:
        return self.system.description.name + (", tuned" if self.settings.tune else "")

    @property
    def period(self) -> tuple[date, date]:
        return self.system.dates[0].date(), self.system.dates[-1].date()

    @property
    def dimension(self) -> int:
        return max(len(self.tunable.variables), 1)

    def is_searched(self, method: str) -> bool:
        return method != WRITTEN

    def problem_identity(self, case: str) -> dict[str, object]:
        system, settings = self.system, self.settings
        rows = system.description.model_dump(exclude={"name", "series"})
        return super().problem_identity(case) | {
            "the system": digest([rows, system.lakes]),
            "its series": digest(system.series),
            "period": [settings.first, settings.last, settings.test_first, settings.test_last],
            "drier copy": settings.drier_percent if settings.tune else None,
        }

    def method_settings(self, method: str) -> SettingValues:
        return super().method_settings(method) if self.is_searched(method) else {}

    def method_text(self) -> str:
        text = (
            "Each day, yesterday's storage sets the drought stage, whose shares cut what claims "
            "ask. Flood releases and least releases come first. Demands, minimum flows and storage "
            "zones are then served in order of priority, each getting all that it can without "
            "taking from an earlier one. Claims of one priority share equally. Travel time is not "
            "modelled."
        )
        if not self.settings.tune:
            return text
        percent = self.settings.drier_percent
        drier = f" and a copy of them with {percent:g}% less inflow" if percent else ""
        return (
            f"{text} The stages' curves and shares are tuned on the training years{drier}, and "
            "then run unchanged through years that tuning never saw. Each period starts from the "
            "same storage. The alternatives are run under the plan as it was written."
        )

    def citations(self) -> list[str]:
        return super().citations() if self.settings.tune else []

    def plan(self) -> list[RunSpec]:
        return super().plan() if self.settings.tune else [RunSpec(WRITTEN, self.settings.seed)]

    def problem(self, case: str) -> Problem:
        reference = self.reference_point(case, [])[1].tolist() if self.goals else None
        training, percent = self.periods["training"], self.settings.drier_percent
        return tuning.tuning_problem(training, percent, self.objectives, reference)

    def reference_point(self, case: str, results: Sequence[RunResult]) -> tuple[str, Floats]:
        kept = next((r.details["written"] for r in results if "written" in r.details), None)
        return "The plan as written", self._written_values if kept is None else kept

    @cached_property
    def _written_values(self) -> Floats:
        keys = [key for key in self.periods if key.endswith("training")]
        return self.tuned_values({key: score_run(simulate(self.periods[key])) for key in keys})

    def tuned_values(self, scores: Mapping[str, SystemScores]) -> Floats:
        """The objectives as tuning counts them, from a plan's scores by period."""
        periods = [scores[key] for key in scores if key.endswith("training")]
        return np.mean([[objective_of(s, name) for name in self.objectives] for s in periods], 0)

    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        if not self.is_searched(spec.method):
            return RunResult(1.0, None, {"scores": score_run(simulate(self.system))})
        result = super().execute(spec, report, stop, journal)
        result = replace(result, details={"written": self._written_values})
        return keep_points(result, self.goals, lambda x: self.scores_at(result, x))

    def stages_at(self, x: Floats) -> tuple[Stage, ...]:
        return self.tunable.stages_at(x)

    def scores_at(self, result: RunResult, x: Floats) -> dict[str, SystemScores]:
        """Period -> the scores of the plan at a point of a run's search or front."""
        if kept := kept_at([result], x):
            return dict(kept)
        stages, periods = self.stages_at(x), self.periods.items()
        return {key: score_run(simulate(each.with_stages(stages))) for key, each in periods}

    def best_run(self, runs: Runs) -> RunResult | None:
        """The run that did best in training, by the first objective."""
        sign = -1 if goal_of(self.objectives[0]).maximize else 1
        found = [
            (sign * s.best, n) for n, (_, r) in enumerate(runs) if (s := r.search) and s.feasible
        ]
        return runs[min(found)[1]][1] if found else None

    def saved_rules(self, runs: Runs) -> dict[str, Mapping[str, object]]:
        """The system under its tuned plan, if it has one, and as it was written."""
        written, known = self.settings.system, self.inputs.training or self.period
        plans = {"Written plan": written}
        if (best := self.best_run(runs)) and best.search:
            label = f"Plan tuned for {self.objectives[0]}" if self.goals else TUNED_PLAN
            plans = {label: written.with_stages(self.stages_at(best.search.x))} | plans
        return {label: plan_content(plan, known) for label, plan in plans.items()}

    def summarize(self) -> SystemSummary:
        alternatives = [_scored(name, system) for name, system in self.inputs.systems.items()]
        summary: Any = {"alternatives": alternatives}
        for key, system in self.periods.items():
            summary[key] = PeriodSummary(
                first=str(system.dates[0].date()),
                last=str(system.dates[-1].date()),
                drier_percent=round(100 * (1 - system.inflow_scale), 9),
                no_plan=score_run(simulate(system.with_stages(()))),
                written=score_run(simulate(system)),
            )
        return cast(SystemSummary, summary)

    def result_warnings(self, runs: Runs, summary: Any) -> list[str]:
        best = None if self.goals else self.best_run(runs)
        tuned = self.scores_at(best, best.search.x) if best and best.search else {}
        return list(result_warnings(summary, tuned))

    def describe_run(self, spec: RunSpec, result: RunResult) -> Any:
        run: dict[str, Any] = {**super().describe_run(spec, result)}
        if not self.is_searched(spec.method):
            scores = result.details.get("scores", {})
            found = {"best": scores.get("shortage_index"), "feasible": bool(scores)}
            return run | {"optimizer": None} | found | scores
        if not run["x"]:
            return run | dict.fromkeys(self.periods) | {"stages": None}
        x = np.array(run["x"])
        stages = [
            stage.model_dump(mode="json", exclude_defaults=True) for stage in self.stages_at(x)
        ]
        return run | self.scores_at(result, x) | {"stages": stages}


def goal_of(objective: str) -> Goal:
    if objective == tuning.INDEX:
        return Goal("Shortage index", meaning=_INDEX_MEANING)
    if objective == tuning.ENERGY:
        return Goal("Energy", "GWh a year", True, "What all the turbines make in a mean year.")
    meaning = "What it asks and does not get in a mean year, planned cuts included."
    return Goal(f"Shortage of {objective}", "af a year", meaning=meaning)


def objective_of(scores: SystemScores, objective: str) -> float:
    if objective == tuning.INDEX:
        return scores["shortage_index"]
    if objective == tuning.ENERGY:
        return scores["energy_gwh_a_year"] or 0.0
    return scores["claims"][objective]["shortage_af_a_year"]


def _scored(name: str, system: System) -> AlternativeScores:
    multiple = yield_multiple(system)
    asked_cfs = sum(float(system.asked_cfs(each).mean()) for each in system.description.demand)
    yield_cfs = None if multiple is None else multiple * asked_cfs
    scores = score_run(simulate(system))
    return {"name": name, **scores, "yield_multiple": multiple, "yield_cfs": yield_cfs}
