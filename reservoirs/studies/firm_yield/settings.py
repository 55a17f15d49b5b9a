"""What a user chooses for a yield study."""

from datetime import date
from typing import Literal

from pydantic import Field

from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.water.tables import MAX_FLOW_CFS
from reservoirs.studies.common.settings.base import StudySettings, seed_field, start_storage_field


class YieldSettings(StudySettings):
    seed: int = seed_field()
    first: date = Field(title="From")
    last: date = Field(title="To")
    yield_cfs: float | None = Field(
        None,
        title="Wanted yield",
        description="Give one to find the storage that it needs.",
        gt=0,
        le=MAX_FLOW_CFS,
        json_schema_extra={"unit": "cfs", "empty_means": "None"},
    )
    pattern: Literal["constant", "seasonal"] = Field(
        "constant",
        title="Pattern",
        description="The same every day, or in the demand's seasonal shape.",
    )
    count_losses: bool = Field(
        False,
        title="Count losses",
        description="In the firm yield and the storage needed too. The yield as operated always "
        "counts them.",
    )
    start_storage_af: float | None = start_storage_field("For the yield as operated.")
    plant: ReservoirDescription = Field(title="Reservoir")
