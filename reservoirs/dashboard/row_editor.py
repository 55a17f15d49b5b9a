"""The table in which a setting's rows are edited. `assets/grid.js` draws it."""

from typing import Any

from dash.development.base_component import Component

from reservoirs.plots.units import Units
from reservoirs.studies.common.settings.fields import Setting
from reservoirs.studies.common.settings.rows import MAX_ROWS

_FIELD_PROPERTIES = ("id", "value", "label", "description", "error", "style")


class ScriptedField(Component):
    """A form's field that a script in `assets` draws: `window.headrace` has it by class name."""

    _namespace = "headrace"
    _children_props: list[str] = []  # noqa: RUF012
    _base_nodes = ["children"]  # noqa: RUF012

    def __init__(self, **properties: Any) -> None:
        self._type = type(self).__name__
        self._prop_names = self.available_properties = [*{*_FIELD_PROPERTIES, *properties}]
        self._valid_wildcard_attributes: list[str] = []
        self.available_wildcard_properties: list[str] = []
        super().__init__(**properties)


class RowEditor(ScriptedField):
    """Its value is JSON: for each row, the text of its cells by column."""

    def __init__(self, **properties: Any) -> None:
        super().__init__(mostRows=MAX_ROWS, **properties)


def grid_column(
    column: Setting, units: Units, options: dict[str, str] | None = None
) -> dict[str, Any]:
    """A column as the script takes it. With `options`, value -> label, its cells are chosen."""
    unit = ", ".join(map(units.label, column.unit.split(", ")))
    hint = (options or {}).get(column.empty_means, column.empty_means)
    if units.factor(column.unit) != 1 and hint[:1].isdigit():
        hint = f"{units.convert(column.parse(hint), column.unit):,.4g}"
    listed = [{"value": value, "label": label} for value, label in (options or {}).items()]
    return {
        "name": column.name,
        "title": column.title,
        "heading": f"{column.title} ({unit})" if unit else column.title,
        "help": column.help,
        "hint": hint or ("YYYY-MM-DD" if column.kind == "date" else ""),
        "isNumber": column.kind in ("number", "integer"),
        "holdsRows": column.kind.startswith("table"),
        "options": None if options is None else listed,
    }
