"""The figures of one period: storage, shortage, the worst drought and the largest flood."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from algorithms.problem import Floats
from reservoirs.plots import theme
from reservoirs.plots.drought import lowest_day
from reservoirs.plots.scales import HOVER_FORMAT
from reservoirs.plots.thinning import long_line
from reservoirs.plots.units import Units
from reservoirs.studies.operations.outcomes import LINES, RECORDED, STANDARD, Outcome
from reservoirs.studies.operations.simulation_period import SimulationPeriod

_FLOOD_CURVE = {"color": theme.translucent(theme.GREY, 0.55), "width": 1, "dash": "solid"}
_SAFE_RELEASE = {"color": theme.WINE, "width": 1.2, "dash": "24px,6px"}
_DROUGHT_DAYS, _FLOOD_DAYS = (640, 270), (10, 20)  # before and after


@dataclass(frozen=True)
class PeriodPlots:
    """Draws `outcomes`, which are by name and include the standard rule's."""

    period: SimulationPeriod
    outcomes: dict[str, Outcome]
    units: Units
    subtitle: str

    def storage(self) -> go.Figure:
        shown = slice(None)
        return self._figure("Storage", shown, self._storage(shown), [("Storage", "af")])

    def drought(self) -> go.Figure:
        standard, demand_cfs = self.outcomes[STANDARD], self.period.days.demand_cfs
        if standard.scores["days_short"]:
            squared = pd.Series(np.maximum(demand_cfs - standard.release_cfs, 0) ** 2)
            day = int(squared.rolling(365, min_periods=1).sum().argmax())
        else:
            day = lowest_day(standard.storage_af)
        shown = _around(day, *_DROUGHT_DAYS)
        traces = self._storage(shown)
        for name, outcome in reversed(self._layers):  # the standard rule's deep cuts go beneath
            if name != RECORDED:  # its daily swings would hide the rules' cuts
                shortage_cfs = np.maximum(demand_cfs - outcome.release_cfs, 0)
                traces.append(self._again(name, shown, shortage_cfs))
        rows = [("Storage", "af"), ("Shortage", "cfs")]
        return self._figure("The worst drought", shown, traces, rows)

    def flood(self) -> go.Figure:
        inflow_cfs = self.period.days.inflow_cfs
        shown = _around(int(inflow_cfs.argmax()), *_FLOOD_DAYS)
        traces = self._storage(shown)
        inflow = self._line("Inflow", shown, inflow_cfs, "cfs", {"width": 0}, "y2")
        traces.append(inflow | {"fill": "tozeroy", "fillcolor": theme.translucent(theme.SKY, 0.3)})
        traces += [self._again(n, shown, o.release_cfs) for n, o in self._layers]
        if safe_cfs := self.period.reservoir.plant.safe_release_cfs:
            level = np.full(len(inflow_cfs), safe_cfs)
            traces.append(self._line("Safe release", shown, level, "cfs", _SAFE_RELEASE, "y2"))
        rows = [("Storage", "af"), ("Inflow and release", "cfs")]
        return self._figure("The largest flood", shown, traces, rows)

    def shortages(self) -> go.Figure:
        demand_cfs, traces = self.period.days.demand_cfs, []
        percent = np.linspace(0, 10, 201) ** 2  # closer together where the rare, deep cuts are
        for name, outcome in self._layers:
            shortage_cfs = np.maximum(demand_cfs - outcome.release_cfs, 0)
            depth = self.units.convert(np.nanpercentile(shortage_cfs, 100 - percent), "cfs")
            traces.append(theme.line(name, theme.points(percent), depth, LINES[name]))
        return theme.figure(
            "How deep, and how often",
            self._subtitle,
            traces,
            xaxis=theme.axis("Days with at least this shortage (%)", hoverformat=".3~r"),
            yaxis=self._axis("Shortage", "cfs"),
        )

    @property
    def _layers(self) -> list[tuple[str, Outcome]]:
        """From the bottom up, with the dashed rules over the solid one."""
        return [(name, self.outcomes[name]) for name in LINES if name in self.outcomes]

    @property
    def _subtitle(self) -> str:
        return f"{self.subtitle}: {self.period.label}"

    def _storage(self, shown: slice) -> list[theme.Trace]:
        curve_af = self.period.days.flood_curve_af
        return [self._line("Flood curve", shown, curve_af, "af", _FLOOD_CURVE, "y")] + [
            self._line(name, shown, outcome.storage_af, "af", LINES[name], "y")
            for name, outcome in self._layers
        ]

    def _again(self, name: str, shown: slice, cfs: Floats) -> theme.Trace:
        return self._line(name, shown, cfs, "cfs", LINES[name], "y2") | {"showlegend": False}

    def _line(
        self, name: str, shown: slice, values: Floats, unit: str, style: theme.Style, axis: str
    ) -> theme.Trace:
        series = pd.Series(values[shown], self.period.days.dates[shown]).asfreq("D")  # lost years
        uid = f"{name}-{axis}".replace(" ", "-")  # keeps a hidden trace hidden through updates
        return long_line(name, self.units.convert(series, unit), style, yaxis=axis, uid=uid)

    def _axis(self, quantity: str, unit: str) -> theme.Layout:
        title = self.units.titled(quantity, unit)
        return theme.axis(title, hoverformat=HOVER_FORMAT, rangemode="tozero")

    def _figure(
        self, title: str, shown: slice, traces: list[theme.Trace], rows: list[tuple[str, str]]
    ) -> go.Figure:
        anchor = {"anchor": f"y{theme.axis_number(len(rows) - 1)}"}
        return theme.figure(
            title,
            self._subtitle,
            traces,
            xaxis=theme.date_axis(theme.days(self.period.days.dates[shown])) | anchor,
            margin={"l": 84},
            **theme.stacked_axes([self._axis(*row) for row in rows]),
        )


def _around(day: int, before: int, after: int) -> slice:
    return slice(max(day - before, 0), day + after + 1)
