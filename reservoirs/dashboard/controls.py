"""A setting as a form control. A control holds text, in the units that the user has chosen."""

import json
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import html

from reservoirs.dashboard.components import Component
from reservoirs.dashboard.editors import editor_named
from reservoirs.dashboard.input_picker import input_choices, input_picker, with_uploads
from reservoirs.dashboard.row_editor import RowEditor, grid_column
from reservoirs.plots.units import Units
from reservoirs.studies.common.settings.fields import Setting

# Shown with more digits than are read back, so that a value survives the trip through SI.
SHOWN_DIGITS, _READ_DIGITS = 8, 7
LAYOUT: dict[str, Any] = {
    "size": "xs",
    "inputWrapperOrder": ["label", "input", "error", "description"],
}


def field_id(path: Any) -> dict[str, object]:
    return {"type": "field", "path": path}


def control(setting: Setting, entry: Any, units: Units, saved_id: str = "") -> Component:
    """The control for a setting, holding what `show` gave.

    `saved_id` is the study that the form is filled from, whose named inputs can be chosen.
    """
    shared: dict[str, Any] = {
        "id": field_id(setting.path),
        "label": label(setting, units),
        "description": setting.help or None,
        "value": entry,
    }
    if setting.kind == "rows":
        rows = RowEditor(columns=row_columns(setting, units, saved_id), **shared)
        return with_uploads(rows, setting.path, [column.input_type for column in setting.columns])
    if setting.kind == "document":
        return editor_named(setting.editor).control(shared, units)
    shared |= LAYOUT
    if setting.input_type:
        return input_picker(setting.input_type, setting.path, shared, saved_id)
    options = [{"value": value, "label": text} for value, text in choices_of(setting).items()]
    match setting.kind:
        case "choices" if setting.names_columns:
            # Unlike a list of choices, it keeps a name that the next record lacks, to be explained.
            return dmc.TagsInput(data=[], placeholder="Add a column of the record", **shared)
        case "choices" if setting.families:
            return _grouped_list(setting, shared)
        case "choices":
            return dmc.CheckboxGroup(checkboxes(setting), **shared)
        case "choice" | "switch":
            return dmc.Select(data=options, allowDeselect=setting.optional, **shared)
        case "table" | "table_or_choice":
            shared["placeholder"] = setting.empty_means
            return dmc.Textarea(autosize=True, minRows=2, maxRows=6, spellCheck=False, **shared)
    hint = "YYYY-MM-DD" if setting.kind == "date" else setting.empty_means
    return dmc.TextInput(placeholder=hint, autoComplete="off", **shared)


def row_columns(setting: Setting, units: Units, saved_id: str = "") -> list[dict[str, Any]]:
    return [grid_column(each, units, _cell_options(each, saved_id)) for each in setting.columns]


def _cell_options(column: Setting, saved_id: str) -> dict[str, str] | None:
    if column.input_type:
        return input_choices(column.input_type, saved_id)
    return choices_of(column) if column.kind in ("choice", "switch") else None


def choices_of(setting: Setting) -> dict[str, str]:
    return {"yes": "Yes", "no": "No"} if setting.kind == "switch" else setting.choices


def checkboxes(setting: Setting) -> Component:
    boxes = [
        html.Div(
            dmc.Checkbox(value=choice, label=text, size="xs", radius=3),
            title=setting.meanings.get(choice),
        )
        for choice, text in choices_of(setting).items()
    ]
    return html.Div(boxes, className="checkboxes")


def _grouped_list(setting: Setting, shared: dict[str, Any]) -> Component:
    """One field that shows those chosen, and opens a list of all by family."""
    families: dict[str, list[dict[str, str]]] = {}
    for choice, text in setting.choices.items():
        families.setdefault(setting.families[choice], []).append({"value": choice, "label": text})
    groups: list[Any] = [{"group": name, "items": items} for name, items in families.items()]
    return dmc.MultiSelect(
        data=groups,
        searchable=True,
        nothingFoundMessage="None has that name",
        maxDropdownHeight=320,
        renderOption={"function": "explainedOption", "options": setting.meanings},
        classNames={"dropdown": "grouped-list", "inputField": "grouped-list-search"},
        **shared,
    )


def label(setting: Setting, units: Units) -> str:
    unit = ", ".join(units.label(part) for part in setting.unit.split(", "))
    return f"{setting.title} ({unit})" if unit else setting.title


def show(setting: Setting, value: Any, units: Units, digits: int = SHOWN_DIGITS) -> Any:
    """What a control holds for a setting's value. One that is converted keeps `digits`."""
    if setting.kind == "choices":
        return list(value or ())
    if setting.kind == "document":
        return editor_named(setting.editor).show(value, units)
    return setting.format(_rescale(setting, value, units, 1, digits))


def read(setting: Setting, entry: Any, units: Units) -> Any:
    """The setting's value for what a control holds. Raises ValueError with the remedy."""
    if setting.kind == "document":
        return editor_named(setting.editor).read(entry, units)
    text = ",".join(entry) if isinstance(entry, list) else str(entry or "")
    return _rescale(setting, setting.parse(text), units, -1, _READ_DIGITS)


def converted(setting: Setting, entry: Any, old: Units, new: Units) -> Any:
    """What a control holds, in other units. Text that cannot be read stays as typed."""
    if setting.kind == "document":
        return editor_named(setting.editor).converted(entry, old, new)
    with suppress(ValueError):
        if setting.kind != "rows":
            return show(setting, read(setting, entry, old), new)
        rows = json.loads(entry)
        for row in rows:  # by cell, so that one bad cell leaves no other in the old units
            for column in setting.columns:
                if column.unit and (text := row.get(column.name)):
                    row[column.name] = converted(column, text, old, new).replace("\n", "; ")
        return json.dumps(rows, ensure_ascii=False)
    return entry


def _rescale(setting: Setting, value: Any, units: Units, power: int, digits: int) -> Any:
    def rescale(number: Any, unit: str) -> Any:
        factor = units.factor(unit)
        return number if factor == 1 else float(f"{number * factor**power:.{digits}g}")

    def within(column: Setting, cell: Any) -> Any:
        return _rescale(column, cell, units, power, digits)

    if value and setting.kind == "list":
        return tuple(within(setting.columns[0], each) for each in value)
    if value and setting.kind == "rows":
        columns = {column.name: column for column in setting.columns}
        return tuple({k: within(columns[k], v) for k, v in dict(row).items()} for row in value)
    if value is None or setting.holding(value).kind not in ("number", "table"):
        return value
    if setting.kind == "number":
        return rescale(value, setting.unit)
    return tuple(tuple(map(rescale, row, setting.column_units)) for row in value)
