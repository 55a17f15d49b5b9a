"""The side bar, and the page that each address shows."""

from typing import Any
from urllib.parse import parse_qsl

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from reservoirs.dashboard import rules_picker
from reservoirs.dashboard.components import Component, alert, aria, empty_state, icon, with_code
from reservoirs.dashboard.downloads import download_dialog
from reservoirs.dashboard.form_values import FormValues
from reservoirs.dashboard.pages import batch, compare, dissertation, history, manual, reservoirs
from reservoirs.dashboard.pages.studies import study_page
from reservoirs.dashboard.preparing import notice
from reservoirs.dashboard.watching import leave_all_but
from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.studies import KINDS, first_kind, tabs_of

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/logo.svg">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""
_THEME = {
    "fontFamily": "Inter, 'Segoe UI', system-ui, sans-serif",
    "primaryShade": {"light": 8, "dark": 8},
    "defaultRadius": "6px",
}
# Shown by assets/connection.js.
_LOST_SERVER = (
    "This page has lost its server, so what it shows may be out of date. If Headrace has closed, "
    "start it again: your studies are saved, and the page will catch up by itself."
)


def layout() -> Component:
    preferences = [
        dmc.SegmentedControl(
            id="units",
            data=[{"value": units.value, "label": units.name} for units in Units],
            value=Units.US.value,
            size="xs",
            persistence=True,
            **aria(label="Units"),
        ),
        dmc.ColorSchemeToggle(
            id="theme",
            lightIcon=icon("sun"),
            darkIcon=icon("moon"),
            variant="default",
            size=32,
            **aria(label="Switch between light and dark"),
        ),
    ]
    brand = html.Div([html.Img(src="/assets/logo.svg", alt=""), "Headrace"], className="brand")
    sidebar = html.Header(
        [
            html.A("Skip to Run (Ctrl+Enter)", href="#run", className="skip-link"),
            brand,
            html.Nav(id="nav", **aria(label="Pages")),
            notice(),
            html.Div(preferences, className="preferences"),
        ],
        className="sidebar",
    )
    return dmc.MantineProvider(
        [
            dcc.Location(id="url", refresh="callback-nav"),
            html.Div([sidebar, html.Main(id="page")], className="shell"),
            html.Div(id="toast", role="status"),
            html.Div(alert(_LOST_SERVER, "error"), id="lost-server", role="alert"),
            dcc.Store(id="draft", storage_type="session"),  # the form that was last edited
            download_dialog(),
        ],
        theme=_THEME,
        defaultColorScheme="auto",
    )


def register(app: Dash) -> None:
    rules_picker.register(app)

    @app.callback(
        Output("page", "children"),
        Output("nav", "children"),
        Input("url", "pathname"),
        Input("url", "search"),
        State("units", "value"),
        State("draft", "data"),
        # Until the new page comes, the old one must not take a press of Run meant for the new.
        running=[(Output("page", "className"), "leaving", "")],
    )
    def route(
        path: str | None, search: str | None, units: str, draft: dict[str, Any] | None
    ) -> tuple[Component, list[Component]]:
        section, _, item = (path or "").strip("/").partition("/")
        section = section or _start_page()
        leave_all_but(item)
        try:
            query = dict(parse_qsl((search or "").lstrip("?")))
            edited = FormValues.of(*draft["parts"]) if draft and draft["path"] == path else None
            page = _page(section, item, query, Units(units), edited)
        except InputError as error:
            back = dcc.Link("Go to History", href="/history")
            why = html.P(with_code(str(error)))
            page = empty_state("warning", "This page cannot be shown", why, back)
        # A new key makes React build the page afresh, not reuse the last one's inputs.
        return html.Div(page, key=f"{path}{search}", className="page"), _links(section)


def _links(section: str) -> list[Component]:
    """The side bar's links. A kind that takes rules is listed only while it is open."""
    current = "history" if section == "batches" else section
    if section in KINDS:
        current = tabs_of(KINDS[section])[0].name

    def link(name: str, title: str, icon_name: str, address: str = "") -> Component:
        classes = "nav-link current" if name == current else "nav-link"
        return dcc.Link([icon(icon_name), title], href=address or f"/{name}", className=classes)

    listed = [kind for kind in KINDS.values() if not kind.takes_rules or kind.name == section]
    listed = [kind for kind in listed if tabs_of(kind)[0] is kind]
    groups: list[Component] = []
    for group in dict.fromkeys(kind.group for kind in listed):
        links = {
            k.name: link(k.name, k.tab.page if k.tab else k.title, k.icon)
            for k in listed
            if k.group == group
        }
        if group.is_folded:
            summary = html.Summary(group.title, className="nav-title")
            # The key folds it again on the next page, even if it was opened by hand.
            fold = html.Details([summary, *links.values()], open=current in links, key=section)
            groups.append(html.Div(fold, className="nav-group"))
        else:
            title = html.Div(group.title, className="nav-title")
            groups.append(html.Div([title, *links.values()], className="nav-group"))
    others = [
        link("history", "History", "history"),
        link("compare", "Compare", "compare"),
        link("dissertation", "Dissertation", "dissertation"),
        link("manual", "Manual", "info", manual.address_for(section)),
    ]
    return [
        link("reservoirs", "Reservoirs", "reservoirs"),
        *groups,
        html.Div(others, className="nav-group"),
    ]


def _start_page() -> str:
    return next((k for k in KINDS.values() if k.form().is_start_page), first_kind()).name


def _page(
    section: str, item: str, query: dict[str, str], units: Units, draft: FormValues | None
) -> Component:
    if section in KINDS:
        return study_page(section, item, query, units, draft)
    if section == "reservoirs":
        return reservoirs.layout(item)
    if section == "compare":
        return compare.layout(query)
    if section == "dissertation":
        return dissertation.layout(query)
    if section == "manual":
        return manual.layout(item)
    if section == "batches" and item:
        return batch.layout(item)
    if section == "history":
        return history.layout()
    raise InputError("There is no page at this address. Choose one from the side bar.")
