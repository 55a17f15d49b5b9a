"""The fields that describe a lake, which are the same in every form, and what a study takes."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from reservoirs.models.operations.rules import Zone
from reservoirs.models.reservoir.description import (
    FLOOD_PARAMETERS,
    TURBINE_PARAMETERS,
    ReservoirDescription,
)
from reservoirs.models.reservoir.origins import with_parameters
from reservoirs.records import Record
from reservoirs.studies.common.running.lake import LakeAsSettings
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.settings.base import SettingValues
from reservoirs.studies.common.settings.building import edited_plant
from reservoirs.studies.common.settings.fields import Setting, settings_of
from reservoirs.studies.common.settings.zones import parse_zones, zones_text

StudyClass = type[Study[Any]]
# Rows of ((the zone's place, its share, a day), storage), so that units convert as in any table.
ZoneRows = tuple[tuple[tuple[int, float, str], float], ...]

SAFE_RELEASE, DRAWDOWN = "plant.safe_release_cfs", "plant.flood_drawdown"
GROUPS = {
    "Pools": ("full_pool_af", "dead_pool_af", "rating", "year_starts"),
    "Demand and curves": ("demand_by_season", "least_release_by_season", "demand_from", "zones"),
    "Outlets and floods": (
        "fallback_rule_curve", "outlet_capacity", "flood_curve_from", "safe_release_cfs",
        "flood_drawdown",
    ),
    "Spillway and crest": FLOOD_PARAMETERS,
    "Losses": ("losses",),
    "Turbines": TURBINE_PARAMETERS,
}  # fmt: skip


@dataclass(frozen=True)
class _ZonesSetting(Setting):
    def parse(self, text: str) -> ZoneRows:
        return zone_rows(text)

    def format(self, value: Any) -> str:
        return zones_text(zones_of(value or ()))


ZONES = _ZonesSetting(
    path="zones",
    kind="table",
    title="Zones",
    help="A share of demand, and the storage under which only that is released, as 0.5: 179000. "
    "For dates, or to paste a spreadsheet, use the table of curves.",
    unit="af",
    optional=False,
    choices={},
    empty_means="Two are proposed",
    families={},
    meanings={},
)


def zone_rows(text: str) -> ZoneRows:
    rule = parse_zones(text)
    zones = enumerate(rule.zones if rule else ())
    return tuple(((at, zone.share, day), af) for at, zone in zones for day, af in zone.under_af)


def zones_of(rows: ZoneRows) -> list[Zone]:
    curves: dict[tuple[int, float], list[tuple[str, float]]] = {}
    for (at, share, day), af in rows:
        curves.setdefault((at, share), []).append((day, af))
    return [Zone(share=share, under_af=tuple(curve)) for (_, share), curve in curves.items()]


def has_plant(study: StudyClass) -> bool:
    return "plant" in study.settings_model.model_fields


def proposes_supply(study: StudyClass) -> bool:
    """Whether it takes the pools and demand that its plant leaves open from the record."""
    return has_plant(study) and is_read(study, "plant.demand_by_season")


def has_lake(study: StudyClass) -> bool:
    return has_plant(study) or issubclass(study, LakeAsSettings)


@cache
def lake_fields(study: StudyClass) -> tuple[Setting, ...]:
    """The whole description's fields, in the study's own words where it has some."""
    if not has_lake(study):
        return ()
    own = {setting.path: setting for setting in settings_of(study.settings_model)}
    return (*(own.get(s.path, s) for s in settings_of(ReservoirDescription, "plant.")), ZONES)


def is_lake_field(path: str) -> bool:
    return path.partition(".")[0] in ("plant", ZONES.path)


def is_lake_setting(study: StudyClass, path: str) -> bool:
    """Whether the lake's editor fills this setting, so that it needs no other control."""
    is_filled = issubclass(study, LakeAsSettings) and path in study.lake_settings
    return is_filled or (has_lake(study) and is_lake_field(path))


def is_read(study: StudyClass, path: str) -> bool:
    """Whether a field of the lake bears on this study."""
    if path == ZONES.path:
        return path in study.settings_model.model_fields
    return path.removeprefix("plant.") not in study.unread_parameters


def lake_field_values(plant: ReservoirDescription, zones: str) -> SettingValues:
    """Path -> the value that a lake's field holds for this plant and these zones."""
    parameters = plant.model_dump(exclude={"origins"})
    values = {f"plant.{name}": value for name, value in parameters.items()}
    return values | {ZONES.path: zone_rows(zones)}


def edited_lake(
    start: ReservoirDescription, values: SettingValues, problems: dict[str, str]
) -> ReservoirDescription:
    """`start` with the plant's fields among `values`. What is wrong goes into `problems`."""
    typed = {p.removeprefix("plant."): v for p, v in values.items() if p.startswith("plant.")}
    return edited_plant(start, start.model_dump(exclude_unset=True) | typed, problems)


def study_values(
    study: StudyClass, record: Record, lake: ReservoirDescription, values: SettingValues
) -> SettingValues:
    """A form's values as `build_settings` takes them. `lake` is what they describe."""
    own = {"plant"} if has_plant(study) else set()
    own |= {setting.path for setting in settings_of(study.settings_model)}
    given = {path: v for path, v in values.items() if path in own or not is_lake_field(path)}
    if has_plant(study):  # it may read a parameter for which it has no setting
        fields = (s for s in lake_fields(study) if s.path not in own and is_read(study, s.path))
        given["plant"] = with_parameters(given["plant"], lake, [s.name for s in fields])
    if ZONES.path in given:
        given[ZONES.path] = ZONES.format(given[ZONES.path])
    if issubclass(study, LakeAsSettings):
        given |= study.settings_from_lake(lake, record, given)
    return given


def at_lake_fields(study: StudyClass, problems: dict[str, str]) -> dict[str, str]:
    """The problems, with those of settings that the editor fills moved to its fields."""
    filled = study.lake_settings if issubclass(study, LakeAsSettings) else ()
    return {f"plant.{path}" if path in filled else path: text for path, text in problems.items()}
