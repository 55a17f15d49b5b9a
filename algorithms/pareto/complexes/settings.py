"""The settings of MO-SAHEL, MOCOM-UA and MOSPD."""

from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from algorithms.shuffled.settings import Core


class MoSahelSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    cores: tuple[Core, ...] = Field(
        ("mcce", "mfl", "mgwo", "de", "transfer"),
        min_length=1,
        title="Search cores",
        description="The methods that compete for complexes.",
    )
    complexes: int = Field(
        20,
        ge=1,
        le=200,
        title="Complexes",
        description="Stretches of the front that are searched at once; at least one a core.",
    )
    population: int = Field(
        60,
        ge=20,
        le=1_000,
        title="Population",
        description="Points kept, each the best for one balance of the objectives.",
    )
    points: int = Field(
        30,
        ge=4,
        le=1_000,
        title="Points in a complex",
        description="Neighbours on the front that a core draws on; at most the population.",
    )
    steps: int = Field(
        4,
        ge=1,
        le=1_000,
        title="Steps between shuffles",
        description="In a step, each complex makes five trials.",
    )

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if len(set(self.cores)) < len(self.cores):
            raise ValueError("Name each search core once.")
        if self.complexes < len(self.cores):
            raise ValueError(f"Give at least {len(self.cores)} complexes: one for each core.")
        return self


class MocomSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    population: int = Field(
        200, ge=4, le=2_000, title="Population", description="Points kept, and ranked by dominance."
    )
    batch: int = Field(
        100,
        ge=1,
        le=1_000,
        title="Points moved at once",
        description="Ranks move, from the worst up, until this many have. 1 moves only the worst.",
    )


class MospdSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    complexes: int = Field(
        4,
        ge=1,
        le=20,
        title="Complexes",
        description="Groups of points that evolve apart between shuffles.",
    )
    points: int = Field(
        31,
        ge=4,
        le=100,
        title="Points in a complex",
        description="The population is this many for each complex.",
    )
    steps: int = Field(
        5,
        ge=1,
        le=1_000,
        title="Steps between shuffles",
        description="In a step, every point of a complex but its best tries a simplex move.",
    )
    restore_dimensions: bool = Field(
        True,
        title="Restore lost dimensions",
        description="Search along the principal components that the population no longer spans.",
    )
