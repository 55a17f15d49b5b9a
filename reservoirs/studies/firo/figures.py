"""What a study of forecast-informed operation shows."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, cast

import pandas as pd
import plotly.graph_objects as go

from algorithms.problem import Floats
from algorithms.progress import Progress
from reservoirs.amounts import Amount
from reservoirs.errors import InputError
from reservoirs.models.firo.rule_file import CAUTION
from reservoirs.models.firo.simulation import CURVE, POOL, RULE
from reservoirs.models.firo.today import todays_release
from reservoirs.models.operations.simulation import daily_frame
from reservoirs.plots import theme
from reservoirs.plots.assumptions import Assumption, assumption_table
from reservoirs.plots.convergence import ObjectiveAxis
from reservoirs.plots.panels import Downloads, Panel, Switch, TextEntry
from reservoirs.plots.samples import Sample, Score
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.studies.common.presenting.daily import day_rows
from reservoirs.studies.common.presenting.memo import Memo
from reservoirs.studies.common.presenting.plant_table import plant_table
from reservoirs.studies.common.presenting.presenter import DownloadFile
from reservoirs.studies.common.presenting.search_presenter import AGAINST, SearchPresenter
from reservoirs.studies.common.running.study import RunResult
from reservoirs.studies.common.saving.saved import Run, Status
from reservoirs.studies.common.settings.fields import parse_date, parse_number
from reservoirs.studies.firo import plots, tables
from reservoirs.studies.firo.headlines import rule_finding, rule_tiles
from reservoirs.studies.firo.plots import RulePlots
from reservoirs.studies.firo.study import GIVEN, FiroStudy
from reservoirs.text import counted

_CAPTIONS = {
    "storage": "Storage at the end of each day. Each season starts anew, and the days between "
    "seasons are left out.",
    "flood": "A design flood under the rule and its references. Each starts as high as it may.",
    "sizes": "The water above the safe release, less the flood curve's, in the worst design flood "
    "at each size. Above zero, the flood curve is safer.",
    "risk": "The share of the wettest members that the rule sets aside at each lead.",
    "today": "The release for one day, and where the members would take the lake if it were held.",
}
_DAY, _STORAGE = "day", "storage"
_OBJECTIVE = "Final storage in training"


class FiroPresenter(SearchPresenter):
    maximize = True

    @property
    def study(self) -> FiroStudy:
        return cast(FiroStudy, self.saved.study)

    @cached_property
    def _shown(self) -> tuple[RunResult, Floats] | None:
        """The best run, and its point at the moment in view."""
        best = self.study.best_run([(run.spec, run.result) for run in self.runs])
        if best and self.view.replay_evaluations is not None and self.searched_runs:
            return (best[0], self.leader[1].x) if self.leader else None
        return best

    @cached_property
    def _scores(self) -> Mapping[str, Any] | None:
        return self.study.scores_at(*self._shown) if self._shown else None

    @cached_property
    def _ways(self) -> tables.Ways:
        scores = self._scores or {}
        found = {**(self.saved.summary or {}), **scores, RULE: scores}
        return {way: found[way] for way in tables.LABELS if found.get(way)}

    @cached_property
    def _season_switch(self) -> Switch:
        years = {each.name: each.name for each in self.study.trials.seasons}
        return Switch("season", "Season", {"all": "All seasons"} | years)

    @cached_property
    def _flood_switches(self) -> tuple[Switch, Switch]:
        trials = self.study.trials
        floods = {str(place): each.name for place, each in enumerate(trials.floods)}
        scales = {repr(s): f"× {s:g}" for s in sorted(trials.scales, key=lambda s: (s != 1, s))}
        return Switch("design_flood", "Flood", floods), Switch("scale", "Size", scales)

    @property
    def panels(self) -> tuple[Panel, ...]:
        has_floods = bool(self.study.inputs.floods)

        def panel(
            key: str,
            title: str,
            height_px: int,
            draw: Callable[[RulePlots], go.Figure],
            **more: Any,
        ) -> Panel:
            def drawn() -> go.Figure:
                if self._shown is None:
                    return theme.empty_figure(title, self.subtitle, self._waiting("No safe rule"))
                trials, risk = self.study.trials, self.study.risk_at(self._shown[1])
                return draw(
                    RulePlots(trials, trials.rule.with_risk(risk), self.units, self.subtitle)
                )

            return Panel(key, title, height_px, caption=_CAPTIONS[key], draw=drawn, **more)

        rule_file = Downloads("Download the rule", {"json": "JSON"})
        entries = (
            TextEntry(_DAY, "Day", str(self.study.inputs.today)),
            TextEntry(
                _STORAGE,
                self.units.titled("Storage that morning", "af"),
                "As recorded, else the pool",
            ),
        )
        switches = tuple(each for each in self._flood_switches if len(each.options) > 1)
        of_floods = (
            panel("flood", plots.FLOOD, 480, self._flood, switches=switches),
            panel("sizes", plots.SIZES, 330, RulePlots.sizes),
        )
        return (
            panel("storage", plots.STORAGE, 330, self._storage, switches=(self._season_switch,)),
            *(self.search_panels(280, (AGAINST,)) if self.searched_runs else ()),
            *(of_floods if has_floods else ()),
            panel("risk", plots.RISK, 260, RulePlots.risk, downloads=rule_file),
            panel("today", plots.TODAY, 350, self._today, entries=entries),
            *(self.spread_panels if self.searched_runs else ()),
        )

    def _storage(self, drawer: RulePlots) -> go.Figure:
        chosen = self.view.chosen(self._season_switch)
        return drawer.storage([s for s in drawer.trials.seasons if chosen in ("all", s.name)])

    def _flood(self, drawer: RulePlots) -> go.Figure:
        place, scale = map(self.view.chosen, self._flood_switches)
        return drawer.flood(drawer.trials.floods[int(place)], float(scale))

    def _today(self, drawer: RulePlots) -> go.Figure:
        inputs, forecast = self.study.inputs, self.study.todays_forecast
        day_text, storage_text = (self.view.switches.get(k, "").strip() for k in (_DAY, _STORAGE))
        try:
            day = parse_date(day_text) if day_text else inputs.today
            if storage_text:
                storage_af, basis = parse_number(storage_text) / self.units.factor("af"), "entered"
            elif day == inputs.today and inputs.todays_storage_af is not None:
                storage_af = min(inputs.todays_storage_af, inputs.reservoir.full_pool_af)
                basis = "recorded"
            else:
                storage_af, basis = inputs.pool_af, "the pool, until a storage is entered"
            today = todays_release(drawer.rule, forecast, storage_af, day)
        except (InputError, ValueError) as error:
            message = theme.wrapped(self.units.worded(str(error)))
            return theme.empty_figure(plots.TODAY, self.subtitle, message)
        return drawer.today(forecast, today, storage_af, basis)

    def download(self, extension: str) -> DownloadFile:
        if extension != "json":
            return super().download(extension)
        if self._scores is None:
            raise InputError("There is no rule yet. Wait for its run, or resume the study.")
        return DownloadFile("Forecast rule", self.study.saved_rule(self._scores).to_json().encode())

    def tiles(self) -> list[Tile]:
        return rule_tiles(self.study.inputs, self._scores, self.saved.summary or {})

    def finding(self) -> list[str]:
        if self._scores is None:
            return [*self.no_finding(), CAUTION]
        return rule_finding(self.study.inputs, self._scores)

    def tables(self) -> list[Table]:
        seasons = (self.saved.summary or {}).get("seasons", [])
        risk = list(enumerate(self._scores["risk"] if self._scores else (), start=1))
        own = [
            tables.comparison_table(self._ways),
            tables.flood_table(self._ways),
            tables.season_table(self._ways, seasons),
            Table("Risk by lead", (tables.LEAD, tables.RISK), risk),
        ]
        return [each for each in own if each.rows] + (
            super().tables() if self.searched_runs else []
        )

    def memo(self) -> Memo | None:
        if self._scores is None:
            return None
        inputs = self.study.inputs
        basis = (
            f"The gain rests on {counted(len(inputs.seasons), 'season')}, and the safety on "
            f"{counted(len(inputs.floods), 'storm')}. Flows are daily means, and water above the "
            "full pool spills at once."
        )
        figures = ("storage", "sizes") if inputs.floods else ("storage",)
        return Memo([tables.comparison_table(self._ways)], figures, [basis, CAUTION])

    def assumption_tables(self) -> list[Table]:
        inputs, settings = self.study.inputs, self.study.settings
        basis = "Entered" if settings.forecast_pool_af else "Proposed: halfway up the flood space"
        rows = [
            Assumption("Forecast pool", Amount(inputs.pool_af, "af"), basis),
            Assumption("Past forecasts", settings.forecast, "Each is read on the day after it"),
            *(Assumption("Design flood", f.name, f"With {f.forecast}") for f in inputs.floods),
        ]
        return [assumption_table(rows), plant_table(inputs.reservoir.plant)]

    def method_meanings(self) -> dict[str, str]:
        ways = {label: tables.MEANINGS[way] for way, label in tables.LABELS.items()}
        given = {self.method_label(GIVEN): "The risk curve as it was entered, with no tuning."}
        return ways | (super().method_meanings() if self.searched_runs else given)

    def measure(self) -> ObjectiveAxis:
        levels = {
            tables.LABELS[way]: self._ways[way]["training"]["mean_final_storage_af"]
            for way in (CURVE, POOL)
            if way in self._ways
        }
        return ObjectiveAxis(
            self.units.titled("Final storage", "af"),
            lambda storage_af: self.units.convert(storage_af, "af"),
            levels,
        )

    def score(self) -> Score:
        return Score(_OBJECTIVE, True, ",.7g", unit=self.units.label("af"))

    def value_of(self, search: Progress) -> float:
        run = next(run for run in self.runs if run.result.search is search)
        return float(self.units.convert(self._trained_af(run), "af"))

    def samples(self) -> list[Sample]:
        return super().samples() + [
            Sample(GIVEN, run.spec.seed, self.units.convert(self._trained_af(run), "af"))
            for run in self.runs
            if run.spec.method == GIVEN and run.status is Status.DONE
        ]

    def result_columns(self) -> tuple[Column, ...]:
        return (Column(_OBJECTIVE, unit="af", meaning=tables.FINAL),)

    def result_cells(self, run: Run, search: Progress) -> tuple[Any, ...]:
        return (self._trained_af(run),)

    def _trained_af(self, run: Run) -> float | None:
        if (x := self.study.point_of(run.result)) is None:
            return None
        return float(self.study.scores_at(run.result, x)["training"]["mean_final_storage_af"])

    def variables_of(self, run: Run) -> Table | None:
        if (x := self.study.point_of(run.result)) is None:
            return None
        rows = list(enumerate(self.study.risk_at(x), start=1))
        return Table("Decision variables", (tables.LEAD, tables.RISK), rows)

    def days_of(self, run: Run) -> list[pd.DataFrame]:
        if (x := self.study.point_of(run.result)) is None:
            return []
        trials = self.study.trials
        rule = trials.rule.with_risk(self.study.risk_at(x))
        periods = ["test" if is_test else "training" for is_test in trials.is_test]
        periods += [f"design flood {each.name}" for each in trials.floods]
        episodes = (*trials.seasons, *trials.floods)
        frames = (daily_frame(rule.reservoir, rule.run(each).operation) for each in episodes)
        return [day_rows(p, days.index, **days) for p, days in zip(periods, frames, strict=True)]
