"""What a user chooses for an outlook."""

from datetime import date

from pydantic import Field, field_validator

from reservoirs.studies.common.running.rules_study import KeptRules, RulesSettings
from reservoirs.studies.common.systems.plan_study import PlanSettings


class OutlookOptions(KeptRules):
    start: date | None = Field(
        None, title="First day", description="If empty, after the last recorded storage."
    )
    days: int = Field(183, title="Days ahead", description="Up to three years.", ge=1, le=1096)
    level_af: float | None = Field(
        None,
        title="Level to stay above",
        description="For the chance of ending below it. If empty, the starting storage.",
        ge=0,
        json_schema_extra={"unit": "af"},
    )

    @field_validator("start")
    @classmethod
    def _within_reach(cls, start: date | None) -> date | None:
        if start and not 1700 <= start.year <= 2200:
            raise ValueError("Start in a year from 1700 to 2200.")
        return start


class OutlookSettings(OutlookOptions, RulesSettings):
    pass


class SystemOutlookSettings(OutlookOptions, PlanSettings):
    pass
