"""A study's page: its form on the left, its results on the right."""

from dash import html

from reservoirs.dashboard.components import Component, empty_state, with_code
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.form_values import FormValues
from reservoirs.dashboard.record_picker import key_for
from reservoirs.dashboard.results import results
from reservoirs.dashboard.rules_picker import (
    RULES_FIELD,
    has_system,
    rules_picker,
    studies_with_rules,
)
from reservoirs.dashboard.study_form import study_form
from reservoirs.plots.units import Units
from reservoirs.studies import study_kind
from reservoirs.studies.common.kind import StudyKind
from reservoirs.studies.common.running.rules_study import rules_entry
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.systems.plan_file import names_system


def study_page(
    name: str, study_id: str, query: dict[str, str], units: Units, draft: FormValues | None
) -> Component:
    """The page. The query's `like` fills the form from a study; `record` chooses its record.

    Its `rules` names the study whose rules and record a kind that takes rules starts with,
    and its `view` says which rules that study had on screen.
    """
    source_id = study_id or query.get("like")
    saved = workspace().runner.snapshot(source_id) if source_id else None
    kind = study_kind(saved.study.kind if saved else name)
    names_a_study = "like" in query or "rules" in query
    if draft and (draft.kind != kind.name or (names_a_study and draft.query != query)):
        draft = None
    if kind.takes_rules:
        kind, form = _form_with_rules(kind, saved, units, draft, query)
    else:
        form = study_form(kind, saved, units, draft, query.get("record"), query)
    right = results(saved) if saved and study_id else _introduction(kind)
    return html.Div([form, right], className="study-page")


def _form_with_rules(
    kind: StudyKind,
    saved: SavedStudy | None,
    units: Units,
    draft: FormValues | None,
    query: dict[str, str],
) -> tuple[StudyKind, Component]:
    """The form with the draft's rules, else the saved, the named or the newest study's.

    With it comes the kind as it is for those rules, which may be a river system.
    """
    if draft and draft.of_system != names_system(draft.entries):
        draft = None  # it was left as the other sort of rules was chosen
    entry = draft.entries.get("rules", "") if draft else ""
    if saved and not entry:
        entry = rules_entry(saved.study.settings.rules, saved.study.settings.rules_content)
    source_id = None if entry else query.get("rules") or next(iter(studies_with_rules()), None)
    source = workspace().store.load(source_id) if source_id else None
    kind = study_kind(kind.name, has_system(source) if source else names_system({"rules": entry}))
    if draft and draft.of_system != kind.study().of_system:
        draft = None
    is_sources = source and kind.roles and not draft
    record_key = query.get("record") or (key_for(source) if source and is_sources else None)
    form = study_form(kind, saved, units, draft, record_key, query)
    form[RULES_FIELD] = rules_picker(source, entry, query.get("view", ""))
    return kind, form


def _introduction(kind: StudyKind) -> Component:
    form = kind.form()
    return empty_state(kind.icon, form.headline, html.P(with_code(form.explanation)))
