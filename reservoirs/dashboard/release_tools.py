"""The release study's own controls: saving its rules, and asking what if."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from reservoirs.dashboard.components import Component, was_clicked
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.figure_card import file_stem, part
from reservoirs.errors import InputError
from reservoirs.figures import what_if
from reservoirs.figures.presenter import View
from reservoirs.figures.releases import ReleasePresenter

_RULE_FILES = {"txt": "Text", "json": "JSON", "py": "Python"}


def rule_tools() -> Component:
    hint = html.Span("Click a rule to mark its days on the time series.", className="hint")
    buttons = [
        dmc.Button(label, id=part("rules", suffix), variant="default", size="compact-xs")
        for suffix, label in _RULE_FILES.items()
    ]
    saving = html.Div(
        [html.Span("Save the rules as", className="hint"), *buttons], className="tools"
    )
    return html.Div([hint, saving, dcc.Download(id="rules-file")], className="figure-tools spread")


def what_if_tools() -> Component:
    def entry(key: str, label: str, placeholder: str) -> Component:
        return dmc.TextInput(
            id=part("switch", key),
            label=label,
            placeholder=placeholder,
            value="",
            size="xs",
            debounce=400,
        )

    library = workspace().library
    records = dmc.Select(
        id=part("switch", what_if.INFLOW_RECORD),
        label="Inflow from another record",
        data=[
            {"value": key, "label": name}
            for key, name in library.labels().items()
            if library.may_have(key, ("inflow",))
        ],
        placeholder="This study's own",
        clearable=True,
        size="xs",
    )
    controls = [
        entry(what_if.INFLOW_PERCENT, "Inflow (% of recorded)", "100"),
        entry(what_if.START_PERCENT, "Starting storage (% of greatest)", "As observed"),
        records,
    ]
    return html.Div(controls, className="figure-tools form-row")


def register(app: Dash) -> None:
    @app.callback(
        Output("rules-file", "data"),
        Input(part("rules", ALL), "n_clicks"),
        State("study", "data"),
        State(part("switch", "method"), "value"),
        prevent_initial_call=True,
    )
    def save_rules(_clicks: list[int | None], study_id: str, method: str) -> Any:
        if not was_clicked():
            return no_update
        saved = workspace().runner.snapshot(study_id)
        presenter = ReleasePresenter(saved, View(switches={"method": method}))
        if (rules := presenter.rules) is None:
            raise InputError("This method has no rules to save. Let it finish, or choose another.")
        suffix = ctx.triggered_id["key"]
        write = {"txt": rules.to_text, "json": rules.to_json, "py": rules.to_python}[suffix]
        name = file_stem(f"{presenter.subtitle} {method}").replace("-", "_")
        return dcc.send_string(write(), f"rules_{name}.{suffix}")
