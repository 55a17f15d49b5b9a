"""A model tree as a compact diagram, with its rules in words to stand beneath it.

The tree lies on its side, with a line for each rule. Between any two neighbouring rules stands the
one test that parts them, so the diagram's height does not depend on the tree's depth.
"""

import heapq
import math
from dataclasses import dataclass

import plotly.graph_objects as go

from algorithms.problem import Floats
from algorithms.trees.tree import LEAF, Tree
from reservoirs.models.releases.paths import date_spans
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.releases.sentences import RuleSentences
from reservoirs.plots import theme
from reservoirs.plots.folded import FoldedEntry, folded_list
from reservoirs.plots.units import Units
from reservoirs.studies.releases.tree_outline import Branch, outline_rows, split_words
from reservoirs.studies.releases.tree_outline import branches as branches
from reservoirs.text import counted

TITLE = "Operating rules"
MAX_LEAVES = 60  # that are drawn and worded one by one
_GROUPED_LINES = 24  # in the diagram of a larger tree
_LINE_PX = 22
_WIDTH_PX = 500  # the least at which nothing overlaps; a journal's column holds it at 6 points
_CHARACTER_PX = 7.4  # with room for the margins of an exported image
_TESTS_END = 0.66  # of the width; the rules' boxes fill the rest
_TEST_CHARACTERS = 40
_MAX_INDENT = 0.05


@dataclass(frozen=True)
class _Line:
    """A box of the diagram: one rule, or all the rules below a branch."""

    branch: Branch
    leaves: list[Branch]
    usual_cfs: float

    @property
    def name(self) -> str:
        first, last = self.leaves[0].number, self.leaves[-1].number
        return f"Rule {first}" if first == last else f"Rules {first}–{last}"


def tree_figure(
    rules: LearntRules,
    units: Units,
    picked: int | None,
    subtitle: str,
    features: Floats | None = None,
) -> go.Figure:
    """The diagram. `features` are the observed inputs, from which usual releases are taken."""
    tree, outline = rules.trees[0], branches(rules, units)
    words = RuleSentences(rules, tree, features)
    opened = _opened_nodes(tree)
    drawn = [each for each in outline if each.parent is None or each.parent in opened]
    lines = _lines(outline, opened, words)
    leaves = [each for each in outline if each.number]
    worded = heapq.nlargest(
        MAX_LEAVES, leaves, lambda each: (each in drawn, tree.samples[each.node])
    )
    sentences = {b.node: units.worded(words.sentence(b.node, b.ranges)) for b in worded}
    entries = [
        FoldedEntry(
            title=f"Rule {each.number}",
            detail=counted(int(tree.samples[each.node]), "day"),
            text=sentences[each.node],
            fold="Equation",
            folded=each.equation,
            picked=each.node == picked,
        )
        for each in leaves
        if each.node in sentences
    ]
    note = ""
    if len(leaves) > MAX_LEAVES:
        note = (
            f"The diagram groups this tree's {len(leaves):,} rules, and {MAX_LEAVES} of those with "
            "the most days are listed. The rules' text file has them all."
        )
    tests = {b.node: _test(rules, b, outline, words, units) for b in drawn if b.node in opened}
    stems, test_labels = _stems(drawn, tests, tree)
    still = {"visible": False, "fixedrange": True}
    top, bottom = -1.6, len(lines) - 0.5
    return theme.figure(
        TITLE,
        subtitle,
        [_boxes(lines, picked, sentences), stems],
        outline_rows(drawn, sentences, rules, units),
        annotations=[*test_labels, *_box_labels(lines, units)],
        xaxis=still | {"range": [0, 1]},
        yaxis=still | {"range": [bottom, top]},
        margin={"l": 14, "r": 14, "b": 8},
        showlegend=False,
        hovermode="closest",
        hoverlabel={"align": "left", "font": {"color": theme.INK}},
        meta={
            "drawing_px": round((bottom - top) * _LINE_PX),
            "drawing_width_px": _WIDTH_PX,
            "list": folded_list(entries, "rule", note),
        },
    )


def _opened_nodes(tree: Tree) -> set[int]:
    """The splits that are drawn: all of them, or in a large tree those with the most days."""
    if len(tree.leaves) <= MAX_LEAVES:
        return {node for node, left in enumerate(tree.left) if left != LEAF}
    opened: set[int] = set()
    waiting = [(0, 0)]
    while len(opened) < _GROUPED_LINES - 1:
        _, node = heapq.heappop(waiting)
        opened.add(node)
        for child in (tree.left[node], tree.right[node]):
            if tree.left[child] != LEAF:
                heapq.heappush(waiting, (-tree.samples[child], int(child)))
    return opened


def _lines(outline: list[Branch], opened: set[int], words: RuleSentences) -> list[_Line]:
    groups: list[tuple[Branch, list[Branch]]] = []
    for branch in outline:  # depth-first, so a branch's leaves follow it
        if branch.node not in opened and (branch.parent is None or branch.parent in opened):
            groups.append((branch, []))
        if branch.number:
            groups[-1][1].append(branch)
    return [
        _Line(branch, leaves, words.usual_release_cfs([leaf.node for leaf in leaves]))
        for branch, leaves in groups
    ]


def _test(
    rules: LearntRules, split: Branch, outline: list[Branch], words: RuleSentences, units: Units
) -> str:
    """What holds on a split's upper side. Dates are those that come this far."""
    tree = rules.trees[0]
    if tree.feature[split.node] in words.calendar.columns:
        sides = (words.calendar.days_within(b.ranges) for b in outline if b.parent == split.node)
        upper, lower = (", ".join(date_spans(days, short=True)) or "never" for days in sides)
        both = f"{upper}, else {lower}"
        return both if len(both) <= _TEST_CHARACTERS else upper
    text = split_words(rules, split.node, True, units)
    if (excess := len(text) - _TEST_CHARACTERS) > 0:
        name, sign, limit = text.rpartition(" < ")
        return f"{name[: -excess - 1]}…{sign}{limit}"
    return text


def _stems(
    drawn: list[Branch], tests: dict[int, str], tree: Tree
) -> tuple[theme.Trace, list[theme.Layout]]:
    """The tree's lines, and the label of each test."""
    room = (
        (_TESTS_END - len(tests[b.node]) * _CHARACTER_PX / _WIDTH_PX) / (b.depth + 1)
        for b in drawn
        if b.node in tests
    )
    indent = max(min([_MAX_INDENT, *room]), 0.002)
    x = {b.node: indent * (b.depth + 1) if b.node in tests else _TESTS_END for b in drawn}
    y: dict[int, float] = {}
    lines_above = 0
    for branch in drawn:
        if branch.parent is not None and branch.node == tree.right[branch.parent]:
            y[branch.parent] = lines_above - 0.5
        if branch.node not in tests:
            y[branch.node], lines_above = lines_above, lines_above + 1
    joints: list[tuple[float | None, float | None]] = [(0.0, y[0]), (x[0], y[0])]
    for branch in drawn:
        if (above := branch.parent) is not None:
            end = (x[branch.node], y[branch.node])
            joints += [(None, None), (x[above], y[above]), (x[above], end[1]), end]
    stems = {
        "type": "scatter",
        "mode": "lines",
        "x": [across for across, _ in joints],
        "y": [down for _, down in joints],
        "line": {"color": theme.translucent(theme.GREY, 0.6), "width": 1},
        "hoverinfo": "skip",
    }
    labels = [_label(theme.literal(text), x[node], y[node]) for node, text in tests.items()]
    if tests:
        labels.append(_label("<i>Up where a test holds, down where not</i>", 0, -1.05, shift=0))
    return stems, labels


def _boxes(lines: list[_Line], picked: int | None, sentences: dict[int, str]) -> theme.Trace:
    """A box for each line, which is darker the more it releases."""
    usual_cfs = sorted(line.usual_cfs for line in lines if not math.isnan(line.usual_cfs))

    def colour(line: _Line) -> str:
        if line.branch.node == picked:
            return theme.translucent(theme.ORANGE, 0.45)
        rank = sum(other < line.usual_cfs for other in usual_cfs) / max(len(usual_cfs) - 1, 1)
        return theme.translucent(theme.BLUE, round(0.07 + 0.35 * rank, 2))

    return {
        "type": "bar",
        "name": "Rules",
        "orientation": "h",
        "base": _TESTS_END,
        "x": [1 - _TESTS_END] * len(lines),
        "y": list(range(len(lines))),
        "width": 0.88,
        "customdata": [line.branch.node for line in lines],
        "marker": {"color": list(map(colour, lines))},
        "hovertext": [theme.wrapped(sentences.get(n.branch.node, n.name), 56) for n in lines],
        "hoverinfo": "text",
    }


def _box_labels(lines: list[_Line], units: Units) -> list[theme.Layout]:
    labels = [_label(f"<b>{line.name}</b>", _TESTS_END, y) for y, line in enumerate(lines)]
    usual = [
        _label(units.amount(line.usual_cfs, "cfs"), 1, y, "right", -4)
        for y, line in enumerate(lines)
        if not math.isnan(line.usual_cfs)
    ]
    heading = [_label("<i>Usual release</i>", 1, -1.05, "right", -4)] if usual else []
    return labels + usual + heading


def _label(markup: str, x: float, y: float, anchor: str = "left", shift: int = 3) -> theme.Layout:
    return {"text": markup, "x": x, "y": y, "xanchor": anchor, "xshift": shift, "showarrow": False}
