"""Saved studies and batches: search, rename, run again, delete, import, and tick to compare."""

import math
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from reservoirs.dashboard import components, history_results
from reservoirs.dashboard.components import (
    Component,
    aria,
    batch_address,
    go_to,
    icon,
    kind_title,
    study_count,
    was_clicked,
)
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.exports import import_button
from reservoirs.dashboard.history_lines import Line, history_lines
from reservoirs.dashboard.pages.compare import MAX_STUDIES
from reservoirs.dashboard.saved_actions import CHANGED, action_dialogs, action_id, polls_after
from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.studies import first_kind
from reservoirs.studies.common.saving.saved import Status, StudyEntry

_PAGE_ROWS = 20
_MEMBER_ROWS = 20  # under an open batch; its own page lists them all
_COLUMNS = ("Name", "Study", "Methods", "Runs × budget", "Started", "Status", "Result")


def layout() -> Component:
    search = dmc.TextInput(
        id="history-search",
        placeholder="Search names, methods, dates",
        leftSection=icon("search"),
        value="",
        size="xs",
        w=260,
        **aria(label="Search"),
    )
    compare = dmc.Button("Compare", id="compare-ticked", size="xs", disabled=True)
    return html.Div(
        [
            html.Div(
                [
                    html.H1("History"),
                    html.Div([search, import_button(), compare], className="tools"),
                ],
                className="spread",
            ),
            html.Div(id="upload-message"),
            html.Div(id="history"),
            dmc.Pagination(id="history-page", total=1, value=1, size="sm", hideWithOnePage=True),
            *action_dialogs(),
            dcc.Store(id="ticked", data=[]),
            dcc.Store(id="toggled", data=[]),  # the batches that were opened or closed by hand
            dcc.Interval(id="history-poll", interval=1500, max_intervals=0),
        ],
        className="plain-page",
    )


def register(app: Dash) -> None:
    history_results.register(app)

    @app.callback(
        Output("history", "children"),
        Output("history-page", "total"),
        Output("history-page", "value"),
        Output("history-poll", "max_intervals"),
        Input("history-search", "value"),
        Input("history-page", "value"),
        Input("history-poll", "n_intervals"),
        Input(CHANGED, "data"),
        Input("toggled", "data"),
        State("ticked", "data"),
        State("units", "value"),
    )
    def refresh(
        search: str,
        page: int,
        polls: int | None,
        _changed: Any,
        toggled: list[str],
        ticked: list[str],
        units: str | None,
    ) -> tuple[Any, ...]:
        found = history_lines(workspace(), search)
        pages = max(math.ceil(len(found) / _PAGE_ROWS), 1)
        page = 1 if ctx.triggered_id == "history-search" else min(page, pages)
        shown = found[(page - 1) * _PAGE_ROWS :][:_PAGE_ROWS]
        if not shown:
            return _nothing(bool(search.strip())), pages, page, no_update
        body = _table(shown, ticked, toggled, Units(units or Units.US))
        is_active = any(line.entry.status.active for line in shown)
        return body, pages, page, polls_after(is_active, polls)

    @app.callback(
        Output("toggled", "data"),
        Input(_part("toggle", ALL), "n_clicks"),
        State("toggled", "data"),
        prevent_initial_call=True,
    )
    def toggle(_clicks: list[int | None], toggled: list[str]) -> Any:
        return sorted({*toggled} ^ {ctx.triggered_id["study"]}) if was_clicked() else no_update

    @app.callback(
        Output("ticked", "data"),
        Output("compare-ticked", "disabled"),
        Output("compare-ticked", "children"),
        Input(_part("tick", ALL), "checked"),
        State(_part("tick", ALL), "id"),
        State("ticked", "data"),
    )
    def tick(checked: list[bool], ids: list[dict[str, str]], earlier: list[str]) -> tuple[Any, ...]:
        shown = {each["study"]: on for each, on in zip(ids, checked, strict=True)}
        ticked = [each for each, on in (dict.fromkeys(earlier, True) | shown).items() if on]
        return ticked, not ticked, f"Compare {len(ticked)}" if ticked else "Compare"

    @app.callback(
        Input("compare-ticked", "n_clicks"), State("ticked", "data"), prevent_initial_call=True
    )
    def compare(_clicks: int, ticked: list[str]) -> None:
        go_to("/compare", compare_query(ticked))


def compare_query(ticked: list[str]) -> str:
    """One batch is compared case by case. Among others, it stands for its studies."""
    if len(ticked) == 1 and workspace().batches.has(ticked[0]):
        return f"?batch={ticked[0]}"
    entries = workspace().store.entries()[::-1]
    ids = dict.fromkeys(e.id for each in ticked for e in entries if each in (e.id, e.batch_id))
    if len(ids) > MAX_STUDIES:
        raise InputError(
            f"That is {len(ids):,} studies, and Compare takes {MAX_STUDIES}. "
            "Tick fewer, or one batch alone, which may be of any size."
        )
    return f"?studies={','.join(ids)}"


def _part(name: str, study_id: Any) -> dict[str, object]:
    return {"type": name, "study": study_id}


def _nothing(is_search: bool) -> Component:
    if is_search:
        return components.empty_state("search", "No study matches", html.P("Try fewer words."))
    about = html.P("Every study is saved here as it runs, from a page or the command line.")
    kind = first_kind()
    start = dcc.Link(f"Run a {kind.title.lower()} study", href=f"/{kind.name}")
    return components.empty_state("history", "No studies yet", about, start)


def _table(lines: list[Line], ticked: list[str], toggled: list[str], units: Units) -> Component:
    titles = [html.Th(title, scope="col") for title in _COLUMNS]
    head = html.Tr([html.Th(**aria(label="Compare")), *titles, html.Th(**aria(label="Actions"))])
    rows = []
    for line in lines:
        if line.batch:
            is_open = line.is_found_within != (line.entry.id in toggled)
            rows += _batch_rows(line, is_open, ticked, units)
        else:
            rows.append(_study_row(line.entry, ticked, units))
    table = html.Table([html.Thead(head), html.Tbody(rows)], className="table history")
    return html.Div(table, className="card")


def _study_row(entry: StudyEntry, ticked: list[str], units: Units) -> Component:
    name: list[Component] = [dcc.Link(entry.name, href=f"/{entry.kind}/{entry.id}")]
    if entry.subject != entry.name and not entry.batch_id:
        name.append(html.Div(entry.subject, className="hint"))
    again = dcc.Link("Run again", href=f"/{entry.kind}?like={entry.id}")
    row = _row(entry, ticked, name, history_results.result_cell(entry, units), again)
    row.className = "member" if entry.batch_id else ""
    return row


def _batch_rows(line: Line, is_open: bool, ticked: list[str], units: Units) -> list[Component]:
    entry, batch = line.entry, line.batch
    assert batch
    size = f"Batch of {study_count(batch.member_count)}"
    if line.is_found_within:
        size += f", {len(line.members):,} found"
    toggle = html.Button(
        size,
        id=_part("toggle", entry.id),
        className="opener",
        **aria(expanded=str(is_open).lower()),
    )
    name = [html.Div(dcc.Link(entry.name, href=batch_address(entry.id))), toggle]
    result: list[Component] = [html.B(f"{line.done_count:,} of {batch.member_count:,} done")]
    if batch.refused_count:
        result.append(html.Div(f"{batch.refused_count:,} refused", className="hint"))
    can_resume = not entry.status.active and entry.status is not Status.DONE
    resume = html.Button("Resume", id=action_id("resume", entry.id)) if can_resume else None
    rows = [_row(entry, ticked, name, result, resume)]
    if is_open:
        rows += [_study_row(each, ticked, units) for each in line.members[:_MEMBER_ROWS]]
        if len(rows) - 1 < batch.member_count:
            every = f"See all {batch.member_count:,} on the batch's page"
            cell = html.Td(dcc.Link(every, href=batch_address(entry.id)), colSpan=len(_COLUMNS) + 1)
            rows.append(html.Tr([html.Td(), cell], className="member", key=f"{entry.id}-all"))
    return rows


def _row(
    entry: StudyEntry, ticked: list[str], name: Component, result: Component, action: Component
) -> Component:
    actions = [
        html.Button(act.capitalize(), id=action_id(act, entry.id)) for act in ("rename", "delete")
    ]
    budget = f" × {entry.budget:,}" if entry.budget else ""
    cells = (
        dmc.Checkbox(
            id=_part("tick", entry.id),
            checked=entry.id in ticked,
            size="xs",
            radius=3,
            **aria(label=f"Compare {entry.name}"),
        ),
        name,
        kind_title(entry),
        ", ".join(components.method_labels(entry)),
        f"{entry.run_count:,}{budget}",
        components.format_time(entry.created),
        components.status_badge(entry.status),
        result,
        html.Div([action, *actions], className="row-actions"),
    )
    return html.Tr([html.Td(cell) for cell in cells], key=entry.id)
