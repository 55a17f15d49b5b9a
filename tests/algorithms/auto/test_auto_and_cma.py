import numpy as np
import pytest

from algorithms.auto.allocation import FULL_CLAIM
from algorithms.auto.optimizer import CmaEs
from algorithms.auto.settings import CmaSettings
from algorithms.optimizer import Task
from algorithms.problem import Problem
from algorithms.search import Search


def ellipsoid(d, rotated=True):
    """Return a quadratic of condition 1e6 with its minimum off centre, and its Hessian."""
    rng = np.random.default_rng(0)
    axes = np.linalg.qr(rng.normal(size=(d, d)))[0] if rotated else np.eye(d)
    hessian, centre = axes * np.logspace(0, 6, d) @ axes.T, rng.uniform(-3, 3, d)
    return lambda x: (x - centre) @ hessian @ (x - centre), hessian


def rastrigin(x):
    z = x - np.linspace(-3.3, 2.9, x.size)
    return np.sum(z * z + 10 - 10 * np.cos(2 * np.pi * z))


def search(optimizer, model, d, budget, seed=1, **settings):
    problem = Problem([-5] * d, [5] * d, model)
    return Search(problem, optimizer, budget=budget, seed=seed, settings=settings)


def driven(model, d, evaluations, **settings):
    """Yield the strategy after each evaluation."""
    task = Task(np.full(d, -5.0), np.full(d, 5.0), evaluations, np.random.default_rng(1))
    optimizer = CmaEs(task, CmaSettings(**settings))
    for _ in range(evaluations):
        optimizer.tell(model(optimizer.ask()), 0.0)
        yield optimizer.strategy


def test_the_weights_are_those_of_the_tutorial():
    *_, strategy = driven(np.sum, 10, 1)
    assert strategy.weights[:5] == pytest.approx([0.4563, 0.2708, 0.1622, 0.0852, 0.0255], abs=1e-4)
    assert strategy.state["mu_eff"] == pytest.approx(3.167, abs=1e-3)
    assert np.all(strategy.weights[5:10] < 0)


def test_the_covariance_becomes_the_inverse_hessian():
    model, hessian = ellipsoid(6)
    *_, strategy = driven(model, 6, 2200)
    mirrored = (strategy.mean < 0) | (strategy.mean > 1)  # at a bound, which reverses a variable
    factor = np.where(mirrored, -1, 1)[:, None] * strategy.factor
    assert np.linalg.cond(factor.T @ hessian @ factor) < 30


def test_the_diagonal_form_learns_scales_but_no_rotation():
    separable, rotated = (
        search("cma-es", ellipsoid(10, turn)[0], 10, 4000, diagonal_above=0).run().best
        for turn in (False, True)
    )
    assert separable < 1e-8 < 1e-2 < rotated


def test_restarts_double_the_population_or_alternate_with_small_ones():
    def sizes(restarts):
        states = (each.state for each in driven(rastrigin, 2, 6000, restarts=restarts))
        return list({int(state["runs"]): int(state["size"]) for state in states}.values())

    assert sizes("growing")[:4] == [6, 12, 24, 48]
    alternating = sizes("alternating")
    assert alternating[:3] == [6, 12, 6]
    assert 24 in alternating


def test_without_restarts_it_ends_when_converged(bowl):
    final = Search(bowl(3), "cma-es", budget=50_000, seed=1, settings={"restarts": "none"}).run()
    assert (final.ending, final.evaluations < 5000, final.best < 1e-15) == ("converged", True, True)


@pytest.mark.parametrize("optimizer", ["auto", "cma-es"])
def test_a_minimum_on_the_bounds_is_reached(optimizer):
    centre = np.array([7, -6, 1, 2.0])
    final = search(optimizer, lambda x: np.sum((x - centre) ** 2), 4, 3000).run()
    assert final.x == pytest.approx([5, -5, 1, 2], abs=1e-5)


def test_the_quasi_newton_core_solves_a_smooth_valley_sooner_than_cma_es():
    model = ellipsoid(10)[0]
    alone = search("auto", model, 10, 2500)
    alone._optimizer.contest.accounts[:, FULL_CLAIM] = 0, 1e6, 0, 0
    assert alone.run().best < 1e-6
    assert search("cma-es", model, 10, 2500).run().best > 1e-3


def test_auto_solves_a_separable_function_of_many_basins():
    assert search("auto", rastrigin, 10, 10_000).run().best < 1e-6


def test_the_allocation_backs_off_from_cores_that_gain_nothing(bowl):
    allocation = Search(bowl(5), "auto", budget=200_000, seed=1).run().allocation
    assert allocation.cores == ("cma-es", "quasi-newton", "coordinate", "transfer")
    assert len(allocation.shuffles) <= 1000
    assert set(allocation.complexes.sum(axis=1)) == {16}
    np.testing.assert_array_equal(allocation.evaluations, (allocation.shuffles - 1) * 16 * 5)
    assert allocation.complexes[0].min() >= 2
    assert allocation.complexes[-100:, 0].mean() > 15


def test_auto_leaves_out_the_quasi_newton_core_for_very_many_variables(bowl):
    final = Search(bowl(1001), "auto", budget=40_000, seed=1).run()
    assert not final.allocation.complexes[:, 1].any()


@pytest.mark.parametrize("optimizer", ["auto", "cma-es"])
@pytest.mark.parametrize("pause", [0, 1, 37, 64, 901])
def test_a_checkpoint_resumes_to_the_same_points(optimizer, pause):
    first, second = (search(optimizer, rastrigin, 3, 1500, seed) for seed in (1, 2))
    for _ in range(pause):
        first._step()
    second.restore(first.checkpoint())
    np.testing.assert_array_equal(first.run().history.snapshots, second.run().history.snapshots)
    np.testing.assert_array_equal(first._optimizer.ask(), second._optimizer.ask())


@pytest.mark.parametrize("optimizer", ["auto", "cma-es"])
def test_compiled_and_python_models_show_the_same_populations(optimizer, bowl):
    compiled = bowl(2)
    plain = Problem(compiled.lower, compiled.upper, compiled.evaluate)
    shown = [Search(p, optimizer, budget=900, seed=1).run().populations for p in (compiled, plain)]
    np.testing.assert_array_equal(*shown)
