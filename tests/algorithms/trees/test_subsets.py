from itertools import combinations

import numpy as np
import pytest

from algorithms.trees.forest import ModelForestRegressor
from algorithms.trees.gmt import ModelTreeRegressor
from algorithms.trees.linear import fit_by_bic
from algorithms.trees.subsets import best_terms


def correlated(seed, inputs, rows=200):
    random = np.random.default_rng(seed)
    X = random.normal(size=(rows, inputs)) @ random.normal(size=(inputs, inputs)) + 40
    return X, X @ random.normal(size=inputs) + random.normal(size=rows)


def refitted(X, y, terms):
    design = np.column_stack([np.ones(len(y)), X[:, list(terms)]])
    return design @ np.linalg.lstsq(design, y)[0]


def error(X, y, terms):
    return np.square(y - refitted(X, y, terms)).sum()


def least_error(X, y, count):
    return min(error(X, y, terms) for terms in combinations(range(X.shape[1]), count))


@pytest.mark.parametrize("seed", range(12))
def test_a_limited_equation_is_the_best_subset_refitted(seed):
    X, y = correlated(seed, 8)
    count = seed % 6
    equation = fit_by_bic(X, y, count)
    terms = np.flatnonzero(equation.coefficients)
    assert len(terms) == count
    assert error(X, y, terms) == pytest.approx(least_error(X, y, count))
    assert equation(X) == pytest.approx(refitted(X, y, terms))


def test_many_inputs_get_a_subset_that_no_swap_improves_and_mostly_the_best():
    excess = []
    for seed in range(6):
        X, y = correlated(seed, 18, rows=60)
        terms = set(best_terms(np.corrcoef(X.T, y), 4))
        swaps = [terms - {old} | {new} for old in terms for new in range(18)]
        assert len(terms) == 4
        assert error(X, y, terms) == pytest.approx(min(error(X, y, swap) for swap in swaps))
        excess.append(error(X, y, terms) / least_error(X, y, 4) - 1)
    assert np.median(excess) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("constants", [1, 80])
def test_a_sum_of_two_inputs_can_stand_for_both(constants):
    a, b, c = np.random.default_rng(0).normal(size=(3, 100))
    X = np.column_stack([a, b, c, a + b, c, np.ones((100, constants))])
    equation = fit_by_bic(X, 2 * a + 2 * b - c, 2)
    assert np.count_nonzero(equation.coefficients) == 2
    assert equation(X) == pytest.approx(2 * a + 2 * b - c)


def test_the_limit_holds_in_every_leaf_and_moves_no_split():
    X, y = correlated(0, 7, rows=600)
    y += 5 * np.abs(X[:, 0] - 40)
    full, roomy, sparse = (ModelTreeRegressor(max_terms=n).fit(X, y).tree_ for n in (None, 7, 3))
    assert roomy.to_dict() == full.to_dict()
    assert len(full.leaves) > 1
    assert np.array_equal(sparse.threshold, full.threshold)
    forest = ModelForestRegressor(3, max_terms=3).fit(X, y)
    most = [np.count_nonzero(t.coefficients, axis=1).max() for t in (full, sparse, *forest.trees_)]
    assert most == [7, 3, 3, 3, 3]
