"""CMA-ES one point at a time: drawing, bounds, ranking, and when and how to restart."""

import math

import numpy as np

from algorithms.auto.adaptation import adapt, set_rates
from algorithms.auto.strategy_state import Strategy
from algorithms.compiling import entry_kernel, kernel
from algorithms.evaluation_log import INFEASIBLE, EvaluationLog, evaluate, ranking_cost
from algorithms.problem import Floats
from algorithms.random_stream import uniform

# Of the unit cube, over which a variable slows to a halt at its bound. More bends straight valleys.
_MARGIN = 0.01
_WIDEST_STEP = 1 / 3
_SMALLEST_STEP = 1e-13
_COST_TOLERANCE = 1e-13  # relative
_HOPELESS_SHARE = 0.03  # of its gap to an earlier run, that a run's recent costs still span
_STALL_GENERATIONS = 100
_FLAT_GENERATIONS = 5


@entry_kernel
def advance(
    strategy: Strategy,
    trial: Floats,
    value: float,
    violation: float,
) -> None:
    """Take the outcome of `trial`, if the search has begun, and put the next point there."""
    if strategy.state.size:
        accept(strategy, ranking_cost(value, violation))
    propose(strategy, trial)


@entry_kernel
def run_compiled(
    strategy: Strategy,
    trial: Floats,
    restart: bool,
    log: EvaluationLog,
    model_address: int,
    data: Floats,
    count: int,
) -> None:
    """Evaluate a compiled model `count` times, or until the search ends."""
    for _ in range(count):
        if strategy.state.runs and not restart:
            return
        value, violation = evaluate(log, model_address, data, trial)
        advance(strategy, trial, value, violation)


@kernel
def propose(strategy: Strategy, trial: Floats) -> None:
    """Draw the next member, and put its point in `trial`."""
    state, d = strategy.state, trial.size
    if state.generation == 0 and state.member == 0:
        _begin_run(strategy)
    draw, step = strategy.draws[state.member], strategy.steps[state.member]
    for j in range(0, d, 2):  # Marsaglia's polar method gives two normal numbers at once
        u = v = squares = 1.0
        while not 0 < squares < 1:
            u, v = 2 * uniform(strategy.stream) - 1, 2 * uniform(strategy.stream) - 1
            squares = u * u + v * v
        scale = math.sqrt(-2 * math.log(squares) / squares)
        draw[j] = u * scale
        draw[min(j + 1, d - 1)] = v * scale
    for i in range(d):
        total = 0.0
        if state.diagonal:
            total = math.sqrt(strategy.variances[i]) * draw[i]
        else:
            for j in range(i + 1):
                total += strategy.factor[i, j] * draw[j]
        step[i] = total
        low, high = strategy.lower[i], strategy.upper[i]
        share = _fold(strategy.mean[i] + state.sigma * total)
        trial[i] = strategy.points[state.member, i] = min(low + share * (high - low), high)


@kernel
def accept(strategy: Strategy, cost: float) -> None:
    """Rank the latest member. After a generation's last, adapt or end the run."""
    state, order = strategy.state, strategy.order
    rank = state.member
    strategy.costs[rank] = cost
    while rank > 0 and strategy.costs[order[rank - 1]] > cost:
        order[rank] = order[rank - 1]
        rank -= 1
    order[rank] = state.member
    state.best_cost = min(state.best_cost, cost)
    state.member += 1
    if state.member < state.size:
        return
    state.member = 0
    state.generation += 1
    if adapt(strategy) and _limit_step(strategy) and not _has_stalled(strategy):
        return
    if state.is_small:
        state.small_evaluations += state.generation * state.size
    else:
        state.large_evaluations += state.generation * state.size
    state.earlier_cost = min(state.earlier_cost, state.best_cost)
    state.runs += 1
    state.generation = 0


@kernel
def _fold(x: float) -> float:
    """Map any number into 0..1: mirrored at the bounds, and smooth there, so none is a kink."""
    if _MARGIN <= x <= 1 - _MARGIN:
        return x
    width = 1 + 2 * _MARGIN
    x += _MARGIN
    x = abs(x - 2 * width * np.floor(x / (2 * width) + 0.5))
    if x < 2 * _MARGIN:
        return x * x / (4 * _MARGIN)
    if x > width - 2 * _MARGIN:
        return 1 - (width - x) * (width - x) / (4 * _MARGIN)
    return x - _MARGIN


@kernel
def _begin_run(strategy: Strategy) -> None:
    """Start a run, with a doubled population or a small one (Hansen 2009)."""
    state = strategy.state
    state.is_small = 0
    if state.alternate and state.runs > 1 and state.small_evaluations < state.large_evaluations:
        state.is_small = 1
        u, ratio = uniform(strategy.stream), max(0.5 * state.large_size / state.first_size, 1.0)
        state.size = int(state.first_size * math.pow(ratio, u * u))
        state.sigma = state.first_sigma * math.pow(0.01, uniform(strategy.stream))
    else:
        if state.runs:
            state.large_size = min(2 * state.large_size, strategy.costs.size)
        state.size, state.sigma = state.large_size, state.first_sigma
    state.best_cost = state.best_median = np.inf
    state.improved_at = state.flat_generations = 0
    set_rates(strategy)
    for i in range(strategy.mean.size):
        if state.runs or math.isnan(strategy.mean[i]):
            strategy.mean[i] = 0.1 + 0.8 * uniform(strategy.stream)
        strategy.path_sigma[i] = strategy.path_c[i] = 0.0
        strategy.variances[i] = 1.0
    for i in range(strategy.factor.shape[0]):
        for j in range(i + 1):
            strategy.covariance[i, j] = strategy.factor[i, j] = 1.0 if i == j else 0.0


@kernel
def _limit_step(strategy: Strategy) -> bool:
    """Keep each variable's deviation within the bounds. False if all have shrunk to nothing."""
    state, widest = strategy.state, 0.0
    for i in range(strategy.variances.size):
        deviation = state.sigma * math.sqrt(strategy.variances[i])
        widest = max(widest, deviation)
        if deviation > _WIDEST_STEP:
            # One variable at a time, so that one without effect does not hold the others back.
            scale = _WIDEST_STEP / deviation
            strategy.variances[i] *= scale * scale
            strategy.path_c[i] *= scale
            for j in range(strategy.factor.shape[0]):
                strategy.factor[i, j] *= scale
                strategy.covariance[i, j] *= scale
                strategy.covariance[j, i] *= scale
    return widest > _SMALLEST_STEP


@kernel
def _has_stalled(strategy: Strategy) -> bool:
    """Whether the costs are flat, have stopped falling, or are settling above an earlier run's."""
    state, recent = strategy.state, strategy.recent_best
    best = strategy.costs[strategy.order[0]]
    median = strategy.costs[strategy.order[state.size // 2]]
    window = min(10 + 30 * strategy.mean.size // state.size, recent.size)
    recent[(state.generation - 1) % window] = best
    if median < state.best_median:
        state.best_median, state.improved_at = median, state.generation
    state.flat_generations = state.flat_generations + 1 if median == best else 0
    if state.flat_generations >= _FLAT_GENERATIONS:
        return True
    if state.generation - state.improved_at > _STALL_GENERATIONS + window:
        return True
    if state.generation < window:
        return False
    low, high = best, median
    for k in range(window):
        low, high = min(low, recent[k]), max(high, recent[k])
    gap = low - state.earlier_cost if low < INFEASIBLE or state.earlier_cost >= INFEASIBLE else 0.0
    return high - low <= max(_COST_TOLERANCE * abs(low), _HOPELESS_SHARE * gap)
