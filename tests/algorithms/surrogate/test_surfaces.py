import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist
from scipy.stats import kstest, truncnorm
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern

from algorithms.stepwise import Outcomes
from algorithms.surrogate import designs
from algorithms.surrogate.archive import penalized_scores
from algorithms.surrogate.base import RbfSurrogate, merit
from algorithms.surrogate.gaussian_process import GaussianProcess, negative_log_posterior
from algorithms.surrogate.infill import acquisition
from algorithms.surrogate.kernels import perturb


def sample(count, dimension, seed=1):
    points = np.random.default_rng(seed).random((count, dimension))
    return points, np.sin(4 * points[:, 0]) + (points**2).sum(axis=1)


def grown(points, values, first, memory=600):
    surrogate = RbfSurrogate(points[:first], Outcomes(values[:first], np.zeros(first)), memory)
    for point, value in zip(points[first:], values[first:], strict=True):
        surrogate.fitted()
        surrogate.add(point, Outcomes(np.array([value]), np.zeros(1)))
    return surrogate


@pytest.mark.parametrize("design", [designs.latin_hypercube, designs.good_lattice])
@pytest.mark.parametrize(("count", "dimension"), [(2, 1), (11, 3), (39, 5), (40, 120)])
def test_a_design_fills_every_slice_of_every_variable(design, count, dimension):
    slices = np.sort(design(count, dimension, np.random.default_rng(1)) * count // 1, axis=0)
    np.testing.assert_array_equal(slices.T, [np.arange(count)] * dimension)


@pytest.mark.parametrize(("dimension", "first"), [(1, 4), (5, 12), (5, 2)])
def test_the_grown_rbf_is_scipys(dimension, first):
    (points, values), (others, _) = sample(15 * dimension, dimension), sample(70, dimension, 2)
    rbf = grown(points, values, first).fitted()
    predicted, distances = rbf.predict(others)
    peer = RBFInterpolator(points, values, kernel="cubic", degree=1, smoothing=1e-8)
    assert predicted == pytest.approx(peer(others), abs=1e-6)
    assert distances == pytest.approx(cdist(others, points).min(axis=1), abs=1e-9)
    coefficients = (np.ascontiguousarray(rbf.points.T), rbf.weights, rbf.tail)
    assert acquisition(others[0], coefficients, 3.0, np.empty(rbf.size)) == pytest.approx(
        predicted[0] - 3 * distances[0]
    )


def test_duplicate_points_on_one_line_are_fitted():
    along = np.tile(np.linspace(0, 1, 6), 4)
    points, values = np.outer(along, np.ones(3)), along**2
    assert grown(points, values, 8).fitted().predict(points)[0] == pytest.approx(values, abs=1e-4)
    process = GaussianProcess(3)
    process.tune(points, values)
    process.fit(points, values)
    assert process.predict(points) == pytest.approx(values, abs=1e-4)


def test_a_full_surface_keeps_the_best_point():
    points, values = sample(200, 2)
    surrogate = grown(points, values, 6, memory=20)
    assert surrogate.fitted().size <= 20
    assert surrogate.archive.values[surrogate.archive.best] == values.min()


def test_scores_by_hand():
    # The second point gains 4 for a violation of 2, so the weight is twice 2.
    values, violations = np.array([5, 1, 7, np.inf]), np.array([0, 2, 0, np.inf])
    assert penalized_scores(values, violations) == pytest.approx([5, 9, 7, 9.04])
    assert penalized_scores(values[:2], np.array([3.0, 2])) == pytest.approx([3, 2])


def test_merit_rewards_low_values_and_distance():
    found = merit(np.array([1.0, 2, 3]), np.array([0.1, 0.5, 0.3]), 0.8)
    assert found == pytest.approx([0.2, 0.4, 0.9])


def test_perturbations_are_truncated_normal_and_move_at_least_one_variable():
    rng, centre = np.random.default_rng(1), np.full(4, 0.1)
    moved = perturb(centre, 2000, 0.2, 1.0, rng).ravel()
    assert kstest(moved, truncnorm(-0.5, 4.5, 0.1, 0.2).cdf).pvalue > 0.01
    assert set((perturb(centre, 50, 0.2, 0.0, rng) != centre).sum(axis=1)) == {1}


def test_the_gaussian_process_is_scikit_learns():
    (points, values), (others, _) = sample(30, 3), sample(10, 3, 2)
    process = GaussianProcess(3)
    process.lengths = np.array([0.4, 1, 2])
    process.fit(points, values)
    peer = GaussianProcessRegressor(Matern(process.lengths, nu=2.5), alpha=1e-5, optimizer=None)
    centred = values - values.mean()
    mean, deviation = peer.fit(points, centred).predict(others, return_std=True)
    assert process.predict(others) == pytest.approx(mean + values.mean())
    assert process.deviation(others) == pytest.approx(
        deviation * (centred @ peer.alpha_ / 30) ** 0.5
    )
    value, gradient = process.lower_bound(others[0], 2)
    assert value == pytest.approx((process.predict(others) - 2 * process.deviation(others))[0])
    by_differences = approx_fprime(others[0], lambda x: process.lower_bound(x, 2)[0], 1e-7)
    assert gradient == pytest.approx(by_differences, abs=1e-4)


@pytest.mark.parametrize("settings", [[0.5, 1e-3], [0.5, 1, 2, 1e-3]])
def test_the_misfits_gradient(settings):
    at, data = np.log(settings), sample(25, 3)
    by_differences = approx_fprime(at, lambda x: negative_log_posterior(x, *data)[0], 1e-6)
    assert negative_log_posterior(at, *data)[1] == pytest.approx(by_differences, abs=1e-3)


def test_tuning_finds_the_variable_that_matters():
    points, process = sample(40, 4)[0], GaussianProcess(4)
    process.tune(points, np.sin(6 * points[:, 2]))
    assert np.delete(process.lengths, 2).min() > 5 * process.lengths[2]


def test_the_additive_process_solves_the_kernel_written_out():
    (points, values), (others, _) = sample(30, 3), sample(10, 3, 2)
    process = GaussianProcess(3, additive=True)
    process.additive_weight = 0.7
    process.fit(points, values)

    def kernel(rows):
        broken_lines = np.mean(1 - np.abs(rows[:, np.newaxis] - points), axis=2)
        return Matern(process.lengths, nu=2.5)(rows, points) + 0.7 * broken_lines

    weights = np.linalg.solve(kernel(points) + 1e-5 * np.eye(30), values - values.mean())
    assert process.predict(others) == pytest.approx(values.mean() + kernel(others) @ weights)


def test_the_misfits_gradient_with_an_additive_part():
    at, (points, values) = np.log([0.5, 1, 2, 1e-3, 0.3]), sample(25, 3)
    data = points, values, 1 - cdist(points, points, "cityblock") / 3
    by_differences = approx_fprime(at, lambda x: negative_log_posterior(x, *data)[0], 1e-6)
    assert negative_log_posterior(at, *data)[1] == pytest.approx(by_differences, abs=1e-3)


def test_the_additive_part_learns_kinks_and_fades_where_variables_act_together():
    points, others = sample(150, 10)[0], sample(200, 10, 2)[0]

    def fitted(model, additive):
        process = GaussianProcess(10, additive=additive)
        for _ in range(3):
            process.tune(points, model(points))
        process.fit(points, model(points))
        return process, np.std(process.predict(others) - model(others))

    def kinks(rows):
        return np.abs(rows - np.linspace(0.2, 0.8, 10)).sum(axis=1)

    assert fitted(kinks, True)[1] < fitted(kinks, False)[1] / 1.5
    assert (
        fitted(lambda rows: (rows[:, 0] - 0.5) * (rows[:, 1] - 0.5), True)[0].additive_weight < 1e-3
    )
