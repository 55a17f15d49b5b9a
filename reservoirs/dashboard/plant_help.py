"""What a form says under each of a plant's fields, and which switches it needs."""

from contextlib import suppress
from typing import Any

from dash import no_update

from reservoirs.dashboard.components import HIDDEN
from reservoirs.dashboard.form_values import FormValues
from reservoirs.errors import InputError
from reservoirs.models.reservoir.checks import flood_curve_fault
from reservoirs.models.reservoir.description import (
    PAGE_PARAMETERS,
    PARAMETERS,
    SERIES_ROLES,
    SERIES_SWITCHES,
    Plant,
    ReservoirDescription,
)
from reservoirs.records import Record
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.settings.lake_fields import (
    has_plant,
    is_read,
    lake_fields,
    proposes_supply,
)

_UNREAD = "This study does not use it."


def plant_fields(form: FormValues, study: Study[Any] | None) -> tuple[list[Any], list[Any]]:
    """Each field's description and style, which only a lake's fields change."""
    descriptions, styles = {}, {}
    with suppress(InputError):  # the record is gone
        if form.start_plant and (record := form.record):
            plant = edited = form.readable_plant(record)[0]
            if study and has_plant(form.study_class):
                plant = study.simulated_lake.plant
            descriptions = plant_descriptions(form, record, plant)
            needed = needed_switches(record, edited)
            styles = {path: {} if is_needed else HIDDEN for path, is_needed in needed.items()}
    return (
        [descriptions.get(path, no_update) for path in form.entries],
        [styles.get(path, no_update) for path in form.entries],
    )


def plant_descriptions(
    form: FormValues, record: Record, plant: ReservoirDescription
) -> dict[str, str]:
    """Path -> the field's help, led by where its value comes from and whether it is in use."""
    leads = {name: _origin(form, plant, name) for name in PARAMETERS if _has_field(form, name)}
    for curve, switch in SERIES_SWITCHES.items():
        if not (_has_field(form, curve) and _has_field(form, switch)):
            continue
        is_filled = form.entries[f"plant.{curve}"]
        leads[switch] = "The curve above is in use. " if is_filled else "The curve above is empty. "
        if plant.follows_record(record, curve):
            leads[switch] = "The record's series is in use. "
            if is_filled:
                leads[curve] += "The record's series is used in its place. "
    if "fallback_rule_curve" in leads and (fault := flood_curve_fault(plant)):
        leads["fallback_rule_curve"] = f"{form.units.worded(fault)} "
    is_open = not (isinstance(plant, Plant) or plant.full_pool_af or plant.dead_pool_af)
    if "dead_pool_af" in leads and is_open and proposes_supply(form.study_class):
        leads["dead_pool_af"] = "Proposed with the full pool, if left at 0. "
    settings = form.settings
    helps = {f"plant.{name}": lead + settings[f"plant.{name}"].help for name, lead in leads.items()}
    paths = (setting.path for setting in lake_fields(form.study_class))
    return helps | {path: _UNREAD for path in paths if not is_read(form.study_class, path)}


def needed_switches(record: Record, plant: ReservoirDescription) -> dict[str, bool]:
    """Path -> whether to show it: where the record has the series, or it has been switched."""
    return {
        f"plant.{switch}": record.has(SERIES_ROLES[curve]) or getattr(plant, switch) != "auto"
        for curve, switch in SERIES_SWITCHES.items()
    }


def _has_field(form: FormValues, name: str) -> bool:
    return f"plant.{name}" in form.entries


def _origin(form: FormValues, plant: ReservoirDescription, parameter: str) -> str:
    """A parameter's status, with its proposed value where its field is empty."""
    status, value = plant.status(parameter), getattr(plant, parameter)
    if status in ("entered", "default", "recorded"):
        return ""
    if status == "proposed" and parameter in PAGE_PARAMETERS:
        return f"{plant.origin(parameter).source}. "
    if value and form.entries[f"plant.{parameter}"] in ("", "0"):
        setting, units = form.settings[f"plant.{parameter}"], form.units
        if parameter == "tailwater":
            return f"Proposed: {units.amount(value[0][1], 'ft')}. "
        if setting.kind == "number":
            rounded = float(f"{units.convert(value, setting.unit):.4g}")
            return f"Proposed: {setting.format(rounded)} {units.label(setting.unit)}. "
    return f"{status.capitalize()}. "
