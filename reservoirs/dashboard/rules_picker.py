"""The choice of rules among the workspace's studies, and the links that lead to it."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, set_props

from reservoirs.amounts import Amount, Text
from reservoirs.dashboard.components import HIDDEN, Component, go_to, shown_if
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.controls import field_id
from reservoirs.dashboard.form_values import FormValues
from reservoirs.errors import InputError
from reservoirs.models.scenarios.reading import rules_from
from reservoirs.plots.units import Units
from reservoirs.studies import KINDS
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.running.rules_study import rules_entry
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.saving.saved import SavedStudy, Status
from reservoirs.studies.common.systems.plan_file import SOURCE_STUDY, names_system
from reservoirs.studies.presenters import present

RULES_FIELD = field_id("rules")
_IN_VIEW = "view:"  # begins the choice of rules that only a view of their study tells apart


def rules_of(saved: SavedStudy) -> dict[str, Mapping[str, object]]:
    """Label -> a rules file's content, from the runs that finished."""
    runs = [(run.spec, run.result) for run in saved.runs if run.status is Status.DONE]
    return saved.study.saved_rules(runs) if runs and not saved.status.active else {}


def has_system(saved: SavedStudy) -> bool:
    """Whether its rules are a river system's plans."""
    return any(names_system({"rules": content}) for content in rules_of(saved).values())


def rules_links(saved: SavedStudy, switches: Mapping[str, str], picked: Any) -> list[Component]:
    """A link to each kind of study that can run the rules that this view of a study shows."""
    if not rules_of(saved):
        return []
    view = json.dumps([{key: value for key, value in switches.items() if value}, picked])
    query = urlencode({"rules": saved.id, "view": view})
    return [
        dcc.Link(kind.title, href=f"/{kind.name}?{query}", className="link-button")
        for kind in KINDS.values()
        if kind.takes_rules
    ]


def studies_with_rules() -> dict[str, str]:
    """Id -> name of the ended studies whose kind makes rules, newest first."""
    kinds = {name for name, k in KINDS.items() if k.study().saved_rules is not Study.saved_rules}
    return {
        entry.id: f"{entry.name} ({entry.id[:4]})"
        for entry in workspace().store.entries()
        if entry.kind in kinds and not entry.status.active
    }


def rules_picker(source: SavedStudy | None, entry: str, view: str = "") -> Component:
    """The controls, holding the rules that a link's view of `source` shows, else `entry`'s."""
    options, choice = _options(source, _IN_VIEW + view) if source else ([], None)
    if source:
        entry = _entry(source, choice)
    studies = dmc.Select(
        id="rules-study",
        label="Rules from",
        data=[{"value": key, "label": name} for key, name in studies_with_rules().items()],
        value=source.id if source else None,
        placeholder=json.loads(entry)["rules"] if entry else "A study that has rules",
        allowDeselect=False,
        size="xs",
    )
    rules = dmc.Select(
        id="rules-label",
        label="Rule",
        data=options,
        value=choice,
        allowDeselect=False,
        size="xs",
        style=shown_if(options),
    )
    held = html.Div(dmc.TextInput(id=RULES_FIELD, label="Rules", value=entry), style=HIDDEN)
    reservoir = html.P(id="rules-reservoir", className="hint")
    return html.Div([studies, rules, reservoir, held], className="stack tight")


def rules_choice() -> list[State]:
    """The last arguments of `with_chosen_rules`, for a callback of any form."""
    return [State(name, "value", allow_optional=True) for name in ("rules-study", "rules-label")]


def with_chosen_rules(form: FormValues, study_id: str | None, label: str | None) -> FormValues:
    """The form with the rules that the dropdowns show, which its field follows a request late."""
    if study_id:
        with suppress(InputError):  # the field still holds the rules of a study since deleted
            entry = _entry(workspace().store.load(study_id), label)
            return replace(form, entries=form.entries | {"rules": entry})
    return form


def register(app: Dash) -> None:
    @app.callback(
        Output("rules-label", "data"),
        Output("rules-label", "value"),
        Output("rules-label", "style"),
        Input("rules-study", "value"),
        State("rules-label", "value"),
        State("form", "data"),
        prevent_initial_call=True,
    )
    def offer_rules(study_id: str, choice: str | None, form: dict[str, Any]) -> tuple[Any, ...]:
        source = workspace().store.load(study_id)
        if rules_of(source) and has_system(source) != form.get("of_system", False):
            go_to(f"/{form['kind']}", "?" + urlencode({"rules": study_id}))  # it has other fields
        options, choice = _options(source, choice)
        return options, choice, shown_if(options)

    @app.callback(
        Input("rules-study", "value"), Input("rules-label", "value"), prevent_initial_call=True
    )
    def fill_rules(study_id: str, label: str | None) -> None:
        set_props(RULES_FIELD, {"value": _entry(workspace().store.load(study_id), label)})

    @app.callback(
        Output("rules-reservoir", "children"), Input(RULES_FIELD, "value"), Input("units", "value")
    )
    def describe_reservoir(entry: str, units: str) -> str:
        if names_system({"rules": entry}):
            return "The lakes, their records and the claims come with the system."
        text = "The reservoir and its demand come with the rules."
        with suppress(ValueError):  # there are none yet, as the form explains
            rules = rules_from(json.loads(entry)["rules_content"])
            pool = Amount(rules.full_pool_af, "af")
            text += Text(f" They were made for {rules.record_name}, full at ", pool, ".")
        return Units(units).worded(text)


def _choices(
    source: SavedStudy, wanted: str | None
) -> tuple[dict[str, tuple[str, Mapping[str, object]]], str | None]:
    """Choice -> its rules' label and content; and the wanted choice, or else the first."""
    choices = {label: (label, content) for label, content in rules_of(source).items()}
    if choices and wanted and (view := _view_in(wanted)):
        shown = present(source, view).rules_in_view()
        if shown and shown[0] in choices:
            wanted = shown[0]
        elif shown:
            choices = {wanted: shown} | choices
    return choices, wanted if wanted in choices else next(iter(choices), None)


def _view_in(choice: str) -> View | None:
    """None for a plain label, and for a link that has been cut or mistyped."""
    with suppress(ValueError, TypeError):
        switches, picked = json.loads(choice.removeprefix(_IN_VIEW))
        point = [float(value) for value in picked] if isinstance(picked, list) else None
        return View(switches={str(k): str(v) for k, v in dict(switches).items()}, picked=point)
    return None


def _options(source: SavedStudy, wanted: str | None) -> tuple[list[Any], str | None]:
    choices, choice = _choices(source, wanted)
    return [{"value": value, "label": label} for value, (label, _) in choices.items()], choice


def _entry(source: SavedStudy, wanted: str | None) -> str:
    """What the field holds for the study's rules of this choice, else for its first."""
    choices, choice = _choices(source, wanted)
    if choice is None:
        return ""
    label, content = choices[choice]
    if names_system({"rules": content}):
        content = {**content, SOURCE_STUDY: source.id}
    return rules_entry(f"{label}, from {source.name}", content)
