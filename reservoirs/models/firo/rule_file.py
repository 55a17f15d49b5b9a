"""A forecast rule with all that it needs to run, and the JSON file that keeps it."""

import json
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from reservoirs.errors import InputError
from reservoirs.models.firo.simulation import ForecastRule
from reservoirs.models.reservoir.numbers import check_lake_numbers, check_numbers
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water.tables import MAX_FLOW_CFS
from reservoirs.records.forecast import MAX_LEADS

FORMAT = "headrace-forecast-rule"
CAUTION = "This is a study, and no substitute for the dam's water control manual."
Risk = Annotated[float, Field(ge=0, lt=1)]
_REMEDY = "Export the rule again."


def is_forecast_rule(content: object) -> bool:
    return isinstance(content, Mapping) and content.get("format") == FORMAT


class SavedForecastRule(BaseModel):
    """A pool and a risk curve, their reservoir, and what they were made from."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    format: Literal["headrace-forecast-rule"] = "headrace-forecast-rule"
    version: Literal[1] = 1
    record: str = Field(max_length=1_000)
    synthetic: bool
    forecast_pool_af: float = Field(gt=0)
    risk: tuple[Risk, ...] = Field(min_length=1, max_length=MAX_LEADS)
    equal_flood_risk: bool | None = None  # in its study's design floods; None if there were none
    reservoir: Reservoir

    @property
    def rule(self) -> ForecastRule:
        return ForecastRule(self.reservoir, self.forecast_pool_af, self.risk)

    @model_validator(mode="after")
    def _check_pool(self) -> Self:
        if self.forecast_pool_af > self.reservoir.full_pool_af:
            raise ValueError("the forecast pool is above the full pool")
        return self

    def to_json(self) -> str:
        return json.dumps(self.model_dump(mode="json"), allow_nan=False) + "\n"

    @classmethod
    def from_dict(cls, content: object) -> Self:
        if not isinstance(content, Mapping) or not is_forecast_rule(content):
            raise InputError(
                "This is no forecast-informed flood rule. Write one with `headrace firo "
                "--rules-out`."
            )
        if type(version := content.get("version")) is int and version > 1:
            raise InputError("This rule comes from a newer Headrace. Update it, or tune again.")
        try:
            saved = cls.model_validate(content)
            check_numbers(content, flags=["synthetic", "equal_flood_risk"])
            check_numbers(saved.reservoir.model_dump(exclude={"plant"}), largest=MAX_FLOW_CFS)
            check_lake_numbers(saved.reservoir.plant)
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(str(part)[:30] for part in fault["loc"])
            at = f", at {place}" if place else ""
            cause = fault["msg"].removeprefix("Value error, ")
            raise InputError(f"This rule is damaged{at}: {cause}. {_REMEDY}") from error
        except ValueError as error:
            raise InputError(f"This rule is damaged: {error}. {_REMEDY}") from error
        return saved
