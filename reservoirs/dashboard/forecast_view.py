"""Forecasts on the Reservoirs page: their list, and one's fan and skill against a record."""

from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
import numpy as np
import pandas as pd
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from reservoirs.dashboard import components
from reservoirs.dashboard.components import Component, alert, dialog, go_to
from reservoirs.dashboard.context import page_source, workspace
from reservoirs.dashboard.figure_card import figure_card, on_screen, part
from reservoirs.dashboard.input_picker import input_upload, uploaded_id
from reservoirs.dashboard.record_picker import record_address
from reservoirs.errors import InputError
from reservoirs.plots import theme
from reservoirs.plots.forecast import fan_figure, skill_figure, skill_table
from reservoirs.plots.labels import labelled
from reservoirs.plots.panels import Panel
from reservoirs.plots.units import Units
from reservoirs.records import Record
from reservoirs.records.demo_forecasts import DEMO_FLOOD
from reservoirs.records.forecast import Forecast
from reservoirs.records.forecast_checks import forecast_warnings
from reservoirs.records.forecast_skill import member_mean, observed_inflow_cfs, skill_by_lead
from reservoirs.runs.library import DEMO_KEY, FOLDER, SAVED
from reservoirs.studies.common.running.input_types import FORECAST, TABLE
from reservoirs.text import format_day

PREFIX = "forecast:"  # of a forecast's key in the page's address
_TABLE = "table:"
_PAGE = "forecast"
_BUILT_IN_LABELS = {
    "demo": "Demonstration forecasts (synthetic)",
    DEMO_FLOOD: "Design flood forecasts (synthetic)",
}


def forecast_list(key: str) -> list[Component]:
    """The side panel's links to the forecasts at hand, and a button that uploads another."""
    labels = {name: name for name in _uploaded(FORECAST)} | _BUILT_IN_LABELS
    links = [
        dcc.Link(
            label,
            href=_address(name),
            className="row current" if PREFIX + name == key else "row",
        )
        for name, label in labels.items()
    ]
    return [
        html.H2("Forecasts", className="list-title"),
        html.Div(links, className="rows"),
        input_upload(FORECAST, _PAGE, "Upload a forecast"),
    ]


def forecast_detail(name: str) -> Component:
    """What the page shows of one forecast. One that cannot be read can still be removed."""
    if_uploaded = components.shown_if(name in _uploaded(FORECAST))
    remove = dmc.Button(
        "Remove", id="remove-forecast", variant="default", size="xs", style=if_uploaded
    )
    removal = dialog(
        "forecast-removal",
        "Remove this forecast",
        [
            html.P(f"Remove {name} from the workspace? Its studies stay, with their data."),
            dcc.Store(id="forecast-to-remove", data=name),
        ],
        dmc.Button("Remove", id="confirm-forecast-removal", color="red"),
    )
    try:
        forecast = _forecast(name)
    except InputError as error:
        title = "This forecast cannot be read"
        return components.empty_state("warning", title, html.P(str(error)), remove, removal)
    title = _BUILT_IN_LABELS.get(name) or labelled(name, forecast.synthetic)
    header = [
        html.H2(title),
        html.Span(forecast.in_brief, className="hint"),
        html.Div(remove, className="tools"),
    ]
    blank = partial(theme.empty_figure, "", "", "")  # callbacks draw, in the chosen units
    fan, skill = (
        Panel("fan", "Forecast inflow", 340, draw=blank),
        Panel("skill", "Skill by lead", 240, draw=blank),
    )
    hint = html.P("The dashed lines mark a perfect forecast's scores.", className="hint")
    return html.Section(
        [
            dcc.Store(id="shown-forecast", data=name),
            html.Header(header, className="results-header"),
            _controls(name, forecast),
            html.Div(id="forecast-alerts", className="stack"),
            figure_card(fan, _PAGE, extra=html.P(id="forecast-issue-shown", className="hint")),
            html.Div(figure_card(skill, _PAGE, extra=hint), id="forecast-skill"),
            html.Div(id="forecast-details", className="stack"),
            removal,
        ],
        className="results synthetic" if forecast.synthetic else "results",
    )


def _controls(name: str, forecast: Forecast) -> Component:
    wettest = int(np.nan_to_num(member_mean(forecast.flow_cfs[:, :7])).sum(axis=1).argmax())
    first, last, chosen = theme.days(forecast.issued[[0, -1, wettest]])
    issue = dmc.DateInput(
        id="forecast-issue",
        label="Issued on",
        value=chosen,
        minDate=first,
        maxDate=last,
        valueFormat="YYYY-MM-DD",
        size="xs",
        w=120,
    )
    steps = [
        dmc.Button(label, id=f"forecast-{label.lower()}", variant="default", size="xs")
        for label in ("Earlier", "Later")
    ]
    labels = workspace().library.labels() | {_TABLE + each: each for each in _uploaded(TABLE)}
    labels[_TABLE + DEMO_FLOOD] = "Demonstration design flood (synthetic)"
    record = dmc.Select(
        id="forecast-record",
        label="Compare with",
        data=[{"value": key, "label": label} for key, label in labels.items()],
        value=_likeliest_record(name, forecast, list(labels)),
        placeholder="Choose a record",
        searchable=True,
        size="xs",
        w=280,
    )
    return dmc.Group([issue, *steps, record], align="flex-end", gap="xs")


def _likeliest_record(name: str, forecast: Forecast, keys: list[str]) -> str | None:
    """Of those that hold the forecast's days, the first that it resembles, or else the first."""
    if name in _BUILT_IN_LABELS:
        return _TABLE + name if name == DEMO_FLOOD else DEMO_KEY
    days, found = forecast.issued + pd.Timedelta(days=1), {}
    for key in keys:
        if key.startswith((SAVED, _TABLE)) or (forecast.synthetic and not key.startswith(FOLDER)):
            with suppress(InputError):
                record = _record(key)
                held = record.has("inflow") and record.frame.inflow_cfs.reindex(days).count()
                if held and (forecast.synthetic or key != _TABLE + DEMO_FLOOD):
                    found[key] = len(forecast_warnings(forecast, record)), -held
    return min(found, key=lambda key: found[key], default=None)


def _uploaded(input_type: str) -> list[str]:
    return [each.name for each in workspace().uploaded.entries() if each.input_type == input_type]


def _address(name: str) -> str:
    return f"/reservoirs/{quote(PREFIX + name, safe='')}"


def _forecast(name: str) -> Forecast:
    forecast: Forecast = page_source().find(FORECAST, name)[1]
    return forecast


def _record(key: str) -> Record:
    if key.startswith(_TABLE):
        return page_source().table(key.removeprefix(_TABLE))[1].as_inflow_record()
    return workspace().library.get(key)


def _issue_on_or_before(forecast: Forecast, day: str | None) -> int:
    with suppress(ValueError):
        if day:
            return max(int(forecast.issued.searchsorted(pd.Timestamp(day[:10]), "right")) - 1, 0)
    return len(forecast.issued) - 1


def register(app: Dash) -> None:
    shown, record_key = Input("shown-forecast", "data"), Input("forecast-record", "value")

    @app.callback(Input(uploaded_id(FORECAST, _PAGE), "data"), prevent_initial_call=True)
    def show_upload(upload: dict[str, str] | None) -> None:
        if upload:
            go_to(_address(upload["reference"]))

    @app.callback(
        Output("forecast-issue", "value"),
        Input("forecast-earlier", "n_clicks"),
        Input("forecast-later", "n_clicks"),
        State("forecast-issue", "value"),
        State("shown-forecast", "data"),
        prevent_initial_call=True,
    )
    def step(_earlier: int | None, _later: int | None, day: str | None, name: str) -> Any:
        if not components.was_clicked():
            return no_update
        forecast = _forecast(name)
        issue = _issue_on_or_before(forecast, day) + (1 if "later" in ctx.triggered_id else -1)
        return str(forecast.issued[min(max(issue, 0), len(forecast.issued) - 1)].date())

    @app.callback(
        Output(part("figure", "fan", _PAGE), "figure"),
        Output("forecast-issue-shown", "children"),
        shown,
        record_key,
        Input("forecast-issue", "value"),
        Input("units", "value"),
    )
    def draw_fan(name: str, key: str | None, day: str | None, units: str) -> tuple[Any, ...]:
        forecast, inflow_cfs = _forecast(name), None
        with suppress(InputError):  # which `score` shows
            inflow_cfs = observed_inflow_cfs(_record(key)) if key else None
        issue = _issue_on_or_before(forecast, day)
        issued = forecast.issued[issue]
        words = f"Issued on {format_day(issued)}."
        if day and day[:10] != str(issued.date()):
            words = f"Nothing was issued on that day. This is the issue of {format_day(issued)}."
        figure = on_screen(fan_figure(forecast, issue, inflow_cfs, Units(units)))
        for axis in ("xaxis", "yaxis"):  # a zoom into one issue's days would hide the next one's
            figure["layout"][axis]["uirevision"] += str(issue)
        return figure, words

    @app.callback(
        Output("forecast-alerts", "children"),
        Output(part("figure", "skill", _PAGE), "figure"),
        Output("forecast-skill", "style"),
        Output("forecast-details", "children"),
        shown,
        record_key,
        Input("units", "value"),
    )
    def score(name: str, key: str | None, units: str) -> tuple[Any, ...]:
        forecast, record, scores = _forecast(name), None, []
        lack = "Choose a record of this lake's inflow, to see the forecast's skill."
        try:
            if record := _record(key) if key else None:
                scores = skill_by_lead(forecast, observed_inflow_cfs(record))
                lack = f"{record.name} has no inflow on the forecast's days. Choose another record."
        except InputError as error:
            lack = str(error)
        warnings = forecast_warnings(forecast, record)
        alerts = [alert(Units(units).worded(warning), "warning") for warning in warnings]
        notes = list(forecast.plain_notes)
        details = [components.notes_card(notes)] if notes else []
        if not (record and scores):
            return [*alerts, alert(lack, "info")], no_update, components.HIDDEN, details
        table = skill_table(scores)
        meanings = components.meanings_list([table])
        details[:0] = [components.table_card(table)]
        details.append(components.meanings_card(meanings, "/manual/forecasts.md"))
        pair = labelled(
            f"{forecast.name} against {record.name}", forecast.synthetic or record.synthetic
        )
        return alerts, on_screen(skill_figure(scores, pair)), {}, details

    components.open_on_click(app, "remove-forecast", "forecast-removal")

    @app.callback(
        Input("confirm-forecast-removal", "n_clicks"),
        State("forecast-to-remove", "data"),
        prevent_initial_call=True,
    )
    def remove(_clicks: int, name: str) -> None:
        workspace().uploaded.remove(FORECAST, name)
        set_props("forecast-removal", {"opened": False})
        go_to(record_address(workspace().library.default_key()))
