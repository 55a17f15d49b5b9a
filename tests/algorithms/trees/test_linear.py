import numpy as np
import pytest

from algorithms.trees.linear import fit_by_bic


def refit(X, y, terms):
    design = np.column_stack([np.ones(len(y)), X[:, terms]])
    slopes, (squared,), *_ = np.linalg.lstsq(design, y)
    return len(terms) * np.log(len(y)) + len(y) * np.log(squared / len(y)), terms, design @ slopes


@pytest.mark.parametrize("seed", range(20))
def test_elimination_agrees_with_refitting(seed):
    random = np.random.default_rng(seed)
    X = random.normal(size=(60, 6)) @ random.normal(size=(6, 6)) + 40
    y = X @ [1, -0.5, 0.2, 0.1, 0, 0] + random.normal(size=60)
    bic, terms, fitted = refit(X, y, list(range(6)))
    while terms:
        simpler = min(refit(X, y, [t for t in terms if t != dropped]) for dropped in terms)
        if simpler[0] >= bic:
            break
        bic, terms, fitted = simpler

    equation = fit_by_bic(X, y)

    assert np.flatnonzero(equation.coefficients).tolist() == terms
    assert equation(X) == pytest.approx(fitted)


def test_constant_and_repeated_columns_get_no_coefficient():
    x = np.arange(20.0)
    equation = fit_by_bic(np.column_stack([np.full(20, 0.1), x, 2 * x, x**2]), 3 * x - 1)
    assert equation.coefficients == pytest.approx([0, 3, 0, 0], abs=1e-12)
    assert equation.intercept == pytest.approx(-1)
