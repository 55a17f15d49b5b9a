import re
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go
import pytest
from sklearn.tree import DecisionTreeRegressor

from algorithms.trees.tree import Tree
from reservoirs.dashboard.folded_list import list_beneath
from reservoirs.models.releases import INPUTS, Input
from reservoirs.models.releases.fitting import fit_rules
from reservoirs.plots.units import Units
from reservoirs.studies.releases.tree_figure import branches, tree_figure
from tests.models.releases.lakes import days_of, lake, lake_rules

ANGLE = 2 * np.pi * np.arange(1, 367) / 365.25
WAVES = {
    "season_sine": np.sin(ANGLE),
    "season_cosine": np.cos(ANGLE),
    "half_year_sine": np.sin(2 * ANGLE),
}


def rules_of(X, y, inputs, leaves):
    cart = DecisionTreeRegressor(max_leaf_nodes=leaves, random_state=0).fit(X, y)
    return replace(lake_rules(), inputs=inputs, trees=(Tree.of_sklearn(cart),))


def seasonal_rules(seed, leaves=40):
    random = np.random.default_rng(seed)
    X = np.column_stack([*WAVES.values(), random.uniform(0, 1e5, 366)])
    inputs = tuple(map(INPUTS.get, [*WAVES, "storage_yesterday_af"]))
    return rules_of(X, random.uniform(0, 900, 366), inputs, leaves), X


def days_reaching(rules):
    """Node -> the days of the year that can reach it, found by sending each down the tree."""
    tree, reached = rules.trees[0], {}
    for day in range(1, 367):
        waiting = [0]
        while waiting:
            reached.setdefault(node := waiting.pop(), set()).add(day)
            sides = [tree.left[node], tree.right[node]] if tree.left[node] >= 0 else []
            if sides and (name := rules.inputs[tree.feature[node]].name) in WAVES:
                sides = [sides[int(WAVES[name][day - 1] >= tree.threshold[node])]]
            waiting += sides
    return reached


def days_named(text):
    """The days of a common year that some words name."""
    days = set()
    for span in re.findall(r"(\d+ [A-Z]\w+\b)(?! of a leap)(?: to (\d+ [A-Z]\w+))?", text):
        ends = (datetime.strptime(f"{end or span[0]} 2001", "%d %B %Y") for end in span)
        first, last = (end.timetuple().tm_yday for end in ends)
        days |= {(first - 1 + step) % 365 + 1 for step in range((last - first) % 365 + 1)}
    return days


@pytest.mark.parametrize("source", [*range(6), "rule-curve"])
def test_a_branch_and_a_rule_name_the_dates_that_reach_them(source):
    rules = fit_rules(days_of(lake(2)), source) if source == "rule-curve" else None
    rules = rules or seasonal_rules(source)[0]
    tree, reached = rules.trees[0], days_reaching(rules)
    listed = tree_figure(rules, Units.US, None, "").layout.meta["list"]
    said = {each["title"]: each["text"] for each in (*listed["first"], *listed["rest"])}
    dated = 0
    for branch in branches(rules, Units.US)[1:]:
        days = reached[branch.node]
        if rules.inputs[tree.feature[branch.parent]].name in WAVES:
            assert days_named(branch.condition) == days - {366}
            assert days != {366} or "31 December of a leap year" in branch.condition
            dated += 1
        if branch.number and len(days) < 366:
            assert days_named(said[f"Rule {branch.number}"]) == days - {366}
    assert dated >= 22
    if source == "rule-curve":
        assert said["Rule 4"].startswith("From 2 August to 31 August, when")


def test_a_deep_tree_takes_a_line_a_rule_and_a_long_name_stays_text():
    x = np.arange(30.0)[:, None]
    name = "<b>Snow</b> at the highest of the stations above the lake"
    rules = rules_of(x, 4 ** x[:, 0], (Input(name, name, "", "own", name),), 30)
    assert rules.depth > 20
    figure = go.Figure(tree_figure(rules, Units.SI, None, "").to_dict())
    tests = [note for note in figure.layout.annotations if "Snow" in note.text]
    assert sorted(note.y for note in tests) == [line + 0.5 for line in range(rules.leaves - 1)]
    assert all(note.text.startswith("&lt;b&gt;Snow") and "…" in note.text for note in tests)
    assert max(note.x for note in tests) < 0.15


def test_a_large_tree_is_drawn_in_groups_that_hold_every_rule():
    rules, X = seasonal_rules(0, leaves=200)
    figure = tree_figure(rules, Units.US, None, "", X)
    names = [note.text for note in figure.layout.annotations if note.text.startswith("<b>Rule")]
    spans = [list(map(int, re.findall(r"\d+", name))) for name in names]
    assert (len(spans), spans[0][0], spans[-1][-1]) == (24, 1, 200)
    assert all(above[-1] + 1 == below[0] for above, below in pairwise(spans))
    assert "200 rules" in figure.layout.meta["list"]["note"]


def test_the_page_folds_each_equation_and_keeps_the_picked_rule_in_view():
    rules, X = seasonal_rules(0, leaves=20)
    last = branches(rules, Units.US)[-1]
    *entries, rest = list_beneath(tree_figure(rules, Units.US, last.node, "", X).to_plotly_json())
    assert [each.className for each in entries] == ["entry"] * 12 + ["entry picked"]
    sentence, fold = entries[-1].children[1].children
    assert sentence.children.endswith(f"is {rules.trees[0].intercept[last.node]:.0f} cfs.")
    assert "".join(word.children for word in fold.children[1].children).strip() == last.equation
    assert rest.children[0].children == "7 more rules"
    assert list_beneath({"layout": {}}) == []
