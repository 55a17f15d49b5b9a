"""A study's page: its form on the left, its results on the right."""

from dash import html

from reservoirs.dashboard.components import Component, empty_state
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.filled import Filled
from reservoirs.dashboard.forms import FORMS
from reservoirs.dashboard.results import results
from reservoirs.dashboard.study_form import study_form
from reservoirs.figures.units import Units


def study_page(
    kind: str, study_id: str, units: Units, draft: Filled | None, record_key: str | None
) -> Component:
    saved = workspace().runner.snapshot(study_id) if study_id else None
    if saved:
        kind, right = saved.study.kind, results(saved)
    else:
        right = empty_state(kind, FORMS[kind].invitation, html.P(FORMS[kind].explanation))
    return html.Div(
        [study_form(kind, saved, units, draft, record_key), right], className="study-page"
    )
