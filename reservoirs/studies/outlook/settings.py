"""What a user chooses for an outlook."""

import re
from calendar import isleap
from contextlib import suppress
from datetime import date
from typing import Annotated

from pydantic import Field, field_validator

from reservoirs.models.water.tables import MAX_STORAGE_AF
from reservoirs.studies.common.running.input_types import FORECAST
from reservoirs.studies.common.running.named_inputs import input_field
from reservoirs.studies.common.running.rules_study import KeptRules, RulesSettings
from reservoirs.studies.common.systems.plan_study import PlanSettings

MAX_DAYS = 1_096
_SEASON_DAY = re.compile(r"(?:(\d{4})[-/.])?(\d{1,2})[-/.](\d{1,2})")


def season_day(text: str, year: int) -> date:
    """The day that `text` spells, in `year` if it names none. Raises ValueError with the remedy."""
    if found := _SEASON_DAY.fullmatch(text):
        own_year, month, day = (int(part or 0) for part in found.groups())
        if not own_year and (month, day) == (2, 29) and not isleap(year):
            day = 28
        if not found[1] or 1700 <= own_year <= 2200:
            with suppress(ValueError):
                return date(own_year or year, month, day)
    raise ValueError("Enter a day as month-day or year-month-day, such as 04-01 or 2015-04-01.")


class OutlookOptions(KeptRules):
    start: date | None = Field(
        None, title="First day", description="If empty, after the last recorded storage."
    )
    days: int = Field(183, title="Days ahead", description="Up to three years.", ge=1, le=MAX_DAYS)
    level_af: float | None = Field(
        None,
        title="Level to stay above",
        description="For the chance of ending below it. If empty, the starting storage.",
        ge=0,
        json_schema_extra={"unit": "af"},
    )
    carryover_af: float | None = Field(
        None,
        title="Carryover",
        description="The storage that the allocation must leave after the last day.",
        ge=0,
        le=MAX_STORAGE_AF,
        json_schema_extra={"unit": "af", "empty_means": "None"},
    )
    confidence_percent: float = Field(
        90,
        title="Confidence",
        description="The share of traces in which the allocation must hold.",
        gt=0,
        le=100,
        json_schema_extra={"unit": "%"},
    )
    forecast: str = input_field(
        FORECAST, "Ensemble forecast", "Its newest issue before the first day is read."
    )
    volume_af: tuple[Annotated[float, Field(ge=0, le=MAX_STORAGE_AF)], ...] = Field(
        (),
        title="Season's volume",
        description="Low, median and high: exceeded with a chance of 90%, 50% and 10%.",
        json_schema_extra={"unit": "af", "empty_means": "Low, median, high"},
    )
    volume_from: str = Field(
        "",
        title="Season from",
        description="Such as 04-01.",
        json_schema_extra={"empty_means": "MM-DD"},
    )
    volume_to: str = Field(
        "",
        title="Season to",
        description="Such as 07-31.",
        json_schema_extra={"empty_means": "MM-DD"},
    )

    @field_validator("volume_af")
    @classmethod
    def _three_rising(cls, volumes_af: tuple[float, ...]) -> tuple[float, ...]:
        order = "low, median and high, which are exceeded with a chance of 90%, 50% and 10%."
        if len(volumes_af) not in (0, 3):
            raise ValueError(f"Give three volumes: {order}")
        if list(volumes_af) != sorted(volumes_af):
            raise ValueError(f"The volumes are out of order. Give them as {order}")
        return volumes_af

    @field_validator("volume_from", "volume_to", mode="before")
    @classmethod
    def _a_day(cls, given: object) -> str:
        text = f"{given:%Y-%m-%d}" if isinstance(given, date) else str(given or "").strip()
        if text:
            season_day(text, 2000)
        return text

    @field_validator("start")
    @classmethod
    def _within_reach(cls, start: date | None) -> date | None:
        if start and not 1700 <= start.year <= 2200:
            raise ValueError("Start in a year from 1700 to 2200.")
        return start


class OutlookSettings(OutlookOptions, RulesSettings):
    pass


class SystemOutlookSettings(OutlookOptions, PlanSettings):
    forecast_at: str = Field(
        "",
        title="Forecast for",
        description="The node whose own inflow is forecast. If empty, all dated inflows together.",
        json_schema_extra={"empty_means": "All inflows together"},
    )
