"""The records at hand, where to get more, and what each holds."""

from functools import partial
from typing import Any
from urllib.parse import unquote

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from reservoirs.dashboard import components, forecast_view, lake_overview, uploaded_list
from reservoirs.dashboard.components import Component, alert, aria, dialog, go_to, icon
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.downloads import (
    folsom_button,
    refresh_button,
    station_button_id,
    station_code,
)
from reservoirs.dashboard.figure_card import figure_card, file_stem, on_screen, part
from reservoirs.dashboard.record_picker import record_address
from reservoirs.dashboard.uploads import time_zone_field, upload_area
from reservoirs.errors import InputError
from reservoirs.plots.labels import labelled
from reservoirs.plots.panels import Panel
from reservoirs.plots.record import coverage_figure, series_figure, series_rows
from reservoirs.plots.tables import Column, Table
from reservoirs.plots.units import Units
from reservoirs.records import ROLES, Record
from reservoirs.records.agencies.registry import REGISTRY, agency_named, find_stations
from reservoirs.runs.library import SAVED

_MAX_MATCHES = 12


def layout(item: str) -> Component:
    library = workspace().library
    key = unquote(item) or library.default_key()
    links = [
        dcc.Link(
            label, href=record_address(each), className="row current" if each == key else "row"
        )
        for each, label in library.labels().items()
    ]
    search = dmc.TextInput(
        id="station-search",
        label="Find a reservoir",
        placeholder="A name, station id or gauge number",
        leftSection=icon("search"),
        size="xs",
        value="",
        autoComplete="off",
    )
    catalogs = [
        dmc.Button(
            f"Search the {agency.label} catalog too",
            id=_catalog_id(agency.name),
            variant="default",
            size="xs",
        )
        for agency in REGISTRY
        if agency.has_search
    ]
    panel = [
        html.H1("Reservoirs"),
        search,
        html.Div(id="stations", className="rows", **aria(live="polite")),
        html.Div(html.Div(catalogs, className="stack tight"), id="search-catalogs"),
        folsom_button(),
        upload_area(),
        html.P(
            "CSV, Excel, agency replies and more. Several files join into one record.",
            className="hint",
        ),
        time_zone_field(),
        html.H2("At hand", className="list-title"),
        html.Div(links, className="rows"),
        *forecast_view.forecast_list(key),
        uploaded_list.uploaded_list(),
    ]
    try:
        if key.startswith(forecast_view.PREFIX):
            detail = forecast_view.forecast_detail(key.removeprefix(forecast_view.PREFIX))
        else:
            detail = _detail(key, library.get(key))
    except InputError as error:
        remedy = html.P("Upload the file here to settle anything that it leaves open.")
        detail = components.empty_state(
            "warning", "This record cannot be read", html.P(str(error)), remedy
        )
    side = html.Section(html.Div(panel, className="form-body"), className="form")
    return html.Div([side, detail], className="study-page")


def register(app: Dash) -> None:
    forecast_view.register(app)
    lake_overview.register(app)
    uploaded_list.register(app)

    @app.callback(
        Output("stations", "children"),
        Output("search-catalogs", "style"),
        Input("station-search", "value"),
        Input(_catalog_id(ALL), "n_clicks"),
        # By name, since Dash cannot resolve a wildcard here when the text field is the trigger.
        running=[
            (Output(_catalog_id(agency.name), "disabled"), True, False)
            for agency in REGISTRY
            if agency.has_search
        ],
    )
    def search(text: str, _clicks: list[int | None]) -> tuple[Any, ...]:
        if not text.strip():
            return None, components.HIDDEN
        online = ctx.triggered_id["agency"] if isinstance(ctx.triggered_id, dict) else None
        return station_rows(text, online), {}

    @app.callback(
        Output(part("figure", "series", "record"), "figure"),
        Output("record-details", "children"),
        Input("shown-record", "data"),
        Input("units", "value"),
    )
    def draw(key: str, chosen: str) -> tuple[Any, ...]:
        record, units = workspace().library.get(key), Units(chosen)
        notes = [units.worded(note) for note in record.describe()["notes"]]
        notes = notes or ["Reading changed nothing, and the checks found nothing amiss."]
        details = [
            components.notes_card(notes, "What reading changed, and the record's quality"),
            components.table_card(_series_table(record, units)),
        ]
        return on_screen(series_figure(record, units)), details

    @app.callback(
        Output("record-file", "data"),
        Input("record-csv", "n_clicks"),
        State("shown-record", "data"),
        prevent_initial_call=True,
    )
    def save_csv(clicks: int | None, key: str) -> Any:
        record = workspace().library.get(key)
        return (
            dcc.send_string(
                record.to_csv(with_extras=True),
                f"{file_stem(labelled(record.name, record.synthetic))}.csv",
            )
            if clicks
            else no_update
        )

    components.open_on_click(app, "rename-record", "record-renaming")

    @app.callback(
        Output("record-name", "error"),
        Input("confirm-record-name", "n_clicks"),
        Input("record-name", "n_submit"),
        State("record-name", "value"),
        State("shown-record", "data"),
        prevent_initial_call=True,
    )
    def rename(_clicks: int | None, _submits: int | None, name: str, key: str) -> str | None:
        try:
            renamed = workspace().library.rename(key, name or "")
        except InputError as error:
            return str(error)
        set_props("record-renaming", {"opened": False})
        go_to(record_address(renamed))
        return None

    components.open_on_click(app, "remove-record", "removal")

    @app.callback(
        Input("confirm-removal", "n_clicks"),
        State("shown-record", "data"),
        prevent_initial_call=True,
    )
    def remove(_clicks: int, key: str) -> None:
        workspace().downloads.remove(key)
        go_to(record_address(workspace().library.default_key()))


def station_rows(text: str, online: str | None = None) -> list[Component]:
    """A button for each station that matches. `online` names an agency to search as well."""
    stations = find_stations(text)
    footer = []
    try:
        if online:
            known = {(station.agency, station.id) for station in stations}
            found = agency_named(online).search(text)
            stations += [each for each in found if (each.agency, each.id) not in known]
    except InputError as error:
        footer = [alert(str(error), "error")]
    if not stations and not footer:
        where = "in either list" if online else "in the built-in list"
        footer = [
            html.P(
                f"No such reservoir {where}. Try a shorter name.",
                className="hint",
            )
        ]
    elif len(stations) > _MAX_MATCHES:
        footer.append(html.P(f"{len(stations):,} match. Type more of the name.", className="hint"))
    buttons = [
        html.Button(
            [
                station.name,
                html.Span(station_code(station.agency, station.id), className="hint"),
            ],
            id=station_button_id(station.agency, station.id, station.name),
            className="row",
        )
        for station in stations[:_MAX_MATCHES]
    ]
    return buttons + footer


def _catalog_id(agency: Any) -> dict[str, object]:
    return {"type": "search-catalog", "agency": agency}


def _detail(key: str, record: Record) -> Component:
    rows = series_rows(record)
    title = "Monthly series" if record.monthly else "Daily series"
    actions = [dmc.Button("Save as CSV", id="record-csv", variant="default", size="xs")]
    actions.append(refresh_button(key))
    if_saved = components.shown_if(key.startswith(SAVED))
    actions += [
        dmc.Button(label, id=name, variant="default", size="xs", style=if_saved)
        for name, label in (("rename-record", "Rename"), ("remove-record", "Remove"))
    ]
    about = html.Span(f"{record.first} to {record.last}, from {record.source}", className="hint")
    header = [
        html.H2(labelled(record.name, record.synthetic)),
        about,
        html.Div(actions, className="tools"),
    ]
    # A callback draws the series, in the chosen units.
    series = Panel(
        "series", title, 90 + 130 * max(len(rows), 2), draw=partial(series_figure, record, Units.US)
    )
    coverage = Panel(
        "coverage",
        "Coverage",
        56 + 22 * sum(map(len, rows.values())),
        draw=partial(coverage_figure, record),
    )
    cached = ", with every day downloaded for it" if workspace().library.station_of(key) else ""
    warning = html.P(
        f"Remove {record.name} from the workspace{cached}? Its studies stay, with their data."
    )
    return html.Section(
        [
            dcc.Store(id="shown-record", data=key),
            dcc.Download(id="record-file"),
            html.Header(header, className="results-header"),
            lake_overview.overview(key, record),
            figure_card(series, "record"),
            figure_card(coverage, "record", on_screen(coverage.draw())),
            html.Div(id="record-details", className="stack"),
            dialog(
                "record-renaming",
                "Rename this record",
                [dmc.TextInput(id="record-name", label="Record name", value=record.name)],
                dmc.Button("Rename", id="confirm-record-name"),
            ),
            dialog(
                "removal",
                "Remove this record",
                [warning],
                dmc.Button("Remove", id="confirm-removal", color="red"),
            ),
        ],
        className="results synthetic" if record.synthetic else "results",
    )


def _series_table(record: Record, units: Units) -> Table:
    rows = []
    for role in (role for role in ROLES.values() if role.column in record.frame):
        values = units.convert(record.frame[role.column], role.unit)
        counts = (int(values.count()), int(values.isna().sum()))
        rows.append(
            (
                units.titled(role.label, role.unit),
                *counts,
                values.min(),
                values.mean(),
                values.max(),
            )
        )
    days = (Column(title, ",d") for title in ("Days", "Missing"))
    amounts = (Column(title, "z,.1f") for title in ("Least", "Mean", "Greatest"))
    return Table("Series", (Column("Series"), *days, *amounts), rows)
