"""The choice of a named input, and a button that uploads one to the workspace."""

from collections.abc import Iterable, Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, MATCH, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from reservoirs.dashboard.components import Component, alert, aria, dialog, icon, was_clicked
from reservoirs.dashboard.context import page_source, workspace
from reservoirs.dashboard.uploads import decoded, mark_bad_answers, questions_body
from reservoirs.errors import InputError
from reservoirs.records import AmbiguousFile, ReadOptions
from reservoirs.runs.sources import read_input
from reservoirs.studies.common.running.input_types import INPUT_TYPES, label_of


def input_choices(input_type: str, saved_id: str = "") -> dict[str, str]:
    """Reference -> label. `saved_id` is the study that the form was filled from, if any."""
    return page_source(saved_id).choices(input_type)


def select_data(choices: Mapping[str, str], chosen: str | None) -> list[dict[str, str]]:
    """A Select's options. One that has gone stays chosen, so that the form can say so."""
    gone = {chosen: chosen} if chosen and chosen not in choices else {}
    return [{"value": value, "label": label} for value, label in {**gone, **choices}.items()]


def input_picker(input_type: str, key: str, field: dict[str, Any], saved_id: str = "") -> Component:
    """A Select with the properties in `field`, beside `input_upload(input_type, key)`."""
    select = dmc.Select(
        data=select_data(input_choices(input_type, saved_id), field["value"]),
        placeholder=f"Choose a {label_of(input_type)}",
        nothingFoundMessage="None has that name",
        searchable=True,
        clearable=True,
        clearButtonProps=aria(label="Clear"),
        **field | {"value": field["value"] or None},
    )
    return html.Div([select, input_upload(input_type, key)], className="input-picker")


def input_upload(input_type: str, key: str, label: str = "Upload") -> Component:
    """A button that saves a file in the workspace, and then tells `uploaded_id(input_type, key)`.

    `key` tells it from the page's other buttons. A plant, which has its own editor, gets none.
    """
    if input_type not in INPUT_TYPES:
        return None

    def part(name: str) -> Any:
        return _part(name, input_type, key)

    button = dmc.Button(label, leftSection=icon("upload"), variant="default", size="xs")
    upload = dcc.Upload(
        button,
        id=part("file"),
        max_size=INPUT_TYPES[input_type].max_bytes,
        className="upload",
        className_active="upload upload-active",
        className_reject="upload",
    )
    questions = dialog(
        part("questions"),
        "Settle how to read this file",
        [html.Div(id=part("asked"), className="stack")],
        dmc.Button("Read the file", id=part("read")),
    )
    stores = [dcc.Store(id=part("pending")), dcc.Store(id=part("uploaded"))]
    message = html.Div(id=part("message"), className="input-message")
    limit: dict[str, Any] = {"data-limit-mb": INPUT_TYPES[input_type].max_bytes / 1e6}
    return html.Div([upload, message, questions, *stores], className="input-upload", **limit)


def with_uploads(control: Component, key: str, input_types: Iterable[str]) -> Component:
    """A control, such as a table of rows, above a button for each type of input that it names."""
    buttons = [
        input_upload(each, key, f"Upload a {label_of(each)}")
        for each in dict.fromkeys(input_types)
        if each in INPUT_TYPES
    ]
    return html.Div([control, html.Div(buttons, className="input-uploads")]) if buttons else control


def uploaded_id(input_type: Any, key: Any) -> dict[str, object]:
    """The store whose data is {"reference": ...}, as `input_choices` has it, after each upload."""
    return _part("uploaded", input_type, key)


def _part(name: str, input_type: Any = MATCH, key: Any = MATCH) -> dict[str, object]:
    return {"type": f"input-{name}", "of": input_type, "for": key}


def register(app: Dash) -> None:
    answer = _part("answer") | {"key": ALL}

    @app.callback(
        Output(_part("message"), "children"),
        Output(_part("uploaded"), "data"),
        Input(_part("file"), "contents"),
        Input(_part("read"), "n_clicks"),
        State(_part("file"), "filename"),
        State(_part("pending"), "data"),
        State(answer, "id"),
        State(answer, "value"),
        State("form", "data", allow_optional=True),
        prevent_initial_call=True,
    )
    def read(
        content: str | None,
        _clicks: int | None,
        filename: str,
        pending: dict[str, Any] | None,
        ids: list[dict[str, str]],
        values: list[str | None],
        form: dict[str, Any] | None,
    ) -> tuple[Any, Any]:
        if not was_clicked():
            return no_update, no_update
        input_type, key = ctx.triggered_id["of"], ctx.triggered_id["for"]
        is_answer, answers = ctx.triggered_id["type"] == "input-read", {}

        def update(name: str, **properties: Any) -> None:
            set_props(_part(name, input_type, key), properties)

        if is_answer and pending:
            if mark_bad_answers(ids, values):
                return no_update, no_update
            content = pending["content"]
            given = {each["key"]: value for each, value in zip(ids, values, strict=True) if value}
            answers = pending["answers"] | given
        if not content:
            return no_update, no_update
        update("file", contents=None)  # so that the same file can be chosen again
        try:
            options = ReadOptions().answered(answers)
            value = read_input(input_type, decoded(content), filename, options)
            saved = workspace().holdings.add(input_type, filename, value)
            source = page_source((form or {}).get("saved_id", ""))
            outcome: tuple[Any, Any] = None, {"reference": source.reference(input_type, saved)}
        except AmbiguousFile as doubt:
            skipped = is_answer and not all(values)
            update("pending", data={"content": content, "answers": answers})
            body = questions_body(doubt, skipped, _part("answer", input_type, key))
            update("asked", children=body)
            update("questions", opened=True, size="64rem")
            return None, no_update
        except InputError as error:
            outcome = alert(str(error), "error"), no_update
        update("pending", data=None)
        update("questions", opened=False)
        return outcome
