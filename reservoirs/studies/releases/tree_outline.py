"""A model tree's branches and equations as text and numbers, in the user's units."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np

from algorithms.trees.tree import LEAF
from reservoirs.models.releases.paths import Calendar, Ranges, date_spans, is_weekend, node_ranges
from reservoirs.models.releases.rules import LearntRules
from reservoirs.plots import theme
from reservoirs.plots.units import Units


@dataclass(frozen=True)
class Branch:
    """A node and what leads to it. One that is a leaf has its rule's number and equation."""

    node: int
    parent: int | None
    depth: int
    ranges: Ranges
    condition: str
    number: int | None = None
    equation: str = ""


def branches(rules: LearntRules, units: Units) -> list[Branch]:
    """Every node, depth-first. A split on the season is headed by the dates that reach it."""
    tree, calendar = rules.trees[0], Calendar(rules)
    above: dict[int, Branch] = {}
    found, numbers = [], count(1)
    for node, ranges in node_ranges(tree):
        branch = Branch(node, None, 0, ranges, "every day")
        if parent := above.get(node):
            condition = split_words(rules, parent.node, node == tree.left[parent.node], units)
            if tree.feature[parent.node] in calendar.columns:
                dates = " and ".join(date_spans(calendar.days_within(ranges)))
                condition = f"{dates or 'no day of the year'} ({condition})"
            branch = Branch(node, parent.node, parent.depth + 1, ranges, condition)
        if tree.left[node] == LEAF:
            branch = replace(branch, number=next(numbers), equation=_equation(rules, node, units))
        above |= dict.fromkeys((int(tree.left[node]), int(tree.right[node])), branch)
        found.append(branch)
    return found


def split_words(rules: LearntRules, node: int, is_left: bool, units: Units) -> str:
    """What a node's own test says of the days on one side."""
    tree = rules.trees[0]
    split = rules.inputs[tree.feature[node]]
    if is_weekend(split):
        return "Monday to Friday" if is_left else "Saturday and Sunday"
    limit = f"{_number(units.convert(tree.threshold[node], split.unit))} {units.label(split.unit)}"
    return f"{split.label} {'<' if is_left else '≥'} {limit}".strip()


def outline_rows(
    outline: list[Branch], sentences: dict[int, str], rules: LearntRules, units: Units
) -> list[list[Any]]:
    """A row a branch under headings, with every digit of its threshold and equation."""
    tree, per_cfs = rules.trees[0], units.factor("cfs")
    flows = [units.titled(name, "cfs") for name in ("intercept", "least release", "most release")]
    terms = [f"times {units.titled(i.label, i.unit) if i.unit else i.label}" for i in rules.inputs]
    per_input = np.array([units.factor(each.unit) for each in rules.inputs])
    headings = ["threshold", *flows, *terms]
    rows: list[list[Any]] = [["rule", "depth", "condition", "equation", *headings, "in words"]]
    for branch in outline:
        node, numbers = branch.node, np.full(len(headings), np.nan)
        if (parent := branch.parent) is not None:
            numbers[0] = tree.threshold[parent] * per_input[tree.feature[parent]]
        if branch.number:
            numbers[1:4] = per_cfs * np.array(
                [tree.intercept[node], tree.low[node], tree.high[node]]
            )
            numbers[4:] = per_cfs * tree.coefficients[node] / per_input
        words = (branch.number, branch.depth, branch.condition, branch.equation)
        rows.append([*words, *theme.points(numbers), sentences.get(node, "")])
    return rows


def _equation(rules: LearntRules, node: int, units: Units) -> str:
    tree, per_cfs = rules.trees[0], units.factor("cfs")
    text = f"release ({units.label('cfs')}) = {_number(tree.intercept[node] * per_cfs)}"
    for weight, each in zip(tree.coefficients[node], rules.inputs, strict=True):
        if weight:
            size = _number(abs(weight) * per_cfs / units.factor(each.unit))
            term = f"{'+' if weight > 0 else '−'} {size} × {each.label}"
            text += " " + term.replace(" ", "\u00a0")  # a line never breaks within a term
    low, high = tree.low[node], tree.high[node]
    if tree.coefficients[node].any() and high - low < float("inf"):
        limits = f"kept within {_number(low * per_cfs)} to {_number(high * per_cfs)}"
        text += ", " + limits.replace(" ", "\u00a0")
    return text


def _number(value: float) -> str:
    return format(value, "z,.0f" if abs(value) >= 1000 else "z.4g").replace("-", "−")
