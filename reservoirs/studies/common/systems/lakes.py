"""Resolves each of a system's lakes from its own keys, its plant and its record."""

from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

import pandas as pd

from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.reservoir.checks import check_reservoir, flood_curve_fault
from reservoirs.models.reservoir.days import PreparedDays, prepare_days, starting_storage
from reservoirs.models.reservoir.description import TYPED, ReservoirDescription
from reservoirs.models.reservoir.file import plant_from_fields
from reservoirs.models.reservoir.resolved import Reservoir, describe_reservoir
from reservoirs.models.system.description import Lake
from reservoirs.models.water import calendar
from reservoirs.records import Record
from reservoirs.records.findings import Findings
from reservoirs.studies.common.running.named_inputs import InputSource
from reservoirs.studies.common.settings.periods import Period
from reservoirs.text import listed

_NO_DEMAND = (("01-01", 0.0),)
_YEAR = timedelta(364)
_DEMAND_KEYS = ("demand_by_season", "demand_from")
_UNREAD = ("ramp_cfs_per_day",)
_ROUNDING = 1e-6
_RAISE_IS_GUESSED = (
    "The storage that a raise gains is a guess, since its rating comes from the record and runs "
    "straight on above it. Give the surveyed rating."
)


class ResolvedLake(NamedTuple):
    reservoir: Reservoir
    start_af: float
    days: PreparedDays | None  # from its record
    findings: Findings


def resolve_lake(
    lake: Lake,
    record: Record | None,
    source: InputSource,
    dates: pd.DatetimeIndex,
    known: Period,
    has_demand: bool,
    is_raised: bool,
) -> ResolvedLake:
    """What is left open is proposed from the `known` days. Messages do not name the lake."""
    draft, found = _draft(lake, record, source), Findings()
    if not has_demand:
        switch = "plant" if record and record.has("demand") else "auto"
        draft = draft.model_copy(update={"demand_by_season": _NO_DEMAND, "demand_from": switch})
    if unread := [k for k in (*_UNREAD, *_DEMAND_KEYS * (not has_demand)) if k in lake.parameters]:
        warning = f"{listed(unread)} has no effect. A system has no ramp limit, and its demands "
        found += Findings(warnings=(f"{warning}are rows of their own.",))
    if record is None:
        reservoir, of_plant = _without_record(draft, "losses" in lake.parameters)
        days, (start_af, of_start) = None, _usual_start(reservoir, lake, dates)
    else:
        found += Findings(warnings=tuple(check_reservoir(record, draft, _UNREAD)))
        years = record.between(*known) if known[1] - known[0] >= _YEAR else record
        reservoir, of_plant = describe_reservoir(years, draft, needs_rating=is_raised)
        if is_raised and reservoir.plant.rating and not draft.rating:
            found += Findings(warnings=(_RAISE_IS_GUESSED,))
        first, last = dates[0].date(), dates[-1].date()
        if not record.first <= first <= last <= record.last:
            raise InputError(
                f"Its record runs from {record.first} to {record.last}, and the system from "
                f"{first} to {last}. Choose dates within the record."
            )
        days = prepare_days(
            record, reservoir, first, last, reads_operation=False, keeps_lost_years=True
        )
        start_af, of_start = starting_storage(days, reservoir, lake.start_storage_af)
        found += days.findings
    found += of_plant + of_start + _check_storages(lake, reservoir, start_af)
    return ResolvedLake(reservoir, min(start_af, reservoir.full_pool_af), days, found)


def _draft(lake: Lake, record: Record | None, source: InputSource) -> ReservoirDescription:
    base = ReservoirDescription(name=lake.name)
    if lake.plant or record:
        base = source.plant(lake.plant, record)[1]
    own = plant_from_fields({"name": lake.name} | lake.parameters, "It")
    given = {key: getattr(own, key) for key in lake.parameters}
    marks = {key: TYPED for key in given if not key.endswith("_from")}
    fields = base.model_dump(exclude={"origins"}, exclude_defaults=True) | given
    whole = plant_from_fields(fields | {"name": lake.name}, "It")
    return whole.model_copy(update={"origins": base.origins | marks})


def _without_record(plant: ReservoirDescription, names_losses: bool) -> tuple[Reservoir, Findings]:
    if plant.full_pool_af is None:
        raise InputError("It has no size. Give its `full_pool_af`, a plant or a record.")
    if fault := flood_curve_fault(plant):
        raise InputError(fault)
    if not isinstance(plant.losses, str) and len(plant.rating) < 2:
        raise InputError("Losses given as depths need the lake's area. Give its rating.")
    reservoir, warnings = Reservoir(plant=plant, monthly_inflow_cfs=(0.0,) * 12), []
    if plant.losses == "record":
        reservoir = reservoir.model_copy(
            update={"plant": plant.model_copy(update={"losses": "none"})}
        )
        warnings += ["It has no record to take losses from, so it has none."] * names_losses
    if plant.has_turbines and not reservoir.has_turbines:
        needed = ("capacity_mw", "turbine_max_cfs", "tailwater", "rating")
        absent = listed([key for key in needed if not getattr(plant, key)])
        warnings.append(f"Its turbines make no energy here, for lack of {absent}. Give them.")
    return reservoir, Findings(warnings=tuple(warnings))


def _usual_start(
    reservoir: Reservoir, lake: Lake, dates: pd.DatetimeIndex
) -> tuple[float, Findings]:
    if lake.start_storage_af is not None:
        return lake.start_storage_af, Findings()
    curve = reservoir.plant.fallback_rule_curve or (("01-01", reservoir.full_pool_af),)
    start_af = float(calendar.interpolated(curve)[calendar.day_index(dates[:1])[0]])
    start_af = min(start_af, reservoir.full_pool_af)
    warning = Text(
        "It has no `start_storage_af`, so it starts full, at ", Amount(start_af, "af"), "."
    )
    return start_af, Findings(warnings=(warning,))


def _check_storages(lake: Lake, reservoir: Reservoir, start_af: float) -> Findings:
    full, dead = Amount(reservoir.full_pool_af, "af"), Amount(reservoir.dead_pool_af, "af")
    storages = {"Its starting storage": start_af}
    storages |= {f"The top of zone {n}": zone.top_af for n, zone in enumerate(lake.zones, start=1)}
    for what, storage_af in storages.items():
        if storage_af > full.value * (1 + _ROUNDING):
            given, remedy = Amount(storage_af, "af"), ". Lower it, or check the units of both."
            raise InputError(Text(what, ", ", given, ", is above the full pool, ", full, remedy))
    found = Findings()
    if lake.zones and lake.zones[0].top_af <= dead.value:
        remedy = ". Zones run upward from there, so raise its top or remove it."
        raise InputError(Text("Zone 1 lies within the dead pool, ", dead, remedy))
    if lake.zones and (top_af := lake.zones[-1].top_af) < full.value * (1 - 1e-3):
        top = Amount(top_af, "af")
        warning = Text("Its zones end at ", top, ", so it stores nothing from there to ", full, ".")
        found = replace(found, warnings=(warning,))
    if start_af < dead.value:
        remedy = ". That is filled first, with water from any lake upstream."
        found += Findings(warnings=(Text("It starts below its dead pool, ", dead, remedy),))
    return found
