"""A problem's `repair`, for a search that finds nothing feasible."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from algorithms.problem import Outcome, Problem
from algorithms.search import Search

POCKET = np.array([3.0, -2.0, 1.0, 4.0])


def hidden(x):
    """Feasible only within 0.05 of POCKET, to which the violation gives no lead."""
    return Outcome(x.sum(), float(np.abs(x - POCKET).max() > 0.05))


def search(optimizer, budget=4001, model=hidden, repair=lambda x: POCKET, **settings):
    problem = Problem([-5] * 4, [5] * 4, model, repair=repair)
    return Search(problem, optimizer, budget=budget, seed=1, settings=settings)


@pytest.mark.parametrize("optimizer", ["auto", "sc-sahel-plus"])
def test_a_search_is_repaired_at_half_its_budget_and_goes_on_from_there(optimizer):
    assert not search(optimizer, repair=None).run().feasible
    final = search(optimizer).run()
    assert (final.feasible, final.repaired_at, final.evaluations) == (True, 2001, 4001)
    assert final.best < POCKET.sum() - 0.05


@pytest.mark.parametrize("optimizer", ["cma-es", "dds", "ga"])
def test_other_optimizers_keep_the_repaired_point_within_their_budget(optimizer):
    calls = []
    final = search(optimizer, 300, lambda x: calls.append(x) or hidden(x)).run()
    assert_array_equal(final.x, POCKET)
    assert (final.repaired_at, len(calls)) == (151, 300)


def test_a_search_that_ends_early_is_repaired_then():
    unrepaired = search("sc-sahel", 100_000, repair=None, stall_shuffles=2).run()
    final = search("sc-sahel", 100_000, stall_shuffles=2).run()
    assert (final.ending, final.feasible) == ("stalled", True)
    assert final.repaired_at == final.evaluations == unrepaired.evaluations + 1


def test_the_repair_is_given_the_best_point_once_even_if_it_does_not_help():
    given = []
    model = lambda x: Outcome(0.0, 1 + x @ x)  # noqa: E731
    final = search("auto", model=model, repair=lambda x: given.append(x) or x + 100).run()
    assert not final.feasible
    assert given == [pytest.approx(np.zeros(4), abs=1e-3)]


def test_a_search_that_is_feasible_by_then_is_left_alone(bowl):
    plain = bowl(4, greatest_sum=-15)
    repairable = Problem(plain.lower, plain.upper, plain.model, repair=lambda x: x * 0 - 5)
    first, second = (Search(p, "auto", budget=3000, seed=1).run() for p in (plain, repairable))
    assert first.history.violation[0] > 0
    assert second.repaired_at is None
    assert_array_equal(first.history.snapshots, second.history.snapshots)


@pytest.mark.parametrize("optimizer", ["auto", "sc-sahel"])
@pytest.mark.parametrize("pause", [10, 50, 51, 70])
def test_compiled_python_and_resumed_searches_repair_alike(optimizer, pause, bowl):
    corner = bowl(12, greatest_sum=-59)

    def searching(model):
        problem = Problem(corner.lower, corner.upper, model, repair=lambda x: x * 0 - 5)
        return Search(problem, optimizer, budget=100, seed=1)

    first, resumed = searching(corner.model.__call__), searching(corner.model)
    while first.progress().evaluations < pause:
        first._repair() if first._repair_is_due() else first._step()
    resumed.restore(first.checkpoint())
    finals = [each.run() for each in (first, resumed, searching(corner.model))]
    assert [final.repaired_at for final in finals] == [51] * 3
    for final in finals[1:]:
        assert_array_equal(final.history.best, finals[0].history.best)


@pytest.mark.parametrize("repair", [3, lambda x: None, lambda x: x[:2], lambda x: x * np.nan])
def test_a_repair_that_gives_no_point_is_explained(repair):
    with pytest.raises(ValueError, match="The repair must"):
        search("dds", 10, repair=repair).run()


def test_a_user_s_problem_may_have_a_method_of_that_name():
    class Mine(Problem):
        def repair(self, x):
            return x.round()

    problem = Mine([0], [3], lambda x: problem.repair(x)[0])
    assert Search(problem, "dds", budget=20, seed=1).run().best == 0
