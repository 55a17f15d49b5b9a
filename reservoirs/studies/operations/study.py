"""Tune operating rules on some years of a record, and test them on others."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from threading import Event, Lock
from typing import TYPE_CHECKING, Any

import numpy as np

from algorithms.problem import Floats, Problem
from reservoirs.errors import InputError
from reservoirs.models.operations import tuning
from reservoirs.models.operations.export import rules_file
from reservoirs.models.operations.rules import RULE_LABELS, StandardRule, SupplyRule
from reservoirs.models.operations.rules_file import SavedSupplyRule
from reservoirs.models.reservoir.catalog import draft_for
from reservoirs.models.reservoir.description import FLOOD_PARAMETERS, ReservoirDescription
from reservoirs.models.water.days import join_operations
from reservoirs.models.water.supply_scores import OperationScores
from reservoirs.plots.goals import Goal
from reservoirs.plots.labels import optimizer_label
from reservoirs.records import Record
from reservoirs.studies.common.running.journal import NO_JOURNAL, Journal
from reservoirs.studies.common.running.kept_points import NO_POINT, keep_points, kept_at
from reservoirs.studies.common.running.lake import SimulatedLake
from reservoirs.studies.common.running.prepared import PreparedStudy, SavedValue
from reservoirs.studies.common.running.search_study import SearchStudy
from reservoirs.studies.common.running.study import (
    DISSERTATION,
    OnProgress,
    RunResult,
    Runs,
    RunSpec,
    fingerprint,
)
from reservoirs.studies.common.settings.base import SettingValues
from reservoirs.studies.operations import run_rules
from reservoirs.studies.operations.former import former_inputs
from reservoirs.studies.operations.inputs import OperationsInputs, prepare_inputs
from reservoirs.studies.operations.name import NAME, TITLE
from reservoirs.studies.operations.run_rules import RuleDetails, split_method
from reservoirs.studies.operations.settings import DATES, GOALS, OperationsSettings
from reservoirs.studies.operations.simulation_period import (
    PeriodSummary,
    SimulationPeriod,
    objective_of,
)
from reservoirs.studies.operations.warnings import (
    RuleInPeriod,
    limit_warnings,
    search_warnings,
    tuning_warnings,
)
from reservoirs.studies.operations.years import choose_periods
from reservoirs.text import listed

if TYPE_CHECKING:
    from reservoirs.models.scenarios.fitted import FittedRules

WHOLE = "whole_record"  # the scores of all the periods together
DRIER = "drier_"  # before a period's key, that of its drier copy
_MOST_TREE_VARIABLES = 20


class OperationsStudy(
    PreparedStudy[OperationsSettings, OperationsInputs], SearchStudy[OperationsSettings]
):
    """Its methods are untuned rules, as "standard", and tuned ones, as "hedging/dds"."""

    kind, label = NAME, TITLE
    settings_model = OperationsSettings
    evaluation_s = 1.5e-4
    unread_parameters = ("ramp_cfs_per_day", *FLOOD_PARAMETERS)
    inputs_type = OperationsInputs
    prepare = staticmethod(prepare_inputs)
    former_inputs = staticmethod(former_inputs)

    def __init__(
        self,
        settings: OperationsSettings,
        record: Record | None,
        inputs: OperationsInputs | None = None,
    ) -> None:
        super().__init__(settings, record, inputs)
        self.training, self.test = self.inputs.training, self.inputs.test
        self.periods = self.inputs.periods
        self.reservoir, self.zones = self.training.reservoir, self.inputs.zones
        self.objective, self.tuned_rules = settings.objectives[0], settings.tuned_rules
        self.every_period: dict[str, SimulationPeriod] = {}  # each before its drier copy
        for key, period in self.periods.items():
            self.every_period[key] = period
            if settings.drier_percent:
                self.every_period[DRIER + key] = period.drier(settings.drier_percent)
        self.tunes_drier = bool(settings.drier_percent and self.tuned_rules)
        self.tuned_on = ("training", DRIER + "training") if self.tunes_drier else ("training",)
        self._tunables: dict[str, tuning.TunableRule] = {}
        self._fitting = Lock()

    @classmethod
    def suggest(cls, record: Record | None) -> SettingValues:
        """The dates stay open, so that those not given can fit around those that are."""
        return dict.fromkeys(DATES) | ({"plant": draft_for(record)} if record else {})

    def unchosen_settings(self, record: Record) -> list[str]:
        """The dates that, left open, give the same periods. Those saved are all filled in."""
        saved = [getattr(self.settings, name) for name in DATES]

        def changes_nothing(names: Sequence[str]) -> bool:
            with suppress(InputError):
                opened = self.settings.model_copy(update=dict.fromkeys(names))
                training, test = choose_periods(record, opened)
                return [*training, *(test or (None, None))] == saved
            return False

        if changes_nothing(DATES):
            return list(DATES)
        unchosen: list[str] = []
        for name in reversed(DATES):
            if changes_nothing([*unchosen, name]):
                unchosen.append(name)
        return unchosen

    @classmethod
    def proposal_period(
        cls, record: Record, dates: Mapping[str, date | None], plant: ReservoirDescription
    ) -> tuple[date, date]:
        settings = OperationsSettings().model_copy(update={**dates, "plant": plant})
        return choose_periods(record, settings)[0]

    @classmethod
    def method_label(cls, method: str) -> str:
        rule, optimizer = split_method(method)
        label = RULE_LABELS.get(rule, rule)
        return f"{label} by {optimizer_label(optimizer)}" if optimizer else label

    @property
    def simulated_lake(self) -> SimulatedLake:
        demand_cfs = np.concatenate([period.days.demand_cfs for period in self.periods.values()])
        zones = self.zones.zones if "zones" in self.settings.rules else ()
        return SimulatedLake(self.reservoir.plant, float(demand_cfs.mean()), zones)

    @property
    def period(self) -> tuple[date, date]:
        ends = [period.days.dates[end] for period in self.periods.values() for end in (0, -1)]
        return min(ends).date(), max(ends).date()

    @property
    def subject(self) -> str:
        return f"{self.record.name}, operating rules"

    @property
    def rules(self) -> list[str]:
        """The chosen rules, the simplest first."""
        return [rule for rule in RULE_LABELS if rule in self.settings.rules]

    @property
    def untuned(self) -> dict[str, SupplyRule]:
        """The chosen rules that need no search."""
        rules: dict[str, SupplyRule] = {"standard": StandardRule()}
        if not self.settings.tune_zones:
            rules["zones"] = self.zones
        return {name: rule for name, rule in rules.items() if name in self.settings.rules}

    @property
    def goals(self) -> tuple[Goal, ...]:
        names = self.settings.objectives
        return tuple(GOALS[name] for name in names) if len(names) > 1 else ()

    @property
    def dimension(self) -> int:
        sizes = (
            _MOST_TREE_VARIABLES if rule == "tree" else len(self._tunable(rule).lower)
            for rule in self.tuned_rules
        )
        return max(sizes, default=1)

    @property
    def tuning_years(self) -> str:
        """What tuning's objective is taken over, in words."""
        copy = f" and a copy {self.settings.drier_percent:g}% drier" if self.tunes_drier else ""
        return f"the training years{copy}"

    def tuning_value(self, scores: Mapping[str, OperationScores], objective: str) -> float:
        """What tuning optimizes, from each period's scores: the mean of those that it reads."""
        return float(np.mean([objective_of(scores[key], objective) for key in self.tuned_on]))

    def is_searched(self, method: str) -> bool:
        return bool(split_method(method)[1])

    def problem_identity(self, case: str) -> dict[str, object]:
        days = [period.days for period in self.periods.values()]
        series = [s for d in days for s in (d.inflow_cfs, d.demand_cfs, d.flood_curve_af)]
        has_revenue = "revenue" in self.settings.objectives
        return super().problem_identity(case) | {
            "objectives": frozenset(self.settings.objectives),
            "period": [getattr(self.settings, name) for name in DATES],
            "the record's values": fingerprint(*series, self.reservoir.monthly_loss_cfs),
            "prices": fingerprint(*(d.price_usd_per_mwh for d in days)) if has_revenue else None,
            # Runs are ranked on recorded inflow, but a front holds the values that were tuned.
            "the drier copy": self.settings.drier_percent if self.goals and self.tunes_drier else 0,
            "starting storage": tuple(period.start_af for period in self.periods.values()),
            "plant": self.reservoir.plant.model_dump(
                exclude={"name", "origins", *FLOOD_PARAMETERS}
            ),
        }

    def method_settings(self, method: str) -> SettingValues:
        rule, optimizer = split_method(method)
        searching = super().method_settings(optimizer) if optimizer else {}
        if optimizer and self.tunes_drier:
            searching["drier_percent"] = self.settings.drier_percent
        return searching | ({"zones": self.settings.zones} if rule == "zones" else {})

    def method_text(self) -> str:
        aims = listed([GOALS[name].in_a_sentence for name in self.settings.objectives])
        years = f"The rules are run through the {self.training.label}. "
        if self.tuned_rules:
            years = f"Tuned rules are chosen for {aims} on the {self.training.label}, keeping to "
            years += "the safe release. "
        if self.tunes_drier:
            years += "Tuning takes the mean result of those years and a drier copy of them. "
        if self.test:
            years += (
                f"They are then run unchanged through the {self.test.label}. Nothing from those "
                "reaches tuning, proposed values or losses. "
            )
        if percent := self.settings.drier_percent:
            years += (
                f"A drier copy of a period has {percent:g}% less inflow on every day, and the same "
                "demand, losses and starting storage. "
            )
        return (
            "Each day a rule gives a share of demand from the date, the storage and earlier "
            "inflow. The least release and the flood release override it, the dead pool and the "
            f"outlets limit it, and water above the full pool spills. {years}Perfect foresight is "
            "the least squared shortage that dynamic programming finds under the same limits."
        )

    def citations(self) -> list[str]:
        return [DISSERTATION, *super().citations()] if self.tuned_rules else []

    def plan(self) -> list[RunSpec]:
        return [RunSpec(rule, self.settings.seed) for rule in self.untuned] + [
            replace(spec, method=f"{rule}/{spec.method}")
            for spec in super().plan()
            for rule in self.tuned_rules
        ]

    def _tunable(self, rule: str) -> tuning.TunableRule:
        if rule == "zones":
            return tuning.tunable_zones(self.reservoir, self.zones)
        if rule == "hedging":
            return tuning.tunable_hedging(self.reservoir)
        with self._fitting:  # the tree's runs share one fit
            if rule not in self._tunables:
                days, start_af = self.training.days, self.training.start_af
                self._tunables[rule] = tuning.tunable_tree(self.reservoir, days, start_af)
        return self._tunables[rule]

    def problem(self, case: str) -> Problem:
        """The tuning of the rule that `case` names, by default hedging."""
        return tuning.tuning_problem(
            self._tunable(case or "hedging"),
            self.reservoir,
            self.training.days,
            self.training.start_af,
            self.settings.objectives,
            self.reference_point(case, [])[1].tolist() if self.goals else None,
            self.settings.drier_percent,
        )

    def reference_point(self, case: str, results: Sequence[RunResult]) -> tuple[str, Floats]:
        kept = next((r.details for r in results if "standard" in r.details), {})
        standard = {
            key: kept.get(_standard_key(key)) or self.every_period[key].standard
            for key in self.tuned_on
        }
        values = [self.tuning_value(standard, name) for name in self.settings.objectives]
        return "The standard rule", np.array(values)

    def execute(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal = NO_JOURNAL
    ) -> RunResult:
        result = self._find_rule(spec, report, stop, journal)
        if result.details:  # a front, and an untuned rule's peak, are judged by the standard rule
            standard = {_standard_key(k): self.every_period[k].standard for k in self.tuned_on}
            result = replace(result, details={**result.details, **standard})
        return keep_points(result, self.goals, lambda x: self.scores_at(spec, result, x))

    def _find_rule(
        self, spec: RunSpec, report: OnProgress, stop: Event, journal: Journal
    ) -> RunResult:
        rule, optimizer = split_method(spec.method)
        if not optimizer:
            return RunResult(1.0, None, {"rule": self.untuned[rule].model_dump(mode="json")})
        tunable = self._tunable(rule)
        slopes = run_rules.table_slopes(tunable) if rule == "tree" else None

        def with_rule(result: RunResult) -> RunResult:
            if result.search is None or not np.isfinite(x := result.search.x).all():
                return result
            details: RuleDetails = {"rule": tunable.rule_at(x).model_dump(mode="json")}
            if slopes is not None:
                details["x"], details["slopes"] = x, slopes
            return replace(result, details=details)

        search = RunSpec(optimizer, spec.seed, rule)
        return with_rule(super().execute(search, lambda r: report(with_rule(r)), stop, journal))

    def rule_at(self, spec: RunSpec, result: RunResult, x: Floats) -> SupplyRule:
        """A tuned run's rule at any point of its search or its front."""
        rule = split_method(spec.method)[0]
        if rule == "tree":
            return run_rules.kept_tree_at(result.details, x)
        return self._tunable(rule).rule_at(x)

    def scores_at(
        self, spec: RunSpec, result: RunResult, x: Floats | None = None
    ) -> dict[str, OperationScores]:
        """Period or WHOLE -> the scores of a run's rule, or of that at another of its points."""
        best = result.search.x if result.search else NO_POINT
        if kept := kept_at([result], best if x is None else x):
            return dict(kept)
        rule = run_rules.kept_rule(result.details)
        if x is not None and result.search:
            rule = self.rule_at(spec, result, x)
        operations = {key: period.run(rule) for key, period in self.every_period.items()}
        scores = {key: self.every_period[key].score(each) for key, each in operations.items()}
        whole = join_operations([operations[key] for key in self.periods])
        return scores | {WHOLE: self.training.score(whole)}

    def best_runs(self, runs: Runs) -> dict[str, tuple[RunSpec, RunResult]]:
        """Each rule's best run by what tuning optimizes, feasible ones first."""
        sign = -1 if GOALS[self.objective].maximize else 1
        found = sorted(
            (run for run in runs if run[1].details),
            key=lambda run: (s.violation, sign * s.best) if (s := run[1].search) else (0, 0),
        )
        best = {run[1].details["rule"]["kind"]: run for run in reversed(found)}
        return {rule: best[rule] for rule in self.rules if rule in best}

    def best_rules(self, runs: Runs) -> dict[str, SupplyRule]:
        best = self.best_runs(runs).items()
        return {name: run_rules.kept_rule(result.details) for name, (_, result) in best}

    def operating_rules(self, rule: SupplyRule) -> SavedSupplyRule:
        return SavedSupplyRule(
            record=self.record.name, synthetic=self.synthetic, rule=rule, reservoir=self.reservoir
        )

    def rules_file(self, rule: SupplyRule, extension: str, si_units: bool = False) -> bytes:
        studied = [period.days for period in self.periods.values()]
        return rules_file(self.operating_rules(rule), extension, si_units, studied)

    def saved_rules(self, runs: Runs) -> dict[str, Mapping[str, Any]]:
        """Label -> the rules file of that rule's best run. The standard rule comes last."""
        return {
            RULE_LABELS[name]: self.operating_rules(rule).model_dump(mode="json")
            for name, rule in reversed(self.best_rules(runs).items())
        }

    def fitted_rules(self, runs: Runs) -> "dict[str, FittedRules | None]":
        """Each rule's best run on the training years."""
        from reservoirs.models.scenarios.fitted import FittedSupplyRule

        best, studied = self.best_rules(runs), [period.days for period in self.periods.values()]
        fitted = {
            name: FittedSupplyRule(self.operating_rules(best[name]), studied) for name in best
        }
        return {name: fitted.get(name) for name in self.settings.rules}

    def summarize(self) -> dict[str, PeriodSummary]:
        return {key: period.summarize() for key, period in self.every_period.items()}

    def summarized_periods(self, summary: Any) -> dict[str, SimulationPeriod]:
        """The periods and their drier copies, with the references' scores that `summary` keeps."""
        periods = self.every_period.items()
        return {key: each.with_saved_scores(summary.get(key)) for key, each in periods}

    def saved_values(self, runs: Runs, summary: Any) -> Iterator[SavedValue]:
        goal = GOALS[self.objective]
        for name, (spec, result) in self.best_runs(runs).items():
            if result.search and result.search.feasible:
                rebuilt = self.tuning_value(self.scores_at(spec, result), self.objective)
                what = f"{RULE_LABELS[name].lower()} rule's {goal.in_a_sentence} in training"
                yield SavedValue(what, result.search.best, rebuilt, goal.unit)
        for key, ideal in summary.items():
            period, saved_cfs = self.every_period[key], ideal["scores"]["shortage_rms_cfs"]
            shortage_cfs = np.maximum(period.days.demand_cfs - ideal["release_cfs"], 0)
            what = f"RMS shortage of perfect foresight in the {period.name} years"
            yield SavedValue(what, saved_cfs, float(np.sqrt(np.mean(shortage_cfs**2))), "cfs")

    def describe_summary(self, summary: Any) -> dict[str, object]:
        return {"test": None} | {
            key: {
                "first": str(period.days.dates[0].date()),
                "last": str(period.days.dates[-1].date()),
                "start_storage_af": period.start_af,
                "standard": period.standard,
                "recorded": period.recorded_scores,
                "perfect_foresight": summary.get(key, {}).get("scores"),
            }
            for key, period in self.summarized_periods(summary).items()
        }

    def result_warnings(self, runs: Runs, summary: Any) -> list[str]:
        periods = self.summarized_periods(summary)
        training, test = periods["training"], periods.get("test")
        driest = periods[self.tuned_on[-1]]
        if test:  # the drier test says whether limits would hold
            periods.pop(DRIER + "training", None)
        warnings = []
        if self.tuned_rules:
            warnings = search_warnings(runs, training, self.method_label, self.remedy)
        best = self.best_runs(runs)
        # A former study keeps the sentences that it was saved with, which are one a rule.
        for names in [[name] for name in best] if self.is_former else [list(best)]:
            tuned, results = {}, []
            for name in names:
                label, scores = RULE_LABELS[name], self.scores_at(*best[name])
                rule = None if self.is_former else run_rules.kept_rule(best[name][1].details)
                results += [RuleInPeriod(label, p, scores[key], rule) for key, p in periods.items()]
                if test and name in self.tuned_rules and not self.goals:
                    tuned[label] = scores["test"]
            warnings += tuning_warnings(tuned, driest, test, self.objective) if test else []
            for group in [[each] for each in results] if self.is_former else [results]:
                warnings += limit_warnings(group)
        return warnings

    def describe_run(self, spec: RunSpec, result: RunResult) -> Any:
        name, optimizer = split_method(spec.method)
        run = {**super().describe_run(spec, result), "optimizer": optimizer or None, "rule": name}
        if not result.details:
            return run | dict.fromkeys(("training", "test", *self.every_period, WHOLE))
        scores = self.scores_at(spec, result)
        training = scores["training"]
        if not optimizer:
            limit_cfs = self.training.with_saved_scores(result.details).limit_cfs
            run["feasible"] = training["peak_release_cfs"] <= limit_cfs
        return run | {"best": self.tuning_value(scores, self.objective), "test": None} | scores


def _standard_key(period: str) -> str:
    """Where a run's details keep the standard rule's scores in a period that tuning reads."""
    return period.replace("training", "standard")
