"""What a user chooses for a study of forecast-informed flood operation."""

from datetime import date
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from reservoirs.models.firo.rule_file import Risk
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.water.tables import MAX_STORAGE_AF
from reservoirs.records.forecast import MAX_LEADS
from reservoirs.studies.common.running.input_types import FORECAST, TABLE
from reservoirs.studies.common.running.named_inputs import input_field
from reservoirs.studies.common.settings.base import (
    SearchSettings,
    budget_field,
    optimizers_field,
    start_storage_field,
)

MAX_FLOODS, MAX_SCALES = 20, 100


class DesignFlood(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    hydrograph: str = input_field(TABLE, "Hydrograph", "The flood's inflow, by date or time.")
    forecast: str = input_field(FORECAST, "Its forecasts", "Those issued on the flood's days.")


class FiroSettings(SearchSettings):
    optimizers: tuple[str, ...] = optimizers_field("auto")
    budget: int = budget_field(30_000)
    plant: ReservoirDescription = ReservoirDescription(name="New reservoir")
    forecast: str = input_field(
        FORECAST, "Past forecasts", "Ensembles of the record's inflow, issued daily in each season."
    )
    design_floods: tuple[DesignFlood, ...] = Field(
        (),
        title="Design floods",
        description="Large floods with their forecasts. The rule must pass each as safely as the "
        "flood curve does.",
        max_length=MAX_FLOODS,
    )
    forecast_pool_af: float | None = Field(
        None,
        title="Forecast pool",
        description="How high the lake may stand while no storm is forecast.",
        gt=0,
        le=MAX_STORAGE_AF,
        json_schema_extra={"unit": "af", "empty_means": "Halfway up the flood space"},
    )
    risk: tuple[Risk, ...] = Field(
        (),
        title="Risk by lead",
        description="For each day ahead, the share of members that may pass the pool, from 0 to "
        "below 1. One value serves every lead. If it is given, nothing is tuned.",
        max_length=MAX_LEADS,
    )
    todays_forecast: str = input_field(
        FORECAST, "Today's forecast", "For today's release. If empty, the newest past forecast."
    )
    first: date | None = Field(None, title="From", description="Earlier days are left out.")
    last: date | None = Field(None, title="To", description="Later days are left out.")
    split: Literal["auto", "yes", "no"] = Field(
        "auto",
        title="Keep seasons back for a test",
        description="A tuned rule is then also run through seasons that it never saw.",
        json_schema_extra={
            "choices": {"auto": "If the rule is tuned", "yes": "Always", "no": "Never"}
        },
    )
    test_years: tuple[int, ...] = Field(
        (),
        title="Seasons kept back",
        description="Their water years. If empty, the last third.",
        max_length=500,
    )
    start_storage_af: float | None = start_storage_field("Each season starts from it.")
    scales: tuple[Annotated[float, Field(ge=0.01, le=10)], ...] = Field(
        (),
        title="Sizes of each flood",
        description="The multiples at which flood risk must be equal. If empty, 0.8, 1 and 1.2, "
        "and tuning also guards the sizes from 0.5 to 2.",
        max_length=MAX_SCALES,
    )

    @field_validator("split", mode="before")
    @classmethod
    def _switch_to_word(cls, split: object) -> object:
        """A script may give True or False."""
        return ("no", "yes")[split] if isinstance(split, bool) else split
