"""The figures of one scene: storage and stages, shortages, the worst drought, and energy."""

from collections.abc import Mapping, Sequence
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
from reservoirs.plots.values import Series, standing_for
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.records.filling import runs
from reservoirs.studies.system.results.scene import Scene
from reservoirs.studies.system.results.year_tables import mean_months

STORAGE, SHORTAGES, DROUGHT = "Storage", "Shortage by year", "The worst drought"
YEARLY_ENERGY, MONTHLY_ENERGY = "Energy by year", "Energy by month"
_COLOURS = (theme.WINE, theme.TEAL, theme.INDIGO, theme.SAND, theme.SKY, theme.GREY)
_PLANT_COLOURS = (theme.BLUE, theme.GREEN, theme.SKY, theme.OLIVE, theme.INDIGO, theme.GREY)
_OWN_LINE = {"color": theme.BLUE, "width": 1.8}
_OTHER_LINES = (
    {"color": theme.GREY, "width": 0.9},
    {"color": theme.GREEN, "width": 1.2, "dash": "dot"},
)
_LIMIT = {"color": theme.GREY, "width": 1, "dash": "dash"}
_DAYS_BEFORE, _DAYS_AFTER = 640, 270  # the end of the worst twelve months
_HEADROOM = 1.04
_FEW_YEARS = 12


def stage_colour(number: int, count: int, strength: float = 1.0) -> str:
    """The fill of a stage, numbered from 0. A deeper one is darker, so it also reads in grey."""
    depth = number / max(count - 1, 1)
    colour = theme.ORANGE if depth < 0.5 else theme.VERMILION
    return theme.translucent(colour, round(strength * (0.2 + 0.27 * depth), 3))


@dataclass(frozen=True)
class ScenePlots:
    """Draws `scene`, with the storage of `others`, which have the same days, beside its own."""

    scene: Scene
    others: Sequence[Scene]
    units: Units
    subtitle: str

    def storage(self, lake: str | None = None) -> go.Figure:
        traces, axis = self._storage(slice(None), lake)
        return theme.figure(
            f"{STORAGE}: {lake}" if lake else STORAGE,
            self.subtitle,
            traces,
            xaxis=theme.date_axis(theme.days(self.scene.system.dates)),
            yaxis=axis,
        )

    def shortages(self, claim: str | None = None) -> go.Figure:
        """Of every claim, or of one with its planned cuts apart from its failures."""
        parts, colours = self._short_cfs, _COLOURS
        if claim and (own := self.scene.shortages.get(claim)):
            parts = {"Planned cuts": own.cut_cfs, "Failures": own.failure_cfs}
            return self._by_year(f"{SHORTAGES}: {claim}", parts, (theme.ORANGE, theme.WINE))
        return self._by_year(SHORTAGES, parts, colours)

    def drought(self) -> go.Figure:
        scene, axes = self.scene, []
        traces: list[go.Scatter] = []
        shown = self._worst_days()
        dates = scene.system.dates[shown]
        if scene.system.lakes:
            traces, axis = self._storage(shown, None)
            axes.append(axis)
        if scene.shortages:
            row = {"yaxis": f"y{theme.axis_number(len(axes))}", "stackgroup": "short"}
            for (name, short_cfs), colour in zip(self._short_cfs.items(), _COLOURS, strict=False):
                values = self.units.convert(short_cfs[shown], "cfs")
                area = {"fillcolor": theme.translucent(colour, 0.85), **row}
                style = {"color": colour, "width": 0}
                traces.append(
                    theme.line(theme.literal(name), theme.days(dates), values, style, **area)
                )
            axes.append(self._axis("Shortage", "cfs", self._is_ever_short))
        anchor = {"anchor": f"y{theme.axis_number(len(axes) - 1)}"}
        return theme.figure(
            DROUGHT,
            self.subtitle,
            traces,
            xaxis=theme.date_axis(theme.days(dates)) | anchor,
            margin={"l": 84},
            legend={"traceorder": "normal"},
            **theme.stacked_axes(axes, 0.08),
        )

    def yearly_energy(self) -> go.Figure:
        scene = self.scene
        bars = {name: scene.by_year(gwh) for name, gwh in self._energy_gwh.items()}
        traces, years = _bars(bars, _PLANT_COLOURS), np.unique(scene.years).tolist()
        if scene.scores and (firm_gwh := scene.scores["firm_energy_gwh"]) is not None:
            style = {"color": theme.VERMILION, "width": 1.6, "dash": "dash"}
            traces.append(theme.line("Firm energy", years, [firm_gwh] * len(years), style))
        return self._bar_figure(YEARLY_ENERGY, traces, self._year_axis, self._axis("Energy", "GWh"))

    def monthly_energy(self) -> go.Figure:
        bars = {name: mean_months(self.scene, gwh) for name, gwh in self._energy_gwh.items()}
        months, energy = theme.axis("Month", type="category"), self._axis("Mean energy", "GWh")
        return self._bar_figure(MONTHLY_ENERGY, _bars(bars, _PLANT_COLOURS), months, energy)

    @property
    def _energy_gwh(self) -> dict[str, Floats]:
        plants = {name: mwh / 1e3 for name, mwh in self.scene.run.energy_mwh.items()}
        return self.scene.largest(plants, len(_PLANT_COLOURS), "plants")

    @property
    def _short_cfs(self) -> dict[str, Floats]:
        every = {name: each.whole_cfs for name, each in self.scene.shortages.items()}
        if len(every) > len(_COLOURS) and self._is_ever_short:
            every = {name: short_cfs for name, short_cfs in every.items() if short_cfs.any()}
        return self.scene.largest(every, len(_COLOURS), "claims")

    @property
    def _is_ever_short(self) -> bool:
        return any(each.whole_cfs.any() for each in self.scene.shortages.values())

    def _worst_days(self) -> slice:
        """Those of the last scene, so that they stay still while a plan is being tuned."""
        scene = self.others[-1] if len(self.others) > 1 else self.scene
        short_cfs = scene.total([each.whole_cfs for each in scene.shortages.values()])
        if short_cfs.any():
            yearly = pd.Series(short_cfs).rolling(365, min_periods=1).sum().to_numpy()
            day = int((yearly >= yearly.max() * (1 - 1e-9)).argmax())
        else:
            day = lowest_day(scene.storage_af)
        return slice(max(day - _DAYS_BEFORE, 0), day + _DAYS_AFTER + 1)

    def _storage(self, shown: slice, lake: str | None) -> tuple[list[theme.Trace], theme.Layout]:
        scene, dates = self.scene, self.scene.system.dates[shown]

        def line(name: str, storage_af: Floats, style: theme.Style) -> theme.Trace:
            by_day = pd.Series(self.units.convert(storage_af[shown], "af"), dates)
            return long_line(theme.literal(name), by_day, style)

        def storage_of(each: Scene) -> Floats:
            return each.run.storage_af.get(lake or "", each.storage_af)

        lakes = scene.system.lakes
        watched = [lake] if lake in lakes and lake else list(lakes)
        full_af = sum(lakes[name].full_pool_af for name in watched)
        dead_af = sum(lakes[name].dead_pool_af for name in watched)
        most_af = max(full_af, *(storage_of(each).max() for each in (scene, *self.others)))
        top = self.units.convert(_HEADROOM * most_af, "af")
        traces = self._stage_bands(shown, self.units.convert(most_af, "af"))
        traces.append(line("Full", np.full(len(scene.years), full_af), _LIMIT))
        if dead_af:
            dead = _LIMIT | {"dash": "longdashdot"}
            traces.append(line("Dead pool", np.full(len(scene.years), dead_af), dead))
        for other, style in zip(self.others, _OTHER_LINES, strict=False):
            traces.append(line(other.name, storage_of(other), style))
        traces.append(line(scene.name, storage_of(scene), _OWN_LINE))
        return traces, self._axis("Storage", "af") | {"range": [0, top]}

    def _stage_bands(self, shown: slice, top: float) -> list[theme.Trace]:
        stages, days = (
            self.scene.system.description.stage,
            theme.days(self.scene.system.dates[shown]),
        )

        def band(number: int) -> theme.Trace:
            name, in_force = (
                theme.literal(stages[number].name),
                self.scene.run.stage[shown] == number + 1,
            )
            ends = np.minimum(np.column_stack(runs(in_force)), len(days) - 1)
            x = [days[day] for day in ends.repeat(2)] or days[:1] * 2
            y = [0.0, top, top, 0.0] * len(ends) or [0.0, 0.0]
            fill = {"fill": "tozeroy", "fillcolor": stage_colour(number, len(stages))}
            trace = theme.line(name, x, y, {"width": 0}, hoverinfo="skip", **fill)
            quantity = "In force (1 for yes)"
            return standing_for(
                trace, lambda: [Series(name, days, theme.points(in_force), y_title=quantity)]
            )

        return [band(number) for number in range(len(stages))]

    def _by_year(
        self, title: str, parts_cfs: Mapping[str, Floats], colours: Sequence[str]
    ) -> go.Figure:
        bars = {
            name: self.units.convert(self.scene.by_year(flow_cfs) * AF_PER_CFS_DAY, "af")
            for name, flow_cfs in parts_cfs.items()
        }
        is_short = any(each.any() for each in bars.values())
        axis = self._axis("Shortage", "af", is_short)
        figure = self._bar_figure(title, _bars(bars, colours), self._year_axis, axis)
        if not is_short:
            middle = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
            figure.add_annotation({"text": "No shortage on any day", "showarrow": False} | middle)
        return figure

    @property
    def _year_axis(self) -> theme.Layout:
        ticks = {"dtick": 1} if np.ptp(self.scene.years) < _FEW_YEARS else {}
        return theme.axis("Water year", tickformat="d", hoverformat="d", **ticks)

    def _axis(self, quantity: str, unit: str, has_values: bool = True) -> theme.Layout:
        title, span = self.units.titled(quantity, unit), {} if has_values else {"range": [0, 1]}
        return theme.axis(title, hoverformat=HOVER_FORMAT, rangemode="tozero", **span)

    def _bar_figure(
        self, title: str, traces: list[theme.Trace], xaxis: theme.Layout, yaxis: theme.Layout
    ) -> go.Figure:
        layout = {"barmode": "stack", "legend": {"traceorder": "normal"}}
        return theme.figure(title, self.subtitle, traces, (), xaxis=xaxis, yaxis=yaxis, **layout)


def _bars(series: Mapping[str, pd.Series], colours: Sequence[str]) -> list[theme.Trace]:
    return [
        {"type": "bar", "name": theme.literal(name), "marker": {"color": colour}}
        | {"x": values.index.tolist(), "y": theme.points(values)}
        for (name, values), colour in zip(series.items(), colours, strict=False)
    ]
