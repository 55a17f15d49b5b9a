"""The compiled objectives of a drought plan, and the flat array that they read."""

from typing import Any

import numpy as np

from algorithms.compiling import compile_model
from algorithms.libraries.compiler import numba
from algorithms.problem import Floats
from reservoirs.models.system.kernels import run_days
from reservoirs.models.system.layout import NODE_TRACES, TOTALS, Network, Plan
from reservoirs.models.water.calendar import YEAR_DAYS

_CHAINS, _BASE, _TERMS, _SCALES, _WEIGHTS, _TABLES = range(
    len(Network._fields), len(Network._fields) + 6
)


def tuning_data(
    network: Network, chains: Floats, base: Floats, slopes: Floats, scales: Floats, weights: Floats
) -> Floats:
    """Return the size, each table's start, rows and columns, and then the tables.

    A row of `chains` is a variable's low, high, parent and power. The plan's tables are `base`,
    plus each value times its row of `slopes`. A row of `weights` weighs the totals and the MW-days.
    """
    variables, cells = np.nonzero(slopes)
    terms = np.column_stack([variables, cells, slopes[variables, cells]])
    tables = [*network, chains, base[None], terms, scales[None], weights]
    starts = np.cumsum([1 + 3 * len(tables), *(table.size for table in tables)])
    header = [(start, *table.shape) for start, table in zip(starts, tables, strict=False)]
    return np.concatenate([starts[-1:], np.ravel(header), *map(np.ravel, tables)], dtype=float)


@numba.njit
def _table(data: Any, number: int) -> Any:
    start, rows, columns = data[1 + 3 * number], data[2 + 3 * number], data[3 + 3 * number]
    return data[int(start) : int(start + rows * columns)].reshape(int(rows), int(columns))


@numba.njit
def _whole(data: Any, number: int) -> Any:
    return _table(data, number).astype(np.uint32)


@numba.njit
def _plan(data: Any, x: Any, stages: int, claims: int) -> Any:
    chains, terms = _table(data, _CHAINS), _table(data, _TERMS)
    values, cells = np.zeros(len(chains)), _table(data, _BASE)[0].copy()
    for place in range(len(chains)):
        low, parent, power = chains[place, 0], int(chains[place, 2]), chains[place, 3]
        high = chains[place, 1] if parent < 0 else values[parent]
        values[place] = max(high - (1 - x[place]) ** power * (high - low), low)
    for term in range(len(terms)):
        cells[int(terms[term, 1])] += values[int(terms[term, 0])] * terms[term, 2]
    size = stages * YEAR_DAYS
    return Plan(
        cells[:size].reshape(stages, YEAR_DAYS),
        cells[size : 2 * size].reshape(stages, YEAR_DAYS),
        cells[2 * size :].reshape(stages + 1, claims),
    )


def _tuning_model(x: Any, dimension: int, pointer: Any, out: Any) -> None:
    data = numba.carray(pointer, int(pointer[0]))
    network = Network(
        _whole(data, 0),
        _whole(data, 1),
        _whole(data, 2),
        _whole(data, 3),
        _whole(data, 4),
        _table(data, 5),
        _table(data, 6),
        _table(data, 7),
        _table(data, 8),
        _table(data, 9),
        _table(data, 10),
    )
    claims, weights = network.claims.shape[1], _table(data, _WEIGHTS)
    plan, totals = _plan(data, x, len(network.watched), claims), np.zeros((TOTALS, claims))
    no_traces = np.zeros((0, claims)), np.zeros((NODE_TRACES, 0, 0)), np.zeros(0, np.int64)
    with_power, mw_days = False, 0.0
    for objective in range(len(weights)):
        with_power |= weights[objective, -1] > 0
    for scale in _table(data, _SCALES)[0]:
        mw_days += run_days(network, plan, scale, totals, no_traces, with_power, np.bool_(False))
    for objective in range(len(weights)):
        out[objective] = mw_days * weights[objective, -1]
        for cell in range(totals.size):
            out[objective] += totals[cell // claims, cell % claims] * weights[objective, cell]
    out[len(weights)] = 0.0


def tuning_model() -> Any:
    return compile_model(_tuning_model)
