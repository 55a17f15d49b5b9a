"""A lake's summary with Edit beside it, and the dialog that edits its description."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, html

from reservoirs.dashboard import controls, curve_editor, lake_upload, plant_picker
from reservoirs.dashboard.components import Component, alert, aria, was_clicked
from reservoirs.dashboard.form_values import FormValues
from reservoirs.dashboard.lake_summary import lake_status, summary_lines, zones_choice, zones_offer
from reservoirs.dashboard.lake_values import LakePageValues, editor_parts, editor_values
from reservoirs.errors import InputError
from reservoirs.studies.common.running.lake import LakeAsSettings, SimulatedLake
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.settings.lake_fields import (
    GROUPS,
    ZONES,
    has_lake,
    is_lake_field,
    is_read,
    lake_fields,
)

_WIDE = ("zones", "losses")
_SCOPES = {
    True: "Saving makes this the lake's description, from which every study of it starts.",
    False: "Edits are for this study only, unless you save them for the lake.",
}


def lake_section(form: FormValues) -> Component:
    """The summary and its closed editor, for a form that `with_lake` has filled. Else nothing."""
    if not form.start_plant:
        return None
    edit = dmc.Button(
        "Edit",
        id="edit-lake",
        variant="light",
        size="compact-xs",
        className="accent",
        **aria(label="Edit the reservoir"),
    )
    summary = html.Div(html.H2("Reservoir"), id=_part(type(form), "summary"))
    return html.Div([summary, edit, _editor(form)], className="lake-section")


def lake_outputs(page: type[FormValues]) -> list[Output]:
    """Wildcards, since a form may have no lake."""
    return [Output(_part(page, name) | {"for": ALL}, "children") for name in ("summary", "state")]


def lake_answers(
    form: FormValues, study: Study[Any] | None, problems: dict[str, str], message: str
) -> list[list[Component]]:
    """The values of `lake_outputs`. `message` says why the form cannot run, if it cannot."""
    if not has_lake(form.study_class):
        return [[], []]
    summary, state = [html.H2("Reservoir")], []
    with suppress(InputError):  # the record is gone, as the form says
        if not form.has_another_records_plant:
            lake = _lake_in_force(form, study)
            status = lake_status(form, problems)
            summary = [
                html.H2(["Reservoir ", html.Span(lake.plant.name)], title=lake.plant.name),
                summary_lines(form, lake),
                status,
                zones_offer(form, "summary"),
            ]
            state = [status, zones_offer(form, "editor")]
    if message and not any(map(is_lake_field, problems)):
        state.insert(0, alert(message, "error"))  # the dialog covers the form's own
    return [[summary], [state]]


def register(app: Dash) -> None:
    curve_editor.register(app)
    lake_upload.register(app)
    plant_picker.register(app)
    # Its fields are drawn at the first opening, and then stay, so that closing loses no keystroke.
    app.clientside_callback(
        "() => dash_clientside.set_props('lake-editor', {opened: true, keepMounted: true})",
        Input("edit-lake", "n_clicks"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "() => dash_clientside.set_props('lake-editor', {opened: false})",
        Input("close-lake", "n_clicks"),
        prevent_initial_call=True,
    )

    @app.callback(
        inputs={
            "_clicks": Input({"type": "tick-zones", "place": ALL}, "n_clicks"),
            "parts": editor_parts(),
        },
        prevent_initial_call=True,
    )
    def tick_zones(_clicks: list[int | None], parts: list[Any]) -> None:
        if was_clicked():
            form = editor_values(*parts)
            path = zones_choice(form)
            form.fill({path: dict.fromkeys([*form.entries[path], ZONES.path])})


def _lake_in_force(form: FormValues, study: Study[Any] | None) -> SimulatedLake:
    if study is None:
        return curve_editor.drawn_lake(form)[1]
    lake = study.simulated_lake
    if isinstance(study, LakeAsSettings) and (record := form.record):  # it keeps no name or marks
        return lake._replace(plant=study.lake_over(form.readable_plant(record)[0]))
    return lake


def _part(page: type[FormValues], name: str) -> dict[str, Any]:
    return {"type": f"{page.store_id}-lake-{name}", "for": "lake"}


def _editor(form: FormValues) -> Component:
    is_lake_page = isinstance(form, LakePageValues)
    fields = {}
    for setting in lake_fields(form.study_class):
        fields[setting.name] = controls.control(setting, form.entries[setting.path], form.units)
        fields[setting.name].id = form.id_of(setting.path)
        if setting.name in _WIDE:
            fields[setting.name].className = "wide"

    def is_idle(names: tuple[str, ...]) -> bool:
        return not any(is_read(form.study_class, paths[name]) for name in names)

    paths = {setting.name: setting.path for setting in lake_fields(form.study_class)}
    groups = [
        html.Fieldset([html.Legend(title), html.Div([fields[name] for name in names])])
        for title, names in sorted(GROUPS.items(), key=lambda group: is_idle(group[1]))
    ]
    naming = html.Div([fields["name"], plant_picker.plant_select()], className="lake-naming")
    advice = html.P(plant_picker.advice(form), className="hint")
    close = dmc.Button(
        "Close" if is_lake_page else "Use for this study only",
        id="close-lake",
        variant="default",
        size="xs",
    )
    footer = [
        html.Div(
            [
                html.Div(id=_part(type(form), "state"), role="status"),
                html.P(_SCOPES[is_lake_page], className="hint"),
            ],
            className="lake-scope",
        ),
        html.Div(plant_picker.plant_buttons(close), className="tools"),
    ]
    body = [
        html.Div([naming, lake_upload.lake_uploads(), advice, *groups], className="lake-fields"),
        curve_editor.curve_editor(form),
        html.Div(footer, className="lake-footer"),
    ]
    return dmc.Modal(
        html.Div(body, className="lake-editor"),
        id="lake-editor",
        title="Describe the reservoir",
        size=1400,
        xOffset="2vw",
        yOffset="2vh",
        opened=False,
        closeButtonProps=aria(label="Close the editor"),
    )
