"""How Auto shares the budget among its cores.

A shuffle deals 16 complexes, each a short turn of evaluations. A core's score is its recent gain
in the best point for each evaluation. Its claim on the complexes halves with each spell of
evaluations in which it scores far below the leader, down to a floor. CMA-ES keeps a whole claim
while it has a full covariance to learn, since its gains come late.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from algorithms.auto.quasi_newton import MAX_VARIABLES
from algorithms.compiling import kernel
from algorithms.problem import Floats, Integers
from algorithms.shuffled.allocation import log_shares
from algorithms.shuffled.state import LOG_ROWS

CMA, QUASI_NEWTON, COORDINATE, TRANSFER = range(4)  # in the order of AUTO_CORE_LABELS
CORES, COMPLEXES = 4, 16

_SCORE_MEMORY = 0.7
_USEFUL_SHARE = 0.3  # of the leader's score
_LEAST_GAIN = 1e-11  # relative; less is rounding
_LEAST_CLAIM = 0.01

_STATE_DTYPE = np.dtype(
    [
        (name, np.int64)
        for name in ("core", "left", "turn", "evaluations", "shuffles", "logged", "log_stride")
    ]
    + [("reserved", np.int64)],  # whether CMA-ES keeps a whole claim
    align=True,
)
# The columns of `Contest.accounts`.
FULL_CLAIM, PATIENCE, GAIN, SCORE, IDLE, CLAIM, OWED, SPENT = range(8)


class Contest(NamedTuple):
    """The cores' scores and shares."""

    state: Any  # one _STATE_DTYPE record; `left` counts the evaluations still due to `core`
    accounts: Floats  # [core, column]
    shares: Integers  # complexes held by each core in this shuffle
    log: Integers  # rows of shuffle, evaluations, shares...


def create_contest(dimension: int, reserved: bool) -> Contest:
    state: Any = np.zeros(1, _STATE_DTYPE)[0]
    turn = max(dimension, 5)
    state["turn"], state["log_stride"], state["reserved"] = turn, 1, reserved
    state["core"] = CORES - 1
    accounts = np.zeros((CORES, 8))
    accounts[:, FULL_CLAIM] = 1, 1, 0.5, 0.5
    # The evaluations that halve a claim. Restarts and long moves pay rarely, but much.
    accounts[:, PATIENCE] = turn * np.array([5, 40, 30, 5])
    if not reserved:
        accounts[:, FULL_CLAIM] = 0.5, 0.5, 0.5, 1
        accounts[:, PATIENCE] = turn * np.array([5, 5, 5, 200])
    if dimension > MAX_VARIABLES:
        accounts[QUASI_NEWTON, FULL_CLAIM] = 0
    log = np.zeros((LOG_ROWS, 2 + CORES), np.int64)
    return Contest(state, accounts, np.zeros(CORES, np.int64), log)


@kernel
def forget_scores(contest: Contest) -> None:
    """Give every core a new trial, as when gains in violation give way to gains in value."""
    for core in range(CORES):
        account = contest.accounts[core]
        account[GAIN] = account[SCORE] = account[IDLE] = 0.0


@kernel
def next_core(contest: Contest, best_cost: float) -> int:
    """Return the core that makes the next evaluation."""
    state = contest.state
    while state.left == 0:
        state.core = (state.core + 1) % CORES
        if state.core == 0:
            _score(contest, best_cost)
            _deal(contest)
            state.shuffles += 1
            log_shares(state, contest.shares, contest.log)
        state.left = contest.shares[state.core] * state.turn
    return state.core


@kernel
def _score(contest: Contest, best_cost: float) -> None:
    accounts, top = contest.accounts, 0.0
    for core in range(CORES):
        spent = contest.shares[core] * contest.state.turn
        accounts[core, SCORE] *= _SCORE_MEMORY
        if accounts[core, GAIN] > _LEAST_GAIN * abs(best_cost):
            accounts[core, SCORE] += accounts[core, GAIN] / spent
        top = max(top, accounts[core, SCORE])
    for core in range(CORES):
        account = accounts[core]
        if account[GAIN] > _LEAST_GAIN * abs(best_cost) and account[SCORE] >= _USEFUL_SHARE * top:
            account[IDLE] = 0.0
        else:
            account[IDLE] += contest.shares[core] * contest.state.turn
        account[GAIN] = 0.0
        kept = max(math.pow(0.5, account[IDLE] / account[PATIENCE]), _LEAST_CLAIM)
        account[CLAIM] = account[FULL_CLAIM] * kept
    if contest.state.reserved:
        accounts[CMA, CLAIM] = 1.0
    else:
        accounts[TRANSFER, CLAIM] = max(accounts[TRANSFER, CLAIM], 10 * _LEAST_CLAIM)


@kernel
def _deal(contest: Contest) -> None:
    """Share the complexes by claim. Fractions carry over, so a small claim gets a rare turn."""
    accounts, total = contest.accounts, 0.0
    for core in range(CORES):
        total += accounts[core, CLAIM]
    for core in range(CORES):
        accounts[core, OWED] += COMPLEXES * accounts[core, CLAIM] / total
        contest.shares[core] = 0
    for _ in range(COMPLEXES):
        first = 0
        for core in range(CORES):
            if accounts[core, OWED] > accounts[first, OWED]:
                first = core
        accounts[first, OWED] -= 1
        contest.shares[first] += 1
