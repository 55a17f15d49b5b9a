"""Cases worked by hand. Volumes are in cfs-days."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from reservoirs.models.system.scores import score_run
from reservoirs.models.system.simulation import simulate, yield_multiple
from tests.models.system.making import AF, daily, demand, lake, minimum, prepared, run

CURVE = {"fallback_rule_curve": [["01-01", 500 * AF]], "flood_drawdown": 0.2}
OUTLET = {"outlet_capacity": [[0, 20], [1000 * AF, 20]]}
LEAST = {"least_release_by_season": [["01-01", 30]]}
TURBINES = {"capacity_mw": 50, "turbine_max_cfs": 500, "efficiency": 0.9, "tailwater": 100}


def one_lake(start, *demands, inflow=100, **keys):
    dam = lake("Lake", 1000, start, to="Town", inflow=inflow, **keys)
    return {"reservoir": [dam], "junction": [{"name": "Town"}], "demand": list(demands)}


def zone(priority, top=1000):
    return {"top_af": top * AF, "priority": priority}


@pytest.mark.parametrize(
    ("start", "keys", "asks", "delivered", "outflow", "storage"),
    [
        pytest.param(600, CURVE, (0, 0), (0, 0), 40, 660, id="a fifth of 700 less 500 leaves"),
        pytest.param(600, CURVE, (25, 0), (25, 0), 15, 660, id="an intake counts toward it"),
        pytest.param(600, CURVE, (60, 0), (60, 0), 0, 640, id="an intake takes more"),
        pytest.param(600, CURVE, (0, 30), (0, 30), 40, 660, id="it serves a claim below"),
        pytest.param(600, CURVE, (0, 90), (0, 90), 90, 610, id="it is only the least"),
        pytest.param(600, CURVE | {"safe_release_cfs": 30}, (0, 0), (0, 0), 30, 670, id="safe"),
        pytest.param(600, CURVE | OUTLET, (0, 0), (0, 0), 20, 680, id="outlets limit it"),
        pytest.param(600, CURVE | OUTLET, (10, 0), (10, 0), 20, 670, id="outlets and an intake"),
        pytest.param(600, OUTLET, (70, 60), (70, 20), 20, 610, id="outlets spare an intake"),
        pytest.param(990, OUTLET, (0, 60), (0, 60), 90, 1000, id="spill serves a claim"),
        pytest.param(990, OUTLET, (50, 60), (50, 40), 40, 1000, id="an intake lessens spill"),
        pytest.param(600, OUTLET | {"zones": [zone(5, 300)]}, (0, 0), (0, 0), 20, 680, id="held"),
        pytest.param(0, LEAST, (90, 90), (70, 30), 30, 0, id="the least release is first"),
        pytest.param(600, LEAST | OUTLET, (0, 0), (0, 0), 20, 680, id="outlets limit the least"),
        pytest.param(0, LEAST | {"dead_pool_af": 90 * AF}, (5, 0), (0, 0), 10, 90, id="dead pool"),
    ],
)
def test_one_lake_s_day(start, keys, asks, delivered, outflow, storage):
    demands = demand("Canal", 1, asks[0], "Lake"), demand("City", 2, asks[1], "Town")
    found = run(one_lake(start, *demands, **keys))
    assert [found.delivered_cfs[name][0] for name in ("Canal", "City")] == pytest.approx(delivered)
    assert found.outflow_cfs["Lake"] == pytest.approx([outflow])
    assert found.storage_af["Lake"] / AF == pytest.approx([storage])


@pytest.mark.parametrize(
    ("start", "priority", "canal_cfs", "keys", "outflows", "storages"),
    [
        pytest.param(520, 4, 0, {}, (40, 30), (660, 530), id="half of 520 + 40 less 500"),
        pytest.param(520, 4, 40, {}, (0, 30), (660, 490), id="worked out before any claim"),
        pytest.param(400, 2, 0, {}, (100, 0), (600, 500), id="drawn down only to fill the curve"),
        pytest.param(990, 4, 0, OUTLET, (40, 30), (660, 1000), id="a flood release spills below"),
    ],
)
def test_two_lakes_in_series(start, priority, canal_cfs, keys, outflows, storages):
    upper = lake("Upper", 1000, 600, to="Lower", inflow=100, zones=[zone(3)], **CURVE)
    lower = lake("Lower", 1000, start, zones=[zone(priority)], **CURVE | keys)
    lakes = [upper, lower | {"flood_drawdown": 0.5}]
    found = run({"reservoir": lakes, "demand": [demand("Canal", 1, canal_cfs, "Upper")]})
    assert [each[0] for each in found.outflow_cfs.values()] == pytest.approx(outflows)
    assert [each[0] / AF for each in found.storage_af.values()] == pytest.approx(storages)


def test_a_stage_holds_until_it_is_lifted_and_its_cut_is_no_failure():
    stage = {"name": "Dry", "below_af": 95 * AF, "shares": {"City": 0.5}}
    tables = one_lake(100, demand("City", 1, 10, "Town"), inflow=daily(0, 15, 15, 15, 0, 0))
    # Mornings: 100, 90, 100, 110, 120, 110.
    found = run(tables | {"stage": [stage | {"lifted_above_af": 115 * AF}]}, 6)
    assert found.stage.tolist() == [0, 1, 1, 1, 0, 0]
    city = score_run(found)["claims"]["City"]
    assert (city["planned_cut_af"], city["failure_af"]) == pytest.approx((15 * AF, 0))
    assert (city["longest_shortage_days"], city["volume_reliability"]) == pytest.approx((3, 0.75))
    assert run(tables | {"stage": [stage]}, 6).stage.tolist() == [0, 1, 0, 0, 0, 0]


def test_yield_is_what_the_driest_run_allows():
    tables = one_lake(100, demand("City", 2, 10, "Lake"), inflow=daily(0, 20, 0, 0, 900, 0))
    assert yield_multiple(prepared(tables, 6).base) == pytest.approx(120 / 4 / 10, rel=1e-4)
    tables["minimum_flow"] = [minimum("Fish", 1, 5, "Town")]
    assert yield_multiple(prepared(tables, 6).base) == pytest.approx(100 / 4 / 10, rel=1e-4)
    assert yield_multiple(prepared(one_lake(100), 6).base) is None


def test_firm_energy_is_that_of_the_worst_whole_water_year():
    # A full lake passes its inflow, through a head of 100 ft. The last year is not whole.
    tables = one_lake(1000, rating=[[0, 150], [1000 * AF, 200]], **TURBINES)
    days = (date(2021, 12, 1) - date(2000, 10, 1)).days
    system = prepared(tables, days, date(2000, 10, 1), monthly_prices="40").base
    years = system.dates.year + (system.dates.month >= 10)
    series = system.series | {"river": 100.0 + 10 * (years.to_numpy() - 2001)}
    rows = {"reservoir": (system.description.reservoir[0].model_copy(update={"inflow": "river"}),)}
    system = replace(system, description=system.description.model_copy(update=rows), series=series)
    scores = score_run(simulate(system))["reservoirs"]["Lake"]
    gwh_per_cfs = 0.9 * 9810 * 0.3048**3 * 30.48 * 8760 / 1e9
    assert scores["firm_energy_gwh"] == pytest.approx(100 * gwh_per_cfs, rel=1e-3)
    # 20 of the 21 years reach the second worst.
    assert scores["energy_gwh_in_95_percent"] == pytest.approx(110 * gwh_per_cfs, rel=1e-3)
    assert scores["revenue_usd_a_year"] == pytest.approx(scores["energy_gwh_a_year"] * 40_000)


def alternative(tables, **change):
    systems = prepared(tables | {"alternative": [{"name": "Other", **change}]}).systems
    assert simulate(systems["Base"]).to_frame().equals(run(tables).to_frame())
    return systems["Other"]


def test_a_raise_lifts_the_pool_the_curve_and_the_top_zone():
    rating = [[0, 100], [600 * AF, 160], [1000 * AF, 180]]  # 20 a foot at the top
    tables = one_lake(600, rating=rating, zones=[zone(1, 300), zone(2)], **CURVE)
    system = alternative(tables, raise_ft=5)
    assert system.lakes["Lake"].full_pool_af == pytest.approx(1100 * AF)
    assert system.lakes["Lake"].plant.rating[-1] == pytest.approx((1100 * AF, 185))
    assert [z.top_af / AF for z in system.description.reservoir[0].zones] == pytest.approx(
        [300, 1100]
    )
    assert simulate(system).outflow_cfs["Lake"] == pytest.approx([0.2 * (700 - 600)])


def test_sediment_takes_a_share_of_the_active_storage_under_every_curve():
    rating = [[0, 100], [1000 * AF, 200]]
    tables = one_lake(600, rating=rating, dead_pool_af=200 * AF, zones=[zone(1)], **CURVE)
    tables["stage"] = [{"name": "Dry", "below_af": 400 * AF, "lifted_above_af": 600 * AF}]
    system = alternative(tables, sediment_share=0.25)
    expected = [[0, 100], [200 * AF, 120], [800 * AF, 200]]
    assert np.array(system.lakes["Lake"].plant.rating) == pytest.approx(np.array(expected))
    assert system.lakes["Lake"].full_pool_af == pytest.approx(800 * AF)
    [stage] = system.description.stage
    assert (stage.below_af, stage.lifted_above_af) == pytest.approx((350 * AF, 500 * AF))
    assert simulate(system).outflow_cfs["Lake"] == pytest.approx([0.2 * (500 + 100 - 425)])


@pytest.mark.parametrize(
    ("change", "city_cfs", "storage"),
    [
        ({"demand_scale": 1.5}, 15, 680),  # the fish's 5 are no demand
        ({"inflow_scale": 0.8}, 10, 665),
        ({"set": {"City.flow_cfs": 40}}, 40, 655),
        ({"set": {"City": {"flow_m3s": 40 * 0.3048**3}}}, 40, 655),
        ({"set": {"City.flow_cfs": 40}, "demand_scale": 2}, 80, 615),
        ({"set": {"Lake.full_pool_af": 650 * AF, "Fish.flow_cfs": 0}}, 10, 650),
    ],
)
def test_scales_and_set(change, city_cfs, storage):
    tables = one_lake(600, demand("City", 1, 10, "Town"))
    found = simulate(
        alternative(tables | {"minimum_flow": [minimum("Fish", 2, 5, "Town")]}, **change)
    )
    assert found.delivered_cfs["City"] == pytest.approx([city_cfs])
    assert found.storage_af["Lake"] / AF == pytest.approx([storage])


def test_a_vanishing_ask_adds_nothing_to_the_shortage_index():
    found = run(one_lake(0, demand("City", 1, 1e-200, "Town"), inflow=0))
    assert score_run(found)["shortage_index"] == 0
