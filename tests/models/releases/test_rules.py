from dataclasses import replace

import numpy as np
import pytest

from reservoirs.errors import InputError
from reservoirs.models.releases import RELEASE_METHODS
from reservoirs.models.releases.fitting import fit_rules
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.simulation import rule_features
from tests.models.releases.lakes import days_of, lake, lake_rules


def imported(rules):
    module = {}
    exec(rules.to_python(), module)
    return module


@pytest.mark.parametrize("method", sorted(set(RELEASE_METHODS) - {"random-forest", "gmt-tuned"}))
def test_exported_rules_predict_the_same(method):
    days = days_of(lake(2))
    rules = fit_rules(days, method, min_leaf_days=100)
    rows = rule_features(days, rules)[days.usable][::5]
    rows = np.vstack([rows, rows * np.random.default_rng(1).uniform(0, 3, rows.shape)])
    tree = rules.trees[0]
    for row, node in enumerate(np.flatnonzero(tree.left >= 0)):
        rows[row::20, tree.feature[node]] = tree.threshold[node]
    rows[-1, 0] = np.nan
    expected = rules.predict(rows)

    function, names = imported(rules)["release_cfs"], [each.name for each in rules.inputs]
    found = [function(**dict(zip(names, row, strict=True))) for row in rows]
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    np.testing.assert_array_equal(LearntRules.from_json(rules.to_json()).predict(rows), expected)
    assert rules.to_text().count("\nRule ") == rules.leaves


def test_text_by_hand():
    text = lake_rules().to_text()
    assert "synthetic" in text
    assert "Rule 1 (1 day)\n  When yesterday's storage is under 60,000 af, the release" in text
    assert "\n  if  yesterday's storage < 60,000 af\n" in text
    assert (
        "\n  if  yesterday's storage >= 60,000 af\n  release (cfs) = -200\n"
        "      + 0.3 × inflow\n      + 0.01 × yesterday's storage\n"
    ) in text


def test_a_name_stays_text():
    name = 'Lake "A" \'B\' """\nextra = 1\r\\ é\u2028'
    rules = replace(lake_rules(), record_name=name)
    module = imported(rules)
    assert module["RECORD"] == name
    assert "extra" not in module
    assert "extra = 1" in rules.to_text().splitlines()[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": "other"}, "not a file of release rules"),
        ({"version": 4}, "another version"),
        ({"inputs": ["inflow_cfs", "rain"]}, "does not exist"),
        ({"inputs": ["inflow_cfs", "inflow_cfs"]}, "twice"),
        ({"inputs": ["inflow_cfs"]}, "coefficient"),
        ({"method": "guess"}, "does not exist"),
        ({"greatest_storage_af": "full"}, "greatest storage"),
        ({"greatest_storage_af": float("nan")}, "greatest storage"),
        ({"trees": []}, "one or more"),
        ({"trees": [{}]}, "damaged"),
        ({"record": None}, "missing"),
    ],
)
def test_damaged_rules_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        LearntRules.from_dict(lake_rules().to_dict() | change)


@pytest.mark.parametrize("text", ["", "[1]", b"\xff\xfe\x00", "[" * 100_000], ids=range(4))
def test_other_files_are_refused(text):
    with pytest.raises(InputError, match="not a file of release rules"):
        LearntRules.from_json(text)
