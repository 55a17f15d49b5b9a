"""A raise of a lake whose description has no rating."""

import pytest

from reservoirs import run_study
from reservoirs.errors import InputError
from reservoirs.records import demo_record
from reservoirs.runs.workspace import Workspace

SYSTEM = """
[[reservoir]]
name = "Lake"
record = "lake.csv"
full_pool_af = 400000

[[alternative]]
name = "Raise"
"""


def raised(folder, change, has_levels=True):
    """A synthetic lake with upright sides, which holds 2,000 af a foot."""
    frame = demo_record().frame.loc["2009":"2011", ["inflow_cfs", "outflow_cfs", "storage_af"]] / 3
    if has_levels:
        frame["elevation_ft"] = 100 + frame.storage_af / 2_000
    frame.to_csv(folder / "lake.csv")
    (folder / "system.toml").write_text(SYSTEM + change)
    return run_study("system", folder / "system.toml")


@pytest.mark.parametrize(
    "change",
    [
        "raise_ft = 10",
        "raise_ft = { Lake = 10 }",
        'raise_ft = 10\nset = { "Lake.dead_pool_af" = 9 }',
    ],
)
def test_the_record_s_levels_give_the_storage_gained(tmp_path, change):
    study = raised(tmp_path, change)
    inputs = Workspace().store.load(study["id"]).study.inputs
    assert inputs.changes["Raise"].lakes["Lake"].full_pool_af == pytest.approx(420_000, abs=50)
    assert sum("a raise gains is a guess" in warning for warning in study["warnings"]) == 1


def test_a_lake_that_is_not_raised_is_not_warned_of(tmp_path):
    assert "raise gains" not in " ".join(raised(tmp_path, "inflow_scale = 0.9")["warnings"])


def test_a_record_without_levels_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot raise Lake, for lack of a rating"):
        raised(tmp_path, "raise_ft = 10", has_levels=False)
