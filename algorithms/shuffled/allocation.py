"""The allocation of complexes: scoring the search cores, and rewarding the one that does best."""

from typing import Any

from algorithms.compiling import kernel
from algorithms.problem import Integers
from algorithms.random_stream import RandomStream, random_index
from algorithms.shuffled.state import LOG_ROWS, AllocationState, Population


@kernel
def scored_cost(population: Population) -> float:
    """The cost that the current complex's core is scored on lowering."""
    if population.state.score_best:
        return population.costs[population.state.best_row]
    members, total = population.members[population.state.complex], 0.0
    for k in range(members.size):
        total += population.costs[members[k]]
    return total / members.size


@kernel
def relative_gain(before: float, after: float) -> float:
    """The paper's EMP (evolutionary method performance), when given a complex's means."""
    gain = (before - after) / abs(before)
    return min(gain, 1e100) if gain > 0 else 0.0


@kernel
def share_equally(allocation: AllocationState) -> None:
    cores, complexes = allocation.cores.size, allocation.core_of_complex.size
    for core in range(cores):
        allocation.shares[core] = complexes // cores
        if core < complexes % cores:
            allocation.shares[core] += 1
        allocation.scores[core] = 0


@kernel
def reallocate(allocation: AllocationState, memory: float) -> None:
    """Move a complex from the worst core that can spare one to the best.

    A core's score is the mean gain of its complexes, plus `memory` times its last score.
    """
    shares, scores = allocation.shares, allocation.scores
    for core in range(scores.size):
        scores[core] *= memory
    for k in range(allocation.core_of_complex.size):
        core = allocation.core_of_complex[k]
        scores[core] += allocation.gains[k] / shares[core]
    winner, loser = 0, -1
    for core in range(scores.size):
        if scores[core] > scores[winner]:
            winner = core
        if shares[core] > 1 and (loser < 0 or scores[core] <= scores[loser]):
            loser = core
    if loser >= 0 and scores[loser] < scores[winner]:
        shares[loser] -= 1
        shares[winner] += 1


@kernel
def assign_complexes(allocation: AllocationState, stream: RandomStream) -> None:
    """Hand out each core's share in random order, so that none always moves first."""
    k = 0
    for core in range(allocation.shares.size):
        for _ in range(allocation.shares[core]):
            other = random_index(stream, k + 1)
            allocation.core_of_complex[k] = allocation.core_of_complex[other]
            allocation.core_of_complex[other] = core
            k += 1


@kernel
def log_shares(state: Any, shares: Integers, log: Integers) -> None:
    """Log this shuffle's shares. A full log drops every second row and records half as often."""
    if (state.shuffles - 1) % state.log_stride:
        return
    if state.logged == LOG_ROWS:
        state.logged //= 2
        state.log_stride *= 2
        for row in range(state.logged):
            for column in range(log.shape[1]):
                log[row, column] = log[2 * row, column]
    log[state.logged, 0], log[state.logged, 1] = state.shuffles, state.evaluations
    for core in range(shares.size):
        log[state.logged, 2 + core] = shares[core]
    state.logged += 1
