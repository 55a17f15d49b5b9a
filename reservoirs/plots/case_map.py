"""A heat map of cases against methods, shaded by rank, which reads whatever the scores' sizes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go

from reservoirs.plots import theme
from reservoirs.plots.values import Rows

_BLOCK_ROWS, _MOST_BLOCKS = 50, 3  # more cases than these hold go unnamed
_NUMBERS_ACROSS_PX = 44
# Measures at the 780 px to which an export lays out a drawing before scaling it.
_WIDTH_PX, _CHARACTER_PX, _LINE_PX = 720, 6.4, 16
_SHADES = [[0, theme.translucent(theme.BLUE, 0.05)], [1, theme.translucent(theme.BLUE, 0.72)]]


@dataclass(frozen=True)
class MapCell:
    text: str
    mark: str  # in place of the text, where that has no room
    shade: float | None  # from 0 to 1; None if it is not ranked


def case_map(
    title: str,
    subtitle: str,
    cases: Sequence[str],
    columns: Sequence[str],
    cells: Sequence[Sequence[MapCell]],
    scale: tuple[str, str],
    values: Rows,
) -> go.Figure:
    """A row a case, in blocks side by side if they are many.

    `scale` has the words for the palest shade and for the darkest.
    """
    is_named = len(cases) <= _BLOCK_ROWS * _MOST_BLOCKS
    blocks = math.ceil(len(cases) / _BLOCK_ROWS) if is_named else 1
    length = math.ceil(len(cases) / blocks)
    characters = min(max(map(len, cases)), (46, 22, 16)[blocks - 1])
    names_px = (12 + _CHARACTER_PX * characters) * is_named
    cell_px = (_WIDTH_PX / blocks - names_px - 8) / len(columns)
    longest = max((len(cell.text) for row in cells for cell in row if not cell.mark), default=0)
    has_numbers = is_named and cell_px >= min(_CHARACTER_PX * longest, _NUMBERS_ACROSS_PX)
    has_words = is_named and cell_px >= 70
    headings, headings_px = _headings(columns, cell_px)
    gap = (names_px + 24) / (_WIDTH_PX - names_px)
    width = (1 - gap * (blocks - 1)) / blocks
    rows_px = length * min(max(420 / length, 16), 34) if is_named else 700
    traces: list[theme.Trace] = []
    layout: theme.Layout = {}
    plain = {"showgrid": False, "showline": False, "fixedrange": True, "ticks": ""}
    for block in range(blocks):
        part, number = slice(block * length, (block + 1) * length), theme.axis_number(block)
        rows, names = cells[part], cases[part]
        texts = [
            [c.text if (has_words if c.mark else has_numbers) else c.mark * is_named for c in row]
            for row in rows
        ]
        hovers = [
            [
                "<br>".join(map(theme.literal, (name, f"{column}: {cell.text}")))
                for column, cell in zip(columns, row, strict=True)
            ]
            for name, row in zip(names, rows, strict=True)
        ]
        traces.append(
            {"type": "heatmap", "name": theme.literal(title)}
            | {"xaxis": f"x{number}", "yaxis": f"y{number}", "xgap": 2, "ygap": int(is_named)}
            | {"x": list(range(len(columns))), "y": list(range(len(rows)))}
            | {"z": [[cell.shade for cell in row] for row in rows], "zmin": 0, "zmax": 1}
            | {"text": texts, "texttemplate": "%{text}", "textfont": {"color": theme.INK}}
            | {"hovertext": hovers, "hovertemplate": "%{hovertext}<extra></extra>"}
            | {"colorscale": _SHADES, "showscale": not block, "colorbar": _colour_bar(*scale)}
        )
        left = block * (width + gap)
        place = {"domain": [left, min(left + width, 1)], "anchor": f"y{number}", "side": "top"}
        layout[f"xaxis{number}"] = plain | headings | place
        ticks = [theme.literal(_shortened(name, characters)) for name in names] * is_named
        layout[f"yaxis{number}"] = plain | {
            "anchor": f"x{number}",
            "domain": [0, rows_px / (rows_px + headings_px + 6)],  # clear of an export's title
            "range": [length - 0.5, -0.5],
            "tickvals": list(range(len(ticks))),
            "ticktext": ticks,
            "ticklabelstandoff": 4,
        }
    layout["meta"] = {"drawing_px": round(rows_px + headings_px + 40)}
    return theme.figure(
        title, subtitle, traces, values, showlegend=False, hovermode="closest", **layout
    )


def _headings(columns: Sequence[str], cell_px: float) -> tuple[theme.Layout, float]:
    """The columns' names, level if they can be wrapped to fit, and the height that they take."""
    room = max(int(cell_px / _CHARACTER_PX), 1)
    level = [theme.wrapped(name, room) for name in columns]
    lines = max(text.count("<br>") for text in level) + 1
    ticks: theme.Layout = {"tickvals": list(range(len(columns)))}
    if lines <= 3 and all(len(word) <= room for name in columns for word in name.split()):
        return ticks | {"ticktext": level, "tickangle": 0}, _LINE_PX * lines
    upright = [_shortened(name, 32) for name in columns]
    ticks |= {"ticktext": list(map(theme.literal, upright)), "tickangle": -90}
    return ticks, _CHARACTER_PX * max(map(len, upright))


def _colour_bar(palest: str, darkest: str) -> theme.Layout:
    place = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "x": 0.5}
    return place | {
        "len": 0.45,
        "thickness": 9,
        "outlinewidth": 0,
        "tickvals": [0, 1],
        "ticktext": [palest, darkest],
    }


def _shortened(name: str, characters: int) -> str:
    """Cut in the middle, since names that start alike often end differently."""
    if len(name) <= characters:
        return name
    tail = characters // 3
    return f"{name[: characters - tail - 1]}…{name[-tail:]}"
