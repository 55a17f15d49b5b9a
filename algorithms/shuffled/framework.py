"""The SC-SAHEL loop, written as a state machine so that it can pause after any evaluation.

    sample the first population
    repeat: shuffle, test for the end, reallocate complexes among the cores
        for each complex: restore lost dimensions, resample, evolve, score

`Population.trial` always holds the next point. `tell` takes its outcome and moves on. A step makes
one new member, in one or more attempts of one evaluation each.
"""

import numpy as np

from algorithms.compiling import entry_kernel, kernel
from algorithms.evaluation_log import FAILED, EvaluationLog, evaluate, ranking_cost
from algorithms.problem import Floats
from algorithms.shuffled import cce, de, mcce, mfl, mgwo, restoration, transfer
from algorithms.shuffled.allocation import (
    assign_complexes,
    log_shares,
    reallocate,
    relative_gain,
    scored_cost,
    share_equally,
)
from algorithms.shuffled.penalty import adapt_weight, penalized
from algorithms.shuffled.population import (
    DONE,
    copy,
    draw_parents,
    keep_first_better,
    keep_in_bounds,
    partition_into_complexes,
    replace,
    sample_latin_hypercube,
    sample_uniformly,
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
    OWN,
    RESAMPLING,
    RESTORING,
    SAMPLING,
    STALLED,
    TRANSFER,
    AllocationState,
    Population,
    PrincipalComponents,
)
from algorithms.shuffled.stopping import has_converged, has_stalled

# Gains of the best point are rare, so a score that rests on them is carried between shuffles.
_BEST_SCORE_MEMORY = 0.9


@entry_kernel
def start(population: Population, allocation: AllocationState) -> None:
    """Begin, or restart, from a new sample."""
    state = population.state
    state.phase = SAMPLING
    state.step = state.shuffles_since_start = 0
    state.weight, state.best_cost = np.inf, FAILED
    share_equally(allocation)
    if state.uniform:
        sample_uniformly(population)
    else:
        sample_latin_hypercube(population)
    copy(population.points[0], population.trial)
    keep_in_bounds(population)


@entry_kernel
def tell(
    population: Population,
    allocation: AllocationState,
    components: PrincipalComponents,
    value: float,
    violation: float,
) -> None:
    """Take the outcome of `population.trial`, and put the next point there."""
    state = population.state
    state.value, state.violation = value, violation
    state.best_cost = min(state.best_cost, ranking_cost(value, violation))
    state.evaluations += 1
    state.attempt = _accept_or_retry(
        population, allocation, penalized(value, violation, state.weight)
    )
    if state.attempt == DONE:
        state.attempt = 0
        state.step += 1
        while state.phase < CONVERGED and state.step == _phase_length(population):
            _next_phase(population, allocation, components)
    if state.phase < CONVERGED:
        _propose(population, allocation, components)


@entry_kernel
def run_compiled(
    population: Population,
    allocation: AllocationState,
    components: PrincipalComponents,
    log: EvaluationLog,
    model_address: int,
    data: Floats,
    count: int,
) -> None:
    """Evaluate a compiled model `count` times, or until the search ends."""
    for _ in range(count):
        if population.state.phase >= CONVERGED:
            return
        value, violation = evaluate(log, model_address, data, population.trial)
        tell(population, allocation, components, value, violation)


@kernel
def _propose(
    population: Population, allocation: AllocationState, components: PrincipalComponents
) -> None:
    state = population.state
    core = allocation.cores[allocation.core_of_complex[state.complex]]
    if state.phase == SAMPLING:
        copy(population.points[state.step], population.trial)
    elif state.phase == RESTORING:
        restoration.propose_along_lost(population, components)
    elif state.phase == RESAMPLING:
        restoration.propose_resampled(population, components)
    elif core == TRANSFER:
        transfer.propose(population)
        return  # it keeps to the bounds itself
    else:
        if state.attempt == 0:
            draw_parents(population, core != MFL)
        if core == OWN:
            return  # own_cores.py writes the trial
        if core == CCE:
            cce.propose(population)
        elif core == MCCE:
            mcce.propose(population)
        elif core == MFL:
            mfl.propose(population)
        elif core == MGWO:
            mgwo.propose(population)
        else:
            de.propose(population)
    keep_in_bounds(population)


@kernel
def _accept_or_retry(population: Population, allocation: AllocationState, cost: float) -> int:
    """Keep or drop the trial. Returns the next attempt of this step, or DONE."""
    state = population.state
    if state.phase == SAMPLING:
        store(population, state.step, cost)
        return DONE
    if state.phase != EVOLVING:
        worst = population.members[state.complex, -1]
        if cost < population.costs[worst]:
            replace(population, worst, cost)
        elif state.phase == RESTORING and state.attempt == 0:
            return 1
        return DONE
    core = allocation.cores[allocation.core_of_complex[state.complex]]
    if core == TRANSFER:
        return transfer.accept_or_retry(population, cost)
    if core == OWN:
        if cost < population.costs[population.parents[-1]]:
            replace(population, population.parents[-1], cost)
        return DONE if state.attempt == DONE else state.attempt + 1  # own_cores.py marks the last
    if core == MCCE:
        return mcce.accept_or_retry(population, cost)
    return keep_first_better(population, cost, attempts=4 if core == DE else 3)


@kernel
def _phase_length(population: Population) -> int:
    state = population.state
    if state.phase == EVOLVING:
        return state.steps
    return population.costs.size if state.phase == SAMPLING else state.extra_steps


@kernel
def _next_phase(
    population: Population, allocation: AllocationState, components: PrincipalComponents
) -> None:
    """Enter the phase that follows, which may have no steps."""
    state = population.state
    state.step = state.extra_steps = 0
    if state.phase == RESTORING:
        state.phase = RESAMPLING
        if state.resample and restoration.standardize(population, components):
            state.extra_steps = population.members.shape[1]
        return
    if state.phase == RESAMPLING:
        state.phase = EVOLVING
        state.cost_before, state.evaluations_before = scored_cost(population), state.evaluations
        return

    if state.phase == EVOLVING:
        gain = relative_gain(state.cost_before, scored_cost(population))
        spent = state.evaluations - state.evaluations_before
        allocation.gains[state.complex] = gain / spent if state.score_best else gain
        state.complex += 1
    if state.phase == SAMPLING or state.complex == allocation.core_of_complex.size:
        state.complex = 0
        if not _shuffle(population, allocation):
            return
    state.phase = RESTORING
    if state.restore and restoration.standardize(population, components):
        lost = restoration.find_lost_directions(components.standardized, components.lost_directions)
        if lost:
            state.extra_steps = lost
            state.lost_step_size = restoration.widest_range(components.standardized)


@kernel
def _shuffle(population: Population, allocation: AllocationState) -> bool:
    """Deal new complexes to the cores. False if the search ends, or restarts, instead."""
    state = population.state
    if state.penalize:
        adapt_weight(population)
    partition_into_complexes(population, allocation.order, allocation.sort_scratch)
    if state.shuffles_since_start:
        converged = has_converged(population, allocation)
        if converged or has_stalled(population, allocation):
            state.phase = CONVERGED if converged else STALLED
            if state.restart:
                start(population, allocation)
            return False
        reallocate(allocation, _BEST_SCORE_MEMORY if state.score_best else 0.0)
    state.shuffles_since_start += 1
    state.shuffles += 1
    assign_complexes(allocation, population.stream)
    log_shares(state, allocation.shares, allocation.log)
    return True
