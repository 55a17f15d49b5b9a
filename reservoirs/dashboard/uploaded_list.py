"""The workspace's uploaded tables and other inputs, on the Reservoirs page."""

from typing import Any
from urllib.parse import quote, unquote

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, set_props

from reservoirs.dashboard.components import Component, aria, dialog, was_clicked
from reservoirs.dashboard.context import workspace
from reservoirs.studies.common.running.input_types import FORECAST, label_of


def uploaded_list() -> Component:
    removal = dialog(
        "input-removal",
        "Remove this upload",
        [html.P(id="input-removal-text"), dcc.Store(id="input-to-remove")],
        dmc.Button("Remove", id="confirm-input-removal", color="red"),
    )
    return html.Div([html.Div(_rows(), id="uploaded-inputs", className="rows"), removal])


def _rows() -> list[Component]:
    rows = [
        html.Div(
            [
                html.Span([name, " ", html.Span(label_of(input_type), className="hint")]),
                dmc.Button(
                    "Remove",
                    id=_remove_id(input_type, quote(name, safe="")),
                    variant="subtle",
                    size="compact-xs",
                    **aria(label=f"Remove {name}"),
                ),
            ],
            className="row uploaded-input",
        )
        for input_type, name in workspace().uploaded.entries()
        if input_type != FORECAST  # which have a list of their own
    ]
    return rows and [html.H2("Uploaded for studies", className="list-title"), *rows]


def _remove_id(input_type: Any, name: Any) -> dict[str, object]:
    return {"type": "remove-input", "of": input_type, "name": name}


def register(app: Dash) -> None:
    @app.callback(Input(_remove_id(ALL, ALL), "n_clicks"), prevent_initial_call=True)
    def ask(_clicks: list[int | None]) -> None:
        if was_clicked():
            input_type, name = ctx.triggered_id["of"], unquote(ctx.triggered_id["name"])
            text = f"Remove {name} from the workspace? Its studies stay, with their data."
            set_props("input-to-remove", {"data": [input_type, name]})
            set_props("input-removal-text", {"children": text})
            set_props("input-removal", {"opened": True})

    @app.callback(
        Output("uploaded-inputs", "children"),
        Input("confirm-input-removal", "n_clicks"),
        State("input-to-remove", "data"),
        prevent_initial_call=True,
    )
    def remove(_clicks: int, chosen: list[str] | None) -> list[Component]:
        if chosen:
            workspace().uploaded.remove(*chosen)
        set_props("input-removal", {"opened": False})
        return _rows()
