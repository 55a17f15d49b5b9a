"""Optimize the user's own model, saving every evaluation as it ends."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from threading import Event
from time import perf_counter
from typing import Any, Self

import numpy as np
from pydantic import Field

from algorithms.problem import ModelFailed, Problem
from reservoirs.errors import InputError
from reservoirs.models.own.declaration import OwnModel, file_of, latest_offered
from reservoirs.models.own.process import Abandoned, ModelProcess, ModelTimedOut
from reservoirs.records import Record
from reservoirs.studies.base import Report, RunResult, RunSpec
from reservoirs.studies.goals import Goal
from reservoirs.studies.journal import FORGETFUL, Evaluation, Journal
from reservoirs.studies.recorded_model import Evaluate, RecordedModel
from reservoirs.studies.searching import SearchStudy
from reservoirs.studies.settings import (
    SearchSettings,
    SettingsError,
    budget_field,
    optimizers_field,
)

_NEEDS_REFERENCE = "wmo-asmo"


class OwnModelSettings(SearchSettings):
    optimizers: tuple[str, ...] = optimizers_field("dycors")
    budget: int = budget_field(300)
    timeout_s: float | None = Field(
        None,
        title="Time limit",
        description="An evaluation that takes longer is ended, and counts as failed.",
        gt=0,
        le=1e7,
        json_schema_extra={"unit": "s", "empty_means": "No limit"},
    )
    model: OwnModel | None = Field(None, json_schema_extra={"hidden": True})


class OwnModelStudy(SearchStudy[OwnModelSettings]):
    kind = "optimize"
    label = "Your model"
    settings_model = OwnModelSettings
    needs_record = False
    keeps_evaluations = True
    computes_in_its_thread = False
    front_optimizers = ("mo-asmo",)
    evaluation_s = 1.0  # unknown beforehand; a user's model is taken to be slow

    def __init__(self, settings: OwnModelSettings, record: Record | None) -> None:
        if settings.model is None:
            raise InputError(
                "No model is loaded. For safety, code is named only on the command line: "
                "start Headrace with --model FILE.py. `headrace example` prints such a file."
            )
        file_of(settings.model)
        if _NEEDS_REFERENCE in settings.optimizers and not (
            settings.model.defaults and settings.budget > 1
        ):
            problem = "WMO-ASMO first evaluates the file's DEFAULTS. Add them, or use MO-ASMO."
            raise SettingsError({"optimizers": problem})
        self.settings, self.record, self.model = settings, None, settings.model

    @classmethod
    def reopen(cls, settings: OwnModelSettings, record: Record | None) -> Self:
        assert settings.model is not None
        study = cls.__new__(cls)  # its results show without its file
        study.settings, study.record, study.model = settings, None, settings.model
        return study

    def check_can_run(self) -> None:
        file_of(self.model)

    @classmethod
    def suggest(cls, record: Record | None) -> dict[str, Any]:
        model = latest_offered()
        return {"model": model, "timeout_s": model.timeout_seconds} if model else {}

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
        goals = [Goal(name, "", way == "max") for name, way in self.model.objectives.items()]
        return tuple(goals) if len(goals) > 1 else ()

    def reference_point(self, case: str, results: Sequence[RunResult]) -> tuple[str, Any] | None:
        known = (result.details.get("default") for result in results)
        return next((("Default", np.array(values)) for values in known if values), None)

    def identity(self, case: str) -> dict[str, Any]:
        return super().identity(case) | {"the model's file": self.model.digest}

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

    def execute(
        self, spec: RunSpec, report: Report, stop: Event, journal: Journal = FORGETFUL
    ) -> RunResult:
        with closing(ModelProcess(file_of(self.model), stop)) as process:
            evaluate = partial(evaluate_point, self.settings, process)
            return self.search_with(evaluate, 1, spec, report, stop, journal)

    def search_with(
        self,
        evaluate: Evaluate,
        at_once: int,
        spec: RunSpec,
        report: Report,
        stop: Event,
        journal: Journal,
    ) -> RunResult:
        """Make one run, calling `evaluate` for up to `at_once` points side by side."""
        with closing(RecordedModel(evaluate, at_once, journal)) as model:
            search, default = None, None

            def detailed(result: RunResult) -> RunResult:
                return replace(result, details=model.tally() | {"default": default})

            try:
                default = self._default_values(model) if spec.method == _NEEDS_REFERENCE else None
                problem = self.problem(spec.case, model, default)
                search = self.new_search(spec, problem, spent=int(default is not None))
                model.upcoming = search.upcoming
                return detailed(self.follow(search, lambda result: report(detailed(result)), stop))
            except Abandoned as reason:
                result = self.result_of(search.progress(stopped=True)) if search else RunResult()
                if reason.args:
                    report(detailed(result))
                    raise RuntimeError(reason.args[0]) from None
                return detailed(result)

    def _default_values(self, model: RecordedModel) -> list[float]:
        assert self.model.defaults is not None
        try:
            return model(np.array([self.model.defaults[name] for name in self.model.bounds])).value
        except ModelFailed as error:
            raise RuntimeError(f"The model fails at its DEFAULTS: {error}") from None

    def describe_run(self, spec: RunSpec, result: RunResult) -> dict[str, Any]:
        run = super().describe_run(spec, result)
        return run | {
            "evaluations": run["evaluations"] + bool(result.details.get("default")),
            "variables": dict(zip(self.model.bounds, run["x"], strict=False)),
            "timed_out_evaluations": result.details.get("timed_out", 0),
            "failures": dict(result.details.get("reasons", ())),
        }


def evaluate_point(settings: OwnModelSettings, process: ModelProcess, x: list[float]) -> Evaluation:
    assert settings.model is not None
    started = perf_counter()
    try:
        variables = dict(zip(settings.model.bounds, x, strict=True))
        values, violation = settings.model.read_result(
            process.evaluate(variables, settings.timeout_s)
        )
        return Evaluation(x, values, violation, perf_counter() - started)
    except ModelFailed as error:
        late = isinstance(error, ModelTimedOut)
        return Evaluation(x, None, 0.0, perf_counter() - started, str(error), late)
