"""Small pieces that pages share."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import Dash, Input, ctx, dcc, html, set_props

from reservoirs.amounts import Amount
from reservoirs.plots.tables import Table, Tile
from reservoirs.studies import KINDS, study_kind
from reservoirs.studies.common.saving.saved import Status, StudyEntry

Component = Any
HIDDEN = {"display": "none"}
_ALERT_COLOURS = {"error": "red", "warning": "orange", "info": "blue"}
_MAX_TABLE_ROWS = 100


def icon(name: str) -> Component:
    mask = f"url(/assets/icons/{name}.svg)"
    return html.Span(className="icon", style={"maskImage": mask}, **aria(hidden="true"))


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def shown_if(condition: object) -> dict[str, str]:
    return {} if condition else HIDDEN


def was_clicked() -> bool:
    """Whether a click called back. Dash also does when a button merely appears on the page."""
    # Not `ctx.triggered`, which loses the value of an id that holds a letter such as ñ.
    groups = (each if isinstance(each, list) else [each] for each in ctx.inputs_list)
    triggers = list(ctx.triggered_prop_ids.values())
    return any(each.get("value") for group in groups for each in group if each["id"] in triggers)


def go_to(path: str, search: str = "") -> None:
    set_props("url", {"pathname": path, "search": search})


def alert(
    message: str, tone: Literal["error", "warning", "info"], closable: bool = False
) -> Component:
    return dmc.Alert(
        with_code(message),
        color=_ALERT_COLOURS[tone],
        icon=icon("info" if tone == "info" else "warning"),
        className=f"alert alert-{tone}",
        withCloseButton=closable,
        closeButtonLabel="Dismiss",
        hide=False,
    )


def with_code(text: str) -> list[Component]:
    """The text, with what `backticks` mark as a command shown as code."""
    # Only our own commands, so that a user's backticks show as typed.
    parts = re.split(r"`((?:headrace|dask|pip|demo)\b[^`]*)`", text)
    return [html.Code(part) if index % 2 else part for index, part in enumerate(parts)]


def dialog(name: Any, title: str, body: list[Component], action: Component) -> Component:
    """A dialog, kept on the page while closed so that callbacks can reach what it holds."""
    return dmc.Modal(
        html.Div([*body, html.Div(action, className="dialog-actions")], className="stack"),
        id=name,
        title=title,
        size="lg",
        opened=False,
        keepMounted=True,
        closeButtonProps=aria(label="Close"),
    )


def open_on_click(app: Dash, button: str, dialog_name: str) -> None:
    app.clientside_callback(
        f"() => dash_clientside.set_props('{dialog_name}', {{opened: true}})",
        Input(button, "n_clicks"),
        prevent_initial_call=True,
    )


def format_time(moment: datetime) -> str:
    local = moment.astimezone()
    return f"{local.day} {local:%b %Y, %H:%M}"


def format_duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"


def study_count(count: int) -> str:
    return f"{count:,} {'study' if count == 1 else 'studies'}"


def batch_address(batch_id: str) -> str:
    return f"/batches/{batch_id}"


def method_labels(entry: StudyEntry) -> list[str]:
    if entry.kind not in KINDS:
        return list(entry.methods)
    return list(map(study_kind(entry.kind).study().method_label, entry.methods))


def kind_title(entry: StudyEntry) -> str:
    """A damaged study, or one from a newer Headrace, may be of no known kind."""
    return KINDS[entry.kind].title if entry.kind in KINDS else entry.kind


def status_badge(status: Status) -> Component:
    return html.Span(status.capitalize(), className=f"badge badge-{status}")


def empty_state(icon_name: str, title: str, *body: Component) -> Component:
    return html.Div([icon(icon_name), html.H2(title), *body], className="empty-state")


def tiles(items: Iterable[Tile]) -> list[Component]:
    return [
        html.Div(
            [
                html.Div(_explained(tile.label, tile.meaning), className="tile-label"),
                html.Div(_with_small_unit(tile), className="tile-value"),
                html.Div(tile.detail, className="tile-detail"),
            ],
            className="card tile",
        )
        for tile in items
    ]


def _explained(heading: str, meaning: str) -> Component:
    return html.Span(heading, title=meaning, className="explained") if meaning else heading


def _with_small_unit(tile: Tile) -> list[Component]:
    if not isinstance(tile.result, Amount):
        return [tile.value]
    number, unit = tile.result.words
    return [number, html.Small(unit)] if unit else [number]


def card(title: str, *body: Component) -> Component:
    return html.Section([html.Header(html.H3(title)), *body], className="card")


def table_card(table: Table) -> Component:
    sides = ["number" if column.is_numeric else "" for column in table.columns]
    columns = list(zip(table.columns, sides, strict=True))
    head = html.Tr(
        [
            html.Th(_explained(c.title, c.meaning), className=side, scope="col")
            for c, side in columns
        ]
    )
    rows = [
        html.Tr(
            [
                html.Td(column.format(value), className=side)
                for (column, side), value in zip(columns, row, strict=True)
            ]
        )
        for row in table.rows[:_MAX_TABLE_ROWS]
    ]
    body: list[Component] = [html.Table([html.Thead(head), html.Tbody(rows)], className="table")]
    if len(table.rows) > len(rows):
        body.append(html.P(f"The first {len(rows)} of {len(table.rows):,}.", className="hint"))
    return card(table.title, html.Div(body, className="scrolls", tabIndex=0))


def meanings_list(
    tables: Iterable[Table], tiles: Iterable[Tile] = (), methods: Mapping[str, str] | None = None
) -> Component:
    """Each meaning once, under the headline numbers, methods and columns that have it."""
    headings = [(tile.label, tile.meaning) for tile in tiles] + list((methods or {}).items())
    headings += [(column.name, column.meaning) for table in tables for column in table.columns]
    terms: dict[str, list[str]] = {}
    for term, meaning in dict.fromkeys(headings):
        if meaning:
            terms.setdefault(meaning, []).append(term)
    pairs = ((html.Dt(_as_one(alike)), html.Dd(meaning)) for meaning, alike in terms.items())
    return html.Dl([part for pair in pairs for part in pair])


def _as_one(terms: list[str]) -> str:
    return "; ".join(terms) if len(terms) <= 4 else f"{terms[0]} … {terms[-1]}"


def meanings_card(body: Component, manual_address: str) -> Component:
    """A closed card. A title shows only to a pointer, and this to keyboard and touch as well."""
    link = dcc.Link("Read more in the guide to this page", href=manual_address)
    summary = html.Summary("What these numbers mean")
    return html.Details([summary, body, html.P(link)], className="card fold meanings")


def notes_card(notes: list[str], title: str = "Notes") -> Component:
    return card(title, html.Ul([html.Li(with_code(note)) for note in notes], className="notes"))
