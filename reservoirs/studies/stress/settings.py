"""What a user chooses for a stress test."""

from pydantic import Field

from reservoirs.studies.common.running.rules_study import KeptRules, RulesSettings
from reservoirs.studies.common.systems.plan_study import PlanSettings

# Records times years. It is checked as a study is prepared, so that larger saved ones still open.
MAX_SYNTHETIC_YEARS = 5_000_000


class StressOptions(KeptRules):
    least_delivery_percent: float = Field(
        90,
        title="Least delivery",
        description="A water year fails if it delivers less of its demand than this.",
        gt=0,
        le=100,
        json_schema_extra={"unit": "%"},
    )
    records: int = Field(
        200,
        title="Synthetic records",
        description="0 for none. Five million years in all at most.",
        ge=0,
        le=1_000_000,
    )
    years: int = Field(100, title="Years in each", description="From 10 to 200.", ge=10, le=200)


class StressSettings(StressOptions, RulesSettings):
    pass


class SystemStressSettings(StressOptions, PlanSettings):
    pass
