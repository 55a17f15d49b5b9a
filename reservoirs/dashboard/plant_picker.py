"""Fill the lake's editor with a saved plant or a new one, and save what it holds."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, ctx, dcc, no_update, set_props

from reservoirs.dashboard.components import Component, alert
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.figure_card import file_stem
from reservoirs.dashboard.form_values import FormValues
from reservoirs.dashboard.lake_values import (
    CHOSEN,
    JUST_SAVED,
    checked_lake,
    editor_parts,
    editor_values,
    fill_lake,
    follow_lake,
)
from reservoirs.dashboard.record_picker import record_for
from reservoirs.errors import InputError
from reservoirs.models.reservoir.catalog import named_plants
from reservoirs.models.reservoir.description import Plant, ReservoirDescription
from reservoirs.models.reservoir.file import plant_from_json, plant_json, plant_toml
from reservoirs.models.reservoir.page_proposals import following_safe_release, with_page_proposals
from reservoirs.models.reservoir.proposal import complete_plant
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.building import needs_turbines
from reservoirs.studies.common.settings.lake_fields import (
    DRAWDOWN,
    SAFE_RELEASE,
    ZONES,
    proposes_supply,
)


def plant_select() -> Component:
    return dmc.Select(
        id="plant",
        label="Start from",
        data=_options(),
        placeholder="Another plant",
        size="xs",
    )


def advice(form: FormValues) -> str:
    if needs_turbines(form.study_class):
        return "For a new plant, enter its capacity, and its rated head or turbine flow."
    if proposes_supply(form.study_class):
        return "Empty fields are proposed from the years studied. Turbines are optional."
    return "This study proposes no limits, so an empty field means that there is none."


def plant_buttons(close: Component) -> list[Component]:
    undo, export = (
        dmc.Button(label, id=name, variant="subtle", size="xs", className="accent")
        for name, label in (
            ("undo-plant", "Reset to the lake's description"),
            ("export-plant", "Save as TOML"),
        )
    )
    save = dmc.Button("Save for this lake", id="save-plant", size="xs")
    return [undo, export, close, save, dcc.Download(id="plant-file")]


def register(app: Dash) -> None:
    @app.callback(
        inputs={"name": Input("plant", "value"), "parts": editor_parts()}, prevent_initial_call=True
    )
    def fill(name: str | None, parts: list[Any]) -> None:
        if name is None:
            return
        form = editor_values(*parts)
        group, _, name = name.partition(":")
        record = record_for(form.record_key)
        plants = named_plants(record) if group == "shipped" else workspace().plants.saved()
        plant = plants.get(name) or ReservoirDescription(name=record.name[:80] or "New plant")
        if needs_turbines(form.study_class) and not isinstance(plant, Plant):
            plant = complete_plant(record, plant)
        kept = workspace().plants.saved_settings(name) if group == "saved" else {}
        fill_lake(form, with_page_proposals(record, plant), kept.get(ZONES.path), CHOSEN)

    @app.callback(
        inputs={"_clicks": Input("undo-plant", "n_clicks"), "parts": editor_parts()},
        prevent_initial_call=True,
    )
    def undo(_clicks: int, parts: list[Any]) -> None:
        follow_lake(editor_values(*parts))

    @app.callback(
        inputs={
            # The drawdown too, so that an answer that comes late is put right.
            "_typed": [Input({"type": ALL, "path": p}, "value") for p in (SAFE_RELEASE, DRAWDOWN)],
            "parts": editor_parts(),
        },
        prevent_initial_call=True,
    )
    def follow_safe_release(_typed: list[list[str]], parts: list[Any]) -> None:
        if not all(_typed):  # the page has no lake
            return
        form = editor_values(*parts)
        with suppress(ValueError):  # the field shows what is wrong
            if not form.has_another_records_plant and (start := _with_followed_drawdown(form)):
                form.fill({DRAWDOWN: start.flood_drawdown})
                followed = replace(form, start_plant=plant_json(start))
                set_props(form.store_id, {"data": followed.stored()})

    @app.callback(
        output=Output("plant-file", "data"),
        inputs={
            "_clicks": [Input("save-plant", "n_clicks"), Input("export-plant", "n_clicks")],
            "parts": editor_parts(),
        },
        prevent_initial_call=True,
    )
    def save(_clicks: list[int | None], parts: list[Any]) -> Any:
        form = editor_values(*parts)
        try:
            plant, zones = checked_lake(form)
        except InputError as error:
            causes = error.problems.values() if isinstance(error, SettingsError) else [str(error)]
            refusal = f"Nothing was saved. {form.units.worded(next(iter(causes)))}"
            set_props("toast", {"children": alert(refusal, "error", closable=True)})
            return no_update
        set_props("toast", {"children": None})
        if ctx.triggered_id == "export-plant":
            return dcc.send_string(plant_toml(plant), f"{file_stem(plant.name)}.toml")
        record = record_for(form.record_key)
        workspace().plants.save(plant, record, {ZONES.path: zones})
        fill_lake(form, form.plant_of(record), zones, JUST_SAVED)
        set_props("plant", {"data": _options(), "value": None})
        set_props("lake-editor", {"opened": False})
        return no_update


def _with_followed_drawdown(form: FormValues) -> ReservoirDescription | None:
    """The form's starting plant, if its drawdown must follow a safe release typed or cleared."""
    start, is_known = plant_from_json(form.start_plant), form.value(SAFE_RELEASE) is not None
    return following_safe_release(start, is_known, form.value(DRAWDOWN))


def _options() -> list[dict[str, str]]:
    groups = {"shipped": list(named_plants()), "saved": list(workspace().plants.saved())}
    plants = [
        {"value": f"{group}:{name}", "label": f"{name} (saved)" if group == "saved" else name}
        for group, names in groups.items()
        for name in names
    ]
    return [{"value": "new", "label": "A new plant for this record"}, *plants]
