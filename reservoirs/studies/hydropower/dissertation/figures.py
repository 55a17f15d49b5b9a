"""Figures 3.1 to 3.4, with the tables and words that stand beside them."""

from collections.abc import Callable
from functools import cached_property
from typing import cast

import numpy as np
import plotly.graph_objects as go

from algorithms.problem import Floats
from reservoirs.models.hydropower.limits import ScheduleLimits
from reservoirs.models.reservoir.file import folsom_plant
from reservoirs.plots import theme
from reservoirs.plots.convergence import allocation_figure
from reservoirs.plots.distributions import box_figure
from reservoirs.plots.labels import labelled, optimizer_label
from reservoirs.plots.lettered import lettered_panels
from reservoirs.plots.panels import Panel, Switch
from reservoirs.plots.samples import MethodVariant
from reservoirs.plots.tables import Column, Table
from reservoirs.studies.common.experiments.experiment import Outcome, figure_key
from reservoirs.studies.common.experiments.findings import Finding
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.settings.building import build_settings
from reservoirs.studies.hydropower.dissertation.design import SAHEL, Design
from reservoirs.studies.hydropower.dissertation.findings import chapter_findings
from reservoirs.studies.hydropower.dissertation.springs import (
    Repeats,
    cases_by_year,
    searches_of,
    springs_of,
)
from reservoirs.studies.hydropower.study import HydropowerStudy
from reservoirs.text import listed

SHOW = Switch(figure_key("3.1"), "Show", {"energy": "Energy", "objective": "Objective"})
_HEIGHT_PX = 360
_LOWER_RIGHT = {"xref": "x domain", "yref": "y domain", "x": 0.99, "y": 0.03, "showarrow": False}
_BOXES = (
    "Each point is a feasible run, the box holds their middle half, and the diamond is their mean."
)
_COLUMNS = (
    Column("Spring"),
    Column("Optimizer"),
    Column("Runs", "d", meaning="The runs that have finished."),
    Column("Feasible", "d", meaning="The runs that found a schedule which keeps every rule."),
    Column("Mean energy", ".3f", "GWh", "The mean of the feasible runs."),
    Column("Mean objective", ".4f", meaning="The shortfall from full power, in days at capacity."),
    Column("Deviation", ".2g", meaning="The standard deviation of that objective."),
    Column("Mean evaluations", ",.0f", meaning="The mean of all runs, feasible or not."),
)
_NOTES = (
    "The dissertation does not publish its efficiency, curves, ramp limit or penalty. Headrace "
    "supplies its own, so the objective's values differ, and only the order of results compares.",
    "SC-MGWO's steps are in proportion to the release itself, and never shrink. At high flows its "
    "schedules therefore jump from day to day by more than the assumed ramp limit. To test another "
    "limit, change the plant on the Hydropower form and start the experiment from there.",
)


class SpringsOutcome(Outcome):
    def __init__(self, saved: SavedStudy, view: View) -> None:
        self.saved, self.view, self.springs = saved, view, springs_of(saved)
        self.study = cast(HydropowerStudy, saved.study)

    @property
    def figures(self) -> dict[str, Panel]:
        shares = "The mean over the runs that reached each shuffle."
        bands = "Each line is the median of an optimizer's feasible runs, and its band their range."
        panels = {
            "3.1": ("Results of the repeats", _BOXES, self._results, (SHOW,)),
            "3.2": ("Evaluations used", _BOXES, self._evaluations, ()),
            "3.3": ("Complexes held by SC-SAHEL's cores", shares, self._allocation, ()),
            "3.4": ("Storage", bands, self._storage, ()),
        }
        return {number: self._panel(number, *each) for number, each in panels.items()}

    def findings(self) -> list[Finding]:
        return chapter_findings(self.springs)

    def tables(self) -> list[Table]:
        rows = [
            (
                spring.label,
                optimizer_label(method),
                len(each.objective),
                int(each.feasible.sum()),
                each.mean(each.energy_gwh),
                each.mean(each.objective),
                each.deviation,
                float(each.evaluations.mean()) if len(each.evaluations) else None,
            )
            for spring in self.springs.values()
            for method, each in spring.repeats.items()
        ]
        return [Table("Results by spring and optimizer", _COLUMNS, rows)]

    def warnings(self) -> list[str]:
        settings, unread = self.study.settings, {"origins", *self.study.unread_parameters}
        own, usual = (each.model_dump(exclude=unread) for each in (settings.plant, folsom_plant()))
        defaults = build_settings(HydropowerStudy, self.study.record, Design().settings)
        changed = {
            "the plant": own != usual,
            "the rules": settings.rules != ScheduleLimits(),
            "the optimizers' settings": settings.options != defaults.options,
            "repair": settings.repair == "on",
        }
        departures = [what for what, is_changed in changed.items() if is_changed]
        own_words = (
            [f"This run departs from the usual experiment in {listed(departures)}."]
            if departures
            else []
        )
        return [*own_words, *self.saved.with_amounts(self.saved.input_warnings)]

    def notes(self) -> list[str]:
        return list(_NOTES)

    def _panel(
        self,
        number: str,
        title: str,
        caption: str,
        draw: Callable[[int], go.Figure],
        switches: tuple[Switch, ...],
    ) -> Panel:
        def whole() -> go.Figure:
            figures = {spring.label: draw(year) for year, spring in self.springs.items()}
            heading = f"Figure {number}. {title}"
            share_x, share_y = draw == self._evaluations, draw != self._storage
            return lettered_panels(figures, heading, self._source, share_x=share_x, share_y=share_y)

        key = figure_key(number)
        return Panel(key, title, _HEIGHT_PX, switches=switches, caption=caption, draw=whole)

    @cached_property
    def _source(self) -> str:
        return labelled(f"{self.saved.name}: {self.study.record.name}", self.study.synthetic)

    def _results(self, year: int) -> go.Figure:
        if self.view.chosen(SHOW) == "objective":
            return self._boxes(year, "Objective (days at capacity)", lambda each: each.objective)
        return self._boxes(year, "Energy (GWh)", lambda each: each.energy_gwh)

    def _evaluations(self, year: int) -> go.Figure:
        def thousands(each: Repeats) -> Floats:
            return np.where(each.feasible, each.evaluations / 1000, np.nan)

        return self._boxes(year, "Evaluations (thousands)", thousands)

    def _boxes(self, year: int, quantity: str, values: Callable[[Repeats], Floats]) -> go.Figure:
        groups = {MethodVariant(m): values(each) for m, each in self.springs[year].repeats.items()}
        return box_figure(quantity, quantity, {"": groups}, self._source)

    def _allocation(self, year: int) -> go.Figure:
        searches = searches_of(self.saved, cases_by_year(self.saved)[year], SAHEL)
        figure = allocation_figure(
            {MethodVariant(SAHEL): searches}, self._source, "No run has finished"
        )
        # The cores compete in the first ten shuffles, which a linear axis would squeeze out.
        figure.layout.xaxis.update(type="log", dtick=1)
        return figure

    def _storage(self, year: int) -> go.Figure:
        window, units = self.study.windows[cases_by_year(self.saved)[year]], self.view.units
        days, bands, lines = theme.days(window.dates), [], []
        for method, each in self.springs[year].repeats.items():
            if len(each.storage_af):
                storage = units.convert(each.storage_af, "af")
                label, style = optimizer_label(method), theme.method_line(method)
                bands += theme.band(label, days, storage.min(0), storage.max(0), style["color"])
                lines.append(theme.line(label, days, np.median(storage, 0), style))
        grey = {"color": theme.GREY, "width": 2, "dash": "dot"}
        lines.append(
            theme.line("Observed", days, units.convert(window.observed_storage_af, "af"), grey)
        )
        unseen = [
            optimizer_label(method)
            for method, each in self.springs[year].repeats.items()
            if len(each.objective) and not len(each.storage_af)
        ]
        absence = {"text": f"No run of {listed(unseen, 'or')} is feasible"} if unseen else {}
        hover = f",.{units.digits('af')}f"
        return theme.figure(
            "Storage",
            self._source,
            [*bands, *lines],
            xaxis=theme.date_axis(days) | {"dtick": "M1", "tickformat": "%-d %B"},
            yaxis=theme.axis(units.titled("Storage", "af"), hoverformat=hover),
            annotations=[absence | _LOWER_RIGHT] if absence else [],
        )
