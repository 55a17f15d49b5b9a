"""What every optimizer in the catalogue promises."""

import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from algorithms.catalog import OPTIMIZERS
from algorithms.problem import Outcome, Problem
from algorithms.search import Search

every_optimizer = pytest.mark.parametrize("optimizer", OPTIMIZERS)


def distance(x):
    return float(np.sum((x - 1) ** 2))


class Spy:
    def __init__(self, function=distance):
        self.function, self.points, self.results = function, [], []

    def __call__(self, x):
        self.points.append(x.copy())
        self.results.append(self.function(x))
        return self.results[-1]


def run(optimizer, model, budget, lower=(-5,) * 3, upper=(5,) * 3, maximize=False, seed=1):
    return Search(Problem(lower, upper, model, maximize), optimizer, budget=budget, seed=seed).run()


def assert_same(first, second):
    assert (first.evaluations, first.ending) == (second.evaluations, second.ending)
    np.testing.assert_array_equal(first.x, second.x)
    np.testing.assert_array_equal(first.history.best, second.history.best)
    np.testing.assert_array_equal(first.history.snapshots, second.history.snapshots)


@every_optimizer
@pytest.mark.parametrize("budget", [1, 7, 80, 333])
def test_budget_is_hard(optimizer, budget, bowl):
    spy = Spy()
    final = run(optimizer, spy, budget)
    assert len(spy.points) == final.evaluations == budget
    assert (final.ending, final.best) == ("budget", min(spy.results))

    search = Search(bowl(3), optimizer, budget=budget, seed=1)
    assert search.run().evaluations == search._data[1] == budget


@every_optimizer
def test_bounds_hold_when_the_optimum_lies_outside(optimizer):
    lower, upper = np.array([2, -1e6, 0.1]), np.array([3, -7, 0.1 + 1e-9])
    spy = Spy()
    run(optimizer, spy, 1500, lower, upper)
    assert np.all((lower <= spy.points) & (spy.points <= upper))


@every_optimizer
def test_seed_decides_the_result(optimizer, bowl):
    first, again, other = (
        Search(bowl(6), optimizer, budget=2000, seed=seed).run() for seed in (3, 3, 4)
    )
    assert_same(first, again)
    assert not np.array_equal(first.x, other.x)


def test_seed_decides_the_result_in_another_process():
    script = (
        "from algorithms import minimize; from algorithms.catalog import OPTIMIZERS\n"
        "f = lambda x: float(((x - 1) ** 2).sum())\n"
        "for name in OPTIMIZERS: print(minimize(f, [(-5, 5)] * 3, name, 500, seed=1).fun)"
    )
    here = [run(name, distance, 500).best for name in OPTIMIZERS]
    root = Path(__file__).parents[2]
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True)
    assert [float(line) for line in printed.split()] == here


@every_optimizer
def test_compiled_and_python_models_give_one_result(optimizer, bowl):
    compiled = bowl(4, greatest_sum=2)
    plain = Problem(compiled.lower, compiled.upper, compiled.evaluate)
    assert_same(*(Search(p, optimizer, budget=1200, seed=2).run() for p in (compiled, plain)))


@every_optimizer
def test_stopping_and_continuing_changes_nothing(optimizer, bowl):
    problem, stop = bowl(8, greatest_sum=2), threading.Event()
    search, pauses = Search(problem, optimizer, budget=5000, seed=5), 0
    while (final := search.run(lambda _: stop.set(), stop)).ending == "stopped":
        stop.clear()
        pauses += 1
    assert pauses > 1
    assert_same(final, Search(problem, optimizer, budget=5000, seed=5).run())


@every_optimizer
@pytest.mark.parametrize("maximize", [False, True])
def test_history_is_the_running_best_and_ends_at_the_result(optimizer, maximize):
    spy = Spy()
    final = run(optimizer, spy, 1500, maximize=maximize)
    running = (np.maximum if maximize else np.minimum).accumulate(spy.results)
    history = final.history
    np.testing.assert_array_equal(history.best, running[history.evaluations - 1])
    assert history.evaluations[-1] == final.evaluations
    assert history.best[-1] == final.best == distance(final.x)
    replayed = [distance(x) for x in history.snapshots]
    np.testing.assert_array_equal(replayed, running[history.snapshot_evaluations - 1])


@every_optimizer
def test_equal_bounds_fix_a_variable(optimizer):
    spy = Spy()
    final = run(optimizer, spy, 2500, lower=(-5, 3, -5), upper=(5, 3, 5))
    assert {x[1] for x in spy.points} == {3}
    assert final.best == pytest.approx(4, abs=1e-3)


@every_optimizer
def test_equal_bounds_fix_a_variable_of_a_compiled_model(optimizer, bowl):
    final = run(optimizer, bowl(3).model, 2500, lower=(-5, 3, -5), upper=(5, 3, 5))
    assert final.x == pytest.approx([1, 3, 1], abs=0.03)


@every_optimizer
def test_every_variable_fixed(optimizer):
    final = run(optimizer, distance, 100, lower=(2, 3), upper=(2, 3))
    assert (final.best, final.evaluations, final.ending) == (5, 1, "converged")


@every_optimizer
def test_one_variable(optimizer, bowl):
    assert Search(bowl(1), optimizer, budget=3000, seed=1).run().x == pytest.approx([1], abs=1e-3)


@every_optimizer
def test_120_variables_far_outdo_random_search(optimizer, bowl):
    points = np.random.default_rng(1).uniform(-5, 5, (30_000, 120))
    by_chance = np.sum((points - 1) ** 2, axis=1).min()
    assert Search(bowl(120), optimizer, budget=30_000, seed=1).run().best < by_chance / 2


@every_optimizer
def test_constrained_optimum(optimizer, bowl):
    # The nearest point to (1, 1, 1) with a sum of at most 0 is the origin.
    final = Search(bowl(3, greatest_sum=0), optimizer, budget=30_000, seed=1).run()
    assert final.feasible
    assert final.x.sum() <= 1e-12
    assert final.best == pytest.approx(3, abs=0.01)


@every_optimizer
def test_least_violation_wins_when_nothing_is_feasible(optimizer):
    spy = Spy(lambda x: Outcome(x[0], 1 + distance(x)))
    final = run(optimizer, spy, 800)
    assert not final.feasible
    assert (final.best, final.violation) == min(spy.results, key=lambda o: o.violation)


def _raise(x):
    raise ZeroDivisionError("the lake is dry")


@every_optimizer
@pytest.mark.parametrize(
    ("fail", "reason"),
    [
        (lambda x: np.nan, "a value of nan"),
        (lambda x: -np.inf, "a value of -inf"),
        (lambda x: Outcome(-1.0, np.nan), "a violation of nan"),
        (_raise, "ZeroDivisionError: the lake is dry"),
    ],
)
def test_failures_are_counted_and_never_win(optimizer, fail, reason):
    spy = Spy(lambda x: fail(x) if x[0] < 0 else distance(x))
    final = run(optimizer, spy, 1500, lower=(-5, -5), upper=(5, 5))
    assert final.failures == sum(x[0] < 0 for x in spy.points) > 0
    assert reason in final.first_failure
    assert 0 <= final.best < 0.05


@every_optimizer
def test_a_model_that_always_fails(optimizer):
    spy = Spy(_raise)
    final = run(optimizer, spy, 600)
    assert final.failures == final.evaluations == 600
    assert np.isnan(final.best)
    assert not final.feasible
    assert np.all(np.abs(spy.points) <= 5)
