import pytest

from reservoirs.records import Record, demo_record
from reservoirs.runs.api import script_study


@pytest.mark.parametrize("given", [{"dead_pool_af": 0}, {"dead_pool_mcm": "0"}, {}])
def test_a_dead_pool_of_zero_is_not_replaced_by_a_proposed_one(tmp_path, given):
    lake = Record("Mill", demo_record().frame[["inflow_cfs", "storage_af"]] * 3, "mill.csv")
    study = script_study(lake, tmp_path, given, "yield")
    assert (study.simulated_lake.plant.dead_pool_af == 0) == bool(given)
