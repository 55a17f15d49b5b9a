"""Run optimizers on a test function whose minimum is known."""

from dataclasses import replace
from threading import Event
from typing import TYPE_CHECKING, Any

from pydantic import Field, ValidationInfo, field_validator

from algorithms.testbed.catalog import FUNCTIONS
from reservoirs.errors import InputError
from reservoirs.records import Record
from reservoirs.studies.base import Report, RunResult, RunSpec, SearchStudy
from reservoirs.studies.journal import FORGETFUL, Journal
from reservoirs.studies.settings import MAX_BUDGET, SearchSettings

if TYPE_CHECKING:
    from algorithms.problem import Problem


class TestbedSettings(SearchSettings):
    """An empty dimension or budget stays empty, so that it follows a change of function."""

    function: str = Field(
        "f16",
        title="Function",
        description="Numbered as in the SC-SAHEL paper.",
        json_schema_extra={"choices": {name: each.label for name, each in FUNCTIONS.items()}},
    )
    dimension: int | None = Field(
        None,
        title="Variables",
        description="With 2, you see the population move. For f14 to f23 the number is fixed.",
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
        if name not in FUNCTIONS:
            raise ValueError(f"Choose one of {', '.join(FUNCTIONS)}.")
        return name

    @field_validator("dimension")
    @classmethod
    def _suits_the_function(cls, dimension: int | None, info: ValidationInfo) -> int | None:
        if function := FUNCTIONS.get(info.data.get("function", "")):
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
        self.function = FUNCTIONS[settings.function]
        self.minimum = self.function.minimum(self.dimension)
        self.notes = self.function.notes

    @property
    def dimension(self) -> int:
        return self.function.checked_dimension(self.settings.dimension)

    @property
    def budget(self) -> int:
        return self.settings.budget or self.function.budget

    @property
    def subject(self) -> str:
        return f"{self.function.label}, {self.dimension:,} variables"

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
        text = (
            f"Each optimizer minimizes test function {self.function.label} in "
            f"{self.dimension:,} variables, which range from {bounds}. A run ends by the "
            "optimizer's own stopping rules or at its budget. Its error is the best value that it "
            f"found, less the known minimum of {self.minimum:,.8g}."
        )
        return " ".join((text, *self.function.notes))

    def citations(self) -> list[str]:
        return [self.function.citation, *super().citations()]

    def problem(self, case: str) -> "Problem":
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
        return {"minimum": self.minimum, "dimension": self.dimension, "budget": self.budget}

    def describe_run(self, spec: RunSpec, result: RunResult) -> dict[str, Any]:
        run = super().describe_run(spec, result)
        best = run["best"]
        return run | {"above_minimum": None if best is None else self.error_of(best)}
