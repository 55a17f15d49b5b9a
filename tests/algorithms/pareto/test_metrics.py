import numpy as np
import pytest
from pymoo.indicators.gd import GD

from algorithms.pareto.metrics import convergence, diversity

LINE = [[0, 16], [3, 12], [6, 8], [9, 4], [12, 0]]  # five apart


def test_convergence_agrees_with_pymoo():
    found, true = np.random.default_rng(0).random((2, 40, 3))
    assert convergence(found, true) == pytest.approx(GD(true)(found))


def test_diversity_worked_by_hand():
    assert diversity(LINE[::-2], LINE) == 0
    # It stops 5 short of one end, and its gaps of 5 and 10 are each 2.5 from their mean.
    assert diversity([[9, 4], [0, 16], [3, 12]], LINE) == pytest.approx((5 + 5) / (5 + 15))


def test_undefined_measures_are_not_numbers():
    assert np.isnan([convergence([], LINE), diversity(LINE[:1], LINE)]).all()
    assert np.isnan(diversity(np.eye(3), np.eye(3)))


def test_unlike_fronts_are_refused():
    with pytest.raises(ValueError, match="same objectives"):
        convergence(np.eye(3), LINE)
