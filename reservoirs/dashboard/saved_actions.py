"""Rename, delete or resume a saved study or batch, from History or from a batch's page."""

import secrets
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from reservoirs.dashboard.components import Component, dialog, go_to, was_clicked
from reservoirs.dashboard.context import workspace
from reservoirs.errors import InputError

CHANGED = "history-changed"  # a store that changes after each of these acts
_QUIET_POLLS = 3  # with nothing running, before a page stops asking


def action_id(act: str, saved_id: Any) -> dict[str, object]:
    """The id of a button that will "rename", "delete" or "resume" a study or a batch."""
    return {"type": act, "study": saved_id}


def action_dialogs() -> list[Component]:
    name = dmc.TextInput(id="new-name", label="Name", value="", **{"data-autofocus": True})
    delete = dmc.Button("Delete", id="confirm-delete", color="red")
    return [
        dialog("renaming", "Rename this study", [name], dmc.Button("Rename", id="confirm-rename")),
        dialog("deleting", "Delete this study", [html.P(id="delete-question")], delete),
        dcc.Store(id="acted-on"),
        dcc.Store(id=CHANGED),
    ]


def polls_after(is_active: bool, polls: int | None) -> Any:
    """An interval's `max_intervals`. A resumed batch may seem stopped between two members."""
    is_resumed = f"{CHANGED}.data" in ctx.triggered_prop_ids
    return (polls or 0) + _QUIET_POLLS if is_active or is_resumed else no_update


def register(app: Dash) -> None:
    @app.callback(
        Output("acted-on", "data"),
        Input(action_id("rename", ALL), "n_clicks"),
        Input(action_id("delete", ALL), "n_clicks"),
        prevent_initial_call=True,
    )
    def ask(*_clicks: list[int | None]) -> Any:
        if not was_clicked():
            return no_update
        act, saved_id = ctx.triggered_id["type"], ctx.triggered_id["study"]
        is_batch = workspace().batches.has(saved_id)
        entries = workspace().batches.entries() if is_batch else workspace().store.entries()
        name = next((entry.name for entry in entries if entry.id == saved_id), "")
        noun, parts = ("batch", "studies") if is_batch else ("study", "runs")
        question = f"Delete “{name}” and all its {parts}? This cannot be undone."
        set_props("new-name", {"value": name, "error": None})
        set_props("delete-question", {"children": question})
        opened = {"opened": True, "title": f"{act.capitalize()} this {noun}"}
        set_props("renaming" if act == "rename" else "deleting", opened)
        return saved_id

    @app.callback(
        Input("confirm-rename", "n_clicks"),
        Input("new-name", "n_submit"),
        State("new-name", "value"),
        State("acted-on", "data"),
        prevent_initial_call=True,
    )
    def rename(_clicks: int | None, _submits: int | None, name: str, saved_id: str) -> None:
        batches = workspace().batches
        try:
            (batches if batches.has(saved_id) else workspace().store).rename(saved_id, name)
        except InputError as error:
            set_props("new-name", {"error": str(error)})
            return
        set_props("renaming", {"opened": False})
        _announce_change()

    @app.callback(
        Input("confirm-delete", "n_clicks"),
        State("acted-on", "data"),
        State("ticked", "data", allow_optional=True),
        running=[(Output("confirm-delete", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def delete(_clicks: int, saved_id: str, ticked: list[str] | None) -> None:
        opened = workspace()
        if opened.batches.has(saved_id):
            opened.batches.delete(saved_id)
        else:
            opened.runner.stop(saved_id)
            opened.store.delete(saved_id)
        set_props("deleting", {"opened": False})
        if ticked is None:  # this was its own page
            go_to("/history")
            return
        left = {e.id for e in opened.store.entries()} | {e.id for e in opened.batches.entries()}
        set_props("ticked", {"data": [each for each in ticked if each in left]})
        _announce_change()

    @app.callback(Input(action_id("resume", ALL), "n_clicks"), prevent_initial_call=True)
    def resume(_clicks: list[int | None]) -> None:
        if was_clicked():
            workspace().batches.resume(ctx.triggered_id["study"])
            _announce_change()


def _announce_change() -> None:
    set_props(CHANGED, {"data": secrets.token_hex(4)})
