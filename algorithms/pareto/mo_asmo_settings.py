"""The settings of MO-ASMO and WMO-ASMO."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class MoAsmoSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    design: int | None = Field(
        None,
        ge=2,
        le=5_000,
        title="Starting points",
        description="Spread out before the search. If empty, ten a variable, budget allowing.",
    )
    batch: int = Field(
        20,
        ge=1,
        le=200,
        title="Points a round",
        description="The most that are evaluated before the surrogates are fitted again.",
    )
    population: int = Field(
        100,
        ge=4,
        le=1_000,
        title="Population",
        description="Points in each generation of the search on the surrogates.",
    )
    generations: int = Field(
        40,
        ge=1,
        le=1_000,
        title="Generations a round",
        description="How long the surrogates are searched. Published: 100, from scratch.",
    )
    scales: Literal["each", "shared"] = Field(
        "each",
        title="Length scales",
        description="One for each variable, which learns those that matter, or one for all.",
    )
    additive: bool = Field(
        True,
        title="Learn each variable's own effect",
        description="Helps with many variables, and with kinks. Published: off.",
    )
    probes: float = Field(
        0.2,
        ge=0,
        le=0.5,
        title="Share of probes",
        description="The most of a round that may seek the front's missing parts. Published: 0.",
    )
    memory: int = Field(
        300,
        ge=20,
        le=1_000,
        title="Points remembered",
        description="Beyond this many, the surrogates keep the best third and some others.",
    )
    others: Literal["latest", "spread"] = Field(
        "latest",
        title="Others remembered",
        description="The latest, which sharpen the fit at the front, or some from everywhere.",
    )


class WmoAsmoSettings(MoAsmoSettings):
    weight: float = Field(
        0.001,
        ge=0,
        le=1,
        title="Weight beyond the reference",
        description="What a point counts for, for each objective that fails to beat the reference.",
    )
