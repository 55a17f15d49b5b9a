"""Several figures as the lettered panels of one, which reads at a page's width."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from string import ascii_lowercase
from typing import Any

import plotly.graph_objects as go

from reservoirs.errors import InputError
from reservoirs.plots import theme
from reservoirs.plots.shared_axes import DrawnAxis, common_scale, sharing_groups
from reservoirs.plots.shared_legend import MAPS, is_listed, under_one_legend
from reservoirs.plots.values import (
    Rows,
    Series,
    heading_of,
    plain_text,
    rows_of,
    series_of,
    standing_for,
)

MAX_PANELS = 8  # two columns of four fill a page

# Measures at the 780 px to which an export lays out a drawing before scaling it.
_PLOT_WIDTH_PX, _CHARACTER_PX, _LINE_PX = 680, 6.6, 17
_PLOT_PX, _STACKED_PX, _CATEGORY_PX = 150, 85, 19
_GAP_PX, _TICKS_PX, _COLOUR_BAR_PX = 26, 44, 80
_PLACED = ("title", "template", "shapes", "annotations", "meta", "margin", "showlegend")
_AXIS_LINKS = ("anchor", "overlaying", "scaleanchor", "matches")


def lettered_panels(
    figures: Mapping[str, go.Figure],
    title: str = "",
    subtitle: str = "",
    columns: int | None = None,
    share_x: bool = True,
    share_y: bool = True,
) -> go.Figure:
    """The figures as panels (a), (b) and so on, each headed by its key, over one legend.

    Axes are shared where they measure the same thing. The title is the first figure's unless it
    is given, and the values for export are named by their panel. `layout.meta["drawing_px"]` is
    the height that the figure needs.
    """
    if not 0 < len(figures) <= MAX_PANELS:
        raise InputError(
            f"A figure holds from 1 to {MAX_PANELS} panels, and {len(figures)} were chosen."
        )
    panels = [_Panel(place, *each) for place, each in enumerate(figures.items())]
    columns = min(columns or _columns(panels), len(panels))
    styled, remarks = under_one_legend([panel.traces for panel in panels])
    for panel, traces, said in zip(panels, styled, remarks, strict=True):
        panel.traces = traces
        panel.word_heading(said, int(_PLOT_WIDTH_PX / columns / _CHARACTER_PX) - 4)
    _number_axes(panels)
    _share_axes(panels, "x" * share_x + "y" * share_y)
    _drop_repeated_labels(panels, columns)
    has_own_bars = _share_colours(panels)
    cells, height_px = _cells(panels, columns, has_own_bars)

    layout: theme.Layout = {"shapes": [], "annotations": []}
    traces = []
    for panel, cell in zip(panels, cells, strict=True):
        traces += panel.placed_traces(cell, has_own_bars)
        layout = panel.other_layout | layout | panel.placed_axes(cell)
        layout["shapes"] += panel.placed_marks("shapes", cell)
        layout["annotations"] += [*panel.placed_marks("annotations", cell), panel.heading(cell)]
    entries = [trace.get("name", "") for trace in traces if is_listed(trace)]
    layout["meta"] = {"drawing_px": round(height_px + _legend_px(entries))}
    layout["legend"] = layout.get("legend", {}) | {"traceorder": "normal"}
    title = title or heading_of(panels[0].figure)[0]
    subtitle = subtitle or _source(panels)
    return theme.figure(title, subtitle, traces, _rows(panels), showlegend=bool(entries), **layout)


@dataclass(frozen=True)
class _Cell:
    """A panel's place, in shares of the plot's width and height."""

    x: tuple[float, float]
    y: tuple[float, float]

    def at(self, letter: str, share: float) -> float:
        low, high = self.x if letter == "x" else self.y
        return round(low + share * (high - low), 6)


class _Panel:
    """One figure on its way into the grid. Its axes keep their own names until it is placed."""

    def __init__(self, place: int, case: str, figure: go.Figure) -> None:
        self.case, self.figure, self.letter = case, figure, ascii_lowercase[place]
        drawn = figure.to_plotly_json()
        self.layout: theme.Layout = drawn["layout"]
        unlisted = {} if self.layout.get("showlegend", True) else {"showlegend": False}
        self.traces = [{"xaxis": "x", "yaxis": "y"} | each | unlisted for each in drawn["data"]]
        used = (trace[key] for trace in self.traces for key in ("xaxis", "yaxis"))
        self.axes = {name: self._axis(name) for name in sorted({"x", "y", *used})}
        self.names: dict[str, str] = {}  # an axis's own name -> its name in the grid
        self.settings = {name: dict(axis.settings) for name, axis in self.axes.items()}
        self.shares_with = dict.fromkeys(self.axes, self)  # the first panel on the same scale
        self.lines: list[str] = []

    def _axis(self, name: str) -> DrawnAxis:
        on_it = [trace for trace in self.traces if trace[f"{name[0]}axis"] == name]
        positions = [at for trace in on_it for at in trace.get(name[0], ()) if at is not None]
        across = "y" if name[0] == "x" else "x"
        anchor = min((trace[f"{across}axis"] for trace in on_it), default=across)
        return DrawnAxis({"anchor": anchor} | self.layout.get(_key(name), {}), positions)

    def along(self, letter: str) -> list[str]:
        return [name for name in self.axes if name[0] == letter]

    def count(self, letter: str) -> int:
        """How many plots stand side by side (x), or one above another (y)."""
        return len({tuple(self.settings[n].get("domain", (0, 1))) for n in self.along(letter)})

    @property
    def drawing_px(self) -> float:
        """A diagram's own height. Other figures have none."""
        return self.layout.get("meta", {}).get("drawing_px", 0)

    @property
    def is_to_scale(self) -> bool:
        return any("scaleanchor" in each for each in self.settings.values())

    @property
    def other_layout(self) -> theme.Layout:
        placed = (*_PLACED, "xaxis", "yaxis")
        return {key: value for key, value in self.layout.items() if not key.startswith(placed)}

    def word_heading(self, remarks: Sequence[str], characters: int) -> None:
        lines = textwrap.wrap(f"({self.letter}) {self.case}", characters)
        self.lines = [f"<b>{theme.literal(line)}</b>" for line in lines]
        self.lines += map(theme.literal, textwrap.wrap("; ".join(remarks), characters))
        if not self.traces:  # its message was wrapped for a whole figure
            self.layout["annotations"] = [
                note | {"text": theme.wrapped(plain_text(note["text"]), characters)}
                for note in self.layout.get("annotations", ())
            ]

    def heading(self, cell: _Cell) -> theme.Layout:
        place = {"x": cell.x[0], "y": cell.y[1], "xref": "paper", "yref": "paper"}
        anchors = {"xanchor": "left", "yanchor": "bottom", "align": "left", "showarrow": False}
        return {"text": "<br>".join(self.lines)} | place | anchors

    def plot_px(self, rows: int) -> float:
        if self.drawing_px:
            return self.drawing_px
        least = 290 if self.is_to_scale else _PLOT_PX + 40 * max(3 - rows, 0)
        names = self.settings["y"].get("categoryarray", self.axes["y"].categories)
        return max(least, _STACKED_PX * self.count("y"), _CATEGORY_PX * len(names))

    def labels_px(self, letter: str) -> float:
        """The room that its ticks and titles take below it (x), or to its left (y)."""
        room = 0.0
        for name in self.along(letter):
            settings = self.settings[name]
            if not settings.get("visible", True):
                continue
            title = settings.get("title", {}).get("text", "")
            longest = _CHARACTER_PX * max(map(len, self.axes[name].categories), default=0)
            ticks = max(_TICKS_PX, longest) if letter == "y" else max(_LINE_PX, 0.8 * longest)
            if letter == "x" and settings.get("type") == "date":
                ticks += _LINE_PX / 2  # months stand over their year
            lines = title.count("<br>") + 1.3 if title else 0
            room = max(room, ticks * settings.get("showticklabels", True) + _LINE_PX * lines)
        return room

    def placed_axes(self, cell: _Cell) -> theme.Layout:
        placed = {}
        for name, settings in self.settings.items():
            links = {k: self.names.get(settings[k], "free") for k in _AXIS_LINKS if k in settings}
            if (first := self.shares_with[name]) is not self:
                links["matches"] = first.names[name]
            domain = [cell.at(name[0], end) for end in settings.get("domain", (0, 1))]
            placed[_key(self.names[name])] = settings | links | {"domain": domain}
        return placed

    def placed_traces(self, cell: _Cell, has_own_bar: bool) -> list[theme.Trace]:
        placed = []
        for index, trace in enumerate(self.traces):
            own: theme.Trace = {key: self.names[trace[key]] for key in ("xaxis", "yaxis")}
            if "uid" in trace:
                own["uid"] = f"{self.letter} {trace['uid']}"
            if has_own_bar and trace.get("type") in MAPS:
                bar = {"x": cell.x[1], "y": cell.at("y", 0.5), "len": cell.y[1] - cell.y[0]}
                own["colorbar"] = trace.get("colorbar", {}) | bar | {"xpad": 4}
            # The first trace stands for the whole panel.
            values = list if index else partial(_series, self.case, self.figure)
            placed.append(standing_for(trace | own, values))
        return placed

    def placed_marks(self, kind: str, cell: _Cell) -> Iterator[theme.Layout]:
        """Its shapes or its annotations."""
        for mark in self.layout.get(kind, ()):
            moved = dict(mark)
            for letter in "xy":
                name, space, domain = mark.get(f"{letter}ref", letter).partition(" ")
                if name == "paper":
                    keys = (key for key in (letter, f"{letter}0", f"{letter}1") if key in mark)
                    moved |= {key: cell.at(letter, mark[key]) for key in keys}
                    # Plotly would choose an anchor by the place on the whole sheet.
                    if not self.traces and kind == "annotations":
                        moved[f"{letter}anchor"] = "center" if letter == "x" else "middle"
                else:
                    moved[f"{letter}ref"] = self.names[name] + space + domain
                if (tail := mark.get(f"a{letter}ref")) in self.names:
                    moved[f"a{letter}ref"] = self.names[tail]
            yield moved


def _key(name: str) -> str:
    """The layout's key for an axis: "yaxis2" for "y2"."""
    return f"{name[0]}axis{name[1:]}"


def _columns(panels: Sequence[_Panel]) -> int:
    if any(panel.count("x") > 1 or panel.drawing_px for panel in panels):
        return 1
    if len(panels) > 3 or any(panel.is_to_scale for panel in panels):
        return 2
    if any(panel.axes["y"].categories for panel in panels):
        return len(panels)
    is_dated = any(panel.settings["x"].get("type") == "date" for panel in panels)
    return 1 if is_dated else len(panels)


def _number_axes(panels: Sequence[_Panel]) -> None:
    for letter in "xy":
        every = [(panel, name) for panel in panels for name in panel.along(letter)]
        for index, (panel, name) in enumerate(every):
            panel.names[name] = letter + theme.axis_number(index)


def _share_axes(panels: Sequence[_Panel], letters: str) -> None:
    # Plotly cannot both match an axis and hold it to scale.
    free = [panel for panel in panels if panel.traces and not panel.is_to_scale]
    for name in {name for panel in free for name in panel.axes if name[0] in letters}:
        for group in sharing_groups([panel.axes.get(name) for panel in free]):
            sharing = [free[place] for place in group]
            if len(sharing) > 1:
                scale = common_scale([panel.axes[name] for panel in sharing])
                for panel in sharing:
                    panel.settings[name] = scale | {"anchor": panel.settings[name]["anchor"]}
                    panel.shares_with[name] = sharing[0]


def _drop_repeated_labels(panels: Sequence[_Panel], columns: int) -> None:
    """Leave out what the panel to the left, or the one below, already says."""
    for place, panel in enumerate(panels):
        left = panels[place - 1] if place % columns else None
        below = panels[place + columns] if place + columns < len(panels) else None
        for name, axis in panel.axes.items():
            neighbour = left if name[0] == "y" else below
            if neighbour is None or name not in neighbour.axes or not neighbour.traces:
                continue
            if neighbour.axes[name].title == axis.title:
                panel.settings[name].pop("title", None)
            is_shared = neighbour.shares_with[name] is panel.shares_with[name]
            if is_shared and (name[0] == "y" or axis.categories):
                panel.settings[name]["showticklabels"] = False


def _share_colours(panels: Sequence[_Panel]) -> bool:
    """Put maps of one quantity on one colour scale. True if each needs a bar of its own."""
    maps = [trace for panel in panels for trace in panel.traces if trace.get("type") in MAPS]
    if any(each.get("colorbar") != maps[0].get("colorbar") for each in maps):
        return True
    values = [z for each in maps for row in each["z"] for z in row if z is not None]
    low = min((each.get("zmin", min(values, default=0)) for each in maps), default=0)
    high = max((each.get("zmax", max(values, default=1)) for each in maps), default=1)
    for place, each in enumerate(maps):
        each |= {"zmin": low, "zmax": high, "showscale": each.get("showscale", True) and not place}
    return False


def _cells(panels: Sequence[_Panel], columns: int, has_bars: bool) -> tuple[list[_Cell], float]:
    """Each panel's place, and the height of them all in pixels."""
    inner = (panel.labels_px("y") for place, panel in enumerate(panels) if place % columns)
    gap_px = _GAP_PX + max(inner, default=0) + _COLOUR_BAR_PX * has_bars
    gap = min(gap_px / _PLOT_WIDTH_PX, 0.6 / columns)
    width = (1 - gap * (columns - 1)) / columns
    rows = [panels[first : first + columns] for first in range(0, len(panels), columns)]
    spans, used_px, below_px = [], 0.0, 0.0
    for row in rows:
        top_px = used_px + below_px + 4 + _LINE_PX * max(len(panel.lines) for panel in row)
        used_px = top_px + max(panel.plot_px(len(rows)) for panel in row)
        below_px = 14 + max(panel.labels_px("x") for panel in row)
        spans.append((used_px, top_px))
    cells = []
    for place in range(len(panels)):
        left, (bottom_px, top_px) = place % columns * (width + gap), spans[place // columns]
        heights = (1 - bottom_px / used_px, 1 - top_px / used_px)
        cells.append(_Cell((left, min(left + width, 1)), heights))
    return cells, used_px + below_px


def _legend_px(entries: Sequence[str]) -> float:
    """Plotly gives every entry of a legend with several rows the width of the longest."""
    widest = 50 + _CHARACTER_PX * max(map(len, entries), default=0)
    return 20 * -(-len(entries) // max(_PLOT_WIDTH_PX // widest, 1))


def _source(panels: Sequence[_Panel]) -> str:
    """The figures' subtitle if they have but one. Synthetic data is always said to be so."""
    sources = {heading_of(panel.figure)[1] for panel in panels}
    if len(sources) == 1:
        return sources.pop()
    return "Synthetic data" if any("synthetic" in each.lower() for each in sources) else ""


def _series(case: str, figure: go.Figure) -> Iterator[Series]:
    """A panel's values under its name, as markup, since an export reads them as such."""

    def marked(values: list[Any]) -> list[Any]:
        return [theme.literal(value) if isinstance(value, str) else value for value in values]

    for each in series_of(figure):
        name, x_title, y_title = marked([f"{case}: {each.name}", each.x_title, each.y_title])
        x, y = marked(each.x), marked(each.y)
        yield replace(each, name=name, x=x, y=y, x_title=x_title, y_title=y_title)


def _rows(panels: Sequence[_Panel]) -> Rows:
    """The values of diagrams, in one table."""
    tables = [(panel.case, rows) for panel in panels if (rows := rows_of(panel.figure))]
    if not tables:
        return ()
    body = [(case, *row) for case, rows in tables for row in rows[1:]]
    return [("case", *tables[0][1][0]), *body]
