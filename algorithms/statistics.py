"""Tests for telling methods apart. Lower values are better; infinity marks a failed run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

SIGNIFICANCE = 0.05
Name = TypeVar("Name")


@dataclass(frozen=True)
class PairwiseComparison(Generic[Name]):
    """The result of testing two methods' samples against each other."""

    first: Name
    second: Name
    p_value: float
    holm_p_value: float
    superiority: float  # the chance that the first beats the second, ties counting half
    dominant: Name | None
    decidable: bool  # whether any outcome of so few runs could have been significant

    @property
    def winner(self) -> Name | None:
        if self.holm_p_value >= SIGNIFICANCE:
            return None
        return self.first if self.superiority > 0.5 else self.second


@dataclass(frozen=True)
class CasePair:
    """The sign test of two methods, given by their columns, over the cases that they share."""

    first: int
    second: int
    wins: int  # of the first
    losses: int
    p_value: float
    holm_p_value: float


@dataclass(frozen=True)
class CaseTest:
    """Friedman's test of methods over cases. With two methods, `p_value` is the sign test's."""

    ranks: NDArray[np.float64]  # [case, method]
    statistic: float
    p_value: float
    decidable: bool  # whether any outcome of so few cases could have been significant
    pairs: list[CasePair]

    @property
    def mean_ranks(self) -> NDArray[np.float64]:
        return self.ranks.mean(axis=0)

    def winner(self, pair: CasePair) -> int | None:
        """The better of a pair, if both the test of all methods and the pair's own show one."""
        if max(self.p_value, pair.holm_p_value) >= SIGNIFICANCE:
            return None
        return pair.first if pair.wins > pair.losses else pair.second


def friedman(values: ArrayLike) -> CaseTest:
    """Test whether methods (columns) differ over cases (rows), with the correction for ties.

    Pairs get the sign test with Holm's correction. Like the ranks, it asks only which was better
    in each case, so a case with large values weighs no more than another.
    """
    from algorithms.libraries.numerics import chdtrc

    table = np.asarray(values, float)
    if table.ndim != 2 or not table.size or np.isnan(table).any():
        raise ValueError("Give a value for each method in each case.")
    (cases, methods), ranks = table.shape, midranks(table)
    centred = ranks - (methods + 1) / 2
    spread = float((centred**2).sum())
    statistic = (methods - 1) * float((centred.sum(axis=0) ** 2).sum()) / spread if spread else 0.0
    beaten = (table[:, :, None] < table[:, None, :]).sum(axis=0).tolist()
    tallies = [(a, b, beaten[a][b], beaten[b][a]) for a, b in combinations(range(methods), 2)]
    p_values = [sign_test(wins, losses) for _, _, wins, losses in tallies]
    pairs = [
        CasePair(*tally, p_value, holm_p)
        for tally, p_value, holm_p in zip(tallies, p_values, holm(p_values), strict=True)
    ]
    if methods == 2:
        return CaseTest(ranks, statistic, p_values[0], sign_test(cases, 0) < SIGNIFICANCE, pairs)
    p_value = float(chdtrc(methods - 1, statistic)) if spread else 1.0
    decidable = methods > 1 and chdtrc(methods - 1, cases * (methods - 1)) < SIGNIFICANCE
    return CaseTest(ranks, statistic, p_value, bool(decidable), pairs)


def midranks(values: ArrayLike) -> NDArray[np.float64]:
    """Ranks along the last axis, from 1 for the lowest. Equal values share the mean of theirs."""
    rows = np.asarray(values, float)
    own, others = rows[..., :, None], rows[..., None, :]
    return (others < own).sum(axis=-1) + ((others == own).sum(axis=-1) + 1) / 2


def sign_test(wins: int, losses: int) -> float:
    """The exact two-sided chance of so uneven a tally between equals."""
    games = wins + losses
    tail = sum(math.comb(games, count) for count in range(min(wins, losses) + 1))
    return min(2 * tail / 2**games, 1.0)


def compare_pairs(
    samples: Mapping[Name, ArrayLike], paired: bool = False
) -> list[PairwiseComparison[Name]]:
    """Two-sided Mann–Whitney tests of every pair, with Holm's correction.

    Paired samples, such as scores in the same years, get Wilcoxon's signed-rank test.
    """
    values = {name: np.asarray(sample, float) for name, sample in samples.items()}
    names = list(combinations(values, 2))
    test = _signed_rank if paired else _rank_sum
    tests = [test(values[first], values[second]) for first, second in names]
    adjusted = holm([p_value for p_value, _, _ in tests])
    pairs = []
    for (first, second), (p_value, superiority, min_p), holm_p in zip(
        names, tests, adjusted, strict=True
    ):
        dominant = first if dominates(values[first], values[second]) else None
        dominant = second if dominates(values[second], values[first]) else dominant
        decidable = min_p * len(names) < SIGNIFICANCE or holm_p < SIGNIFICANCE
        pairs.append(
            PairwiseComparison(first, second, p_value, holm_p, superiority, dominant, decidable)
        )
    return pairs


def holm(p_values: Sequence[float]) -> list[float]:
    """Return the p-values adjusted for multiple comparisons by Holm's method."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values, float)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return adjusted.tolist()


def dominates(first: ArrayLike, second: ArrayLike) -> bool:
    """Return whether `first` is as likely to reach every value, and likelier for one.

    This is first-order stochastic dominance.
    """
    levels = np.union1d(first, second)
    difference = success_rate(first, levels) - success_rate(second, levels)
    return bool((difference >= 0).all() and (difference > 0).any())


def success_rate(values: ArrayLike, target: ArrayLike) -> NDArray[np.float64]:
    """The share of values at or below the target: the empirical distribution function."""
    ordered = np.sort(np.asarray(values, float))
    return np.searchsorted(ordered, np.asarray(target, float), side="right") / len(ordered)


def _rank_sum(
    first: NDArray[np.float64], second: NDArray[np.float64]
) -> tuple[float, float, float]:
    """The p-value, the first's superiority, and the least p-value that these sizes allow."""
    from algorithms.libraries.stats import mannwhitneyu

    min_p = 2 / math.comb(len(first) + len(second), len(first))
    if len(np.union1d(first, second)) == 1:
        return 1.0, 0.5, min_p
    test = mannwhitneyu(first, second)
    # With ties scipy approximates, and for a few runs can go below what is possible.
    p_value = min(max(float(test.pvalue), min_p), 1.0)
    return p_value, 1 - float(test.statistic) / (len(first) * len(second)), min_p


def _signed_rank(
    first: NDArray[np.float64], second: NDArray[np.float64]
) -> tuple[float, float, float]:
    """Return what `_rank_sum` does, for paired samples.

    Superiority is the first's share of the ranks, so it points the way the test does.
    """
    from algorithms.libraries.stats import rankdata, wilcoxon

    min_p, differences = 2.0 ** (1 - len(first)), (second - first)[first != second]
    if not differences.size:
        return 1.0, 0.5, min_p
    ranks = rankdata(np.abs(differences))
    return (
        float(wilcoxon(differences).pvalue),
        float(ranks[differences > 0].sum() / ranks.sum()),
        min_p,
    )
