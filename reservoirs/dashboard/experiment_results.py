"""One run of a chapter's experiment: its findings, figures and tables, and their exports."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, MATCH, Dash, Input, Output, State, ctx, dcc, html
from dash.exceptions import PreventUpdate

from reservoirs.dashboard import components
from reservoirs.dashboard.components import Component, alert, aria, icon, was_clicked
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.figure_card import figure_card, file_stem, height_style, on_screen, part
from reservoirs.dashboard.figure_file import csv_download
from reservoirs.dashboard.pages.manual import address_for
from reservoirs.dashboard.panel_tools import chosen_switches
from reservoirs.plots.panels import Panel
from reservoirs.plots.units import Units
from reservoirs.reports.experiment import ExperimentContents
from reservoirs.reports.experiment_report import experiment_report
from reservoirs.runs.experiments.runs import ExperimentRun, find_run
from reservoirs.studies import experiment_of
from reservoirs.studies.common.experiments.findings import Finding, Verdict
from reservoirs.studies.common.presenting.presenter import View

_PAGE = "dissertation"
_REPORT = -1  # in the menu, in place of a table's number
_BADGES = {Verdict.BORNE_OUT: "done", Verdict.NOT_BORNE_OUT: "failed", Verdict.NOT_TESTABLE: "open"}


def placeholder(run: ExperimentRun) -> Component:
    """Hundreds of runs take a moment to draw, so the buttons above do not wait for them."""
    waiting = html.P("Drawing the results…", className="hint")
    return html.Div(
        [
            html.Section(waiting, id="experiment", className="stack", **aria(label="Results")),
            dcc.Store(id="experiment-run", data=[run.experiment.chapter, run.id]),
            dcc.Download(id="experiment-file"),
        ]
    )


def register(app: Dash) -> None:
    view = [
        State("experiment-run", "data"),
        State("units", "value"),
        State(part("switch", ALL, _PAGE), "id"),
        State(part("switch", ALL, _PAGE), "value"),
    ]

    @app.callback(
        Output("experiment", "children"),
        Input("experiment-run", "data"),
        Input("units", "value"),
        Input({"type": "run-ended", "key": ALL}, "data"),
    )
    def draw(run: list[str], units: str, _ended: list[bool | None]) -> list[Component]:
        return _results(_contents(run, units, [], []))

    @app.callback(
        Output(part("figure", MATCH, _PAGE), "figure"),
        Output(part("figure", MATCH, _PAGE), "style"),
        Input(part("switch", MATCH, _PAGE), "value"),
        State(part("switch", MATCH, _PAGE), "id"),
        *view,
    )
    def redraw(_chosen: str, own: dict[str, str], *viewed: Any) -> tuple[Any, Any]:
        """Also when the switch appears, since the browser may remember another choice."""
        contents = _contents(*viewed)
        panel = _panel(contents, own["key"])
        shown = on_screen(panel.draw(), contents.view_words(panel))
        return shown, height_style(panel, shown)

    @app.callback(
        Output(part("download", MATCH, _PAGE), "data"),
        Input(part("csv", MATCH, _PAGE), "n_clicks"),
        *view,
        prevent_initial_call=True,
    )
    def download_figure(_clicks: int, *viewed: Any) -> Any:
        if not was_clicked():
            raise PreventUpdate
        contents = _contents(*viewed)
        panel = _panel(contents, ctx.triggered_id["key"])
        return csv_download(panel.draw(), contents.view_words(panel))

    @app.callback(
        Output("experiment-file", "data"),
        Input({"type": "experiment-export", "key": ALL}, "n_clicks"),
        *view,
        prevent_initial_call=True,
    )
    def download(_clicks: list[int | None], *viewed: Any) -> Any:
        if not was_clicked():
            raise PreventUpdate
        contents, number = _contents(*viewed), ctx.triggered_id["key"]
        name = contents.run.experiment.name
        if number == _REPORT:
            report = experiment_report(contents).encode()
            return dcc.send_bytes(report, f"{file_stem(name)}.html", "text/html")
        table = [contents.findings_table, *contents.tables][number]
        return dcc.send_bytes(
            contents.csv(table), f"{file_stem(f'{name} {table.title}')}.csv", "text/csv"
        )


def _contents(
    run: list[str], units: str, switch_ids: list[dict[str, str]], switch_values: list[str]
) -> ExperimentContents:
    chapter, run_id = run
    if (found := find_run(workspace(), experiment_of(chapter), run_id)) is None:
        raise PreventUpdate
    view = View(Units(units), chosen_switches(switch_ids, switch_values))
    return ExperimentContents.of(workspace(), found, view)


def _panel(contents: ExperimentContents, key: str) -> Panel:
    return {panel.key: panel for panel in contents.outcome.figures.values()}[key]


def _results(contents: ExperimentContents) -> list[Component]:
    tables = contents.tables
    tools = html.Div(_export_menu(contents), className="tools")
    meanings = components.meanings_list(tables)
    return [
        html.Header([html.H2(contents.title), tools], className="results-header"),
        *(alert(text, "warning") for text in contents.warnings),
        html.P(contents.verdict, id="verdict", className="card verdict"),
        _findings(contents.findings) if contents.findings else None,
        html.Div(
            [_figure(contents, *each) for each in contents.outcome.figures.items()],
            className="figures",
        ),
        *map(components.table_card, tables),
        components.meanings_card(meanings, address_for(_PAGE)),
        components.notes_card(contents.notes),
    ]


def _findings(findings: list[Finding]) -> Component:
    titles = ("The dissertation found", "Here", "This run", "Figure")
    rows = [
        html.Tr(
            [
                html.Td([each.claim, html.P(each.criterion, className="criterion")]),
                html.Td(html.Span(each.verdict, className=f"badge badge-{_BADGES[each.verdict]}")),
                html.Td(each.evidence),
                html.Td(each.figure),
            ]
        )
        for each in findings
    ]
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in titles]))
    table = html.Table([head, html.Tbody(rows)], className="table")
    return components.card("Findings", html.Div(table, className="scrolls findings", tabIndex=0))


def _figure(contents: ExperimentContents, number: str, panel: Panel) -> Component:
    shown = on_screen(panel.draw(), contents.view_words(panel))
    caption = html.P(panel.caption, className="hint figure-hint")
    sized = replace(
        panel,
        title=f"Figure {number}. {panel.title}",
        height_px=int(height_style(panel, shown)["height"]),
    )
    return figure_card(sized, _PAGE, shown, caption)


def _export_menu(contents: ExperimentContents) -> Component:
    tables = enumerate([contents.findings_table, *contents.tables])
    labels = {_REPORT: "Report (HTML)"} | {n: f"{table.title} (CSV)" for n, table in tables}
    items = [
        dmc.MenuItem(text, id={"type": "experiment-export", "key": n}) for n, text in labels.items()
    ]
    button = dmc.Button(
        "Export chapter", leftSection=icon("download"), variant="default", size="xs"
    )
    return dmc.Menu(
        [dmc.MenuTarget(button), dmc.MenuDropdown(items)], position="bottom-end", shadow="md"
    )
