"""Run optimizers on a test function whose minimum, or whose front, is known."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from math import isfinite
from threading import Event
from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from algorithms.catalog import OPTIMIZERS
from algorithms.pareto.metrics import convergence, diversity
from algorithms.problem import Floats, Problem
from algorithms.testbed.catalog import FUNCTIONS, Function
from algorithms.testbed.trade_offs import PROBLEMS, TradeOffFunction
from reservoirs.errors import InputError
from reservoirs.records import Record
from reservoirs.studies.base import Report, RunResult, RunSpec
from reservoirs.studies.goals import Goal
from reservoirs.studies.journal import FORGETFUL, Journal
from reservoirs.studies.searching import SearchStudy
from reservoirs.studies.settings import MAX_BUDGET, SearchSettings

_ALL: dict[str, Function | TradeOffFunction] = {**FUNCTIONS, **PROBLEMS}


class TestbedSettings(SearchSettings):
    """An empty dimension or budget stays empty, so that it follows a change of function."""

    function: str = Field(
        "f16",
        title="Function",
        description="From the SC-SAHEL, SEEAS and MO-ASMO papers.",
        json_schema_extra={"choices": {name: each.label for name, each in _ALL.items()}},
    )
    dimension: int | None = Field(
        None,
        title="Variables",
        description="With 2, you see the population move, except in a trade-off.",
        json_schema_extra={"empty_means": "As in the paper"},
    )
    budget: int | None = Field(  # type: ignore[assignment]
        None,
        title="Budget",
        description="Evaluations that each run may use.",
        ge=1,
        le=MAX_BUDGET,
        json_schema_extra={"empty_means": "As in the paper"},
    )

    @field_validator("function")
    @classmethod
    def _known(cls, name: str) -> str:
        if name not in _ALL:
            raise ValueError(f"Choose one of {', '.join(_ALL)}.")
        return name

    @field_validator("dimension")
    @classmethod
    def _suits_the_function(cls, dimension: int | None, info: ValidationInfo) -> int | None:
        if function := _ALL.get(info.data.get("function", "")):
            try:
                function.checked_dimension(dimension)
            except ValueError as error:
                raise ValueError(f"Function {error}") from None
        return dimension


class TestbedStudy(SearchStudy[TestbedSettings]):
    kind = "testbed"
    label = "Test function"
    settings_model = TestbedSettings
    needs_record = False

    def __init__(self, settings: TestbedSettings, record: Record | None) -> None:
        if record is not None:
            raise InputError("A test function takes no record. Leave it out.")
        self.settings, self.record = settings, None
        self.function = _ALL[settings.function]
        self.notes = self.function.notes if isinstance(self.function, Function) else ()

    @classmethod
    def count_objectives(cls, values: Mapping[str, Any]) -> int:
        problem = PROBLEMS.get(str(values.get("function")))
        return problem.objectives if problem else 1

    @property
    def goals(self) -> tuple[Goal, ...]:
        count = 0 if isinstance(self.function, Function) else self.function.objectives
        return tuple(Goal(f"Objective {index + 1}") for index in range(count))

    def reference_point(self, case: str, results: Sequence[RunResult]) -> tuple[str, Any] | None:
        aimed = "wmo-asmo" in self.settings.optimizers
        return ("Reference", self.problem(case).reference) if aimed else None

    @cached_property
    def true_front(self) -> Floats | None:
        return None if isinstance(self.function, Function) else self.function.true_front()

    @property
    def minimum(self) -> float:
        assert isinstance(self.function, Function)
        return self.function.minimum(self.dimension)

    @property
    def dimension(self) -> int:
        return self.function.checked_dimension(self.settings.dimension)

    @property
    def budget(self) -> int:
        usual = self.function.budget
        thrifty = any(OPTIMIZERS[name].thrifty for name in self.settings.optimizers)
        if thrifty and isinstance(self.function, TradeOffFunction):
            usual = self.function.small_budget(self.dimension)
        return self.settings.budget or usual

    @property
    def subject(self) -> str:
        return f"{self.function.label}, {self.dimension:,} variable{'s' * (self.dimension > 1)}"

    def error_of(self, value: Any) -> Any:
        """How far a value is above the minimum. Rounding can put one just below it."""
        error = value - self.minimum
        return abs(error) * (error > 0)

    def identity(self, case: str) -> dict[str, Any]:
        own = {"function": self.function.name, "number of variables": self.dimension}
        return super().identity(case) | own

    def method_text(self) -> str:
        ranges = dict.fromkeys(zip(*self.function.bounds(self.dimension), strict=True))
        bounds = " and ".join(f"{low:g} to {high:g}" for low, high in ranges)
        if self.goals:
            return (
                f"Each optimizer seeks the front of test problem {self.subject}, with bounds of "
                f"{bounds}. Every objective is minimized. A front is measured against the true "
                "one by convergence and diversity, as Gong et al. (2016) define them."
            )
        text = (
            f"Each optimizer minimizes test function {self.function.label} in "
            f"{self.dimension:,} variables, which range from {bounds}. A run ends by the "
            "optimizer's own stopping rules or at its budget. Its error is the best value that it "
            f"found, less the known minimum of {self.minimum:,.8g}."
        )
        return " ".join((text, *self.notes))

    def citations(self) -> list[str]:
        return list(dict.fromkeys([self.function.citation, *super().citations()]))

    def problem(self, case: str) -> Problem:
        if isinstance(self.function, TradeOffFunction):
            return self.function.problem(self.dimension)
        return self.function.problem(self.dimension, self.settings.seed)

    def execute(
        self, spec: RunSpec, report: Report, stop: Event, journal: Journal = FORGETFUL
    ) -> RunResult:
        def kept(result: RunResult) -> RunResult:
            """Only the first repeat's population is shown."""
            if spec.seed == self.settings.seed or result.search is None:
                return result
            return replace(result, search=replace(result.search, populations=None))

        # As a study of this run alone, so that noise follows the run's seed.
        settings = self.settings.model_copy(update={"seed": spec.seed, "budget": self.budget})
        alone = TestbedStudy(settings, None)
        return kept(
            SearchStudy.execute(alone, spec, lambda result: report(kept(result)), stop, journal)
        )

    def describe_summary(self, summary: dict[str, Any]) -> dict[str, Any]:
        known = {} if self.goals else {"minimum": self.minimum}
        return known | {"dimension": self.dimension, "budget": self.budget}

    def describe_run(self, spec: RunSpec, result: RunResult) -> dict[str, Any]:
        run = super().describe_run(spec, result)
        if self.true_front is not None:
            found = {m.__name__: m(run["front"], self.true_front) for m in (convergence, diversity)}
            return run | {name: value if isfinite(value) else None for name, value in found.items()}
        best = run["best"]
        return run | {"above_minimum": None if best is None else self.error_of(best)}
