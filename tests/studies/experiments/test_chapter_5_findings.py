"""Each criterion, on made-up lakes that tell the dissertation's story or break one part of it."""

from dataclasses import replace

import numpy as np
import pytest

from reservoirs.studies.common.experiments.findings import Verdict
from reservoirs.studies.releases.dissertation import findings
from reservoirs.studies.releases.dissertation.lakes import LAGS, Folds, LakeResults

NAMES = ("Arkabutla", "Dale Hollow", "Folsom", "Shasta")
HALF = NAMES[:2]
SPREAD = np.linspace(-0.01, 0.01, 9)  # its IQR is 0.01125, so a notch reaches 0.0059


def folds(training, tested, depth, seconds, correlation=0.85):
    same = np.ones(9)
    return Folds(
        training + SPREAD, tested + SPREAD, correlation * same, 0.8 * same, depth * same, seconds
    )


def as_published():
    methods = {
        "gmt1": folds(0.05, 0.060, 3, 0.1),
        "gmt2": folds(0.05, 0.060, 3, 0.2),
        "gmt3": folds(0.05, 0.065, 3, 0.2),
        "gmt4": folds(0.05, 0.060, 4, 0.5),
        "gmt5": folds(0.05, 0.060, 4, 0.6),
        "gmt6": folds(0.06, 0.065, 4, 0.5),
        "cart": folds(0.08, 0.090, 4, 0.01),
        "m5": folds(0.07, 0.080, 2, 0.05),
        "random-forest": folds(0.02, 0.070, 20, 1, correlation=0.98),
    }
    return {name: LakeResults(0.95**LAGS, methods) for name in NAMES}


def changed(names, method, **values):
    lakes = as_published()
    for name in names:
        own = lakes[name].folds
        made = {key: value if key == "seconds" else value + SPREAD for key, value in values.items()}
        lakes[name] = replace(lakes[name], folds=own | {method: replace(own[method], **made)})
    return lakes


def forgetful(names):
    lakes = as_published()
    return lakes | {name: replace(lakes[name], autocorrelation=0.9**LAGS) for name in names}


def test_the_dissertation_s_own_story_bears_out_every_finding():
    assert {f.verdict for f in findings.chapter_findings(as_published())} == {Verdict.BORNE_OUT}


BROKEN = [
    (findings.releases_persist, forgetful(HALF)),
    (findings.forest_fits_best, changed(["Shasta"], "m5", training_error=0.01)),
    (findings.gmt_beats_forest, changed(HALF, "random-forest", tested_error=0.055)),
    (findings.forest_overfits, changed(HALF, "cart", tested_correlation=0.5)),
    (findings.linear_leaves_help, changed(["Shasta"], "cart", training_error=0.055)),
    (findings.linear_leaves_help, changed(HALF, "cart", tested_error=0.06)),
    (findings.cart_shares_splits, changed(["Shasta"], "cart", depth=4.6)),
    (findings.cart_does_worst, changed(HALF, "m5", tested_error=0.1)),
    (findings.ssrml_beats_ssrm, changed(["Dale Hollow"], "gmt6", tested_error=0.059)),
    (findings.sampling_costs_nothing, changed(["Shasta"], "gmt2", tested_error=0.072)),
    (findings.m5_is_shallowest, changed(NAMES, "m5", depth=3.1)),
    (findings.validation_simplifies, changed(HALF, "gmt1", depth=7)),
    (findings.gmt1_is_quickest, changed(HALF, "gmt3", seconds=0.05)),
]


@pytest.mark.parametrize(("test", "lakes"), BROKEN)
def test_a_contrary_result_is_not_borne_out(test, lakes):
    assert test(lakes).verdict is Verdict.NOT_BORNE_OUT


def test_every_finding_has_a_contrary_result():
    claims = {each.claim for each in findings.chapter_findings(as_published())}
    assert {test(lakes).claim for test, lakes in BROKEN} == claims


@pytest.mark.parametrize(
    ("test", "lakes"),
    [
        (findings.releases_persist, forgetful(["Shasta"])),
        (findings.gmt_beats_forest, changed(["Shasta"], "random-forest", tested_error=0.055)),
        (findings.sampling_costs_nothing, changed(NAMES, "gmt2", tested_error=0.0715)),
        (findings.ssrml_beats_ssrm, changed(["Folsom"], "gmt6", tested_error=0.01)),
    ],
)
def test_a_result_within_the_criterion_is_borne_out(test, lakes):
    assert test(lakes).verdict is Verdict.BORNE_OUT


def test_the_evidence_names_the_lake_that_fails_with_its_numbers():
    found = findings.gmt_beats_forest(changed(["Shasta"], "random-forest", tested_error=0.055))
    assert found.evidence == "3 of 4 lakes. Not at Shasta (GMT 0.0600, forest 0.0550)."


def test_two_lakes_test_only_what_is_said_of_those_two():
    lakes = {name: lake for name, lake in as_published().items() if name in HALF}
    tested = [f.claim for f in findings.chapter_findings(lakes) if f.holds is not None]
    assert tested == [findings.ssrml_beats_ssrm(lakes).claim]


def test_one_of_the_two_lakes_can_refute_but_not_bear_out():
    assert findings.ssrml_beats_ssrm({"Arkabutla": as_published()["Arkabutla"]}).holds is None
    lake = changed(["Arkabutla"], "gmt3", tested_error=0.01)["Arkabutla"]
    assert findings.ssrml_beats_ssrm({"Arkabutla": lake}).holds is False
