"""Offers an input that has just been uploaded in every field of the form that can take it."""

from functools import partial
from typing import Any

from dash import ALL, Dash, Input, State, ctx, set_props

from reservoirs.dashboard import controls
from reservoirs.dashboard.components import was_clicked
from reservoirs.dashboard.form_values import FormValues, form_parts
from reservoirs.dashboard.input_picker import input_choices, select_data, uploaded_id


def register(app: Dash) -> None:
    optional = partial(State, allow_optional=True)  # a page without a form has uploads too

    @app.callback(
        inputs={
            "uploads": Input(uploaded_id(ALL, ALL), "data"),
            "parts": form_parts(optional, optional),
        },
        prevent_initial_call=True,
    )
    def offer(uploads: list[Any], parts: list[Any]) -> None:
        if not was_clicked() or parts[0] is None:
            return
        form, button = FormValues.of(*parts), ctx.triggered_id
        upload = next(each["value"] for each in ctx.inputs_list[0] if each["id"] == button)
        for path, setting in form.settings.items():
            changes: dict[str, Any] = {}
            if setting.input_type:
                chosen = form.entries[path]
                if path == button["for"]:
                    changes["value"] = chosen = upload["reference"]
                choices = input_choices(setting.input_type, form.saved_id)
                changes["data"] = select_data(choices, chosen)
            elif any(column.input_type for column in setting.columns):
                changes["columns"] = controls.row_columns(setting, form.units, form.saved_id)
            if changes:
                set_props(form.id_of(path), changes)
