"""The choice of a few terms for a least-squares equation, from its cross-products alone."""

from functools import lru_cache
from itertools import combinations
from math import comb

import numpy as np

from algorithms.problem import Floats, Integers

# A share of variance below this is rounding error.
NEGLIGIBLE = 1e-11
# Every subset is tried up to this many, which covers five terms of fourteen inputs.
_MAX_SUBSETS = 2500


def best_terms(products: Floats, count: int) -> list[int]:
    """The `count` inputs that leave the least squared error, ascending.

    `products` holds the mean cross-products of centred inputs of about unit variance, with the
    target last. Past `_MAX_SUBSETS` the choice is only one that no single swap improves.
    """
    inputs = len(products) - 1
    if count >= inputs:
        return list(range(inputs))
    if comb(inputs, count) <= _MAX_SUBSETS:
        return _best_of(products, _every_subset(inputs, count))[0]
    # Correlated inputs mislead the two directions differently.
    starts = _forward(products, count), _backward(products, count)
    return sorted(_best_of(products, np.array([_swapped(products, s) for s in starts]))[0])


@lru_cache(maxsize=16)
def _every_subset(inputs: int, count: int) -> Integers:
    return np.array(list(combinations(range(inputs), count)), dtype=np.int64)


def _forward(products: Floats, count: int) -> list[int]:
    terms: list[int] = []
    while len(terms) < count:
        larger = [[*terms, new] for new in range(len(products) - 1) if new not in terms]
        terms, _ = _best_of(products, np.array(larger))
    return terms


def _backward(products: Floats, count: int) -> list[int]:
    """Drop the least useful term until `count` are left. One inverse prices every term."""
    terms = list(range(len(products) - 1))
    while len(terms) > count:
        inverse = np.linalg.inv(products[np.ix_(terms, terms)] + NEGLIGIBLE * np.eye(len(terms)))
        slopes = inverse @ products[terms, -1]
        del terms[int(np.argmin(slopes**2 / np.diag(inverse)))]
    return terms


def _swapped(products: Floats, terms: list[int]) -> list[int]:
    """Exchange one term for an unused input for as long as that lowers the error."""
    _, error = _best_of(products, np.array([terms]))
    while True:
        unused = [new for new in range(len(products) - 1) if new not in terms]
        swaps = [[*terms[:at], *terms[at + 1 :], new] for at in range(len(terms)) for new in unused]
        swap, least = _best_of(products, np.array(swaps))
        if least >= error - NEGLIGIBLE:
            return terms
        terms, error = swap, least


def _best_of(products: Floats, subsets: Integers) -> tuple[list[int], float]:
    """The row of `subsets` with the least error, and that error. The first wins a tie."""
    order = np.vstack([subsets.T, np.full(len(subsets), len(products) - 1)])
    left = products[order[:, None], order[None, :]]
    # Gaussian elimination of all the subsets at once. A redundant term explains nothing.
    while len(left) > 1:
        pivot = np.where(left[0, 0] > NEGLIGIBLE, left[0, 0], np.inf)
        left = left[1:, 1:] - left[1:, :1] * (left[:1, 1:] / pivot)
    errors = left[0, 0]
    best = int(np.argmax(errors <= errors.min() + NEGLIGIBLE))
    return subsets[best].tolist(), float(errors[best])
