"""The compiled daily operation. Every volume and flow here is in acre-feet, or acre-feet a day.

`lake` is what `pack_lake` gives, and `days` has a row a day. A rule is a code and its `table()`.
"""

from typing import Any

import numpy as np

from algorithms.compiling import compile_model, model_kernel
from algorithms.libraries.compiler import numba
from algorithms.problem import Floats
from reservoirs.models.operations.rules import RULE_CODES
from reservoirs.models.reservoir.kernels import (
    DEAD,
    FULL,
    OUTLET,
    RATING,
    TAILWATER,
    flood_release,
    lake_power,
    lake_water,
    seasonal_losses,
)
from reservoirs.models.reservoir.kernels import fill_power as fill_power
from reservoirs.models.reservoir.kernels import pack_lake as pack_lake
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water import calendar
from reservoirs.models.water.calendar import MEAN_YEAR_DAYS
from reservoirs.models.water.days import Days
from reservoirs.models.water.kernels import (
    end_of_day,
    interpolate_table,
    write_trace,
)
from reservoirs.models.water.power import HOURS_PER_DAY
from reservoirs.records import AF_PER_CFS_DAY

DAY, SINE, COSINE, INFLOW, RECENT, DEMAND, CURVE, LEAST, LOSS, LOSS_FT, PRICE = range(11)
RESTART, DAY_SIZE = range(11, 13)  # the morning's storage, where a day follows lost years
RELEASE, STORAGE, LOST, SPILL, POWER, TRACE_ROWS = range(6)
ZONES, HEDGING, TREE = (RULE_CODES[kind] for kind in ("zones", "hedging", "tree"))
GIVEN = -1  # the code for a table with each day's share
FEATURE, THRESHOLD, LEFT, RIGHT, INTERCEPT = range(5)
SHORTAGE, ENERGY, REVENUE, PEAK = range(4)
_TUNING_HEADER = 15
_SMALLEST_RANGE_AF = 1e-9
_SHARE_STEPS = 100


def pack_days(reservoir: Reservoir, days: Days) -> Floats:
    plant, index = reservoir.plant, calendar.day_index(days.dates)
    angle = 2 * np.pi * np.arange(calendar.YEAR_DAYS) / calendar.YEAR_DAYS
    year = np.zeros((calendar.YEAR_DAYS, DAY_SIZE))
    year[:, DAY], year[:, SINE], year[:, COSINE] = range(len(year)), np.sin(angle), np.cos(angle)
    year[:, LEAST] = calendar.stepped(plant.least_release_by_season) * AF_PER_CFS_DAY
    year[:, LOSS], year[:, LOSS_FT] = seasonal_losses(reservoir)
    table = year[index]
    table[:, INFLOW] = days.inflow_cfs * AF_PER_CFS_DAY
    table[:, RECENT] = days.recent_inflow_cfs * AF_PER_CFS_DAY
    table[:, DEMAND] = days.demand_cfs * AF_PER_CFS_DAY
    table[:, CURVE], table[:, PRICE] = days.flood_curve_af, np.nan_to_num(days.price_usd_per_mwh)
    table[:, RESTART] = np.nan if days.restart_af is None else days.restart_af
    return table


@numba.njit(inline="always")
def _share(
    code: int,
    rule: Any,
    dead: float,
    day: int,
    storage: float,
    recent: float,
    sine: float,
    cosine: float,
) -> float:
    share = 1.0
    if code == HEDGING:
        slope = (1 - rule[day, 0]) / max(rule[day, 1] - dead, _SMALLEST_RANGE_AF)
        share = rule[day, 0] + slope * (storage + (rule[day, 2] * recent - dead))
    elif code == ZONES:
        for column in range(rule.shape[1] - 2, -1, -2):
            if storage < rule[day, column]:
                share = rule[day, column + 1]
    elif code == TREE:
        inputs = (storage, recent * (1 / AF_PER_CFS_DAY), sine, cosine)
        node = 0
        while rule[node, LEFT] >= 0:
            if inputs[int(rule[node, FEATURE])] < rule[node, THRESHOLD]:
                node = int(rule[node, LEFT])
            else:
                node = int(rule[node, RIGHT])
        share = rule[node, INTERCEPT] + rule[node, INTERCEPT + 2] * inputs[1]
        share += rule[node, INTERCEPT + 3] * sine + rule[node, INTERCEPT + 4] * cosine
        share += rule[node, INTERCEPT + 1] * storage
    return min(max(share, 0.0), 1.0)


@model_kernel
def fill_shares(
    code: int, rule: Any, dead: float, storages: Any, recents: Any, shares: Any
) -> None:
    """Fill a row for each day of the year, which has its recent inflow, and a column a storage."""
    for day in range(len(recents)):
        angle = 2 * np.pi * day / len(recents)
        sine, cosine = np.sin(angle), np.cos(angle)
        for column, storage in enumerate(storages):
            shares[day, column] = _share(code, rule, dead, day, storage, recents[day], sine, cosine)


@numba.njit(inline="always")
def _water(lake: Any, days: Any, day: int, storage: float) -> float:
    return lake_water(lake, storage, days[day, INFLOW] - days[day, LOSS], days[day, LOSS_FT])


@numba.njit(inline="always")
def _required(lake: Any, days: Any, day: int, water: float) -> float:
    """What no rule may hold back: the least release, or the flood release if that is larger."""
    return max(days[day, LEAST], flood_release(lake, water, days[day, CURVE]))


@numba.njit(inline="always")
def _release(
    lake: Any, days: Any, day: int, water: float, outlet: float, share: float
) -> tuple[float, float, float]:
    asked = max(share * days[day, DEMAND], _required(lake, days, day, water))
    return end_of_day(water, asked, lake[DEAD], outlet, lake[FULL])


@model_kernel
def operate(
    lake: Any, days: Any, code: int, rule: Any, storage: float, with_power: bool, trace: Any
) -> tuple[float, float, float, float]:
    """Return the sum of squared shortage, MW-days, their worth, and the peak release.

    Fills `trace`, an array of zeros, unless it is None.
    """
    outlet_at, rating_at, river_at = int(lake[OUTLET]), int(lake[RATING]), int(lake[TAILWATER])
    squared = mw_days = worth = peak = 0.0
    for day in range(len(days)):
        if days[day, RESTART] >= 0:
            storage = days[day, RESTART]
        if code == GIVEN:
            share = rule[day, 0]
        else:
            season, recent = int(days[day, DAY]), days[day, RECENT]
            share = _share(
                code, rule, lake[DEAD], season, storage, recent, days[day, SINE], days[day, COSINE]
            )
        water = _water(lake, days, day, storage)
        outlet, outlet_at = interpolate_table(lake, outlet_at, storage)
        before = storage
        through, spill, storage = _release(lake, days, day, water, outlet, share)
        release = through + spill
        squared += max(days[day, DEMAND] - release, 0.0) ** 2
        peak = max(peak, release)
        if with_power:
            power, rating_at, river_at = lake_power(
                lake, before, storage, release, rating_at, river_at
            )
            mw_days, worth = mw_days + power, worth + power * days[day, PRICE]
            write_trace(trace, POWER, day, power)
        write_trace(trace, RELEASE, day, release)
        write_trace(trace, STORAGE, day, storage)
        write_trace(trace, SPILL, day, spill)
        write_trace(trace, LOST, day, before + days[day, INFLOW] - water)
    return squared, mw_days, worth, peak


@numba.njit(inline="always")
def _cost_from(
    lake: Any, days: Any, day: int, water: float, outlet: float, step: int, later: Any
) -> float:
    """Today's squared shortage at a step of the share, plus the least that can follow."""
    through, spill, storage = _release(lake, days, day, water, outlet, step / _SHARE_STEPS)
    place = storage * ((len(later) - 1) / lake[FULL])
    row = min(max(int(place), 0), len(later) - 2)
    after = later[row] + (place - row) * (later[row + 1] - later[row])
    return max(days[day, DEMAND] - through - spill, 0.0) ** 2 + after


@model_kernel
def foresight_shares(lake: Any, days: Any, start: float, costs: Any, shares: Any) -> None:
    """Fill `shares` with those of least squared shortage, by dynamic programming.

    `costs` is zeros, with a row a day and one more, and a column for each storage of the grid.
    """
    points = costs.shape[1]
    for day in range(len(days) - 1, -1, -1):
        later, step, outlet_at = costs[day + 1], _SHARE_STEPS, int(lake[OUTLET])
        # The best share changes little from one storage to the next, so it is found by walking.
        for point in range(points - 1, -1, -1):
            storage = lake[FULL] * point / (points - 1)
            water = _water(lake, days, day, storage)
            outlet, outlet_at = interpolate_table(lake, outlet_at, storage)
            best = _cost_from(lake, days, day, water, outlet, step, later)
            for move in (-1, 1):
                while 0 <= step + move <= _SHARE_STEPS:
                    cost = _cost_from(lake, days, day, water, outlet, step + move, later)
                    # Where a limit decides the release, shares tie. Go down through them.
                    if cost > best or (cost == best and move > 0):
                        break
                    best, step = cost, step + move
                    asked = step / _SHARE_STEPS * days[day, DEMAND]
                    if move < 0 and asked <= _required(lake, days, day, water):
                        break
            whole = _cost_from(lake, days, day, water, outlet, _SHARE_STEPS, later)
            if whole <= best:
                best, step = whole, _SHARE_STEPS
            costs[day, point] = best
        costs[day] -= costs[day, points - 1]  # only differences matter, and these keep their digits
        if days[day, RESTART] >= 0:  # what the days before it leave is of no use
            costs[day] = 0.0
    storage = start
    for day in range(len(days)):
        if days[day, RESTART] >= 0:
            storage = days[day, RESTART]
        water = _water(lake, days, day, storage)
        outlet, _ = interpolate_table(lake, int(lake[OUTLET]), storage)
        best = np.inf
        for step in range(_SHARE_STEPS, -1, -1):
            cost = _cost_from(lake, days, day, water, outlet, step, costs[day + 1])
            if cost < best:
                best, shares[day, 0] = cost, step / _SHARE_STEPS
        storage = _release(lake, days, day, water, outlet, shares[day, 0])[2]


def tuning_data(
    lake: Floats,
    days: Floats,
    code: int,
    base: Floats,
    slopes: Floats,
    start_af: float,
    greatest_af: float,
    objectives: list[int],
    drier_days: Floats | None = None,
) -> Floats:
    """Return the flat array that `tuning_model` reads.

    The rule's table is `base`, plus each variable times its table in `slopes`. With `drier_days`,
    each objective is its mean over both sets of days. `greatest_af` limits only the first.
    """
    variables, cells = np.nonzero(slopes.reshape(len(slopes), -1))
    terms = np.column_stack([variables, cells, slopes.reshape(len(slopes), -1)[variables, cells]])
    header = [lake.size, len(days), *base.shape, len(terms), code, start_af, greatest_af]
    with_power = ENERGY in objectives or REVENUE in objectives
    header += [with_power, len(objectives), *objectives, *[0] * (4 - len(objectives))]
    copies = [days] if drier_days is None else [days, drier_days]
    parts = [np.array([*header, len(copies)], float), lake, *copies, base, base, terms]
    return np.concatenate([np.ravel(part) for part in parts])


def _tuning_model(x: Any, dimension: int, pointer: Any, out: Any) -> None:
    header = numba.carray(pointer, _TUNING_HEADER)
    day_count, rows, columns = int(header[1]), int(header[2]), int(header[3])
    at_days = _TUNING_HEADER + int(header[0])
    count, copies = int(header[9]), int(header[14])
    at_base = at_days + copies * day_count * DAY_SIZE
    at_rule = at_base + rows * columns
    at_terms = at_rule + rows * columns
    data = numba.carray(pointer, at_terms + 3 * int(header[4]))
    rule = data[at_rule:at_terms]
    for cell in range(len(rule)):
        rule[cell] = data[at_base + cell]
    for term in range(at_terms, len(data), 3):
        rule[int(data[term + 1])] += x[int(data[term])] * data[term + 2]
    days = data[at_days:at_base].reshape(copies, day_count, DAY_SIZE)
    hours_a_year = HOURS_PER_DAY * MEAN_YEAR_DAYS / day_count
    for objective in range(count):
        out[objective] = 0.0
    for copy in range(copies):
        squared, mw_days, worth, peak = operate(
            data[_TUNING_HEADER:at_days],
            days[copy],
            int(header[5]),
            rule.reshape(rows, columns),
            header[6],
            header[8] > 0,
            None,
        )
        values = (
            np.sqrt(squared / day_count) / AF_PER_CFS_DAY,
            mw_days * hours_a_year / 1e3,
            worth * hours_a_year,
            peak / AF_PER_CFS_DAY,
        )
        for objective in range(count):
            out[objective] += values[int(header[10 + objective])] / copies
        if copy == 0:
            out[count] = max(peak / header[7] - 1, 0.0)


def tuning_model() -> Any:
    """Return the compiled objectives: RMS shortage in cfs, GWh and dollars a year, peak cfs."""
    return compile_model(_tuning_model)
