import numpy as np
import pytest

from algorithms import minimize
from algorithms.catalog import OPTIMIZERS
from algorithms.optimizer import Task
from algorithms.search import Search
from algorithms.testbed.catalog import FUNCTIONS
from algorithms.testbed.moving import Move

SURROGATES = ["seeas", "dycors", "mlmsrbf", "asmo"]
every_method = pytest.mark.parametrize("method", [*SURROGATES, "eas"])


def off_centre(x):
    return float(np.sum((x - np.linspace(-3, 4, x.size)) ** 2))


@pytest.mark.parametrize("method", SURROGATES)
def test_a_surrogate_far_outdoes_a_method_without_one(method):
    found, plain = (minimize(off_centre, [(-5, 5)] * 5, m, 80, seed=1).fun for m in (method, "eas"))
    assert found < plain / 10


@pytest.mark.parametrize("method", ["dycors", "mlmsrbf", "asmo"])
def test_120_variables_improve_on_the_design(method):
    options = {"design": 125} | ({} if method == "asmo" else {"candidates": 200})
    history = minimize(off_centre, [(-5, 5)] * 120, method, 145, 1, options).history
    assert history.best[-1] < 0.95 * history.best[history.evaluations <= 125][-1]


def test_seeas_improves_on_its_population_of_120_variables():
    history = minimize(off_centre, [(-5, 5)] * 120, "seeas", 250, seed=1).history
    assert history.best[-1] < 0.95 * history.best[history.evaluations <= 242][-1]


@pytest.mark.parametrize("method", SURROGATES)
def test_a_search_goes_on_improving_past_its_memory(method):
    history = minimize(off_centre, [(-5, 5)] * 4, method, 90, 1, {"memory": 20}).history
    assert history.best[-1] < history.best[history.evaluations <= 21][-1] / 10


@every_method
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "model",
    [lambda x: 7.0, lambda x: float(x[0] > 0), lambda x: 1e308 * x[0], lambda x: 1e-300 * x[0]],
)
def test_flat_stepped_and_extreme_models_get_sound_points(method, model):
    seen = []
    minimize(lambda x: seen.append(x) or model(x), [(-1, 1)] * 2, method, 40, seed=1)
    assert len(seen) == 40
    assert np.all(np.abs(seen) <= 1)


@every_method
def test_the_design_is_one_batch(method):
    entry, task = OPTIMIZERS[method], Task(np.zeros(4), np.ones(4), 100, np.random.default_rng(1))
    assert len(entry.create(task, entry.configure()).upcoming()) == (12 if method == "asmo" else 10)


def test_asmo_with_the_published_choices():
    options = {"design": 20, "scales": "shared", "exploration": 0, "trust_region": False}
    assert minimize(off_centre, [(-5, 5)] * 2, "asmo", 35, 1, options).fun < 0.01


def test_seeas_closes_with_moves_of_one_variable_and_is_as_published_before():
    def evaluated(**options):
        seen = []
        minimize(lambda x: seen.append(x) or off_centre(x), [(-5, 5)] * 5, "seeas", 100, 1, options)
        return np.array(seen)

    def one_variable_moves(seen):
        return [n for n in range(1, 100) if ((seen[:n] != seen[n]).sum(axis=1) == 1).any()]

    closed, published = evaluated(), evaluated(closing=0)
    np.testing.assert_array_equal(closed[:61], published[:61])
    assert not one_variable_moves(published)
    assert len(one_variable_moves(closed)) > 15


def test_seeas_s_closing_moves_leave_basins_that_hold_the_simplex():
    def median_error(**options):
        problems = {
            k: FUNCTIONS["levy"].problem(move=Move(True, False, k)) for k in range(201, 206)
        }
        searches = (
            Search(p, "seeas", budget=500, seed=k, settings=options) for k, p in problems.items()
        )
        return np.median([search.run().best for search in searches])

    assert median_error() < median_error(closing=0) / 2
