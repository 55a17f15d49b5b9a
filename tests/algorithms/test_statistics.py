import numpy as np
import pytest
from scipy import stats

from algorithms.statistics import compare_pairs, dominates, holm, success_rate


def test_a_case_worked_by_hand():
    # Only 4 > 3 is out of order, so U = 1. Of the 20 ways to split six ranks, two have U <= 1.
    (pair,) = compare_pairs({"a": [1, 2, 4], "b": [3, 5, 6]})
    assert pair.p_value == pytest.approx(2 * 2 / 20)
    assert pair.superiority == pytest.approx(8 / 9)
    assert (pair.winner, pair.dominant, pair.decidable) == (None, "a", False)


def test_paired_years_worked_by_hand():
    # Six differences of one sign: 2 of the 64 patterns of signs are as extreme.
    years = np.array([5.0, 50, 20, 90, 1, 33])
    (pair,) = compare_pairs({"a": years + np.arange(1, 7) / 10, "b": years}, paired=True)
    assert (pair.p_value, pair.superiority, pair.winner) == (pytest.approx(2 / 64), 0, "b")


@pytest.mark.parametrize("seed", range(10))
def test_agrees_with_scipy_and_with_counting(seed):
    rng = np.random.default_rng(seed)
    first, second = rng.integers(12, size=15), rng.integers(2, 14, size=11)
    (pair,) = compare_pairs({"a": first, "b": second})
    assert pair.p_value == pytest.approx(stats.mannwhitneyu(second, first).pvalue)
    wins = [(a < b) + (a == b) / 2 for a in first for b in second]
    assert pair.superiority == pytest.approx(np.mean(wins))


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.5]) == pytest.approx([0.04, 0.09, 0.09, 0.5])


def test_failed_runs_rank_last_and_equal_samples_tie():
    pairs = compare_pairs({"a": [9] * 6, "b": [np.inf] * 6, "c": [np.inf] * 6})
    assert [pair.winner for pair in pairs] == ["a", "a", None]
    assert pairs[2].p_value == 1


def test_dominance_and_success():
    assert dominates([1, 3], [2, 3])
    assert not dominates([1, 4], [2, 3])
    assert not dominates([2, 3], [2, 3])
    assert success_rate([1, 2, 3, np.inf], 2) == 0.5


def test_a_paired_winner_follows_the_ranks_and_not_the_count():
    # The first wins 16 years by a hair (ranks 1 to 16) and loses 15 by far (ranks 17 to 31).
    losses = np.append(-0.001 * np.arange(1, 17), 0.1 * np.arange(1, 16))
    (pair,) = compare_pairs({"a": losses, "b": 0 * losses}, paired=True)
    assert (pair.winner, pair.superiority) == ("b", pytest.approx(136 / 496))
