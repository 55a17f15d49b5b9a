"""The settings of the multi-objective methods."""

from pydantic import BaseModel, ConfigDict, Field


class Nsga2Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    population: int = Field(
        100, ge=4, le=2_000, title="Population", description="Points in each generation."
    )
    crossover: float = Field(
        0.9, ge=0, le=1, title="Crossover", description="The chance that two parents are crossed."
    )
    crossover_index: float = Field(
        15, ge=0, le=1_000, title="Crossover index", description="Larger keeps children nearer."
    )
    mutation_index: float = Field(
        20, ge=0, le=1_000, title="Mutation index", description="Larger makes mutations smaller."
    )
