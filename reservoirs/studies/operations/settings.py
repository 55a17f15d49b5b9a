"""What a user chooses for an operations study."""

from datetime import date
from typing import ClassVar, Literal

from pydantic import Field, ValidationInfo, field_validator

from reservoirs.models.operations.rules import RULE_LABELS
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.plots.goals import Goal
from reservoirs.studies.common.settings.base import (
    SearchSettings,
    budget_field,
    objectives_field,
    optimizers_field,
    start_storage_field,
)
from reservoirs.studies.common.settings.prices import prices_text
from reservoirs.studies.common.settings.zones import parse_zones

GOALS = {
    "shortage": Goal(
        "RMS shortage",
        "cfs",
        meaning="The root mean square of each day's unmet demand, so deep cuts count most.",
    ),
    "energy": Goal(
        "Energy", "GWh a year", True, "The electricity that the turbines make in a mean year."
    ),
    "revenue": Goal(
        "Revenue", "$ a year", True, "Each day's energy times its price, over a mean year."
    ),
    "peak_release": Goal(
        "Peak release", "cfs", meaning="The greatest release of any day, spill included."
    ),
}
DATES = ("first", "last", "test_first", "test_last")
_GOAL_CHOICES = {name: name.replace("_", " ").capitalize() for name in GOALS}


class OperationsSettings(SearchSettings):
    former_settings: ClassVar = {"drier_percent": 0.0}
    kept_with_plant = ("zones",)

    optimizers: tuple[str, ...] = optimizers_field("sc-sahel-plus")
    budget: int = budget_field(20_000)
    # Hedging is first so that it is the rule written out. Results list the standard rule first.
    rules: tuple[str, ...] = Field(
        ("hedging", "standard"),
        title="Rules",
        description="Standard meets demand while water lasts. The others cut back earlier.",
        json_schema_extra={"choices": dict(RULE_LABELS)},
    )
    split: Literal["auto", "yes", "no"] = Field(
        "yes",
        title="Keep years back for a test",
        description="A tuned rule is judged on years that it never saw. Other rules need no test.",
        json_schema_extra={
            "choices": {"auto": "If a rule is tuned", "yes": "Always", "no": "Never"}
        },
    )
    first: date | None = Field(
        None, title="From", description="The first day studied, or of tuning if there is a test."
    )
    last: date | None = Field(
        None, title="To", description="The last day studied, or of tuning if there is a test."
    )
    test_first: date | None = Field(None, title="Test from")
    test_last: date | None = Field(None, title="Test to")
    drier_percent: float = Field(
        0.0,
        title="Drier copy (% less inflow)",
        description="Rules are tuned on the training years and a copy this much drier, and tested "
        "on drier years too. With 0, only the recorded inflow is used.",
        ge=0,
        le=90,
    )
    objectives: tuple[str, ...] = objectives_field(_GOAL_CHOICES)
    plant: ReservoirDescription = ReservoirDescription(name="New reservoir")
    zones: str = Field(
        "",
        title="Zones",
        description="A share of demand and the storage under which it applies, as 0.5: 179000; "
        "0.8: 430000. With dates: 0.5: 01-01 179000, 07-01 250000. If empty, two are proposed.",
        json_schema_extra={"unit": "af"},
        max_length=4_000,
    )
    tune_zones: bool = Field(
        False,
        title="Tune the zones",
        description="Each may move halfway to its neighbours.",
    )
    start_storage_af: float | None = start_storage_field("Each period starts from it.")
    monthly_prices: str = Field(
        "",
        title="Monthly prices ($/MWh)",
        description="Twelve prices from January to December, or one for all. If empty, the "
        "record's price series is used.",
        max_length=400,
    )

    @field_validator("rules", "objectives")
    @classmethod
    def _known(cls, names: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        known = list(RULE_LABELS if info.field_name == "rules" else GOALS)
        if unknown := [name for name in names if name not in known]:
            raise ValueError(f"There is no '{unknown[0][:40]}'. Choose from {', '.join(known)}.")
        if not names:
            raise ValueError("Choose at least one.")
        return tuple(dict.fromkeys(names))

    @field_validator("split", mode="before")
    @classmethod
    def _switch_to_word(cls, split: object) -> object:
        """A script may give True or False."""
        return ("no", "yes")[split] if isinstance(split, bool) else split

    @field_validator("zones")
    @classmethod
    def _readable_zones(cls, text: str) -> str:
        parse_zones(text)
        return text

    @field_validator("monthly_prices", mode="before")
    @classmethod
    def _readable_prices(cls, prices: object) -> str:
        return prices_text(prices)

    @property
    def tuned_rules(self) -> list[str]:
        """The chosen rules that need a search, the simplest first."""
        untuned = {"standard"} if self.tune_zones else {"standard", "zones"}
        return [rule for rule in RULE_LABELS if rule in self.rules and rule not in untuned]

    @property
    def has_test(self) -> bool:
        """Whether some years are kept back. Naming them asks for that, unless `split` is "no"."""
        is_wanted = bool(self.tuned_rules or self.test_first or self.test_last)
        return self.split == "yes" or (self.split == "auto" and is_wanted)
