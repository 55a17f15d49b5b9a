import tomllib

import numpy as np
import pandas as pd
import pytest

from reservoirs import run_study
from reservoirs.errors import InputError
from reservoirs.models.system.checks import check_description
from reservoirs.models.system.file import system_fields, system_from_fields, system_toml
from reservoirs.models.system.simulation import simulate
from reservoirs.models.system.starting import demo_rivers, demo_system
from reservoirs.models.water.calendar import MEAN_YEAR_DAYS
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.runs.api import script_study
from tests.cli.calling import call_json

YEARS = {"first": "2011-10-01", "last": "2015-09-30", "test_last": "2018-09-30"}


def tuned(folder, system=None, **settings):
    given = {"system": system or demo_system(), "tune": True, **YEARS, **settings}
    return script_study(None, folder, given, "system")


def with_uneven_stages():
    fields = system_fields(demo_system())
    fields["stage"][0]["lifted_above_af"] = [["06-01", 650_000], ["12-01", 400_000]]
    fields["stage"][1]["below_af"] = [["03-15", 250_000], ["09-01", 200_000]]
    return system_from_fields(fields)


def index_by_hand(system):
    run, index = simulate(system), 0.0
    for claim in system.description.claims:
        asked = system.asked_cfs(claim)
        index += claim.weight * np.mean(
            ((asked - run.delivered_cfs[claim.name]) / asked.mean()) ** 2
        )
    return index


def test_every_point_is_a_nested_plan_that_scores_as_its_simulation(tmp_path):
    study = tuned(tmp_path, with_uneven_stages())
    problem, training = study.problem(""), study.periods["training"]
    for x in np.random.default_rng(1).random((8, study.dimension)):
        watch, emergency = stages = study.stages_at(x)
        check_description(study.system.description.with_stages(stages))
        assert all(emergency.shares[name] <= share for name, share in watch.shares.items())
        planned = training.with_stages(stages)
        expected = (index_by_hand(planned) + index_by_hand(planned.drier(15))) / 2
        assert problem.evaluate(x).value == pytest.approx(expected, rel=1e-9)


def test_a_trade_off_counts_yearly_shortage_and_energy(tmp_path):
    study = tuned(tmp_path, trade_off=["Farm", "energy"], drier_percent=0)
    x = np.full(study.dimension, 0.7)
    planned = study.periods["training"].with_stages(study.stages_at(x))
    run, farm = simulate(planned), planned.description.demand[1]
    short_cfs = (planned.asked_cfs(farm) - run.delivered_cfs["Farm"]).mean()
    expected = np.array([short_cfs * AF_PER_CFS_DAY, run.energy_mwh["Main Lake"].mean() / 1e3])
    assert study.problem("").evaluate(x).value == pytest.approx(expected * MEAN_YEAR_DAYS)
    assert any("brittle" in warning for warning in study.warnings)


def write_rivers(path, later_scale=1.0):
    table = demo_rivers()
    frame = table.daily_flow_cfs("upper_cfs").to_frame().assign(**table.columns)
    frame.loc["2015-10-01":] *= later_scale
    frame.rename_axis("date").to_csv(path / "rivers.csv")
    described = demo_system().model_copy(update={"series": "rivers.csv", "alternative": ()})
    (path / "plan.toml").write_text(system_toml(described))
    return path / "plan.toml"


def test_the_tuned_file_runs_from_another_folder_and_tuning_never_sees_the_test(tmp_path):
    (out := tmp_path / "out").mkdir()
    dates = ["--from", YEARS["first"], "--to", YEARS["last"], "--test-to", YEARS["test_last"]]
    tuning = ["--tune", *dates, "--budget", "150", "--system-out", str(out / "tuned.toml")]
    other = call_json("system", str(write_rivers(tmp_path, 0.5)), *tuning)["runs"][0]
    run = call_json("system", str(write_rivers(tmp_path)), *tuning)["runs"][0]
    assert run["x"] == other["x"]
    assert run["test"]["shortage_index"] < other["test"]["shortage_index"]
    assert tomllib.loads((out / "tuned.toml").read_text())["series"] == "../rivers.csv"
    again = call_json(
        "system", str(out / "tuned.toml"), "--from", "2015-10-01", "--to", "2018-09-30"
    )
    assert again["summary"]["alternatives"][0]["shortage_index"] == run["test"]["shortage_index"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"system": demo_system().with_stages(())}, "Add a stage"),
        ({"trade_off": ["Farm"]}, "two or more"),
        ({"trade_off": ["Farms", "City"]}, 'Did you mean "Farm"'),
        ({"test_first": "2014-10-01"}, "overlap"),
    ],
)
def test_what_cannot_be_tuned_is_refused(tmp_path, settings, words):
    with pytest.raises(InputError, match=words):
        tuned(tmp_path, **settings)


def test_a_script_writes_the_days_too(tmp_path):
    run_study("system", write_rivers(tmp_path), last="2000-10-03", series_out=tmp_path / "days.csv")
    days = pd.read_csv(tmp_path / "days.csv")
    assert days["City.delivered_cfs"].tolist() == pytest.approx([700] * 3)
