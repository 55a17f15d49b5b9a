"""The findings of Section 3.2.2, each with a criterion that a run meets or does not."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from algorithms.shuffled.settings import CORE_LABELS
from reservoirs.plots.labels import optimizer_label
from reservoirs.studies.common.experiments.findings import Finding, most
from reservoirs.studies.hydropower.dissertation.design import (
    BELOW_NORMAL,
    DRY,
    MGWO,
    SAHEL,
    SP_UCI,
    WET,
)
from reservoirs.studies.hydropower.dissertation.springs import Repeats, Spring

Springs = Mapping[int, Spring]  # by year

_RARE_SHARE = 0.2  # the dissertation's worst is 4 runs of 30
_CLOSE_PERCENT = 1.0
_EARLY_SHUFFLES = 10
_FULL_POWER_OBJECTIVE = 0.01
_FEWEST_RUNS = 2


def chapter_findings(springs: Springs) -> list[Finding]:
    """Empty until every optimizer has finished two runs in every spring."""
    groups = [each for spring in springs.values() for each in spring.repeats.values()]
    if min(len(each.objective) for each in groups) < _FEWEST_RUNS:
        return []
    return [test(springs) for test in _TESTS]


def hybrid_is_feasible(springs: Springs) -> Finding:
    hybrid = [spring.repeats[SAHEL] for spring in springs.values()]
    failures, runs = sum(each.failures for each in hybrid), sum(len(r.objective) for r in hybrid)
    return Finding(
        "SC-SAHEL always finds a feasible schedule.",
        "Every one of its runs is feasible.",
        failures == 0,
        f"{runs - failures} of {runs} are feasible.",
        "3.1",
    )


def failures_are_rare(springs: Springs) -> Finding:
    failed = [
        (year, method, each)
        for year, spring in springs.items()
        for method, each in spring.repeats.items()
        if each.failures
    ]
    counts = (
        f"{optimizer_label(method)} fails in {each.failures} of {len(each.objective)} in {year}"
        for year, method, each in failed
    )
    return Finding(
        "Searches fail to keep the rules only in the wet spring, and seldom.",
        f"No run fails in {DRY} or {BELOW_NORMAL}, and at most a fifth of each method's in {WET}.",
        all(year == WET and r.failures <= _RARE_SHARE * len(r.objective) for year, _, r in failed),
        f"{'; '.join(counts) or 'No run fails'}.",
        "3.1",
    )


def hybrid_leads_drier_springs(springs: Springs) -> Finding:
    means = {year: _ranked(springs[year], _mean_objective) for year in (DRY, BELOW_NORMAL)}
    return Finding(
        "SC-SAHEL does best in the dry and below-normal springs.",
        "It has the lowest mean objective in both.",
        all(_leaders(each, 1) == [SAHEL] for each in means.values()),
        _by_year({year: _worded(each, ".3f", 2, SAHEL) for year, each in means.items()}),
        "3.1",
    )


def sp_uci_leads_wet_spring(springs: Springs) -> Finding:
    means = _ranked(springs[WET], _mean_objective)
    return Finding(
        "In the wet spring SP-UCI does best, and SC-SAHEL is second.",
        "They have the two lowest mean objectives, in that order.",
        _leaders(means, 2) == [SP_UCI, SAHEL],
        f"{_worded(means, '.3f', 2, SP_UCI, SAHEL)}.",
        "3.1",
    )


def hybrid_stays_close(springs: Springs) -> Finding:
    shortfalls = {}
    for year, spring in springs.items():
        means = {method: each.mean(each.energy_gwh) for method, each in spring.repeats.items()}
        shortfalls[year] = 100 * (1 - means[SAHEL] / np.fmax.reduce(list(means.values())))
    words = {y: f"{s:.2f}% below" if s == s else "never feasible" for y, s in shortfalls.items()}
    return Finding(
        "SC-SAHEL is never far behind the best of its cores.",
        f"Its mean energy is within {_CLOSE_PERCENT:g}% of the best optimizer's in every spring.",
        all(each <= _CLOSE_PERCENT for each in shortfalls.values()),
        _by_year(words),
        "3.1",
    )


def two_vary_least(springs: Springs) -> Finding:
    spreads = {year: _ranked(each, lambda r: r.deviation) for year, each in springs.items()}
    return Finding(
        "SC-SAHEL and SP-UCI vary least from run to run.",
        "Their objectives have the two lowest standard deviations in most springs.",
        most(set(_leaders(each, 2)) == {SAHEL, SP_UCI} for each in spreads.values()),
        _by_year({year: _worded(each, ".2g", 2, SAHEL, SP_UCI) for year, each in spreads.items()}),
        "3.1",
    )


def wolves_do_worst(springs: Springs) -> Finding:
    means = {year: _ranked(each, _mean_objective) for year, each in springs.items()}
    last = {year: dict(list(each.items())[-2:]) for year, each in means.items()}
    return Finding(
        "SC-MGWO does worst in every spring.",
        "It has the highest mean objective, or no feasible run, in all three.",
        all(each[MGWO] == max(each.values()) for each in means.values()),
        _by_year({year: _worded(each, ".3f", 2) for year, each in last.items()}),
        "3.1",
    )


def full_power_is_reached(springs: Springs) -> Finding:
    wet = springs[WET]
    best = _ranked(wet, lambda each: np.fmin.reduce(each.objective))
    reached = all(best[method] <= _FULL_POWER_OBJECTIVE for method in (SAHEL, SP_UCI))
    evidence = f"Best runs: {_worded(best, '.3f', 0, SAHEL, SP_UCI)}."
    if is_out_of_reach := not reached and wet.reference_objective > _FULL_POWER_OBJECTIVE:
        evidence += f" With this plant the reference itself is {wet.reference_objective:.3f}."
    return Finding(
        "SC-SAHEL and SP-UCI sometimes run at full power through the whole wet spring.",
        f"Each has a run with an objective of {_FULL_POWER_OBJECTIVE} or less, if any can have.",
        None if is_out_of_reach else reached,
        evidence,
        "3.1",
    )


def wolves_stop_first(springs: Springs) -> Finding:
    used = {year: _ranked(each, lambda r: r.evaluations.mean()) for year, each in springs.items()}
    return Finding(
        "SC-MGWO stops soonest, and SP-UCI next.",
        "Over all their runs they use the fewest evaluations, in that order, in most springs.",
        most(_leaders(each, 2) == [MGWO, SP_UCI] for each in used.values()),
        _by_year({year: _worded(each, ",.0f", 2, MGWO, SP_UCI) for year, each in used.items()}),
        "3.2",
    )


def hybrid_spends_its_budget(springs: Springs) -> Finding:
    spent = {
        year: springs[year].repeats[SAHEL].evaluations >= springs[year].budget
        for year in (BELOW_NORMAL, WET)
    }
    return Finding(
        "In the below-normal and wet springs SC-SAHEL mostly runs out of evaluations.",
        "More than half of its runs use the whole budget, in both.",
        all(map(most, spent.values())),
        _by_year({year: f"{each.sum()} of {len(each)}" for year, each in spent.items()}),
        "3.2",
    )


def wet_spring_takes_longest(springs: Springs) -> Finding:
    used = {
        year: np.concatenate([each.evaluations for each in spring.repeats.values()]).mean()
        for year, spring in springs.items()
    }
    return Finding(
        "The wet spring takes the most evaluations.",
        "The mean over all optimizers' runs is highest there.",
        bool(used[WET] > max(used[DRY], used[BELOW_NORMAL])),
        _by_year({year: f"{each:,.0f}" for year, each in used.items()}),
        "3.2",
    )


def wolves_lead_early(springs: Springs) -> Finding:
    claim = "Within SC-SAHEL, the MGWO core leads at first."
    return _core_leads(springs, "mgwo", claim, is_early=True)


def simplex_leads_later(springs: Springs) -> Finding:
    return _core_leads(springs, "mcce", "The MCCE core then takes over.", is_early=False)


def dry_lake_stays_high(springs: Springs) -> Finding:
    dry = springs[DRY]
    storage_af = dry.repeats[SAHEL].storage_af
    above = (storage_af[:1] > dry.observed_storage_af).ravel()
    return Finding(
        "In the dry spring SC-SAHEL keeps the lake above its observed storage.",
        "Its best schedule does so on more than half of the days.",
        most(above) if len(above) else None,
        f"It does on {above.sum()} of {len(above)} days." if len(above) else "No run is feasible.",
        "3.4",
    )


_TESTS = (
    hybrid_is_feasible,
    failures_are_rare,
    hybrid_leads_drier_springs,
    sp_uci_leads_wet_spring,
    hybrid_stays_close,
    two_vary_least,
    wolves_do_worst,
    full_power_is_reached,
    wolves_stop_first,
    hybrid_spends_its_budget,
    wet_spring_takes_longest,
    wolves_lead_early,
    simplex_leads_later,
    dry_lake_stays_high,
)


def _core_leads(springs: Springs, core: str, claim: str, is_early: bool) -> Finding:
    when = f"{'over the first' if is_early else 'after the first'} {_EARLY_SHUFFLES} shuffles"
    criterion = f"It holds the most complexes, on average {when}, in most springs."
    leads, words = [], {}
    for year, spring in springs.items():
        rows = (spring.shuffles <= _EARLY_SHUFFLES) == is_early
        if not rows.any() or core not in spring.complexes or len(spring.complexes) < 2:
            return Finding(claim, criterion, None, "The cores did not compete then.", "3.3")
        held = {name: each[rows].mean() for name, each in spring.complexes.items()}
        rival = max(sorted(set(held) - {core}), key=lambda name: held[name])
        leads.append(held[core] > held[rival])
        words[year] = ", ".join(f"{CORE_LABELS[name]} {held[name]:.1f}" for name in (core, rival))
    return Finding(claim, criterion, most(leads), _by_year(words), "3.3")


def _mean_objective(repeats: Repeats) -> float:
    return repeats.mean(repeats.objective)


def _ranked(spring: Spring, measure: Callable[[Repeats], float]) -> dict[str, float]:
    """Each optimizer's value, lowest first. Too few feasible runs to have one count as infinity."""
    values = {method: float(measure(each)) for method, each in spring.repeats.items()}
    known = {method: value if value == value else np.inf for method, value in values.items()}
    return dict(sorted(known.items(), key=lambda pair: pair[1]))


def _leaders(ranked: Mapping[str, float], count: int) -> list[str]:
    """The first so many, without any that ties with the rest."""
    beyond = list(ranked.values())[count]
    return [method for method, value in ranked.items() if value < beyond]


def _worded(ranked: Mapping[str, float], digits: str, first: int, *also: str) -> str:
    """The first so many optimizers with their values, and those named."""
    shown: Iterable[str] = (m for place, m in enumerate(ranked) if place < first or m in also)
    values = {m: format(v, digits) if v < np.inf else "infeasible" for m, v in ranked.items()}
    return ", ".join(f"{optimizer_label(method)} {values[method]}" for method in shown)


def _by_year(words: Mapping[int, str]) -> str:
    return " ".join(f"{year}: {text}." for year, text in words.items())
