"""Time to simulate the cascade's 500 years, beside the same month rule in plain Python.

Exits with 1 if a simulation takes 10 ms or more, or if the two disagree.
"""

import sys
from collections.abc import Callable
from statistics import median
from time import process_time

import numpy as np

from reservoirs.models.cascade import Cascade, analogue, synthetic_inflow_hm3
from reservoirs.models.cascade.system import MONTH_HOURS

TARGET_MS = 10
YEARS = 500
TARGET_SETS = 15


def plain_benefit_meur(cascade: Cascade, targets_mw: list[float]) -> float:
    system, prices, stations = cascade.system, cascade.system.prices, cascade.system.stations
    storages = [system.start_share * each.live_storage_hm3 for each in stations]
    total = 0.0
    for step, arriving in enumerate(cascade.inflow_hm3.ravel().tolist()):
        month = step % 12
        gwh_per_mw = MONTH_HOURS[month] / 1000
        season_mw = targets_mw[month // 3 :: 4]
        pumps_mw = iter(season_mw[len(stations) :])
        waters = [
            max(storage - system.net_evaporation_mm[month] * each.lake_km2 / 1000, 0)
            for storage, each in zip(storages, stations, strict=True)
        ]
        for i, each in enumerate(stations):
            rise_m = (each.full_head_m - each.empty_head_m) * storages[i] / each.live_storage_hm3
            gwh_per_hm3 = 9.81 * (each.empty_head_m + rise_m) / 3600
            made, used = gwh_per_hm3 * each.turbine_efficiency, gwh_per_hm3 / each.pump_efficiency
            target = season_mw[i] * gwh_per_mw
            turbine_months = made / (each.turbine_mw * gwh_per_mw)  # to pass one hm³
            pumped = pump_months = 0.0
            if each.pump_mw:
                pump_months = used / (each.pump_mw * gwh_per_mw)
                asked = next(pumps_mw) * gwh_per_mw / used
                pumped = min(asked, target / made, 1 / (turbine_months + pump_months))
            room = (1 - pumped * pump_months) / turbine_months
            held = waters[i] + arriving
            owed = system.irrigation_hm3[month] - sum(waters[i + 1 :])
            overflow = held - each.live_storage_hm3
            arriving = min(held, max(min(target / made, room) - pumped, owed, overflow))
            storages[i] = held - arriving
            energy = made * min(arriving + pumped, room)
            total += prices.firm * target + prices.secondary * max(energy - target, 0)
            total += prices.deficit * min(energy - target, 0) - prices.pumping * pumped * used
    return total * 12 / cascade.inflow_hm3.size


def milliseconds(call: Callable[..., object], *arguments: object, repeats: int) -> float:
    start = process_time()
    for _ in range(repeats):
        call(*arguments)
    return 1000 * (process_time() - start) / repeats


def main() -> int:
    system = analogue()
    cascade = Cascade(system, synthetic_inflow_hm3(system.river, YEARS, seed=1))
    problem = cascade.problem()
    cascade.simulate(problem.lower)  # compiles
    rows, gaps = [], []
    for x in np.random.default_rng(1).uniform(size=(TARGET_SETS, problem.dimension)):
        x = x * problem.upper
        gaps.append(abs(problem.evaluate(x).value - plain_benefit_meur(cascade, x.tolist())))
        rows.append(
            (
                milliseconds(problem.evaluate, x, repeats=50),
                milliseconds(cascade.simulate, x, repeats=50),
                milliseconds(plain_benefit_meur, cascade, x.tolist(), repeats=1),
            )
        )
    times_ms = [median(column) for column in zip(*rows, strict=True)]
    names = ("Compiled, the benefit alone", "Compiled, every month kept", "Plain Python")
    print(f"| {YEARS} years | ms | Times as fast as plain Python |\n|---|---|---|")
    for name, time_ms in zip(names, times_ms, strict=True):
        print(f"| {name} | {time_ms:.2f} | {times_ms[-1] / time_ms:.0f} |")
    print(f"\nTarget: under {TARGET_MS} ms. Benefits differ by at most {max(gaps):.1e} M€.")
    return int(max(times_ms[:2]) >= TARGET_MS or max(gaps) > 1e-6)


if __name__ == "__main__":
    sys.exit(main())
