"""What a routing takes from its hydrograph, its record and its reservoir."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.floods.dam import Dam
from reservoirs.models.floods.demo import SYNTHETIC, is_demo_lake, with_demo_spillway
from reservoirs.models.floods.routing import Flood
from reservoirs.models.reservoir.checks import check_reservoir
from reservoirs.models.reservoir.description import PARAMETERS, Origin, ReservoirDescription
from reservoirs.models.reservoir.file import folsom_plant
from reservoirs.models.water.calendar import daily_medians, day_index, interpolated
from reservoirs.models.water.rating import fit_rating
from reservoirs.records import Record
from reservoirs.records.filling import GapPolicy
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import prepare_record
from reservoirs.studies.common.running.named_inputs import (
    InputSource,
    NamedStudyInputs,
    for_setting,
)
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.flood.checks import check_dam, dam_warnings
from reservoirs.studies.flood.hydrograph import Hydrograph, record_hydrograph, table_hydrograph
from reservoirs.studies.flood.settings import FloodPlant, FloodSettings

UNREAD = tuple(name for name in FloodPlant.model_fields if name not in FloodPlant.shown_fields)
CAUTION = "This is a study, and no substitute for the dam's water control manual."
_CURVE = "fallback_rule_curve"


@dataclass(frozen=True, eq=False)
class FloodInputs(NamedStudyInputs):
    """`plant` has whatever was fitted or made up. Each basis says where that part comes from."""

    plant: FloodPlant
    flood: Flood
    flood_name: str
    start: datetime | None
    flood_basis: str
    start_basis: str
    synthetic: bool


def prepare_inputs(
    settings: FloodSettings, record: Record | None, source: InputSource
) -> tuple[FloodSettings, Record | None, FloodInputs]:
    if settings.first and settings.last and settings.last < settings.first:
        raise SettingsError({"last": "This is before the first day. Choose a later one."})
    plant, found = settings.plant, Findings()
    if settings.hydrograph.strip():
        with for_setting("hydrograph"):
            name, table = source.table(settings.hydrograph)
            hydrograph = table_hydrograph(table, settings.column, settings.first, settings.last)
        settings, is_synthetic = settings.model_copy(update={"hydrograph": name}), table.synthetic
        if record and record.synthetic and plant.rating and not is_demo_lake(plant):
            record = None  # a page always has one, and this is another dam
            found += Findings(notes=("The demonstration's record is not used for this dam.",))
        if record and is_synthetic and not record.synthetic:
            why = "The hydrograph is synthetic. Choose another, or none for the record's own flood."
            found += Findings(warnings=(why,))
        if is_synthetic and record is None and not plant.rating:
            plant = _demo_plant(plant)
    elif record is None:
        raise InputError("Routing needs a flood. Give a hydrograph, a record, or `demo-flood`.")
    else:
        hydrograph = record_hydrograph(record, settings.first, settings.last)
        is_synthetic = record.synthetic
        if settings.column.strip():
            found += Findings(warnings=("The column has no effect without a hydrograph.",))
    if record:
        found += Findings(warnings=tuple(check_reservoir(record, plant, UNREAD)))
        plant = _completed(record, plant)
    if record and record.synthetic and is_demo_lake(plant):
        plant = FloodPlant.model_validate(with_demo_spillway(plant).model_dump())
    dam = Dam(plant, settings.gates)
    check_dam(dam, settings.start_level_ft)
    curve_af, of_curve = _flood_curve(dam, hydrograph, None if settings.hydrograph else record)
    start_af, start_basis, of_start = _start(dam, settings.start_level_ft, curve_af)
    if dam.gates == "rule" or settings.start_level_ft is None:
        found += of_curve
    found = hydrograph.findings + Findings(warnings=tuple(dam_warnings(dam))) + of_start + found
    notes = [CAUTION, "No demand, least release, evaporation, wind or wave is counted."]
    if is_made_up := plant.origin("spillway") == SYNTHETIC:
        notes.append("The demonstration's spillway and crest are synthetic, and not Folsom's.")
    inputs = FloodInputs(
        plant,
        Flood(hydrograph.step_s, hydrograph.inflow_cfs, curve_af.clip(max=1e30), start_af),
        hydrograph.name,
        hydrograph.start,
        hydrograph.basis,
        start_basis,
        is_synthetic or is_made_up,
        notes=(*notes, *found.notes),
        warnings=found.warnings,
    )
    return settings, record, inputs


def _demo_plant(given: ReservoirDescription) -> FloodPlant:
    """The demonstration's dam, with whatever was given beside it."""
    folsom, names = folsom_plant(), [name for name in PARAMETERS if not given.is_default(name)]
    origins = folsom.origins | {name: given.origin(name) for name in names}
    lake = folsom.model_copy(update=given.model_dump(include=set(names)) | {"origins": origins})
    return FloodPlant.model_validate(with_demo_spillway(lake).model_dump())


def _completed(record: Record, plant: FloodPlant) -> FloodPlant:
    """The plant with the rating and flood curve that the record supplies."""
    observed = prepare_record(record, GapPolicy.INTERPOLATE).observed
    values: dict[str, object] = {}
    origins = dict(plant.origins)
    if not plant.rating and record.has("elevation") and record.has("storage"):
        values["rating"], source = fit_rating(observed)
        origins["rating"] = Origin(status="fitted", source=source)
    if plant.follows_record(record, _CURVE):
        top_af = observed.top_of_conservation_af.clip(upper=plant.full_pool_af)
        if table := daily_medians(top_af, is_stepped=False):
            values[_CURVE] = table
            origins[_CURVE] = Origin(status="fitted", source="The record's median for each date")
    return plant.model_copy(update=values | {"origins": origins})


def _flood_curve(
    dam: Dam, hydrograph: Hydrograph, record: Record | None
) -> tuple[Floats, Findings]:
    """The curve at each step, infinite where unknown. `record` is the flood's own, if any."""
    plant, times, steps = dam.plant, hydrograph.times, len(hydrograph.inflow_cfs)
    full_af = plant.full_pool_af or np.inf
    if not plant.fallback_rule_curve:
        why = "The reservoir has no flood curve, so the full pool stands in for it."
        return np.full(steps, full_af), Findings(warnings=(why,) if plant.full_pool_af else ())
    year_af = interpolated(plant.fallback_rule_curve).clip(max=full_af)
    if times is None:
        why = Text(
            "The hydrograph has no dates, so the flood curve is taken at its lowest, ",
            Amount(year_af.min(), "af"),
            ". For another season, give the hydrograph with dates.",
        )
        return np.full(steps, year_af.min()), Findings(warnings=(why,) if np.ptp(year_af) else ())
    days = pd.date_range(times[0].normalize(), times[-1].normalize() + pd.Timedelta(days=1))
    daily_af = pd.Series(year_af[day_index(days)], days)
    if record and plant.origin(_CURVE).status == "fitted" and plant.follows_record(record, _CURVE):
        recorded_af = prepare_record(record, GapPolicy.INTERPOLATE).filled.top_of_conservation_af
        daily_af = recorded_af.reindex(days).fillna(daily_af).clip(upper=full_af)
    elapsed_days = (times - days[0]) / pd.Timedelta(days=1)
    return np.interp(elapsed_days, np.arange(len(days)), daily_af), Findings()


def _start(dam: Dam, level_ft: float | None, curve_af: Floats) -> tuple[float, str, Findings]:
    """The starting storage, and its basis."""
    if level_ft is not None:
        return min(float(dam.storage_af(level_ft)), dam.brim_af or np.inf), "Entered", Findings()
    if np.isfinite(curve_af[0]):
        basis = "The flood curve" if dam.plant.fallback_rule_curve else "The full pool"
        return float(curve_af[0]), basis, Findings()
    if dam.sill_ft is None:
        problem = "Give one, since the reservoir has no flood curve, full pool or spillway."
        raise SettingsError({"start_level_ft": problem})
    why = Text(
        "The reservoir has no flood curve or full pool, so the lake starts where the spillway "
        "begins to flow, at ",
        Amount(dam.sill_ft, "ft"),
        ". Give the starting level (start_level_ft).",
    )
    basis = "Where the spillway begins to flow"
    return float(dam.storage_af(dam.sill_ft)), basis, Findings(warnings=(why,))
