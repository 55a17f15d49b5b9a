"""Methods ranked on one problem or across cases, or scenarios side by side."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, set_props

from reservoirs.comparison.cases import CaseComparison, cases_of_studies
from reservoirs.comparison.comparison import Comparison
from reservoirs.comparison.run_samples import ranking_scores
from reservoirs.comparison.scenarios import Scenarios, are_scenarios
from reservoirs.dashboard import case_comparison, components
from reservoirs.dashboard.case_panels import panels_section
from reservoirs.dashboard.case_source import SOURCE
from reservoirs.dashboard.components import Component, alert, aria
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.exports import export_menu
from reservoirs.dashboard.figure_card import figure_card, on_screen
from reservoirs.dashboard.pages.manual import address_for
from reservoirs.errors import InputError
from reservoirs.plots.tables import Table, Tile
from reservoirs.plots.units import Units
from reservoirs.reports.contents import CASES, Choices
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.saving.saved import SavedStudy, StudyEntry
from reservoirs.studies.common.settings.fields import parse_number

MAX_STUDIES = 50
_LAYOUT = {"size": "xs", "inputWrapperOrder": ["label", "input", "error", "description"]}


def layout(query: dict[str, str]) -> Component:
    if "batch" in query:
        return _batch_page(query["batch"])
    entries = workspace().store.entries()
    known = {entry.id: _label(entry) for entry in entries}
    chosen = [each for each in query.get("studies", "").split(",") if each in known][:MAX_STUDIES]
    studies = dmc.MultiSelect(
        id="compared",
        className="long-choices",
        label="Studies",
        description="Of one kind. On the same problem, their methods are ranked.",
        data=[{"value": value, "label": label} for value, label in known.items()],
        value=list(dict.fromkeys(chosen)),
        placeholder="Add a study",
        searchable=True,
        hidePickedOptions=True,
        limit=50,
        maxValues=MAX_STUDIES,
        **_LAYOUT,
    )
    controls = [
        html.H1("Compare"),
        studies,
        dmc.Select(
            id="score",
            label="Score",
            data=[],
            clearable=True,
            clearButtonProps=aria(label="Use the usual score"),
            maxDropdownHeight=420,
            style=components.HIDDEN,
            **_LAYOUT,
        ),
    ]
    ranking_controls = [
        dmc.Select(
            id="problem",
            label="Problem",
            data=[],
            value="0",
            allowDeselect=False,
            style=components.HIDDEN,
            **_LAYOUT,
        ),
        dmc.MultiSelect(
            id="left-out", label="Leave out", data=[], value=[], placeholder="No method", **_LAYOUT
        ),
        dmc.TextInput(
            id="target",
            label="Target",
            description="A result at least this good counts as a success.",
            value="",
            debounce=400,
            **_LAYOUT,
        ),
    ]
    controls.append(html.Div(ranking_controls, id="ranking-controls", className="stack"))
    side = html.Section(html.Div(controls, className="form-body"), className="form")
    waiting = html.P("Comparing…", className="empty-state hint")
    body = html.Section(waiting, id="comparison", className="results", **aria(label="Comparison"))
    poll = dcc.Interval(id="compare-poll", interval=3000, max_intervals=0)
    return html.Div([side, body, poll, dcc.Store("ranked-on")], className="study-page")


def _batch_page(batch_id: str) -> Component:
    batch = workspace().batches.load(batch_id)
    link = dcc.Link("Open the batch", href=f"/batches/{batch.id}", className="tools")
    header = html.Header(
        [html.H1("Compare"), html.H2(batch.name), link], className="results-header"
    )
    body = [header, case_comparison.case_comparison(workspace(), batch)]
    return html.Section(body, className="results batch-comparison", **aria(label="Comparison"))


def register(app: Dash) -> None:
    case_comparison.register(app)
    # The address follows the choice without drawing the page again, so a reload keeps it.
    app.clientside_callback(
        "ids => history.replaceState(history.state, '', `/compare?studies=${ids.join(',')}`)",
        Input("compared", "value"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("comparison", "children"),
        Output("target", "error"),
        Output("compare-poll", "max_intervals"),
        Output("ranking-controls", "style"),
        Input("compared", "value"),
        Input("score", "value"),
        Input("problem", "value"),
        Input("left-out", "value"),
        Input("target", "value"),
        Input("compare-poll", "n_intervals"),
        Input("units", "value"),
        State("problem", "data"),
        State("ranked-on", "data"),
        running=[(Output("compare-poll", "disabled"), True, False)],
    )
    def draw(
        ids: list[str],
        score: str | None,
        problem: str | None,
        left_out: list[str],
        typed: str,
        _tick: int | None,
        units: str,
        offered: list[dict[str, str]],
        ranked_on: str | None,
    ) -> tuple[Any, ...]:
        if not ids:
            set_props("score", {"style": components.HIDDEN})
            how = html.P(
                "Choose studies on the left, or tick them in History. One with repeats is enough."
            )
            return (
                components.empty_state("compare", "Compare methods or scenarios", how),
                None,
                0,
                {},
            )
        target, mistake = None, None
        try:
            target = parse_number(typed) if typed.strip() else None
        except ValueError as error:
            mistake = str(error)
        try:
            studies = [workspace().runner.snapshot(each) for each in ids[:MAX_STUDIES]]
            running = any(saved.status.active for saved in studies)
            polls = -1 if running else 0
            scores = {column: each.label for column, each in ranking_scores(studies).items()}
            if score and score not in scores:  # it was chosen for other studies
                set_props("score", {"value": (score := None)})
            if are_scenarios(studies):
                cases = cases_of_studies(studies, score, Units(units))
                _offer(scores if cases else {}, cases.score.label if cases else "")
                body = _scenario_body(Scenarios(studies, Units(units)), studies, cases, score)
                return body, None, polls, components.HIDDEN
            view = View(Units(units))
            compare = partial(Comparison, studies, int(problem or 0), view, score=score)
            comparison = compare(target, left_out)
            if comparison.identity != ranked_on:
                set_props("ranked-on", {"data": comparison.identity})
                if ranked_on and (typed or left_out):  # chosen for another problem, or other units
                    comparison, target, mistake, left_out = compare(), None, None, []
                    set_props("target", {"value": ""})
                    set_props("left-out", {"value": []})
        except InputError as error:
            _offer({}, "")
            title = "These studies cannot be compared"
            why = html.P(components.with_code(str(error)))
            return components.empty_state("warning", title, why), None, 0, components.HIDDEN
        problems = [
            {"value": str(n), "label": each.label} for n, each in enumerate(comparison.problems)
        ]
        if problems != offered or ctx.triggered_id == "compared":
            set_props(
                "problem", {"data": problems, "style": components.shown_if(len(problems) > 1)}
            )
        set_props("left-out", {"data": comparison.labels})
        set_props(
            "target", {"placeholder": format(comparison.target, comparison.score.number_format)}
        )
        _offer(scores, comparison.usual_score.name)
        choices = Choices(
            compared=comparison.problem, target=target, left_out=left_out, score=score
        )
        cases = cases_of_studies(studies, score, Units(units))
        return _body(comparison, studies, cases, choices, running), mistake, polls, {}


def _offer(scores: dict[str, str], usual: str) -> None:
    data = [{"value": column, "label": label} for column, label in scores.items()]
    set_props("score", {"data": data, "placeholder": usual, "style": components.shown_if(data)})


def _label(entry: StudyEntry) -> str:
    """A study's name, methods and time, since studies of one problem often share a name."""
    methods = ", ".join(components.method_labels(entry))
    return f"{entry.name}: {methods} ({components.format_time(entry.created)})"


def _across_cases(cases: CaseComparison | None, studies: list[SavedStudy]) -> list[Component]:
    """The cases against their methods, and the panels of any studies that have several cases."""
    source = dcc.Store(SOURCE, data={"studies": [saved.id for saved in studies]})
    if cases is None:
        return [panels_section(), source] if sum(len(s.study.cases) for s in studies) > 1 else []
    return [
        html.H2(CASES, className="part-title"),
        *case_comparison.result_cards(cases),
        panels_section(),
        *case_comparison.detail_cards(cases),
        source,
    ]


def _scenario_body(
    scenarios: Scenarios, studies: list[SavedStudy], cases: CaseComparison | None, score: str | None
) -> list[Component]:
    tools = html.Div(export_menu(studies, Choices(score=score)), className="tools")
    tables = scenarios.tables()
    warnings = [alert(text, "warning") for text in scenarios.warnings()]
    results, *others = map(components.table_card, tables)
    return [
        html.Header([html.H2(scenarios.subtitle), tools], className="results-header"),
        results,
        *warnings,
        html.P(scenarios.verdict(), id="verdict", className="card verdict"),
        *others,
        _figures(scenarios),
        _meanings(tables, scenarios.tiles),
        components.notes_card(scenarios.notes()),
        *_across_cases(cases, studies),
    ]


def _meanings(tables: list[Table], tiles: Sequence[Tile] = ()) -> Component:
    body = components.meanings_list(tables, tiles)
    return components.meanings_card(body, address_for("compare"))


def _figures(compared: Comparison | Scenarios) -> Component:
    cards = [figure_card(p, "compare", on_screen(compared.figure(p.key))) for p in compared.panels]
    synthetic = "synthetic" in compared.subtitle
    return html.Div(cards, className="figures synthetic" if synthetic else "figures")


def _body(
    comparison: Comparison,
    studies: list[SavedStudy],
    cases: CaseComparison | None,
    choices: Choices,
    running: bool,
) -> list[Component]:
    tools = html.Div(export_menu(studies, choices), className="tools")
    tables = comparison.tables()
    ranking, *tests = map(components.table_card, tables)
    return [
        html.Header([html.H2(comparison.subtitle), tools], className="results-header"),
        html.Div(
            alert("Runs are still going. Each joins as it finishes.", "info"), hidden=not running
        ),
        html.P(comparison.verdict(), id="verdict", className="card verdict"),
        ranking,
        _figures(comparison),
        _meanings(tables),
        html.Div([*tests, components.notes_card(comparison.notes())], className="stack"),
        *_across_cases(cases, studies),
    ]
