"""Fills one of the lake's tables, or its whole description, from an uploaded file."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, ctx, dcc, html, set_props

from reservoirs.dashboard.components import Component, alert, icon, was_clicked
from reservoirs.dashboard.form_values import FormValues
from reservoirs.dashboard.lake_values import CHOSEN, editor_parts, editor_values, fill_lake
from reservoirs.dashboard.uploads import decoded
from reservoirs.errors import InputError
from reservoirs.models.reservoir.file import MAX_FILE_BYTES, plant_from_fields
from reservoirs.records.files.pairs import MAX_BYTES, read_pairs
from reservoirs.text import counted, listed, quote
from reservoirs.toml_files import parse_toml

_PLANT = "plant"
_LABELS = {_PLANT: "Plant file", "plant.rating": "Rating", "plant.spillway": "Spillway"}
_MESSAGE = "lake-upload-message"


def _upload_id(target: object) -> dict[str, object]:
    return {"type": "lake-upload", "for": target}


def lake_uploads() -> Component:
    buttons = [
        dcc.Upload(
            dmc.Button(label, leftSection=icon("upload"), variant="default", size="xs"),
            id=_upload_id(target),
            max_size=10 * MAX_BYTES,  # a file that is refused here gets no message
            className="upload",
            className_active="upload upload-active",
            className_reject="upload",
        )
        for target, label in _LABELS.items()
    ]
    row = html.Div([html.Span("Upload"), *buttons], className="lake-uploads")
    return html.Div([row, html.Div(id=_MESSAGE, role="status")])


def register(app: Dash) -> None:
    @app.callback(
        inputs={
            "contents": Input(_upload_id(ALL), "contents"),
            "names": State(_upload_id(ALL), "filename"),
            "parts": editor_parts(),
        },
        prevent_initial_call=True,
    )
    def fill(contents: list[str | None], names: list[str], parts: list[Any]) -> None:
        if not was_clicked():
            return
        target, form = ctx.triggered_id["for"], editor_values(*parts)
        at = list(_LABELS).index(target)
        try:
            message = _fill(form, target, decoded(contents[at] or ""), names[at])
        except InputError as error:
            message = alert(form.units.worded(str(error)), "error")
        set_props(_MESSAGE, {"children": message})
        set_props(_upload_id(target), {"contents": None})  # so that the same file can come again


def _fill(form: FormValues, target: str, content: bytes, filename: str) -> Component:
    """Put the file into the form's fields, and say how it was read."""
    if target == _PLANT:
        plant = plant_from_fields(parse_toml(content, filename, _PLANT, MAX_FILE_BYTES), filename)
        fill_lake(form, plant, None, CHOSEN)
        return alert(f"Every field is now as in {filename}.", "info")
    units = form.settings[target].column_units
    factors = {unit: 1 / form.units.factor(unit) for unit in units}
    pairs = read_pairs(content, filename, units, factors)
    form.fill({target: pairs.rows})
    set_props("curve", {"value": target})
    under = f", under {listed([*map(quote, pairs.headings)])}" if all(pairs.headings) else ""
    read = f"Read {counted(len(pairs.rows), 'row')} of {filename}{under}."
    if not pairs.unstated:
        return alert(read, "info")
    taken = listed([form.units.label(unit) for unit in pairs.unstated])
    return alert(f"{read} Where it states no unit, it is taken as {taken}.", "warning")
