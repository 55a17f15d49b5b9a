"""Shares out one day's water: augmenting paths, taken claim by claim and then frozen.

Water that no claim has yet is `free` at its vertex. An arc carries its `least` flow, which earlier
claims hold it to, plus the room of its backward edge.
"""

from typing import Any, NamedTuple

import numpy as np

from algorithms.compiling import kernel
from algorithms.libraries.compiler import numba
from reservoirs.models.system.layout import (
    ARC,
    EDGE,
    END_EDGE,
    END_INTAKE,
    FIRST_EDGE,
    FIRST_INTAKE,
    GROUP_END,
    HEAD,
    NONE,
    ORIGIN,
    TAIL,
    VERTEX,
)

ROUNDING_AF = 1e-8
_RELATIVE_ROUNDING = 1e-13
# Rows of `Water.search`. The first two cells of COUNTS hold the latest search's number and length.
SEEN, QUEUE, VIA, TOWARDS, DRY, COUNTS, SEARCH_ROWS = range(7)
# Rows of `Water.served`. A claim's FLOOR is what earlier priorities hold its arc to.
WANTED, LIMIT, GOT, FLOOR, STATE, SERVED_ROWS = range(6)
_SETTLED, _SHARING, _LIMITING = range(3)


class Water(NamedTuple):
    """A day's allocation so far."""

    free: Any  # by vertex
    room: Any  # by edge
    least: Any  # by arc
    search: Any
    served: Any


@numba.njit(inline="always")
def arc_flow(water: Any, arc: Any) -> float:
    flow: float = water.least[arc] + water.room[2 * arc + 1]
    return flow


@numba.njit(inline="always")
def _hold_at(water: Any, arc: Any, least: float) -> None:
    water.room[2 * arc + 1] += water.least[arc] - least
    water.least[arc] = least


@numba.njit(inline="always")
def _seek(
    vertices: Any, edges: Any, free: Any, room: Any, search: Any, end: Any, head: Any, need: float
) -> float:
    """Bring `need` to `end` by the shortest paths, and return what could not be found.

    It comes from free water, or round from `head`, where it is to go; the rest is added to the
    free water there. If some is missing, the queue holds every vertex that can reach `end`.
    """
    from_head, left = 0.0, need
    is_blocked = True
    while is_blocked and left > 0:
        is_blocked = False
        search[COUNTS, 0] += 1
        number = search[COUNTS, 0]
        search[SEEN, end], search[QUEUE, 0] = number, end
        taken, count = np.uint64(0), np.uint64(1)
        while taken < count:
            vertex = search[QUEUE, taken]
            taken += np.uint64(1)
            there = np.inf if vertex == head else free[vertex]
            if there > 0:
                narrowest, step = np.inf, vertex
                while step != end:
                    narrowest, step = min(narrowest, room[search[VIA, step]]), search[TOWARDS, step]
                amount, step = min(there, left, narrowest), vertex
                while step != end:
                    edge, step = search[VIA, step], search[TOWARDS, step]
                    room[edge] -= amount
                    room[edge ^ 1] += amount
                if vertex == head:
                    from_head += amount
                else:
                    free[vertex] -= amount
                left -= amount
                if left <= 0 or amount == narrowest:
                    is_blocked = True
                    break
            place, last = np.uint64(vertices[FIRST_EDGE, vertex]), vertices[END_EDGE, vertex]
            while place < last:
                edge, origin = edges[EDGE, place], edges[ORIGIN, place]
                place += np.uint64(1)
                if search[SEEN, origin] != number and room[edge] > 0:
                    search[SEEN, origin], search[QUEUE, count] = number, origin
                    search[VIA, origin], search[TOWARDS, origin] = edge, vertex
                    count += np.uint64(1)
        search[COUNTS, 1] = count
    if head != NONE:
        free[head] += max(need - left - from_head, 0.0)
    return left


@numba.njit(inline="always")
def draw(network: Any, water: Any, vertex: Any, head: Any, need: float) -> float:
    """Take `need` at a vertex, for `head` or for good. Return what could not be found."""
    if water.free[vertex] >= need:
        water.free[vertex] -= need
        if head != NONE:
            water.free[head] += need
        return 0.0
    return _seek(
        network.vertices, network.edges, water.free, water.room, water.search, vertex, head, need
    )


@numba.njit(inline="always")
def raise_arc(network: Any, water: Any, arc: Any, target: float) -> float:
    """Hold an arc's flow at `target`, or as near as it can be brought. Return what was not found.

    What its own capacity rules out is not sought.
    """
    missing, flow = 0.0, arc_flow(water, arc)
    if flow < target:
        need = min(target - flow, water.room[2 * arc])
        water.room[2 * arc + 1] = 0.0  # or the arc could feed itself
        missing = draw(network, water, network.arcs[TAIL, arc], network.arcs[HEAD, arc], need)
        water.room[2 * arc] -= need - missing
        water.least[arc] = flow + (need - missing)
    elif water.least[arc] < target:
        _hold_at(water, arc, target)
    return missing


@kernel
def draw_once(network: Any, water: Any, vertex: Any, need: float) -> float:
    """`draw` for good, compiled once for the callers that seldom need it."""
    return draw(network, water, vertex, np.uint32(NONE), need)


@kernel
def raise_arc_once(network: Any, water: Any, arc: Any, target: float) -> float:
    return raise_arc(network, water, arc, target)


@numba.njit(inline="always")
def _leave_intakes(network: Any, water: Any, claim: Any) -> None:
    """Send the water that a demand no longer takes back through its last intakes."""
    vertex, arc = network.claims[VERTEX, claim], np.int64(network.claims[END_INTAKE, claim])
    while arc > network.claims[FIRST_INTAKE, claim]:
        arc -= 1
        amount = max(min(water.free[vertex], water.room[2 * arc + 1]), 0.0)
        water.room[2 * arc + 1] -= amount
        water.room[2 * arc] += amount
        water.free[vertex] -= amount
        water.free[network.arcs[TAIL, arc]] += amount
    if network.claims[END_INTAKE, claim]:
        water.free[vertex] = 0.0


@numba.njit(inline="always")
def _is_limiting(network: Any, water: Any, claim: int) -> bool:
    """Whether a claim takes water out of the vertices that the last search reached."""
    seen, number, arc = water.search[SEEN], water.search[COUNTS, 0], network.claims[ARC, claim]
    if water.served[STATE, claim] == _SETTLED or seen[network.claims[VERTEX, claim]] != number:
        return False
    return bool(arc == NONE or seen[network.arcs[HEAD, arc]] != number)


@numba.njit(inline="always")
def _level_of_cut(network: Any, water: Any, first: int, end: int, level: float) -> float:
    """The share at which the limiting claims would together get just what they have now."""
    served, total, found = water.served, 0.0, 0.0
    for claim in range(first, end):
        if _is_limiting(network, water, claim):
            arc = network.claims[ARC, claim]
            total += served[GOT, claim] if arc == NONE else arc_flow(water, arc)
    while True:  # a claim that meets its own limit leaves more for the others
        rest, asked = total, 0.0
        for claim in range(first, end):
            if _is_limiting(network, water, claim):
                if level * served[WANTED, claim] <= served[FLOOR, claim]:
                    rest -= served[FLOOR, claim]
                elif found * served[WANTED, claim] >= served[LIMIT, claim]:
                    rest -= served[LIMIT, claim]
                else:
                    asked += served[WANTED, claim]
        if asked == 0 or rest / asked <= found:
            return found
        found = rest / asked


@numba.njit(inline="always")
def _give_back(network: Any, water: Any, claim: int, level: float) -> bool:
    """Free what a claim holds above this share. Return whether that was more than rounding."""
    served, arc = water.served, network.claims[ARC, claim]
    target = max(level * served[WANTED, claim], served[FLOOR, claim])
    surplus = (served[GOT, claim] if arc == NONE else water.least[arc]) - target
    if surplus > 0 and arc == NONE:
        served[GOT, claim] = target
        water.free[network.claims[VERTEX, claim]] += surplus
        _leave_intakes(network, water, claim)
    elif surplus > 0:
        _hold_at(water, arc, target)
    return bool(surplus > ROUNDING_AF + _RELATIVE_ROUNDING * target)


@numba.njit(inline="always")
def _start_sharing(network: Any, water: Any, first: int, end: int) -> None:
    served = water.served
    for claim in range(first, end):
        arc = network.claims[ARC, claim]
        served[FLOOR, claim] = 0.0 if arc == NONE else water.least[arc]
        if arc == NONE:
            is_open = not water.search[DRY, network.claims[VERTEX, claim]]
        else:
            served[LIMIT, claim] = arc_flow(water, arc) + water.room[2 * arc]
            is_open = True
            for other in range(first, end):  # two on one arc share its water, so the larger decides
                if network.claims[ARC, other] == arc:
                    lead = served[WANTED, other] - served[WANTED, claim]
                    is_open &= lead < 0 or (lead == 0 and other >= claim)
        is_open &= min(served[WANTED, claim], served[LIMIT, claim]) > served[FLOOR, claim]
        served[STATE, claim] = _SHARING if is_open else _SETTLED


@kernel
def _share_equally(network: Any, water: Any, first: int, end: int) -> None:
    """Serve claims of one priority with max-min fairness.

    All are raised to one share of their asks. Where that fails, the vertices that the search
    reached are a cut, whose claims fix a lower share (Newton's method). The claims of the last cut
    keep that share, and the others try again.
    """
    served = water.served
    _start_sharing(network, water, first, end)
    level = 0.0
    while level < 1:
        level, claim = 1.0, first
        while claim < end:
            missing, arc = 0.0, network.claims[ARC, claim]
            target = min(level * served[WANTED, claim], served[LIMIT, claim])
            if served[STATE, claim] != _SETTLED and arc != NONE:
                missing = raise_arc_once(network, water, arc, target)
            elif served[STATE, claim] != _SETTLED and target > served[GOT, claim]:
                vertex, need = network.claims[VERTEX, claim], target - served[GOT, claim]
                missing = draw(network, water, vertex, np.uint32(NONE), need)
                served[GOT, claim] = target - missing
            claim += 1
            if missing > ROUNDING_AF + _RELATIVE_ROUNDING * target:
                lower = min(_level_of_cut(network, water, first, end, level), level)
                has_changed = lower < level
                for other in range(first, end):
                    is_limiting = _is_limiting(network, water, other)
                    if is_limiting:
                        has_changed |= _give_back(network, water, other, lower)
                    if lower < level and served[STATE, other] != _SETTLED:
                        served[STATE, other] = _LIMITING if is_limiting else _SHARING
                if has_changed:
                    level, claim = lower, first
        for claim in range(first, end):
            if served[STATE, claim] == _LIMITING:
                served[STATE, claim] = _SETTLED


@numba.njit(inline="always")
def serve_claims(network: Any, water: Any) -> None:
    """Give each claim what it can have, by priority."""
    claims, served, search = network.claims, water.served, water.search
    claim, count = np.uint64(0), np.uint64(claims.shape[1])
    while claim < count:
        end, arc, vertex = claims[GROUP_END, claim], claims[ARC, claim], claims[VERTEX, claim]
        missing = 0.0
        if end > claim + np.uint64(1):
            _share_equally(network, water, np.int64(claim), np.int64(end))
        elif arc != NONE:
            missing = raise_arc(network, water, arc, served[WANTED, claim])
        elif not search[DRY, vertex]:
            need = min(served[WANTED, claim], served[LIMIT, claim])
            missing = draw(network, water, vertex, np.uint32(NONE), need)
            served[GOT, claim] = need - missing
        if missing > 0:  # no later claim can bring water to these vertices either
            for place in range(search[COUNTS, 1]):
                search[DRY, search[QUEUE, place]] = 1
        claim = np.uint64(end)


@numba.njit(inline="always")
def prefer_intakes(network: Any, water: Any, claim: Any) -> None:
    """Move as much of a demand's delivery as can be moved to the intakes that it lists first."""
    end = network.claims[END_INTAKE, claim]
    for arc in range(network.claims[FIRST_INTAKE, claim], end):
        movable = 0.0
        for later in range(arc + 1, end):
            movable += water.room[2 * later + 1]
        if movable > ROUNDING_AF and water.room[2 * arc] > 0:
            raise_arc(network, water, arc, arc_flow(water, arc) + movable)
            _hold_at(water, arc, arc_flow(water, arc))
            _leave_intakes(network, water, claim)
        _hold_at(water, arc, arc_flow(water, arc))
