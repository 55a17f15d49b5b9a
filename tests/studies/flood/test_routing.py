"""The level-pool model against answers worked by hand, and its water balance."""

import numpy as np
import pytest

from reservoirs.models.floods.dam import Dam
from reservoirs.models.floods.routing import Flood, route
from reservoirs.models.floods.scores import largest_scales, score_flood
from reservoirs.models.reservoir.description import ReservoirDescription

STEP_S = 43_560.0  # in which one cfs is one acre-foot


def tank(gates, **parameters):
    """A lake of 100 acres, so that a foot is 100 af."""
    return Dam(
        ReservoirDescription(name="Tank", rating=((0, 0), (10_000, 100)), **parameters), gates
    )


def flood_of(inflow_cfs, start_af, curve_af=1_000.0, step_s=STEP_S):
    return Flood(step_s, np.array(inflow_cfs, float), np.full(len(inflow_cfs), curve_af), start_af)


def routed(dam, *flood):
    return route(dam, flood_of(*flood), [1])[0]


GATED = {"full_pool_af": 2_000, "safe_release_cfs": 100, "outlet_capacity": ((0, 300),)}
GATED |= {"spillway": ((50, 0), (100, 500))}


@pytest.mark.parametrize(
    ("gates", "inflow_cfs", "start_af", "outflow_cfs", "storage_af"),
    [
        ("rule", [50, 50, 50], 500, [0, 0, 0], [500, 550, 600]),  # under the curve it fills
        ("rule", [20, 80, 40], 1_000, [20, 80, 40], [1_000] * 3),  # on it, the inflow passes
        ("rule", [250] * 3, 1_000, [100] * 3, [1_000, 1_150, 1_300]),  # up to the safe release
        ("rule", [0] * 4, 1_200, [100, 100, 50, 0], [1_200, 1_100, 1_025, 1_000]),  # and back
        ("rule", [250] * 3, 2_000, [250] * 3, [2_000] * 3),  # the gates hold the full pool
        ("rule", [400] * 3, 2_000, [300] * 3, [2_000, 2_100, 2_200]),  # until they are wide open
        ("open", [100] * 3, 900, [300] * 3, [900, 700, 500]),
        ("closed", [100] * 3, 1_950, [0] * 3, [1_950, 2_050, 2_150]),
    ],
)
def test_gates_worked_by_hand(gates, inflow_cfs, start_af, outflow_cfs, storage_af):
    found = routed(tank(gates, **GATED), inflow_cfs, start_af)
    assert found.outflow_cfs == pytest.approx(outflow_cfs, abs=1e-6)
    assert found.storage_af == pytest.approx(storage_af)


def test_the_gates_make_room_for_the_spillway_within_the_safe_release():
    dam = tank("rule", **GATED | {"spillway": ((10, 0), (20, 80))})
    assert routed(dam, [100] * 3, 1_500).outflow_cfs == pytest.approx([100] * 3)


def test_a_linear_lake_that_starts_above_its_spillway_drains_exponentially_past_its_tables():
    dam = tank("closed", spillway=((20, 0), (30, 100)))  # a tenth of the surcharge a step
    found = route(dam, flood_of([0] * 1_001, 12_000, step_s=STEP_S / 100), [1])[0]
    assert found.level_ft[0] == pytest.approx(120)
    assert found.outflow_cfs[[0, -1]] == pytest.approx([1_000, 1_000 / np.e], rel=1e-6)


def test_scores_worked_by_hand():
    dam, flood = (
        tank("closed", full_pool_af=1_000, safe_release_cfs=100),
        flood_of([0, 200, 0], 1e3),
    )
    scores = score_flood(dam, flood, 1, route(dam, flood, [1])[0])
    assert scores["peak_level_ft"] is None  # there is no spillway table
    assert scores["hours_above_safe_release"] == pytest.approx(12.1)
    assert (scores["excess_af"], scores["inflow_af"]) == pytest.approx((50, 200))


def random_case(seed):
    """Tables with flat stretches and steps, and a flood that may rise above them."""
    rng = np.random.default_rng(seed)
    storages_af, levels_ft = rng.uniform(1, 2e4, 8).cumsum(), rng.uniform(0.1, 9, 8).cumsum()
    spill_ft = levels_ft[4] + rng.uniform(0.01, 3, 6).cumsum()
    spill_cfs = (rng.uniform(0, 2e4, 6) * rng.integers(0, 2, 6)).cumsum()
    plant = ReservoirDescription(
        name="Random",
        rating=tuple(zip(storages_af, levels_ft, strict=True)),
        spillway=tuple(zip(spill_ft, spill_cfs, strict=True)),
        outlet_capacity=((storages_af[0], 0), (storages_af[-1], rng.uniform(1e3, 3e4))),
        full_pool_af=storages_af[4],
        safe_release_cfs=rng.uniform(2e3, 2e4),
        crest_ft=levels_ft[-1],
    )
    inflow_cfs = rng.uniform(0, 6e4) * np.hanning(40) * rng.uniform(0.5, 1, 40)
    flood = flood_of(inflow_cfs, rng.uniform(*storages_af[[1, 5]]), storages_af[2], 1_800.0)
    return Dam(plant, ("rule", "open", "closed")[seed % 3]), flood


@pytest.mark.parametrize("seed", range(30))
def test_water_is_conserved_and_the_outflow_keeps_to_the_tables(seed):
    dam, flood = random_case(seed)
    for each in route(dam, flood, [0.1, 1, 7]):
        net_cfs = each.inflow_cfs - each.outflow_cfs
        gained_af = (net_cfs[1:] + net_cfs[:-1]) / 2 * flood.step_s / 43_560
        assert np.diff(each.storage_af) == pytest.approx(gained_af, abs=1e-5)
        level_ft, flow_cfs = np.transpose(dam.plant.spillway)
        within = (each.level_ft <= level_ft[-1]) & (abs(each.level_ft - level_ft[0]) > 1e-3)
        gated_cfs = each.outflow_cfs - np.interp(each.level_ft, level_ft, flow_cfs, left=0)
        most_cfs = np.interp(each.storage_af, *np.transpose(dam.plant.outlet_capacity))
        assert (gated_cfs[within] > -0.01).all()
        assert (gated_cfs < most_cfs * (dam.gates != "closed") + 0.01)[within].all()


@pytest.mark.parametrize("gates", ["rule", "open", "closed"])
def test_the_largest_multiples_agree_with_trying_every_one(gates):
    dam = tank(gates, **GATED | {"crest_ft": 70, "safe_release_cfs": 320})
    flood, scales = flood_of(300 * np.hanning(30), 1_000), np.arange(0, 8, 0.002)
    every, found = route(dam, flood, scales), largest_scales(dam, flood)
    too_much = np.argmax([each.outflow_cfs.max() > 320.0001 for each in every])
    too_high = np.argmax([each.level_ft.max() > 70 for each in every])
    assert scales[too_much - 1] <= found["largest_scale_within_safe_release"] < scales[too_much]
    assert scales[too_high - 1] <= found["largest_scale_within_crest"] < scales[too_high]


def test_a_lake_that_starts_over_its_crest_passes_no_flood():
    dam = tank("closed", spillway=GATED["spillway"], crest_ft=60)
    assert largest_scales(dam, flood_of([0, 5, 0], 7_000))["largest_scale_within_crest"] == 0
