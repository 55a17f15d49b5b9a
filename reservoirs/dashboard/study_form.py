"""The form of any study: drawn from its settings, checked as the user types, and run."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from algorithms.catalog import OPTIMIZERS
from reservoirs.dashboard import controls
from reservoirs.dashboard.components import Component, alert, aria, go_to, icon, was_clicked
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.controls import field_id
from reservoirs.dashboard.forms import FORMS, PRESETS
from reservoirs.dashboard.record_picker import key_for, record_for, record_picker
from reservoirs.errors import InputError
from reservoirs.figures.units import Units
from reservoirs.runs.saved import SavedStudy
from reservoirs.studies import study_kind
from reservoirs.studies.base import Study
from reservoirs.studies.building import build_settings, default_values, value_at
from reservoirs.studies.fields import Setting, optimizer_settings, settings_of
from reservoirs.studies.periods import check_period
from reservoirs.studies.settings import SettingsError


@dataclass(frozen=True)
class Filled:
    """A form as the browser holds it."""

    kind: str
    units: Units
    record_key: str
    held: dict[str, Any]  # path -> what its control holds

    @classmethod
    def of(cls, form: dict[str, str], record_key: str, ids: list[Any], held: list[Any]) -> "Filled":
        paths = [each["path"] for each in ids]
        return cls(
            form["kind"], Units(form["units"]), record_key, dict(zip(paths, held, strict=True))
        )

    @property
    def settings(self) -> dict[str, Setting]:
        """The study's settings and the chosen optimizers', where they have a control."""
        every = settings_of(study_kind(self.kind).settings_model)
        for optimizer in self.held.get("optimizers", ()):
            every += optimizer_settings(optimizer)
        return {setting.path: setting for setting in every if setting.path in self.held}

    def value(self, path: str) -> Any:
        return controls.read(self.settings[path], self.held[path], self.units)

    def fill(self, values: dict[str, Any]) -> None:
        settings = self.settings
        for path, value in values.items():
            set_props(field_id(path), {"value": controls.show(settings[path], value, self.units)})

    def study(self) -> Study[Any]:
        kind, record = study_kind(self.kind), record_for(self.record_key)
        given, problems = {}, {}
        for path, setting in self.settings.items():
            try:
                given[path] = controls.read(setting, self.held[path], self.units)
            except ValueError as error:
                problems[path] = str(error)
        try:
            settings = build_settings(kind, record, given)
        except SettingsError as error:
            problems = error.problems | problems
        if problems:
            raise SettingsError(problems)
        return kind(settings, record)


def study_form(kind: str, saved: SavedStudy | None, units: Units) -> Component:
    """The form with its defaults, or with a saved study's settings to run again."""
    form, study = FORMS[kind], study_kind(kind)
    key = key_for(saved) if saved else workspace().library.default_key()
    values = saved.study.settings.model_dump() if saved else default_values(study, record_for(key))
    left = {setting.path: setting for setting in settings_of(study.settings_model)}

    def take(path: str) -> Component:
        if path == PRESETS:
            return html.Div(id="presets", role="group", **aria(label="Presets"))
        setting = left.pop(path)
        return controls.control(
            setting, controls.show(setting, value_at(values, path), units), units
        )

    rows = [html.Div([take(path) for path in row], className="form-row") for row in form.rows]
    folds = [
        _fold(title, [take(path) for path in list(left) if path.startswith(prefix)])
        for title, prefix in form.folds.items()
    ]
    if "options" in values:
        folds.append(
            html.Div(_optimizer_folds(values["optimizers"], values, {}, units), id="options")
        )
    folds.append(_fold("Name and seed", [take(path) for path in list(left)]))
    run = dmc.Button("Run", id="run", leftSection=icon("play"), fullWidth=True)
    return html.Section(
        [
            dcc.Store(id="form", data={"kind": kind, "units": units}),
            html.Div(
                [html.H1(form.title), record_picker(key), *rows, html.Div(folds)],
                className="form-body",
            ),
            html.Div([html.Div(id="form-message"), run], className="form-footer"),
        ],
        className="form",
        **aria(label="Study settings"),
    )


def register(app: Dash) -> None:
    def filled(fields: Any = State, record: Any = State) -> list[Any]:
        return [
            State("form", "data"),
            record("record", "value"),
            State(field_id(ALL), "id"),
            fields(field_id(ALL), "value"),
        ]

    @app.callback(
        output=[
            Output(field_id(ALL), "error"),
            Output("form-message", "children"),
            Output("run", "disabled"),
        ],
        inputs={"parts": filled(Input, Input), "shown": State(field_id(ALL), "error")},
    )
    def check(parts: list[Any], shown: list[Any]) -> tuple[Any, ...]:
        form = Filled.of(*parts)
        problems, message = {}, ""
        try:
            form.study()
        except SettingsError as error:
            problems, message = error.problems, _summary(error, form.settings)
        except InputError as error:
            message = form.units.reword(str(error))
        errors = [problems.get(path) for path in form.held]
        changes = [no_update if new == old else new for new, old in zip(errors, shown, strict=True)]
        return changes, alert(message, "error") if message else None, bool(message)

    @app.callback(
        inputs={"clicks": Input("run", "n_clicks"), "parts": filled()},
        running=[(Output("run", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def run(clicks: int | None, parts: list[Any]) -> None:
        form = Filled.of(*parts)
        try:
            study = form.study()
        except InputError:
            return  # pressed before `check` answered, which will explain
        go_to(f"/{form.kind}/{workspace().runner.start(study, form.record_key)}")

    @app.callback(
        output=[Output("presets", "children"), Output("record", "description")],
        inputs={"parts": filled(record=Input)},
    )
    def follow_record(parts: list[Any]) -> tuple[Any, ...]:
        form = Filled.of(*parts)
        try:
            record = record_for(form.record_key)
        except InputError:
            return [], None  # `check` explains
        try:
            check_period(record, form.value("first"), form.value("last"))
        except ValueError:
            suggested = study_kind(form.kind).suggest(record)
            form.fill({path: suggested[path] for path in ("first", "last")})
        buttons = [
            dmc.Button(
                label, id={"type": "preset", "label": label}, variant="light", size="compact-xs"
            )
            for label in FORMS[form.kind].presets(record)
        ]
        nature = "Synthetic daily data" if record.synthetic else "Daily data"
        return buttons, f"{nature}, {record.first} to {record.last}."

    @app.callback(
        inputs={"clicks": Input({"type": "preset", "label": ALL}, "n_clicks"), "parts": filled()},
        prevent_initial_call=True,
    )
    def apply_preset(clicks: list[int | None], parts: list[Any]) -> None:
        if was_clicked():
            form = Filled.of(*parts)
            presets = FORMS[form.kind].presets(record_for(form.record_key))
            form.fill(presets[ctx.triggered_id["label"]])

    @app.callback(
        output=Output("options", "children"),
        inputs={"chosen": Input(field_id("optimizers"), "value"), "parts": filled()},
        prevent_initial_call=True,
    )
    def offer_options(chosen: list[str], parts: list[Any]) -> list[Component]:
        form = Filled.of(*parts)
        return _optimizer_folds(chosen, {"options": {}}, form.held, form.units)

    @app.callback(
        output=Output("form", "data"),
        inputs={"chosen": Input("units", "value"), "parts": filled()},
        prevent_initial_call=True,
    )
    def convert(chosen: str, parts: list[Any]) -> dict[str, str]:
        form, units = Filled.of(*parts), Units(chosen)
        for path, setting in form.settings.items():
            label = controls.label(setting, units)
            if label != controls.label(setting, form.units):
                change = {"label": label}
                with suppress(ValueError):  # text that is no number stays as typed
                    change["value"] = controls.show(setting, form.value(path), units)
                set_props(field_id(path), change)
        return {"kind": form.kind, "units": units}


def _fold(title: str, fields: list[Component]) -> Component:
    body = html.Div(fields, className="fold-body")
    return html.Details([html.Summary(title), body], className="fold", key=title)


def _optimizer_folds(
    chosen: list[str], values: dict[str, Any], held: dict[str, Any], units: Units
) -> list[Component]:
    folds = []
    for name in chosen:
        method = OPTIMIZERS[name]
        options = method.settings().model_dump() | values["options"].get(name, {})
        fields = [
            controls.control(s, held.get(s.path, controls.show(s, options[s.name], units)), units)
            for s in optimizer_settings(name)
        ]
        about = html.P(method.description, className="hint")
        folds.append(_fold(f"{method.label} settings", [about, *fields]))
    return folds


def _summary(error: SettingsError, settings: dict[str, Setting]) -> str:
    """Names the bad fields, which may be folded away, and states problems that have no field."""
    titles = [f"“{settings[path].title}”" for path in error.problems if path in settings]
    loose = [text for path, text in error.problems.items() if path not in settings]
    return " ".join([f"Correct {' and '.join(titles)} to run."] * bool(titles) + loose)
