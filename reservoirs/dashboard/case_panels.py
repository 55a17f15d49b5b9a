"""A figure of several cases as lettered panels, which opens their studies only when asked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import ALL, Dash, Input, Output, State, dcc, html

from reservoirs.comparison.case_panels import CasePanels
from reservoirs.comparison.case_runs import CaseRuns
from reservoirs.dashboard import components
from reservoirs.dashboard.case_source import SOURCE, Source, runs_of
from reservoirs.dashboard.components import Component
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.figure_card import figure_card, height_style, on_screen, part
from reservoirs.dashboard.figure_file import csv_download
from reservoirs.dashboard.panel_tools import chosen_switches
from reservoirs.errors import InputError
from reservoirs.plots import theme
from reservoirs.plots.lettered import MAX_PANELS
from reservoirs.plots.panels import Panel
from reservoirs.plots.units import Units

_PAGE, _KEY = "panels", "case_panels"
_FIRST_DRAWN = 4
_VIEW = (
    ("panel-figure", "value"),
    ("panel-cases", "value"),
    ("panel-axes", "value"),
    (part("switch", ALL, _PAGE), "id"),
    (part("switch", ALL, _PAGE), "value"),
    ("units", "value"),
    (SOURCE, "data"),
)


def panels_section() -> Component:
    """At most one to a page, beside the store of its `Source`."""
    hint = f"Any figure of these studies, for up to {MAX_PANELS} cases side by side, as one image."
    button = dmc.Button("Draw panels", id="draw-panels", variant="default", size="xs")
    offer = html.Div([html.P(hint, className="hint"), button], className="figure-tools spread")
    return html.Div(components.card("Panels", offer), id="case-panels", className="stack")


def register(app: Dash) -> None:
    app.callback(
        Output("case-panels", "children"),
        Input("draw-panels", "n_clicks"),
        State(SOURCE, "data"),
        State("units", "value"),
        running=[(Output("draw-panels", "loading"), True, False)],
        prevent_initial_call=True,
    )(open_panels)

    @app.callback(
        Output("panel-card", "children"),
        Input("panel-figure", "value"),
        State("panel-cases", "value"),
        State(SOURCE, "data"),
        prevent_initial_call=True,
    )
    def change_figure(key: str, cases: list[str], source: Source) -> Component:
        runs = runs_of(source, Units.US)
        choices = _panels(runs, cases or _first_cases(runs), Units.US).choices
        return _card(key, choices)

    @app.callback(
        Output(part("figure", _KEY, _PAGE), "figure"),
        Output(part("figure", _KEY, _PAGE), "style"),
        Input("panel-drawn", "data"),
        *(Input(*each) for each in _VIEW[1:-1]),
        State(SOURCE, "data"),
        running=[(Output("panel-card", "className"), "figures drawing", "figures")],
    )
    def draw(*view: Any) -> tuple[theme.FigureJson, dict[str, float]]:
        figure, words = panels_figure(*view)
        shown = on_screen(figure, words)
        return shown, height_style(Panel(_KEY, "", 200, draw=go.Figure), shown)

    @app.callback(
        Output(part("download", _KEY, _PAGE), "data"),
        Input(part("csv", _KEY, _PAGE), "n_clicks"),
        *(State(*each) for each in _VIEW),
        prevent_initial_call=True,
    )
    def download(clicks: int | None, *view: Any) -> Any:
        return csv_download(*panels_figure(*view)) if clicks else None


def open_panels(_clicks: int | None, source: Source, units: str) -> list[Component]:
    """The controls, and the card of the kind's first figure."""
    runs = runs_of(source, Units(units))
    if not (cases := _first_cases(runs)):
        raise InputError("No study has begun, so there is nothing to draw yet.")
    choices = _panels(runs, cases, Units(units)).choices
    first = next(iter(choices))
    figure = dmc.Select(
        id="panel-figure",
        label="Figure",
        data=[{"value": key, "label": panel.title} for key, panel in choices.items()],
        value=first,
        allowDeselect=False,
        size="xs",
    )
    axes = dmc.Select(
        id="panel-axes",
        label="Axes",
        data=[
            {"value": "shared", "label": "Shared if alike"},
            {"value": "own", "label": "Each its own"},
        ],
        value="shared",
        allowDeselect=False,
        size="xs",
    )
    chosen = dmc.MultiSelect(
        id="panel-cases",
        label=f"Cases (up to {MAX_PANELS} of {len(runs.sources):,})"
        if len(runs.sources) > MAX_PANELS
        else "Cases",
        data=[{"value": each.key, "label": each.label} for each in runs.sources],
        value=cases,
        maxValues=MAX_PANELS,
        searchable=True,
        hidePickedOptions=True,
        limit=100,
        size="xs",
        className="grows",
    )
    controls = html.Div([figure, axes, chosen], className="figure-tools case-controls")
    card = html.Div(_card(first, choices), id="panel-card", className="figures")
    return [components.card("Panels", controls), card]


def panels_figure(
    key: str,
    cases: list[str],
    axes: str,
    switch_ids: list[dict[str, str]],
    switch_values: list[str],
    units: str,
    source: Source,
) -> tuple[go.Figure, list[str]]:
    """The figure that the controls ask for, and the words for its view."""
    runs = runs_of(source, Units(units))
    try:
        panels = _panels(runs, cases, Units(units), chosen_switches(switch_ids, switch_values))
        subtitle = runs.name_of_part(len(cases))
        return panels.figure(key, subtitle, axes == "shared"), panels.view_words(key)
    except InputError as error:
        return theme.empty_figure("Panels", runs.name, theme.wrapped(str(error))), []


def _first_cases(runs: CaseRuns) -> list[str]:
    fits = len(runs.sources) <= MAX_PANELS
    return [each.key for each in (runs.sources if fits else runs.sources[:_FIRST_DRAWN])]


def _panels(
    runs: CaseRuns, cases: Sequence[str], units: Units, switches: Mapping[str, str] | None = None
) -> CasePanels:
    known = {each.key: each for each in runs.sources}
    chosen = [known[key] for key in cases if key in known]
    return CasePanels(chosen, workspace().runner.snapshot, units, switches)


def _card(key: str, choices: Mapping[str, Panel]) -> Component:
    panel = choices.get(key) or Panel(key, "Panels", 200, draw=go.Figure)
    placed = replace(panel, key=_KEY, wide=True, pickable=False)
    return figure_card(placed, _PAGE, extra=dcc.Store("panel-drawn", data=key))
