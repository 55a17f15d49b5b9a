"""A record's series, and the days that each covers."""

from functools import partial

import numpy as np
import plotly.graph_objects as go

from reservoirs.plots import theme
from reservoirs.plots.labels import labelled
from reservoirs.plots.units import Units
from reservoirs.plots.values import Series, standing_for
from reservoirs.records import ROLES, Record

# Series that share a row, under that row's quantity.
_ROWS = {
    "Storage": ("storage", "top_of_conservation"),
    "Flow": ("inflow", "outflow", "evaporation", "demand"),
    "Elevation": ("elevation",),
    "Depth a day": ("precipitation", "pet", "streamflow"),
    "Price": ("price",),
}
_COLOURS = {
    "storage": theme.BLUE,
    "top_of_conservation": theme.GREY,
    "inflow": theme.GREEN,
    "outflow": theme.VERMILION,
    "evaporation": theme.ORANGE,
    "elevation": theme.PURPLE,
    "precipitation": theme.SKY,
    "pet": theme.OLIVE,
    "streamflow": theme.BLUE,
    "demand": theme.WINE,
    "price": theme.INDIGO,
}
_MARGIN = {"l": 130}  # the same in both figures, so that their days line up


def series_rows(record: Record) -> dict[str, list[str]]:
    rows = {title: [role for role in roles if record.has(role)] for title, roles in _ROWS.items()}
    return {title: roles for title, roles in rows.items() if roles}


def series_figure(record: Record, units: Units) -> go.Figure:
    days = _days(record)
    traces, axes = [], []
    for row, (title, roles) in enumerate(series_rows(record).items()):
        unit = ROLES[roles[0]].unit
        axes.append(theme.axis(units.titled(title, unit), hoverformat=f",.{units.digits(unit)}f"))
        lines = []
        for role in roles:
            values = units.convert(record.frame[ROLES[role].column], unit)
            style, axis = {"color": _COLOURS[role]}, f"y{theme.axis_number(row)}"
            lines.append(theme.line(ROLES[role].label, days, values, style, yaxis=axis))
        traces += theme.graded(lines, 1.0, 0.7)
    if not axes:  # saved levels in feet are none of a record's series
        axes.append(theme.axis("In each column's own unit"))
        style = {"color": _COLOURS["elevation"]}
        lines = [theme.line(name, days, values, style) for name, values in record.extras.items()]
        traces = theme.graded(lines, 1.0, 0.7)
    return theme.figure(
        "Monthly series" if record.monthly else "Daily series",
        labelled(record.name, record.synthetic),
        traces,
        xaxis=theme.date_axis(days) | {"anchor": f"y{theme.axis_number(len(axes) - 1)}"},
        margin=_MARGIN,
        **theme.stacked_axes(axes),
    )


def covered_spans(present: np.ndarray) -> np.ndarray:
    """Rows of the first day with a value, and the day after the last."""
    return np.flatnonzero(np.diff(present, prepend=False, append=False)).reshape(-1, 2)


def coverage_figure(record: Record) -> go.Figure:
    traces = []
    for role in (role for roles in series_rows(record).values() for role in roles):
        present = record.frame[ROLES[role].column].notna().to_numpy()
        spans = (np.datetime64(record.first) + covered_spans(present)).astype(str).tolist()
        x = [day for span in spans for day in (*span, None)]
        trace = theme.line(ROLES[role].label, x, [], {"color": _COLOURS[role], "width": 12})
        share = f"{present.mean():.1%} of days"
        trace |= {"y": [trace["name"]] * len(x), "hovertemplate": share}
        traces.append(standing_for(trace, partial(_span_lengths, trace["name"], record, present)))
    return theme.figure(
        "Coverage",
        labelled(record.name, record.synthetic),
        traces,
        xaxis=theme.date_axis(_days(record)),
        yaxis={"type": "category", "range": [len(traces) - 0.5, -0.5], "showgrid": False},
        margin=_MARGIN,
        showlegend=False,
        hovermode="y",
    )


def _span_lengths(name: str, record: Record, present: np.ndarray) -> list[Series]:
    first, after = covered_spans(present).T
    starts = theme.days(np.datetime64(record.first) + first)
    return [Series(name, starts, (after - first).tolist(), "First day", "Days covered", True)]


def _days(record: Record) -> list[str]:
    return theme.days(record.frame.index)
