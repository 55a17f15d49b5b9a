"""The two examples against pywr's days, and one lake against Operations' standard rule."""

import shutil
from datetime import date

import pandas as pd
import pytest

from reservoirs.models.operations import simulation as operations
from reservoirs.models.operations.rules import StandardRule
from reservoirs.models.reservoir.days import prepare_days
from reservoirs.models.reservoir.file import read_plant_draft
from reservoirs.models.reservoir.resolved import describe_reservoir
from reservoirs.models.system.scores import score_run
from reservoirs.models.system.simulation import simulate
from reservoirs.records import AF_PER_CFS_DAY, read_record
from reservoirs.runs.workspace import Workspace
from tests.cli.calling import call_json

TRAINING, UNSEEN = (date(1995, 10, 1), date(2016, 9, 30)), (date(1955, 10, 1), date(1995, 9, 30))
TURBINES = """
capacity_mw = 200
turbine_max_cfs = 8600
tailwater = 130
rating = [[0, 210], [90000, 327], [975000, 466]]
"""


@pytest.mark.parametrize("name", ["five_nodes", "delaware"])
def test_an_example_s_days(shared, tmp_path, name):
    folder = shared / "data/systems"
    study = call_json("system", folder / f"{name}.toml", "--series-out", tmp_path / "days.csv")
    expected = pd.read_csv(folder / f"{name}_expected.csv", index_col="date")
    found = pd.read_csv(tmp_path / "days.csv", index_col="date")[expected.columns]
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=2)
    if name == "delaware":
        claims, lakes = (study["runs"][0][key] for key in ("claims", "reservoirs"))
        for claim, af, days in (("New York", 37_645_252, 919), ("New Jersey", 4_841_663, 309)):
            assert claims[claim]["delivered_af"] == pytest.approx(af, rel=1e-6)
            assert claims[claim]["days_short"] == days
        final_af = [lake["final_storage_af"] for lake in lakes.values()]
        assert final_af == pytest.approx([80_273, 319_480, 205_119], abs=2)


def test_the_drought_plan_s_shortage_indices(shared):
    study = call_json("system", shared / "data/systems/delaware_plan.toml")
    planned = Workspace().store.load(study["id"]).study.system
    for system, expected in (
        (planned.with_stages(()), (0.1517, 0.0349, 0.286)),
        (planned, (0.0578, 0.0214, 0.121)),
    ):
        periods = (
            system.between(date(1980, 10, 1), date(2000, 9, 30)),
            system.between(date(2000, 10, 1), date(2024, 9, 30)),
            system.drier(15),
        )
        found = [score_run(simulate(each))["shortage_index"] for each in periods]
        assert found[:2] == pytest.approx(expected[:2], abs=1e-4)
        assert found[2] == pytest.approx(expected[2], abs=1e-3)


def folsom(shared, folder, period, by_record, more=""):
    for name in ("folsom.csv", "folsom.toml"):
        shutil.copy(shared / "data/supply" / name, folder)
    if by_record:
        top, keys = "", 'record = "folsom.csv"\nplant = "folsom.toml"'
    else:
        keys = (folder / "folsom.toml").read_text("utf-8").partition('benchmark"')[2]
        top, keys = 'series = "folsom.csv"', f'inflow = "inflow_cfs"\nrecord = "folsom.csv"{keys}'
    (folder / "system.toml").write_text(
        f'{top}\n[[reservoir]]\nname = "Folsom"\nto = "Below"\nstart_storage_af = 500000\n{keys}\n'
        f'{more}\n[[junction]]\nname = "Below"\n[[demand]]\nname = "Users"\npriority = 1\n'
        f'flow_cfs = "{"Folsom." * by_record}demand_cfs"\nintakes = ["Below"]\n',
        "utf-8",
    )
    return call_json("system", folder / "system.toml", "--from", period[0], "--to", period[1])


@pytest.mark.parametrize("by_record", [True, False])
@pytest.mark.parametrize(
    ("period", "cost", "days_short", "by_volume", "peak_cfs", "final_af"),
    [
        (TRAINING, 0.451835, 327, 0.967670, 112_179.08, 743_282.34),
        (UNSEEN, 0.702739, 928, 0.950340, 126_228.57, 970_622.31),
    ],
)
def test_one_lake_gives_the_standard_rule_s_values(
    shared, tmp_path, by_record, period, cost, days_short, by_volume, peak_cfs, final_af
):
    [run] = folsom(shared, tmp_path, period, by_record)["runs"]
    users, lake = run["claims"]["Users"], run["reservoirs"]["Folsom"]
    found = (users["shortage_rms_cfs"] * AF_PER_CFS_DAY / 1000) ** 2, users["volume_reliability"]
    assert found == pytest.approx((cost, by_volume), abs=1e-6)
    assert users["days_short"] == days_short
    found = lake["peak_outflow_cfs"], lake["final_storage_af"]
    assert found == pytest.approx((peak_cfs, final_af), abs=0.01)


@pytest.mark.parametrize("losses", ['"none"', '"record"', '[["01-01", 0.05], ["05-01", 0.3]]'])
def test_one_lake_has_the_days_and_energy_of_operations(shared, tmp_path, losses):
    keys = f'{TURBINES}losses = {losses}\nleast_release_by_season = [["01-01", 1800]]\n'
    study = folsom(shared, tmp_path, TRAINING, True, keys)
    found = simulate(Workspace().store.load(study["id"]).study.system)
    plant = tmp_path / "folsom.toml"
    plant.write_text(plant.read_text("utf-8").replace('losses = "none"', keys), "utf-8")
    record = read_record(tmp_path / "folsom.csv")
    reservoir, _ = describe_reservoir(record.between(*TRAINING), read_plant_draft(plant))
    days = prepare_days(record, reservoir, *TRAINING).days
    expected = operations.simulate(reservoir, StandardRule(), days, 500_000)
    assert found.storage_af["Folsom"] == pytest.approx(expected.storage_af, abs=1e-3)
    assert found.energy_mwh["Folsom"] == pytest.approx(expected.power_mw * 24, abs=1e-3)


def test_a_lake_without_a_record_has_the_days_of_operations(shared, tmp_path):
    # The record's flood curve shifts by a day in some years, which a curve by date cannot do.
    period, folder = (date(1976, 10, 1), date(1978, 9, 30)), shared / "data/supply"
    record = read_record(folder / "folsom.csv")
    reservoir, _ = describe_reservoir(record, read_plant_draft(folder / "folsom.toml"))
    days = prepare_days(record, reservoir, *period).days
    curve = [
        [f"{d:%m-%d}", float(af)] for d, af in zip(days.dates, days.flood_curve_af, strict=True)
    ]
    keys = (folder / "folsom.toml").read_text("utf-8").partition('benchmark"')[2]
    (path := tmp_path / "system.toml").write_text(
        f"series = '{folder / 'folsom.csv'}'\n[[reservoir]]\nname = 'Folsom'\nto = 'Below'{keys}\n"
        "inflow = 'inflow_cfs'\nstart_storage_af = 500000\n"
        f"fallback_rule_curve = {sorted(curve[:365])}\n"
        "[[junction]]\nname = 'Below'\n[[demand]]\nname = 'Users'\npriority = 1\n"
        "flow_cfs = 'demand_cfs'\nintakes = ['Below']\n",
        "utf-8",
    )
    study = call_json("system", path, "--from", period[0], "--to", period[1])
    found = simulate(Workspace().store.load(study["id"]).study.system)
    expected = operations.simulate(reservoir, StandardRule(), days, 500_000)
    assert found.outflow_cfs["Folsom"] == pytest.approx(expected.release_cfs, abs=1e-3)
