"""The settings of the classic methods. Lengths are shares of each variable's range."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class _Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class DdsSettings(_Settings):
    step: float = Field(
        0.2,
        gt=0,
        le=1,
        title="Step size",
        description="The standard deviation of a move, as a share of the variable's range.",
    )


class GeneticSettings(_Settings):
    population: int = Field(
        40, ge=4, le=10_000, title="Population", description="Points in each generation."
    )
    crossover: Literal["arithmetic", "one-point", "two-point"] = Field(
        "arithmetic",
        title="Crossover",
        description="Blend the parents' values, or swap them at one or two cuts.",
    )
    crossover_rate: float = Field(
        0.9,
        ge=0,
        le=1,
        title="Crossover rate",
        description="The share of children that have two parents.",
    )
    mutation_rate: float | None = Field(
        None,
        ge=0,
        le=1,
        title="Mutation rate",
        description="The chance that a variable mutates. If empty, about one in each child does.",
    )
    elite_rate: float = Field(
        0.1,
        ge=0,
        le=0.5,
        title="Elite rate",
        description="The share of the best points that pass unchanged to the next generation.",
    )


class AnnealingSettings(_Settings):
    first_temperature: float = Field(
        0.3,
        gt=0,
        le=1000,
        title="First temperature",
        description="As a multiple of the typical difference between random points' values.",
    )
    cooling: float = Field(
        1e-6,
        gt=0,
        le=1,
        title="Cooling",
        description="The temperature at the end of the budget, as a share of the first.",
    )


class SwarmSettings(_Settings):
    particles: int = Field(
        30, ge=2, le=10_000, title="Particles", description="Points in the swarm."
    )
    inertia: float = Field(
        0.7298,
        ge=0,
        le=1,
        title="Inertia",
        description="The share of its velocity that a particle keeps.",
    )
    own_pull: float = Field(
        1.4962,
        ge=0,
        le=4,
        title="Pull to its own best",
        description="How strongly a particle turns to the best point that it has found.",
    )
    social_pull: float = Field(
        1.4962,
        ge=0,
        le=4,
        title="Pull to its neighbours' best",
        description="How strongly a particle turns to the best point that its neighbours found.",
    )
    neighbourhood: Literal["ring", "all"] = Field(
        "ring",
        title="Neighbours",
        description="One particle on either side, which explores more, or the whole swarm.",
    )


class ColonySettings(_Settings):
    archive: int = Field(
        50,
        ge=2,
        le=10_000,
        title="Archive",
        description="The best points so far, which serve as the pheromone.",
    )
    ants: int = Field(10, ge=1, le=10_000, title="Ants", description="New points in each round.")
    locality: float = Field(
        0.1,
        ge=1e-6,
        le=10,
        title="Breadth of choice",
        description="Roughly the share of the archive, from the best down, that ants follow.",
    )
    spread: float = Field(
        0.85,
        gt=0,
        le=10,
        title="Spread",
        description="How far ants stray, as a multiple of the mean distance within the archive.",
    )


class _LocalSettings(_Settings):
    starts: int = Field(
        10,
        ge=1,
        le=10_000,
        title="Starting sample",
        description="The search begins at the best of this many random points.",
    )
    tolerance: float = Field(
        1e-8,
        ge=1e-14,
        le=0.01,
        title="Tolerance",
        description="Converged when moves are below this share of each variable's range.",
    )


class GradientSettings(_LocalSettings):
    difference: float = Field(
        1e-5,
        ge=1e-8,
        le=0.1,
        title="Difference step",
        description="Slopes are measured over this share of the range. Raise it for a rough model.",
    )


class SimplexSettings(_LocalSettings):
    size: float = Field(
        0.25,
        ge=0.02,
        le=0.5,
        title="First simplex",
        description="The length of its edges, as a share of each variable's range.",
    )
    adaptive: bool = Field(
        True,
        title="Adapt to the number of variables",
        description="Expand and contract more gently with many variables.",
    )
