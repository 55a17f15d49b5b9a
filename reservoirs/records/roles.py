"""The series that a record can hold, each known by its role: inflow, storage and so on."""

from dataclasses import dataclass
from typing import Protocol

import pandas as pd


@dataclass(frozen=True)
class Role:
    """What a series means, such as inflow, and the unit in which a record holds it."""

    name: str
    label: str
    unit: str

    @property
    def column(self) -> str:
        return f"{self.name}_{self.unit}"


ROLES: dict[str, Role] = {
    role.name: role
    for role in (
        Role("inflow", "Inflow", "cfs"),
        Role("outflow", "Outflow", "cfs"),
        Role("storage", "Storage", "af"),
        Role("elevation", "Elevation", "ft"),
        Role("evaporation", "Evaporation", "cfs"),
        Role("top_of_conservation", "Top of conservation", "af"),
        Role("precipitation", "Precipitation", "mm"),
        Role("pet", "Potential evapotranspiration", "mm"),
        Role("streamflow", "Streamflow", "mm"),
        Role("demand", "Demand", "cfs"),
        Role("price", "Price", "usd_per_mwh"),
    )
}
BALANCE_ROLES = ("inflow", "outflow", "storage")  # the terms of the water balance


class RecordLike(Protocol):
    """The part of a `Record` that quality checks read. `Record` itself imports those checks."""

    @property
    def frame(self) -> pd.DataFrame: ...

    def has(self, role: str) -> bool: ...
