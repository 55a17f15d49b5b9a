"""Fill the editor from a saved system, a record or a file, and save or download what it holds."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from reservoirs.dashboard.components import Component, alert, aria, icon, was_clicked
from reservoirs.dashboard.context import page_source, workspace
from reservoirs.dashboard.editors.system.draft import (
    description_of,
    draft_of,
    draft_text,
    in_units,
    parse_draft,
)
from reservoirs.dashboard.editors.system.ids import DATES, FIELD, UPLOADED_RECORD, UPLOADED_SERIES
from reservoirs.dashboard.figure_card import file_stem
from reservoirs.dashboard.input_picker import input_choices, select_data
from reservoirs.dashboard.uploads import decoded
from reservoirs.errors import InputError
from reservoirs.models.system.description import SystemDescription
from reservoirs.models.system.file import system_from_bytes, system_toml, with_references
from reservoirs.models.system.starting import demo_system, system_of_record
from reservoirs.plots.units import Units
from reservoirs.records import MAX_FILE_BYTES, ReadOptions
from reservoirs.runs.sources import read_input
from reservoirs.studies.common.running.input_types import PLANT, RECORD, TABLE
from reservoirs.studies.system.store import SavedSystems
from reservoirs.text import listed, quote

_BUILT_IN, _SAVED = "built-in", "saved:"
_SAVED_AS = "saved_as"  # a draft's key for the saved system that it came from
_UNDO, _REPLACE, _REMOVE = "Undo", "Replace it", "Remove it from the workspace"

Dates = dict[str, str]  # what the form's date fields hold, by path


def starting_points() -> Component:
    """Two menus. They keep no choice, since the system may have been edited since."""
    shared: dict[str, Any] = {"size": "xs", "searchable": True, "placeholder": "Choose"}
    shared["comboboxProps"] = {"width": 280, "position": "bottom-start"}
    records = select_data(input_choices(RECORD), None)
    menus = [
        dmc.Select(id="open-system", label="Open a system", data=_systems(), **shared),
        dmc.Select(id="system-record", label="Start from a record", data=records, **shared),
    ]
    return html.Div(menus, className="form-row")


def file_buttons() -> Component:
    def button(label: str, **more: Any) -> Component:
        return dmc.Button(label, variant="default", size="xs", px=8, fullWidth=True, **more)

    upload = dcc.Upload(
        button("Upload", leftSection=icon("upload"), **aria(label="Upload a system")),
        id="upload-system",
        multiple=True,
        max_size=MAX_FILE_BYTES,
        className="upload",
        className_active="upload upload-active",
        className_reject="upload",
    )
    buttons = [
        button("Save", id="save-system", **aria(label="Save the system")),
        html.Div(upload, title="A system's TOML file, and with it the files that it names"),
        button("Download", id="download-system", **aria(label="Download the system")),
    ]
    parts = [
        html.Div(buttons, className="system-files"),
        html.Div(id="system-news", role="status"),
        html.Div(id="upload-message"),
        dcc.Store(id="system-before"),
        dcc.Download(id="system-file"),
    ]
    return html.Div(parts)


def register(app: Dash) -> None:
    held = {"entry": State(FIELD, "value")}
    dated = held | {"dates": {path: State(field, "value") for path, field in DATES.items()}}

    @app.callback(inputs={"key": Input("open-system", "value"), **dated}, prevent_initial_call=True)
    def open_saved(key: str | None, entry: str, dates: Dates) -> None:
        if key:
            set_props("open-system", {"value": None, "data": _systems()})
        if key == _BUILT_IN:
            _open(demo_system(), entry, dates)
        elif key and (saved := _store().get(key.removeprefix(_SAVED))):
            _open(saved, entry, dates, is_saved=True)
        elif key:
            _tell(alert("That system is no longer in the workspace. Choose another.", "error"))

    @app.callback(
        inputs={"reference": Input("system-record", "value"), **dated}, prevent_initial_call=True
    )
    def start_from_record(reference: str | None, entry: str, dates: Dates) -> None:
        if reference:
            set_props("system-record", {"value": None})
            record = page_source("").record(reference)[1]
            _open(system_of_record(reference, record.name), entry, dates)

    @app.callback(
        inputs={
            "contents": Input("upload-system", "contents"),
            "filenames": State("upload-system", "filename"),
            **dated,
        },
        prevent_initial_call=True,
    )
    def upload(contents: list[str] | None, filenames: list[str], entry: str, dates: Dates) -> None:
        if not contents:
            return
        set_props("upload-system", {"contents": None})  # so that the same file can be chosen again
        try:
            files = dict(zip(filenames, map(decoded, contents), strict=True))
            _open(uploaded_system(files, entry), entry, dates)
        except InputError as error:
            _tell(alert(_units(entry).worded(str(error)), "error"))

    @app.callback(
        inputs={"upload": Input(UPLOADED_SERIES, "data"), **held}, prevent_initial_call=True
    )
    def use_series(upload: dict[str, str] | None, entry: str) -> None:
        if upload:
            draft = parse_draft(entry) | {"series": upload["reference"]}
            set_props(FIELD, {"value": draft_text(draft)})

    @app.callback(
        Output("system-record", "data"), Input(UPLOADED_RECORD, "data"), prevent_initial_call=True
    )
    def list_records(_upload: Any) -> list[dict[str, str]]:
        return select_data(input_choices(RECORD), None)

    @app.callback(
        output=Output("system-file", "data"),
        inputs={"_clicks": Input("download-system", "n_clicks"), **held},
        prevent_initial_call=True,
    )
    def download(_clicks: int, entry: str) -> Any:
        if not (description := _readable(entry, "downloaded")):
            return no_update
        return dcc.send_string(system_toml(description), f"{file_stem(description.name)}.toml")

    @app.callback(
        inputs={"_clicks": Input("save-system", "n_clicks"), **held}, prevent_initial_call=True
    )
    def save(_clicks: int, entry: str) -> None:
        _save(entry, may_replace=False)

    @app.callback(
        inputs={
            "_clicks": Input(_action_id(ALL), "n_clicks"),
            "before": State("system-before", "data"),
            **held,
        },
        prevent_initial_call=True,
    )
    def act(_clicks: list[int | None], before: dict[str, Any], entry: str) -> None:
        action = was_clicked() and ctx.triggered_id["does"]
        if action == _UNDO:
            draft = in_units(parse_draft(before["entry"]), _units(entry))
            set_props(FIELD, {"value": draft_text(draft)})
            _fill_dates(before["dates"])
            _tell()
        elif action == _REPLACE:
            _save(entry, may_replace=True)
        elif action == _REMOVE and (name := parse_draft(entry).get(_SAVED_AS)):
            _store().remove(name)
            set_props("open-system", {"data": _systems()})
            _tell(f"Removed {quote(name)}. It stays on this form, and Save puts it back.")


def uploaded_system(files: dict[str, bytes], entry: str) -> SystemDescription:
    """The system in the TOML file, else the form's, with the other files kept as its inputs.

    A file is matched by the last part of a name. No name is ever looked for on the disk.
    """
    systems = [name for name in files if name.lower().endswith(".toml")]
    if len(systems) > 1:
        raise InputError("Upload one TOML file at a time. Save a plant on the Reservoirs page.")
    if systems:
        description = system_from_bytes(files[systems[0]], systems[0])
    else:
        description = description_of(parse_draft(entry))
    named = {_last_part(node.record or "").lower(): RECORD for node in description.nodes}
    named[_last_part(description.series or "").lower()] = TABLE
    others = [name for name in files if name not in systems]
    if unnamed := [name for name in others if name.lower() not in named]:
        raise InputError(
            f"The system names no file {listed(list(map(quote, unnamed)), 'or')}. To add a series "
            "or a record, choose Edit the system and upload it there."
        )
    references = {}
    for name in others:
        input_type = named[name.lower()]
        try:
            value = read_input(input_type, files[name], name, ReadOptions())
        except InputError as error:
            remedy = " Upload the system alone, and then this file under Edit the system."
            raise InputError(str(error) + remedy) from error
        kept = workspace().holdings.add(input_type, name, value)
        references[name.lower()] = page_source("").reference(input_type, kept)

    def as_kept(key: str, name: str) -> str:
        return name if key == PLANT else references.get(_last_part(name).lower(), name)

    return with_references(description, as_kept)


def _last_part(reference: str) -> str:
    return reference.replace("\\", "/").rpartition("/")[2]


def _open(description: SystemDescription, entry: str, dates: Dates, is_saved: bool = False) -> None:
    """Put it on the form, without the dates of the system that was there."""
    draft = draft_of(description, _units(entry))
    draft[_SAVED_AS] = description.name if is_saved else ""
    set_props(FIELD, {"value": draft_text(draft)})
    _fill_dates({path: "" for path, text in dates.items() if text})
    set_props("system-before", {"data": {"entry": entry, "dates": dates}})
    cleared = ", and cleared the dates" if any(dates.values()) else ""
    news = f"Opened {quote(description.name)}{cleared}."
    _tell(news, _action(_UNDO), is_saved and _action(_REMOVE))


def _fill_dates(dates: Dates) -> None:
    for path, text in dates.items():
        set_props(DATES[path], {"value": text})


def _save(entry: str, may_replace: bool) -> None:
    if not (description := _readable(entry, "saved")):
        return
    draft, name = parse_draft(entry), description.name
    is_taken = name.casefold() in map(str.casefold, _store().names())
    is_anothers = is_taken and draft.get(_SAVED_AS) != name and _store().get(name) != description
    if is_anothers and not may_replace:
        words = f"Not saved: the workspace has another {quote(name)}. Rename this one, or:"
        _tell(words, _action(_REPLACE))
        return
    _store().save(description)
    set_props(FIELD, {"value": draft_text(draft | {_SAVED_AS: name})})
    set_props("open-system", {"data": _systems()})
    _tell(f"Saved {quote(name)} in the workspace.", _absent_inputs(description))


def _absent_inputs(description: SystemDescription) -> Component:
    """A warning of inputs that the workspace lacks, such as those kept only with a study."""
    source, absent = page_source(""), []

    def seek(key: str, name: str) -> str:
        try:
            if key == PLANT:
                source.plant(name, None)
            else:
                source.find(RECORD if key == RECORD else TABLE, name)
        except InputError:
            absent.append(quote(name))
        return name

    with_references(description, seek)
    if not absent:
        return None
    names = listed(list(dict.fromkeys(absent)))
    return alert(f"It names {names}, which the workspace lacks. Add that to run it.", "warning")


def _readable(entry: str, done: str) -> SystemDescription | None:
    """The form's system. If it cannot be read, the page says why."""
    try:
        return description_of(parse_draft(entry))
    except InputError as error:
        _tell(alert(f"Nothing was {done}. {_units(entry).worded(str(error))}", "error"))
        return None


def _tell(*news: Component) -> None:
    set_props("system-news", {"children": [each for each in news if each is not False]})


def _action(label: str) -> Component:
    return html.Button(label, id=_action_id(label), type="button")


def _action_id(label: Any) -> dict[str, object]:
    return {"type": "system-action", "does": label}


def _units(entry: str) -> Units:
    return Units(parse_draft(entry)["units"])


def _store() -> SavedSystems:
    return SavedSystems(workspace().folder)


def _systems() -> list[dict[str, str]]:
    saved = {_SAVED + name: name for name in _store().names()}
    return select_data({_BUILT_IN: f"{demo_system().name}, built in"} | saved, None)
