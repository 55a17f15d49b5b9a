"""The closed-loop error of a tree or a network, and its gradient by one backward pass.

Water is counted in af. A model reads `readings[day] + slopes * storage`, whose last value is 1.
"""

from typing import Any

import numpy as np

from algorithms.compiling import entry_kernel, kernel
from algorithms.libraries.compiler import numba
from reservoirs.models.releases.kernels import (
    FEATURE,
    HIGH,
    LEFT,
    LOW,
    RIGHT,
    THRESHOLD,
    end_of_day_af,
)
from reservoirs.models.releases.networks import FLOWS, ROUNDING
from reservoirs.models.water.kernels import water_at_hand

# Columns of the day table. START is yesterday's observed storage; a network's terms come last.
SUPPLY, START, RELEASE, STORAGE, TERMS = range(5)
# Columns of the tape, which the forward pass writes for the backward one.
_BEFORE, _LEAF, _BY_VALUE, _BY_WATER, _BY_ASKED, _RELEASE_SLOPE, _STORAGE_SLOPE, TAPE_UNITS = range(
    8
)


@numba.njit(inline="always")
def _tree_value(weights: Any, nodes: Any, reading: Any, slopes: Any, tape: Any) -> float:
    storage, node = tape[_BEFORE], 0
    column: Any
    while nodes[node, LEFT] >= 0:
        column = np.uint32(nodes[node, FEATURE])
        if reading[column] + slopes[column] * storage < nodes[node, THRESHOLD]:
            node = int(nodes[node, LEFT])
        else:
            node = int(nodes[node, RIGHT])
    value = 0.0
    for column in range(len(slopes)):
        value += weights[node, column] * (reading[column] + slopes[column] * storage)
    tape[_LEAF], tape[_BY_VALUE] = (
        node,
        1.0 if nodes[node, LOW] < value < nodes[node, HIGH] else 0.0,
    )
    held: float = min(max(value, nodes[node, LOW]), nodes[node, HIGH])
    return held


@numba.njit(inline="always")
def _tree_backward(
    weights: Any, reading: Any, slopes: Any, tape: Any, by_value: float, out: Any
) -> float:
    node, storage, by_storage = np.uint32(tape[_LEAF]), tape[_BEFORE], 0.0
    for column in range(len(slopes)):
        out[node, column] += by_value * (reading[column] + slopes[column] * storage)
    for column in range(len(slopes)):
        if slopes[column] != 0:
            by_storage += weights[node, column] * slopes[column]
    return by_value * by_storage


@kernel
def _network_value(weights: Any, terms: Any, reading: Any, slopes: Any, tape: Any) -> float:
    """`weights` has a column a unit, and rows for readings, terms and the terms' biases."""
    count, size, storage = len(slopes), weights.shape[1], tape[_BEFORE]
    units, gains = tape[TAPE_UNITS:], tape[TAPE_UNITS + size :]
    for unit in range(size):
        units[unit] = gains[unit] = 0.0
    for column in range(count):
        read = reading[column] + slopes[column] * storage
        for unit in range(size):
            units[unit] += weights[column, unit] * read
    value = 0.0
    for term in range(FLOWS + 1):
        amount, row = terms[term], weights[count + term]
        value += weights[count + FLOWS + 1, term] * amount
        for unit in range(size):
            gains[unit] += row[unit] * amount
    for unit in range(size):
        gains[unit] = gains[unit] if units[unit] > 0 else 0.0
        units[unit] = max(units[unit], 0.0)
    for unit in range(size):
        value += gains[unit] * units[unit]
    root: float = np.sqrt(value * value + ROUNDING)
    tape[_BY_VALUE] = (1 + value / root) / 2
    return (value + root) / 2


@kernel
def _network_backward(
    weights: Any, terms: Any, reading: Any, slopes: Any, tape: Any, by_value: float, out: Any
) -> float:
    count, size, by_storage = len(slopes), weights.shape[1], 0.0
    units, gains = tape[TAPE_UNITS:], tape[TAPE_UNITS + size :]
    for term in range(FLOWS + 1):
        amount, row = by_value * terms[term], out[count + term]
        out[count + FLOWS + 1, term] += amount
        for unit in range(size):
            row[unit] += amount * units[unit]
    for column in range(count):
        amount = by_value * (reading[column] + slopes[column] * tape[_BEFORE])
        for unit in range(size):
            out[column, unit] += amount * gains[unit]
        if slopes[column] != 0:
            for unit in range(size):
                by_storage += gains[unit] * weights[column, unit] * slopes[column]
    return by_value * by_storage


@entry_kernel
def add_gradient(
    weights: Any,
    nodes: Any,
    readings: Any,
    slopes: Any,
    days: Any,
    scales: Any,
    limits: Any,
    tape: Any,
    out: Any,
) -> float:
    """Return the summed squared error of these days, and add its gradient to `out`.

    Without nodes the weights are a network's. `scales` holds the af in a unit of the model's
    value, and the weights of release and storage error. A gap restarts from observed storage.
    """
    unit_af, release_weight, storage_weight = scales
    error, storage = 0.0, np.nan
    for day in range(len(days)):
        row, step = days[day], tape[day]
        step[_BEFORE] = storage = row[START] if np.isnan(storage) else storage
        if np.isnan(storage + row[SUPPLY]):
            step[_BEFORE] = storage = np.nan
            continue
        if len(nodes):
            value = _tree_value(weights, nodes, readings[day], slopes, step)
        else:
            value = _network_value(weights, row[TERMS:], readings[day], slopes, step)
        water = water_at_hand(storage, row[SUPPLY])
        asked = value * unit_af
        storage, step[_BY_WATER], step[_BY_ASKED] = end_of_day_af(water, asked, np.inf, limits)
        release_miss = 0.0 if np.isnan(row[RELEASE]) else water - storage - row[RELEASE]
        storage_miss = 0.0 if np.isnan(row[STORAGE]) else storage - row[STORAGE]
        error += release_weight * release_miss**2 + storage_weight * storage_miss**2
        step[_RELEASE_SLOPE] = 2 * release_weight * release_miss if water > 0 else 0.0
        step[_STORAGE_SLOPE] = 2 * storage_weight * storage_miss

    by_storage = 0.0
    for day in range(len(days) - 1, -1, -1):
        step = tape[day]
        if np.isnan(step[_BEFORE]):
            by_storage = 0.0
            continue
        by_kept = by_storage + step[_STORAGE_SLOPE] - step[_RELEASE_SLOPE]
        by_value = by_kept * step[_BY_ASKED] * unit_af * step[_BY_VALUE]
        by_storage = step[_RELEASE_SLOPE] + by_kept * step[_BY_WATER]
        if len(nodes):
            by_storage += _tree_backward(weights, readings[day], slopes, step, by_value, out)
        else:
            terms = days[day, TERMS:]
            by_storage += _network_backward(
                weights, terms, readings[day], slopes, step, by_value, out
            )
    return error
