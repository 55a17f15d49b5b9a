"""The compiled ensemble rule. Every volume and flow here is in acre-feet, or acre-feet a day.

`lake` is what `pack_lake` gives, `days` has a row a day, and `volumes` is what `ranked_volumes`
gives for those days.
"""

from typing import Any

import numpy as np

from algorithms.compiling import compile_model, model_kernel
from algorithms.libraries.compiler import numba
from algorithms.problem import Floats
from reservoirs.models.reservoir.kernels import (
    DEAD,
    DRAWDOWN,
    FULL,
    OUTLET,
    SAFE,
    flood_release,
    lake_water,
    pack_lake,
    seasonal_losses,
)
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water import calendar
from reservoirs.models.water.days import Days
from reservoirs.models.water.kernels import end_of_day, interpolate_table, write_trace
from reservoirs.records import AF_PER_CFS_DAY

INFLOW, DEMAND, CURVE, LEAST, LOSS, LOSS_FT, DAY_SIZE = range(7)
RELEASE, STORAGE, LOST, SPILL, LEAD, TRACE_ROWS = range(6)
# A trial is one run in tuning: of a season, whose ALLOWED is negative, or of a flood at one scale.
FIRST, END, START, SCALE, ALLOWED, TRIAL_SIZE = range(6)
_LAKE_SIZE, _DAYS, _LEADS, _WIDTH, _TRIALS, _POOL, _HEADER = range(7)
# Many curves end a few seasons equally full. The one that held more on the way is preferred.
TIE_WEIGHT = 0.001
_ROUNDING = 1e-9  # so that 0.29 of 100 members is 29


def packed_lake(reservoir: Reservoir) -> Floats:
    """The lake with a flood drawdown of 1. A slower one would make any pool seem safe."""
    lake = pack_lake(reservoir)
    lake[DRAWDOWN] = 1.0
    return lake


def pack_days(reservoir: Reservoir, days: Days) -> Floats:
    year = np.zeros((calendar.YEAR_DAYS, DAY_SIZE))
    year[:, LEAST] = calendar.stepped(reservoir.plant.least_release_by_season) * AF_PER_CFS_DAY
    year[:, LOSS], year[:, LOSS_FT] = seasonal_losses(reservoir)
    table = year[calendar.day_index(days.dates)]
    table[:, INFLOW] = days.inflow_cfs * AF_PER_CFS_DAY
    table[:, DEMAND] = days.demand_cfs * AF_PER_CFS_DAY
    table[:, CURVE] = days.flood_curve_af
    return table


@model_kernel
def operate(
    lake: Any,
    days: Any,
    volumes: Any,
    risk: Any,
    pool: float,
    storage: float,
    scale: float,
    trace: Any,
) -> tuple[float, float, float]:
    """Return the final and the mean storage, and the volume that passed above the safe release.

    `scale` multiplies inflow and forecasts. Fills `trace`, unless it is None.
    """
    outlet_at, held, excess = int(lake[OUTLET]), 0.0, 0.0
    for day in range(len(days)):
        inflow = scale * days[day, INFLOW]
        water = lake_water(lake, storage, inflow - days[day, LOSS], days[day, LOSS_FT])
        top, ahead, deciding = days[day, CURVE], 0.0, 0
        if volumes[day, 0, 0] > 0:
            top = max(top, pool)
            for lead in range(min(len(risk), volumes.shape[1])):
                members = int(volumes[day, lead, 0])
                if members == 0:
                    break
                rank = min(int(risk[lead] * members + _ROUNDING) + 1, members)
                needed = (storage + scale * volumes[day, lead, rank] - top) / (lead + 1)
                if needed > ahead:
                    ahead, deciding = needed, lead + 1
        ahead = min(ahead, lake[SAFE])
        usual = max(days[day, DEMAND], days[day, LEAST], flood_release(lake, water, top))
        outlet, outlet_at = interpolate_table(lake, outlet_at, storage)
        write_trace(trace, LOST, day, storage + inflow - water)
        through, spill, storage = end_of_day(
            water, max(usual, ahead), lake[DEAD], outlet, lake[FULL]
        )
        held += storage
        excess += max(through + spill - lake[SAFE], 0.0)
        write_trace(trace, RELEASE, day, through + spill)
        write_trace(trace, STORAGE, day, storage)
        write_trace(trace, SPILL, day, spill)
        write_trace(trace, LEAD, day, float(deciding if ahead > usual else 0))
    return storage, held / len(days), excess


def tuning_data(
    lake: Floats, days: Floats, volumes: Floats, trials: Floats, pool_af: float
) -> Floats:
    """Return the flat array that `tuning_model` reads. It ends with room for a risk curve."""
    header = np.array([lake.size, *volumes.shape, len(trials), pool_af], float)
    parts = (header, lake, days, volumes, trials, np.zeros(volumes.shape[1]))
    return np.concatenate([np.ravel(part) for part in parts])


def _tuning_model(x: Any, dimension: int, pointer: Any, out: Any) -> None:
    header = numba.carray(pointer, _HEADER)
    count, leads, width = int(header[_DAYS]), int(header[_LEADS]), int(header[_WIDTH])
    at_days = _HEADER + int(header[_LAKE_SIZE])
    at_volumes = at_days + count * DAY_SIZE
    at_trials = at_volumes + count * leads * width
    at_risk = at_trials + int(header[_TRIALS]) * TRIAL_SIZE
    data = numba.carray(pointer, at_risk + leads)
    lake, risk = data[_HEADER:at_days], data[at_risk:]
    days = data[at_days:at_volumes].reshape(count, DAY_SIZE)
    volumes = data[at_volumes:at_trials].reshape(count, leads, width)
    trials = data[at_trials:at_risk].reshape(int(header[_TRIALS]), TRIAL_SIZE)
    for lead in range(leads):  # as `tuning.risk_at` has it
        risk[lead] = min(max(x[lead], risk[lead - 1] if lead else 0.0), 1.0)
    stored, seasons, over = 0.0, 0, 0.0
    for row in range(len(trials)):
        first, end = int(trials[row, FIRST]), int(trials[row, END])
        storage, mean, excess = operate(
            lake,
            days[first:end],
            volumes[first:end],
            risk,
            header[_POOL],
            trials[row, START],
            trials[row, SCALE],
            None,
        )
        if trials[row, ALLOWED] < 0:
            stored, seasons = stored + storage + TIE_WEIGHT * (mean - storage), seasons + 1
        else:
            over += max(excess - trials[row, ALLOWED], 0.0)
    out[0], out[1] = stored / seasons, over / lake[FULL]


def tuning_model() -> Any:
    """Return the compiled mean final storage, with the added excess as a share of the full pool."""
    return compile_model(_tuning_model)
