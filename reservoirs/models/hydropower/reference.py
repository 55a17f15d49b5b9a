"""A near-optimal schedule to judge searches by. No optimizer may use it."""

import math

from reservoirs.models.hydropower.schedule import Schedule, simulate
from reservoirs.models.hydropower.window import Floats, Window

# A wide pass settles when to spill and when to hold; narrow ones then close in on the limits.
_WIDE_STEPS_PER_TURBINE = 24
_WIDE_CELLS = 8_000_000  # two bytes each
_WIDE_PASSES = 6
_NARROW_REACH, _NARROW_WIDTH, _NARROW_PASSES = 4, 32, 12
_HALVINGS = 16
_ROUNDS = 3
_WORTH_ANOTHER_ROUND = 1e-5


def reference_schedule(window: Window, equal_end: bool = False) -> Schedule | None:
    """The best schedule found by dynamic programming: feasible, but not a proven optimum.

    With `equal_end` it ends at the observed storage; None if no schedule can.
    """
    from reservoirs.models.hydropower.feasibility import feasible_releases

    if equal_end:
        window = window.ending_as_observed()
    release_cfs = feasible_releases(window)
    if release_cfs is None:
        return None
    schedule = simulate(window, release_cfs)
    for _ in range(_ROUNDS):
        before_gwh = schedule.energy_gwh
        schedule = simulate(window, _refine(window, schedule.release_cfs))
        if schedule.energy_gwh <= before_gwh * (1 + _WORTH_ANOTHER_ROUND):
            break
    return schedule


def _refine(window: Window, release_cfs: Floats) -> Floats:
    from reservoirs.models.hydropower.corridor import improve
    from reservoirs.models.hydropower.physics import pack

    data, plant = pack(window), window.plant
    span_cfs = min(plant.turbine_max_cfs, window.greatest_release_cfs) or plant.turbine_max_cfs
    step_cfs = span_cfs / _WIDE_STEPS_PER_TURBINE
    if ramp := plant.ramp_cfs_per_day:
        # A whole number of steps in a full ramp lets the lattice follow the fastest changes.
        step_cfs = ramp / math.ceil(ramp / step_cfs)
    reach = min(math.ceil(span_cfs / step_cfs), 2 * _WIDE_STEPS_PER_TURBINE)
    width = min(_WIDE_CELLS // (window.days * (2 * reach + 1) * 2), window.days * reach)

    # Floods far above the turbines' flow need longer steps first.
    flood_cfs = window.greatest_release_cfs / reach
    while flood_cfs > 2 * step_cfs:
        release_cfs = improve(release_cfs, data, flood_cfs, reach, width // 4 + 1, _WIDE_PASSES)
        flood_cfs /= 4
    release_cfs = improve(release_cfs, data, step_cfs, reach, width, _WIDE_PASSES)
    for _ in range(_HALVINGS):
        step_cfs /= 2
        release_cfs = improve(
            release_cfs, data, step_cfs, _NARROW_REACH, _NARROW_WIDTH, _NARROW_PASSES
        )
    return release_cfs
