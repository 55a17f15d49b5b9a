"""The part of the lake's editor that edits its curves as tables and draws them."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypedDict

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component as DashComponent

from reservoirs.dashboard import controls
from reservoirs.dashboard.components import Component, alert, aria
from reservoirs.dashboard.curve_figures import recorded_series, release_curves, storage_curves
from reservoirs.dashboard.form_values import FormValues
from reservoirs.dashboard.lake_summary import zones_choice
from reservoirs.dashboard.lake_values import LakePageValues, editor_parts, editor_values
from reservoirs.dashboard.record_picker import record_for
from reservoirs.errors import InputError
from reservoirs.models.operations.rules import Zone
from reservoirs.models.reservoir.checks import flood_curve_fault
from reservoirs.models.reservoir.description import SERIES_SWITCHES, ReservoirDescription
from reservoirs.models.reservoir.proposal import complete_plant
from reservoirs.models.reservoir.resolved import describe_reservoir
from reservoirs.models.water.calendar import half_monthly_medians, stepped
from reservoirs.records import Record
from reservoirs.studies.common.running.lake import SimulatedLake
from reservoirs.studies.common.settings.building import needs_turbines
from reservoirs.studies.common.settings.lake_fields import (
    ZONES,
    is_lake_field,
    is_read,
    lake_fields,
    proposes_supply,
    zone_rows,
    zones_of,
)
from reservoirs.studies.common.settings.table_text import table_cells
from reservoirs.studies.common.settings.zones import zone_cells, zones_text

_COLUMNS = {
    "demand_by_season": ("From", "Demand"),
    "least_release_by_season": ("From", "Release"),
    "fallback_rule_curve": ("Day", "Storage"),
    "zones": ("Share", "Day"),
    "losses": ("From", "Loss"),
    "rating": ("Storage", "Level"),
    "tailwater": ("Release", "Level"),
    "outlet_capacity": ("Storage", "Release"),
    "spillway": ("Level", "Outflow"),
}


class CurveRows(TypedDict):
    """What assets/curves.js shows of one field."""

    field: dict[str, object]
    text: str  # what the field held
    headings: list[str]
    rows: list[list[str]]
    caption: str


class CurveTable(DashComponent):
    """A table with a row a point, which writes its edits into a field of the form."""

    _namespace, _type = "headraceCurves", "CurveTable"
    _children_props = []  # noqa: RUF012  (as Dash declares it)

    def __init__(self, id: str) -> None:
        self._prop_names = self.available_properties = ["id", "curve"]
        self._valid_wildcard_attributes: list[str] = []
        super().__init__(id=id)


def curve_editor(form: FormValues) -> Component:
    study, fields = form.study_class, lake_fields(form.study_class)
    settings = [s for name in _COLUMNS for s in fields if s.name == name]
    choice = dmc.Select(
        id="curve",
        label="Curve",
        data=[{"value": setting.path, "label": setting.title} for setting in settings],
        value=next(setting.path for setting in settings if is_read(study, setting.path)),
        allowDeselect=False,
        size="xs",
    )
    editing = [choice, html.Div(id="curve-message", role="status"), CurveTable("curve-table")]
    figures = html.Div(id="curve-figures", className="stack", tabIndex=0)
    return html.Section(
        [dcc.Store(id="curves-edited"), html.Div(editing, className="curve-rows"), figures],
        id="curves",
        className="curves",
        **aria(label="Curves"),
    )


def register(app: Dash) -> None:
    # Typing asks nothing more of the server while the editor is closed.
    app.clientside_callback(
        "opened => opened ? performance.now() : window.dash_clientside.no_update",
        Output("curves-edited", "data"),
        Input("lake-editor", "opened"),
        Input("curve", "value"),
        Input(FormValues.store_id, "data", allow_optional=True),
        Input(LakePageValues.store_id, "data", allow_optional=True),
        Input({"type": ALL, "path": ALL}, "value"),
        prevent_initial_call=True,
    )

    @app.callback(
        output=[
            Output("curve-table", "curve"),
            Output("curve-message", "children"),
            Output("curve-figures", "children"),
        ],
        inputs={
            "_edited": Input("curves-edited", "data"),
            "path": State("curve", "value"),
            "parts": editor_parts(),
        },
        prevent_initial_call=True,
    )
    def draw(_edited: float, path: str, parts: list[Any]) -> tuple[Any, ...]:
        form = editor_values(*parts)
        record, lake, fault = drawn_lake(form)
        zones, are_proposed = drawn_zones(form)
        plant, units, unread = lake.plant, form.units, form.study_class.unread_parameters
        figures = [
            dcc.Graph(
                figure=figure,
                config={"displayModeBar": False},
                responsive=True,
                style={"height": 380},
            )
            for figure in (
                storage_curves(record, plant, units, unread, zones, are_proposed),
                release_curves(record, plant, units, unread),
            )
        ]
        message = alert(units.worded(fault), "warning") if fault else None
        cards = [html.Div(figure, className="card figure") for figure in figures]
        if path == ZONES.path:
            return zones_table(form, zones if are_proposed else ()), message, cards
        return curve_rows(form, path, record, plant), message, cards


def drawn_lake(form: FormValues) -> tuple[Record, SimulatedLake, str]:
    """The years to draw, the lake with its proposals, and its first fault, if it has one."""
    record = record_for(form.record_key)
    plant, faults = form.readable_plant(record)
    fault, demand_cfs = next(iter(faults), ""), None
    try:
        if needs_turbines(form.study_class):
            plant = complete_plant(record, plant)
        elif proposes_supply(form.study_class):
            record = _proposal_years(form, record, plant)
            plant = _with_proposals(record, plant)
            demand_cfs = _mean_demand_cfs(record, plant)
    except InputError as error:
        fault = fault or str(error)
    if is_read(form.study_class, "plant.fallback_rule_curve"):
        fault = fault or flood_curve_fault(plant)
    return record, SimulatedLake(plant, demand_cfs), fault


def drawn_zones(form: FormValues) -> tuple[Sequence[Zone], bool]:
    """The form's zones, else those that its study proposes, and whether they are proposed."""
    with suppress(ValueError, InputError):  # the form says what is wrong
        if rows := form.value(ZONES.path):
            return zones_of(rows), False
        if (path := zones_choice(form)) and ZONES.path in form.entries[path]:
            return form.study().simulated_lake.zones, True
    return (), False


def zones_table(form: FormValues, proposed: Sequence[Zone]) -> CurveRows:
    """A row for each point of each zone. Faulty rows stay as typed."""
    text = shown = form.entries[ZONES.path] or ""
    caption = (
        "Under a zone's storage, only its share of demand is released. Write days as 07-01; a "
        "level zone needs none. Paste these columns, or a column of days and one for each share."
    )
    if proposed:
        shown = controls.show(ZONES, zone_rows(zones_text(proposed)), form.units)
        caption = f"Proposed. Edit a cell to make them your own. {caption}"
    try:
        rows = [[f"{share:.12g}", day, f"{af:.12g}"] for (_, share, day), af in zone_rows(shown)]
    except ValueError:
        typed = (zone_cells(line) for line in shown.splitlines())
        rows = [[first, " ".join(rest[:-1]), "".join(rest[-1:])] for first, *rest in typed]
    headings = [*_COLUMNS[ZONES.name], form.units.titled("Storage", ZONES.unit)]
    field = form.id_of(ZONES.path)
    return CurveRows(field=field, text=text, headings=headings, rows=rows, caption=caption)


def curve_rows(
    form: FormValues, path: str, record: Record, plant: ReservoirDescription
) -> CurveRows:
    """A field's rows, or the proposed ones if it is empty. Faulty rows stay as typed."""
    setting, units, text = form.settings[path], form.units, form.entries[path] or ""
    shown, caption = text, "Type in a cell, or paste from a spreadsheet to replace every row."
    with suppress(ValueError):
        value = setting.parse(text)
        shown = "" if isinstance(value, str) else setting.format(value)
    if setting.name in SERIES_SWITCHES and plant.follows_record(record, setting.name):
        rows_are = "These rows are the reservoir's own."
        if not text.strip():
            medians = half_monthly_medians(recorded_series(record, setting.name))
            shown, rows_are = controls.show(setting, medians, units), "These rows are its medians."
        switch = SERIES_SWITCHES[setting.name]
        remedy = "Edit a cell, or paste rows, to use the rows instead."
        if getattr(plant, switch) == "record":
            remedy = f"To use the rows instead, change “{plant.title(switch).capitalize()}”."
        caption = f"The record's series is in use. {rows_are} {remedy}"
    elif not text.strip() and isinstance(value := getattr(plant, setting.name), tuple) and value:
        shown = controls.show(setting, value, units)
        source = units.worded(plant.origin(setting.name).text).rstrip(".")
        caption = f"Proposed. {source}. Edit a cell, or paste rows, to make the curve your own."
    try:
        rows = table_cells(shown, not setting.column_units[0])
    except ValueError:
        rows = [[line] for line in shown.splitlines()]
    headings = [
        units.titled(name, unit) if unit else name
        for name, unit in zip(_COLUMNS[setting.name], setting.column_units, strict=True)
    ]
    pairs = [[first, " ".join(rest)] for first, *rest in filter(None, rows)]
    return CurveRows(
        field=form.id_of(path), text=text, headings=headings, rows=pairs, caption=caption
    )


def _with_proposals(training: Record, draft: ReservoirDescription) -> ReservoirDescription:
    """The completed draft. A flood curve that is too high is kept, so that it can be seen."""
    if not flood_curve_fault(draft):
        return describe_reservoir(training, draft)[0].plant
    level = draft.model_copy(update={"fallback_rule_curve": (("01-01", draft.full_pool_af),)})
    plant = describe_reservoir(training, level)[0].plant
    return plant.model_copy(update={"fallback_rule_curve": draft.fallback_rule_curve})


def _mean_demand_cfs(record: Record, plant: ReservoirDescription) -> float:
    if plant.follows_record(record, "demand_by_season"):
        return float(recorded_series(record, "demand_by_season").mean())
    return float(stepped(plant.demand_by_season).mean())


def _proposal_years(form: FormValues, record: Record, plant: ReservoirDescription) -> Record:
    """The years that the study would propose parameters from, so that test years stay unseen."""
    ends = [path for path in form.settings if path.endswith(("first", "last"))]
    others, _ = form.read(path for path in form.settings if not is_lake_field(path))
    try:
        dates = others | {end: form.value(end) for end in ends}  # the others may move the years
        return record.between(*form.study_class.proposal_period(record, dates, plant))
    except ValueError as error:
        raise InputError(f"Nothing is proposed until the dates are right. {error}") from error
