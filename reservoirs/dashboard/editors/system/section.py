"""A system's summary on the form, and the dialog that edits it beside its schematic."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from reservoirs.dashboard.components import Component, aria
from reservoirs.dashboard.context import page_source
from reservoirs.dashboard.editors.system import choosing
from reservoirs.dashboard.editors.system.draft import Draft, outline_of, parse_draft
from reservoirs.dashboard.editors.system.ids import (
    FIELD,
    UPLOAD_KEY,
    UPLOADED_RECORD,
    UPLOADED_SERIES,
)
from reservoirs.dashboard.editors.system.offers import Offers, offers_for, offers_key
from reservoirs.dashboard.editors.system.tables import TABLES
from reservoirs.dashboard.figure_card import on_screen
from reservoirs.dashboard.input_picker import input_upload
from reservoirs.dashboard.row_editor import ScriptedField
from reservoirs.errors import InputError
from reservoirs.models.system.description import SystemDescription
from reservoirs.plots.units import Units
from reservoirs.studies.common.running.input_types import RECORD, TABLE
from reservoirs.studies.system.schematic import schematic_figure
from reservoirs.text import counted

_COUNTED = ("reservoir", "junction", "demand", "minimum_flow", "stage", "alternative")
_TALLEST_THUMBNAIL_PX = 260


class SystemTables(ScriptedField):
    """Its value is a draft. `assets/system_editor.js` draws it."""


def control(field: dict[str, Any], units: Units) -> Component:
    edit = dmc.Button("Edit the system", id="edit-system", variant="default", size="xs")
    edit.className = "accent"
    summary = [
        html.H2(id="system-name"),
        html.Div(id="system-thumbnail", className="figure"),
        html.P(id="system-counts", className="hint"),
        edit,
    ]
    parts = [
        choosing.starting_points(),
        html.Div(summary, className="system-summary"),
        choosing.file_buttons(),
        _dialog(field),
    ]
    return html.Div(parts, className="system-section")


def _dialog(field: dict[str, Any]) -> Component:
    tables = {
        name: {"title": table.title, "noun": table.noun, "mostRows": table.most_rows}
        | {"columns": {units: [c.for_script(units) for c in table.columns] for units in Units}}
        for name, table in TABLES.items()
    }
    footer = [
        input_upload(RECORD, UPLOAD_KEY, "Upload a record"),
        input_upload(TABLE, UPLOAD_KEY, "Upload a series"),
        html.P("Edits are for this study, until you save the system.", className="hint"),
        dmc.Button("Done", id="close-system", size="xs"),
    ]
    schematic = html.Div(
        id="system-schematic",
        className="figure",
        tabIndex=0,
        role="group",
        **aria(label="Schematic"),
    )
    body = [
        SystemTables(tables=tables, offers=None, **field),
        schematic,
        html.Div(footer, className="system-footer"),
    ]
    return dmc.Modal(
        html.Div(body, className="system-editor"),
        id="system-editor",
        title="Edit the system",
        size=1600,
        xOffset="1.5vw",
        yOffset="2vh",
        opened=False,
        closeButtonProps=aria(label="Close the editor"),
    )


def register(app: Dash) -> None:
    # It is drawn at the first opening, and then stays, so that closing loses no keystroke.
    # After edits the form's "Saved" would be untrue, and its Undo would throw them away.
    app.clientside_callback(
        """() => {
            dash_clientside.set_props('system-editor', {opened: true, keepMounted: true});
            dash_clientside.set_props('system-news', {children: null});
        }""",
        Input("edit-system", "n_clicks"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "() => dash_clientside.set_props('system-editor', {opened: false})",
        Input("close-system", "n_clicks"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("system-name", "children"),
        Output("system-counts", "children"),
        Output("system-thumbnail", "children"),
        Output("system-schematic", "children"),
        Input(FIELD, "value"),
    )
    def describe(entry: str) -> tuple[Component, ...]:
        draft = parse_draft(entry)
        drawings = None, html.P("The schematic appears once the tables can be read.")
        with suppress(InputError):
            outline = outline_of(draft)
            drawings = _drawing(outline, is_small=True), _drawing(outline, is_small=False)
        return draft["name"], _counts(draft), *drawings

    @app.callback(
        Output(FIELD, "offers"),
        Input(FIELD, "value"),
        Input(UPLOADED_RECORD, "data"),
        Input(UPLOADED_SERIES, "data"),
        State(FIELD, "offers"),
        State("form", "data"),
    )
    def offer(
        entry: str, _record: Any, _series: Any, offered: Offers | None, form: dict[str, Any]
    ) -> Any:
        draft, is_edit = parse_draft(entry), list(ctx.triggered_prop_ids.values()) == [FIELD]
        if is_edit and offered and offered["key"] == offers_key(draft):
            return no_update
        return offers_for(draft, page_source(form.get("saved_id", "")))


def _counts(draft: Draft) -> str:
    counts = (counted(len(draft[name]), TABLES[name].noun) for name in _COUNTED if draft[name])
    return ", ".join(count.replace(" ", "\u00a0") for count in counts) or "It is empty."


def _drawing(outline: SystemDescription, is_small: bool) -> Component:
    """Nothing, if a small one would be too tall for the form."""
    shown = on_screen(schematic_figure(outline, is_small=is_small))
    height_px = shown["layout"]["meta"]["drawing_px"] + 8
    if is_small and height_px > _TALLEST_THUMBNAIL_PX:
        return None
    config: dcc.Graph.Config = {"displayModeBar": False, "staticPlot": is_small}
    return dcc.Graph(figure=shown, config=config, responsive=True, style={"height": height_px})
