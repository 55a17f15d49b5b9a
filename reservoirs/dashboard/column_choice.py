"""Offers the chosen record's columns in the fields that name them."""

from typing import Any

from dash import ALL, Dash, Input, Output, no_update

from reservoirs.dashboard.controls import field_id
from reservoirs.dashboard.form_values import FormValues, form_parts
from reservoirs.errors import InputError
from reservoirs.models.releases.extras import offered_columns


def register(app: Dash) -> None:
    @app.callback(
        output=Output(field_id(ALL), "data"),
        inputs={"parts": form_parts(record=Input)},
    )
    def offer(parts: list[Any]) -> list[Any]:
        form = FormValues.of(*parts)
        try:
            columns = offered_columns(record) if (record := form.record) else []
        except InputError:
            columns = []  # the form's check explains
        naming = {path for path, setting in form.settings.items() if setting.names_columns}
        return [columns if path in naming else no_update for path in form.entries]
