"""The stress test's headline numbers, figures and tables."""

from calendar import month_abbr
from collections.abc import Iterator
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from reservoirs.amounts import Text, percent
from reservoirs.models.scenarios.stress import DAYS_EARLIER, RUN_YEARS, VOLUME_PERCENTS
from reservoirs.plots import theme
from reservoirs.plots.assumptions import Assumption, assumption_table
from reservoirs.plots.panels import Panel, Switch
from reservoirs.plots.samples import Sample, Score
from reservoirs.plots.scales import HOVER_FORMAT
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.plots.values import Series, standing_for
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.studies.common.presenting.presenter import Presenter
from reservoirs.studies.common.running.rules_study import DAYS_BELOW_LEAST
from reservoirs.studies.common.saving.saved import Status
from reservoirs.studies.stress.daily import days_left_out, stress_days
from reservoirs.studies.stress.results import CellJson, StressRunJson
from reservoirs.studies.stress.study import AnyStressStudy
from reservoirs.text import counted

_MEASURES = {
    "failed_years": "Years that fail",
    "volume_reliability": "Demand met",
    "lowest_storage_af": "Lowest storage",
    "peak_release_cfs": "Peak release",
}
_MEASURE = Switch("measure", "Show", _MEASURES)
_COLUMNS = (
    Column("Inflow", "d", "%", "Every day's inflow, as a share of the recorded."),
    Column(
        "Days earlier",
        "d",
        meaning="How far the inflow is moved ahead in the year, as by earlier snowmelt.",
    ),
    Column(
        "Years that fail",
        "d",
        meaning="The water years that deliver less of their demand than the least that was set.",
    ),
    Column("Shortage a year", None, "af", "The demand that is not released, in a mean year."),
    Column("Demand met", None, "%", "The share of all the years' demand that is delivered."),
    Column("Lowest storage", None, "af", "The least storage at the end of any day of the run."),
    Column("Peak release", None, "cfs", "The greatest release of any day, spill included."),
)
DRIER_PERCENT = 80
_GRID = "Inflow volume and timing"
_SYNTHETIC_PANELS = {
    "failures": ("Failures in synthetic records", "The synthetic records, by their failed years."),
    "driest": (
        "Driest runs",
        "The lowest mean inflow over some years: recorded, and the median and middle 90% of "
        "synthetic records of the same length.",
    ),
    "means": ("Monthly means", "Each month's mean inflow, recorded and synthetic."),
    "spreads": ("Monthly spreads", "The standard deviation of each month's inflow between years."),
}


class StressPresenter(Presenter):
    fails_words = "the rules fail"

    @property
    def study(self) -> AnyStressStudy[Any, Any]:
        return cast(AnyStressStudy[Any, Any], self.saved.study)

    @cached_property
    def found(self) -> StressRunJson:
        return self.study.describe_run(self.runs[0].spec, self.runs[0].result)

    @property
    def panels(self) -> tuple[Panel, ...]:
        failure = self.study.failure_text
        caption = f"Each cell is one run through the record, scaled and moved. {failure}"
        panels = [
            Panel(
                "grid", _GRID, 300, switches=(_MEASURE,), caption=caption, hint=failure,
                draw=self.grid,
            )
        ]  # fmt: skip
        if self.study.records:
            for key, draw in (
                ("failures", self.failures),
                ("driest", self.driest),
                ("means", self.means),
                ("spreads", self.spreads),
            ):
                title, text = _SYNTHETIC_PANELS[key]
                panels.append(Panel(key, title, 260, wide=False, caption=text, draw=draw))
        return tuple(panels)

    def method_meanings(self) -> dict[str, str]:
        return {self.study.rules_label: self.study.rules_meaning}

    def tiles(self) -> list[Tile]:
        if not self.found["grid"]:
            return []
        drier, earlier = 100 - DRIER_PERCENT, DAYS_EARLIER[-1]
        cases = {
            "as recorded": (self.cell(100, 0), "with the recorded inflow"),
            f"{drier}% drier": (self.cell(DRIER_PERCENT, 0), f"with {drier}% less inflow"),
            f"{earlier} days earlier": (
                self.cell(100, earlier),
                f"when all inflow comes {earlier} days earlier",
            ),
        }
        years = self.found["years"]
        tiles = [
            Tile(
                f"Fails, {label}",
                percent(cell["failed_years"] / years, ".0f"),
                Text(
                    f"{cell['failed_years']} of {years} years; ",
                    Text(percent(cell["volume_reliability"]), " delivered"),
                ),
                f"The share of water years that deliver too little of their demand {how}.",
            )
            for label, (cell, how) in cases.items()
        ]
        if made := self.found["synthetic"]:
            detail = f"of years, in {counted(made['records'], 'synthetic record')}"
            meaning = "The share of all synthetic years that deliver too little of their demand."
            tiles.append(
                Tile("Fails, synthetic", percent(made["failed_year_share"]), detail, meaning)
            )
        return tiles

    def finding(self) -> list[str]:
        if not self.found["grid"]:
            return ["The stress test has no results yet."]
        drier, earlier = self.cell(DRIER_PERCENT, 0), self.cell(100, DAYS_EARLIER[-1])
        recorded = self.cell(100, 0)
        last = "No synthetic records were run."
        if made := self.found["synthetic"]:
            records, share = counted(made["records"], "synthetic record"), made["failed_year_share"]
            last = Text(f"In {records}, ", percent(share), " of the years fail.")
        return [
            self.study.failure_text,
            f"Of {self.found['years']} years, {self.fails_words} in {recorded['failed_years']}"
            f" as recorded, in {drier['failed_years']} with {100 - DRIER_PERCENT}% less inflow, "
            f"and in {earlier['failed_years']} when it comes {DAYS_EARLIER[-1]} days earlier.",
            last,
        ]

    def assumption_tables(self) -> list[Table]:
        least = f"{self.study.settings.least_delivery_percent:g}% of demand"
        failing = Assumption("Least delivery", least, "A water year with less fails")
        return [assumption_table([*self.study.assumptions(), failing])]

    def tables(self) -> list[Table]:
        columns: tuple[Column, ...] = _COLUMNS
        demand_af = float(self.study.test.demand_cfs.sum()) * AF_PER_CFS_DAY
        rows: list[tuple[float | None, ...]] = [
            (
                cell["volume_percent"],
                cell["days_earlier"],
                cell["failed_years"],
                (1 - cell["volume_reliability"]) * demand_af / self.found["years"],
                100 * cell["volume_reliability"],
                cell["lowest_storage_af"],
                cell["peak_release_cfs"],
            )
            for cell in self.found["grid"]
        ]
        below = [cell.get("days_below_least") for cell in self.found["grid"]]
        if None not in below and self.study.has_least_release:
            columns += (DAYS_BELOW_LEAST,)
            rows = [(*row, days) for row, days in zip(rows, below, strict=True)]
        return [Table("Each volume and timing", columns, rows)]

    @classmethod
    def simulates_days(cls) -> bool:
        return True

    def daily_by_run(self) -> Iterator[pd.DataFrame]:
        """A cell or a synthetic record at a time, since together they may not fit a workbook."""
        run = self.runs[0]
        return (rows.assign(run=run.spec.method) for rows in stress_days(self.study, run))

    def days_left_out(self) -> str:
        return days_left_out(self.study, self.runs[0])

    def score(self) -> Score:
        return Score("Demand met, over the grid", True, ".1f", paired=True, unit="%")

    def samples(self) -> list[Sample]:
        run = self.runs[0]
        if run.status is not Status.DONE:
            return []
        percents = 100 * run.result.details["grid"]["yearly_delivery"].mean(axis=(0, 1))
        pairs = zip(self.study.test.years.tolist(), percents.tolist(), strict=True)
        return [Sample(run.spec.method, year, met) for year, met in pairs]

    def grid(self) -> go.Figure:
        if not self.found["grid"]:
            return theme.empty_figure(_GRID, self.subtitle, "Not run yet")
        measure = self.view.chosen(_MEASURE)
        values = np.array([cast(Any, cell)[measure] for cell in self.found["grid"]], float)
        unit, digits = "%", ".1f"
        if measure == "failed_years":
            values, digits = values * 100 / self.found["years"], ".0f"
        elif measure == "volume_reliability":
            values *= 100
        else:
            unit = measure.rpartition("_")[2]
            values, digits = self.units.convert(values, unit), HOVER_FORMAT
        title = self.units.titled(_MEASURES[measure], unit)
        heat = {
            "type": "heatmap",
            "name": title,
            "x": list(VOLUME_PERCENTS),
            "y": list(DAYS_EARLIER),
            "z": [theme.points(row) for row in values.reshape(len(DAYS_EARLIER), -1)],
            "texttemplate": f"%{{z:{digits}}}",
            "hovertemplate": f"%{{x}}% of inflow, %{{y}} days earlier: %{{z:{digits}}}",
            "colorscale": [[0, "#fffaf0"], [0.5, "#fbc27d"], [1, "#ef7444"]],
            "textfont": {"color": "#000"},  # every shade is light enough, in either theme
            "reversescale": measure in ("volume_reliability", "lowest_storage_af"),
            "colorbar": {"title": {"text": title, "side": "right"}, "thickness": 12},
            "xgap": 2,
            "ygap": 2,
        }
        if measure == "failed_years":
            heat |= {"zmin": 0, "zmax": 100}
        rows = [
            Series(f"Days earlier: {days}", list(VOLUME_PERCENTS), theme.points(row), y_title=title)
            for days, row in zip(DAYS_EARLIER, values.reshape(len(DAYS_EARLIER), -1), strict=True)
        ]
        return theme.figure(
            _GRID,
            self.subtitle,
            [standing_for(heat, lambda: rows)],
            xaxis=theme.axis("Inflow (% of recorded)", tickvals=heat["x"], showgrid=False),
            yaxis=theme.axis("Days earlier", tickvals=heat["y"], showgrid=False),
            showlegend=False,
            hovermode="closest",
        )

    def failures(self) -> go.Figure:
        traces = []
        if made := self.found["synthetic"]:
            counts = made["records_by_failed_years"]
            shown = np.flatnonzero(counts).tolist()
            bars = {"x": shown, "y": [counts[n] for n in shown], "marker": {"color": theme.BLUE}}
            traces.append({"type": "bar", "name": "Synthetic records", "width": 0.8, **bars})
        across = theme.axis(f"Years that fail, of {self.study.settings.years}", rangemode="tozero")
        return self._synthetic_figure("failures", traces, across, "Synthetic records")

    def driest(self) -> go.Figure:
        traces, years = [], list(RUN_YEARS)
        details = self.study.details_of(self.runs[0].result)
        if details and "driest_band_cfs" in details:
            low, high = self.units.convert(details["driest_band_cfs"], "cfs")
            traces = theme.band("Synthetic", years, low, high, theme.BLUE)
        traces += self._both("driest_cfs", years)
        across = theme.axis("Length of the run (years)", tickvals=years)
        return self._synthetic_figure("driest", traces, across, self.units.titled("Inflow", "cfs"))

    def means(self) -> go.Figure:
        traces, title = (
            self._both("monthly_mean_cfs", self._months),
            self.units.titled("Inflow", "cfs"),
        )
        return self._synthetic_figure("means", traces, {"type": "category"}, title)

    def spreads(self) -> go.Figure:
        traces = self._both("monthly_spread_cfs", self._months)
        title = self.units.titled("Standard deviation", "cfs")
        return self._synthetic_figure("spreads", traces, {"type": "category"}, title)

    def _both(self, statistic: str, x: list[Any]) -> list[theme.Trace]:
        if not (made := self.found["synthetic"]):
            return []
        # The synthetic line is dashed, since it may lie exactly on the record's.
        lines: tuple[tuple[str, Any, theme.Style], ...] = (
            ("Recorded", made["recorded_flows"], {"color": theme.GREY, "width": 2}),
            ("Synthetic", made["flows"], {"color": theme.BLUE, "width": 2.5, "dash": "6px,5px"}),
        )
        return [
            theme.line(
                name,
                x,
                self.units.convert(np.array(flows[statistic]), "cfs"),
                style,
            )
            for name, flows, style in lines
        ]

    def _synthetic_figure(
        self, key: str, traces: list[theme.Trace], across: theme.Layout, upward: str
    ) -> go.Figure:
        title = _SYNTHETIC_PANELS[key][0]
        if not traces:
            return theme.empty_figure(title, self.subtitle, "Not run yet")
        yaxis = theme.axis(upward, rangemode="tozero", hoverformat=HOVER_FORMAT)
        return theme.figure(
            title, self.subtitle, traces, xaxis=across, yaxis=yaxis, showlegend=len(traces) > 1
        )

    @property
    def _months(self) -> list[str]:
        return np.roll(month_abbr[1:], 1 - self.found["year_starts"]).tolist()

    def cell(self, volume_percent: int, shift: int) -> CellJson:
        row, column = DAYS_EARLIER.index(shift), VOLUME_PERCENTS.index(volume_percent)
        return self.found["grid"][row * len(VOLUME_PERCENTS) + column]
