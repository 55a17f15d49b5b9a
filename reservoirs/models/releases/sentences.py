"""Each rule in plain words: when it applies, its usual release, and what drives it."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from algorithms.problem import Floats
from algorithms.trees.tree import Tree
from reservoirs.amounts import Amount, Text
from reservoirs.models.releases.inputs import Input
from reservoirs.models.releases.paths import Calendar, Ranges, date_spans, is_weekend
from reservoirs.models.releases.release_trees import ReleaseTrees
from reservoirs.text import listed

_MOST_DAYS = (0.1, 0.9)  # quantiles of a rule's releases
_MAX_DRIVERS = 3
_LEAST_SWING = 0.25  # of the main driver's, for another to be named
_RISES = "rises with "
_SERIES = ("inflow", "storage", "elevation")


class RuleSentences:
    """The words for the rules of one of these trees.

    `features` are observed inputs, a row a day. Without them nothing says what is usual, so a
    sentence gives the rule's limits, and its drivers in no order.
    """

    def __init__(self, rules: ReleaseTrees, tree: Tree, features: Floats | None = None) -> None:
        self.calendar = Calendar(rules)
        self._inputs, self._tree = rules.inputs, tree
        features = np.empty((0, tree.inputs)) if features is None else features
        self._features = features[np.isfinite(features).all(axis=1)]
        self._reached, self._release_cfs = tree.apply(self._features), tree.predict(self._features)

    def sentence(self, leaf: int, ranges: Ranges) -> Text:
        if not self.calendar.days_within(ranges).any():
            return Text("No day of the year reaches this rule.")
        return Text(self._when(ranges), ", the release ", self._release(leaf), self._drivers(leaf))

    def usual_release_cfs(self, leaves: list[int]) -> float:
        """Return the median release that these rules ask for; NaN if no day reaches them."""
        release_cfs = self._release_cfs[np.isin(self._reached, leaves)]
        return float(np.median(release_cfs)) if len(release_cfs) else math.nan

    def _when(self, ranges: Ranges) -> Text:
        clauses: list[str] = []
        if not (days := self.calendar.days_within(ranges)).all():
            spans = [f"{'from' if ' to ' in span else 'on'} {span}" for span in date_spans(days)]
            clauses.append(" and ".join(spans))
        conditions = []
        for column, limits in ranges.items():
            if is_weekend(each := self._inputs[column]):
                clauses.append("at weekends" if limits[0] > 0 else "on weekdays")
            elif column not in self.calendar.columns:
                conditions.append(_condition(each, *limits))
        if conditions:
            clauses.append("when " + listed(conditions, most=len(conditions)))
        first, *rest = Text.joined(", ", clauses or ["every day"]).parts
        return Text(str(first)[0].upper() + str(first)[1:], *rest)

    def _release(self, leaf: int) -> Text:
        tree, release_cfs = self._tree, self._release_cfs[self._reached == leaf]
        low, high = tree.low[leaf], tree.high[leaf]
        if low == high or not tree.coefficients[leaf].any():
            return Text("is ", _flow(np.clip(tree.intercept[leaf], low, high)), ".")
        if not len(release_cfs):
            if high - low < math.inf:
                return Text("is between ", _flow(low), " and ", _flow(high), ".")
            return Text("follows one equation.")
        usual = Text("is usually about ", _flow(self.usual_release_cfs([leaf])))
        least, most = map(_flow, np.quantile(release_cfs, _MOST_DAYS))
        if least.number == most.number:
            return usual + "."
        return Text(usual, " (", least, " to ", most, " on most days).")

    def _drivers(self, leaf: int) -> str:
        if self._tree.low[leaf] == self._tree.high[leaf]:
            return ""
        rows = self._features[self._reached == leaf]
        effects = list(self._effects(self._tree.coefficients[leaf], rows))
        if len(rows) < 2:
            words = [words for _, words in effects]
            return f" It {_joined(words)}." if words else ""
        effects.sort(key=lambda effect: -effect[0])
        named = [words for swing, words in effects if swing > _LEAST_SWING * effects[0][0]]
        if len(named) < 2:
            return f" It {named[0]}." if named else ""
        return f" Above all it {named[0]}; it also {_joined(named[1:_MAX_DRIVERS])}."

    def _effects(self, weights: Floats, rows: Floats) -> Iterator[tuple[float, str]]:
        """Yield how far each driver swings the release over these days, and how, in words.

        The terms of one series are one driver: they move together, and may cancel.
        """
        drivers = defaultdict(list)
        for column in np.flatnonzero(weights).tolist():
            each = self._inputs[column]
            is_shared = each.role in _SERIES or column in self.calendar.columns
            drivers[each.role if is_shared else column].append(column)
        for columns in drivers.values():
            swing, net = 0.0, weights[columns].sum()
            if len(rows) > 1:
                centred = rows[:, columns] - rows[:, columns].mean(axis=0)
                effect = centred @ weights[columns]
                swing = float(effect.std())
                if net * (effect @ centred.sum(axis=1)) < 0:
                    net = 0.0  # a lasting rise acts one way, and the record's rises the other
            yield swing, _effect_words([self._inputs[column] for column in columns], net)


def _joined(effects: list[str]) -> str:
    """Return the effects as one list, which says "rises with" only once."""
    rising = [each.removeprefix(_RISES) for each in effects if each.startswith(_RISES)]
    phrases = [f"{_RISES}{listed(rising, most=len(rising))}"] if rising else []
    phrases += [each for each in effects if not each.startswith(_RISES)]
    return listed(phrases, most=len(phrases))


def _effect_words(inputs: list[Input], net: float) -> str:
    first = inputs[0]
    if is_weekend(first):
        return f"{'rises' if net > 0 else 'drops'} at weekends"
    if first.role == "season":
        is_usual = net > 0 and [each.name for each in inputs] == ["usual_release_cfs"]
        return "follows the date's usual release" if is_usual else "varies with the time of year"
    name = first.role if first.role in _SERIES else first.label
    if net == 0:
        return f"responds to changes in {name}"
    return _RISES + name if net > 0 else f"falls as {name} rises"


def _condition(each: Input, low: float, high: float) -> Text:
    if each.form == "guide":
        return Text("storage is ", _from_guide(low, high), " the guide curve")
    least, most = Amount(low, each.unit), Amount(high, each.unit)
    if low == -math.inf:
        return Text(each.label, " is under ", most)
    if high == math.inf:
        return Text(each.label, " is at least ", least)
    return Text(each.label, " is between ", least, " and ", most)


def _from_guide(low_af: float, high_af: float) -> Text:
    low, high = (
        Text(Amount(abs(af), "af"), " below" if af < 0 else " above") for af in (low_af, high_af)
    )
    if low_af == -math.inf:
        return Text("more than " if high_af < 0 else "no more than ", high)
    if high_af == math.inf:
        return Text("no more than " if low_af < 0 else "at least ", low)
    return Text("between ", low, " and ", high)


def _flow(release_cfs: float) -> Amount:
    return Amount(float(release_cfs), "cfs")
