"""A river system as a diagram: the river runs down the left, and its users stand on the right.

Each place has a line to itself, so that no two names meet however the river branches.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

import plotly.graph_objects as go

from reservoirs.models.system.description import Junction, SystemDescription
from reservoirs.plots import theme
from reservoirs.plots.values import Rows, Trace

TITLE = "Schematic"
_LINE_PX, _LEGEND_PX, _WIDTH_PX = 42, 44, 560
_LANE, _RIVER_WIDTH = 0.09, 0.22  # as shares of the figure's width
_BEND_X, _DEMAND_X = 0.54, 0.62
_LONGEST_NAME = 20
_TO_THE_SEA = 0.6  # lines of river that are drawn below an outlet


class Point(NamedTuple):
    x: float
    y: float  # in lines, from the top


class Places(NamedTuple):
    """Where each thing is drawn, by name."""

    nodes: dict[str, Point]
    minimum_flows: dict[str, Point]
    demands: dict[str, Point]
    lines: float


def places_of(description: SystemDescription) -> Places:
    """Every node stands above the one that it flows to. Faulty links are passed over."""
    lanes = _lanes(description.nodes)
    lane_width = min(_LANE, _RIVER_WIDTH / max([1, *lanes.values()]))
    outlets = {node.name for node in description.nodes if node.to not in lanes}
    nodes, flows, line = {}, {}, 0.0
    tributaries = Counter(node.to for node in description.nodes)
    for name, lane in lanes.items():
        line += 0.35 * (tributaries[name] > 1)  # room for them to join
        nodes[name] = Point(lane * lane_width, line)
        for flow in (each for each in description.minimum_flow if each.at == name):
            flows[flow.name] = Point(lane * lane_width, line := line + 0.8)
        line += 1 + (_TO_THE_SEA if name in outlets else 0)
    wanted = {
        each.name: fmean([nodes[i.at].y for i in each.intakes if i.at in nodes] or [line])
        for each in description.demand
    }
    demands, lowest = {}, -1.0
    for name in sorted(wanted, key=wanted.__getitem__):
        demands[name] = Point(_DEMAND_X, lowest := max(wanted[name], lowest + 0.8))
    return Places(nodes, flows, demands, max(line - 1, lowest, 0))


def schematic_figure(
    description: SystemDescription, subtitle: str = "", is_small: bool = False
) -> go.Figure:
    """The system's diagram. A small one has no legend, and closer lines."""
    places = places_of(description)
    nodes, demands = places.nodes, places.demands
    intakes = [
        [nodes[intake.at], Point(_BEND_X, nodes[intake.at].y), demands[each.name]]
        for each in description.demand
        for intake in each.intakes
        if intake.at in nodes
    ]
    returns = [
        [demands[each.name], Point(_BEND_X, to.y + 0.18), Point(to.x + 0.04, to.y + 0.18), to]
        for each in description.demand
        if each.returns and (to := nodes.get(each.returns.to))
    ]
    reaches = [_reach(node, description, places) for node in description.nodes]
    ends = [r[-1] for r, node in zip(reaches, description.nodes, strict=True) if not node.to]
    lakes, junctions = (
        {node.name: nodes[node.name] for node in table}
        for table in (description.reservoir, description.junction)
    )
    scale = 0.7 if is_small else 1.0
    traces = [
        _lines("Intake", intakes, {"color": theme.VERMILION, "width": 1.3}),
        _lines("Return flow", returns, {"color": theme.GREY, "width": 1.3, "dash": "dot"}),
        _lines("River", reaches, {"color": theme.SKY, "width": 3.5 * scale}),
        _lines("Outlet", [[end] for end in ends], {})
        | {"mode": "markers", "showlegend": False}
        | {"marker": {"symbol": "arrow-down", "color": theme.SKY, "size": 10 * scale}},
        _marks("Reservoir", lakes, "triangle-up", theme.BLUE, 19 * scale),
        _marks("Junction", junctions, "circle", theme.BLUE, 10 * scale),
        _marks("Minimum flow", places.minimum_flows, "diamond", theme.GREEN, 11 * scale),
        _marks("Demand", demands, "square", theme.VERMILION, 12 * scale),
        _names(places, {path[0] for path in intakes} | {path[-1] for path in returns}),
    ]
    top, bottom = -0.6, places.lines + 0.3
    still = {"visible": False, "fixedrange": True}
    height_px = (bottom - top) * _LINE_PX * scale**1.5 + (0 if is_small else _LEGEND_PX)
    return theme.figure(
        TITLE,
        subtitle or description.name,
        [trace for trace in traces if trace["x"]],
        _rows(description),
        xaxis=still | {"range": [-0.05, 1.02]},
        yaxis=still | {"range": [bottom, top]},
        margin={"l": 4, "r": 4, "b": 0 if is_small else _LEGEND_PX},
        font={"size": 10 if is_small else 12},
        showlegend=not is_small,
        legend={"itemclick": False, "itemdoubleclick": False},
        hovermode="closest",
        hoverlabel={"font": {"color": theme.INK}},
        meta={"drawing_px": round(height_px), "drawing_width_px": _WIDTH_PX},
    )


def _lanes(nodes: Sequence[Junction]) -> dict[str, int]:
    """Each node's lane, from the top down. A node's first tributary shares its lane."""
    names = dict.fromkeys(node.name for node in nodes)
    above: defaultdict[str | None, list[str]] = defaultdict(list)
    for node in nodes:
        above[node.to if node.to in names else None].append(node.name)
    lanes: dict[str, int] = {}
    for outlet in (*reversed(above[None]), *names):  # any that are left lie in or above a loop
        waiting = [(outlet, 0)]
        while waiting:
            name, lane = waiting.pop()
            if name not in lanes:
                lanes[name] = lane
                waiting += [(each, lane + step) for step, each in enumerate(above[name])]
    return dict(reversed(lanes.items()))


def _reach(node: Junction, description: SystemDescription, places: Places) -> list[Point]:
    """The river from this node, past its minimum flows, to the next node or the sea."""
    start = places.nodes[node.name]
    flows = (each for each in description.minimum_flow if each.at == node.name)
    last = max([start.y, *(places.minimum_flows[each.name].y for each in flows)])
    if (end := places.nodes.get(node.to or "")) is None:
        return [start, Point(start.x, last + _TO_THE_SEA)]
    return [start, Point(start.x, end.y - 1), Point(end.x, end.y - 0.6), end]


def _lines(name: str, paths: Iterable[list[Point]], style: theme.Style) -> Trace:
    x, y = [], []
    for path in paths:
        x += [*(point.x for point in path), None]
        y += [*(point.y for point in path), None]
    trace = {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y}
    return trace | {"line": style, "hoverinfo": "skip"}


def _marks(kind: str, points: dict[str, Point], symbol: str, colour: str, size: float) -> Trace:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": kind,
        "x": [point.x for point in points.values()],
        "y": [point.y for point in points.values()],
        "hovertext": [theme.literal(f"{kind}: {name}") for name in points],
        "hoverinfo": "text",
        "marker": {"symbol": symbol, "color": colour, "size": size},
        "cliponaxis": False,
    }


def _names(places: Places, with_pipes: set[Point]) -> Trace:
    """Each name stands beside its mark, or on the pipe that leaves from there."""
    named = [*places.nodes.items(), *places.minimum_flows.items(), *places.demands.items()]
    short = (n if len(n) <= _LONGEST_NAME else f"{n[: _LONGEST_NAME - 1]}…" for n, _ in named)
    return {
        "type": "scatter",
        "mode": "text",
        "name": "Names",
        "x": [point.x + 0.045 for _, point in named],
        "y": [point.y - 0.28 * (point in with_pipes) for _, point in named],
        "text": list(map(theme.literal, short)),
        "textposition": "middle right",
        "hoverinfo": "skip",
        "showlegend": False,
        "cliponaxis": False,
    }


def _rows(description: SystemDescription) -> Rows:
    links = [(node.name, "flows to", node.to or "the sea") for node in description.nodes] + [
        (each.name, "must leave", each.at) for each in description.minimum_flow
    ]
    for each in description.demand:
        links += [(each.name, "draws from", intake.at) for intake in each.intakes]
        links += [(each.name, "returns to", each.returns.to)] if each.returns else []
    return [("Name", "Link", "Place"), *links]
