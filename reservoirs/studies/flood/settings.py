"""What a user chooses for the routing of a flood."""

from datetime import date
from typing import Annotated

from pydantic import Field, field_validator

from reservoirs.models.floods.dam import Gates
from reservoirs.models.floods.scores import MOST_SCALE
from reservoirs.models.reservoir.description import FLOOD_PARAMETERS, ReservoirDescription, setting
from reservoirs.models.water.tables import MAX_STORAGE_AF
from reservoirs.studies.common.running.input_types import TABLE
from reservoirs.studies.common.running.named_inputs import input_field
from reservoirs.studies.common.settings.base import StudySettings, seed_field


class FloodPlant(ReservoirDescription):
    """A reservoir, of which routing reads only these parameters."""

    shown_fields = (
        "name", "rating", *FLOOD_PARAMETERS, "outlet_capacity", "safe_release_cfs", "full_pool_af",
        "dead_pool_af", "fallback_rule_curve", "flood_curve_from",
    )  # fmt: skip

    full_pool_af: float | None = setting(
        "Full pool", "Above this the rule opens the gates fully.", "af", "Not given",
        default=None, gt=0, le=MAX_STORAGE_AF,
    )  # fmt: skip


class FloodSettings(StudySettings):
    seed: int = seed_field()
    hydrograph: str = input_field(
        TABLE, "Hydrograph", "Inflow against times or hours. If empty, the record's inflow."
    )
    first: date | None = Field(
        None, title="From", description="Of more than a year, the largest flood is routed."
    )
    last: date | None = Field(None, title="To")
    scales: tuple[Annotated[float, Field(gt=0, le=MOST_SCALE)], ...] = Field(
        (1.0,),
        title="Scales",
        description="Each multiple of the inflow is routed.",
        min_length=1,
        max_length=12,
    )
    gates: Gates = Field(
        "rule",
        title="Gates",
        description="The rule releases water above the flood curve, up to the safe release, and "
        "opens fully above the full pool.",
    )
    start_level_ft: float | None = Field(
        None,
        title="Starting level",
        description="The lake's level as the flood begins, above the rating's datum.",
        ge=-2_000,
        le=30_000,
        json_schema_extra={"unit": "ft", "empty_means": "The flood curve"},
    )
    column: str = Field(
        "",
        title="Column of inflow",
        description="Its heading, if the hydrograph has several flows.",
        max_length=200,
    )
    plant: FloodPlant = Field(title="Reservoir")

    @field_validator("scales")
    @classmethod
    def _each_once(cls, scales: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(dict.fromkeys(scales))
