"""The form of any study: drawn from its settings, checked as the user types, and run."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update, set_props

from reservoirs.amounts import Text
from reservoirs.dashboard import controls
from reservoirs.dashboard.batch_choice import (
    BatchChoice,
    asks_for_batch,
    converted_values,
    start_batch,
)
from reservoirs.dashboard.batch_section import (
    batch_folds,
    batch_summary,
    batch_titles,
    value_labels,
)
from reservoirs.dashboard.components import (
    Component,
    alert,
    aria,
    batch_address,
    go_to,
    icon,
    shown_if,
    study_count,
    was_clicked,
)
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.controls import field_id
from reservoirs.dashboard.fold import Fold
from reservoirs.dashboard.form_values import FormValues, form_parts
from reservoirs.dashboard.lake_section import lake_answers, lake_outputs, lake_section
from reservoirs.dashboard.lake_values import with_lake
from reservoirs.dashboard.plant_help import plant_fields
from reservoirs.dashboard.record_picker import key_for, record_for, usable_key
from reservoirs.dashboard.record_section import record_section
from reservoirs.dashboard.rules_picker import rules_choice, with_chosen_rules
from reservoirs.dashboard.search_section import advice, search_part, search_section, use_button
from reservoirs.dashboard.watching import start_watched
from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.studies import tabs_of
from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.settings.base import SettingsError, SettingValues, UnsuitedOptimizer
from reservoirs.studies.common.settings.building import build_settings, default_values, value_at
from reservoirs.studies.common.settings.fields import settings_of
from reservoirs.studies.common.settings.lake_fields import is_lake_setting
from reservoirs.text import counted


def study_form(
    kind: StudyKind,
    saved: SavedStudy | None,
    units: Units,
    draft: FormValues | None,
    record_key: str | None,
    query: dict[str, str] | None = None,
) -> Component:
    """The form with the user's unfinished edits, else a saved study's settings, else defaults."""
    form, study = kind.form(), kind.study()
    state, values = _opening_values(kind, saved, units, draft, record_key)
    state = replace(state, saved_id=saved.id if saved else "", query=query or {})
    own = settings_of(study.settings_model)
    left = {setting.path: setting for setting in own if not is_lake_setting(study, setting.path)}
    usual = {
        path: controls.show(each, value_at(values, path), units) for path, each in left.items()
    }
    state = replace(state, entries=usual | state.entries)

    def take(path: str) -> Component:
        return controls.control(left.pop(path), state.entries[path], units, state.saved_id)

    def take_all(prefix: str | tuple[str, ...]) -> list[Component]:
        return [take(path) for path in list(left) if path.startswith(prefix)]

    rows = [html.Div([take(path) for path in row], className="form-row") for row in form.rows]
    rows.insert(1, html.Div(id="presets", role="group", **aria(label="Presets")))
    folds = [Fold(title, take_all(prefix)) for title, prefix in form.folds.items()]
    search = None
    if "optimizers" in left:
        more = [Fold(title, take_all(prefix)) for title, prefix in form.search_folds.items()]
        search = search_section(state, take, values["options"], more)
    last_fold = Fold(form.last_fold, take_all(""))
    body = [
        *_heading(kind),
        record_section(state.record_key, kind.roles),
        lake_section(state),
        html.P(form.subject, className="hint") if form.subject else None,
        html.Div(rows, id="question", className="form-part help-aside"),
        html.Div(folds, className="folds help-aside") if folds else None,
        search,
        html.Div(
            [*(() if study.of_system else batch_folds(state)), last_fold],
            className="folds help-aside",
        ),
    ]
    run = dmc.Button("Run", id="run", leftSection=icon("play"), fullWidth=True)
    return html.Section(
        [
            dcc.Store(id="form", data=state.stored()),
            html.Div(body, className="form-body"),
            html.Div([html.Div(id="form-message"), run], className="form-footer"),
        ],
        className="form",
        **aria(label="Study settings"),
    )


def _heading(kind: StudyKind) -> list[Component]:
    """The page's title and, where kinds share the page, a link to each."""
    tabs = [
        dcc.Link(
            html.Span(each.tab.label, **aria(current="page" if each is kind else "false")),
            href=f"/{each.name}",
            className="current" if each is kind else "",
        )
        for each in tabs_of(kind)
        if each.tab
    ]
    title = html.H1(kind.tab.page if kind.tab else kind.title)
    if len(tabs) < 2:
        return [title]
    return [title, html.Nav(tabs, className="study-tabs", **aria(label="Kind of study"))]


def _opening_values(
    kind: StudyKind,
    saved: SavedStudy | None,
    units: Units,
    draft: FormValues | None,
    record_key: str | None,
) -> tuple[FormValues, SettingValues]:
    """The form with the draft's entries, if any, and the values of the fields that it lacks."""
    key, record, saved_key = "", None, None
    if kind.roles:
        saved_key = key_for(saved) if saved and saved.study.record else None
        key = usable_key(kind.roles, record_key, draft.record_key if draft else None, saved_key)
        record = record_for(key)
    if saved:  # a name is one study's own
        values = saved.study.settings.model_dump() | {"name": ""}
    else:
        values = default_values(kind.study(), record) | kind.form().defaults
    state = FormValues(kind.name, units, key, {}, of_system=kind.study().of_system)
    if draft:
        state = replace(draft, units=units, record_key=key, entries=_entries_in(draft, units))
    elif saved and saved_key:
        used = record_for(saved_key)
        unchosen = {name: values[name] for name in saved.study.unchosen_settings(used)}
        state = state.offering_dates(saved_key, used, unchosen)
    elif record:
        state = state.offering_dates(key, record, values)
    return with_lake(state, saved), values


def register(app: Dash) -> None:
    @app.callback(
        output=[
            Output(field_id(ALL), "error"),
            Output("form-message", "children"),
            Output("run", "disabled"),
            Output("run", "children"),
            # Outputs, not set_props: Dash drops a stale answer, yet still applies its set_props.
            Output(search_part("advice", ALL), "children"),
            Output(search_part("search", ALL), "style"),
            Output("draft", "data"),
            Output(field_id(ALL), "description"),
            Output(field_id(ALL), "style"),
            *lake_outputs(FormValues),
        ],
        inputs={"parts": form_parts(Input, Input), "path": State("url", "pathname")},
    )
    def check(parts: list[Any], path: str) -> tuple[Any, ...]:
        form = FormValues.of(*parts)
        draft = no_update if ctx.triggered_id is None else {"path": path, "parts": parts}
        problems, message, advised, remedy = {}, "", None, None
        study, notice, action = None, None, "Run"
        try:
            study = form.study()
            advised = advice(study)
            if asks_for_batch(form):
                choice = BatchChoice.of(form)
                notice = batch_summary(choice, choice.checked_runs(len(study.plan())))
                action = f"Run {study_count(choice.studies)}"
            else:
                notice = _notice(form, study, has_results="/" in path.strip("/"))
        except SettingsError as error:
            problems, message = error.problems, form.units.worded(_summary(error, form))
            if isinstance(error, UnsuitedOptimizer):
                remedy = use_button(error.suited)  # beside Run, where it is always in view
        except InputError as error:
            message = form.units.worded(str(error))
            if _fails_unedited(form):
                notice = alert(message, "info")
        problems = {field: form.units.worded(text) for field, text in problems.items()}
        # An editor covers the form's own message, so it shows that too.
        shown = dict.fromkeys(_documents(form), message or None) | problems
        errors = [shown.get(field) for field in form.entries]
        searches = int("optimizers" in form.entries)  # how many such sections the form has
        search = [advised] * searches, [shown_if(form.searches)] * searches
        footer = [alert(message, "error"), remedy] if message else None
        lake = *plant_fields(form, study), *lake_answers(form, study, problems, message)
        return errors, notice or footer, bool(message), action, *search, draft, *lake

    @app.callback(
        inputs={
            "clicks": Input("run", "n_clicks"),
            "parts": form_parts(),
            "rules": rules_choice(),
            "path": State("url", "pathname"),
        },
        running=[(Output("run", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def run(clicks: int | None, parts: list[Any], rules: list[str | None], path: str) -> None:
        with suppress(SettingsError):  # pressed before `check` answered, which will explain
            form = FormValues.of(*parts)
            (_start_batch if asks_for_batch(form) else _start)(with_chosen_rules(form, *rules))
            set_props("draft", {"data": _draft_after_run(form, path)})

    @app.callback(
        inputs={
            "clicks": Input({"type": "preset", "label": ALL}, "n_clicks"),
            "parts": form_parts(),
        },
        prevent_initial_call=True,
    )
    def apply_preset(clicks: list[int | None], parts: list[Any]) -> None:
        if was_clicked():
            form = FormValues.of(*parts)
            presets = form.study_kind.form().presets(record_for(form.record_key))
            preset = presets[ctx.triggered_id["label"]]
            if preset.runs_at_once:
                _start(form.with_values(preset.values))
            else:
                form.fill(preset.values)

    @app.callback(
        output=[
            Output("form", "data"),
            Output(field_id(ALL), "value"),
            Output(field_id(ALL), "label"),
        ],
        inputs={"chosen": Input("units", "value"), "parts": form_parts()},
        prevent_initial_call=True,
    )
    def convert(chosen: str, parts: list[Any]) -> tuple[Any, ...]:
        """The values and the units that they are in change together, or not at all."""
        form, units = FormValues.of(*parts), Units(chosen)
        entries = _entries_in(form, units)
        titles = {path: controls.label(each, units) for path, each in form.settings.items()}
        titles |= value_labels(form, units)
        labels = [titles.get(path, no_update) for path in entries]
        for path, setting in form.settings.items():
            if setting.kind == "rows":
                columns = controls.row_columns(setting, units, form.saved_id)
                set_props(field_id(path), {"columns": columns})
        # Sending the others back would undo what has been typed in them since.
        values = [no_update if new == form.entries[p] else new for p, new in entries.items()]
        return replace(form, units=units).stored(), values, labels


def _entries_in(form: FormValues, units: Units) -> SettingValues:
    return form.entries_in(units) | converted_values(form, units)


def _notice(form: FormValues, study: Study[Any], has_results: bool) -> Component:
    """The first warning on the study that Run would start. Results show their own."""
    if form.saved_id:
        with suppress(InputError):  # it has been deleted
            if found := study.rerun_warnings(workspace().store.load(form.saved_id).study):
                return alert(form.units.worded(Text.joined(" ", found)), "warning")
    if has_results or not study.warnings:
        return None
    first, *others = study.warnings
    more = f" The results will show {counted(len(others), 'more warning')}." if others else ""
    return alert(form.units.worded(first) + more, "warning")


def _fails_unedited(form: FormValues) -> bool:
    """Whether the record cannot hold the study even as first offered, which is no user's error."""
    try:
        record = form.record
        offered = form.study_kind.form().defaults
        settings = build_settings(form.study_class, record, offered)
        form.study_class.build(settings, record, form.source)
    except InputError:
        return True
    return False


def _draft_after_run(form: FormValues, path: str) -> dict[str, Any] | None:
    """Going back then shows a saved study's own settings, or else this form without the name."""
    if form.saved_id or "rules" in form.query:
        return None
    entries = form.entries | {"name": ""}
    parts = [form.stored(), form.record_key, list(map(field_id, entries)), list(entries.values())]
    return {"path": path, "parts": parts}


def _start(form: FormValues) -> None:
    go_to(f"/{form.kind}/{start_watched(workspace().runner, form.study(), form.record_key)}")


def _start_batch(form: FormValues) -> None:
    go_to(batch_address(start_batch(form)))


def _documents(form: FormValues) -> list[str]:
    """The paths of the settings that an editor holds, out of sight until it is opened."""
    return [path for path, setting in form.settings.items() if setting.kind == "document"]


def _summary(error: SettingsError, form: FormValues) -> str:
    """Names the bad fields, which may be folded away, and states problems that have no field."""
    names = {path: setting.title for path, setting in form.settings.items()} | batch_titles(form)
    names = {path: title for path, title in names.items() if path not in _documents(form)}
    titles = [f"“{names[path]}”" for path in error.problems if path in names]
    loose = [text for path, text in error.problems.items() if path not in names]
    request = [f"Correct {' and '.join(titles)} to run."] if titles else []
    return Text.joined(" ", request + loose)
