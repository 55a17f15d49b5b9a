"""The SC-SAHEL loop, turned inside out so that it can pause after any evaluation.

    sample a Latin hypercube
    repeat: shuffle, test for the end, reallocate complexes among the cores
        for each complex: restore lost dimensions, resample, evolve, score

`Population.trial` always holds the next point. `tell` takes its outcome and moves on. A step makes
one new member, in one or more attempts of one evaluation each.
"""

import numpy as np

from algorithms.compiling import entry_kernel, kernel
from algorithms.ledger import FAILED, Ledger, cost_of, evaluate
from algorithms.problem import Floats
from algorithms.shuffled import allocation, cce, de, mcce, mfl, mgwo, restoration, transfer
from algorithms.shuffled.penalty import adapt_weight, penalized
from algorithms.shuffled.population import (
    DONE,
    copy,
    deal,
    draw_parents,
    keep_first_better,
    keep_in_bounds,
    replace,
    sample_latin_hypercube,
    store,
)
from algorithms.shuffled.state import (
    CCE,
    CONVERGED,
    DE,
    EVOLVING,
    MCCE,
    MFL,
    MGWO,
    RESAMPLING,
    RESTORING,
    SAMPLING,
    STALLED,
    TRANSFER,
    Contest,
    Population,
    Shape,
)
from algorithms.shuffled.stopping import has_converged, has_stalled

# Gains of the best point are rare, so a score that rests on them is carried between shuffles.
_BEST_SCORE_MEMORY = 0.9


@entry_kernel
def start(p: Population, contest: Contest) -> None:
    at = p.at
    at.phase = SAMPLING
    at.step = at.age = 0
    at.weight, at.record_cost = np.inf, FAILED
    allocation.share_equally(contest)
    sample_latin_hypercube(p)
    copy(p.points[0], p.trial)
    keep_in_bounds(p)


@entry_kernel
def tell(p: Population, contest: Contest, shape: Shape, value: float, violation: float) -> None:
    at = p.at
    at.value, at.violation = value, violation
    at.record_cost = min(at.record_cost, cost_of(value, violation))
    at.evaluations += 1
    at.attempt = _judge(p, contest, penalized(value, violation, at.weight))
    if at.attempt == DONE:
        at.attempt = 0
        at.step += 1
        while at.phase < CONVERGED and at.step == _phase_length(p):
            _next_phase(p, contest, shape)
    if at.phase < CONVERGED:
        _propose(p, contest, shape)


@entry_kernel
def sprint(
    p: Population,
    contest: Contest,
    shape: Shape,
    ledger: Ledger,
    model_address: int,
    data: Floats,
    count: int,
) -> None:
    for _ in range(count):
        if p.at.phase >= CONVERGED:
            return
        value, violation = evaluate(ledger, model_address, data, p.trial)
        tell(p, contest, shape, value, violation)


@kernel
def _propose(p: Population, contest: Contest, shape: Shape) -> None:
    at = p.at
    core = contest.cores[contest.owners[at.complex]]
    if at.phase == SAMPLING:
        copy(p.points[at.step], p.trial)
    elif at.phase == RESTORING:
        restoration.propose_along_lost(p, shape)
    elif at.phase == RESAMPLING:
        restoration.propose_resampled(p, shape)
    elif core == TRANSFER:
        transfer.propose(p)
        return  # it keeps to the bounds itself
    else:
        if at.attempt == 0:
            draw_parents(p, core != MFL)
        if core == CCE:
            cce.propose(p)
        elif core == MCCE:
            mcce.propose(p)
        elif core == MFL:
            mfl.propose(p)
        elif core == MGWO:
            mgwo.propose(p)
        else:
            de.propose(p)
    keep_in_bounds(p)


@kernel
def _judge(p: Population, contest: Contest, cost: float) -> int:
    """Keep or drop the trial. Returns the next attempt of this step, or DONE."""
    at = p.at
    if at.phase == SAMPLING:
        store(p, at.step, cost)
        return DONE
    if at.phase != EVOLVING:
        worst = p.members[at.complex, -1]
        if cost < p.costs[worst]:
            replace(p, worst, cost)
        elif at.phase == RESTORING and at.attempt == 0:
            return 1
        return DONE
    core = contest.cores[contest.owners[at.complex]]
    if core == TRANSFER:
        return transfer.judge(p, cost)
    if core == MCCE:
        return mcce.judge(p, cost)
    return keep_first_better(p, cost, attempts=4 if core == DE else 3)


@kernel
def _phase_length(p: Population) -> int:
    at = p.at
    if at.phase == EVOLVING:
        return at.steps
    return p.costs.size if at.phase == SAMPLING else at.extra_steps


@kernel
def _next_phase(p: Population, contest: Contest, shape: Shape) -> None:
    """Enter the phase that follows, which may have no steps."""
    at = p.at
    at.step = at.extra_steps = 0
    if at.phase == RESTORING:
        at.phase = RESAMPLING
        if at.resample and restoration.standardize(p, shape):
            at.extra_steps = p.members.shape[1]
        return
    if at.phase == RESAMPLING:
        at.phase = EVOLVING
        at.cost_before, at.evaluations_before = allocation.standing(p), at.evaluations
        return

    if at.phase == EVOLVING:
        gain = allocation.relative_gain(at.cost_before, allocation.standing(p))
        spent = at.evaluations - at.evaluations_before
        contest.gains[at.complex] = gain / spent if at.score_best else gain
        at.complex += 1
    if at.phase == SAMPLING or at.complex == contest.owners.size:
        at.complex = 0
        if not _shuffle(p, contest):
            return
    at.phase = RESTORING
    if at.restore and restoration.standardize(p, shape):
        lost = restoration.find_lost_directions(shape.standardized, shape.lost_directions)
        if lost:
            at.extra_steps = lost
            at.reach = restoration.widest_range(shape.standardized)


@kernel
def _shuffle(p: Population, contest: Contest) -> bool:
    """Deal new complexes to the cores. False if the search ends, or restarts, instead."""
    at = p.at
    if at.penalize:
        adapt_weight(p)
    deal(p, contest.order, contest.spare)
    if at.age:
        converged = has_converged(p, contest)
        if converged or has_stalled(p, contest):
            at.phase = CONVERGED if converged else STALLED
            if at.restart:
                start(p, contest)
            return False
        allocation.reallocate(contest, _BEST_SCORE_MEMORY if at.score_best else 0.0)
    at.age += 1
    at.shuffles += 1
    allocation.assign_complexes(contest, p.stream)
    allocation.log_shares(p, contest)
    return True
