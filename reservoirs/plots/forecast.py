"""A forecast's fan, and its skill by lead."""

from dataclasses import astuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from reservoirs.plots import theme
from reservoirs.plots.labels import labelled
from reservoirs.plots.tables import Column, Table
from reservoirs.plots.units import Units
from reservoirs.records.forecast import Forecast
from reservoirs.records.forecast_skill import LeadSkill, member_quantiles
from reservoirs.text import format_day

_DAYS_BEFORE = 7
_RANGES = {"All members": (0.0, 1.0), "80% of members": (0.1, 0.9)}
_SKILL_COLUMNS = (
    Column("Days ahead", ",d"),
    Column("Issues", ",d", meaning="The issues whose day has a recorded inflow."),
    Column("Correlation", "z.2f", meaning="Of the members' mean with the inflow; 1 is perfect."),
    Column(
        "Bias (%)",
        "+z.0f",
        meaning="How far the total of the members' means lies above the total inflow.",
    ),
    Column(
        "In the 80% range (%)",
        ".0f",
        meaning="How often the inflow fell between the members' 10th and 90th percentiles. "
        "Well under 80 means that the forecast is too sure of itself.",
    ),
)


def fan_figure(
    forecast: Forecast, issue: int, inflow_cfs: pd.Series | None, units: Units
) -> go.Figure:
    """One issue's median and ranges, over the recorded inflow from a week before it."""
    issued = forecast.issued[issue]
    dates = pd.date_range(issued + pd.Timedelta(days=1), periods=forecast.leads)
    days, flow = theme.days(dates), units.convert(forecast.flow_cfs[issue], "cfs")
    traces, shown = [], days
    if forecast.members > 1:
        for (name, shares), opacity in zip(_RANGES.items(), (0.13, 0.3), strict=True):
            low, high = member_quantiles(flow, list(shares))
            below, above = theme.band(name, days, low, high, theme.BLUE, hoverinfo="y+name")
            fill = {"fillcolor": theme.translucent(theme.BLUE, opacity), "showlegend": True}
            traces += [below, above | fill | {"name": name}]
    middle = "Median member" if forecast.members > 1 else "Forecast"
    style = {"color": theme.BLUE, "width": 2.5}
    traces.append(theme.line(middle, days, member_quantiles(flow, [0.5])[0], style))
    around = pd.date_range(issued - pd.Timedelta(days=_DAYS_BEFORE), dates[-1])
    if inflow_cfs is not None and (recorded := inflow_cfs.reindex(around)).notna().any():
        shown, style = theme.days(around), {"color": theme.VERMILION, "width": 2, "dash": "dot"}
        traces.append(theme.line("Recorded inflow", shown, units.convert(recorded, "cfs"), style))
    return theme.figure(
        f"Forecast issued on {format_day(issued)}",
        labelled(forecast.name, forecast.synthetic),
        traces,
        xaxis=theme.date_axis(shown),
        yaxis=theme.axis(units.titled("Inflow", "cfs"), rangemode="tozero"),
    )


def skill_figure(scores: list[LeadSkill], subtitle: str) -> go.Figure:
    """Correlation, bias and how often the 80% range held, side by side against lead."""
    leads = [score.lead_days for score in scores]
    values = np.array([astuple(score)[2:] for score in scores], float).T
    lowest = float(np.fmin.reduce(values[0], initial=0))
    ranges = ({"range": [lowest, 1.03]}, {"rangemode": "tozero"}, {"range": [0, 103]})
    layout: theme.Layout = {}
    traces, ideals = [], []
    for place, (column, ideal) in enumerate(zip(_SKILL_COLUMNS[2:], (1, 0, 80), strict=True)):
        number = theme.axis_number(place)
        axes = {"xaxis": f"x{number}", "yaxis": f"y{number}", "mode": "lines+markers"}
        style = {"color": theme.BLUE, "width": 2}
        traces.append(theme.line(column.name, leads, values[place], style, **axes))
        across = theme.axis("Days ahead", anchor=f"y{number}", rangemode="tozero")
        layout[f"xaxis{number}"] = across | theme.column_of(place, 3, gap_share=0.27)
        layout[f"yaxis{number}"] = theme.axis(column.name, anchor=f"x{number}", **ranges[place])
        ends = {"xref": f"x{number} domain", "x0": 0, "x1": 1, "y0": ideal, "y1": ideal}
        dashed = {"color": theme.GREY, "width": 1, "dash": "dash"}
        ideals.append({"type": "line", "yref": f"y{number}", "line": dashed} | ends)
    return theme.figure(
        "Skill by lead", subtitle, traces, showlegend=False, shapes=ideals, **layout
    )


def skill_table(scores: list[LeadSkill]) -> Table:
    return Table("Scores by lead", _SKILL_COLUMNS, list(map(astuple, scores)))
