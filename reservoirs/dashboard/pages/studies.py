"""A study's page: its form on the left, its results on the right."""

from dash import html

from reservoirs.dashboard.components import Component, empty_state, with_code
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.filled import Filled
from reservoirs.dashboard.forms import FORMS
from reservoirs.dashboard.results import results
from reservoirs.dashboard.study_form import study_form
from reservoirs.figures.units import Units
from reservoirs.models.own.declaration import latest_offered
from reservoirs.records.options import listed


def study_page(
    kind: str, study_id: str, query: dict[str, str], units: Units, draft: Filled | None
) -> Component:
    """`like` in the query fills the form from a saved study; `record` chooses its record."""
    source_id = study_id or query.get("like")
    saved = workspace().runner.snapshot(source_id) if source_id else None
    kind = saved.study.kind if saved else kind
    if draft and (draft.kind != kind or "like" in query):
        draft = None
    right = results(saved) if saved and study_id else invitation(kind)
    form = study_form(kind, saved, units, draft, query.get("record"))
    return html.Div([form, right], className="study-page")


def invitation(kind: str) -> Component:
    title, explanation = FORMS[kind].invitation, FORMS[kind].explanation
    if kind == "optimize" and (model := latest_offered()):
        goals = [f"{way}imize {name}" for name, way in model.objectives.items()]
        title = f"Optimize {model.file_name}"
        explanation = (
            f"Press Run. Optimizers choose {listed(list(model.bounds))} to {listed(goals)}. "
            "Every evaluation is saved, and failures and time-outs are counted."
        )
    return empty_state(kind, title, html.P(with_code(explanation)))
