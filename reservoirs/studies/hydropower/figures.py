"""The hydropower study's headline numbers and figures."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

import pandas as pd
import plotly.graph_objects as go

from algorithms.progress import Progress
from reservoirs.amounts import Text
from reservoirs.models.hydropower import Schedule, Window
from reservoirs.models.reservoir.catalog import is_folsom
from reservoirs.plots.convergence import ObjectiveAxis
from reservoirs.plots.labels import optimizer_label
from reservoirs.plots.panels import Panel, Switch
from reservoirs.plots.samples import Score
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.studies.common.presenting.plant_table import plant_table
from reservoirs.studies.common.presenting.search_presenter import AGAINST, SearchPresenter
from reservoirs.studies.common.saving.saved import Run
from reservoirs.studies.common.saving.stored import from_stored
from reservoirs.studies.hydropower import tables
from reservoirs.studies.hydropower.dissertation.design import Design
from reservoirs.studies.hydropower.headline import GAP_MEANING, finding_sentences, headline_tiles
from reservoirs.studies.hydropower.outcome import OBSERVED, Outcome
from reservoirs.studies.hydropower.plots import SchedulePlots
from reservoirs.studies.hydropower.sensitivity import Sensitivity, sensitivities
from reservoirs.studies.hydropower.study import HydropowerStudy
from reservoirs.studies.hydropower.summary import PeriodSummary, summary_schedule

_SMALLEST_GAP_PERCENT = 1e-4  # a log axis needs a floor, and the reference is no finer than this
_SUCCESS_SHARE = 0.995  # of the reference
_GAP = Column("Gap", "z.3f", "%", GAP_MEANING)
_OBJECTIVE = Column(
    "Objective",
    ".4f",
    meaning="What the optimizer minimizes: the shortfall from full power, in days at capacity. For "
    "revenue, each day's power is weighted by its price.",
)
_CAPTIONS = {
    "storage": "Storage at the end of each day. The schedule at equal final storage ends where the "
    "observed one does, and a line that ends lower has borrowed water from the lake. The bar on "
    "the last day is the range that the rules allow.",
    "lake": "The inflow that all schedules share, and the height of water that each keeps. Head is "
    "the lake's level above the river below the dam.",
    "operation": "Each day's release, the part of it that spills past the turbines, and "
    "the day's mean power.",
    "monthly": "The energy of each month, for the observed releases and for the new schedules.",
}


class HydropowerPresenter(SearchPresenter):
    @property
    def panels(self) -> tuple[Panel, ...]:
        lake = "Inflow, level and head" if tables.has_level(self.window) else "Inflow and head"

        def panel(key: str, title: str, height_px: int, draw: Callable[[], go.Figure]) -> Panel:
            caption = _CAPTIONS[key]
            return Panel(
                key, title, height_px, leads_report=key == "lake", caption=caption, draw=draw
            )

        return (
            *self.search_panels(280, (self._show, AGAINST)),
            panel("storage", "Storage", 290, self.storage),
            panel("lake", lake, 440, self.lake),
            panel("operation", "Release, spill and power", 480, self.operation),
            panel("monthly", "Energy by month", 280, self.monthly),
            *self.spread_panels,
        )

    @property
    def study(self) -> HydropowerStudy:
        return cast(HydropowerStudy, self.saved.study)

    @property
    def window(self) -> Window:
        return self.study.windows[self.case]

    @property
    def summary(self) -> PeriodSummary:
        return (self.saved.summary or {}).get(self.case, {})

    def score(self) -> Score:
        outcome, target = self.outcome, None
        column = outcome.column
        if outcome.reference:
            value = outcome.value(outcome.reference)
            target = round(value - (1 - _SUCCESS_SHARE) * abs(value), outcome.energy_decimals)
        return Score(column.name, True, column.number_format or "", target, unit=column.unit)

    def value_of(self, search: Progress) -> float:
        return float(self.outcome.value_of_objective(search.best))

    @cached_property
    def observed(self) -> Schedule:
        return cast(Schedule, summary_schedule(self.window, self.summary, "observed"))

    @cached_property
    def schedules(self) -> dict[str, Schedule]:
        """Each optimizer's best."""
        results, best = [run.result for run in self.runs], self.best_by_method
        return {method: self.study.schedule(self.case, best[method].x, results) for method in best}

    @cached_property
    def outcome(self) -> Outcome:
        equal_end = summary_schedule(self.window, self.summary, "equal_end")
        reference = summary_schedule(self.window, self.summary, "reference")
        best, finder = None, ""
        if self.leader:
            best, finder = self.schedules[self.leader[0]], optimizer_label(self.leader[0])
        return Outcome(self.window, self.observed, equal_end, reference, best, finder)

    def tiles(self) -> list[Tile]:
        why_absent = "None keeps the rules" if self.saved.summary else self.why_no_summary
        why_no_best = "No schedule found keeps the rules"
        if self.saved.status.active:
            why_no_best = "No schedule keeps the rules yet"
        return headline_tiles(self.outcome, why_absent, why_no_best)

    def finding(self) -> list[str]:
        return finding_sentences(self.outcome, self.saved.study.synthetic)

    def assumption_tables(self) -> list[Table]:
        window = self.window
        assumed = [plant_table(window.plant), tables.rules_table(window)]
        if equal_end := self.outcome.equal_end:
            kept = from_stored(list[Sensitivity], self.summary.get("sensitivities", []))
            cases = kept or sensitivities(window, self.observed, equal_end)
            assumed.append(tables.sensitivity_table(self.outcome, cases))
        return assumed

    def point_tables(self) -> list[Table]:
        outcome = self.outcome
        return self._reservoir_tables({f"Daily schedule by {outcome.finder}": outcome.best})

    def tables(self) -> list[Table]:
        daily = {
            "Daily schedule at equal final storage": self.outcome.equal_end,
            f"Daily schedule by {self.outcome.finder}": self.outcome.best,
        }
        return [*self._reservoir_tables(daily), *super().tables()]

    def _reservoir_tables(self, daily: dict[str, Schedule | None]) -> list[Table]:
        if self.saved.status.active:  # they would be sent again with every update
            return []
        return [
            tables.water_balance(self.outcome),
            *tables.water_year_tables(self.outcome, self.units),
            *tables.monthly_tables(self.outcome),
            *(
                tables.daily_table(title, self.window, schedule)
                for title, schedule in daily.items()
                if schedule
            ),
        ]

    def days_of(self, run: Run) -> list[pd.DataFrame]:
        if (release_cfs := self.best_x(run)) is None:
            return []
        case = run.spec.case
        schedule = self.study.schedule(case, release_cfs, [run.result])
        return [tables.schedule_days(case, self.study.windows[case], schedule)]

    def describe_x(
        self, case: str, x: list[float]
    ) -> tuple[tuple[Column, Column], list[tuple[Any, Any]]]:
        days = self.study.windows[case].dates.date
        return (tables.DATE, tables.RELEASE), list(zip(days, x, strict=True))

    def measure(self) -> ObjectiveAxis:
        outcome = self.outcome

        def gap_percent(objective: Any) -> Any:
            return outcome.gap_percent(outcome.value_of_objective(objective))

        known = {"Reference": outcome.reference, OBSERVED: outcome.observed}
        levels = {name: schedule.objective for name, schedule in known.items() if schedule}
        shown = self.view.chosen(self._show)
        if shown == "gap" and outcome.reference and outcome.value(outcome.reference):
            return ObjectiveAxis(
                "Gap to the reference (%)",
                gap_percent,
                log=True,
                hover_format=".3~g",
                floor=_SMALLEST_GAP_PERCENT,
            )
        if shown == "objective":
            return ObjectiveAxis("Shortfall (days at capacity)", levels=levels)
        hover = ",.0f" if self.window.maximizes_revenue else f",.{outcome.energy_decimals}f"
        return ObjectiveAxis(
            outcome.column.title, outcome.value_of_objective, levels, hover_format=hover
        )

    def storage(self) -> go.Figure:
        return self._plots.storage()

    def lake(self) -> go.Figure:
        return self._plots.lake()

    def operation(self) -> go.Figure:
        return self._plots.operation()

    def monthly(self) -> go.Figure:
        return self._plots.monthly()

    def notes(self) -> list[str]:
        notes = super().notes()
        if self.saved.summary and (breaches := self.observed.breaches):
            notes.append(
                Text.joined(" ", ["Observed operation breaks this study's rules.", *breaches])
            )
        if Design().is_followed_by(self.study) and is_folsom(self.study.record):
            notes.append(
                "This is the experiment of the dissertation's Chapter 3. The Dissertation page, "
                "and `headrace dissertation 3`, give its figures and test its findings."
            )
        return notes

    def result_columns(self) -> tuple[Column, ...]:
        return self.outcome.column, _GAP, _OBJECTIVE

    def result_cells(self, run: Run, search: Progress) -> tuple[Any, ...]:
        value = self.value_of(search)
        return value, self.outcome.gap_percent(value) if search.feasible else None, search.best

    @property
    def _show(self) -> Switch:
        quantity = "revenue" if self.window.maximizes_revenue else "energy"
        options = {quantity: quantity.capitalize(), "gap": "Gap", "objective": "Objective"}
        return Switch("show", "Show", options)

    @cached_property
    def _plots(self) -> SchedulePlots:
        return SchedulePlots(self.outcome, self.schedules, self.units, self.subtitle)
