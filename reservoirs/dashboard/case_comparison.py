"""Cases against methods on a page: a batch's comparison, and the cards that Compare shares."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from reservoirs.comparison.batch_warnings import member_warnings, status_warnings
from reservoirs.comparison.cases import MAP, CaseComparison, compare_cases
from reservoirs.dashboard import case_panels, components
from reservoirs.dashboard.case_source import SOURCE, Source, runs_of
from reservoirs.dashboard.components import Component, alert, icon
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.figure_card import figure_card, file_stem, height_style, on_screen, part
from reservoirs.dashboard.figure_file import csv_download
from reservoirs.dashboard.pages.manual import address_for
from reservoirs.plots.tables import Table
from reservoirs.plots.units import Units
from reservoirs.reports.batch_report import batch_report
from reservoirs.reports.contents import table_text
from reservoirs.runs.batches.saved import SavedBatch
from reservoirs.runs.workspace import Workspace
from reservoirs.text import counted

_PAGE = "cases"
_POLL_MS = 5000


def case_comparison(workspace: Workspace, batch: SavedBatch) -> Component:
    """A batch's comparison, with its controls. At most one to a page."""
    comparison = compare_cases(batch)
    kept = {"allowDeselect": False, "size": "xs", "persistence": batch.id}
    score = dmc.Select(
        id="case-score",
        label="Score",
        data=score_options(comparison),
        value=comparison.score.column,
        persistence_type="session",
        maxDropdownHeight=420,
        w=300,
        **kept,
    )
    choices = comparison.runs.column_choices
    columns = dmc.Select(
        id="case-columns",
        label="Columns",
        data=[{"value": key, "label": title} for key, title in choices.items()],
        value=comparison.runs.columns_by,
        persistence_type="session",
        style=components.shown_if(len(choices) > 1),
        **kept,
    )
    report = dmc.Button(
        "Report", id="case-report", leftSection=icon("download"), variant="default", size="xs"
    )
    return html.Div(
        [
            html.Div([score, columns, report], className="case-controls"),
            html.Div(html.P("Comparing…", className="hint"), id="case-results", className="stack"),
            case_panels.panels_section(),
            html.Div(id="case-details", className="stack"),
            dcc.Store(SOURCE, data={"batch": batch.id}),
            dcc.Interval(id="case-poll", interval=_POLL_MS, max_intervals=0),
            dcc.Download(id="case-report-file"),
        ],
        className="stack cases",
    )


def score_options(comparison: CaseComparison) -> list[dict[str, str]]:
    return [{"value": score.column, "label": score.label} for score in comparison.scores]


def result_cards(comparison: CaseComparison) -> list[Component]:
    """The verdict, its warnings, the ranking and the heat map. They need the store of a source."""
    cards = [
        html.P(comparison.verdict(), id="case-verdict", className="card verdict"),
        *(alert(text, "warning") for text in comparison.warnings()),
    ]
    if (ranking := comparison.ranking()).rows:
        cards.append(components.table_card(ranking))
    for panel in comparison.panels:
        shown = on_screen(panel.draw())
        view = {"score": comparison.score.column, "columns": comparison.runs.columns_by}
        sized = replace(panel, height_px=round(height_style(panel, shown)["height"]))
        card = figure_card(sized, _PAGE, shown, dcc.Store("case-view", data=view))
        synthetic = "synthetic" in comparison.subtitle.lower()
        cards.append(html.Div(card, className="figures synthetic" if synthetic else "figures"))
    return cards


def detail_cards(comparison: CaseComparison) -> list[Component]:
    tables = {
        "by-case": comparison.by_case(),
        "case-pairs": comparison.pairs(),
        "left-out-cases": comparison.exclusions(),
    }
    cards = [_long_table(table, name) for name, table in tables.items() if table.rows]
    return [*cards, components.notes_card(comparison.notes(), "Notes on the cases")]


def _long_table(table: Table, name: str) -> Component:
    """A table as one component, since Dash takes seconds over a thousand. Its class aligns it."""
    data = {"head": [column.title for column in table.columns], "body": table_text(table)}
    drawn = dmc.Table(data=data, className=f"table {name}", withRowBorders=False)
    return components.card(table.title, html.Div(drawn, className="scrolls", tabIndex=0))


def draw_batch(
    score: str, columns: str, units: str, _tick: int | None, source: Source
) -> tuple[list[Component], list[Component], list[dict[str, str]], int]:
    batch = workspace().batches.load(source["batch"])
    comparison = compare_cases(batch, score, columns, Units(units))
    tone: Any = "info" if batch.status.active else "warning"
    results = [*(alert(text, tone) for text in status_warnings(batch)), *result_cards(comparison)]
    if warnings := member_warnings(batch, Units(units)):
        warned = sum(bool(member.warnings) for member in batch.members)
        title = (
            f"{counted(len(warnings), 'warning')}, on {warned:,} of {len(batch.members):,} studies"
        )
        items = html.Ul([html.Li(text) for text in warnings], className="notes")
        fold = html.Details([html.Summary(title), items], className="card fold case-warnings")
        results.insert(len(status_warnings(batch)) + 1, fold)
    meanings = components.meanings_list([comparison.ranking(), comparison.pairs()])
    details = [
        *detail_cards(comparison),
        components.meanings_card(meanings, address_for("compare")),
    ]
    return results, details, score_options(comparison), -1 if batch.status.active else 0


def register(app: Dash) -> None:
    case_panels.register(app)
    app.callback(
        Output("case-results", "children"),
        Output("case-details", "children"),
        Output("case-score", "data"),
        Output("case-poll", "max_intervals"),
        Input("case-score", "value"),
        Input("case-columns", "value"),
        Input("units", "value"),
        Input("case-poll", "n_intervals"),
        State(SOURCE, "data"),
        running=[(Output("case-poll", "disabled"), True, False)],
    )(draw_batch)

    @app.callback(
        Output(part("download", MAP, _PAGE), "data"),
        Input(part("csv", MAP, _PAGE), "n_clicks"),
        State("case-view", "data"),
        State("units", "value"),
        State(SOURCE, "data"),
        prevent_initial_call=True,
    )
    def map_data(clicks: int | None, view: dict[str, str], units: str, source: Source) -> Any:
        if not clicks:
            return None
        runs = runs_of(source, Units(units), view["columns"])
        return csv_download(CaseComparison(runs, view["score"], Units(units)).heat_map(), [])

    @app.callback(
        Output("case-report-file", "data"),
        Input("case-report", "n_clicks"),
        State("case-score", "value"),
        State("case-columns", "value"),
        State("units", "value"),
        State(SOURCE, "data"),
        State("panel-figure", "value", allow_optional=True),
        State("panel-cases", "value", allow_optional=True),
        running=[(Output("case-report", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def report(
        _clicks: int,
        score: str,
        columns: str,
        units: str,
        source: Source,
        figure: str | None,
        cases: list[str] | None,
    ) -> Any:
        batch = workspace().batches.load(source["batch"])
        page = batch_report(workspace(), batch, Units(units), score, columns, figure, cases)
        return dcc.send_bytes(page.encode(), f"{file_stem(batch.name)}.html", "text/html")
