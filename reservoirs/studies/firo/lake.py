"""The lake that a forecast rule runs, and how high it may stand."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from reservoirs.amounts import Amount, Text
from reservoirs.models.reservoir.description import (
    SERIES_ROLES,
    TURBINE_PARAMETERS,
    Origin,
    ReservoirDescription,
)
from reservoirs.models.reservoir.resolved import Reservoir, describe_reservoir
from reservoirs.models.water.days import Days
from reservoirs.records import Record
from reservoirs.records.findings import Findings
from reservoirs.records.roles import ROLES
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.unused import unused_warnings

_NOT_ROUTED = ("spillway", "crest_ft")
UNREAD_PARAMETERS = ("flood_drawdown", *_NOT_ROUTED, *TURBINE_PARAMETERS)
_YEAR_DAYS = 366


def describe_lake(
    record: Record, last_trained: date, plant: ReservoirDescription
) -> tuple[Reservoir, Findings]:
    """The lake with a flood drawdown of 1. It reads no day after training, if a year precedes."""
    unused = unused_warnings(plant, TURBINE_PARAMETERS, "this study computes no energy")
    unused += unused_warnings(plant, _NOT_ROUTED, "water above the full pool spills at once")
    if plant.flood_drawdown != 1:
        why = "it is 1, since a slower one would make any pool seem as safe as the flood curve"
        unused += unused_warnings(plant, ["flood_drawdown"], why)
    known = record.between(record.first, last_trained)
    if not _has_every_month(known):
        known = record
    if not _has_every_month(known):
        known, plant, stand_ins = _as_whole_year(known, plant)
        unused += stand_ins
    reservoir, found = describe_reservoir(known, plant)
    origin = Origin(status="assumed", source="Always 1 in a study of forecasts")
    origins = reservoir.plant.origins | {"flood_drawdown": origin}
    quick = reservoir.plant.model_copy(update={"flood_drawdown": 1.0, "origins": origins})
    return reservoir.model_copy(update={"plant": quick}), found + Findings(warnings=tuple(unused))


def choose_pool(
    given_af: float | None, reservoir: Reservoir, seasons: Sequence[Days]
) -> tuple[float, Findings]:
    """The forecast pool as given, else halfway from the lowest flood curve to the full pool."""
    curve_af = min(float(days.flood_curve_af.min()) for days in seasons)
    curve, full = Amount(curve_af, "af"), Amount(reservoir.full_pool_af, "af")
    if curve_af >= reservoir.full_pool_af:
        problem = (
            "The lake keeps no flood space in these seasons, so a forecast has nothing to gain. "
            "Give a flood curve below the full pool."
        )
        raise SettingsError({"plant.fallback_rule_curve": problem})
    if given_af is None:
        pool_af = float(round((curve_af + reservoir.full_pool_af) / 2))
        note = Text(
            "Proposed, and to be confirmed: a forecast pool of ",
            Amount(pool_af, "af"),
            ", halfway from the lowest flood curve to the full pool.",
        )
        return pool_af, Findings(notes=(note,))
    if given_af > reservoir.full_pool_af:
        problem = Text("This is above the full pool. Give from ", curve, " to ", full, ".")
        raise SettingsError({"forecast_pool_af": problem})
    if given_af > curve_af:
        return given_af, Findings()
    warning = Text(
        "The forecast pool is not above the flood curve, whose lowest is ",
        curve,
        ", so no water can be gained. The lake may still stand at the flood curve.",
    )
    return given_af, Findings(warnings=(warning,))


def _has_every_month(record: Record) -> bool:
    return len(set(pd.DatetimeIndex(record.frame.inflow_cfs.dropna().index).month)) == 12


def _as_whole_year(
    record: Record, plant: ReservoirDescription
) -> tuple[Record, ReservoirDescription, list[str]]:
    """A record of one season, or of winters alone, made fit to describe a reservoir.

    The added days only give monthly mean inflows, which this rule never reads.
    """
    added = pd.date_range(end=record.frame.index[0], periods=_YEAR_DAYS + 1)[:-1]
    frame = record.frame.reindex(added.append(record.frame.index).rename(record.frame.index.name))
    frame.loc[added, "inflow_cfs"] = record.frame.inflow_cfs.mean()
    warnings: list[str] = []
    for curve, role in SERIES_ROLES.items():
        is_demand = role == "demand"
        if getattr(plant, curve) or not (is_demand or record.has(role)):
            continue
        source = next((each for each in (role, "outflow") if record.has(each)), None)
        value = max(float(record.frame[ROLES[source].column].median()), 0.0) if source else 0.0
        origin = Origin(status="proposed", source="The median of a short record")
        update = {curve: (("01-01", value),), "origins": plant.origins | {curve: origin}}
        plant = plant.model_copy(update=update)
        warnings.append(
            Text(
                f"The record lacks some months, so wherever it gives no {plant.title(curve)}, ",
                Amount(value, "cfs" if is_demand else "af"),
                " stands in. Give the reservoir's own.",
            )
        )
    return replace(record, frame=frame), plant, warnings
