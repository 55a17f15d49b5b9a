"""A figure with its title, its view switches and its export menu."""

import re
from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import MATCH, ClientsideFunction, Dash, Input, State, dcc, html

from reservoirs.dashboard.components import Component, aria, icon
from reservoirs.plots.panels import Panel, Switch
from reservoirs.plots.theme import FigureJson, literal
from reservoirs.plots.values import heading_of

_CONFIG: dcc.Graph.Config = {
    "showSendToCloud": False,
    "displaylogo": False,
    "displayModeBar": False,
}
_FORMATS = {"png": "PNG image, 300 dpi", "svg": "SVG image", "csv": "CSV of the data"}
_SIZES = ("Column", "Page", "Slide")  # assets/export.js holds their measures
_DRAWING_MARGIN_PX = 16
_BLANK = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}


def part(name: str, key: Any, page: Any = "study") -> dict[str, object]:
    """The id of a part of a card. `page` keeps one page's callbacks off another's figures."""
    return {"type": name, "key": key, "page": page}


def figure_card(
    panel: Panel, page: str = "study", figure: FigureJson | None = None, extra: Component = None
) -> Component:
    tools = [
        *(switch_control(switch, page) for switch in panel.switches),
        _export_menu(panel, page),
    ]
    graph = dcc.Graph(
        id=part("figure", panel.key, page),
        figure=figure or _BLANK,
        config=_CONFIG,
        responsive=True,
        style={"height": panel.height_px},
    )
    classes = ["card", "figure"]
    if panel.wide:
        classes.append("wide")
    if panel.pickable:
        classes.append("pickable")
    return html.Section(
        [
            html.Header([html.H3(panel.title), html.Div(tools, className="tools")]),
            extra,
            graph,
            html.Div(id=part("list", panel.key, page), className="folded-list"),
            dcc.Download(id=part("download", panel.key, page)),
        ],
        id=f"card-{panel.key}",
        className=" ".join(classes),
        **aria(label=panel.title),
    )


def switch_control(switch: Switch, page: str = "study") -> Component:
    return dmc.Select(
        id=part("switch", switch.key, page),
        data=[{"value": value, "label": label} for value, label in switch.options.items()],
        value=next(iter(switch.options)),
        allowDeselect=False,
        size="xs",
        w=f"calc({max(map(len, switch.options.values())) * 0.4}rem + 46px)",
        # A choice carries over only to a study that offers the same options.
        persistence=repr(switch.options),
        persistence_type="session",
        **aria(label=switch.label),
    )


def file_stem(words: str) -> str:
    return re.sub(r"[\W_]+", "-", words.lower()).strip("-")[-120:] or "headrace"


def on_screen(figure: go.Figure, view: Sequence[str] = ()) -> FigureJson:
    """The figure as a card shows it, with its title and the words for its view kept for export."""
    shown = figure.to_plotly_json()
    layout = shown["layout"]
    del layout["title"]
    title, source = heading_of(figure, view)
    caveats = ["Synthetic data", *view] if "synthetic" in source.lower() else view
    words = {"title": title, "source": source, "caveats": ". ".join(caveats)}
    layout["meta"] = layout.get("meta", {}) | {key: literal(text) for key, text in words.items()}
    layout["meta"]["filename"] = file_stem(f"{source} {title}")
    layout["margin"] = layout.get("margin", {}) | {"t": 8}
    # Zoom lasts while an axis keeps its meaning; hidden traces last throughout.
    layout["uirevision"] = True
    for name, axis in layout.items():
        if name.startswith(("xaxis", "yaxis")):
            axis["uirevision"] = f"{axis.get('title', {}).get('text')} {axis.get('type')}"
    for trace in shown["data"]:
        identity = f"{trace.get('xaxis')} {trace.get('yaxis')} {trace.get('name')}"
        trace["uid"] = "t" + trace.get("uid", identity).encode().hex()
    return shown


def height_style(panel: Panel, shown: FigureJson) -> dict[str, float]:
    """The figure's height: its panel's, or for a diagram that of what it holds."""
    drawing_px = shown["layout"]["meta"].get("drawing_px")
    return {"height": drawing_px + _DRAWING_MARGIN_PX if drawing_px else panel.height_px}


def register(app: Dash) -> None:
    for image_format in ("png", "svg"):
        app.clientside_callback(
            ClientsideFunction("headrace", image_format),
            Input(part(image_format, MATCH, MATCH), "n_clicks"),
            State(part("size", MATCH, MATCH), "value"),
            State(part("titled", MATCH, MATCH), "checked"),
            State(part("size", MATCH, MATCH), "id"),
            prevent_initial_call=True,
        )


def _export_menu(panel: Panel, page: str) -> Component:
    button = dmc.Button(
        "Export",
        leftSection=icon("download"),
        variant="default",
        size="xs",
        px=8,
        **aria(label=f"Export {panel.title}"),
    )
    size = dmc.SegmentedControl(
        id=part("size", panel.key, page),
        data=list(_SIZES),
        value="Page",
        size="xs",
        fullWidth=True,
        mb=4,
        persistence=True,
        **aria(label="Image size"),
    )
    titled = dmc.Checkbox(
        id=part("titled", panel.key, page),
        label="With its title",
        checked=True,
        size="xs",
        px="sm",
        py=6,
        persistence=True,
    )
    items = [
        dmc.MenuItem(label, id=part(name, panel.key, page)) for name, label in _FORMATS.items()
    ]
    choices = [dmc.MenuLabel("Image size"), size, titled, dmc.MenuDivider()]
    return dmc.Menu(
        [dmc.MenuTarget(button), dmc.MenuDropdown([*choices, *items])],
        position="bottom-end",
        shadow="md",
        width=220,
    )
