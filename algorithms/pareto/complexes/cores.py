"""MO-SAHEL's cores. Each makes one trial from a complex, without waiting for another's outcome."""

import math
from typing import get_args

from algorithms.compiling import entry_kernel, kernel
from algorithms.draws import Stream, below, uniform
from algorithms.ledger import Integers
from algorithms.problem import Floats
from algorithms.shuffled.settings import Core

CORE_NUMBERS = {name: number for number, name in enumerate(get_args(Core))}
_CCE, _MCCE, _MFL, _MGWO, _DE = (CORE_NUMBERS[k] for k in ("cce", "mcce", "mfl", "mgwo", "de"))

_OUTSIDERS = 0.1  # the odds that a parent comes from outside the complex
_LONGEST_RUN = 0.3  # as a share of the variables
_STEP_DECADES = 3.0  # transfers run from a whole width down to this many powers of ten less
_BALANCED = 0.6  # the odds that a second run gives up what the first gains
_NEARBY = 0.7  # the odds that it is drawn toward the first


@entry_kernel
def propose(
    points: Floats,
    complexes: Integers,
    cores: Integers,
    stream: Stream,
    trials: Floats,
    homes: Integers,
) -> None:
    """Fill `trials`, complex by complex, and note in `homes` the point that each would replace.

    A row of `complexes` lists its members, the centre first, and `cores` holds its core's number.
    """
    for row in range(len(trials)):
        k = row * len(cores) // len(trials)
        members, core, trial = complexes[k], cores[k], trials[row]
        homes[row] = members[below(stream, members.size) if core <= _DE else 0]
        home = points[homes[row]]
        a = points[_parent(members, len(points), stream)]
        b = points[_parent(members, len(points), stream)]
        centre = points[members[0]]
        if core in (_CCE, _MCCE):
            _simplex(home, centre, a, b, core == _MCCE, stream, trial)
        elif core == _MFL:
            _leap(home, centre, stream, trial)
        elif core == _MGWO:
            _hunt(home, centre, a, b, stream, trial)
        elif core == _DE:
            _differ(home, centre, a, b, stream, trial)
        else:
            _transfer(home, stream, trial)
        for j in range(trial.size):
            trial[j] = min(max(trial[j], 0.0), 1.0)


@kernel
def _parent(members: Integers, population: int, stream: Stream) -> int:
    if uniform(stream) < _OUTSIDERS:
        return below(stream, population)
    return members[below(stream, members.size)]


@kernel
def _simplex(
    home: Floats, centre: Floats, a: Floats, b: Floats, full: bool, stream: Stream, trial: Floats
) -> None:
    """Reflect or contract. The full simplex may also expand, or contract on the far side."""
    reach = (1.0, -0.5, 2.0, 0.5)[below(stream, 4 if full else 2)]
    for j in range(trial.size):
        centroid = (centre[j] + a[j] + b[j]) / 3
        trial[j] = centroid + reach * (centroid - home[j])


@kernel
def _leap(home: Floats, centre: Floats, stream: Stream, trial: Floats) -> None:
    """Toward the centre, or over it."""
    reach = 2 * uniform(stream)
    for j in range(trial.size):
        trial[j] = home[j] + reach * (centre[j] - home[j])


@kernel
def _hunt(
    home: Floats, centre: Floats, a: Floats, b: Floats, stream: Stream, trial: Floats
) -> None:
    """About three leaders, as widely as the point is far from them."""
    for j in range(trial.size):
        distance = abs(centre[j] - home[j]) + abs(a[j] - home[j]) + abs(b[j] - home[j])
        trial[j] = (centre[j] + a[j] + b[j] + (2 * uniform(stream) - 1) * distance) / 3


@kernel
def _differ(
    home: Floats, centre: Floats, a: Floats, b: Floats, stream: Stream, trial: Floats
) -> None:
    """Every variable, which follows a slanted valley, or a few, which suits independent ones."""
    pull, scale = uniform(stream), uniform(stream)
    if uniform(stream) < 0.3:
        for j in range(trial.size):
            trial[j] = home[j] + pull * (centre[j] - home[j]) + scale * (a[j] - b[j])
        return
    share = 0.5 * uniform(stream)
    for j in range(trial.size):
        trial[j] = centre[j]
        if uniform(stream) < share:
            trial[j] = home[j] + (scale * (a[j] - b[j]) if pull < 0.5 else 0.0)
    # A mutation, since differences vanish where the population agrees.
    if uniform(stream) < 0.7:
        trial[below(stream, trial.size)] += (2 * uniform(stream) - 1) * uniform(stream) ** 2


@kernel
def _transfer(home: Floats, stream: Stream, trial: Floats) -> None:
    """Shift a run of neighbouring variables, and usually take the same total from another."""
    for j in range(trial.size):
        trial[j] = home[j]
    start, length = _draw_run(trial.size, stream)
    size = math.exp(-_STEP_DECADES * math.log(10) * uniform(stream))
    total = _shift(trial, start, length, size if uniform(stream) < 0.5 else -size)
    if total == 0:  # the run lay on a bound, so go the other way
        total = _shift(trial, start, length, size if trial[start] == 0 else -size)
    if uniform(stream) < _BALANCED:
        other, length = _draw_run(trial.size, stream)
        if uniform(stream) < _NEARBY:
            pull = uniform(stream)
            distance = math.ceil(abs(other - start) * pull * pull)
            other = min(start + (distance if other > start else -distance), trial.size - length)
        _shift(trial, other, length, -total / length)


@kernel
def _draw_run(dimension: int, stream: Stream) -> tuple[int, int]:
    u = uniform(stream)
    length = 1 + int(_LONGEST_RUN * dimension * (u * u) * (u * u))
    return below(stream, dimension - length + 1), length


@kernel
def _shift(trial: Floats, start: int, length: int, step: float) -> float:
    """Add `step` to a run, within the bounds, and return the total that was really added."""
    total = 0.0
    for j in range(start, start + length):
        moved = min(max(trial[j] + step, 0.0), 1.0)
        total += moved - trial[j]
        trial[j] = moved
    return total
