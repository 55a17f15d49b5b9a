"""The hint, entries and download buttons that a panel asks for, above its figure."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, MATCH, Dash, Input, Output, State, ctx, dcc, html, no_update

from reservoirs.dashboard.components import Component, was_clicked
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.figure_card import file_stem, part
from reservoirs.dashboard.record_picker import record_for
from reservoirs.plots.panels import Panel, RecordEntry, TextEntry
from reservoirs.plots.units import Units
from reservoirs.records import Record
from reservoirs.studies.common.presenting.presenter import Presenter, View
from reservoirs.studies.presenters import present


def panel_tools(panel: Panel) -> Component:
    if panel.entries:
        return html.Div([_entry(each) for each in panel.entries], className="figure-tools form-row")
    if panel.downloads is None:
        return html.P(panel.hint, className="hint figure-hint") if panel.hint else None
    buttons = [
        dmc.Button(label, id=_button_id(panel.key, extension), variant="default", size="compact-xs")
        for extension, label in panel.downloads.formats.items()
    ]
    label = html.Span(panel.downloads.label, className="hint")
    return html.Div(
        [
            html.Span(panel.hint, className="hint"),
            html.Div([label, *buttons], className="tools"),
            dcc.Download(id={"type": "panel-file", "key": panel.key}),
        ],
        className="figure-tools spread",
    )


def chosen_switches(ids: list[dict[str, str]], values: list[str]) -> dict[str, str]:
    return {each["key"]: value for each, value in zip(ids, values, strict=True)}


def chosen_records(presenter: Presenter) -> dict[str, Record]:
    """The records that the user has chosen in the panels' record entries."""
    entries = (entry for panel in presenter.panels for entry in panel.entries)
    records = {
        entry.key: record_for(key)
        for entry in entries
        if isinstance(entry, RecordEntry) and (key := presenter.view.switches.get(entry.key))
    }
    for record in records.values():
        record.require_daily("A what-if")
    return records


def register(app: Dash) -> None:
    @app.callback(
        Output({"type": "panel-file", "key": MATCH}, "data"),
        Input(_button_id(MATCH, ALL), "n_clicks"),
        State("study", "data"),
        State("units", "value"),
        State(part("switch", ALL), "id"),
        State(part("switch", ALL), "value"),
        State("picked", "data"),
        prevent_initial_call=True,
    )
    def download(
        _clicks: list[int | None],
        study_id: str,
        units: str,
        ids: list[dict[str, str]],
        values: list[str],
        picked: Any,
    ) -> Any:
        if not was_clicked():
            return no_update
        extension, view = (
            ctx.triggered_id["format"],
            View(Units(units), chosen_switches(ids, values), picked=picked),
        )
        file = present(workspace().runner.snapshot(study_id), view).download(extension)
        name = file_stem(file.title).replace("-", "_")  # so that Python can import it
        return dcc.send_bytes(file.content, f"{name}.{extension}")


def _button_id(key: Any, extension: Any) -> dict[str, object]:
    return {"type": "panel-download", "key": key, "format": extension}


def _entry(entry: TextEntry | RecordEntry) -> Component:
    shared = {"id": part("switch", entry.key), "label": entry.label, "size": "xs"}
    if isinstance(entry, TextEntry):
        return dmc.TextInput(placeholder=entry.placeholder, value="", debounce=400, **shared)
    library = workspace().library
    options = [
        {"value": key, "label": name}
        for key, name in library.labels().items()
        if library.may_have(key, entry.roles)
    ]
    return dmc.Select(data=options, placeholder=entry.placeholder, clearable=True, **shared)
