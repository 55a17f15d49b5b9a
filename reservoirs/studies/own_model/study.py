"""Optimize the user's own model, saving every evaluation as it ends."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any, NotRequired, Self

import numpy as np

from algorithms.problem import ModelFailed, Problem
from reservoirs.errors import InputError
from reservoirs.models.own.declaration import (
    latest_registered_model,
    register_model,
    registered_path,
)
from reservoirs.models.own.process import EvaluationAborted, ModelProcess
from reservoirs.models.own.variables import Value
from reservoirs.plots.goals import Goal
from reservoirs.records import Record
from reservoirs.studies.common.running.external_model import (
    Evaluate,
    ExternalModelStudy,
    evaluate_point,
)
from reservoirs.studies.common.running.journal import NO_JOURNAL, Evaluation, Journal
from reservoirs.studies.common.running.search_study import SearchRunJson
from reservoirs.studies.common.running.study import OnProgress, RunResult, RunSpec
from reservoirs.studies.common.settings.base import (
    SettingsError,
    SettingValues,
)
from reservoirs.studies.own_model.journaled_model import JournaledModel
from reservoirs.studies.own_model.name import NAME, TITLE
from reservoirs.studies.own_model.settings import OwnModelSettings

if TYPE_CHECKING:
    from algorithms.search import Search

_NEEDS_REFERENCE = "wmo-asmo"


class OwnModelRunJson(SearchRunJson):
    variables: dict[str, Value]  # `x` holds a category's index, and this its value
    front_variables: NotRequired[list[dict[str, Value]]]  # likewise for `front_x`
    maximize: bool  # the direction of `best`
    repeated_evaluations: int
    timed_out_evaluations: int
    failures: dict[str, int]  # reason -> how often


class OwnModelStudy(ExternalModelStudy[OwnModelSettings]):
    kind, label = NAME, TITLE
    settings_model = OwnModelSettings
    front_optimizers = ("mo-asmo",)
    evaluation_s = 1.0  # unknown beforehand; a user's model is taken to be slow

    def __init__(self, settings: OwnModelSettings, record: Record | None) -> None:
        if settings.model is None:
            raise InputError(
                "No model is loaded. For safety, code is named only on the command line: "
                "start Headrace with --model FILE.py. `headrace example` prints such a file."
            )
        registered_path(settings.model)
        if _NEEDS_REFERENCE in settings.optimizers and not (
            settings.model.defaults and settings.budget > 1
        ):
            problem = "WMO-ASMO first evaluates the file's DEFAULTS. Add them, or use MO-ASMO."
            raise SettingsError({"optimizers": problem})
        self.settings, self.record, self.model = settings, None, settings.model
        if self.model.population:
            self._check_population_fits()

    def _check_population_fits(self) -> None:
        for method in self.settings.optimizers:
            try:
                self.new_search(RunSpec(method, 0, ""), self.problem("", lambda x: 0.0))
            except ValueError as error:
                problem = f"{self.model.file_name} has a POPULATION. {error}"
                raise SettingsError({"optimizers": problem}) from None

    @classmethod
    def reopen(cls, settings: OwnModelSettings, record: Record | None) -> Self:
        assert settings.model is not None
        study = cls.__new__(cls)  # its results show without its file
        study.settings, study.record, study.model = settings, None, settings.model
        return study

    @classmethod
    def read_files(cls, given: SettingValues) -> SettingValues:
        if not isinstance(path := given.get("model"), str | Path):
            return given
        register_model(path)  # which makes it the study's default
        return {key: value for key, value in given.items() if key != "model"}

    @property
    def timeout_s(self) -> float | None:
        return self.settings.timeout_s

    def check_can_run(self) -> None:
        registered_path(self.model)

    def rerun_warnings(self, earlier: Self) -> list[str]:
        loaded, name = self.model.file_name, earlier.model.file_name
        if self.model.digest == earlier.model.digest:
            return []
        if loaded == name:
            return [f"{name} has changed since that study. Run will optimize it as it is now."]
        return [
            f"That study was of {name}, but Run will optimize {loaded}, which is loaded. To run "
            f"{name} again, start Headrace with --model {name}."
        ]

    @classmethod
    def suggest(cls, record: Record | None) -> SettingValues:
        model = latest_registered_model()
        if model is None:
            return {}
        return {"model": model, "timeout_s": model.timeout_seconds}

    @property
    def subject(self) -> str:
        return self.model.file_name

    @property
    def dimension(self) -> int:
        return len(self.model.bounds)

    @classmethod
    def count_objectives(cls, values: Mapping[str, Any]) -> int:
        return len(values["model"]["objectives"]) if values["model"] else 1

    @property
    def goals(self) -> tuple[Goal, ...]:
        goals = [
            Goal(name, "", way == "max", f"An objective that {self.model.file_name} returns.")
            for name, way in self.model.objectives.items()
        ]
        return tuple(goals) if len(goals) > 1 else ()

    def reference_point(self, case: str, results: Sequence[RunResult]) -> tuple[str, Any] | None:
        known = (result.details.get("default") for result in results)
        return next((("Default", np.array(values)) for values in known if values), None)

    def problem_identity(self, case: str) -> dict[str, object]:
        return super().problem_identity(case) | {"the model's file": self.model.digest}

    def check_evaluations(self, evaluations: list[Evaluation]) -> None:
        for each in evaluations:
            fits = each.values is None or len(each.values) == len(self.model.objectives)
            if not fits or len(each.x) != self.dimension:
                raise ValueError("An evaluation is of another model.")

    def method_text(self) -> str:
        return (
            f"The model is the file {self.model.file_name} (SHA-256 {self.model.digest[:12]}), "
            f"with {self.dimension} bounded variables. An evaluation that raises an error, gives "
            "no finite number or exceeds the time limit counts as failed and never wins."
        )

    def problem(self, case: str, model: Any = None, reference: Any = None) -> Problem:
        lower, upper = zip(*self.model.bounds.values(), strict=True)
        maximize = [way == "max" for way in self.model.objectives.values()]
        return Problem(lower, upper, model, maximize, reference)

    def new_search(self, spec: RunSpec, problem: Problem, spent: int = 0) -> "Search":
        from algorithms.search import Search

        return Search(
            problem,
            spec.method,
            budget=self.budget - spent,
            seed=spec.seed,
            settings=self.settings.options.get(spec.method),
            integrality=[each.is_whole for each in self.model.variables],
            population=self.model.first_points() or None,
        )

    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        with closing(ModelProcess(registered_path(self.model), stop)) as process:
            evaluate = partial(evaluate_point, self.model, self.timeout_s, process)
            return self.search_with(evaluate, 1, spec, report, stop, journal)

    def search_with(
        self,
        evaluate: Evaluate,
        at_once: int,
        spec: RunSpec,
        report: OnProgress,
        stop: Event,
        journal: Journal,
    ) -> RunResult:
        with closing(JournaledModel(evaluate, at_once, journal)) as model:
            search: Search | None = None
            default = None

            def detailed(result: RunResult, uncounted: int = 0) -> RunResult:
                repeats = search.repeats if search else 0
                return replace(result, details=model.tally(default, repeats, uncounted))

            def broken_off() -> RunResult:
                model.close()  # evaluations side by side may still be ending
                if search is None:
                    return detailed(RunResult())
                progress = search.progress(stopped=True)
                counted = progress.evaluations - search.repeats + int(default is not None)
                return detailed(self.result_of(progress), model.uncounted(counted))

            def check_and_report(result: RunResult) -> None:
                if result.fraction_done >= 1 and result.search:
                    has_succeeded = result.search.failures < result.search.evaluations
                    if has_succeeded:
                        model.check_still_works(at_end=True)
                report(detailed(result))

            try:
                default = self._default_values(model) if spec.method == _NEEDS_REFERENCE else None
                problem = self.problem(spec.case, model, default)
                search = self.new_search(spec, problem, spent=int(default is not None))
                model.upcoming = search.upcoming
                result = self.follow(search, check_and_report, stop)
                return detailed(result) if result.fraction_done >= 1 else broken_off()
            except EvaluationAborted as reason:
                result = broken_off()
                if result.fraction_done >= 1:  # its last failures are still in doubt
                    result = replace(result, fraction_done=1 - 1 / self.budget)
                if reason.args:
                    report(result)
                    raise RuntimeError(reason.args[0]) from None
                return result

    def _default_values(self, model: JournaledModel) -> list[float]:
        try:
            return model(np.array(self.model.default_point())).value
        except ModelFailed as error:
            raise RuntimeError(f"The model fails at its DEFAULTS: {error}") from None

    def describe_run(self, spec: RunSpec, result: RunResult) -> OwnModelRunJson:
        run = super().describe_run(spec, result)
        if result.details.get("default"):
            run["evaluations"] += 1
        run["evaluations"] += result.details.get("uncounted", 0)
        described: OwnModelRunJson = {
            **run,
            "variables": self.model.decode(run["x"]) if run["x"] else {},
            "maximize": next(iter(self.model.objectives.values())) == "max",
            "repeated_evaluations": result.details.get("repeated", 0),
            "timed_out_evaluations": result.details.get("timed_out", 0),
            "failures": dict(result.details.get("reasons", ())),
        }
        if "front_x" in run:
            described["front_variables"] = [self.model.decode(x) for x in run["front_x"]]
        return described
