"""The split search against a refit for every candidate and fold."""

import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale

from algorithms.trees.splitting import SplitSearch


def refit_error(design, y, fold, criterion):
    squared = 0.0
    for held in (fold == f for f in np.unique(fold)):
        trained = held if held.all() else ~held
        slopes = np.linalg.lstsq(design[trained], y[trained])[0]
        squared += ((y[held] - design[held] @ slopes) ** 2).sum()
    return len(y) * np.sqrt(squared / len(y)) if criterion == "sdr" else squared


def brute_force(search, X, y, fold):
    design = np.ones((len(y), 1))
    if search.criterion == "ssrml":
        design = np.hstack([design, PCA(0.9999).fit_transform(scale(X)) if search.pca else X])

    def error(rows):
        return refit_error(design[rows], y[rows], fold[rows], search.criterion)

    scored = []
    for feature, values in enumerate(X.T):
        thresholds = np.unique(values)
        if search.quantiles:
            probabilities = (np.arange(search.quantiles) + 0.5) / search.quantiles
            thresholds = np.quantile(values, probabilities, method="hazen")
        for below in (values < threshold for threshold in thresholds):
            if min(below.sum(), (~below).sum()) >= search.min_samples_leaf:
                scored.append((error(below) + error(~below), feature, below))
    least, feature, below = min(scored, key=lambda candidate: candidate[0])
    return least / error(slice(None)), feature, below


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("quantiles", "folds"), [(16, 10), (None, 1)])
@pytest.mark.parametrize(
    ("criterion", "pca"), [("ssrml", True), ("ssrml", False), ("ssrm", False), ("sdr", False)]
)
def test_agrees_with_brute_force(criterion, pca, quantiles, folds, seed):
    random = np.random.default_rng(seed)
    rows = 120 + 7 * seed
    a, b, c, faint, noise = random.normal(size=(5, rows))
    # Ties, a large offset, a constant, an exact sum, and a near sum that PCA drops.
    X = np.column_stack(
        [a, 1e3 + 50 * b, c.round(), np.full(rows, 3.0), a - 2 * b, a + b + 0.003 * faint]
    )
    y = np.abs(a) + b * c + faint + 0.3 * noise
    fold = random.permutation(rows) % folds
    search = SplitSearch(criterion, 25, pca, quantiles, folds)

    split = search.best(X.T, y, np.argsort(X.T), fold, range(6))

    ratio, feature, below = brute_force(search, X, y, fold)
    assert split.error_ratio == pytest.approx(ratio, rel=1e-6)
    assert split.feature == feature
    assert np.array_equal(X[:, feature] < split.threshold, below)
