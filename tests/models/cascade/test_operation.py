import re

import numpy as np
import pytest

from benchmarks.cascade_speed import plain_benefit_meur
from reservoirs.errors import InputError
from reservoirs.models.cascade import Cascade, analogue, synthetic_inflow_hm3
from reservoirs.models.cascade.system import Station
from reservoirs.resources import resource_folder

SYSTEM = analogue()
UPPER_MW = np.array([high for _, high in SYSTEM.target_bounds_mw.values()])
HEAD_M = 3600 / 9.81  # a hm³ that falls this far holds one GWh
MW = 1000 / 744  # makes one GWh in January


def station(turbine_gwh, pump_gwh, storage_hm3, gwh_per_hm3, lake_km2):
    """Half full, its water holds `gwh_per_hm3`. Turbines and pumps are 80% efficient."""
    return Station(
        name=str(storage_hm3),
        turbine_mw=turbine_gwh * MW,
        pump_mw=pump_gwh * MW,
        live_storage_hm3=storage_hm3,
        empty_head_m=0.5 * gwh_per_hm3 * HEAD_M,
        full_head_m=1.5 * gwh_per_hm3 * HEAD_M,
        turbine_efficiency=0.8,
        pump_efficiency=0.8,
        lake_km2=lake_km2,
    )


def january(inflow_hm3, targets_gwh, irrigation_hm3=0):
    stations = (
        station(200, 250, 200, 0.5, 20),
        station(50, 50, 40, 0.25, 10),
        station(4, 0, 10, 0.125, 0),
    )
    parts = {"stations": stations, "start_share": 0.5, "net_evaporation_mm": (100,) * 12}
    system = SYSTEM.model_copy(update=parts | {"irrigation_hm3": (irrigation_hm3,) * 12})
    return Cascade(system, np.array([inflow_hm3])).simulate(np.repeat(targets_gwh, 4) * MW)


def test_a_month_worked_by_hand():
    # Upper: 100 - 2 + 50 = 148 hm³. 25 GWh lift 40; 60 GWh take 150, so 110 leave and 38 stay.
    # Middle: 20 - 1 + 110 = 129. 5 GWh lift 16; 12 GWh take 60, but 89 must leave a lake of 40,
    # so 105 pass the turbines and make 21 GWh.
    # Lower: 5 + 89 = 94, and 84 must leave. The turbines take 40 for 4 GWh, and 44 spill.
    month = january(50, [60, 12, 3, 25, 5])
    assert month.storage_hm3[0] == pytest.approx([38, 40, 10])
    assert month.released_hm3[0] == pytest.approx([110, 89, 84])
    assert month.spilled_hm3[0] == pytest.approx([0, 0, 44])
    assert month.generated_gwh[0] == pytest.approx([60, 21, 4])
    assert month.pumping_gwh[0] == pytest.approx([25, 5, 0])
    assert month.target_met.all()
    assert month.benefit_meur / 12 == pytest.approx(0.43 * 75 + 0.23 * (9 + 1) - 0.23 * 30)


def test_a_dry_month_pays_the_penalty():
    # 98 hm³ and the 40 pumped make 55.2 of 60 GWh. Below, 77 hm³ make 15.4, and 40 make 4.
    month = january(0, [60, 0, 0, 25, 0])
    assert month.target_met[0].tolist() == [False, True, True]
    assert month.benefit_meur / 12 == pytest.approx(0.43 * 60 - 0.8 * 4.8 + 0.23 * (19.4 - 25))


def test_irrigation_empties_the_lowest_reservoirs_first():
    month = january(0, [0] * 5, irrigation_hm3=30)
    assert month.released_hm3[0] == pytest.approx([6, 25, 30])
    assert month.storage_hm3[0] == pytest.approx([92, 0, 0])


@pytest.mark.parametrize("seed", range(12))
def test_any_targets_conserve_water_and_keep_within_the_machines(seed):
    targets = UPPER_MW * np.random.default_rng(seed).uniform(-0.2, 1.2, 20).clip(0, 1) ** 2
    inflow = synthetic_inflow_hm3(SYSTEM.river, 60, seed) * (0.02, 1, 8)[seed % 3]
    cascade = Cascade(SYSTEM, inflow)
    result = cascade.simulate(targets)
    capacity = np.array([each.live_storage_hm3 for each in SYSTEM.stations])
    change = np.diff(result.storage_hm3, axis=0, prepend=[SYSTEM.start_share * capacity])
    arrived = np.column_stack([inflow.ravel(), result.released_hm3[:, :-1]])
    assert change == pytest.approx(arrived - result.released_hm3 - result.evaporated_hm3, abs=1e-9)
    assert ((result.storage_hm3 >= 0) & (result.storage_hm3 <= capacity)).all()
    assert min(result.released_hm3.min(), result.spilled_hm3.min()) >= 0

    days = np.tile([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], 60)[:, None]
    busy_mwh = 1000 * (result.generated_gwh + result.pumping_gwh)  # pumps match their turbines
    assert (busy_mwh <= 24 * days * np.array([381, 116, 19]) + 1e-6).all()
    assert cascade.problem().evaluate(targets) == (result.benefit_meur, 0)
    assert result.benefit_meur == pytest.approx(plain_benefit_meur(cascade, targets.tolist()))


def test_the_targets_are_the_papers_twenty():
    assert UPPER_MW.tolist() == np.repeat([381, 116, 19, 381, 116], 4).tolist()
    with pytest.raises(InputError, match="20 energy targets"):
        Cascade(SYSTEM, np.ones(12)).simulate([1, 2])


def test_inflows_keep_their_statistics_and_their_seed():
    river = SYSTEM.river
    inflow = synthetic_inflow_hm3(river, 10_000, 3)
    assert inflow.mean(axis=0) == pytest.approx(river.monthly_mean_hm3, rel=0.025)
    logs = np.log(inflow)
    assert logs.std(axis=0) == pytest.approx(np.hypot(0.30, 0.35), rel=0.03)
    year_to_year = np.corrcoef(logs[1:, 5], logs[:-1, 5])[0, 1]
    assert year_to_year == pytest.approx(0.4 * 0.30**2 / (0.30**2 + 0.35**2), abs=0.03)
    assert (synthetic_inflow_hm3(river, 5, 3) == inflow[:5]).all()
    assert (synthetic_inflow_hm3(river, 5, 4) != inflow[:5]).all()


def test_every_number_is_marked_published_or_assumed():
    text = (resource_folder("data") / "cascade.toml").read_text(encoding="utf-8")
    numbers = re.findall(r"^\w+ = [\d\[].*", text, re.MULTILINE)
    assert len(numbers) > 30
    assert [line for line in numbers if not re.search("# (published|assumed)", line)] == []
