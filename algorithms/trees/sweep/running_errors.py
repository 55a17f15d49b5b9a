"""The error of a least-squares fit to the first rows of a table, from running cross-products."""

import numpy as np

from algorithms.compiling import entry_kernel, kernel
from algorithms.problem import Floats, Integers

# Per row, on columns of unit variance: far above rounding error and far below any signal. It
# keeps the fit solvable where a column is constant or collinear on one side of a split.
_RIDGE = 1e-10


def running_errors(
    table: Floats, fold: Integers, folds: int, order: Integers, counts: Integers
) -> Floats:
    """For each of the ascending `counts`, the squared error on the rows `order[:count]`.

    The last column of `table` is fitted on the others. With several folds, each row's error
    comes from a fit without its own fold.
    """
    width = table.shape[1]
    errors = np.empty(len(counts))
    _sweep(
        table,
        fold,
        np.ascontiguousarray(order),
        np.ascontiguousarray(counts),
        np.zeros((width, width, folds)),
        np.empty((width, width, folds)),
        np.empty((width, folds)),
        errors,
    )
    return errors


# The fold is the last axis throughout, so that the folds' systems are solved side by side.
# Only lower triangles are kept.


@kernel
def _fill_training(products: Floats, ridge: float, system: Floats) -> None:
    width, _, folds = products.shape
    held_out = 1.0 if folds > 1 else 0.0
    for i in range(width):
        for j in range(i + 1):
            total = ridge if i == j else 0.0
            for f in range(folds):
                total += products[i, j, f]
            for f in range(folds):
                system[i, j, f] = total - held_out * products[i, j, f]


@kernel
def _solve(system: Floats, ridge: float, weights: Floats) -> None:
    """Find the weights whose product with a row is its residual, by an LDL' factorisation."""
    width, _, folds = system.shape
    last = width - 1
    for k in range(last):
        for f in range(folds):
            system[k, k, f] = 1.0 / max(system[k, k, f], ridge)
        for i in range(last, k, -1):
            for f in range(folds):
                weights[0, f] = system[i, k, f] * system[k, k, f]
            for j in range(k + 1, i + 1):
                for f in range(folds):
                    system[i, j, f] -= weights[0, f] * system[j, k, f]
    for f in range(folds):
        weights[last, f] = 1.0
    for k in range(last - 1, -1, -1):
        for f in range(folds):
            total = 0.0
            for i in range(k + 1, width):
                total += system[i, k, f] * weights[i, f]
            weights[k, f] = -total * system[k, k, f]


@kernel
def _squared_error(products: Floats, weights: Floats) -> float:
    width, _, folds = products.shape
    error = 0.0
    for f in range(folds):
        for i in range(width):
            across = 0.0
            for j in range(i):
                across += products[i, j, f] * weights[j, f]
            error += weights[i, f] * (2.0 * across + products[i, i, f] * weights[i, f])
    return max(error, 0.0)


@kernel
def _sweep_mean(table: Floats, order: Integers, counts: Integers, errors: Floats) -> None:
    """The sweep of a constant without folds, which needs only two sums."""
    taken, total, squares = 0, 0.0, 0.0
    for candidate in range(len(counts)):
        while taken < counts[candidate]:
            value = table[np.uint64(order[taken]), 1]
            taken, total, squares = taken + 1, total + value, squares + value * value
        weight = -total * (1.0 / (_RIDGE * taken + taken))
        errors[candidate] = max(weight * (taken * weight) + (2.0 * (total * weight) + squares), 0.0)


@entry_kernel
def _sweep(
    table: Floats,
    fold: Integers,
    order: Integers,
    counts: Integers,
    products: Floats,
    system: Floats,
    weights: Floats,
    errors: Floats,
) -> None:
    width = table.shape[1]
    if width == 2 and products.shape[2] == 1:
        _sweep_mean(table, order, counts, errors)
        return
    taken = 0
    for candidate in range(len(counts)):
        while taken < counts[candidate]:
            row = np.uint64(order[taken])
            f = np.uint64(fold[row])
            for i in range(width):
                value = table[row, i]
                for j in range(i + 1):
                    products[i, j, f] += value * table[row, j]
            taken += 1
        _fill_training(products, _RIDGE * taken, system)
        _solve(system, _RIDGE * taken, weights)
        errors[candidate] = _squared_error(products, weights)
