"""The dissertation's lakes, and how a record is known to be of one."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache

import pandas as pd

from reservoirs.models.reservoir.catalog import is_same_storage, may_ratios, shipped_plant_for
from reservoirs.records import Record
from reservoirs.resources import resource_folder
from reservoirs.text import listed

_NEAR_STORAGE = 0.25  # allows for another survey, or for storage counted above the dead pool
_YEARS_TO_TELL = 3


@dataclass(frozen=True, eq=False)
class KnownLake:
    """A row of Table 5.1, with the marks of its record. data/dissertation.toml explains them."""

    name: str
    first_year: int
    last_year: int
    min_leaf_days: int
    names: list[str]
    download: str = ""
    resops: int | None = None
    has_plant: bool = False
    may_storage_taf: dict[str, float] | None = None

    def is_named_in(self, text: str) -> bool:
        words = " ".join(re.findall("[a-z]+|[0-9]+", text.lower()))
        names = [*self.names, *([f"resopsus {self.resops}"] if self.resops else [])]
        return any(f" {name} " in f" {words} " for name in names)

    def is_lake_of(self, record: Record) -> bool:
        """The data decide where they can. A name counts only where they do not contradict it."""
        if record.synthetic:
            return False
        if self.has_plant:
            plant = shipped_plant_for(record)
            return plant is not None and self.is_named_in(plant.name)
        marks = {int(year): 1000.0 * taf for year, taf in (self.may_storage_taf or {}).items()}
        ratios = may_ratios(record, pd.Series(marks, dtype=float))
        if len(ratios) >= _YEARS_TO_TELL and is_same_storage(ratios):
            return True
        is_near = ratios.empty or (ratios - 1).abs().median() < _NEAR_STORAGE
        return bool(is_near) and self.is_named_in(f"{record.name} {record.source}")

    @property
    def how_to_get(self) -> str:
        ways = [f"upload ResOpsUS_{self.resops}.csv from the ResOpsUS data set"] * bool(self.resops)
        if self.download:
            ways.insert(
                0, f"run `headrace download {self.download} --from {self.first_year - 1}-11-01`"
            )
        text = str(listed(ways, "or"))
        return f"{text[0].upper()}{text[1:]}."


@cache
def known_lakes() -> dict[str, KnownLake]:
    """By name, in the order of Table 5.1."""
    text = (resource_folder("data") / "dissertation.toml").read_text("utf-8")
    return {name: KnownLake(name, **facts) for name, facts in tomllib.loads(text).items()}
