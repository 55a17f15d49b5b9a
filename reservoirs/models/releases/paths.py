"""What must hold for a day to reach a node of a tree: its inputs' ranges, and so its dates."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from algorithms.trees.tree import LEAF, Tree
from reservoirs.models.releases.inputs import LEAD_DAYS, Input, input_values
from reservoirs.models.releases.release_trees import ReleaseTrees
from reservoirs.models.water.calendar import YEAR_DAYS
from reservoirs.records.findings import DayMask

Ranges = dict[int, tuple[float, float]]  # column -> low <= value < high

# The inputs read the day's number, which is named here as in a year that is not a leap year.
LEAP_YEARS = "In a leap year, dates after February come one day earlier than they are given here."
_DATES = [(day.day, day.month_name()) for day in pd.date_range("2001-01-01", "2001-12-31")]
_DATES.append(_DATES[-1])


def node_ranges(tree: Tree) -> Iterator[tuple[int, Ranges]]:
    """Yield each node with the ranges that lead to it. Depth-first, left first."""
    pending: list[tuple[int, Ranges]] = [(0, {})]
    while pending:
        node, ranges = pending.pop()
        yield node, ranges
        if tree.left[node] != LEAF:
            column, threshold = int(tree.feature[node]), float(tree.threshold[node])
            low, high = ranges.get(column, (-math.inf, math.inf))
            pending.append((int(tree.right[node]), ranges | {column: (max(low, threshold), high)}))
            pending.append((int(tree.left[node]), ranges | {column: (low, min(high, threshold))}))


def numbered_leaves(tree: Tree) -> Iterator[tuple[int, int, Ranges]]:
    """Yield each rule's number, node and ranges."""
    leaves = (each for each in node_ranges(tree) if tree.left[each[0]] == LEAF)
    return ((number, *each) for number, each in enumerate(leaves, start=1))


def is_weekend(each: Input) -> bool:
    return each.role == "season" and each.name == "weekend"


class Calendar:
    """The inputs of some rules that depend on nothing but the day of the year."""

    def __init__(self, rules: ReleaseTrees) -> None:
        dated = {
            column: each
            for column, each in enumerate(rules.inputs)
            if each.role == "season" and not is_weekend(each)
        }
        leap_year = pd.DataFrame(index=pd.date_range(None, "2000-12-31", LEAD_DAYS + YEAR_DAYS))
        values = input_values(list(dated.values()), leap_year, rules.seasons)
        self.columns: dict[int, Floats] = dict(zip(dated, values.T, strict=True))

    def days_within(self, ranges: Ranges) -> DayMask:
        """Return which of the 366 days of the year meet all the ranges of these inputs."""
        within = np.ones(YEAR_DAYS, bool)
        for column in ranges.keys() & self.columns.keys():
            low, high = ranges[column]
            within &= (low <= self.columns[column]) & (self.columns[column] < high)
        return within


def date_spans(days: DayMask, short: bool = False) -> list[str]:
    """Return each unbroken run of these days, as "2 August to 1 June" or "2 Aug–1 Jun"."""
    if days.all():
        return ["all year"]
    firsts, lasts = (np.flatnonzero(days & ~np.roll(days, step)) for step in (1, -1))
    if days[0] and days[-1]:
        lasts = np.roll(lasts, -1)  # the run across New Year ends first
    spans = []
    for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
        if first == YEAR_DAYS - 1 != last:
            first = 0
        ends = (f"{day} {month[:3] if short else month}" for day, month in _ends(first, last))
        leap_only = " of a leap year" if first == YEAR_DAYS - 1 else ""
        spans.append((first, ("–" if short else " to ").join(ends) + leap_only))
    return [text for _, text in sorted(spans)]


def _ends(first: int, last: int) -> list[tuple[int, str]]:
    return list(dict.fromkeys((_DATES[first], _DATES[last])))
