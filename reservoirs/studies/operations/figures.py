"""The operations study's presenter: which rule is on show, and which panels show it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from algorithms.catalog import OPTIMIZERS
from algorithms.problem import Floats
from algorithms.progress import Progress
from reservoirs.errors import InputError
from reservoirs.models.operations.release_table import INFLOW_RULES
from reservoirs.models.operations.rules import RULE_LABELS, StandardRule, SupplyRule
from reservoirs.models.operations.rules_file import SavedSupplyRule
from reservoirs.models.water.supply_scores import OperationScores
from reservoirs.models.water.yearly import yearly_totals
from reservoirs.plots import theme
from reservoirs.plots.convergence import ObjectiveAxis
from reservoirs.plots.panels import Downloads, Panel, Switch
from reservoirs.plots.samples import MethodVariant, Sample, Score
from reservoirs.plots.search_series import best_search
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.plots.units import Units
from reservoirs.studies.common.presenting.daily import day_rows
from reservoirs.studies.common.presenting.plant_table import plant_table
from reservoirs.studies.common.presenting.presenter import DownloadFile, View
from reservoirs.studies.common.presenting.search_presenter import AGAINST, SearchPresenter, Unseen
from reservoirs.studies.common.presenting.water_year_table import water_year_table
from reservoirs.studies.common.saving.saved import Run, SavedStudy, Status
from reservoirs.studies.operations.command import RULE_FORMATS
from reservoirs.studies.operations.headlines import Headlines
from reservoirs.studies.operations.outcomes import (
    FORESIGHT,
    LINES,
    MEANINGS,
    RECORDED,
    STANDARD,
    Outcome,
)
from reservoirs.studies.operations.plots import PeriodPlots
from reservoirs.studies.operations.run_rules import kept_rule, named_variables, split_method
from reservoirs.studies.operations.settings import GOALS
from reservoirs.studies.operations.simulation_period import objective_of
from reservoirs.studies.operations.study import DRIER, WHOLE, OperationsStudy
from reservoirs.studies.operations.tables import periods_table, scores_table
from reservoirs.studies.operations.wall_chart import CAPTION, INFLOW, TITLE, wall_figure, wall_table

YEARS = Switch("years", "Years", {"test": "Unseen", "training": "Training"})
_DrawPeriod = Callable[[PeriodPlots], go.Figure]
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_CAPTIONS = {
    "storage": "Storage at the end of each day under each rule. A tuned rule is its best run on "
    "{years}.",
    "drought": "Storage and shortage around the standard rule's worst twelve months, or around its "
    "lowest storage if it is never short.",
    "flood": "Storage and release around the day of greatest inflow.",
    "shortages": "The share of days on which each shortage is reached. Hedging trades a few deep "
    "cuts for many shallow ones.",
}


@dataclass(frozen=True)
class _RuleVariant(MethodVariant):
    """Drawn in its rule's colour, with a dash for each pair of rule and optimizer."""

    @property
    def line(self) -> theme.Style:
        colour = LINES[RULE_LABELS[split_method(self.method)[0]]]["color"]
        return {"color": colour, "width": 2, "dash": _DASHES[self.number % len(_DASHES)]}


class OperationsPresenter(SearchPresenter):
    def __init__(self, saved: SavedStudy, view: View | None = None) -> None:
        super().__init__(saved, view)
        self.study = cast(OperationsStudy, saved.study)
        self.goal = GOALS[self.study.objective]
        self.maximize = self.goal.maximize
        self.every_period = self.study.summarized_periods(saved.summary or {})
        self.periods = {key: self.every_period[key] for key in self.study.periods}
        self.convergence_caption = (
            f"The best {'mean ' * self.study.tunes_drier}result so far on "
            f"{self.study.tuning_years}, within the safe release."
        )
        self._judged_on = next(iter(self.periods))  # the unseen years, if there are any
        self._outcomes_of: dict[str, dict[str, Outcome]] = {}

    @property
    def panels(self) -> tuple[Panel, ...]:
        def dated(
            key: str, title: str, height_px: int, draw: _DrawPeriod, wide: bool = True
        ) -> Panel:
            switches = (self._years_switch,) if len(self.every_period) > 1 else ()
            caption = _CAPTIONS[key].format(years=self.study.tuning_years)
            return Panel(
                key, title, height_px, wide, switches, caption=caption,
                draw=lambda: draw(self._plots),
            )  # fmt: skip

        is_tuned = bool(self.study.tuned_rules)
        return (
            dated("storage", "Storage", 290, PeriodPlots.storage),
            *(self.search_panels(260, (AGAINST,)) if is_tuned else ()),
            Panel(
                "wall",
                TITLE,
                400,
                switches=self._wall_switches,
                leads_report=True,
                caption=CAPTION,
                hint=CAPTION,
                downloads=Downloads("Download the rule", RULE_FORMATS),
                draw=self.wall,
            ),
            dated("drought", "The worst drought", 440, PeriodPlots.drought, wide=False),
            dated("flood", "The largest flood", 440, PeriodPlots.flood, wide=False),
            dated("shortages", "How deep, and how often", 300, PeriodPlots.shortages),
            *(self.spread_panels if is_tuned else ()),
        )

    @property
    def _years_switch(self) -> Switch:
        """The periods, and the drier copy of the one that rules are judged on."""
        options = dict(YEARS.options) if self.study.test else {"training": "As recorded"}
        if percent := self.study.settings.drier_percent:
            name = f"{percent:g}% drier"
            options[DRIER + self._judged_on] = f"Unseen, {name}" if self.study.test else name
        return replace(YEARS, options=options)

    @property
    def _wall_switches(self) -> tuple[Switch, ...]:
        rules = self._rule_switch.options
        switches = [self._rule_switch] if len(rules) > 1 else []
        if INFLOW_RULES & set(rules):
            switches.append(replace(INFLOW, applies=self._shown in INFLOW_RULES))
        return tuple(switches)

    @cached_property
    def _points(self) -> dict[str, tuple[Run, Floats | None]]:
        """Each rule's best run on the training years and its point, as far as the view has come."""
        points: dict[str, tuple[Run, Floats | None]] = {}
        for name in self.study.rules:
            runs = [r for r in self.runs if r.result.details.get("rule", {}).get("kind") == name]
            found = (s for m, s in self.best_by_method.items() if split_method(m)[0] == name)
            if runs and name in self.study.untuned:
                points[name] = runs[0], None
            elif runs and (best := best_search(found, self.maximize)):
                points[name] = next((r for r in runs if r.result.search is best), runs[0]), best.x
        return points

    @cached_property
    def rules(self) -> dict[str, SupplyRule]:
        return self.study.untuned | {
            name: self.study.rule_at(run.spec, run.result, x)
            for name, (run, x) in self._points.items()
            if x is not None
        }

    @cached_property
    def _scores(self) -> dict[str, dict[str, OperationScores]]:
        """Rule -> period -> its scores, for the rules that have been run."""
        points = self._points.items()
        return {name: self.study.scores_at(run.spec, run.result, x) for name, (run, x) in points}

    @property
    def _rule_switch(self) -> Switch:
        """Tuned rules first, so that the page leads with one. The test years have no say."""
        names = [*self.study.tuned_rules, *reversed(self.study.untuned)]
        if self.study.goals:  # a trade-off's chosen point is of one rule
            names = [name for name in self.study.tuned_rules if name in self.rules] or names[:1]
        return Switch("rule", "Rule", {name: RULE_LABELS[name] for name in names})

    @property
    def _shown(self) -> str:
        return self.view.chosen(self._rule_switch)

    @property
    def _shown_rules(self) -> SavedSupplyRule | None:
        rule = self.rules.get(self._shown)
        return self.study.operating_rules(rule) if rule else None

    def outcomes(self, years: str) -> dict[str, Outcome]:
        """The rules, then the standard rule, the record and perfect foresight."""
        if years in self._outcomes_of:
            return self._outcomes_of[years]
        period, found = self.every_period[years], {}
        rules = {name: rule for name, rule in self.rules.items() if name != "standard"}
        for name, rule in (rules | {"standard": StandardRule()}).items():
            days = period.run(rule)
            kept = period.standard if name == "standard" else self._scores.get(name, {}).get(years)
            scores = kept or period.score(days)
            found[RULE_LABELS[name]] = Outcome(scores, days.release_cfs, days.storage_af)
        if (recorded := period.recorded) and (scored := period.recorded_scores):
            series = recorded.release_cfs, recorded.storage_af
            found[RECORDED] = Outcome(scored, *series)
        if ideal := (self.saved.summary or {}).get(years):
            series = ideal["release_cfs"], ideal["storage_af"]
            found[FORESIGHT] = Outcome(ideal["scores"], *series)
        self._outcomes_of[years] = found
        return found

    @property
    def _plots(self) -> PeriodPlots:
        years = self.view.chosen(self._years_switch)
        period = self.every_period[years]
        return PeriodPlots(period, self.outcomes(years), self.units, self.subtitle)

    def wall(self) -> go.Figure:
        if rules := self._shown_rules:
            return wall_figure(rules, self.units, self.subtitle, self.view.chosen(INFLOW))
        return theme.empty_figure(TITLE, self.subtitle, self._waiting("No rule"))

    def download(self, extension: str) -> DownloadFile:
        if extension not in RULE_FORMATS:
            return super().download(extension)
        if not (rule := self.rules.get(self._shown)):
            raise InputError("This rule has no result yet. Wait for its run, or resume the study.")
        content = self.study.rules_file(rule, extension, si_units=self.units is Units.SI)
        return DownloadFile(f"{RULE_LABELS[self._shown]} rule", content)

    def rules_in_view(self) -> tuple[str, Mapping[str, object]] | None:
        rules = self._shown_rules
        return (RULE_LABELS[self._shown], rules.model_dump(mode="json")) if rules else None

    def variant(self, method: str) -> MethodVariant:
        (rule, optimizer), rules = split_method(method), self.study.tuned_rules
        number = self.study.settings.optimizers.index(optimizer) * len(rules) + rules.index(rule)
        return _RuleVariant(method, number, name=self.method_label(method))

    def measure(self) -> ObjectiveAxis:
        study, summary = self.study, self.saved.summary
        standard = {key: self.every_period[key].standard for key in study.tuned_on}
        levels = {STANDARD: study.tuning_value(standard, study.objective)}
        if study.objective == "shortage" and summary:
            ideal = {key: summary[key]["scores"] for key in study.tuned_on}
            levels[FORESIGHT] = study.tuning_value(ideal, "shortage")
        label = f"Mean {self.goal.in_a_sentence}" if study.tunes_drier else self.goal.label
        title = self.units.titled(label, self.goal.unit)
        return ObjectiveAxis(title, lambda v: self.units.convert(v, self.goal.unit), levels)

    def score(self) -> Score:
        unit = self.units.label(self.goal.unit)
        digits = ",.0f" if unit.startswith("$") else ",.6g"
        return Score(self._judged_column.name, self.maximize, digits, unit=unit)

    def samples(self) -> list[Sample]:
        samples = []
        for run in self.runs:
            if run.status is Status.DONE:
                search = run.result.search
                value = self._judged(run) if search is None or search.feasible else np.nan
                shown = self.units.convert(value, self.goal.unit)
                samples.append(Sample(run.spec.method, run.spec.seed, shown, search))
        return samples

    def _judged(self, run: Run) -> float:
        scores = self.study.scores_at(run.spec, run.result)[self._judged_on]
        return float(objective_of(scores, self.study.objective))

    @property
    def _judged_column(self) -> Column:
        goal = self.goal
        if not self.study.test:
            return Column(goal.label, unit=goal.unit, meaning=goal.meaning)
        meaning = f"The run's {goal.in_a_sentence} on the years that tuning never saw."
        return Column(f"Unseen {goal.in_a_sentence}", unit=goal.unit, meaning=meaning)

    def result_columns(self) -> tuple[Column, ...]:
        meaning = f"The run's {self.goal.in_a_sentence} on the years that it was tuned on."
        training = Column("Training", unit=self.goal.unit, meaning=meaning)
        if self.study.tunes_drier:
            meaning = f"The mean of the run's results on {self.study.tuning_years}."
            training = Column("Training and drier", unit=self.goal.unit, meaning=meaning)
        return (self._judged_column, training)[: self._result_count]

    def result_cells(self, run: Run, search: Progress) -> tuple[Any, ...]:
        return (self._judged(run), search.best)[: self._result_count]

    @property
    def _result_count(self) -> int:
        """Tuning's own value has a column wherever it is not the one that a run is judged by."""
        return 2 if self.study.test or self.study.tunes_drier else 1

    def days_of(self, run: Run) -> list[pd.DataFrame]:
        x = self.best_x(run)
        if not run.result.details or (x is None and run.result.search):
            return []
        rule = (
            kept_rule(run.result.details)
            if x is None
            else self.study.rule_at(run.spec, run.result, x)
        )
        frames = {key: period.daily(rule) for key, period in reversed(self.periods.items())}
        return [day_rows(key, frame.index, **frame) for key, frame in frames.items()]

    @property
    def _headlines(self) -> Headlines:
        years, scores = self._judged_on, self._scores.get(self._shown, {})
        label, key = RULE_LABELS[self._shown], DRIER + years
        drier = (self.every_period[key], scores[key]) if key in scores else None
        return Headlines(
            self.study, label, self.periods[years], self.outcomes(years), scores.get(WHOLE), drier
        )

    def method_meanings(self) -> dict[str, str]:
        methods = [split_method(run.spec.method) for run in self.saved.runs]
        rules = [RULE_LABELS[rule] for rule, _ in methods]
        optimizers = [OPTIMIZERS[name] for _, name in methods if name]
        meanings = {label: MEANINGS[label] for label in rules}
        return meanings | {each.label: each.description for each in optimizers}

    def tiles(self) -> list[Tile]:
        return self._headlines.tiles(self.why_no_summary)

    def scenario_tiles(self) -> list[Tile]:
        meaning = "The rule whose results these are, and the years that they are for."
        years = self.periods[self._judged_on].label
        return [Tile("Rule", f"{RULE_LABELS[self._shown]}, {years}", "", meaning), *self.tiles()]

    def finding(self) -> list[str]:
        headlines = self._headlines
        return headlines.finding() if headlines.label in headlines.outcomes else self.no_finding()

    def point_finding(self) -> list[str]:
        return self.finding()[:1]

    def variables_of(self, run: Run) -> Table | None:
        if (x := self.best_x(run)) is None:
            return None
        rows = named_variables(self.study.rule_at(run.spec, run.result, x), x.tolist())
        return Table("Decision variables", (Column("Variable"), Column("Value", "g")), rows)

    def point_unseen(self) -> Unseen | None:
        if not self.study.test:
            return None
        names = self.study.settings.objectives
        scores = self._scores.get(self._shown, {}).get("test")
        values = [objective_of(scores, name) if scores else np.nan for name in names]
        standard = [objective_of(self.periods["test"].standard, name) for name in names]
        labels = [f"Unseen {goal.in_a_sentence}" for goal in self.study.goals]
        return Unseen(labels, f"on {self.study.tuning_years}", values, standard)

    def point_tables(self) -> list[Table]:
        tables = [
            scores_table(period, self.outcomes(years))
            for years, period in self.every_period.items()
        ]
        if not self.saved.status.active and (rules := self._shown_rules):
            days = pd.concat(period.daily(rules.rule) for period in self.periods.values())
            totals = yearly_totals(days, rules.reservoir.plant.year_starts)
            title = f"Water years under the {RULE_LABELS[self._shown].lower()} rule"
            tables += [water_year_table(title, totals), wall_table(rules, self.units)]
        return tables

    def tables(self) -> list[Table]:
        runs = super().tables() if self.study.tuned_rules else []
        first = (Column("Rule and optimizer"),)
        return self.point_tables() + [replace(t, columns=first + t.columns[1:]) for t in runs]

    def assumption_tables(self) -> list[Table]:
        periods = periods_table(self.every_period.values())
        return [plant_table(self.study.reservoir.plant), periods]
