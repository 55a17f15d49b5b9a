"""What a user chooses for a system study."""

from collections.abc import Mapping
from datetime import date

from pydantic import Field, field_validator

from reservoirs.models.system.description import SystemDescription
from reservoirs.models.system.file import system_from_fields
from reservoirs.models.system.starting import demo_system
from reservoirs.studies.common.settings.base import SearchSettings, budget_field, optimizers_field
from reservoirs.studies.common.settings.prices import prices_text
from reservoirs.studies.system.name import NAME


class SystemSettings(SearchSettings):
    system: SystemDescription = Field(
        default_factory=demo_system,
        title="System",
        description="Its lakes, users, drought stages and alternatives.",
        json_schema_extra={"editor": NAME},
    )
    optimizers: tuple[str, ...] = optimizers_field("sc-sahel-plus")
    budget: int = budget_field(3_000)
    first: date | None = Field(
        None, title="From", description="The first day studied, or of tuning if the plan is tuned."
    )
    last: date | None = Field(
        None, title="To", description="The last day studied, or of tuning if the plan is tuned."
    )
    tune: bool = Field(
        False,
        title="Tune the drought plan",
        description="Moves each stage's curve and shares, and tests them on years kept back.",
    )
    test_first: date | None = Field(None, title="Test from")
    test_last: date | None = Field(None, title="Test to")
    drier_percent: float = Field(
        15.0,
        title="Drier copy (% less inflow)",
        description="The plan is tuned on the training years and a copy this much drier, so that "
        "it holds in a worse drought than the record's.",
        ge=0,
        le=90,
    )
    trade_off: tuple[str, ...] = Field(
        (),
        title="Trade off",
        description="Two or more claims, whose shortages are traded off; energy and "
        "shortage_index may be among them. If empty, the shortage index is made least.",
        max_length=6,
    )
    monthly_prices: str = Field(
        "",
        title="Monthly prices ($/MWh)",
        description="Twelve prices from January to December, or one for all. If empty, each "
        "lake's record may supply them.",
        max_length=400,
    )

    @field_validator("system", mode="before")
    @classmethod
    def _name_faulty_rows(cls, given: object) -> object:
        return system_from_fields(given) if isinstance(given, Mapping) else given

    @field_validator("monthly_prices", mode="before")
    @classmethod
    def _readable_prices(cls, prices: object) -> str:
        return prices_text(prices)
