"""A system's compiled days. Every volume and flow here is in acre-feet, or acre-feet a day."""

from typing import Any

import numpy as np

from algorithms.compiling import kernel, model_kernel
from algorithms.libraries.compiler import numba
from reservoirs.models.reservoir import kernels as lakes
from reservoirs.models.reservoir.kernels import flood_release, lake_power, lake_water
from reservoirs.models.system import layout as at
from reservoirs.models.system.allocation import (
    COUNTS,
    DRY,
    GOT,
    LIMIT,
    ROUNDING_AF,
    SEARCH_ROWS,
    SEEN,
    SERVED_ROWS,
    WANTED,
    Water,
    arc_flow,
    draw_once,
    prefer_intakes,
    raise_arc_once,
    serve_claims,
)
from reservoirs.models.system.layout import NONE
from reservoirs.models.water.kernels import end_of_day, interpolate_table

# Rows of a node's state. KEPT is what a lake's claims and dead pool hold; a junction's is negative
# while a loss from the river is unmet. SPILL is what a full lake passes beyond its outlets.
_MORNING, _EVENING, _WATER, _RETURNED, _OUTLET, _SPILL, _FLOOD, _CEILING = range(8)
_KEPT, _ARRIVING, _OUTFLOW, _STATE_ROWS = range(8, 12)
_SHORT_AF = 1e-6


@numba.njit(inline="always")
def _stage(network: Any, plan: Any, state: Any, holds: Any, day_of_year: int) -> int:
    """Return the last stage that is in force, from 1, or 0."""
    found = 0
    for stage in range(len(plan.below)):
        storage = 0.0
        for node in range(network.nodes.shape[1]):
            storage += network.watched[stage, node] * state[_MORNING, node]
        curve = plan.lifted if holds[stage] else plan.below
        holds[stage] = storage < curve[stage, day_of_year]
        if holds[stage]:
            found = stage + 1
    return found


@numba.njit(inline="always")
def _morning(network: Any, state: Any, today: Any, inflow_scale: float) -> None:
    """Find each node's own water, and each lake's outlet capacity."""
    nodes = network.nodes
    for node in range(nodes.shape[1]):
        gain = today[nodes[at.INFLOW, node]] * network.node_values[at.INFLOW_SCALE, node]
        water = gain * inflow_scale + state[_RETURNED, node]
        if nodes[at.IS_LAKE, node]:
            lake, storage = network.lakes[node], state[_MORNING, node]
            gain = water - today[nodes[at.LOSS, node]]
            water = lake_water(lake, storage, gain, today[nodes[at.DEPTH, node]])
            if nodes[at.HAS_OUTLET, node]:
                state[_OUTLET, node] = interpolate_table(lake, int(lake[lakes.OUTLET]), storage)[0]
        state[_WATER, node], state[_SPILL, node] = water, 0.0


@kernel
def _find_flood_releases(network: Any, state: Any, today: Any) -> None:
    """From upstream down, with no claim taking anything: what must leave each lake.

    A lake's zones draw water to it only up to its ceiling, so that none is drawn to be released.
    """
    nodes = network.nodes
    for node in range(nodes.shape[1]):
        passing = max(state[_WATER, node] + state[_ARRIVING, node], 0.0)
        state[_ARRIVING, node] = 0.0
        if nodes[at.IS_LAKE, node]:
            lake, water = network.lakes[node], passing
            if nodes[at.GATE, node] != NONE:
                curve, above_dead = today[nodes[at.CURVE, node]], water - lake[lakes.DEAD]
                state[_FLOOD, node] = max(min(flood_release(lake, water, curve), above_dead), 0.0)
                state[_CEILING, node] = max(curve, water - state[_FLOOD, node])
            asked = max(state[_FLOOD, node], water - network.node_values[at.TOP, node])
            through, spill, _ = end_of_day(
                water, asked, lake[lakes.DEAD], state[_OUTLET, node], lake[lakes.FULL]
            )
            passing = through + spill
        state[_ARRIVING, network.arcs[at.HEAD, node]] += passing


@numba.njit(inline="always")
def _allocate(network: Any, water: Any, state: Any, has_floods: bool) -> None:
    nodes, claims = network.nodes, network.claims
    for vertex in range(len(water.free)):
        water.free[vertex], water.search[SEEN, vertex], water.search[DRY, vertex] = 0.0, 0, 0
    water.search[COUNTS, 0] = 0
    for arc in range(len(water.least)):
        water.room[2 * arc], water.room[2 * arc + 1] = network.capacities[0, arc], 0.0
        water.least[arc] = 0.0
    for claim in range(claims.shape[1]):
        water.served[GOT, claim] = 0.0
    for node in range(nodes.shape[1]):
        dead = network.lakes[node, lakes.DEAD] if nodes[at.IS_LAKE, node] else 0.0
        water.room[2 * node] = state[_OUTLET, node] + state[_SPILL, node]
        water.free[node], state[_KEPT, node] = max(state[_WATER, node] - dead, 0.0), dead
        if state[_WATER, node] < dead:  # nothing passes until that is made up
            lack = dead - state[_WATER, node]
            state[_KEPT, node] -= draw_once(network, water, np.uint32(node), lack)
        if has_floods and state[_FLOOD, node] > 0:
            raise_arc_once(network, water, nodes[at.GATE, node], state[_FLOOD, node])
    serve_claims(network, water)


@numba.njit(inline="always")
def _settle(network: Any, water: Any, state: Any) -> bool:
    """Let the water that is still free run down the river.

    Return whether a lake then spills water that the claims below it were not offered.
    """
    nodes, spills_more = network.nodes, False
    for node in range(nodes.shape[1]):
        flow, spare = arc_flow(water, node), water.free[node] + state[_ARRIVING, node]
        state[_ARRIVING, node], outflow = 0.0, flow + spare
        if nodes[at.IS_LAKE, node]:
            lake, kept, outlet = network.lakes[node], state[_KEPT, node], state[_OUTLET, node]
            held = min(spare, max(network.node_values[at.TOP, node] - kept, 0.0))
            asked = outflow - held
            if nodes[at.GATE, node] != NONE:
                asked += water.free[nodes[at.BELOW, node]]
            through, spill, state[_EVENING, node] = end_of_day(
                kept + held + asked, asked, lake[lakes.DEAD], max(outlet, flow), lake[lakes.FULL]
            )
            outflow = through + spill
            if outflow > outlet + state[_SPILL, node] + _SHORT_AF:
                state[_SPILL, node], spills_more = outflow - outlet, True
        state[_OUTFLOW, node] = outflow
        state[_ARRIVING, network.arcs[at.HEAD, node]] += outflow - flow
    return spills_more


@numba.njit(inline="always")
def _ask(network: Any, water: Any, state: Any, today: Any, shares: Any, has_floods: bool) -> None:
    claims, values = network.claims, network.claim_values
    for claim in range(claims.shape[1]):
        asked = today[claims[at.ASK, claim]] * values[at.ASK_SCALE, claim]
        water.served[WANTED, claim] = asked * shares[claim]
        if has_floods and claims[at.ROLE, claim] == at.ZONE:
            room = state[_CEILING, claims[at.VERTEX, claim]] - values[at.BOTTOM, claim]
            water.served[LIMIT, claim] = max(room, 0.0)


@kernel
def _run(
    network: Any, plan: Any, work: Any, inflow_scale: float, totals: Any, traces: Any, flags: Any
) -> float:
    water, state, holds = work
    with_power, until_short = flags
    delivered_by_day, node_traces, stages = traces
    nodes, claims, values, served = (
        network.nodes,
        network.claims,
        network.claim_values,
        water.served,
    )
    node_count, has_floods, mw_days = nodes.shape[1], False, 0.0
    for node in range(node_count):
        has_floods |= nodes[at.GATE, node] != NONE
    for day in range(len(network.days)):
        today, is_traced = network.days[day], day < len(stages)
        stage = _stage(network, plan, state, holds, int(today[at.DAY_OF_YEAR]))
        _morning(network, state, today, inflow_scale)
        if has_floods:
            _find_flood_releases(network, state, today)
        _ask(network, water, state, today, plan.shares[stage], has_floods)
        for _ in range(node_count + 2):
            _allocate(network, water, state, has_floods)
            for claim in range(claims.shape[1]):
                if claims[at.ROLE, claim] == at.ZONE:
                    state[_KEPT, claims[at.VERTEX, claim]] += served[GOT, claim]
                elif claims[at.END_INTAKE, claim]:
                    prefer_intakes(network, water, claim)
            if not _settle(network, water, state):
                break
        for node in range(node_count):
            if is_traced:
                gain = today[nodes[at.INFLOW, node]] * network.node_values[at.INFLOW_SCALE, node]
                had = state[_MORNING, node] + gain * inflow_scale + state[_RETURNED, node]
                unmet = 0.0 if nodes[at.IS_LAKE, node] else state[_KEPT, node]
                node_traces[at.LOST, day, node] = had - state[_WATER, node] + unmet
                node_traces[at.STORAGE, day, node] = state[_EVENING, node]
                node_traces[at.OUTFLOW, day, node] = state[_OUTFLOW, node]
            if with_power and nodes[at.IS_LAKE, node] and network.lakes[node, lakes.CAPACITY] > 0:
                lake, outflow = network.lakes[node], state[_OUTFLOW, node]
                tables = int(lake[lakes.RATING]), int(lake[lakes.TAILWATER])
                morning, evening = state[_MORNING, node], state[_EVENING, node]
                power = lake_power(lake, morning, evening, outflow, tables[0], tables[1])[0]
                mw_days += power
                if is_traced:
                    node_traces[at.POWER, day, node] = power
            state[_MORNING, node], state[_RETURNED, node] = state[_EVENING, node], 0.0
        for claim in range(claims.shape[1]):
            if claims[at.ROLE, claim] == at.ZONE:
                continue
            arc, delivered = claims[at.ARC, claim], served[GOT, claim]
            if arc != NONE:
                delivered = min(served[WANTED, claim], state[_OUTFLOW, arc])
            shortage = today[claims[at.ASK, claim]] * values[at.ASK_SCALE, claim] - delivered
            if shortage > ROUNDING_AF:
                totals[at.SHORTAGE, claim] += shortage
                totals[at.SQUARED_SHORTAGE, claim] += shortage * shortage
                if until_short and arc == NONE and shortage > _SHORT_AF:
                    return np.nan
            if claims[at.RETURN, claim] != NONE:
                state[_RETURNED, claims[at.RETURN, claim]] += (
                    delivered * values[at.RETURN_SHARE, claim]
                )
            if is_traced:
                delivered_by_day[day, claim] = delivered
        if is_traced:
            stages[day] = stage
    return mw_days


@model_kernel
def run_days(
    network: Any,
    plan: Any,
    inflow_scale: float,
    totals: Any,
    traces: Any,
    with_power: bool,
    until_short: bool,
) -> float:
    """Run every day, add to each claim's `totals`, and return the plants' MW-days.

    `traces` are for each claim's delivery, each node's `NODE_TRACES` and the stage; they may have
    no days. With `until_short`, it returns NaN as soon as a demand is short.
    """
    vertices, arcs, node_count = (
        network.vertices.shape[1],
        network.arcs.shape[1],
        len(network.lakes),
    )
    served = np.zeros((SERVED_ROWS, network.claims.shape[1]))
    search = np.zeros((SEARCH_ROWS, vertices), np.uint32)
    water = Water(np.zeros(vertices), np.zeros(2 * arcs), np.zeros(arcs), search, served)
    for claim in range(served.shape[1]):
        served[LIMIT, claim] = network.claim_values[at.MOST, claim]
    state = np.zeros((_STATE_ROWS, node_count + 1))  # the last column is the sea's
    for node in range(node_count):
        state[_MORNING, node] = network.node_values[at.START, node]
        state[_OUTLET, node] = state[_CEILING, node] = np.inf
    flags = with_power, until_short
    work = water, state, np.zeros(len(plan.below), np.bool_)
    mw_days: float = _run(network, plan, work, inflow_scale, totals, traces, flags)
    return mw_days
