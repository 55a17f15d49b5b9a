"""The settings that a study's form gives a lake, worked out without the form.

A form reads more of a lake's description than a command does, and proposes more. A batch that a
form starts does the same for each member when its turn comes, so Run need not read every record.
"""

from collections.abc import Mapping
from typing import Any, TypedDict

from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.reservoir.file import plant_from_json, plant_json
from reservoirs.models.reservoir.page_proposals import following_safe_release, with_page_proposals
from reservoirs.records import Record
from reservoirs.runs.plants import Plants
from reservoirs.studies.common.settings.base import SettingsError, SettingValues
from reservoirs.studies.common.settings.building import (
    build_settings,
    needs_turbines,
    starting_plant,
)
from reservoirs.studies.common.settings.fields import settings_of
from reservoirs.studies.common.settings.lake_fields import (
    DRAWDOWN,
    SAFE_RELEASE,
    ZONES,
    StudyClass,
    edited_lake,
    lake_field_values,
    lake_fields,
    study_values,
)

PAGE_LAKE = "page_lake"  # the key of a `PageLake` among a member's settings


class FormLake(TypedDict):
    """A lake as a form's editor holds it."""

    plant: str  # that the fields were filled from, as JSON
    fields: dict[str, str]  # by path, in US units
    is_excerpt: bool  # its record is only the days that were kept with a study


class PageLake(TypedDict):
    """What a form says of a member's lake."""

    edited: FormLake | None  # None for the lake as the workspace describes it
    varied: dict[str, str]  # by path, in US units


def page_plant(plants: Plants, study: StudyClass, record: Record) -> ReservoirDescription:
    """The record's plant, whole or a draft, as this kind of study's form takes it."""
    find = plants.for_record if needs_turbines(study) else plants.draft_for_record
    return with_page_proposals(record, find(record))


def page_settings(
    plants: Plants, study: StudyClass, record: Record | None, typed: Mapping[str, Any]
) -> Any:
    """The settings of a form in which these fields were typed, by path and in US units.

    Dates that are absent follow the record. Raises InputError, as the form would.
    """
    texts = dict(typed)
    asked: PageLake | None = texts.pop(PAGE_LAKE, None)
    if record is None or asked is None:
        return build_settings(study, record, texts)
    lake, varied = asked["edited"] or _described(plants, study, record), asked["varied"]
    start = plant_from_json(lake["plant"])
    given, problems = _parsed(study, lake["fields"] | varied | texts)
    if SAFE_RELEASE in varied and DRAWDOWN not in varied and not problems:
        followed = following_safe_release(start, given[SAFE_RELEASE] is not None, given[DRAWDOWN])
        if followed:
            start, given[DRAWDOWN] = followed, followed.flood_drawdown
    opened = starting_plant(study, record, start, lake["is_excerpt"])
    edited = edited_lake(opened, given, problems)
    if problems:
        raise SettingsError(problems)
    given = study_values(study, record, edited, study.suggest(record) | given | {"plant": start})
    return build_settings(study, record, given, lake["is_excerpt"])


def _described(plants: Plants, study: StudyClass, record: Record) -> FormLake:
    plant = page_plant(plants, study, record)
    zones = plants.settings_with(record).get(ZONES.path, "")
    values = lake_field_values(starting_plant(study, record, plant), zones)
    fields = {each.path: each.format(values[each.path]) for each in lake_fields(study)}
    return FormLake(plant=plant_json(plant), fields=fields, is_excerpt=False)


def _parsed(study: StudyClass, texts: Mapping[str, str]) -> tuple[SettingValues, dict[str, str]]:
    """The values of the study's and the lake's fields, and what is wrong. Others stay text."""
    values: SettingValues = dict(texts)
    problems = {}
    fields = {each.path: each for each in settings_of(study.settings_model) + lake_fields(study)}
    for path in texts.keys() & fields.keys():
        try:
            values[path] = fields[path].parse(texts[path])
        except ValueError as error:
            problems[path] = str(error)
            del values[path]
    return values, problems
