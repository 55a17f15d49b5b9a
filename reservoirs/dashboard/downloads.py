"""The dialog that downloads a station: its period, its series, and its progress."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from reservoirs.dashboard.components import (
    HIDDEN,
    Component,
    alert,
    aria,
    dialog,
    icon,
    shown_if,
    was_clicked,
)
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.record_picker import show_new_record
from reservoirs.errors import InputError
from reservoirs.records import ROLES
from reservoirs.records.agencies.gauges import FLOWS, GaugeUse
from reservoirs.records.agencies.registry import agency_named
from reservoirs.records.pools import POOL_LABELS
from reservoirs.runs.downloads import Download
from reservoirs.runs.library import DEMO_CATCHMENT_KEY, SAVED
from reservoirs.studies.common.settings.fields import parse_date

_FOLSOM = {"agency": "cdec", "station": "FOL", "name": "Folsom Lake"}
_PATIENCE_S = 3  # before the dialog counts the wait


def station_button_id(agency: Any, station: Any, name: Any) -> dict[str, object]:
    return {"type": "station", "agency": agency, "station": station, "name": name}


def station_code(agency: str, station_id: str) -> str:
    """The agency and the id, as CDEC FOL."""
    label = agency_named(agency).label
    return f"{label} {station_id.removeprefix(f'{label}-')}"


def folsom_button() -> Component:
    """Shown until a real Folsom record is at hand."""
    library = workspace().library
    if not library.get(library.default_key()).synthetic:
        return None
    return dmc.Button(
        "Download Folsom from CDEC",
        id=station_button_id(**_FOLSOM) | {"type": "folsom"},
        leftSection=icon("download"),
        variant="light",
        size="xs",
        className="accent",
    )


def refresh_button(key: str) -> Component:
    """Shown for a downloaded record."""
    if (station := workspace().library.station_of(key)) is None:
        return None
    button_id = station_button_id(station.agency, station.id, station.name)
    first = workspace().library.get(key).first.isoformat()
    return dmc.Button(
        "Refresh", id=button_id | {"type": "refresh", "first": first}, variant="default", size="xs"
    )


def download_dialog() -> Component:
    dates = [
        dmc.TextInput(id=f"download-{end}", label=label, placeholder="YYYY-MM-DD", value="")
        for end, label in (("first", "First day"), ("last", "Last day"))
    ]
    body = [
        html.Div(dates, className="form-row"),
        html.P(id="download-hint", className="hint"),
        html.Div(_gauge_fields(), id="download-gauge", className="stack", style=HIDDEN),
        html.Div(id="download-series", className="stack"),
        html.Div(id="download-status", role="status"),
    ]
    start = dmc.Button("Download", id="download-start", leftSection=icon("download"))
    cancel = dmc.Button("Cancel", id="download-cancel", variant="default", style=HIDDEN)
    return html.Div(
        [
            dialog("download", "Download", body, html.Div([cancel, start], className="tools")),
            dcc.Store(id="download-station"),
            dcc.Store(id="download-ticket"),
            dcc.Interval(id="download-poll", interval=300, disabled=True),
        ]
    )


def register(app: Dash) -> None:
    @app.callback(
        Input(station_button_id(ALL, ALL, ALL), "n_clicks"),
        Input(station_button_id(ALL, ALL, ALL) | {"type": "folsom"}, "n_clicks"),
        Input(station_button_id(ALL, ALL, ALL) | {"type": "refresh", "first": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )
    def open_dialog(*_clicks: list[int | None]) -> None:
        if not was_clicked():
            return
        station = dict(ctx.triggered_id)
        agency = agency_named(station["agency"])
        title = f"{station['name']}: {station_code(agency.name, station['station'])}"
        set_props("download", {"opened": True, "title": title})
        set_props("download-station", {"data": station})
        set_props("download-series", {"children": None})
        for end in ("first", "last"):
            set_props(f"download-{end}", {"value": "", "error": None})
        days = (
            "Every day is fetched again."
            if station["type"] == "refresh"
            else "Only new days are fetched."
        )
        hint = f"Left empty, from October 2000 until yesterday. {days}"
        set_props("download-hint", {"children": hint})
        set_props("download-gauge", {"style": shown_if(agency.has_gauges)})
        if agency.has_gauges:
            _fill_gauge_fields(station)
        if station["type"] == "refresh":
            set_props("download-first", {"value": station["first"]})
            _start(station, first=station["first"])
        elif station["type"] == "folsom":
            _start(station)
        elif agency.has_series:
            _follow(workspace().downloads.list_series(agency.name, station["station"]))
        else:
            _show_status(None, ticket=None)

    @app.callback(
        Input("download-start", "n_clicks"),
        State("download-station", "data"),
        State("download-first", "value"),
        State("download-last", "value"),
        State("download-flow", "value"),
        State("download-scale", "value"),
        State("download-join", "value"),
        State({"type": "series", "role": ALL}, "id"),
        State({"type": "series", "role": ALL}, "value"),
        prevent_initial_call=True,
    )
    def start(
        _clicks: int,
        station: dict[str, str],
        first: str,
        last: str,
        flow: str,
        scale: str,
        join: str | None,
        ids: list[dict[str, str]],
        chosen: list[str | None],
    ) -> None:
        choices: dict[str, Any] = {}
        for end, text in (("first", first), ("last", last)):
            problem = None
            try:
                choices[end] = parse_date(text) if text.strip() else None
            except ValueError as error:
                problem = str(error)
            set_props(f"download-{end}", {"error": problem})
        is_valid = len(choices) == 2
        if agency_named(station["agency"]).has_gauges:
            try:
                choices |= {"flow": flow, "scale": _parse_scale(scale), "join": join}
                set_props("download-scale", {"error": None})
            except InputError as error:
                set_props("download-scale", {"error": str(error)})
                is_valid = False
        if is_valid:
            series = {i["role"]: name or "none" for i, name in zip(ids, chosen, strict=True)}
            _start(station, series=series or None, **choices)

    @app.callback(
        Output("download-status", "children"),
        Input("download-poll", "n_intervals"),
        Input("download", "opened"),
        Input("download-cancel", "n_clicks"),
        State("download-ticket", "data"),
        State("url", "pathname"),
        # Two answers at the end would each open the record, or draw the series afresh.
        running=[(Output("download-poll", "max_intervals"), 0, -1)],
        prevent_initial_call=True,
    )
    def watch(
        _tick: int | None, opened: bool, _clicks: int | None, ticket: str | None, path: str
    ) -> Component:
        if not ticket:
            return no_update
        job = workspace().downloads.get(ticket)
        if not opened or "download-cancel.n_clicks" in ctx.triggered_prop_ids:
            job.stop.set()
        if opened and not job.has_ended:
            return _progress(job)  # an output, so that a late answer is dropped
        outcome = None
        if job.record_key:
            set_props("download", {"opened": False})
            show_new_record(job.record_key, path)
        elif job.series is not None:
            choices = [_series(*pair) for pair in job.series.items()]
            set_props("download-series", {"children": choices})
        elif job.error:
            outcome = alert(job.error, "info" if job.stop.is_set() else "error")
        _show_status(outcome, ticket=None)
        return outcome


def _start(station: dict[str, str], **choices: Any) -> None:
    choices["refresh"] = station["type"] == "refresh"
    _follow(workspace().downloads.start(station["agency"], station["station"], **choices))


def _gauge_fields() -> list[Component]:
    flow = dmc.Select(
        id="download-flow",
        label="The discharge is the lake's",
        data=[{"value": role, "label": ROLES[role].label} for role in FLOWS],
        value=FLOWS[0],
        allowDeselect=False,
    )
    scale = dmc.TextInput(id="download-scale", label="Multiply it by", value="1")
    join = dmc.Select(
        id="download-join",
        label="Join it to a lake",
        placeholder="Keep it apart",
        data=[],
        clearable=True,
    )
    return [
        html.Div([flow, scale], className="form-row"),
        html.P(
            "To scale an inflow, multiply by the lake's catchment area over the gauge's.",
            className="hint",
        ),
        join,
        html.P(
            "Saves a copy of the lake's record, with this flow in place of its own.",
            className="hint",
        ),
    ]


def _fill_gauge_fields(station: dict[str, str]) -> None:
    use = workspace().downloads.gauge_use(station["agency"], station["station"])
    lakes = [
        {"value": key, "label": label}
        for key, label in workspace().library.labels().items()
        if key not in (SAVED + station["station"], DEMO_CATCHMENT_KEY)
    ]
    set_props("download-flow", {"value": use.flow or FLOWS[0]})
    set_props("download-scale", {"value": repr(use.scale).removesuffix(".0"), "error": None})
    set_props("download-join", {"data": lakes, "value": None})


def _parse_scale(text: str) -> float:
    try:
        scale = float(text.strip() or 1)
    except ValueError:
        raise InputError("Enter a number, such as 1.25.") from None
    return GaugeUse(scale=scale).scale


def _follow(ticket: str) -> None:
    _show_status(_progress(workspace().downloads.get(ticket)), ticket)


def _progress(job: Download) -> Component:
    percent = max(100 * job.fraction_done, 3)
    waited = f" No answer for {job.waited_s:.0f} s." if job.waited_s >= _PATIENCE_S else ""
    # Hidden from screen readers, which would read out each second.
    words = html.P([job.request, html.Span(waited, **aria(hidden="true"))], className="hint")
    bar = dmc.Progress(value=percent, animated=True, **aria(label="Downloading"))
    return html.Div([bar, words], className="stack tight")


def _show_status(status: Component, ticket: str | None) -> None:
    """Show the status. With a ticket, the dialog follows that request and offers to cancel it."""
    set_props("download-ticket", {"data": ticket})
    set_props("download-status", {"children": status})
    set_props("download-start", {"disabled": bool(ticket)})
    set_props("download-cancel", {"style": shown_if(ticket)})
    set_props("download-poll", {"disabled": not ticket})


def _series(role: str, candidates: list[str]) -> Component:
    from reservoirs.records.agencies.plan import AUTOMATIC

    options = [{"value": name, "label": name} for name in candidates]
    best = "The level with the usual name" if role in POOL_LABELS else "Best for the period"
    return dmc.Select(
        id={"type": "series", "role": role},
        label=POOL_LABELS.get(role) or ROLES[role].label,
        data=[{"value": AUTOMATIC, "label": best}, *options],
        value=AUTOMATIC,
        placeholder="Leave out",
        clearable=True,
        size="xs",
    )
