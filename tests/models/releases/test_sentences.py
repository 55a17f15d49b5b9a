from dataclasses import replace

import numpy as np
import pytest

from reservoirs.models.releases import INPUTS, Input
from reservoirs.models.releases.export import argument_names, as_text
from reservoirs.models.releases.paths import date_spans, numbered_leaves
from reservoirs.models.releases.release_trees import single_leaf_tree
from reservoirs.models.releases.sentences import RuleSentences
from reservoirs.plots.units import Units
from tests.models.releases.lakes import lake_rules


def sentences(rules, features=None):
    words = RuleSentences(rules, rules.trees[0], features)
    return [words.sentence(node, ranges) for _, node, ranges in numbered_leaves(rules.trees[0])]


def own_input(name):
    return Input(name, name, "", "own", f"the column {name}")


def test_sentences_by_hand_in_both_systems():
    # Below 60,000 af, releases of 100 to 200 cfs. Above, 500 to 800 cfs, by inflow alone.
    low = [[0, storage] for storage in range(0, 50_001, 5_000)]
    high = [[inflow, 70_000] for inflow in range(0, 1_001, 100)]
    features = np.array([*low, *high, [np.nan, 0]])
    first, second = sentences(lake_rules(), features)
    assert first == (
        "When yesterday's storage is under 60,000 af, the release is usually about 150 cfs "
        "(110 cfs to 190 cfs on most days). It rises with storage."
    )
    assert Units.SI.worded(second) == (
        "When yesterday's storage is at least 74.0 hm³, the release is usually about 18.4 m³/s "
        "(15.0 m³/s to 21.8 m³/s on most days). It rises with inflow."
    )
    assert first in " ".join(as_text(lake_rules(), features).split())
    assert sentences(lake_rules())[1].endswith("one equation. It rises with inflow and storage.")


@pytest.mark.parametrize(
    ("weights", "ending"),
    [
        ([0, 0, 0, 0], "Every day, the release is 50 cfs."),
        ([-1, 0, 0.0001, 0], "It falls as inflow rises."),
        ([1, 0, 0.002, 0], "Above all it rises with storage; it also rises with inflow."),
        ([3, -2, 0, -80], "Above all it rises with inflow; it also drops at weekends."),
        ([1, -1, 0, 0], "It responds to changes in inflow."),
    ],
)
def test_drivers_are_ranked_by_their_swing_and_not_their_weight(weights, ending):
    random = np.random.default_rng(0)
    inflow, storage = random.normal(0, [[100], [100_000]], (2, 500))
    features = np.column_stack([inflow, inflow + random.normal(0, 5, 500), storage, storage > 0])
    names = ("inflow_cfs", "inflow_7_day_cfs", "storage_yesterday_af", "weekend")
    tree = single_leaf_tree(50, np.array(weights), -np.inf, np.inf, 500)
    rules = replace(lake_rules(), inputs=tuple(map(INPUTS.get, names)), trees=(tree,))
    assert sentences(rules, features)[0].endswith(ending)


@pytest.mark.parametrize(
    ("name", "threshold", "left", "right"),
    [
        ("weekend", 0.5, "On weekdays,", "At weekends,"),
        ("season_cosine", 0, "From 2 April to 30 September,", "From 1 October to 1 April,"),
        ("season_sine", 2, "Every day,", "No day of the year reaches"),
        ("storage_above_guide_af", -900, "more than 900 af below", "no more than 900 af below"),
        ("storage_above_guide_af", 900, "no more than 900 af above", "at least 900 af above"),
        ("500 cfs snow", 7.25, "When 500 cfs snow is under 7.25,", "snow is at least 7.25,"),
    ],
)
def test_a_condition_in_words(name, threshold, left, right):
    rules = lake_rules()
    tree = replace(rules.trees[0], threshold=[threshold, 0, 0])
    inputs = (rules.inputs[0], INPUTS.get(name, own_input(name)))
    first, second = sentences(replace(rules, inputs=inputs, trees=(tree,)))
    assert left in first
    assert right in second


@pytest.mark.parametrize(
    ("days", "spans"),
    [
        ([366], ["31 December of a leap year"]),
        ([365, 366], ["31 December"]),
        ([366, 1, 2, 60], ["1 January to 2 January", "1 March"]),
        ([364, 365, 366, 1, 32, 33], ["1 February to 2 February", "30 December to 1 January"]),
        ([], []),
    ],
)
def test_dates_around_new_year(days, spans):
    assert date_spans(np.isin(np.arange(1, 367), days)) == spans


@pytest.mark.parametrize("name", ["min", "class", "inflow cfs", "2 é", 'a """\nb = 1 \\', "_TREES"])
def test_a_column_of_any_name_is_an_argument_of_the_exported_function(name):
    rules = lake_rules()
    rules = replace(rules, inputs=(rules.inputs[0], own_input(name)))
    module = {}
    exec(rules.to_python(), module)
    arguments = dict(zip(argument_names(["inflow_cfs", name]), (1_000, 70_000), strict=True))
    assert module["release_cfs"](**arguments) == pytest.approx(800)
    assert "b" not in module
    assert not [line for line in rules.to_text().splitlines() if line.startswith("b = ")]
