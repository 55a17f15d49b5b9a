"""The outlook's headline numbers, figures and table."""

from typing import Any, cast

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from reservoirs.amounts import Amount, Text, percent
from reservoirs.models.scenarios.outlook import Traces
from reservoirs.plots import theme
from reservoirs.plots.assumptions import Assumption, assumption_table
from reservoirs.plots.panels import Panel, Switch
from reservoirs.plots.samples import Sample, Score
from reservoirs.plots.scales import HOVER_FORMAT
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.studies.common.presenting.daily import day_rows
from reservoirs.studies.common.presenting.presenter import Presenter
from reservoirs.studies.common.running.rules_study import DAYS_BELOW_LEAST
from reservoirs.studies.common.saving.saved import Run
from reservoirs.studies.outlook.promise import (
    CURVE,
    CURVE_CAPTION,
    CURVE_KEY,
    LARGEST_SHARE,
    Promise,
)
from reservoirs.studies.outlook.scores import ENDING_LOW, SHORTAGE, SPILL
from reservoirs.studies.outlook.study import AnyOutlookStudy, allocation_in
from reservoirs.text import counted

_SHOWN = Switch("shown", "Show", {"fan": "Fan", "years": "Each trace"})
_UNDER = Switch("under", "Under", {"rules": "The rules", "allocation": "The allocation"})
_FAN, _ENDINGS = "Storage ahead", "Final storage"
_LEVEL = {"color": theme.VERMILION, "dash": "dash", "width": 1.5}
_FULL = {"color": theme.GREY, "dash": "dot", "width": 1.5}
_BANDS = {"All traces": (0, 100), "Middle 80%": (10, 90), "Middle 50%": (25, 75)}
_COLUMNS = (
    Column("Inflow of", "d", meaning="The historical year that the trace draws on."),
    Column("Mean inflow", None, "cfs", "The trace's mean inflow on the outlook's days."),
    Column("Final storage", None, "af", "The storage after the outlook's last day."),
    Column("Shortage", None, "af", "The demand of the outlook's days that is not released."),
    Column("Demand met", None, "%", "The share of the demand's volume that is delivered."),
    Column("Days short", "d", meaning="The days on which the release is below the demand."),
    Column("Days spilling", "d", meaning="The days on which the lake overflows."),
)
_MEMBER = Column("Member", "d", meaning="Its place among the ensemble's members that were read.")
_VOLUME = Column("Season's volume", None, "af", "Its inflow in the season, with what has come.")


class OutlookPresenter(Presenter):
    storage_name, operated_by = "Storage", "the rules"

    @property
    def study(self) -> AnyOutlookStudy[Any, Any]:
        return cast(AnyOutlookStudy[Any, Any], self.saved.study)

    @property
    def traces(self) -> Traces | None:
        return cast(Traces, self.runs[0].result.details) or None

    @property
    def panels(self) -> tuple[Panel, ...]:
        basis, is_former = self.study.basis, bool(self.traces and not self.promise)
        fan = Panel(
            "fan",
            _FAN,
            340,
            switches=(_SHOWN,) if is_former else (_SHOWN, _UNDER),
            caption=f"{self.storage_name} in each {self.noun}, under {self.operation}. {basis}",
            hint=basis,
            draw=self.fan,
        )
        caption = f"The share of {self.noun}s that end at or below each storage."
        endings = Panel("endings", _ENDINGS, 260, caption=caption, draw=self.endings)
        curve = Panel(CURVE_KEY, CURVE, 300, caption=CURVE_CAPTION, draw=self.allocation_curve)
        return (fan, endings) if is_former else (curve, fan, endings)

    @property
    def found(self) -> Any:
        """The summary, once there are traces."""
        traces = self.traces
        return traces and (self.saved.summary or self.study.summary_of(traces))

    @property
    def promise(self) -> Promise | None:
        if not (self.traces and (allocation := allocation_in(self.traces))):
            return None
        return Promise(self.study, allocation["largest_share"], self.found, self.released_from)

    @property
    def released_from(self) -> str:
        """The lake whose release is given, where there are several."""
        return ""

    @property
    def noun(self) -> str:
        return "member" if self.study.has_members else "year"

    @property
    def shows_allocation(self) -> bool:
        return self.view.chosen(_UNDER) == "allocation" and self.promise is not None

    @property
    def operation(self) -> str:
        return "the allocation" if self.shows_allocation else self.operated_by

    def method_meanings(self) -> dict[str, str]:
        return {self.study.rules_label: self.study.rules_meaning}

    def tiles(self) -> list[Tile]:
        if not (traces := self.traces):
            return []
        found, end, promise = self.found, self.study.end, self.promise
        under = f", under {self.operated_by}" if promise else ""
        # A few dozen years give a chance to no better than a whole percent.
        return [
            *(promise.tiles() if promise else ()),
            Tile(
                "Median final storage",
                Amount(float(np.median(found["final_storage_af"])), "af"),
                f"on {end.day} {end:%b %Y}, over {counted(found['traces'], self.noun)}{under}",
                "Half of the traces end above this storage, and half below.",
            ),
            Tile(
                SHORTAGE.label,
                percent(found["chance_of_shortage"], ".0f"),
                Text(
                    "on any day; at worst ", percent(traces["delivery"].min()), f" delivered{under}"
                ),
                SHORTAGE.meaning,
            ),
            Tile(
                SPILL.label,
                percent(found["chance_of_spill"], ".0f"),
                Text("over ", Amount(self.study.full_af, "af"), under),
                SPILL.meaning,
            ),
            Tile(
                ENDING_LOW.label,
                percent(found["chance_below_level"], ".0f"),
                Text("below ", Amount(found["level_af"], "af"), under),
                ENDING_LOW.meaning,
            ),
        ]

    def finding(self) -> list[str]:
        if not self.traces:
            return ["The outlook has no results yet."]
        tiles, start = self.tiles()[-4:], Amount(self.study.start_af, "af")
        median, short, spill, low = (cast(Amount, tile.result) for tile in tiles)
        median_is = Text(
            "From ", start, ", the median storage is ", median, " ", tiles[0].detail, "."
        )
        chances = Text(
            Text("The chance of a shortage is ", short, ", of a spill ", spill),
            Text(", and of ending below ", Amount(self.found["level_af"], "af"), " ", low, "."),
        )
        if promise := self.promise:
            return [*promise.finding(), Text(median_is, " ", chances), self.study.basis]
        return [median_is, chances, self.study.basis]

    def assumption_tables(self) -> list[Table]:
        years, forecast = sorted(set(self.study.years)), self.study.forecast
        inflow = f"{counted(len(years), 'year')}, {years[0]} to {years[-1]}"
        basis = forecast.basis if forecast else "Each equally likely; no forecast"
        rows = [*self.study.assumptions(), Assumption("Inflow", inflow, basis)]
        return [assumption_table(rows + (self.promise.assumptions() if self.promise else []))]

    def tables(self) -> list[Table]:
        if not (traces := self.traces):
            return []
        columns: tuple[Column, ...] = _COLUMNS
        cells = [
            self.study.years,
            traces["mean_inflow_cfs"].tolist(),
            traces["storage_af"][:, -1].tolist(),
            self.study.shortages_af(traces),
            (100 * traces["delivery"]).tolist(),
            traces["days_short"].tolist(),
            traces["days_spilling"].tolist(),
        ]
        if "days_below_least" in traces and self.study.has_least_release:
            columns += (DAYS_BELOW_LEAST,)
            cells.append(traces["days_below_least"].tolist())
        if (forecast := self.study.forecast) and forecast.season:
            columns += (_VOLUME,)
            cells.append(forecast.season.volume_af.tolist())
        if promise := self.promise:
            columns += (LARGEST_SHARE,)
            cells.append(
                [100 * share if share >= 0 else None for share in promise.largest.tolist()]
            )
        if self.study.has_members:
            columns, cells = (_MEMBER, *columns), [self.study.keys, *cells]
        title = "Each member" if self.study.has_members else "Each historical year"
        return [Table(title, columns, list(zip(*cells, strict=True)))]

    def days_of(self, run: Run) -> list[pd.DataFrame]:
        frames, period = [], "member" if self.study.has_members else "inflow of"
        for key in self.study.keys if run.result.details else ():
            frame = self.study.daily(key)
            frames.append(day_rows(f"{period} {key}", frame.index, **frame))
        return frames

    def score(self) -> Score:
        digits = ",.0f" if self.units.convert(self.study.full_af, "af") >= 10_000 else ",.4g"
        return Score("Final storage", True, digits, paired=True, unit=self.units.label("af"))

    def samples(self) -> list[Sample]:
        if not self.traces:
            return []
        finals = self.units.convert(self.traces["storage_af"][:, -1], "af").tolist()
        pairs = zip(self.study.keys, finals, strict=True)
        return [Sample(self.runs[0].spec.method, key, final) for key, final in pairs]

    def allocation_curve(self) -> go.Figure:
        if not (promise := self.promise):
            return theme.empty_figure(CURVE, self.subtitle, "Not run yet")
        return promise.curve(self.subtitle)

    def fan(self) -> go.Figure:
        if not self.traces:
            return theme.empty_figure(_FAN, self.subtitle, "Not run yet")
        study, storage_af = self.study, self.traces["storage_af"]
        level_name, level_af = "Level to stay above", study.level_af
        if self.shows_allocation and (allocation := allocation_in(self.traces)):
            storage_af = allocation["allocated_storage_af"]
            level_name, level_af = "Carryover", study.carryover_af
        storage = self.units.convert(storage_af, "af")
        days, lines = theme.days(study.dates), []
        if self.view.chosen(_SHOWN) == "years":
            thin = {"color": theme.translucent(theme.BLUE, 0.35), "width": 1}
            for key, row in zip(study.keys, storage, strict=True):
                name = f"Member {key}" if study.has_members else str(key)
                lines.append(theme.line(name, days, row, thin, showlegend=False))
        else:
            for depth, (name, percents) in enumerate(_BANDS.items(), start=1):
                low, high = np.percentile(storage, percents, axis=0)
                lines += theme.band(name, days, low, high, theme.BLUE)
                # The bands overlap, so the legend shows each in the shade that results.
                shade = {"color": theme.translucent(theme.BLUE, 0.15 * depth), "width": 10}
                lines.append(theme.line(name, days[:2], [np.nan] * len(days[:2]), shade))
        lines.append(theme.line("Median", days, np.median(storage, axis=0), {"color": theme.BLUE}))
        for name, af, style in (
            (level_name, level_af, _LEVEL),
            ("Full pool", study.full_af, _FULL),
        ):
            level = np.full(len(days), self.units.convert(af, "af"))
            lines.append(theme.line(name, days, level, style))
        return theme.figure(
            _FAN,
            self.subtitle,
            lines,
            xaxis=theme.date_axis(days),
            yaxis=theme.axis(
                self.units.titled(self.storage_name, "af"),
                rangemode="tozero",
                hoverformat=HOVER_FORMAT,
            ),
            hovermode="closest" if self.view.chosen(_SHOWN) == "years" else "x unified",
        )

    def endings(self) -> go.Figure:
        if not self.traces:
            return theme.empty_figure(_ENDINGS, self.subtitle, "Not run yet")
        finals = np.sort(self.units.convert(self.traces["storage_af"][:, -1], "af"))
        percents = 100 * np.arange(1, len(finals) + 1) / len(finals)
        level, steps = self.units.convert(self.study.level_af, "af"), {"shape": "hv"}
        lines = [
            theme.line("Traces", theme.points(finals), percents, {"color": theme.BLUE} | steps),
            theme.line("Level to stay above", [level, level], [0, 100], _LEVEL),
        ]
        return theme.figure(
            _ENDINGS,
            self.subtitle,
            lines,
            xaxis=theme.axis(self.units.titled("Final storage", "af"), hoverformat=HOVER_FORMAT),
            yaxis=theme.axis("Traces at or below (%)", rangemode="tozero", hoverformat=".0f"),
            hovermode="closest",
        )
