"""A study's settings and periods as a reader sees them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from reservoirs.amounts import Amount
from reservoirs.models.operations.rules import Zone
from reservoirs.plots.labels import optimizer_label
from reservoirs.plots.units import Units
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.settings.fields import Setting
from reservoirs.studies.common.settings.zones import parse_zones
from reservoirs.text import format_day

SEARCH = "Search"
_CONVERTED_DIGITS = 4
_MOST_ROWS_IN_TEXT = 40
_OF_THE_SEARCH = ("optimizers", "repeats", "budget", "options")


@dataclass(frozen=True)
class SettingRow:
    """A setting as it was used. `value` is its number or its whole text; `text` may be shorter."""

    group: str
    title: str
    value: Any
    text: str
    unit: str


def periods_text(study: Study[Any]) -> str:
    """The exact days studied, or nothing for a study without dates."""
    periods = periods_of(study)
    return "; ".join(f"{format_day(first)} to {format_day(last)}" for first, last in periods)


def periods_of(study: Study[Any]) -> list[tuple[date, date]]:
    """The first and last day of each period. Several are cases, named as ISO 8601 intervals."""
    try:
        ends = [case.split("/") for case in study.cases]
        return [(date.fromisoformat(first), date.fromisoformat(last)) for first, last in ends]
    except ValueError:
        return [study.period] if study.period else []


def idle_settings(saved: SavedStudy) -> set[str]:
    """The settings, and groups of them, that play no part because nothing was searched."""
    idle = set() if saved.study.searches else set(_OF_THE_SEARCH)
    return idle if saved.study.uses_seed else idle | {"seed"}


def group_of(setting: Setting) -> str:
    if setting.path in _OF_THE_SEARCH:
        return SEARCH
    group = setting.path.rpartition(".")[0]
    if group.startswith("options."):
        return optimizer_label(group.split(".")[1])
    return "Reservoir" if group == "plant" else group.replace("_", " ").capitalize() or "Study"


def setting_row(setting: Setting, value: Any, units: Units) -> SettingRow:
    setting = setting.holding(value)
    unit = ", ".join(map(units.label, setting.unit.split(", ")))
    number = None
    if value is None or value in ("", (), []):
        text, unit = setting.empty_means or "None", ""
    elif setting.path == "zones" and (rule := parse_zones(value)):
        text = "; ".join(_zone_text(zone, units) for zone in rule.zones)
    elif setting.kind == "number":
        number = units.convert(value, setting.unit)
        text = setting.format(value) if number == value else _rounded(number, _CONVERTED_DIGITS)
    elif setting.kind == "integer":
        number, text = value, setting.format(value)
    elif setting.kind == "table":
        first_unit, second_unit = setting.column_units
        rows = (f"{_cell(a, first_unit, units)}: {_cell(b, second_unit, units)}" for a, b in value)
        text, unit = "; ".join(rows), unit.replace(",", ":")
        if len(value) > _MOST_ROWS_IN_TEXT:
            outline = table_outline(setting, value, units)
            return SettingRow(group_of(setting), setting.title, text, outline, unit)
    elif setting.kind == "list":
        texts = [setting_row(setting.columns[0], each, units).text for each in value]
        text = ("; " if any("," in each for each in texts) else ", ").join(texts)
    elif setting.kind == "rows":
        text = "; ".join(row_text(setting, row, units) for row in value)
        if len(value) > _MOST_ROWS_IN_TEXT:
            return SettingRow(group_of(setting), setting.title, text, f"{len(value):,} rows", "")
    elif setting.kind == "document":
        text = dict(value).get("name") or "As described"
    elif setting.kind in ("choice", "choices"):
        chosen = value if setting.kind == "choices" else [value]
        labels = setting.choices
        text = ", ".join(labels.get(each, each) for each in chosen)
    elif setting.kind == "switch":
        text = setting.format(value).capitalize()
    elif setting.kind == "date":
        text = format_day(value)
    else:
        text = setting.format(value)
    return SettingRow(
        group_of(setting), setting.title, text if number is None else number, text, unit
    )


def row_text(setting: Setting, row: Any, units: Units) -> str:
    """One of a setting's rows, as "Name: City, Flow: 20 cfs". Empty cells are left out."""
    values = dict(row)
    filled = (each for each in setting.columns if values.get(each.name) not in (None, "", ()))
    cells = (setting_row(column, values[column.name], units) for column in filled)
    return ", ".join(f"{cell.title}: {cell.text} {cell.unit}".rstrip() for cell in cells)


def table_outline(setting: Setting, rows: Sequence[tuple[Any, float]], units: Units) -> str:
    """A table's range and size, as "205 to 466 ft in 24 rows"."""
    unit, values = setting.column_units[1], [value for _, value in rows]
    low, high = (units.converted(Amount(end(values), unit)) for end in (min, max))
    span = str(high) if low == high else f"{low.number} to {high}"
    return f"{span} in {len(rows):,} rows" if len(rows) > 1 else span


def _zone_text(zone: Zone, units: Units) -> str:
    points = [f"{day} {_cell(af, 'af', units)}" for day, af in zone.under_af]
    curve = ", ".join(points) if len(points) > 1 else _cell(zone.under_af[0][1], "af", units)
    return f"{zone.share:g}: {curve}"


def _cell(value: str | float, unit: str, units: Units) -> str:
    return value if isinstance(value, str) else _rounded(units.convert(value, unit))


def _rounded(number: float, digits: int = 6) -> str:
    return f"{number:,.0f}" if abs(number) >= 10 ** (digits - 1) else f"{number:,.{digits}g}"
