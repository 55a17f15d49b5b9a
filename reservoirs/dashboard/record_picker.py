"""Choose a study's record, or upload one."""

import base64
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update

from reservoirs.dashboard.components import Component, alert, icon
from reservoirs.dashboard.context import workspace
from reservoirs.errors import InputError
from reservoirs.records import Record, read_bytes
from reservoirs.runs.saved import SavedStudy

MAX_UPLOAD_BYTES = 100_000_000
_KEPT_WITH_STUDY = "study:"


def record_picker(key: str) -> Component:
    upload = dcc.Upload(
        dmc.Button("Upload a file", leftSection=icon("upload"), variant="default", size="xs"),
        id="upload",
        max_size=MAX_UPLOAD_BYTES,
        className="upload",
        className_active="upload upload-active",
        className_reject="upload",
    )
    select = dmc.Select(
        id="record",
        label="Record",
        data=_options(key),
        value=key,
        allowDeselect=False,
        size="xs",
        inputWrapperOrder=["label", "input", "error", "description"],
    )
    return html.Div([select, upload, html.Div(id="upload-message")], className="record-picker")


def record_for(key: str) -> Record:
    if key.startswith(_KEPT_WITH_STUDY):
        record = workspace().store.load(key.removeprefix(_KEPT_WITH_STUDY)).study.record
        if record is not None:
            return record
    return workspace().library.get(key)


def key_for(saved: SavedStudy) -> str:
    """A study's record if it is at hand and unchanged, else the slice saved with the study."""
    used = saved.study.record
    try:
        whole = workspace().library.get(saved.record_key)
        if used and whole.between(used.first, used.last).frame.equals(used.frame):
            return saved.record_key
    except InputError:
        pass
    return _KEPT_WITH_STUDY + saved.id


def register(app: Dash) -> None:
    @app.callback(
        Output("record", "data"),
        Output("record", "value"),
        Output("upload-message", "children"),
        Output("upload", "contents"),
        Input("upload", "contents"),
        State("upload", "filename"),
        prevent_initial_call=True,
    )
    def upload(contents: str | None, filename: str) -> tuple[Any, ...]:
        if not contents:
            return (no_update,) * 4
        try:
            record = read_bytes(base64.b64decode(contents.partition(",")[2]), filename)
        except InputError as error:
            return no_update, no_update, alert(str(error), "error"), None
        key = workspace().library.add(record)
        # Emptied, so that the same file can be chosen again once it is mended.
        return _options(key), key, None, None


def _options(key: str) -> list[dict[str, str]]:
    labels = workspace().library.labels()
    if key.startswith(_KEPT_WITH_STUDY):
        labels = {key: f"{record_for(key).name}, as saved with this study"} | labels
    return [{"value": value, "label": label} for value, label in labels.items()]
