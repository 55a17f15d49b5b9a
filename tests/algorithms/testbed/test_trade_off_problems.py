import numpy as np
import pytest
from pymoo.problems import get_problem
from pymoo.problems.multi import BNH

from algorithms.pareto.metrics import convergence
from algorithms.testbed.trade_offs import PROBLEMS

IN_PYMOO = [name for name in PROBLEMS if name.startswith(("zdt", "dtlz"))]


def values(problem, points):
    return np.array([problem.evaluate(x).value for x in points])


@pytest.mark.parametrize("dimension", [None, 4])
@pytest.mark.parametrize("name", IN_PYMOO)
def test_bounds_and_values_agree_with_pymoo(name, dimension):
    ours = PROBLEMS[name].problem(dimension)
    sizes = {"n_obj": 3} if name.startswith("dtlz") else {}
    peer = get_problem(name, n_var=ours.dimension, **sizes)
    points = np.random.default_rng(1).uniform(ours.lower, ours.upper, (50, ours.dimension))
    np.testing.assert_array_equal([ours.lower, ours.upper], peer.bounds())
    np.testing.assert_allclose(values(ours, points), peer.evaluate(points), 1e-10, 1e-12)


def test_binh_agrees_with_pymoo():
    points = np.random.default_rng(1).uniform(-15, 30, (50, 2))
    expected = BNH().evaluate(points, return_values_of=["F"])
    np.testing.assert_allclose(values(PROBLEMS["bin"].problem(), points), expected)


@pytest.mark.parametrize(
    ("name", "x", "expected"),
    [
        ("sch1", [3], [9, 1]),
        ("sch2", [-2], [2, 49]),
        ("sch2", [2.5], [0.5, 6.25]),
        ("sch2", [3.75], [0.25, 1.5625]),
        ("sch2", [7], [3, 4]),
        ("kit", [3, 2], [7, -4.5]),
        ("fon", [3**-0.5] * 3, [0, 1 - np.exp(-4)]),
    ],
)
def test_values_worked_by_hand(name, x, expected):
    assert PROBLEMS[name].problem().evaluate(x).value == pytest.approx(expected)


@pytest.mark.parametrize("name", [name for name in IN_PYMOO if name.startswith("zdt")])
def test_true_fronts_agree_with_pymoo(name):
    ours, peer = PROBLEMS[name].true_front(), get_problem(name).pareto_front(5000)
    assert convergence(peer, ours) < 2e-4
    assert convergence(ours, peer) < 1e-3


@pytest.mark.parametrize(
    ("name", "solution"),
    [
        ("sch1", lambda a, b: [2 * a]),
        ("sch2", lambda a, b: [a + (1 if b < 0.5 else 4)]),
        ("bin", lambda a, b: [5 * a] * 2),
        ("kit", lambda a, b: [7 * a, 7]),
        ("fon", lambda a, b: [(2 * a - 1) / 3**0.5] * 3),
        *[(f"dtlz{n}", lambda a, b: [a, b, 0.5, 0.5, 0.5, 0.5]) for n in (1, 2, 3)],
    ],
)
def test_the_known_solutions_lie_on_the_true_front_and_cover_it(name, solution):
    draws, true = np.random.default_rng(2).random((1000, 2)), PROBLEMS[name].true_front()
    found = values(PROBLEMS[name].problem(), [solution(*draw) for draw in draws])
    assert convergence(found, true) < 0.005
    assert convergence(true, found) < 0.03 * np.ptp(true, axis=0).max()


@pytest.mark.parametrize("name", PROBLEMS)
def test_some_of_the_true_front_beats_the_reference(name):
    assert (PROBLEMS[name].true_front() < PROBLEMS[name].problem().reference).all(axis=1).any()


def test_a_wrong_dimension_is_refused():
    with pytest.raises(ValueError, match="sch1 takes exactly 1 variable"):
        PROBLEMS["sch1"].problem(2)
