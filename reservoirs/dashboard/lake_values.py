"""The lake in a form: where it starts from, how it differs from its description, and saving it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from dash import ALL, State, set_props

from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.form_values import FormValues, form_parts
from reservoirs.dashboard.record_picker import key_for, record_for
from reservoirs.models.reservoir.checks import check_reservoir, flood_curve_fault
from reservoirs.models.reservoir.description import Plant, ReservoirDescription
from reservoirs.models.reservoir.file import plant_from_json, plant_json
from reservoirs.models.reservoir.origins import (
    is_same_value,
    is_taken,
    with_parameters,
    without_proposals,
)
from reservoirs.models.reservoir.proposal import complete_plant
from reservoirs.records import Record
from reservoirs.studies.common.running.lake import LakeAsSettings
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.settings.base import SettingsError, StudySettings
from reservoirs.studies.common.settings.building import needs_turbines
from reservoirs.studies.common.settings.fields import Setting
from reservoirs.studies.common.settings.lake_fields import (
    ZONES,
    StudyClass,
    edited_lake,
    has_lake,
    has_plant,
    is_lake_field,
    lake_field_values,
    lake_fields,
    zone_rows,
)

# A form's `lake_source`. For a saved study's lake, it is the time when that was saved.
DESCRIBED, JUST_SAVED, CHOSEN = "", "just saved", "chosen"


class _LakeSettings(StudySettings):
    plant: ReservoirDescription
    zones: str = ""


class _NoStudy(Study[_LakeSettings]):
    """Reads the whole description, and is never run."""

    settings_model = _LakeSettings
    unread_parameters = ()


@dataclass(frozen=True)
class LakePageValues(FormValues):
    """The editor on a lake's own page. Its ids differ, so that no study's callback answers it."""

    store_id = "lake-form"

    @staticmethod
    def id_of(path: Any) -> dict[str, object]:
        return {"type": "lake-field", "path": path}

    @property
    def study_class(self) -> StudyClass:
        return _NoStudy

    @property
    def record(self) -> Record:
        return record_for(self.record_key)


def lake_page_parts(fields: Any = State) -> list[Any]:
    """The arguments of `LakePageValues.of`."""
    every = LakePageValues.id_of(ALL)
    return [
        fields(LakePageValues.store_id, "data"),
        State("shown-record", "data"),
        State(every, "id"),
        fields(every, "value"),
    ]


def editor_parts() -> list[list[Any]]:
    """The arguments of `editor_values`, for a callback that serves both kinds of page."""
    both = [form_parts(), lake_page_parts()]
    for part in (part for parts in both for part in parts):
        part.allow_optional = isinstance(part.component_id, str)
    return both


def editor_values(of_study: list[Any], of_lake_page: list[Any]) -> FormValues:
    return LakePageValues.of(*of_lake_page) if of_lake_page[0] else FormValues.of(*of_study)


def with_lake(form: FormValues, saved: SavedStudy | None = None) -> FormValues:
    """The form with its lake: as it was being edited, else a saved study's, else as described."""
    record = form.record
    if record is None or not has_lake(form.study_class):
        return form
    if not form.start_plant and saved:
        zones = getattr(saved.study.settings, ZONES.path, described_zones(record))
        lake = _lake_of(saved.study, form.plant_of(record))
        opened = _starting_from(form, lake, zones, saved.created.isoformat())
        return replace(opened, plant_record_key=key_for(saved)) if saved.study.record else opened
    described = with_described_lake(form)
    if not form.start_plant:
        return described
    if form.has_another_records_plant or form.lake_source not in (DESCRIBED, JUST_SAVED):
        return replace(form, entries=described.entries | form.entries)
    # The description may have been saved anew since these edits, and only they outlast that.
    before = _starting_from(form, plant_from_json(form.start_plant), form.start_zones, DESCRIBED)
    edits = {p: entry for p, entry in form.entries.items() if not _holds(form, before, p)}
    return replace(described, entries=described.entries | edits)


def fill_lake(
    form: FormValues, plant: ReservoirDescription, zones: str | None, source: str
) -> None:
    """Put this lake into the page's fields. Without `zones`, those there stay."""
    started = _starting_from(form, plant, form.start_zones if zones is None else zones, source)
    for path in filter(is_lake_field, form.entries):
        if path != ZONES.path or zones is not None:
            set_props(form.id_of(path), {"value": started.entries[path]})
    set_props(form.store_id, {"data": started.stored()})


def follow_lake(form: FormValues) -> None:
    """Put the description of the form's record into its fields."""
    record = record_for(form.record_key)
    fill_lake(form, form.plant_of(record), described_zones(record), DESCRIBED)
    set_props("plant", {"value": None})


def with_described_lake(form: FormValues) -> FormValues:
    """The form with the description of its record's lake in its fields."""
    record = record_for(form.record_key)
    return _starting_from(form, form.plant_of(record), described_zones(record), DESCRIBED)


def described_zones(record: Record) -> str:
    return workspace().plants.settings_with(record).get(ZONES.path, "")


def lake_changes(form: FormValues) -> list[Setting]:
    """The fields in which the form differs from its lake's description in the workspace."""
    record = record_for(form.record_key)
    plant = form.plant_of(record)
    described = _starting_from(form, plant, described_zones(record), DESCRIBED)
    edited = form.readable_plant(record)[0]
    return [
        setting
        for setting in lake_fields(form.study_class)
        if not _holds(form, described, setting.path)
        and not (is_taken(edited, setting.name) and is_taken(plant, setting.name))
    ]


def is_outdated(form: FormValues) -> bool:
    """Whether the form holds a saved study's lake, unedited, which was described anew since."""
    if form.lake_source in (DESCRIBED, JUST_SAVED, CHOSEN):
        return False
    saved_at = workspace().plants.saved_at(record_for(form.record_key))
    if saved_at is None or saved_at <= datetime.fromisoformat(form.lake_source):
        return False
    start = _starting_from(form, plant_from_json(form.start_plant), form.start_zones, DESCRIBED)
    return all(_holds(form, start, path) for path in filter(is_lake_field, form.entries))


def checked_lake(form: FormValues) -> tuple[ReservoirDescription, str]:
    """The plant and zones to save. Raises InputError if no study could run.

    A plant that began whole stays so, and its absent limits still mean none.
    """
    record, start = record_for(form.record_key), plant_from_json(form.start_plant)
    values, problems = form.read(filter(is_lake_field, form.entries))
    plant = edited_lake(form.opened(record, start), values, problems)
    if fault := flood_curve_fault(plant):
        problems.setdefault("plant.fallback_rule_curve", fault)
    if problems:
        raise SettingsError(problems)
    if needs_turbines(form.study_class):
        plant = complete_plant(record, plant)
    elif plant.is_whole and isinstance(without_proposals(start), Plant):
        plant = Plant.model_validate(plant.model_dump())
    check_reservoir(record, plant)  # its warnings are for each study to give
    return plant, ZONES.format(values[ZONES.path])


def as_a_form_gives(study: Study[Any], record: Record | None, given: StudySettings) -> Any:
    """A study's settings, spelled as a form's `given` ones where the two mean the same lake."""
    settings, same = study.settings, {}
    if record and isinstance(study, LakeAsSettings):
        lake = study.lake_over(ReservoirDescription(name="Any"))
        same = study.settings_from_lake(lake, record, settings.model_dump())
    ours, theirs = (getattr(each, ZONES.path, "") for each in (settings, given))
    if ours and is_same_value(zone_rows(ours), zone_rows(theirs)):
        same[ZONES.path] = theirs
    return settings.model_copy(update=same)


def _lake_of(study: Study[Any], described: ReservoirDescription) -> ReservoirDescription:
    """A saved study's lake. What it neither sets nor reads is as now described."""
    if not has_plant(type(study)):
        assert isinstance(study, LakeAsSettings)
        return study.lake_over(described)
    plant: ReservoirDescription = study.settings.plant
    absent = set(ReservoirDescription.shown_fields) - set(plant.shown_fields)
    return with_parameters(plant, described, absent & set(study.unread_parameters))


def _starting_from(
    form: FormValues, plant: ReservoirDescription, zones: str, source: str
) -> FormValues:
    """The form with this lake. The fields that its study will propose are empty."""
    values = lake_field_values(form.opened(record_for(form.record_key), plant), zones)
    started = replace(
        form,
        entries=dict.fromkeys(values, "") | form.entries,
        start_plant=plant_json(plant),
        start_zones=zones,
        lake_source=source,
        plant_record_key=form.record_key,
    )
    return started.with_values(values)


def _holds(form: FormValues, other: FormValues, path: str) -> bool:
    """Whether two forms hold the same in one field, however it is spelled."""
    if is_lake_field(path):
        with suppress(ValueError):
            return is_same_value(form.value(path), other.value(path))
    return bool(form.entries[path] == other.entries[path])
