"""First populations and cores that a user supplies."""

import numpy as np
import pytest
from scipy.stats import kstest

from algorithms import minimize
from algorithms.search import Search

BOUNDS = [(-5, 5), (2, 2), (-5, 5)]


def evaluated(bounds=BOUNDS, f=lambda x: x @ x, **arguments):
    seen = []
    minimize(lambda x: seen.append(x) or f(x), bounds, seed=1, **arguments)
    return np.array(seen)


def test_supplied_points_come_first_and_only_once():
    rows = [[1, 2, 3], [-5, 2, 5]]
    options = {"restart": True, "stall_shuffles": 2}
    seen = evaluated(f=lambda x: 1, budget=3000, x0=[0.5, 2, 0], population=rows, options=options)
    assert seen[:3].tolist() == [[0.5, 2, 0], *rows]
    assert (seen == rows[0]).all(axis=1).sum() == 1


@pytest.mark.parametrize(("sampling", "is_even"), [("latin-hypercube", True), ("uniform", False)])
def test_only_a_latin_hypercube_fills_every_slice(sampling, is_even):
    seen = evaluated([(3, 83)] * 2, budget=80, options={"sampling": sampling})
    for column in seen.T:
        assert (len(set(column.astype(int))) == 80) == is_even
        assert kstest(column, "uniform", (3, 80)).pvalue > 0.01


def test_uniform_restarts_survive_a_checkpoint(bowl):
    def search():
        settings = {"sampling": "uniform", "restart": True, "stall_shuffles": 2}
        return Search(bowl(3), "sc-sahel", budget=5000, seed=1, settings=settings)

    first, second = search(), search()
    second.restore(first.checkpoint())
    assert np.array_equal(first.run().history.best, second.run().history.best)


def test_a_core_wins_complexes_only_if_it_helps():
    def shares(core):
        options = {"cores": ["mfl"]}
        result = minimize(lambda x: x @ x, [(-5, 5)] * 8, "sc-sahel", 1500, 1, options, cores=core)
        assert result.allocation.cores == ("mfl", "mine")
        assert result.allocation.complexes[0].tolist() == [4, 4]
        return result.allocation.complexes[-1].tolist()

    assert shares({"mine": lambda step: step.parents[0] / 100}) == [1, 7]
    assert shares({"mine": lambda step: step.upper}) == [7, 1]


def test_each_core_is_sent_the_cost_of_its_own_bounded_points(bowl):
    costs, complexes = {"a": [], "b": []}, []

    def a(step):
        complexes.append(step)
        costs["a"].append((yield [1, 6]))  # reflected to 4
        costs["a"].append((yield [1, 1.5]))
        costs["a"].append((yield [3, 3]))

    def b(step):
        costs["b"].append((yield [0, 0]))

    search = Search(bowl(2), "sc-sahel", budget=600, seed=1, cores={"a": a, "b": b})
    assert search.run().evaluations == 600
    assert search.checkpoint() is None
    assert costs["a"][:6] == [9, 0.25, 8] * 2
    assert set(costs["b"]) == {2}
    before, after = complexes[:2]
    kept = [cost for cost in before.costs if cost != before.parent_costs[-1]]
    assert after.costs.tolist() == sorted([*kept, 0.25])


def test_a_core_with_random_steps_follows_the_seed():
    cores = {"mine": lambda step: step.rng.normal(step.parents[0])}
    assert np.array_equal(evaluated(budget=400, cores=cores), evaluated(budget=400, cores=cores))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x0": [0, 0]}, "one row of 3"),
        ({"x0": [0, 2, np.nan]}, "variable 3"),
        ({"population": [[0, 2, 0], [6, 2, 0]]}, "Point 2 .* from -5 to 5"),
        ({"population": [[0, 2, 0]] * 81}, "holds 80"),
        ({"x0": [0.5, 2, 0], "integrality": True}, "whole number"),
        (
            {"population": [[0, 2, 0]] * 7, "method": "seeas", "options": {"population": 6}},
            "holds 6",
        ),
        ({"cores": {"mine": sum}, "method": "dds"}, "DDS cannot run a core"),
        ({"cores": [sum]}, "functions by name"),
        ({"cores": {"de": sum}}, "another name"),
        ({"cores": {"mine": sum}, "options": {"complexes": 4}}, "at least 5 complexes"),
        ({"cores": {"mine": lambda step: [np.nan, 0]}}, "2 finite numbers"),
        ({"cores": {"mine": lambda step: (x for x in ())}}, "a point in every step"),
    ],
)
def test_what_cannot_be_used_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        evaluated(**arguments)
