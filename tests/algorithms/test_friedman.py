"""Friedman's test and the sign test, against scipy and against sums worked by hand."""

import numpy as np
import pytest
from scipy.stats import binomtest, friedmanchisquare, rankdata

from algorithms.statistics import friedman, sign_test


@pytest.mark.parametrize("seed", range(40))
def test_friedman_agrees_with_scipy_with_ties_and_failures(seed):
    random = np.random.default_rng(seed)
    shape = random.integers(2, 40), random.integers(3, 10)
    values = (random.normal(size=shape) + np.linspace(0, 1, shape[1])).round(seed % 3)
    values[random.random(shape) < 0.1] = np.inf
    found, peer = friedman(values), friedmanchisquare(*np.minimum(values, 1e9).T)
    assert (found.statistic, found.p_value) == pytest.approx((peer.statistic, peer.pvalue))
    assert found.mean_ranks == pytest.approx(rankdata(values, axis=1).mean(axis=0))


def test_three_methods_in_one_order_by_hand():
    # Rank sums 8, 16 and 24: 12 / (8 · 3 · 4) · 896 − 3 · 8 · 4 = 16, and the tail is exp(−8).
    found = friedman([[1, 2, 3]] * 8)
    assert (found.statistic, found.p_value) == pytest.approx((16, np.exp(-8)))
    assert [(p.wins, p.losses, p.holm_p_value) for p in found.pairs] == [(8, 0, 3 / 128)] * 3
    assert [found.winner(pair) for pair in found.pairs] == [0, 0, 1]


def test_the_size_of_a_case_changes_nothing():
    values = np.random.default_rng(1).random((12, 4))
    scaled = friedman(values * 10.0 ** np.arange(12)[:, None])
    assert (scaled.p_value, scaled.pairs) == (friedman(values).p_value, friedman(values).pairs)


@pytest.mark.parametrize(("wins", "losses"), [(6, 0), (1, 9), (5, 5), (560, 440), (0, 1)])
def test_two_methods_get_the_exact_sign_test(wins, losses):
    found = friedman([[0, 1]] * wins + [[1, 0]] * losses + [[np.inf, np.inf]] * 3)
    assert found.p_value == pytest.approx(binomtest(wins, wins + losses).pvalue)


def test_five_cases_cannot_tell_two_methods_apart_and_six_can():
    assert [friedman([[0, 1]] * cases).decidable for cases in (5, 6)] == [False, True]


@pytest.mark.parametrize("values", [[[1], [2]], [[3, 3, 3]] * 9, [[3, 3]] * 9, [[1, 2, 3]]])
def test_one_method_all_ties_or_one_case_show_nothing(values):
    found = friedman(values)
    assert found.p_value > 0.3
    assert [pair for pair in found.pairs if found.winner(pair) is not None] == []
    assert sign_test(0, 0) == 1


def test_a_gap_is_refused():
    with pytest.raises(ValueError, match="each method in each case"):
        friedman([[1, np.nan]])
