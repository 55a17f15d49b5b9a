"""Seeded random systems. HEADRACE_FUZZ_SCALE=10 runs ten times as many."""

import os
import random

import numpy as np
import pandas as pd
import pytest

from tests.models.system.linear_program import solve_days
from tests.models.system.making import AF, random_system, run

SCALE = float(os.environ.get("HEADRACE_FUZZ_SCALE", "1"))


@pytest.mark.parametrize("seed", range(int(50 * SCALE)))
def test_each_day_is_the_lexicographic_solution(seed):
    tables = random_system(seed, days := 5)
    found = run(tables, days)
    frame = found.to_frame().assign(stage=found.stage)
    for day, expected in enumerate(solve_days(tables, days)):
        assert frame.iloc[day].to_dict() == pytest.approx(expected, abs=1e-3), f"day {day}"


@pytest.mark.parametrize("seed", range(int(40 * SCALE)))
def test_water_is_conserved_within_every_limit_and_in_any_order(seed):
    tables = random_system(seed, days := 40, floods=True)
    found = run(tables, days)

    def flow(rows):
        return np.array([cfs for _, cfs in rows])

    gained = {}
    for node in (nodes := tables["reservoir"] + tables["junction"]):
        name, outflow = node["name"], found.outflow_cfs[node["name"]]
        above = sum(found.outflow_cfs[each["name"]] for each in nodes if each.get("to") == name)
        gained[name] = flow(node["inflow"]) + above - outflow
        assert outflow.min() > -1e-6
    for lake in tables["reservoir"]:
        name, storage = lake["name"], found.storage_af[lake["name"]]
        before = np.r_[lake["start_storage_af"], storage[:-1]]
        gained[name] -= (storage - before) / AF
        assert (storage > np.minimum(before, lake["dead_pool_af"]) - 1e-6).all()
        assert storage.max() < lake["full_pool_af"] + 1e-6
        assert (found.outflow_cfs[name][storage < lake["dead_pool_af"] - 1e-6] < 1e-6).all()
        if "outlet_capacity" in lake:
            outlet = np.interp(before, *zip(*lake["outlet_capacity"], strict=True))
            spills = found.outflow_cfs[name] > outlet + 1e-6
            assert storage[spills] == pytest.approx(lake["full_pool_af"])
    most = dict.fromkeys(gained, 0.0)
    for each in tables["demand"]:
        delivered = found.delivered_cfs[each["name"]]
        assert (delivered < flow(each["flow_cfs"]) * found.shares(each["name"]) + 1e-6).all()
        if returns := each.get("returns"):
            gained[returns["to"]] += returns["share"] * np.r_[0, delivered[:-1]]
        for intake in each["intakes"]:
            most[intake["at"]] += np.minimum(delivered, intake.get("capacity_cfs", np.inf))
    for name, drawn in gained.items():
        assert ((drawn > -1e-6) & (drawn < most[name] + 1e-6)).all()
    taken = sum(found.delivered_cfs[each["name"]] for each in tables["demand"])
    assert sum(gained.values()) == pytest.approx(taken, abs=1e-6)
    for each in tables["minimum_flow"]:
        ask = flow(each["flow_cfs"]) * found.shares(each["name"])
        expected = np.minimum(ask, found.outflow_cfs[each["at"]])
        assert found.delivered_cfs[each["name"]] == pytest.approx(expected, abs=1e-6)

    shuffled = {
        table: rows if table == "stage" else random.Random(seed).sample(rows, len(rows))
        for table, rows in reversed(tables.items())
    }
    again = run(shuffled, days).to_frame()
    pd.testing.assert_frame_equal(again, found.to_frame(), check_like=True, check_exact=True)
