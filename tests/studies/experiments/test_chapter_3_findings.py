"""Each criterion, on made-up springs that tell the dissertation's story or break one part of it."""

from dataclasses import replace

import numpy as np
import pytest

from reservoirs.studies.common.experiments.findings import Verdict, tally
from reservoirs.studies.hydropower.dissertation import findings
from reservoirs.studies.hydropower.dissertation.springs import Repeats, Spring

RUNS, BUDGET, YEARS = 10, 1000, (2015, 2010, 2011)
SHUFFLES = np.arange(1.0, 31)


def repeats(mean, spread=0.01, evaluations=900, failures=0, storage_af=110.0):
    objective = mean + spread * np.linspace(-1, 1, RUNS)
    objective[RUNS - failures :] = np.nan
    storage = np.full((RUNS - failures, 5), storage_af)
    return Repeats(objective, 100 - objective, np.full(RUNS, float(evaluations)), storage)


def complexes(early, late):
    cores = ("mcce", "mfl", "mgwo", "de")
    return {c: np.where(SHUFFLES <= 10, 1 + 4 * (c == early), 1 + 4 * (c == late)) for c in cores}


def as_published():
    def spring(sahel, sp_uci, wolf_failures=0):
        others = {
            "sc-mfl": repeats(12, 0.5),
            "sc-mgwo": repeats(15, 0.5, 100, wolf_failures),
            "sc-de": repeats(11, 0.5),
        }
        every = {"sc-sahel": sahel, "sp-uci": sp_uci} | others
        return Spring("", BUDGET, every, SHUFFLES, complexes("mgwo", "mcce"), np.full(5, 100.0), 0)

    return {
        2015: spring(repeats(10), repeats(10.1, evaluations=300)),
        2010: spring(repeats(10, evaluations=BUDGET), repeats(10.1, evaluations=300)),
        2011: spring(repeats(0.2, 0.2, BUDGET), repeats(0.1, 0.1, 400), wolf_failures=2),
    }


def with_runs(years, method, runs):
    springs = as_published()
    for year in years:
        springs[year] = replace(springs[year], repeats=springs[year].repeats | {method: runs})
    return springs


def with_cores(years, early, late):
    springs = as_published()
    return springs | {y: replace(springs[y], complexes=complexes(early, late)) for y in years}


def test_the_dissertation_s_own_story_bears_out_every_finding():
    found = findings.chapter_findings(as_published())
    assert {each.verdict for each in found} == {Verdict.BORNE_OUT}
    assert "14 borne out" in tally(found)


BROKEN = [
    (findings.hybrid_is_feasible, with_runs([2011], "sc-sahel", repeats(1, failures=1))),
    (findings.failures_are_rare, with_runs([2010], "sc-de", repeats(11, failures=1))),
    (findings.failures_are_rare, with_runs([2011], "sc-de", repeats(11, failures=3))),
    (findings.hybrid_leads_drier_springs, with_runs([2010], "sc-de", repeats(9.99))),
    (findings.hybrid_leads_drier_springs, with_runs([2015], "sc-de", repeats(10))),  # a tie
    (findings.sp_uci_leads_wet_spring, with_runs([2011], "sp-uci", repeats(0.3))),
    (findings.hybrid_stays_close, with_runs([2015], "sc-de", repeats(9))),
    (findings.hybrid_stays_close, with_runs([2015], "sc-sahel", repeats(9, failures=RUNS))),
    (findings.two_vary_least, with_runs([2015, 2010], "sc-de", repeats(11, 0.001))),
    (findings.wolves_do_worst, with_runs([2015], "sc-mfl", repeats(16))),
    (findings.full_power_is_reached, with_runs([2011], "sc-sahel", repeats(0.2, 0.1))),
    (findings.wolves_stop_first, with_runs([2015, 2010], "sp-uci", repeats(1, evaluations=50))),
    (findings.hybrid_spends_its_budget, with_runs([2010], "sc-sahel", repeats(10))),
    (findings.wet_spring_takes_longest, with_runs([2011], "sc-de", repeats(1, evaluations=700))),
    (findings.wolves_lead_early, with_cores([2015, 2011], "de", "mcce")),
    (findings.simplex_leads_later, with_cores([2015, 2011], "mgwo", "mfl")),
    (findings.dry_lake_stays_high, with_runs([2015], "sc-sahel", repeats(1, storage_af=99))),
]


@pytest.mark.parametrize(("test", "springs"), BROKEN)
def test_a_contrary_result_is_not_borne_out(test, springs):
    assert test(springs).verdict is Verdict.NOT_BORNE_OUT


def test_every_finding_has_a_contrary_result():
    claims = {each.claim for each in findings.chapter_findings(as_published())}
    assert {test(springs).claim for test, springs in BROKEN} == claims


def test_one_spring_of_three_does_not_overturn_a_finding_about_most():
    assert findings.wolves_lead_early(with_cores([2015], "de", "mcce")).holds


def test_an_optimizer_that_never_keeps_the_rules_is_the_worst():
    springs = with_runs([2010], "sc-mgwo", repeats(1, failures=RUNS))
    found = findings.wolves_do_worst(springs)
    assert found.holds
    assert "2010: SC-MFL 12.000, SC-MGWO infeasible." in found.evidence
    assert "SC-MGWO fails in 10 of 10 in 2010" in findings.failures_are_rare(springs).evidence


def test_full_power_cannot_be_tested_on_a_plant_that_cannot_reach_it():
    springs = with_runs([2011], "sc-sahel", repeats(3))
    springs[2011] = replace(springs[2011], reference_objective=2.418)
    assert findings.full_power_is_reached(springs).verdict is Verdict.NOT_TESTABLE


def test_nothing_is_found_from_a_single_run():
    one = Repeats(np.ones(1), np.ones(1), np.ones(1), np.ones((1, 5)))
    assert findings.chapter_findings(with_runs([2011], "sc-de", one)) == []
