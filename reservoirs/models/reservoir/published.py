"""Gives a reservoir the flood curve and pools that its agency published with its record."""

from typing import TypeVar

import pandas as pd

from reservoirs.models.reservoir.description import CURVE_SLACK, Origin, ReservoirDescription
from reservoirs.models.water.calendar import YearTable, daily_medians
from reservoirs.records import Record
from reservoirs.records.pools import LEVEL_SOURCE, PublishedPool

_CURVE = "fallback_rule_curve"
_PARAMETERS = {"flood_curve": _CURVE, "full_pool": "full_pool_af", "dead_pool": "dead_pool_af"}

Description = TypeVar("Description", bound=ReservoirDescription)


def with_published_pools(record: Record, plant: Description) -> Description:
    """The plant with the record's pools wherever nobody gave one and the rest leave room."""
    pools = [pool for pool in record.pools if _is_open(plant, _PARAMETERS[pool.name])]
    # Together if they fit, since each may cross a value that another replaces.
    if _is_ordered(whole := _with(plant, pools)):
        return whole
    for pool in pools:
        if _is_ordered(changed := _with(plant, [pool])):
            plant = changed
    return plant


def _is_open(plant: ReservoirDescription, parameter: str) -> bool:
    origin = plant.origin(parameter)
    is_earlier = origin.status == "published" and origin.source.startswith(LEVEL_SOURCE)
    return is_earlier or plant.status(parameter) in ("default", "proposed", "recorded")


def _with(plant: Description, pools: list[PublishedPool]) -> Description:
    if not pools:
        return plant
    values = {_PARAMETERS[pool.name]: _value(pool) for pool in pools}
    origins = {_PARAMETERS[p.name]: Origin(status="published", source=p.source) for p in pools}
    return plant.model_copy(update=values | {"origins": plant.origins | origins})


def _value(pool: PublishedPool) -> float | YearTable:
    if _PARAMETERS[pool.name] != _CURVE:
        return round(pool.storage_af[0], 1)
    table: YearTable = (("01-01", pool.storage_af[0]),)
    if len(pool.storage_af) > 1:
        days = pd.date_range("2001-01-01", periods=len(pool.storage_af))
        table = daily_medians(pd.Series(pool.storage_af, days), is_stepped=False)
    return tuple((day, round(top_af, 1)) for day, top_af in table)


def _is_ordered(plant: ReservoirDescription) -> bool:
    full_af = plant.full_pool_af or float("inf")
    tops_af = [top_af for _, top_af in plant.fallback_rule_curve]
    holds_curve = all(plant.dead_pool_af <= af <= CURVE_SLACK * full_af for af in tops_af)
    return holds_curve and max(plant.dead_pool_af, plant.power_pool_af or 0) < full_af
