"""What studies share that run a river system where they would run one lake's rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from reservoirs.amounts import Amount
from reservoirs.errors import InputError
from reservoirs.models.system.description import SystemDescription
from reservoirs.models.system.file import read_system
from reservoirs.models.system.starting import demo_system
from reservoirs.models.system.system import PRICE, System
from reservoirs.models.water.tables import MAX_STORAGE_AF
from reservoirs.plots.assumptions import Assumption
from reservoirs.records import Record
from reservoirs.studies.common.running.named_inputs import (
    NamedInputsStudy,
    NamedStudyInputs,
    digest,
)
from reservoirs.studies.common.running.prepared import require_no_gaps
from reservoirs.studies.common.running.rules_study import KeptRules, OneRunStudy, rules_entry
from reservoirs.studies.common.settings.base import SettingValues
from reservoirs.studies.common.systems.plan_file import DEMO, plan_content

DEMAND_BASIS = "what all the claims ask, before any stage's cut"


class LakeStorage(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    lake: str = Field(title="Lake")
    storage_af: float = Field(
        title="Storage", ge=0, le=MAX_STORAGE_AF, json_schema_extra={"unit": "af"}
    )


class PlanSettings(KeptRules):
    first: date | None = Field(None, title="Inflow from")
    last: date | None = Field(None, title="Inflow to")
    start_storages: tuple[LakeStorage, ...] = Field(
        (),
        title="Starting storages",
        description="Before the first day. Other lakes start as their record or the system says.",
    )


@dataclass(frozen=True, eq=False)
class PlanInputs(NamedStudyInputs):
    system: System
    storage_bases: dict[str, str]  # by lake, where its starting storage comes from

    def __post_init__(self) -> None:
        require_no_gaps(*(v for name, v in self.system.series.items() if not name.endswith(PRICE)))


Settings = TypeVar("Settings", bound=PlanSettings)
Inputs = TypeVar("Inputs", bound=PlanInputs)


class PlanStudy(NamedInputsStudy[Settings, Inputs], OneRunStudy[Settings, Inputs]):
    """Its storages are those of all the lakes together."""

    of_system = True

    def __init__(
        self, settings: Settings, record: Record | None, inputs: Inputs | None = None
    ) -> None:
        super().__init__(settings, record, inputs)
        self.system = self.inputs.system
        lakes, rows = self.system.lakes.values(), self.system.description.reservoir
        self.storages_af = {lake.name: lake.start_storage_af or 0.0 for lake in rows}
        self.start_af = sum(self.storages_af.values())
        self.full_af = sum(lake.full_pool_af for lake in lakes)
        self.rules_label = self.system.description.name
        self.rules_meaning = "The river system that this study runs, under its drought plan."
        self.has_least_release = any(lake.plant.least_release_by_season for lake in lakes)
        self.demand_basis = DEMAND_BASIS

    @classmethod
    def read_files(cls, given: SettingValues) -> SettingValues:
        if given.get("start_storage_af") is not None:
            raise InputError(
                'A system starts each lake from its own storage. Use --lake-storage "NAME=AF", '
                "or `start_storages` in a script."
            )
        source: Any = given["rules"]
        if given.get("rules_content"):
            return given
        if isinstance(source, Mapping):
            return given | {"rules": rules_entry("Given plan", source)}
        name = "Written plan"
        if source == DEMO:
            source = demo_system()
        elif not isinstance(source, SystemDescription):
            name, source = f"{name}, from {Path(source).name}", read_system(source)
        return given | {"rules": rules_entry(name, plan_content(source))}

    def problem_identity(self, case: str) -> dict[str, object]:
        rows = self.system.description.model_dump(exclude={"name", "series", "stage"})
        return super().problem_identity(case) | {
            "period": self.period,
            "the system": digest([rows, self.system.lakes]),
            "its series": digest(self.system.series),
        }

    def assumptions(self) -> list[Assumption]:
        bases = self.inputs.storage_bases
        return [
            Assumption("System", self.rules_label, self.settings.rules),
            Assumption("Full pool", Amount(self.full_af, "af"), "All the lakes together"),
            *(
                Assumption(f"Starting storage, {name}", Amount(storage_af, "af"), bases[name])
                for name, storage_af in self.storages_af.items()
            ),
            Assumption("Demand", "By day", DEMAND_BASIS.capitalize()),
        ]
