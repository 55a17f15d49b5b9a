"""A faulty system is refused by its row and with a remedy, and a doubtful one is warned of."""

import numpy as np
import pandas as pd
import pytest

from reservoirs.models.system.description import MAX_CLAIMS, MAX_NODES
from tests.cli.calling import call_json, refusal
from tests.models.system.making import demand, run
from tests.studies.system.system_files import write_system

INTAKES = 'intakes = [{ at = "Town", capacity_cfs = 100 }, { at = "Upper" }]'


def refused(path):
    return refusal("system", path).replace('"', "'")


@pytest.mark.parametrize(
    ("old", "new", "row", "remedy"),
    [
        ('inflow = "town_cfs"', 'to = "Upper"', "Reservoir 'Upper' flows back", "empty one `to`"),
        ('inflow = "town_cfs"', 'to = "Town"', "Junction 'Town' flows back", "empty one `to`"),
        ('to = "Town"', 'to = "Twon"', "Reservoir 'Upper' names 'Twon'", "Did you mean 'Town'"),
        ('{ at = "Upper" }', '{ at = "Sea" }', "Demand 'City' names 'Sea'", "Choose Upper or Town"),
        ("{ City = 0.8 }", "{ city = 0.8 }", "Stage 'Watch' names 'city'", "Did you mean 'City'"),
        ('"Upper.dead', '"Uper.dead', "Alternative 'Growth' names 'Uper'", "Did you mean 'Upper'"),
        ('"Upper.dead_pool_af', '"Upper.dead_af', "Alternative 'Growth'", "Did you mean dead_pool"),
        ('"upper_cfs"', '"uper_cfs"', "Reservoir 'Upper'", "upper_cfs"),
        ('"flows.csv"', '"lost.csv"', "`series`", "'lost.csv' is neither a file"),
        ('name = "Fish"', 'name = "City"', "are called 'City'", "Give each its own name"),
        (INTAKES, "", "Demand 'City' has no intake", "Give it one"),
        ("2500]]", '2500], ["09-01", 5500]]', "Stage 'Emergency' crosses", "from the mildest"),
        ("lifted_above_af = 3000", "lifted_above_af = 9", "Stage 'Emergency'", "Raise `lifted"),
        ("top_af = 12000", "top_af = 2000", "Zone 2 of reservoir 'Upper'", "from the bottom up"),
        ("priority = 4", "priority = 2", "Zone 2 of reservoir 'Upper'", "give it 3 or a later"),
        ("top_af = 12000", "top_af = 13000", "Reservoir 'Upper': The top of zone 2", "Lower it"),
        ("flow_cfs = 150", "flow_mgd = 150", "demand 'City', flow_mgd", "Give flow_cfs"),
        ("flow_cfs = 150", 'flow_cfs = "150 mgd"', "'City'", "number without its unit"),
        ("full_pool_af", "full_pool_taf", "reservoir 'Upper'", "Give full_pool_af"),
        ("below_af = 5000", "below_ft = 5000", "stage 'Watch', below_ft", "Give below_af"),
        ("{ City = 0.8 }", "{ City = 80 }", "stage 'Watch', shares, City", "at most 1"),
        ("full_pool_af = 12000", "full_pool_af = inf", "reservoir 'Upper'", "only numbers"),
        ("flow_cfs = 150", "flow_cfs = -1", "demand 'City', flow_cfs", "Check its unit"),
        ('flow_cfs = [["01-01", 30]', 'flow_m3s = [["01-01"]', "'Fish'", "row 1 needs a day"),
        ("flow_cfs = 150", 'flow_m3s = "town_cfs"', "demand 'City'", "heading gives its unit"),
    ],
)
def test_a_faulty_row(tmp_path, old, new, row, remedy):
    message = refused(write_system(tmp_path, (old, new)))
    assert row in message
    assert remedy in message


def test_series_that_do_not_overlap(tmp_path):
    def apart(table):
        return table.assign(upper_cfs=table["upper_cfs"][:20], town_cfs=table["town_cfs"][30:])

    message = refused(write_system(tmp_path, flows=apart))
    assert "'Upper' (upper_cfs) ends on 2001-01-20" in message
    assert "'Town' (town_cfs) begins on 2001-01-31. Give series for the same years" in message


def test_a_column_that_is_no_flow(tmp_path):
    change = '"town_cfs"', '"level_ft"'
    path = write_system(tmp_path, change, flows=lambda table: table.assign(level_ft=400))
    assert "Junction 'Town': " in (message := refused(path))
    assert "state the unit in its heading" in message


@pytest.mark.parametrize(("table", "most"), [("junction", MAX_NODES), ("demand", MAX_CLAIMS)])
def test_too_many_rows_are_refused_before_any_is_judged(tmp_path, table, most):
    (path := tmp_path / "big.toml").write_text(f"[[{table}]]\nnonsense = 1\n" * (most + 1), "utf-8")
    assert f"and may have {most}. Merge some" in refusal("system", path)


def test_a_river_of_the_greatest_size_shares_equally():
    names = [f"N{n}" for n in range(MAX_NODES)]
    nodes = [{"name": a, "to": b} for a, b in zip(names, [*names[1:], None], strict=True)]
    nodes[0]["inflow"] = MAX_CLAIMS
    demands = [demand(f"D{n}", 1, 4, names[n % MAX_NODES]) for n in range(MAX_CLAIMS)]
    found = run({"junction": nodes, "demand": demands}, 2)
    assert np.array(list(found.delivered_cfs.values())) == pytest.approx(1)


@pytest.mark.parametrize("inflow", ['record = "town.csv"', 'inflow = "inflow_cfs"'])
@pytest.mark.parametrize("local_share", [0.2, 3])
@pytest.mark.parametrize("is_gauged", [True, False])
def test_an_inflow_that_holds_the_releases_above_it(tmp_path, is_gauged, local_share, inflow):
    rng, days = np.random.default_rng(0), pd.date_range("2001-01-01", periods=1500, name="date")
    natural_cfs = 300 * np.repeat(rng.lognormal(0, 0.4, 150), 10)
    release_cfs = np.repeat(rng.uniform(200, 450, 100), 15)
    storage_af = 200_000 + np.cumsum(natural_cfs - release_cfs) * 1.9835
    upper = {"inflow_cfs": natural_cfs, "outflow_cfs": release_cfs, "storage_af": storage_af}
    pd.DataFrame(upper, days).to_csv(tmp_path / "upper.csv")
    town_cfs = local_share * natural_cfs * rng.lognormal(0, 0.2, 1500) + is_gauged * release_cfs
    pd.DataFrame({"inflow_cfs": town_cfs}, days).to_csv(tmp_path / "town.csv")
    (path := tmp_path / "system.toml").write_text(
        'series = "town.csv"\n[[reservoir]]\nname = "Upper"\nto = "Town"\nrecord = "upper.csv"\n'
        f'[[junction]]\nname = "Town"\n{inflow}\n',
        "utf-8",
    )
    warnings = " ".join(call_json("system", path)["warnings"])
    assert ("seems to hold the releases of Upper" in warnings) == is_gauged
    assert "no effect" not in warnings


def test_a_negative_inflow_below_a_lake_is_warned_of(tmp_path):
    path = write_system(tmp_path, flows=lambda table: table.assign(town_cfs=[-8] * 3 + [9] * 57))
    [warning] = call_json("system", path)["warnings"]
    assert warning.startswith('Junction "Town": its inflow is negative on 3 days')
