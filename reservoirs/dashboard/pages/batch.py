"""A batch's page: its progress and its members, live while it runs."""

import math
from collections import Counter
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update

from reservoirs.dashboard import components
from reservoirs.dashboard.batch_members import FILTERS, members_table
from reservoirs.dashboard.components import HIDDEN, Component, alert, aria, icon, shown_if
from reservoirs.dashboard.context import workspace
from reservoirs.dashboard.figure_card import file_stem
from reservoirs.dashboard.saved_actions import CHANGED, action_dialogs, action_id, polls_after
from reservoirs.plots.units import Units
from reservoirs.reports.batch_export import export_batch
from reservoirs.reports.export import FORMATS
from reservoirs.runs.batches.saved import SavedBatch
from reservoirs.runs.store import NoSuchStudy
from reservoirs.studies import study_kind
from reservoirs.studies.common.saving.saved import Status
from reservoirs.text import counted

_PAGE_ROWS = 50
_POLL_MS = 1000  # counted from the last answer
_EXPORTS = {extension: each.label for extension, each in FORMATS.items()} | {
    "csv": "A row for each run (.csv)"
}
_UNFINISHED = {
    Status.STOPPED: "This batch was stopped. Its finished studies are kept, "
    "and Resume goes on with the rest.",
    Status.INTERRUPTED: "Headrace closed while this batch ran. Its finished studies are kept, "
    "and Resume goes on with the rest.",
}


def layout(batch_id: str) -> Component:
    batch = workspace().batches.load(batch_id)
    header = [
        html.H1(batch.name, id="batch-name"),
        html.Span(id="batch-status", role="status"),
        html.Div(_tools(batch), className="tools"),
    ]
    progress = [
        dmc.Progress(
            id="batch-progress", value=100 * batch.fraction_done, **aria(label="Progress")
        ),
        html.P(progress_text(batch), id="batch-progress-text"),
    ]
    show = dmc.Select(
        id="batch-filter",
        data=list(FILTERS),
        value=next(iter(FILTERS)),
        allowDeselect=False,
        size="xs",
        w=160,
        **aria(label="Show"),
    )
    members = [
        html.Header([html.H3("Studies"), show]),
        html.Div(id="batch-members", className="members-box", tabIndex=0),
    ]
    return html.Div(
        [
            html.Header(header, className="batch-header"),
            html.P(_about(batch), className="hint"),
            html.Div(progress, className="card batch-progress"),
            html.Div(id="batch-alerts", className="stack tight"),
            html.Section(members, className="card"),
            dmc.Pagination(id="batch-page", total=1, value=1, size="sm", hideWithOnePage=True),
            *action_dialogs(),
            dcc.Store(id="batch", data=batch.id),
            dcc.Store(id="batch-drawn"),
            dcc.Interval(id="batch-poll", interval=_POLL_MS, max_intervals=0),
            dcc.Download(id="batch-file"),
        ],
        className="plain-page",
    )


def register(app: Dash) -> None:
    @app.callback(
        output={
            "name": Output("batch-name", "children"),
            "status": Output("batch-status", "children"),
            "progress": Output("batch-progress", "value"),
            "progress_text": Output("batch-progress-text", "children"),
            "alerts": Output("batch-alerts", "children"),
            "members": Output("batch-members", "children"),
            "drawn": Output("batch-drawn", "data"),
            "pages": Output("batch-page", "total"),
            "page": Output("batch-page", "value"),
            "stoppable": Output("batch-stop", "style"),
            "resumable": Output("batch-resuming", "style"),
            "polls": Output("batch-poll", "max_intervals"),
        },
        inputs={
            "batch_id": Input("batch", "data"),
            "units": Input("units", "value"),
            "show": Input("batch-filter", "value"),
            "page": Input("batch-page", "value"),
            "drawn": State("batch-drawn", "data"),
            "polls": Input("batch-poll", "n_intervals"),
            "_changed": Input(CHANGED, "data"),
        },
        # Dash drops an answer once it has asked again, so a busy server must not be asked twice.
        running=[(Output("batch-poll", "disabled"), True, False)],
    )
    def follow(polls: int | None, _changed: str | None, **asked: Any) -> dict[str, Any]:
        outputs, is_active = refresh(**asked)
        return outputs | {"polls": polls_after(is_active, polls)}

    @app.callback(
        Input("batch-stop", "n_clicks"),
        State("batch", "data"),
        running=[(Output("batch-stop", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def stop(clicks: int | None, batch_id: str) -> None:
        if clicks:
            workspace().batches.stop(batch_id)

    @app.callback(
        Output("batch-file", "data"),
        Input(_export_item(ALL), "n_clicks"),
        State("batch", "data"),
        State("units", "value"),
        running=[(Output("export-batch", "loading"), True, False)],
        prevent_initial_call=True,
    )
    def download(_clicks: list[int | None], batch_id: str, units: str) -> Any:
        if not components.was_clicked():
            return no_update
        extension, batch = ctx.triggered_id["format"], workspace().batches.load(batch_id)
        content = export_batch(workspace(), batch, extension, Units(units))
        name = f"{file_stem(batch.name)}.{extension}"
        return dcc.send_bytes(content, name, FORMATS[extension].media_type)


def refresh(
    batch_id: str, units: str, show: str, page: int, drawn: str | None
) -> tuple[dict[str, Any], bool]:
    """The page's outputs, and whether the batch is running.

    `drawn` sums up the rows on screen, which are sent again only if they have changed.
    """
    try:
        batch = workspace().batches.load(batch_id)
    except NoSuchStudy:
        return _deleted(), False
    kept = list(filter(FILTERS[show], batch.members))
    pages = max(math.ceil(len(kept) / _PAGE_ROWS), 1)
    page = min(page, pages)
    shown = kept[(page - 1) * _PAGE_ROWS :][:_PAGE_ROWS]
    states = ((m.position, m.status, m.study_id, round(m.fraction_done, 2), m.error) for m in shown)
    summed = str(hash((units, *states, *(m.warnings for m in shown))))
    members: Component = no_update
    if summed != drawn:
        nothing = html.P("This batch has no such study.", className="hint")
        members = members_table(batch, shown, Units(units)) if shown else nothing
    active = batch.status.active
    return {
        "name": batch.name,
        "status": components.status_badge(batch.status),
        "progress": 100 * batch.fraction_done,
        "progress_text": progress_text(batch),
        "alerts": _alerts(batch),
        "members": members,
        "drawn": summed,
        "pages": pages,
        "page": page,
        "stoppable": shown_if(active),
        "resumable": shown_if(not active and batch.status is not Status.DONE),
    }, active


def progress_text(batch: SavedBatch) -> str:
    counts = Counter("refused" if m.is_refused else m.status.value for m in batch.members)
    parts = [f"{counts['done']:,} of {components.study_count(len(batch.members))} done"]
    parts += [f"{counts[word]:,} {word}" for word in ("refused", "failed") if counts[word]]
    seconds = workspace().batches.seconds_left(batch.id)
    if batch.status.active and seconds is not None:
        parts.append(f"about {components.format_duration(seconds)} left")
    return ", ".join(parts)


def _tools(batch: SavedBatch) -> list[Component]:
    stop = dmc.Button(
        "Stop", id="batch-stop", leftSection=icon("stop"), color="red", size="xs", style=HIDDEN
    )
    resume = dmc.Button(
        "Resume", id=action_id("resume", batch.id), leftSection=icon("play"), size="xs"
    )
    export = dmc.Button(
        "Export batch",
        id="export-batch",
        leftSection=icon("download"),
        variant="default",
        size="xs",
    )
    items = [dmc.MenuItem(label, id=_export_item(each)) for each, label in _EXPORTS.items()]
    pages = {"Compare": f"/compare?batch={batch.id}"}
    if batch.experiment:
        pages["The dissertation's findings"] = f"/dissertation?run={batch.id}"
    return [
        stop,
        html.Div(resume, id="batch-resuming", style=HIDDEN),
        *(
            dmc.Button(act.capitalize(), id=action_id(act, batch.id), variant="default", size="xs")
            for act in ("rename", "delete")
        ),
        dmc.Menu(
            [dmc.MenuTarget(export), dmc.MenuDropdown(items)], position="bottom-end", shadow="md"
        ),
        *(dcc.Link(title, href=path, className="link-button") for title, path in pages.items()),
    ]


def _about(batch: SavedBatch) -> str:
    lakes = len({member.record for member in batch.members if member.record})
    size = components.study_count(len(batch.members))
    where = f" on {counted(lakes, 'lake')}" if lakes else ""
    started = components.format_time(batch.created)
    return f"{study_kind(batch.kind).title}: a batch of {size}{where}, started {started}."


def _alerts(batch: SavedBatch) -> list[Component]:
    alerts = []
    if batch.error:
        cause = batch.error.rstrip(".")
        alerts.append(alert(f"The batch could not go on. {cause}. Then press Resume.", "error"))
    elif batch.status in _UNFINISHED:
        alerts.append(alert(_UNFINISHED[batch.status], "info"))
    elif batch.status is Status.FAILED:
        message = "The table says why some studies have no results. Resume tries them again."
        alerts.append(alert(message, "error"))
    if any(row.values.get("synthetic") for member in batch.members for row in member.rows[:1]):
        alerts.append(alert("This batch has results from synthetic data.", "warning"))
    return alerts


def _deleted() -> dict[str, Any]:
    message = "This batch has been deleted, in another tab or from the command line."
    return {
        **dict.fromkeys(("name", "progress", "progress_text", "drawn", "page"), no_update),
        **dict.fromkeys(("stoppable", "resumable"), HIDDEN),
        "status": html.Span("Deleted", className="badge badge-failed"),
        "alerts": alert(message, "warning"),
        "members": None,
        "pages": 1,
    }


def _export_item(extension: Any) -> dict[str, object]:
    return {"type": "export-batch-as", "format": extension}
