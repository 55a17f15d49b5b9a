"""Every optimizer starts from the points that a user supplies."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from algorithms import minimize
from algorithms.catalog import OPTIMIZERS
from algorithms.problem import Outcome, Problem
from algorithms.search import Search

WELL = np.array([3.1, -4.3, 0.7, 2.9, -1.3, 4.1])


def well(x):
    """A plateau, with one narrow well that a search from random points would not meet."""
    return min(np.square(x - WELL).sum(), 2.0)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_they_are_evaluated_first_and_exactly(optimizer):
    rows, seen = np.random.default_rng(1).uniform(-0.7, 3.3, (5, 3)), []
    objectives = 1 + OPTIMIZERS[optimizer].multi_objective

    def model(x):
        seen.append(x)
        return x[:objectives]

    problem = Problem([-0.7] * 3, [3.3] * 3, model, [False] * objectives, [1] * objectives)
    search = Search(problem, optimizer, budget=30, seed=1, population=rows)
    assert_array_equal(search.upcoming(1), rows[:1])
    search.run()
    assert_array_equal(seen[:5], rows)


@pytest.mark.parametrize(
    "optimizer", ["dds", "ga", "nelder-mead", "dycors", "seeas", "asmo", "auto"]
)
def test_more_than_a_first_sample_holds_are_all_evaluated(optimizer):
    rows, seen = np.random.default_rng(1).random((120, 2)), []
    minimize(lambda x: seen.append(x) or x @ x, [(0, 1)] * 2, optimizer, 130, 1, population=rows)
    assert_array_equal(seen[:120], rows)


@pytest.mark.parametrize(
    ("optimizer", "options"),
    [("auto", {}), ("cma-es", {"step": 0.01}), ("nelder-mead", {}), ("dds", {"step": 0.02})],
)
def test_the_search_goes_on_from_the_best_of_them(optimizer, options):
    def best(**supplied):
        return minimize(well, [(-5, 5)] * 6, optimizer, 600, 1, options, **supplied).fun

    assert best(population=[-WELL, WELL + 0.4, np.zeros(6)]) < 0.05
    assert best() == 2


@pytest.mark.parametrize("optimizer", ["auto", "cma-es"])
def test_a_feasible_one_is_preferred_and_a_failed_one_ignored(optimizer):
    def model(x):
        return Outcome(np.nan if x[0] > 4 else x[1], max(-x[1], 0))

    search = Search(
        Problem([-5] * 2, [5] * 2, model),
        optimizer,
        budget=3,
        seed=1,
        population=[[5, 1], [0, 3], [0, -1]],
    )
    search.run()
    assert search._optimizer.strategy.mean.tolist() == [0.5, 0.8]


@pytest.mark.parametrize("optimizer", ["auto", "cma-es"])
@pytest.mark.parametrize("pause", [3, 40])
def test_a_compiled_model_a_python_one_and_a_checkpoint_agree(optimizer, pause, bowl):
    def search(problem):
        return Search(problem, optimizer, budget=20_000, seed=1, population=np.eye(3))

    compiled = bowl(3)
    first, resumed = (
        search(Problem(compiled.lower, compiled.upper, compiled.model.__call__)),
        search(compiled),
    )
    assert first.checkpoint() is None
    for _ in range(pause):
        first._step()
    resumed.restore(first.checkpoint())
    expected = search(compiled).run().history.best
    assert_array_equal(first.run().history.best, expected)
    assert_array_equal(resumed.run().history.best, expected)


def test_an_optimizer_that_would_ignore_them_is_refused(monkeypatch):
    monkeypatch.setattr("algorithms.classic.base.ClassicOptimizer.takes_population", False)
    with pytest.raises(ValueError, match="DDS cannot start from supplied"):
        minimize(well, [(-5, 5)] * 6, "dds", x0=WELL)


def test_a_subclass_that_draws_its_own_sample_is_refused(monkeypatch):
    def steps(self):
        while True:
            yield self.rng.random((3, self.dimension))

    monkeypatch.setattr("algorithms.classic.dds.DynamicallyDimensionedSearch.steps", steps)
    with pytest.raises(ValueError, match="does not start from supplied"):
        minimize(well, [(-5, 5)] * 6, "dds", x0=WELL)


def test_auto_shows_them_as_its_population_until_it_has_one():
    problem, rows = Problem([0, 0], [1, 1], np.sum), [[0.1, 0.2], [0.3, 0.4]]
    final = Search(problem, "auto", budget=2, seed=1, population=rows).run()
    assert final.populations[-1].tolist() == rows
