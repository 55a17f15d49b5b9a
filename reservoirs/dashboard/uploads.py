"""Upload files, and settle what they leave open in a dialog with a preview."""

import base64
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, set_props

from reservoirs.dashboard.components import Component, alert, dialog, icon, was_clicked
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.record_picker import show_new_record
from reservoirs.errors import InputError
from reservoirs.records import MAX_FILE_BYTES, AmbiguousFile, Question, ReadOptions, read_files
from reservoirs.records.files.asking import with_later_questions

_LONGEST_RADIO_LIST = 4


def upload_area(label: str = "Upload or drop files") -> Component:
    upload = dcc.Upload(
        dmc.Button(label, leftSection=icon("upload"), variant="default", size="xs"),
        id="upload",
        multiple=True,
        max_size=MAX_FILE_BYTES,
        className="upload",
        className_active="upload upload-active",
        className_reject="upload",
    )
    questions = dialog(
        "questions",
        "Settle how to read this file",
        [html.Div(id="questions-body", className="stack")],
        dmc.Button("Read the file", id="answer"),
    )
    answers = dcc.Store(id="answers", data={})
    return html.Div(
        [upload, html.Div(id="upload-message"), questions, answers], className="upload-area"
    )


def time_zone_field() -> Component:
    """For a page with an upload area. A file does not ask for this, since it reads without."""
    return dmc.TextInput(
        id=_time_zone_id("upload"),
        label="Time zone for hourly files",
        placeholder="As stamped, or America/Denver",
        value="",
        size="xs",
    )


def _time_zone_id(use: object) -> dict[str, object]:
    return {"type": "time-zone", "for": use}


def mark_bad_answers(ids: list[dict[str, str]], values: list[str | None]) -> bool:
    """Explain each mistyped answer beside its field, and return whether there was one."""
    found = False
    for field, value in zip(ids, values, strict=True):
        try:
            ReadOptions().answered({field["key"]: value} if value else {})
        except InputError as error:
            set_props(field, {"error": str(error)})
            found = True
    return found


def decoded(content: str) -> bytes:
    """The file that an upload holds."""
    return base64.b64decode(content.partition(",")[2])


def register(app: Dash) -> None:
    @app.callback(
        Input("upload", "contents"),
        Input("answer", "n_clicks"),
        State("upload", "filename"),
        State("answers", "data"),
        State({"type": "answer", "key": ALL}, "id"),
        State({"type": "answer", "key": ALL}, "value"),
        State(_time_zone_id(ALL), "value"),
        State("url", "pathname"),
        running=[(Output("answer", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def read(
        contents: list[str] | None,
        _clicks: int | None,
        filenames: list[str],
        earlier: dict[str, str],
        ids: list[dict[str, str]],
        values: list[str | None],
        time_zones: list[str],
        path: str,
    ) -> None:
        if not contents or not was_clicked():
            return
        zone = "".join(time_zones).strip()
        answers = {"time_zone": zone} if zone else {}
        if ctx.triggered_id == "answer":
            answers = earlier | {i["key"]: v for i, v in zip(ids, values, strict=True) if v}
            if mark_bad_answers(ids, values):
                return
        files = list(zip(filenames, map(decoded, contents), strict=True))
        message = None
        try:
            record = read_files(files, ReadOptions().answered(answers))
            show_new_record(workspace().library.add(record), path)
        except AmbiguousFile as doubt:
            skipped = ctx.triggered_id == "answer" and not all(values)
            set_props("answers", {"data": answers})
            whole = with_later_questions(doubt, files, ReadOptions().answered(answers))
            body = questions_body(whole, skipped, {"type": "answer"})
            set_props("questions-body", {"children": body})
            set_props("questions", {"opened": True, "size": "64rem"})
            return
        except InputError as error:
            message = alert(str(error), "error")
        set_props("upload-message", {"children": message})
        set_props("questions", {"opened": False})
        set_props("upload", {"contents": None})

    # Forgotten on closing, so that the same file can be chosen again.
    app.clientside_callback(
        "opened => { if (!opened) dash_clientside.set_props('upload', {contents: null}); }",
        Input("questions", "opened"),
        prevent_initial_call=True,
    )


def questions_body(
    doubt: AmbiguousFile, skipped: bool, answer_id: dict[str, object]
) -> list[Component]:
    """The file's preview and questions. Each answer's id is `answer_id` with its `key`."""
    body: list[Component] = [
        html.P(f"{doubt.filename} can be read in more than one way. It begins:", className="hint")
    ]
    if doubt.preview:
        head, *rows = doubt.preview
        table = [
            html.Thead(html.Tr([html.Th(cell) for cell in head])),
            html.Tbody([html.Tr([html.Td(cell) for cell in row]) for row in rows]),
        ]
        body.append(html.Div(html.Table(table, className="table"), className="preview", tabIndex=0))
    asked = [_question(question, skipped, answer_id) for question in doubt.questions]
    sides = [html.Div(side, className="stack") for side in (body, asked)]
    return [dmc.SimpleGrid(sides, cols={"base": 1, "sm": 2}, spacing="xl")]


def _question(question: Question, skipped: bool, answer_id: dict[str, object]) -> Component:
    """Nothing is chosen beforehand: a default would be a guess."""
    options = [{"value": choice.value, "label": choice.label} for choice in question.choices]
    shared: dict[str, Any] = {
        "id": answer_id | {"key": question.key},
        "label": question.prompt,
        "value": None,
        "error": "Choose an answer." if skipped else None,
    }
    if question.typed:
        others = "".join(f" {choice.label}: type {choice.value}." for choice in question.choices)
        return dmc.TextInput(
            description=f"Type {question.typed}.{others}", **shared | {"value": ""}
        )
    if len(options) > _LONGEST_RADIO_LIST:
        return dmc.Select(data=options, searchable=True, placeholder="Choose", **shared)
    return dmc.RadioGroup(dmc.Stack([dmc.Radio(**o) for o in options], gap=6, my=6), **shared)
