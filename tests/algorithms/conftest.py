import numba
import numpy as np
import pytest

from algorithms.problem import MODEL_SIGNATURE, CompiledModel, Problem


@numba.cfunc(MODEL_SIGNATURE)
def _bowl(x, dimension, data, out):
    """Squared distance from 1, where the sum may not exceed data[0]. data[1] counts calls."""
    value = total = 0.0
    for j in range(dimension):
        value += (x[j] - 1) ** 2
        total += x[j]
    data[1] += 1
    out[0], out[1] = value, max(total - data[0], 0.0)


@pytest.fixture
def bowl():
    """Makes compiled problems on [-5, 5]."""

    def make(dimension, greatest_sum=np.inf):
        model = CompiledModel(_bowl, np.array([greatest_sum, 0.0]))
        return Problem([-5] * dimension, [5] * dimension, model)

    return make
