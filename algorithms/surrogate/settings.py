"""The settings of the surrogate methods, and of the annealing simplex that SEEAS builds on."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

_STRICT = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
_MEMORY = Field(
    600,
    ge=20,
    le=3000,
    title="Points remembered",
    description="Beyond this many, the surrogate keeps only those nearest the best point.",
)


class StochasticRbfSettings(BaseModel):
    model_config = _STRICT

    design: int | None = Field(
        None,
        ge=2,
        le=5000,
        title="Starting points",
        description="Spread out before the search. If empty, twice the variables plus two.",
    )
    candidates: int | None = Field(
        None,
        ge=1,
        le=20_000,
        title="Candidates",
        description="Tried on the surrogate each step. If empty, 100 a variable, up to 2,000.",
    )
    step: float = Field(
        0.2,
        ge=0.001,
        le=1,
        title="Largest step",
        description="The standard deviation of a move, as a share of the variable's range.",
    )
    memory: int = _MEMORY


class AnnealingSettings(BaseModel):
    model_config = _STRICT

    population: int | None = Field(
        None,
        ge=2,
        le=5000,
        title="Population",
        description="At least the variables plus one. If empty, twice that.",
    )
    mutation: float = Field(
        0.1,
        ge=0,
        le=1,
        title="Mutation chance",
        description="How often a random point is kept although it is worse.",
    )
    heat: float = Field(
        2,
        ge=1,
        le=100,
        title="Temperature limit",
        description="The highest temperature, as a multiple of the population's range of values.",
    )


class EasSettings(AnnealingSettings):
    cooling: float = Field(
        0.95,
        gt=0,
        lt=1,
        title="Cooling",
        description="The share of the temperature that is left after the simplex shrinks.",
    )


class SeeasSettings(AnnealingSettings):
    trials: int = Field(
        20,
        ge=2,
        le=1000,
        title="Trials in a move",
        description="Points along a move that are tried on the surrogate before one is evaluated.",
    )
    closing: float = Field(
        0.4,
        ge=0,
        le=1,
        title="Closing share",
        description="The budget's last part, in which the best point is also moved. Published: 0.",
    )
    memory: int = _MEMORY


class AsmoSettings(BaseModel):
    model_config = _STRICT

    design: int | None = Field(
        None,
        ge=2,
        le=5000,
        title="Starting points",
        description="Spread out before the search. If empty, three a variable, and at least 10.",
    )
    scales: Literal["each", "shared"] = Field(
        "each",
        title="Length scales",
        description="One for each variable, which learns those that matter, or one for all.",
    )
    exploration: float = Field(
        1,
        ge=0,
        le=10,
        title="Exploration",
        description="Standard deviations of hope added to every other step. Published: 0.",
    )
    trust_region: bool = Field(
        True,
        title="Stay near the best point",
        description="Search the surrogate in a box that grows with success. Published: off.",
    )
    memory: int = Field(
        200,
        ge=20,
        le=1000,
        title="Points remembered",
        description="Beyond this many, the surrogate keeps only those nearest the best point.",
    )
