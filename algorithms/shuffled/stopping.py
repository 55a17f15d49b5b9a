"""The two rules, tested once a shuffle, that end a search before its budget."""

import math

from algorithms.compiling import kernel
from algorithms.ledger import FAILED
from algorithms.shuffled.population import find_box
from algorithms.shuffled.state import Contest, Population


@kernel
def has_converged(p: Population, contest: Contest) -> bool:
    """Whether the geometric mean of each variable's range, over its width, is below tolerance."""
    if p.at.spread_tolerance == 0:
        return False
    # A part of the population spans no more than the whole, so one complex mostly settles it.
    for rows in (p.members[0], contest.order):
        find_box(p, rows)
        log_spread = 0.0
        for j in range(p.trial.size):
            log_spread += math.log((p.held[j] - p.centre[j]) / (p.upper[j] - p.lower[j]))
        if log_spread >= p.trial.size * math.log(p.at.spread_tolerance):
            return False
    return True


@kernel
def has_stalled(p: Population, contest: Contest) -> bool:
    """Note this shuffle's best, and tell whether it has moved too little over the window."""
    recent, age, best = contest.recent_best, p.at.age, p.at.record_cost
    recent[(age - 1) % recent.size] = best
    if age < recent.size or best == FAILED or p.at.stall_fraction == 0:
        return False
    magnitude = 0.0
    for k in range(recent.size):
        magnitude += abs(recent[k]) / recent.size
    change = abs(recent[age % recent.size] - best)
    return change == 0 or change < p.at.stall_fraction * magnitude
