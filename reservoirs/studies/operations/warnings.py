"""The warnings of an operations study. Each is said once, for all the rules and periods."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from algorithms.progress import Progress
from reservoirs.amounts import Amount, Text
from reservoirs.models.operations.rules import MAX_ZONES, SupplyRule, ZonesRule
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water.supply_scores import OperationScores
from reservoirs.studies.common.running.study import Runs
from reservoirs.studies.common.settings.unused import spillway_warnings, unused_warnings
from reservoirs.studies.common.settings.zones import parse_zones
from reservoirs.studies.operations.settings import GOALS, OperationsSettings
from reservoirs.studies.operations.simulation_period import (
    SimulationPeriod,
    objective_amount,
    objective_of,
)
from reservoirs.text import counted, listed

_DROUGHT_YEARS = {"training": 10, "studied": 10, "unseen": 5}


class RuleInPeriod(NamedTuple):
    """A rule's scores in a period. Given the `rule`, a cure for its flood is looked for."""

    label: str
    period: SimulationPeriod
    scores: OperationScores
    rule: SupplyRule | None


def input_warnings(periods: Sequence[SimulationPeriod]) -> list[str]:
    """The last of `periods` is the training period, or the only one."""
    warnings: list[str] = []
    training = periods[-1]
    if short := [p for p in reversed(periods) if round(p.years, 1) < _DROUGHT_YEARS[p.name]]:
        lengths = listed([f"the {p.name} period is {p.years:.1f} years long" for p in short])
        enough = listed([str(_DROUGHT_YEARS[period.name]) for period in short])
        warnings.append(
            f"{lengths.capitalize()}, which may be too short to hold a drought. Use {enough} "
            "years or more if you have them."
        )
    name, demand_cfs = training.name, float(training.days.demand_cfs.mean())
    if demand_cfs > (inflow_cfs := float(training.days.inflow_cfs.mean())):
        remedy = "Check the demand and its units."
        if training.reservoir.plant.is_proposed("demand_by_season"):
            remedy = "That demand is only proposed, so give the real one."
        warnings.append(
            Text(
                Text("The mean demand, ", Amount(demand_cfs, "cfs"), ", is above the "),
                Text(f"{name} years' mean inflow, ", Amount(inflow_cfs, "cfs")),
                f", so the river can never meet it for long. {remedy}",
            )
        )
    if not demand_cfs:
        warnings.append("The demand is zero, so no rule is ever short. Give the demand by season.")
    if len(periods) == 1 and name == "training":
        warnings.append(
            "No years are kept back, so tuned rules are scored on the years that they were tuned "
            "on, which flatters them. Keep years back for a test before you adopt one."
        )
    return warnings


def unused_settings(settings: OperationsSettings, reservoir: Reservoir) -> list[str]:
    """A warning for each thing that was given, and that this study does not use."""
    why = "an operating rule releases what the day needs, whatever it released the day before"
    warnings, zones = (
        unused_warnings(settings.plant, ["ramp_cfs_per_day"], why)
        + spillway_warnings(settings.plant),
        parse_zones(settings.zones),
    )
    if "zones" not in settings.rules and (zones or settings.tune_zones):
        warnings.append("The zones have no effect, since the Zones rule is not among those chosen.")
    elif zones:
        warnings += _dead_zone_warnings(zones, reservoir.dead_pool_af)
    if settings.monthly_prices.strip() and not reservoir.has_turbines:
        warnings.append("The prices have no effect without turbines. Give the plant's capacity.")
    if not settings.has_test and (settings.test_first or settings.test_last):
        warnings.append("The test dates have no effect, since no years are kept back for a test.")
    usual = OperationsSettings()
    is_changed = (settings.budget, settings.repeats) != (usual.budget, usual.repeats)
    if is_changed and not settings.tuned_rules:
        warnings.append("The budget and repeats have no effect, since no rule is tuned.")
    return warnings


def _dead_zone_warnings(zones: ZonesRule, dead_af: float) -> list[str]:
    shares = [f"{z.share:.0%}" for z in zones.zones if max(af for _, af in z.under_af) <= dead_af]
    if not shares:
        return []
    which, its = f"zone of {shares[0]} has no effect: it lies", "its"
    if len(shares) > 1:
        which, its = f"zones of {listed(shares, most=MAX_ZONES)} have no effect: they lie", "their"
    return [
        Text(
            Text(f"The {which} at or under the dead pool, ", Amount(dead_af, "af")),
            f", where nothing can be released. Check {its} units.",
        )
    ]


def search_warnings(
    runs: Runs,
    training: SimulationPeriod,
    label_of: Callable[[str], str],
    remedy_for: Callable[[Progress], str],
) -> list[str]:
    """Where tuning could not keep to the safe release."""
    warnings: list[str] = []
    safe_cfs, limit = training.reservoir.plant.safe_release_cfs, Amount(training.limit_cfs, "cfs")
    if safe_cfs and training.standard["days_above_safe_release"]:
        warnings.append(
            Text(
                Text("Even the standard rule exceeds the safe ", Amount(safe_cfs, "cfs")),
                " in the training years, so tuning's limit is relaxed to that rule's peak, ",
                Text(limit, "."),
            )
        )
    searched = [(spec.method, result.search) for spec, result in runs if result.search]
    feasible = {method for method, search in searched if search.feasible}
    failed: dict[str, list[str]] = {}  # the methods, by their remedy
    for method, search in dict(searched).items():
        if method not in feasible:
            failed.setdefault(remedy_for(search), []).append(label_of(method))
    for remedy, labels in failed.items():
        who = listed(labels) if len(labels) == 1 else f"Each of {listed(labels)}"
        found = Text(who, " found no rule that keeps the release within ", limit)
        warnings.append(Text(found, f" in the training years. {remedy}"))
    return warnings


def beats_standard(scores: OperationScores, period: SimulationPeriod, objective: str) -> bool:
    value, standard = (objective_of(each, objective) for each in (scores, period.standard))
    return not np.isclose(value, standard, 1e-9) and (value > standard) == GOALS[objective].maximize


def tuning_warnings(
    tuned: Mapping[str, OperationScores],
    training: SimulationPeriod,
    test: SimulationPeriod,
    objective: str,
) -> list[str]:
    """`tuned` has each tuned rule's scores on the unseen years, by its label."""
    beaten = {name: s for name, s in tuned.items() if not beats_standard(s, test, objective)}
    if not beaten:
        return []
    its, it_was = ("Its", "it was") if len(beaten) == 1 else ("Their", "they were")
    remedy = "Test on other years too before you adopt it."
    if objective == "shortage" and not training.standard["days_short"]:
        remedy = "The standard rule is never short in the training years, so they teach nothing."
    elif objective == "shortage" and (
        test.standard["shortage_rms_cfs"] < training.standard["shortage_rms_cfs"]
    ):
        remedy = f"The unseen droughts are milder than those that {it_was} tuned for."
    return [
        Text(
            listed(list(beaten)),
            ": tuning does not beat the standard rule on the unseen years. ",
            f"{its} {GOALS[objective].in_a_sentence} is ",
            listed([objective_amount(scores, objective) for scores in beaten.values()]),
            Text(", against ", objective_amount(test.standard, objective), f". {remedy}"),
        )
    ]


def limit_warnings(results: Sequence[RuleInPeriod]) -> list[str]:
    """One warning if any release is above the safe one, and one if any is below the least."""
    warnings: list[str] = []
    if above := [each for each in results if each.scores["days_above_safe_release"]]:
        plant, remedy = above[0].period.reservoir.plant, "A lower flood curve leaves more room."
        if plant.flood_drawdown < 1 and all(map(_is_safe_at_full_drawdown, above)):
            remedy = (
                f"The flood drawdown of {plant.flood_drawdown:g} empties the flood space too "
                "slowly: with a drawdown of 1, the release stays safe."
            )
        peak = Amount(max(each.scores["peak_release_cfs"] for each in above), "cfs")
        warnings.append(
            Text(
                f"{_rules(above)}: the release is above the safe ",
                Amount(plant.safe_release_cfs or 0.0, "cfs"),
                f" on {_days(above, 'days_above_safe_release')}, and peaks at ",
                Text(peak, f". {remedy}"),
            )
        )
    if below := [each for each in results if each.scores["days_below_least"]]:
        warnings.append(
            f"{_rules(below)}: the least release is not kept on {_days(below, 'days_below_least')}"
            ", when the lake is at its dead pool or its outlets can pass no more."
        )
    return warnings


def _rules(results: Sequence[RuleInPeriod]) -> str:
    return listed(list(dict.fromkeys(each.label for each in results)))


def _days(
    results: Sequence[RuleInPeriod], score: Literal["days_above_safe_release", "days_below_least"]
) -> str:
    """As "2 days of the unseen years and up to 9 days of the training years"."""
    rule_count, parts = len({each.label for each in results}), []
    for name in dict.fromkeys(each.period.name for each in results):
        days = [each.scores[score] for each in results if each.period.name == name]
        lead = "" if days == days[:1] * rule_count else "up to "
        parts.append(f"{lead}{counted(max(days), 'day')} of the {name} years")
    return listed(parts)


def _is_safe_at_full_drawdown(result: RuleInPeriod) -> bool:
    period, rule = result.period, result.rule
    if rule is None:
        return False
    plant = period.reservoir.plant.model_copy(update={"flood_drawdown": 1.0})
    quicker = replace(period, reservoir=period.reservoir.model_copy(update={"plant": plant}))
    return not quicker.score_rule(rule)["days_above_safe_release"]
