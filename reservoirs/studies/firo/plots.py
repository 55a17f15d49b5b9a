"""The figures of a forecast rule: its seasons, its floods, its risk curve and today's release."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.models.firo.simulation import (
    CURVE,
    LATE,
    LOW,
    PERFECT,
    POOL,
    RULE,
    Episode,
    ForecastRule,
)
from reservoirs.models.firo.today import Today
from reservoirs.models.firo.volumes import flows_for
from reservoirs.plots import theme
from reservoirs.plots.scales import HOVER_FORMAT
from reservoirs.plots.thinning import long_line
from reservoirs.plots.units import Units
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.records.forecast import Forecast
from reservoirs.studies.firo.scoring import SWEEP, Trials
from reservoirs.studies.firo.tables import LABELS

STORAGE, FLOOD, SIZES = "Storage through the seasons", "A design flood", "Floods of other sizes"
RISK, TODAY = "Risk curve", "Today's release"
_LINES: dict[str, theme.Style] = {
    POOL: {"color": theme.VERMILION, "width": 1.3, "dash": "dot"},
    PERFECT: {"color": theme.GREEN, "width": 1.3, "dash": "dashdot"},
    LOW: {"color": theme.ORANGE, "width": 1.5, "dash": "longdashdot"},
    LATE: {"color": theme.PURPLE, "width": 1.5, "dash": "longdash"},
    CURVE: {"color": theme.GREY, "width": 1.8, "dash": "dash"},
    RULE: {"color": theme.BLUE, "width": 2.2, "dash": "solid"},
}
_LIMIT = {"color": theme.WINE, "width": 1.2, "dash": "24px,6px"}


@dataclass(frozen=True)
class RulePlots:
    trials: Trials
    rule: ForecastRule
    units: Units
    subtitle: str

    def storage(self, seasons: list[Episode]) -> go.Figure:
        """The seasons end to end, without the days between them."""
        traces = []
        for way in (POOL, PERFECT, CURVE, RULE):
            storage_af = pd.concat(
                pd.Series(self.rule.run(each, way).operation.storage_af, each.days.dates)
                for each in seasons
            )
            shown = self.units.convert(storage_af.asfreq("D"), "af")
            traces.append(long_line(LABELS[way], shown, _LINES[way], uid=way))
        xaxis = theme.date_axis(theme.days(shown.index))
        breaks = [
            {"bounds": theme.days(ends)}
            for before, after in pairwise(seasons)
            if (ends := _between(before, after))
        ]
        if len(seasons) > 1:
            middles = [each.days.dates[len(each.days) // 2] for each in seasons]
            names = [each.name for each in seasons]
            xaxis |= {"rangebreaks": breaks, "tickvals": theme.days(middles), "ticktext": names}
            xaxis |= theme.axis("Season, by water year", showgrid=False)
        yaxis = self._axis("Storage", "af")
        return theme.figure(STORAGE, self.subtitle, traces, xaxis=xaxis, yaxis=yaxis)

    def flood(self, flood: Episode, scale: float) -> go.Figure:
        x = theme.days(flood.days.dates)
        fill = {"fill": "tozeroy", "fillcolor": theme.translucent(theme.SKY, 0.3), "yaxis": "y2"}
        traces = [
            self._line("Inflow", x, scale * flood.days.inflow_cfs, "cfs", {"width": 0}, **fill)
        ]
        for way, style in _LINES.items():
            days, name = self.rule.run(flood, way, scale).operation, LABELS[way]
            again = {"yaxis": "y2", "showlegend": False}
            traces.append(self._line(name, x, days.storage_af, "af", style))
            traces.append(self._line(name, x, days.release_cfs, "cfs", style, **again))
        safe_cfs = np.full(len(x), self.rule.reservoir.plant.safe_release_cfs)
        traces.append(self._line("Safe release", x, safe_cfs, "cfs", _LIMIT, yaxis="y2"))
        axes = [self._axis("Storage", "af"), self._axis("Inflow and release", "cfs")]
        return theme.figure(
            FLOOD,
            f"{self.subtitle}: {flood.name} × {scale:g}",
            traces,
            xaxis=theme.date_axis(x) | {"anchor": "y2"},
            margin={"l": 84},
            **theme.stacked_axes(axes),
        )

    def sizes(self) -> go.Figure:
        """At each size, the most that any design flood adds to the flood curve's excess."""

        def excess_af(way: str) -> Floats:
            return np.array([self.rule.excess_by_scale(f, way, SWEEP) for f in self.trials.floods])

        curve_af = excess_af(CURVE)
        traces = [
            self._line(LABELS[way], list(SWEEP), (excess_af(way) - curve_af).max(0), "af", style)
            for way, style in _LINES.items()
        ]
        return theme.figure(
            SIZES,
            self.subtitle,
            traces,
            xaxis=theme.axis("Multiple of the design floods"),
            yaxis=self._axis("Added excess", "af"),
        )

    def risk(self) -> go.Figure:
        leads, percent = list(range(1, len(self.rule.risk) + 1)), 100 * np.array(self.rule.risk)
        trace = theme.line("Risk", leads, percent, _LINES[RULE]) | {"mode": "lines+markers"}
        return theme.figure(
            RISK,
            self.subtitle,
            [trace],
            xaxis=theme.axis("Days ahead"),
            yaxis=theme.axis("Members set aside (%)", range=[-3, 103], hoverformat=".1f"),
            showlegend=False,
        )

    def today(self, forecast: Forecast, today: Today, storage_af: float, basis: str) -> go.Figure:
        """Where the members would take the lake, if today's release were held."""
        flow_cfs = flows_for(forecast, pd.DatetimeIndex([today.day]), len(self.rule.risk))[0]
        paths_af = storage_af + np.cumsum(flow_cfs - today.release_cfs, axis=0) * AF_PER_CFS_DAY
        paths_af = paths_af[np.isfinite(paths_af).any(axis=1)].clip(min=0)
        low, median, high = self.units.convert(
            np.nanpercentile(paths_af, [0, 50, 100], axis=1), "af"
        )
        x = theme.days(pd.date_range(today.day, periods=len(paths_af)))
        name = "Median and range of the members"
        traces = [
            *theme.band(name, x, low, high, theme.BLUE),
            theme.line(name, x, median, _LINES[RULE]),
            self._line("Forecast pool", x, np.full(len(x), self.rule.pool_af), "af", _LIMIT),
        ]
        release = Text(f"On {today.day}, from ", Amount(storage_af, "af"), f" ({basis}), release ")
        words = self.units.worded(Text(release, Amount(today.release_cfs, "cfs"), "."))
        note = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "yanchor": "top"}
        note |= {"text": f"<b>{theme.literal(words)}</b><br>{today.reason}", "align": "left"}
        return theme.figure(
            TODAY,
            self.subtitle,
            traces,
            xaxis=theme.date_axis(x),
            yaxis=self._axis("Storage at this release", "af") | {"domain": [0, 0.82]},
            annotations=[note | {"showarrow": False, "xanchor": "left", "font": {"size": 13}}],
        )

    def _line(
        self, name: str, x: list[Any], values: Floats, unit: str, style: theme.Style, **more: Any
    ) -> theme.Trace:
        return theme.line(name, x, self.units.convert(values, unit), style, **more)

    def _axis(self, quantity: str, unit: str) -> theme.Layout:
        return theme.axis(self.units.titled(quantity, unit), hoverformat=HOVER_FORMAT)


def _between(before: Episode, after: Episode) -> list[pd.Timestamp]:
    """The days to hide between two seasons, less a margin; none if they nearly meet."""
    margin = pd.Timedelta(days=5)
    first, last = before.days.dates[-1] + margin, after.days.dates[0] - margin
    return [first, last] if first < last else []
