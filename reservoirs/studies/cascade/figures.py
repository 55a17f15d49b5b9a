"""Results for the hydropower cascade."""

import calendar
from functools import cached_property
from typing import Any, cast

import numpy as np
import plotly.graph_objects as go

from reservoirs.amounts import Amount, Text
from reservoirs.models.cascade import SEASONS, Operation
from reservoirs.plots import theme
from reservoirs.plots.assumptions import Assumption, assumption_table
from reservoirs.plots.convergence import ObjectiveAxis
from reservoirs.plots.labels import optimizer_label
from reservoirs.plots.panels import Panel
from reservoirs.plots.samples import Score
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.plots.variables import variables_caption, variables_figure, variables_height_px
from reservoirs.records.units import VOLUMES_AF
from reservoirs.studies.cascade.assumptions import assumptions
from reservoirs.studies.cascade.scores import BENEFIT
from reservoirs.studies.cascade.study import CascadeStudy
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.presenting.search_presenter import AGAINST, SearchPresenter
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.text import counted

_BENEFIT = Column(BENEFIT.label, BENEFIT.number_format, BENEFIT.unit, BENEFIT.meaning)
_GENERATED = Column(
    "Generated", ",.1f", "GWh", "The electricity that turbines make in a mean year."
)
_PUMPING = Column("Pumping", ",.1f", "GWh", "The electricity used to pump water up in a mean year.")
_SPILLED = Column("Spilled", None, "af", "The water that overflows the lake in a mean year.")
_ON_TARGET = Column(
    "Months on target", ".1f", "%", "The share in which the plant meets its target."
)
_INSTALLED = Column("Installed", ",.1f", "MW", "The most power that the machine can give or take.")
_TILE_MEANINGS = {
    "Mean annual benefit": _BENEFIT.meaning,
    "Gain over no targets": "How much more the best targets earn a year than running without any.",
    "Generated a year": _GENERATED.meaning,
    "Targets met": "The share of months in which every plant meets its power target.",
}
_MONTHS = list(calendar.month_abbr)[1:]
_BAND_PERCENTILES = (5, 50, 95)
_EXCEEDED_PERCENT = np.linspace(0, 100, 201)
_STORAGE, _DURATION, _TARGETS = "Live storage", "Energy duration", "Energy targets (bounds in MW)"
_STORAGE_CAPTION = (
    "Each reservoir's median storage by month over the synthetic years. The band holds 5 to 95% of "
    "years under the best targets."
)
_DURATION_CAPTION = (
    "The share of synthetic months in which the three plants together generate at least each "
    "amount, with targets and without."
)


class CascadePresenter(SearchPresenter):
    maximize = True

    def __init__(self, saved: SavedStudy, view: View | None = None) -> None:
        super().__init__(saved, view)
        self.study = cast(CascadeStudy, saved.study)
        self.system = self.study.system
        self.no_targets_meur: float | None = (saved.summary or {}).get("no_targets_meur")

    @property
    def subtitle(self) -> str:
        text = super().subtitle
        return text if "analogue" in text.lower() else f"{text}: Nestos analogue"

    @property
    def panels(self) -> tuple[Panel, ...]:
        height_px = variables_height_px(self.study.dimension)
        return (
            *self.search_panels(260, (AGAINST,)),
            Panel("storage", _STORAGE, 260, caption=_STORAGE_CAPTION, draw=self.storage),
            Panel(
                "duration",
                _DURATION,
                height_px,
                wide=False,
                caption=_DURATION_CAPTION,
                draw=self.duration,
            ),
            Panel(
                "targets",
                _TARGETS,
                height_px,
                wide=False,
                caption=variables_caption("targets", self.study.dimension),
                draw=self.targets,
            ),
            *self.spread_panels,
        )

    @cached_property
    def operations(self) -> dict[str, Operation]:
        """Method -> what its best targets do."""
        simulate = self.study.cascade.simulate
        return {method: simulate(search.x) for method, search in self.best_by_method.items()}

    def measure(self) -> ObjectiveAxis:
        levels = {} if self.no_targets_meur is None else {"No targets": self.no_targets_meur}
        return ObjectiveAxis(_BENEFIT.title, levels=levels, hover_format=",.2f")

    def score(self) -> Score:
        return Score(_BENEFIT.name, self.maximize, ",.2f", unit=_BENEFIT.unit)

    def result_columns(self) -> tuple[Column, ...]:
        return (_BENEFIT,)

    def describe_x(
        self, case: str, x: list[float]
    ) -> tuple[tuple[Column, Column], list[tuple[Any, Any]]]:
        columns = Column("Machine and season"), Column("Target", unit="MW")
        return columns, list(zip(self.system.target_bounds_mw, x, strict=True))

    def tiles(self) -> list[Tile]:
        meanings = _TILE_MEANINGS.items()
        if not self.leader:
            return [Tile(label, None, "No result yet", meaning) for label, meaning in meanings]
        best, base = self.operations[self.leader[0]], self.no_targets_meur
        gain: tuple[Amount | None, str] = (None, self.why_no_summary)
        if base is not None:
            unplanned = Text("No targets earn ", Amount(base, "M€", ",.1f"))
            gain = (Amount(best.benefit_meur - base, "M€", "+,.1f"), unplanned)
        made, used = (
            Amount(float(self._yearly(gwh).sum()), "GWh", ",.0f")
            for gwh in (best.generated_gwh, best.pumping_gwh)
        )
        met_percent = 100 * float(best.target_met.all(axis=1).mean())
        results = (
            (Amount(best.benefit_meur, "M€", ",.1f"), f"By {optimizer_label(self.leader[0])}"),
            gain,
            (made, Text("Pumping uses ", used)),
            (Amount(met_percent, "%", ".1f"), "Of months, by all three plants"),
        )
        pairs = zip(meanings, results, strict=True)
        return [Tile(label, *result, meaning) for (label, meaning), result in pairs]

    def finding(self) -> list[str]:
        if not self.leader:
            return self.no_finding()
        best, base = self.operations[self.leader[0]], self.no_targets_meur
        against = "" if base is None else f", against {base:,.1f} M€ without targets"
        made, used = (self._yearly(gwh).sum() for gwh in (best.generated_gwh, best.pumping_gwh))
        return [
            f"The best energy targets found earn {best.benefit_meur:,.1f} M€ a year{against}, over "
            f"the {counted(self.study.settings.years, 'synthetic year')} that they were fitted to.",
            f"The plants then generate {made:,.0f} GWh a year, use {used:,.0f} GWh in pumping, and "
            f"all meet their targets in {best.target_met.all(axis=1).mean():.1%} of months.",
            "The cascade is an analogue with assumed storages, heads and inflows, so these figures "
            "say nothing of the real Nestos system.",
        ]

    def assumption_tables(self) -> list[Table]:
        rows = assumptions(self.system)
        if self.leader:
            machines = zip(self.system.machines, self.leader[1].x.reshape(-1, 4), strict=True)
            for name, targets in machines:
                pairs = zip(SEASONS, targets.tolist(), strict=True)
                seasons = (Text(f"{s} ", Amount(mw, "MW", ",.1f")) for s, mw in pairs)
                rows.append(Assumption(f"{name}, targets", Text.joined("; ", seasons), "Fitted"))
        return [assumption_table(rows)]

    def storage(self) -> go.Figure:
        """A column a reservoir: each month's median over the years, and the leader's band."""
        if not self.leader:
            return theme.empty_figure(_STORAGE, self.subtitle, self._waiting("No result"))
        per_hm3 = self.units.convert(VOLUMES_AF["mcm"], "af")
        stations, traces = self.system.stations, []
        layout: theme.Layout = {}
        for column, station in enumerate(stations):
            number = theme.axis_number(column)
            place: theme.Layout = {"xaxis": f"x{number}", "yaxis": f"y{number}"}
            lines = []
            for method, operation in self.operations.items():
                by_month = per_hm3 * operation.storage_hm3[:, column].reshape(-1, 12)
                low, median, high = np.percentile(by_month, _BAND_PERCENTILES, axis=0)
                style, label = theme.method_line(method), optimizer_label(method)
                name, group = f"{label}, {station.name}", place | {"legendgroup": label}
                shows = "median"
                if method == self.leader[0]:  # several bands would hide each other
                    traces += theme.band(name, _MONTHS, low, high, style["color"], **group)
                    shows = "median, and 5–95% of years"
                name = f"{label}: {shows}" if column == 0 else name
                line = theme.line(name, _MONTHS, median, style, showlegend=column == 0, **group)
                lines.append(line | {"hovertemplate": f"{label}: %{{y}}<extra></extra>"})
            traces += theme.graded(lines)
            layout[f"xaxis{number}"] = theme.axis(
                f"{station.name} reservoir, end of month",
                **theme.column_of(column, len(stations)),
                anchor=f"y{number}",
                type="category",
                range=[0, 11],
                dtick=3,
                tickangle=0,
            )
            layout[f"yaxis{number}"] = theme.axis(
                self.units.titled("Storage", "af") if column == 0 else "",
                anchor=f"x{number}",
                range=[0, 1.04 * per_hm3 * station.live_storage_hm3],
                tickformat="~s",
                hoverformat=f",.{self.units.digits('af')}f",
            )
        return theme.figure(_STORAGE, self.subtitle, traces, **layout)

    def duration(self) -> go.Figure:
        if not self.operations:
            return theme.empty_figure(_DURATION, self.subtitle, self._waiting("No result"))

        def curve(name: str, gwh: Any, style: theme.Style) -> theme.Trace:
            exceeded = np.percentile(gwh.sum(axis=1), 100 - _EXCEEDED_PERCENT)
            return theme.line(name, theme.points(_EXCEEDED_PERCENT), exceeded, style)

        traces = [
            curve(optimizer_label(method), operation.generated_gwh, theme.method_line(method))
            for method, operation in self.operations.items()
        ]
        unplanned = self.study.cascade.simulate(np.zeros(self.study.dimension))
        style = {"color": theme.GREY, "width": 1.5, "dash": "dash"}
        return theme.figure(
            _DURATION,
            self.subtitle,
            [*theme.graded(traces), curve("No targets", unplanned.generated_gwh, style)],
            xaxis=theme.axis("Months with at least this much (%)", range=[0, 100]),
            yaxis=theme.axis("Generated (GWh a month)", rangemode="tozero", hoverformat=",.1f"),
        )

    def targets(self) -> go.Figure:
        best = {method: search.x for method, search in self.best_by_method.items()}
        return variables_figure(_TARGETS, self.system.target_bounds_mw, best, self.subtitle)

    def tables(self) -> list[Table]:
        if not self.leader:
            return super().tables()
        method, search = self.leader
        best, by = self.operations[method], optimizer_label(method)
        machines = zip(self.system.machines.items(), search.x.reshape(-1, 4), strict=True)
        meaning = "The machine's power target in these months."
        targets = Table(
            f"Best targets, by {by}",
            (Column("Machine"), _INSTALLED, *(Column(s, ",.1f", "MW", meaning) for s in SEASONS)),
            [(name, installed_mw, *seasons) for (name, installed_mw), seasons in machines],
        )
        series = {
            _GENERATED: self._yearly(best.generated_gwh),
            _PUMPING: self._yearly(best.pumping_gwh),
            _SPILLED: VOLUMES_AF["mcm"] * self._yearly(best.spilled_hm3),
            _ON_TARGET: 100 * best.target_met.mean(axis=0),
        }
        names = (station.name for station in self.system.stations)
        rows = list(zip(names, *series.values(), strict=True))
        year = Table("A mean year under those targets", (Column("Plant"), *series), rows)
        return [targets, year, *super().tables()]

    def _yearly(self, monthly: Any) -> Any:
        return monthly.sum(axis=0) / self.study.settings.years
