"""The two folds that make a form's study a batch, and what the form says of it before Run."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, html, no_update

from reservoirs.dashboard import controls
from reservoirs.dashboard.batch_choice import (
    LAKES,
    VALUES,
    VARY,
    BatchChoice,
    chosen_settings,
)
from reservoirs.dashboard.components import Component, aria, study_count
from reservoirs.dashboard.controls import LAYOUT, field_id
from reservoirs.dashboard.fold import Fold
from reservoirs.dashboard.form_values import FormValues, form_parts
from reservoirs.dashboard.lake_values import lake_changes
from reservoirs.dashboard.varied_values import is_by_line, is_ticked, variable_settings
from reservoirs.plots.labels import optimizer_label
from reservoirs.plots.units import Units
from reservoirs.studies import study_kind
from reservoirs.studies.common.settings.fields import Setting
from reservoirs.studies.common.settings.lake_fields import is_read
from reservoirs.text import counted, listed

_MOST_BOXES = 8  # more choices than this go in a list
_TYPING_MS = 400  # each value is tried on the lake, which takes a moment


def batch_folds(form: FormValues) -> list[Component]:
    """The browser copies the lakes from the list of records, so that they are sent only once."""
    vary = dmc.MultiSelect(
        id=field_id(VARY),
        label="Settings to vary",
        description="Every combination of their values is a study of its own. "
        "They take the place of what the form has for them.",
        data=_options(form),
        value=[setting.path for setting in chosen_settings(form)],
        placeholder="Choose",
        searchable=True,
        nothingFoundMessage="None has that name",
        maxDropdownHeight=320,
        **LAYOUT,
    )
    values = html.Div(_value_fields(form), id="varied", className="form-part")
    folds = [Fold("Vary a setting", [vary, values])]
    if study_kind(form.kind).roles:
        folds.insert(0, Fold("More lakes", _lake_fields(form)))
    return folds


def batch_titles(form: FormValues) -> dict[str, str]:
    """Field -> its name in a message."""
    values = {VALUES + each.path: f"{each.title}: values" for each in chosen_settings(form)}
    return {LAKES: "More lakes"} | values


def value_labels(form: FormValues, units: Units) -> dict[str, str]:
    return {VALUES + each.path: _values_label(each, units) for each in chosen_settings(form)}


def batch_summary(choice: BatchChoice, runs: int) -> Component:
    """The size of the batch, and what the other lakes take from the form."""
    factors = [counted(1 + len(choice.lakes), "lake")] if choice.lakes else []
    for setting in choice.varied:
        factors.append(f"{counted(len(choice.values[setting.path]), 'value')} of {setting.title}")
    size = f"{study_count(choice.studies)}, {counted(runs, 'run')}"
    lines = [html.P([html.B(size), f": {' × '.join(factors)}."])]
    if choice.lakes:
        lines.append(html.P(" ".join(_what_lakes_get(choice))))
    return html.Div(lines, id="batch-summary", role="status")


def register(app: Dash) -> None:
    @app.callback(
        output=[
            Output(field_id(VARY), "data"),
            Output(field_id(VARY), "value"),
            Output("varied", "children"),
        ],
        inputs={
            "_vary": Input(field_id(VARY), "value"),
            # What is searched, and with what, decides which settings there are.
            "_others": [Input({"type": ALL, "path": p}, "value") for p in ("optimizers", "rules")],
            "parts": form_parts(),
        },
        prevent_initial_call=True,
    )
    def offer_values(_vary: list[str], _others: list[Any], parts: list[Any]) -> tuple[Any, ...]:
        form = FormValues.of(*parts)
        paths = [setting.path for setting in chosen_settings(form)]
        drawn = [path.removeprefix(VALUES) for path in form.entries if path.startswith(VALUES)]
        return (
            _options(form),
            no_update if paths == form.entries[VARY] else paths,
            no_update if paths == drawn else _value_fields(form),
        )

    app.clientside_callback(
        ClientsideFunction("headrace", "offerLakes"),
        Output(field_id(LAKES), "data"),
        Input("record", "data"),
        Input("record", "value"),
    )
    app.clientside_callback(
        ClientsideFunction("headrace", "allLakes"),
        Output(field_id(LAKES), "value"),
        Input("all-lakes", "n_clicks"),
        State(field_id(LAKES), "data"),
        prevent_initial_call=True,
    )


def _lake_fields(form: FormValues) -> list[Component]:
    lakes = dmc.MultiSelect(
        id=field_id(LAKES),
        label="Also study",
        description="The study is run on each of these records too, as one batch. "
        "A record that it refuses is listed with the reason, and the rest go on.",
        data=[],
        value=form.entries.get(LAKES, []),
        placeholder="Choose records",
        searchable=True,
        clearable=True,
        clearButtonProps=aria(label="Take every lake off"),
        nothingFoundMessage="No other record. Upload or download more.",
        maxDropdownHeight=320,
        className="many-choices",
        **LAYOUT,
    )
    every = dmc.Button(
        "Add all but the demonstration",
        id="all-lakes",
        variant="light",
        size="compact-xs",
        className="accent",
    )
    return [lakes, html.Div(every)]


def _options(form: FormValues) -> list[Any]:
    return [
        {"group": heading, "items": [{"value": s.path, "label": _title(s, heading)} for s in group]}
        for heading, group in variable_settings(form).items()
    ]


def _title(setting: Setting, heading: str) -> str:
    """Several optimizers may have a setting of one name."""
    return f"{setting.title}, {heading}" if setting.path.startswith("options.") else setting.title


def _values_label(setting: Setting, units: Units) -> str:
    label = controls.label(setting, units)
    if setting.path.startswith("options."):
        label += f", {optimizer_label(setting.path.split('.')[1])}"
    return f"{label}: values"


def _value_fields(form: FormValues) -> list[Component]:
    return [_value_field(setting, form) for setting in chosen_settings(form)]


def _value_field(setting: Setting, form: FormValues) -> Component:
    path = VALUES + setting.path
    shared: dict[str, Any] = {
        "id": field_id(path),
        "label": _values_label(setting, form.units),
        "description": setting.help or None,
        "value": form.entries.get(path, [] if is_ticked(setting) else ""),
        **LAYOUT,
    }
    if is_ticked(setting):
        choices = controls.choices_of(setting)
        if len(choices) <= _MOST_BOXES:
            return dmc.CheckboxGroup(controls.checkboxes(setting), **shared)
        options = [{"value": value, "label": text} for value, text in choices.items()]
        return dmc.MultiSelect(data=options, searchable=True, className="many-choices", **shared)
    shared["debounce"] = _TYPING_MS
    if is_by_line(setting):
        hint = "One value a line"
        if setting.names_columns:
            hint += ": none, or columns with commas between"
        elif setting.kind != "text":
            hint += ": a number that holds throughout, or rows with semicolons between"
        return dmc.Textarea(placeholder=hint, autosize=True, minRows=3, maxRows=8, **shared)
    hint = "Dates" if setting.kind == "date" else "Numbers"
    return dmc.TextInput(placeholder=f"{hint}, with commas between", autoComplete="off", **shared)


def _what_lakes_get(choice: BatchChoice) -> list[str]:
    form = choice.form
    dates = [each for each in form.settings.values() if each.kind == "date"]
    shared = choice.shared_dates()
    own = ["reservoir"] if form.start_plant else []
    if following := [s for s in dates if s not in shared and s not in choice.varied]:
        own.append("dates" if following == dates else "other dates")
    sentences = []
    if shared:
        given = [f"“{s.title}” {form.entries[s.path] or 'empty'}" for s in shared]
        sentences.append(f"Every lake gets {listed(given)}.")
    if own:
        sentences.append(f"Each keeps its own {listed(own)}, and shares the other settings.")
    if study_kind(form.kind).takes_rules:
        sentences.append("All are run with these rules, and with the rules' reservoir.")
    if form.start_plant and not form.has_another_records_plant and form.record:
        changes = (s for s in lake_changes(form) if is_read(form.study_class, s.path))
        if edits := [s.title.lower() for s in changes if s not in choice.varied]:
            sentences.append(
                f"Only {form.record.name} gets your changes to its {listed(edits, most=3)}."
            )
    return sentences
