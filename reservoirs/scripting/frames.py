"""The tables and figures of a page or report, as DataFrames and plotly figures by title."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count
from typing import TypeVar

import pandas as pd
import plotly.graph_objects as go

from reservoirs.plots.tables import Table
from reservoirs.reports.contents import Section
from reservoirs.reports.series import VIEW, tables_of
from reservoirs.scripting.choosing import Named

# On the page a title stands outside its panel, and here within the figure.
_LEAST_HEIGHT_PX, _TITLE_PX, _TOP_AXIS_PX = 400, 60, 40

Item = TypeVar("Item")


def table_frame(table: Table) -> pd.DataFrame:
    """The table's unrounded values. `attrs["meanings"]` explains its headings."""
    rows = [[str(cell) if isinstance(cell, str) else cell for cell in row] for row in table.rows]
    frame = pd.DataFrame(rows, columns=[str(column.title) for column in table.columns])
    frame.attrs["meanings"] = {str(c.title): str(c.meaning) for c in table.columns if c.meaning}
    return frame


def section_tables(sections: Sequence[Section]) -> dict[str, pd.DataFrame]:
    return _by_title(
        "table",
        (
            (table.title + suffix, table_frame(table))
            for section, suffix in _with_suffixes(sections)
            for table in tables_of(section)
            if table.title != VIEW
        ),
    )


def section_figures(sections: Sequence[Section]) -> dict[str, go.Figure]:
    return _by_title(
        "figure",
        (
            (drawing.panel.title + suffix, sized(drawing.chart, drawing.panel.height_px))
            for section, suffix in _with_suffixes(sections)
            for drawing in section.figures
        ),
    )


def sized(figure: go.Figure, height_px: int = 0) -> go.Figure:
    """The figure at its panel's height, or at the greater one that its drawing needs."""
    layout = figure.layout.to_plotly_json()
    if layout.get("xaxis", {}).get("side") == "top":
        figure.update_layout(margin={"t": _TITLE_PX + _TOP_AXIS_PX})
    needed_px = layout.get("meta", {}).get("drawing_px", 0)
    figure.layout.height = max(height_px, needed_px + _TITLE_PX, _LEAST_HEIGHT_PX)
    return figure


def _with_suffixes(sections: Sequence[Section]) -> Iterator[tuple[Section, str]]:
    """Where there are several, a title ends with its section's heading."""
    return ((each, f": {each.heading}" if len(sections) > 1 else "") for each in sections)


def _by_title(noun: str, items: Iterable[tuple[str, Item]]) -> dict[str, Item]:
    found: dict[str, Item] = {}
    for title, item in items:
        titles = chain([str(title)], (f"{title} ({copy})" for copy in count(2)))
        found[next(each for each in titles if each not in found)] = item
    return Named(noun, found)
