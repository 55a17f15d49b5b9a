"""The one plotly template, and the colour that each thing keeps everywhere."""

import html
import textwrap
import zlib
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from reservoirs.plots.grey import distinct_in_grey
from reservoirs.plots.values import Chart, Rows, Trace

# Parts of plotly's own JSON, whose keys plotly defines.
Layout = dict[str, Any]  # a layout, or an axis, shape or annotation of one
Style = dict[str, Any]  # of a line or marker
FigureJson = dict[str, Any]

# After Okabe and Ito, and Paul Tol; each holds on white and on the dark theme.
BLUE, VERMILION, GREEN = "#1f7fc4", "#d55e00", "#009e73"
ORANGE, PURPLE, SKY, OLIVE = "#e69f00", "#cc79a7", "#56b4e9", "#999933"
WINE, TEAL, INDIGO, SAND, ROSE = "#b0407a", "#44aa99", "#7a6ad8", "#b8a23c", "#e0707f"
GREY, INK = "#7d8794", "#1f2933"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, OLIVE)

CORE_COLOURS = {
    "transfer": BLUE,
    "cce": OLIVE,
    "mcce": ORANGE,
    "mfl": GREEN,
    "mgwo": PURPLE,
    "de": SKY,
    "cma-es": VERMILION,
    "quasi-newton": INDIGO,
    "coordinate": GREY,
}
# An optimizer with one core shares that core's colour. There are more methods than safe colours, so
# each family has the palette to itself, and a dash where it is often plotted beside another.
_FAMILIES = (
    (
        "solid",
        {"sc-sahel-plus": BLUE, "sc-sahel": VERMILION, "sce-ua": OLIVE, "sp-uci": ORANGE}
        | {"sc-mfl": GREEN, "sc-mgwo": PURPLE, "sc-de": SKY}
        | {"seeas": WINE, "dycors": TEAL, "asmo": INDIGO, "mlmsrbf": SAND, "dds": ROSE},
    ),
    ("solid", {"auto": INDIGO}),
    ("dot", {"cma-es": VERMILION}),
    ("dash", dict(zip(("eas", "ga", "sa", "pso", "aco"), PALETTE, strict=False))),
    ("dashdot", dict(zip(("nelder-mead", "newton", "steepest-descent"), PALETTE, strict=False))),
    (
        "solid",
        {"mo-sahel": BLUE, "nsga2": VERMILION, "mo-asmo": GREEN, "wmo-asmo": PURPLE}
        | {"mocom-ua": OLIVE, "mospd": SKY},
    ),
    (
        "solid",
        {"gmt1": BLUE, "gmt-forest": GREEN, "gmt-tuned": PURPLE, "cart": VERMILION, "m5": OLIVE}
        | {"random-forest": SKY, "linear": ORANGE, "rule-curve": TEAL}
        | {"gmt-guided": WINE, "ensemble": INDIGO},
    ),
    ("dash", {"gmt2": WINE, "gmt3": TEAL, "gmt4": INDIGO, "gmt5": SAND, "gmt6": ROSE}),
)
_FEW_DAYS = 7
_WIDEST_LINE = 7.0

_AXIS = {
    "gridcolor": "#e7eaee",
    "linecolor": "#b8c0ca",
    "showline": True,
    "zeroline": False,
    "automargin": True,
    "separatethousands": True,
    "exponentformat": "none",
    "title": {"standoff": 8, "font": {"size": 12}},
}
TEMPLATE = {
    "layout": {
        "font": {"family": "Inter, Segoe UI, Helvetica, Arial, sans-serif", "size": 12}
        | {"color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": list(PALETTE),
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "title": {"x": 0.015, "xanchor": "left", "font": {"size": 15, "weight": 600}},
        "legend": {"orientation": "h", "tracegroupgap": 0, "xref": "container", "yref": "container"}
        | {"x": 0.5, "xanchor": "center", "y": 0, "yanchor": "bottom", "font": {"size": 11}},
        "margin": {"l": 64, "r": 16, "t": 72, "b": 40},
        "hovermode": "x unified",
        "hoverlabel": {"bgcolor": "white", "namelength": -1},
    }
}


def method_line(method: str) -> Style:
    for dash, colours in _FAMILIES:
        if method in colours:
            return {"color": colours[method], "width": 2, "dash": dash}
    unlisted = PALETTE[zlib.crc32(method.encode()) % len(PALETTE)]
    return {"color": unlisted, "width": 2, "dash": "longdash"}


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = (int(colour[start : start + 2], 16) for start in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def literal(text: str) -> str:
    """Users' text, safe from plotly's markup."""
    return html.escape(text, quote=False)


def wrapped(text: str, characters: int = 90) -> str:
    return "<br>".join(map(literal, textwrap.wrap(text, characters)))


def points(values: ArrayLike) -> list[Any]:
    """Plain numbers with every digit, and gaps as None."""
    numbers = np.asarray(values, float)
    plain = numbers.astype(object)
    plain[~np.isfinite(numbers)] = None
    return plain.tolist()


def line(name: str, x: list[Any], y: ArrayLike, style: Style, **more: Any) -> Trace:
    mode = "markers" if len(x) == 1 else "lines"
    trace = {"type": "scatter", "mode": mode, "name": name, "x": x, "y": points(y)}
    return trace | {"line": style, "legendgroup": name} | more


def graded(lines: list[Trace], thinnest: float = 1.5, step: float = 3.5) -> list[Trace]:
    """The lines, each wider and paler than the one over it, so that those that coincide show."""
    beneath = max(len(lines) - 1, 1)
    step, styled = min(step, (_WIDEST_LINE - thinnest) / beneath), []
    for index, each in enumerate(lines):
        depth = len(lines) - 1 - index
        width = round(thinnest + step * depth, 2)
        style = {"line": each["line"] | {"width": width}, "marker": {"size": 4 + 1.5 * width}}
        styled.append(each | style | {"opacity": round(1 - 0.45 * depth / beneath, 2)})
    return styled


def band(
    name: str, x: list[Any], low: ArrayLike, high: ArrayLike, colour: str, **more: Any
) -> list[Trace]:
    """The area between two lines, which hides and shows with the line called `name`."""
    quiet = {"legendgroup": name, "showlegend": False, "hoverinfo": "skip"} | more
    fill = {"fill": "tonexty", "fillcolor": translucent(colour, 0.16)}
    return [
        line(f"{name}, low", x, low, {"width": 0}, **quiet),
        line(f"{name}, high", x, high, {"width": 0}, **quiet, **fill),
    ]


def axis(title: str, **more: Any) -> Layout:
    return {"title": {"text": title}} | more


def days(dates: ArrayLike) -> list[str]:
    return np.asarray(dates, "datetime64[D]").astype(str).tolist()


def date_axis(shown: list[str]) -> Layout:
    """An axis that ends where the days do. A few days get a day's margin and whole-day ticks."""
    settings = {"type": "date", "hoverformat": "%-d %b %Y", "range": [shown[0], shown[-1]]}
    if len(shown) > _FEW_DAYS:
        return settings
    ends = np.array(settings["range"], "datetime64[D]") + np.array([-1, 1])
    return settings | {"range": days(ends), "dtick": 86_400_000}


def log_axis(title: str, values: ArrayLike, **more: Any) -> Layout:
    """A log axis whose ticks suit the span of `values`; plotly's own crowd each other."""
    numbers = np.asarray(values, float)
    numbers = numbers[numbers > 0]
    decades = np.log10(numbers.max() / numbers.min()) if numbers.size else 0
    ticks: Layout = {"nticks": 5}
    if decades > 0.7:
        ticks = {"dtick": "D2" if decades < 2.2 else int(np.ceil(decades / 6))}
    return axis(title, type="log", minorloglabels="complete", **ticks) | more


def stacked_axes(axes: list[Layout], gap: float = 0.05) -> Layout:
    """Layout for rows that share one x axis, from the top down."""
    height = (1 - gap * (len(axes) - 1)) / len(axes)
    layout = {}
    for row, settings in enumerate(axes):
        top = 1 - row * (height + gap)
        layout[f"yaxis{axis_number(row)}"] = settings | {"domain": [max(top - height, 0), top]}
    return layout | {"hoversubplots": "axis"}


def column_of(column: int, columns: int, gap_share: float = 0.16) -> Layout:
    """The place of one of several x axes that stand side by side."""
    gap = gap_share / columns
    width = (1 - gap * (columns - 1)) / columns
    left = column * (width + gap)
    return {"domain": [left, min(left + width, 1)]}


def axis_number(index: int) -> str:
    """Plotly numbers its axes "", "2", "3"."""
    return str(index + 1) if index else ""


def figure(
    title: str, subtitle: str, traces: list[Trace], rows: Rows = (), **layout: Any
) -> go.Figure:
    """A figure that keeps its values for export, and can be read in grey.

    `rows` are the values of a diagram.
    """
    heading = {"text": literal(title), "subtitle": {"text": literal(subtitle)}}
    layout = {"template": TEMPLATE, "title": heading, "showlegend": True} | layout
    return Chart.of(distinct_in_grey(traces) if layout["showlegend"] else traces, layout, rows)


def empty_figure(title: str, subtitle: str, message: str) -> go.Figure:
    note = {"text": message, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5}
    hidden = {"visible": False}
    return figure(title, subtitle, [], xaxis=hidden, yaxis=hidden, annotations=[note | {"y": 0.5}])
