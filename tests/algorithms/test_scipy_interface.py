"""`minimize` takes scipy's bounds, and gives scipy's fields."""

import numpy as np
import pytest
from scipy import optimize

from algorithms import minimize
from algorithms.problem import Outcome


def bowl(x):
    return float(((x - 1) ** 2).sum())


@pytest.mark.parametrize("bounds", [optimize.Bounds(-5, 5), [(-5, 5)]])
@pytest.mark.parametrize(
    "sized_by",
    [{"x0": [4, 0, -2]}, {"population": [[4, 0, -2], [0, 0, 0]]}, {"integrality": [0, 1, 0]}],
)
def test_one_pair_of_bounds_holds_for_every_variable(bounds, sized_by):
    ours = minimize(bowl, bounds, budget=500, seed=1, **sized_by)
    spelled_out = minimize(bowl, [(-5, 5)] * 3, budget=500, seed=1, **sized_by)
    assert ours.x.tolist() == spelled_out.x.tolist()


def test_broadcast_bounds_give_scipy_s_answer():
    bounds, x0 = optimize.Bounds(2, 5), [4.0, 3.0]
    ours = minimize(bowl, bounds, seed=1, x0=x0)
    assert ours.x == pytest.approx(optimize.minimize(bowl, x0, bounds=bounds).x, abs=1e-2)


def test_bounds_of_another_length_are_still_refused():
    with pytest.raises(ValueError, match="x0 as one row of 2 numbers"):
        minimize(bowl, [(-5, 5)] * 2, x0=[0, 0, 0])


def test_success_is_feasibility_and_converged_is_the_ending():
    short, whole = (minimize(bowl, [(-5, 5)] * 2, budget=n, seed=1) for n in (30, 100_000))
    assert (short.success, short.converged, short.nfev) == (True, False, 30)
    assert (whole.success, whole.converged) == (True, True)
    assert whole.nfev < 100_000
    never = minimize(lambda x: Outcome(bowl(x), 1.0), [(-5, 5)], budget=300, seed=1)
    assert (never.success, never.converged) == (False, False)


def test_nit_counts_shuffles_or_points():
    shuffled = minimize(bowl, [(-5, 5)] * 2, "sce-ua", budget=2_000, seed=1)
    assert shuffled.nit == len(shuffled.allocation.evaluations) > 1
    assert np.all(np.diff(shuffled.allocation.evaluations) > 1)
    assert minimize(bowl, [(-5, 5)] * 2, "dds", budget=50, seed=1).nit == 50
