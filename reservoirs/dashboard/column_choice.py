"""Offers the chosen record's columns in the fields that name them."""

from typing import Any

from dash import Dash, Input, set_props

from reservoirs.dashboard.controls import field_id
from reservoirs.dashboard.form_values import FormValues, form_parts
from reservoirs.errors import InputError
from reservoirs.models.releases.extras import offered_columns


def register(app: Dash) -> None:
    # No output, since Dash would then drop the other callbacks that offer a field its choices.
    @app.callback(inputs={"parts": form_parts(record=Input)})
    def offer(parts: list[Any]) -> None:
        form = FormValues.of(*parts)
        try:
            columns = offered_columns(record) if (record := form.record) else []
        except InputError:
            columns = []  # the form's check explains
        for path in (path for path, setting in form.settings.items() if setting.names_columns):
            set_props(field_id(path), {"data": columns})
