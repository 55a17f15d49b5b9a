"""Every saved study."""

from dash import Dash, Input, Output, dcc, html

from reservoirs.dashboard.components import Component, empty_state, status_badge
from reservoirs.dashboard.context import workspace
from reservoirs.runs.saved import StudyEntry
from reservoirs.studies import study_kind
from reservoirs.studies.base import method_label

_COLUMNS = ("Name", "Study", "Methods", "Runs", "Started", "Status")


def layout() -> Component:
    poll = dcc.Interval(id="history-poll", interval=1000, disabled=True)
    return html.Div([html.H1("History"), poll, html.Div(id="history")], className="plain-page")


def register(app: Dash) -> None:
    @app.callback(
        Output("history", "children"),
        Output("history-poll", "disabled"),
        Input("history-poll", "n_intervals"),
    )
    def refresh(_tick: int | None) -> tuple[Component, bool]:
        entries = workspace().store.entries()
        if not entries:
            about = html.P("Every study is saved here as it runs, from a page or the command line.")
            start = dcc.Link("Run a hydropower study", href="/hydropower")
            return empty_state("history", "No studies yet", about, start), True
        head = html.Thead(html.Tr([html.Th(title, scope="col") for title in _COLUMNS]))
        table = html.Table(
            [head, html.Tbody([_row(entry) for entry in entries])], className="table"
        )
        return html.Div(table, className="card"), not any(e.status.active for e in entries)


def _row(entry: StudyEntry) -> Component:
    name = [dcc.Link(entry.name, href=f"/{entry.kind}/{entry.id}")]
    if entry.subject != entry.name:
        name.append(html.Div(entry.subject, className="hint"))
    started = entry.created.astimezone()
    cells = (
        name,
        study_kind(entry.kind).label,
        ", ".join(map(method_label, entry.methods)),
        f"{entry.run_count:,}",
        f"{started.day} {started:%b %Y, %H:%M}",
        status_badge(entry.status),
    )
    return html.Tr([html.Td(cell) for cell in cells])
