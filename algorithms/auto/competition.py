"""Auto's loop: the core whose turn it is proposes a point, and is credited with what that gains.

CMA-ES and the quasi-Newton search keep their own points, so that no greedy core disturbs what they
have learnt. The other two move the best point of all, which is row 0 of `best`.
"""

from algorithms.auto import cma, coordinate, quasi_newton
from algorithms.auto.allocation import (
    CMA,
    COORDINATE,
    GAIN,
    QUASI_NEWTON,
    SPENT,
    Contest,
    forget_scores,
    next_core,
)
from algorithms.auto.quasi_newton import Descent
from algorithms.auto.strategy_state import Strategy
from algorithms.compiling import entry_kernel
from algorithms.evaluation_log import FAILED, INFEASIBLE, EvaluationLog, evaluate, ranking_cost
from algorithms.problem import Floats
from algorithms.shuffled import transfer
from algorithms.shuffled.population import copy
from algorithms.shuffled.state import Population


@entry_kernel
def advance(
    contest: Contest,
    best: Population,
    strategy: Strategy,
    descent: Descent,
    value: float,
    violation: float,
) -> None:
    """Take the outcome of `best.trial`, and put the next point there.

    The first call takes the outcome of the point to start from, or a failure if there is none.
    """
    state = contest.state
    if state.shuffles:
        cost, before = ranking_cost(value, violation), best.costs[0]
        if cost <= before:  # ties are kept, so that the search can cross a plateau
            copy(best.trial, best.points[0])
            best.costs[0] = cost
            if cost < before == FAILED or cost < INFEASIBLE <= before:
                forget_scores(contest)
            else:
                contest.accounts[state.core, GAIN] += before - cost
        if state.core == CMA:
            cma.accept(strategy, cost)
        elif state.core == QUASI_NEWTON:
            quasi_newton.accept(descent, value, violation, cost, best.costs[0])
        contest.accounts[state.core, SPENT] += 1
        state.evaluations += 1
        state.left -= 1
    else:
        best.costs[0] = ranking_cost(value, violation)

    core = next_core(contest, best.costs[0])
    if core == CMA:
        cma.propose(strategy, best.trial)
    elif core == QUASI_NEWTON:
        quasi_newton.propose(descent, best)
    elif core == COORDINATE:
        coordinate.propose(best, int(contest.accounts[core, SPENT]))
    else:
        transfer.propose(best)


@entry_kernel
def run_compiled(
    contest: Contest,
    best: Population,
    strategy: Strategy,
    descent: Descent,
    log: EvaluationLog,
    model_address: int,
    data: Floats,
    count: int,
) -> None:
    """Evaluate a compiled model `count` times."""
    for _ in range(count):
        value, violation = evaluate(log, model_address, data, best.trial)
        advance(contest, best, strategy, descent, value, violation)
