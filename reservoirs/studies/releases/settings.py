"""What a user chooses for a release study."""

from datetime import date
from typing import ClassVar, Literal

from pydantic import Field, field_validator

from reservoirs.models.releases import RELEASE_METHODS
from reservoirs.studies.common.settings import StudySettings


class ReleaseSettings(StudySettings):
    former_settings: ClassVar = {"losses": "observed"}

    first: date = Field(title="From", description="The first day to learn from and simulate.")
    last: date = Field(title="To", description="The last day to learn from and simulate.")
    methods: tuple[str, ...] = Field(
        ("gmt1", "cart", "m5"),
        title="Methods",
        description="Each one learns from the same days and is tested on the same days.",
        json_schema_extra={
            "choices": {name: m.label for name, m in RELEASE_METHODS.items()},
            "meanings": {name: m.description for name, m in RELEASE_METHODS.items()},
        },
    )
    inputs: Literal["seasonal", "paper"] = Field(
        "seasonal",
        title="Inputs",
        description="Recent inflow and storage, with the season or with storage's running means.",
    )
    validation: Literal["years", "split"] = Field(
        "years",
        title="Test on",
        description="Days that the rules never saw. Testing each year includes a free run too.",
        json_schema_extra={"choices": {"years": "Each year in turn", "split": "A free run alone"}},
    )
    test_from: date | None = Field(
        None,
        title="Free run from",
        description="Rules learn from the days before this, then run to the end with no restart. "
        "If empty, about the last third is tested; for a free run alone, the last tenth.",
    )
    losses: Literal["training", "observed"] = Field(
        "training",
        title="Losses",
        description="Gains and losses besides inflow and release. The observed ones are computed "
        "from the releases being scored, so they flatter.",
        json_schema_extra={
            "choices": {"training": "From the training years", "observed": "Observed (flattering)"}
        },
    )
    full_pool_af: float | None = Field(
        None,
        title="Full pool",
        description="Water above it spills. If empty, that of the lake's shipped plant, if any.",
        gt=0,
        le=1e12,
        json_schema_extra={"unit": "af"},
    )
    min_leaf_days: int | None = Field(
        None,
        title="Smallest leaf",
        description="The fewest days behind a rule. If empty, 500, or fewer in a short record.",
        ge=20,
        le=100_000,
        json_schema_extra={"unit": "days"},
    )
    derive_inflow: bool = Field(
        False,
        title="Derive inflow",
        description="From storage and outflow, where it is missing. It then contains the release.",
    )
    budget: int = Field(
        4_000,
        title="Tuning budget",
        description="Closed-loop simulations that GMT tuned may use for each tree it fits.",
        ge=1,
        le=10_000_000,
    )

    @field_validator("methods")
    @classmethod
    def _known_and_distinct(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if not names:
            raise ValueError("Choose at least one method.")
        for name in names:
            if name not in RELEASE_METHODS:
                raise ValueError(f"There is no '{name}'. Choose from {', '.join(RELEASE_METHODS)}.")
        return tuple(dict.fromkeys(names))
