"""The plants that ship with Headrace, and which of them belongs to a record."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import Origin, Plant, ReservoirDescription
from reservoirs.models.reservoir.file import folsom_plant, read_plant
from reservoirs.models.reservoir.proposal import complete_plant
from reservoirs.models.reservoir.published import with_published_pools
from reservoirs.models.water.rating import OVERFILL, fit_rating
from reservoirs.models.water.tables import table_values
from reservoirs.records import Record
from reservoirs.resources import resource_folder

_FIRST_YEAR = 2001  # of `may_storage_taf`
_SAME_STORAGE = 0.01
_SAME_LEVEL_FT = 3.0
_NEAR_LEVEL_FT = 20.0  # allows for another survey or datum, and for an assumed rating


@dataclass(frozen=True)
class _Lake:
    """A shipped plant, and the marks by which its lake's record is known."""

    plant: Plant
    names: list[str]
    may_storage_af: pd.Series  # by year
    resurveyed: date | None  # the first day whose storage is by the present survey
    earlier: Plant  # by the survey before that

    def is_earlier(self, days: pd.Index) -> np.ndarray:
        if not self.resurveyed:
            return np.zeros(len(days), bool)
        return np.asarray(days < pd.Timestamp(self.resurveyed))

    def plant_for(self, record: Record | None) -> Plant:
        """By the survey that holds on most of the record's days."""
        is_earlier = record and self.is_earlier(record.frame.index).mean() > 0.5
        return self.earlier if is_earlier else self.plant


def named_plants(record: Record | None = None) -> dict[str, Plant]:
    """Each lake's plant by its name: as it is today, or as it was in the years of `record`.

    A lake with two surveys also has a name for each, as "Oroville before 2024".
    """
    plants = {}
    for lake in _lakes():
        name = lake.plant.name
        plants[name] = lake.plant_for(record)
        if lake.resurveyed:
            plants[f"{name} before {lake.resurveyed.year}"] = lake.earlier
            plants[f"{name} since {lake.resurveyed.year}"] = lake.plant
    return plants


def survey_warnings(record: Record, plant: ReservoirDescription) -> Iterator[str]:
    """For a shipped rating on a record whose storage is by two surveys."""
    for lake in _lakes():
        is_earlier = plant.rating == lake.earlier.rating
        if not lake.resurveyed or not (is_earlier or plant.rating == lake.plant.rating):
            continue
        if record.has("storage") and record.first < lake.resurveyed <= record.last:
            name, year = lake.plant.name, lake.resurveyed.year
            this, other = ("before", "since") if is_earlier else ("since", "before")
            yield Text(
                f"{name} was surveyed anew, and since {lake.resurveyed} its full pool counts as ",
                Amount(lake.plant.full_pool_af or 0, "af"),
                ", not ",
                Amount(lake.earlier.full_pool_af or 0, "af"),
                f". The record spans that day, and this plant is for the years {this} "
                f"it. For the others, choose the plant “{name} {other} {year}”.",
            )


def plant_for(record: Record) -> Plant:
    """The shipped plant of the record's lake, else one proposed from the record."""
    return shipped_plant_for(record) or complete_plant(record, _own_draft(record, "New plant"))


def draft_for(record: Record) -> ReservoirDescription:
    """The shipped plant of the record's lake, else its name and any published pools.

    Nothing is taken from the series.
    """
    plants = (lake.plant_for(record) for lake in _lakes() if _is_of_lake(record, lake))
    return next(plants, None) or _own_draft(record, "New reservoir")


def _own_draft(record: Record, unnamed: str) -> ReservoirDescription:
    return with_published_pools(record, ReservoirDescription(name=record.name[:80] or unnamed))


def shipped_plant_for(record: Record) -> Plant | None:
    """The plant of the record's lake, if it ships. The demonstration has Folsom's."""
    plant = next((lake.plant_for(record) for lake in _lakes() if _is_of_lake(record, lake)), None)
    if plant and plant.origin("rating").status == "assumed":
        with suppress(InputError):  # the record has no usable levels
            rating, note = fit_rating(record.frame)
            origins = plant.origins | {"rating": Origin(status="fitted", source=note)}
            return plant.model_copy(update={"rating": rating, "origins": origins})
    return plant


def is_folsom(record: Record) -> bool:
    """Whether this is the real Folsom Lake."""
    return not record.synthetic and shipped_plant_for(record) == folsom_plant()


def may_ratios(record: Record, may_storage_af: pd.Series) -> pd.Series:
    """The record's mean storage in May over a lake's, for each year that has both."""
    storage_af = record.frame.reindex(columns=["storage_af"]).storage_af.dropna()
    may_af = storage_af[pd.DatetimeIndex(storage_af.index).month == 5]
    years = may_af.groupby(pd.DatetimeIndex(may_af.index).year)
    return (years.mean()[years.count() >= 28] / may_storage_af).dropna()


def is_same_storage(ratios: pd.Series) -> bool:
    """Whether most of those ratios are as near 1 as two sources for one lake would give."""
    return bool(((ratios - 1).abs() < _SAME_STORAGE).mean() >= 0.7)


@cache
def _lakes() -> tuple[_Lake, ...]:
    folder = resource_folder("data") / "plants"
    lakes = []
    for stem, marks in tomllib.loads((folder / "lakes.toml").read_text("utf-8")).items():
        by_year = dict(enumerate(marks.get("may_storage_taf", ()), _FIRST_YEAR))
        storage_af = 1000 * pd.Series(by_year, dtype=float)
        plant = read_plant(folder / f"{stem}.toml")
        resurveyed: date | None = marks.get("resurveyed")
        earlier = plant
        if resurveyed:
            earlier = read_plant(folder / f"{stem}_before_{resurveyed.year}.toml")
        lakes.append(_Lake(plant, marks["names"], storage_af, resurveyed, earlier))
    return tuple(lakes)


def _is_of_lake(record: Record, lake: _Lake) -> bool:
    """The data decide where they can. A name counts only where they do not contradict it."""
    words = " ".join(re.findall("[a-z]+", f"{record.name} {record.source}".lower()))
    is_named = any(f" {name} " in f" {words} " for name in lake.names)
    if record.synthetic:
        is_named = lake.plant == folsom_plant()
    frame = record.frame.reindex(columns=["storage_af", "elevation_ft"])
    storage_af = frame.storage_af.dropna()
    if storage_af.empty:
        return is_named
    full_af = lake.plant.full_pool_af or np.inf
    if not lake.plant.dead_pool_af < storage_af.quantile(0.9) < OVERFILL * full_af:
        return False

    ratios = may_ratios(record, lake.may_storage_af)
    is_same = is_same_storage(ratios)
    if is_same and len(ratios) > 1:
        return True

    levels_ft = (table_values(each.rating, frame.storage_af) for each in (lake.earlier, lake.plant))
    rated_ft = np.where(lake.is_earlier(frame.index), *levels_ft)
    off_ft = (frame.elevation_ft - rated_ft).abs().dropna()
    if len(off_ft):
        # Two ratings may cross, so agreement counts only over some range of levels.
        is_varied = np.ptp(rated_ft[frame.notna().all(axis=1)]) > 3 * _SAME_LEVEL_FT
        if is_varied and off_ft.quantile(0.9) < _SAME_LEVEL_FT:
            return True
        return bool((is_named or is_same) and off_ft.median() < _NEAR_LEVEL_FT)
    return is_named and bool(record.synthetic or ratios.empty or is_same)
