"""An operating rule with all that it needs to run, and the JSON file that keeps it."""

import json
from collections.abc import Mapping
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from reservoirs.errors import InputError
from reservoirs.models.operations.rules import SupplyRule
from reservoirs.models.reservoir.numbers import check_lake_numbers, check_numbers
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water.tables import MAX_FLOW_CFS

FORMAT = "headrace-operating-rules"
_REMEDY = "Export the rules again, as JSON."


class SavedSupplyRule(BaseModel):
    """A rule, its reservoir, and the record that it was made from."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    format: Literal["headrace-operating-rules"] = "headrace-operating-rules"
    version: Literal[1, 2] = 2  # 2 added the power pool, the water year and the curves' sources
    record: str = Field(max_length=1_000)
    synthetic: bool
    rule: SupplyRule
    reservoir: Reservoir

    def to_json(self) -> str:
        return json.dumps(self.model_dump(mode="json"), allow_nan=False) + "\n"

    @classmethod
    def from_dict(cls, content: object) -> "SavedSupplyRule":
        try:
            saved = cls.model_validate(content)
            if isinstance(content, Mapping):
                check_numbers(content, flags=["synthetic"])
            check_numbers({"rule": saved.rule.model_dump()})  # a number may have come as text
            check_numbers(saved.reservoir.model_dump(exclude={"plant"}), largest=MAX_FLOW_CFS)
            check_lake_numbers(saved.reservoir.plant)
        except ValidationError as error:
            fault = error.errors()[0]
            if fault["loc"] == ("version",) and type(fault["input"]) is int and fault["input"] > 0:
                raise InputError(
                    "These rules come from a newer Headrace. Update it, or tune them again."
                ) from error
            place = ".".join(str(part)[:30] for part in fault["loc"])
            cause = fault["msg"].removeprefix("Value error, ")
            raise InputError(f"These rules are damaged, at {place}: {cause}. {_REMEDY}") from error
        except ValueError as error:
            raise InputError(f"These rules are damaged: {error}. {_REMEDY}") from error
        return saved
