"""A lake as kernels read it, and the steps of a day that depend on its description.

`lake` is a flat array: a header, then the outlet, rating and tailwater tables. Every volume and
flow is in acre-feet, or acre-feet a day.
"""

from typing import Any

import numpy as np

from algorithms.compiling import model_kernel
from algorithms.libraries.compiler import numba
from algorithms.problem import Floats
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water import calendar
from reservoirs.models.water.kernels import (
    area_acres,
    interpolate_table,
    power_mw,
    turbine_flow,
    turbines_run,
    water_at_hand,
)
from reservoirs.models.water.power import MW_PER_CFS_FT
from reservoirs.models.water.tables import table_segments
from reservoirs.records import AF_PER_CFS_DAY

FULL, DEAD, SAFE, DRAWDOWN, TURBINE_MAX, CAPACITY, MW_PER_AF_FT, POWER_POOL = range(8)
OUTLET, RATING, TAILWATER, HEADER_SIZE = range(8, 12)


def pack_lake(reservoir: Reservoir) -> Floats:
    plant = reservoir.plant
    outlet = tuple((af, cfs * AF_PER_CFS_DAY) for af, cfs in plant.outlet_capacity)
    tailwater = tuple((cfs * AF_PER_CFS_DAY, ft) for cfs, ft in plant.tailwater)
    level = ((0.0, 0.0),)
    tables = (outlet or ((0.0, np.inf),), plant.rating or level, tailwater or level)
    segments = [table_segments(table) for table in tables]
    header = [
        reservoir.full_pool_af,
        plant.dead_pool_af,
        (plant.safe_release_cfs or np.inf) * AF_PER_CFS_DAY,
        plant.flood_drawdown,
        (plant.turbine_max_cfs or 0.0) * AF_PER_CFS_DAY,
        plant.capacity_mw if reservoir.has_turbines else 0.0,
        plant.efficiency * MW_PER_CFS_FT / AF_PER_CFS_DAY,
        plant.power_pool_af or 0.0,
        *np.cumsum([HEADER_SIZE, segments[0].size, segments[1].size]),
    ]
    return np.concatenate([np.array(header, float), *segments])


def seasonal_losses(reservoir: Reservoir) -> tuple[Floats, Floats]:
    """For each day of a leap year, the loss in acre-feet and the further depth lost in feet."""
    losses = reservoir.plant.losses
    depth_ft = calendar.stepped(() if isinstance(losses, str) else losses) / 12
    return calendar.by_month(reservoir.monthly_loss_cfs) * AF_PER_CFS_DAY, depth_ft


@numba.njit(inline="always")
def lake_water(lake: Any, storage: float, gain: float, depth_lost_ft: float) -> float:
    """Return the water at hand, after the losses that depend on the lake's area."""
    if depth_lost_ft > 0:
        gain -= depth_lost_ft * area_acres(lake, int(lake[RATING]), storage)
    return water_at_hand(storage, gain)


@numba.njit(inline="always")
def flood_release(lake: Any, water: float, curve: float) -> float:
    """Return what must leave for the lake to come down to its flood curve; negative below it."""
    return min(lake[DRAWDOWN] * (water - curve), lake[SAFE])


@numba.njit(inline="always")
def lake_power(
    lake: Any, morning: float, evening: float, release: float, rating_at: int, river_at: int
) -> tuple[float, int, int]:
    """The day's power in MW, and the segments of the rating and the tailwater that it read."""
    lake_ft, rating_at = interpolate_table(lake, rating_at, 0.5 * (morning + evening))
    river_ft, river_at = interpolate_table(lake, river_at, release)
    turbine = turbine_flow(release, lake[TURBINE_MAX])
    power = power_mw(lake[MW_PER_AF_FT], turbine, lake_ft - river_ft, lake[CAPACITY])
    return power if turbines_run(morning, evening, lake[POWER_POOL]) else 0.0, rating_at, river_at


@model_kernel
def fill_power(lake: Any, mornings: Any, evenings: Any, releases: Any, power: Any) -> None:
    """Fill `power` for days whose storage and release are given."""
    rating_at, river_at = int(lake[RATING]), int(lake[TAILWATER])
    for day in range(len(power)):
        power[day], rating_at, river_at = lake_power(
            lake, mornings[day], evenings[day], releases[day], rating_at, river_at
        )
