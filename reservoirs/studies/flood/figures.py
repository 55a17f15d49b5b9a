"""A routing's figures and tables."""

from dataclasses import astuple
from itertools import cycle
from typing import Any, cast

import numpy as np
import plotly.graph_objects as go

from algorithms.problem import Floats
from reservoirs.amounts import Amount
from reservoirs.plots import theme
from reservoirs.plots.assumptions import Assumption, assumption_table
from reservoirs.plots.panels import Panel, Switch
from reservoirs.plots.samples import Sample, Score
from reservoirs.plots.scales import HOVER_FORMAT
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.plots.thinning import days_to_draw
from reservoirs.plots.values import Series, standing_for
from reservoirs.studies.common.presenting.plant_table import plant_table
from reservoirs.studies.common.presenting.presenter import Presenter
from reservoirs.studies.common.saving.saved import Status
from reservoirs.studies.flood.headlines import flood_finding, flood_tiles
from reservoirs.studies.flood.hydrograph import duration
from reservoirs.studies.flood.scores import MEANINGS
from reservoirs.studies.flood.study import GATES, METHOD, FloodStudy, FloodSummary

_FLOWS, _LEVELS, _TABLES = "Inflow and outflow", "Lake level", "Outflow by level"
_CAPTIONS = {
    "flows": "The flood as it enters the lake, and as it leaves through gates and spillway.",
    "levels": "The lake's level through the flood, at each scale.",
    "tables": "What the dam can release at each level, with the peak of each flood.",
}
_SCALE = Column("Scale", "g", meaning="The multiple of the hydrograph that is routed.")
_SCORES = {
    "scale": _SCALE,
    "peak_inflow_cfs": Column("Peak inflow", unit="cfs", meaning="The flood's greatest inflow."),
    "peak_level_ft": Column("Peak level", ",.2f", "ft", MEANINGS["Peak level"]),
    "freeboard_ft": Column("Freeboard", ",.2f", "ft", MEANINGS["Freeboard"]),
    "peak_outflow_cfs": Column("Peak outflow", unit="cfs", meaning=MEANINGS["Peak outflow"]),
    "delay_hours": Column(
        "Delay", ",.1f", "h", "From the peak of the inflow until the outflow first reaches its own."
    ),
    "hours_above_safe_release": Column(
        "Time above safe", ",.1f", "h", "How long the outflow exceeds the safe release."
    ),
    "excess_af": Column(
        "Volume above safe", unit="af", meaning=MEANINGS["Volume above the safe release"]
    ),
}
_STEPS = (
    _SCALE,
    Column("Time", ",.6g", "h", "The hours since the hydrograph's first row."),
    Column("Inflow", unit="cfs", meaning="The flow into the lake at that time."),
    Column("Outflow", unit="cfs", meaning="The flow through gates and spillway at that time."),
    Column("Storage", unit="af", meaning="The water in the lake at that time."),
    Column("Level", ",.2f", "ft", "The lake's level at that time."),
)


class FloodPresenter(Presenter):
    @property
    def study(self) -> FloodStudy:
        return cast(FloodStudy, self.saved.study)

    @property
    def summary(self) -> FloodSummary | None:
        return cast(FloodSummary, self.saved.summary) or None

    @property
    def scale_switch(self) -> Switch:
        scales = enumerate(self.study.settings.scales)
        return Switch("scale", "Scale", {str(at): f"× {scale:g}" for at, scale in scales})

    @property
    def panels(self) -> tuple[Panel, ...]:
        switches = (self.scale_switch,) if len(self.study.settings.scales) > 1 else ()
        flows = Panel(
            "flows", _FLOWS, 320, switches=switches, caption=_CAPTIONS["flows"], draw=self.flows
        )
        levels = Panel("levels", _LEVELS, 320, caption=_CAPTIONS["levels"], draw=self.levels)
        tables = Panel("tables", _TABLES, 320, caption=_CAPTIONS["tables"], draw=self.outflows)
        return (flows, levels, tables) if self.study.inputs.plant.spillway else (flows, levels)

    def method_meanings(self) -> dict[str, str]:
        meaning = "Routing in which the lake's surface is flat, so that storage fixes the level."
        return {self.method_label(METHOD): meaning}

    def tiles(self) -> list[Tile]:
        return flood_tiles(self.study, self.summary, self.why_no_summary)

    def finding(self) -> list[str]:
        return flood_finding(self.study, self.summary) if self.summary else []

    def assumption_tables(self) -> list[Table]:
        study, inputs = self.study, self.study.inputs
        steps = f"{len(inputs.flood.inflow_cfs) - 1:,} steps of {duration(inputs.flood.step_s)}"
        rows = [
            Assumption("Hydrograph", steps, inputs.flood_basis),
            Assumption("Starting level", Amount(study.start_level_ft, "ft"), inputs.start_basis),
            Assumption("Gates", study.settings.gates.capitalize(), GATES[study.settings.gates]),
        ]
        return [assumption_table(rows), plant_table(inputs.plant, unread=())]

    def tables(self) -> list[Table]:
        floods = cast(list[dict[str, Any]], self.summary["floods"] if self.summary else [])
        keys = [key for key in _SCORES if any(flood[key] is not None for flood in floods)]
        rows = [tuple(flood[key] for key in keys) for flood in floods]
        columns = tuple(_SCORES[key] for key in keys or _SCORES)
        steps = [
            (scale, *row)
            for scale, routed in zip(self.study.settings.scales, self.study.routed, strict=True)
            for row in np.column_stack(astuple(routed)).tolist()
        ]
        return [
            Table("Floods", columns, rows, leads_page=len(rows) > 1),
            Table("Every step", _STEPS, steps, in_report=False),
        ]

    def score(self) -> Score:
        return Score("Peak outflow", False, ",.7g", unit=self.units.label("cfs"))

    def samples(self) -> list[Sample]:
        done = (run for run in self.runs if run.status is Status.DONE)
        peaks = ((run.spec.seed, run.result.details["peak_outflow_cfs"]) for run in done)
        return [Sample(METHOD, seed, self.units.convert(cfs, "cfs")) for seed, cfs in peaks]

    def flows(self) -> go.Figure:
        at = int(self.view.chosen(self.scale_switch))
        routed, scale = self.study.routed[at], self.study.settings.scales[at]
        traces = [
            self._series("Inflow", routed.inflow_cfs, "cfs", {"color": theme.GREY, "width": 2}),
            self._series("Outflow", routed.outflow_cfs, "cfs", {"color": theme.BLUE, "width": 2.5}),
        ]
        if safe_cfs := self.study.inputs.plant.safe_release_cfs:
            traces.append(self._limit("Safe release", safe_cfs, "cfs", theme.VERMILION, "dash"))
        title = _FLOWS if scale == 1 else f"{_FLOWS}, at {scale:g} times the hydrograph"
        yaxis = self._axis("Flow", "cfs", rangemode="tozero")
        return theme.figure(title, self.subtitle, traces, xaxis=self._time_axis(), yaxis=yaxis)

    def levels(self) -> go.Figure:
        study, plant = self.study, self.study.inputs.plant
        each = zip(study.settings.scales, study.routed, cycle(theme.PALETTE))
        traces = [
            self._series(f"× {scale:g}", routed.level_ft, "ft", {"color": colour, "width": 2})
            for scale, routed, colour in each
        ]
        if plant.crest_ft is not None:
            traces.append(
                self._limit("Crest of the dam", plant.crest_ft, "ft", theme.WINE, "solid")
            )
        if plant.full_pool_af:
            name = "Full pool" if plant.spillway else "Full pool, above which no level is known"
            full_ft = float(study.dam.level_ft(plant.full_pool_af))
            traces.append(self._limit(name, full_ft, "ft", theme.GREY, "dash"))
        if plant.fallback_rule_curve and study.settings.gates == "rule":
            curve_ft = study.dam.level_ft(study.inputs.flood.curve_af)
            style = {"color": theme.GREY, "width": 1.2, "dash": "dot"}
            traces.append(self._series("Flood curve", curve_ft, "ft", style))
        yaxis = self._axis("Level", "ft")
        return theme.figure(_LEVELS, self.subtitle, traces, xaxis=self._time_axis(), yaxis=yaxis)

    def outflows(self) -> go.Figure:
        study, dam, units = self.study, self.study.dam, self.units
        peaks_af = [routed.storage_af.max() for routed in study.routed]
        low_af = min(routed.storage_af.min() for routed in study.routed)
        high_af = max(*peaks_af, float(dam.storage_af(dam.plant.crest_ft or -np.inf)))
        storages_af = np.unique(dam.bends_af.clip(low_af, high_af))
        x = theme.points(units.convert(dam.level_ft(storages_af), "ft"))
        spill_cfs = units.convert(dam.spill_cfs(storages_af), "cfs")
        traces = [theme.line("Spillway", x, spill_cfs, {"color": theme.BLUE, "width": 2})]
        if dam.gates != "closed" and dam.plant.outlet_capacity:
            both_cfs = spill_cfs + units.convert(dam.outlets_cfs(storages_af), "cfs")
            style = {"color": theme.GREEN, "width": 2, "dash": "dash"}
            traces.append(theme.line("Spillway and open gates", x, both_cfs, style))
        peaks_ft = theme.points(units.convert(dam.level_ft(peaks_af), "ft"))
        peaks_cfs = units.convert(np.array([r.outflow_cfs.max() for r in study.routed]), "cfs")
        marker = {"color": theme.VERMILION, "size": 9}
        traces.append(theme.line("Peaks", peaks_ft, peaks_cfs, {}, mode="markers", marker=marker))
        xaxis, yaxis = self._axis("Level", "ft"), self._axis("Outflow", "cfs", rangemode="tozero")
        return theme.figure(_TABLES, self.subtitle, traces, xaxis=xaxis, yaxis=yaxis)

    def _series(self, name: str, values: Floats, unit: str, style: theme.Style) -> theme.Trace:
        hours, shown = self.study.inputs.flood.hours, self.units.convert(values, unit)
        drawn = days_to_draw(shown)
        trace = theme.line(name, theme.points(hours[drawn]), shown[drawn], style)
        return standing_for(trace, lambda: [Series(name, theme.points(hours), theme.points(shown))])

    def _limit(self, name: str, value: float, unit: str, colour: str, dash: str) -> theme.Trace:
        values = np.full(len(self.study.inputs.flood.hours), value)
        return self._series(name, values, unit, {"color": colour, "width": 1.2, "dash": dash})

    def _time_axis(self) -> theme.Layout:
        start = self.study.inputs.start
        return theme.axis(f"Hours from {start:%Y-%m-%d %H:%M}" if start else "Hours")

    def _axis(self, quantity: str, unit: str, **more: Any) -> theme.Layout:
        return theme.axis(self.units.titled(quantity, unit), hoverformat=HOVER_FORMAT, **more)
