"""The sentences beneath a diagram, each with its details folded away."""

from dash import html

from reservoirs.dashboard.components import Component
from reservoirs.plots.folded import FoldedEntry, FoldedList
from reservoirs.plots.theme import FigureJson


def list_beneath(figure: FigureJson) -> list[Component]:
    """The list that a figure carries, if it has one."""
    found: FoldedList | None = figure["layout"].get("meta", {}).get("list")
    if found is None:
        return []
    parts: list[Component] = [html.P(found["note"], className="hint")] if found["note"] else []
    parts += map(_entry, found["first"])
    if found["rest"]:
        rest = [html.Summary(found["more"]), *map(_entry, found["rest"])]
        parts.append(html.Details(rest, className="more-entries"))
    return parts


def _entry(entry: FoldedEntry) -> Component:
    # A line breaks at plain spaces alone, and not at a hyphen within a term.
    words = [html.Span(f"{word} ") for word in entry["folded"].split(" ")]
    folded = html.Details([html.Summary(entry["fold"]), html.P(words)])
    return html.Div(
        [
            html.Div([html.B(entry["title"]), html.Div(entry["detail"], className="hint")]),
            html.Div([html.P(entry["text"]), folded]),
        ],
        className="entry picked" if entry["picked"] else "entry",
    )
