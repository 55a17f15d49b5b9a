"""The outlook's allocation and forecasts, against searches written apart. Inflow is synthetic."""

import numpy as np
import pandas as pd
import pytest

from reservoirs.errors import InputError
from reservoirs.models.operations.rules import HedgingRule
from reservoirs.models.operations.rules_file import SavedSupplyRule
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.scenarios.outlook_forecasts import continuing_years, scaled_volumes
from reservoirs.runs.api import run_study, script_study
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.outlook.season import REPLAY
from reservoirs.studies.presenters import present
from tests.cli.calling import call_json
from tests.models.releases.lakes import AF, lake, lake_rules, record_of

DATES = pd.date_range("2001-01-01", "2021-04-10")
YEARLY = np.random.default_rng(3).lognormal(4, 0.6, 21)
INFLOW = pd.Series(YEARLY[DATES.year - 2001] * (1 + 0.5 * np.sin(np.arange(len(DATES)))), DATES)
RECORD = record_of("2001-01-01", inflow_cfs=INFLOW.to_numpy())
YEARS = np.array([INFLOW[f"{year}-04-11" :][:100] for year in range(2001, 2021)])
SEASON = {"volume_from": "04-01", "volume_to": "06-30"}  # ten days have come, and 81 are ahead
SHARES = np.arange(1001) / 1000
PLANT = ReservoirDescription(
    name="Lake",
    full_pool_af=1e4,
    dead_pool_af=500,
    demand_by_season=[("01-01", 100)],
    fallback_rule_curve=[("01-01", 8000)],
    flood_drawdown=1,
)
RULES = SavedSupplyRule(
    record="lake",
    synthetic=True,
    rule=HedgingRule(floor_share=0, trigger_af=[("01-01", 1e4)], inflow_days=[("01-01", 10)]),
    reservoir=Reservoir(plant=PLANT, monthly_inflow_cfs=(50,) * 12),
)
SETTINGS = {"rules": RULES.model_dump(mode="json"), "start_storage_af": 6000, "days": 100}


def outlook(**more):
    return script_study(RECORD, None, SETTINGS | more, "outlook")


def brute_force(traces, carryover_af, confidence, asked_cfs=100 * SHARES, top_af=8000, dead_af=500):
    """Tries every share on every trace."""
    storage, is_dry = np.full((len(traces), 1), 6000.0), False
    for inflow_cfs in np.transpose(traces):
        storage = np.minimum(storage + (inflow_cfs[:, None] - asked_cfs) * AF, top_af)
        is_dry = is_dry | (storage < dead_af)
    kept = (~is_dry & (storage >= carryover_af)).sum(axis=0)
    return SHARES[100 * kept >= confidence * len(traces)].max(initial=0)


def inflows(study):
    return np.array([study.daily(key).inflow_cfs for key in study.keys])


def forecast_file(path, issues):
    """`issues` has each one's flows, by lead and member."""
    frames = [
        pd.DataFrame(flows, pd.date_range(day, periods=len(flows) + 1, name="date")[1:])
        .add_prefix("member_")
        .assign(issued=day)
        for day, flows in issues.items()
    ]
    pd.concat(frames).reset_index().set_index("issued").to_csv(path)
    return str(path)


@pytest.mark.parametrize(
    ("carryover", "confidence"), [(0, 90), (4000, 90), (4000, 72), (7000, 100)]
)
def test_the_allocation_is_that_of_a_brute_force_search(carryover, confidence):
    found = outlook(carryover_af=carryover, confidence_percent=confidence).summarize()
    share = brute_force(YEARS, carryover, confidence)
    assert 0 < share < 1
    assert found["allocation_share"] == share
    assert found["week_release_cfs"] == pytest.approx(100 * share)


def test_learnt_rules_allocate_within_their_own_lake():
    record, settings = lake(11), {"rules": lake_rules().to_dict(), "days": 60}
    finals_af = script_study(record, None, settings, "outlook").allocation()["allocated_storage_af"]
    carryover_af = finals_af[:, -1].min() + 100
    study = script_study(record, None, settings | {"carryover_af": carryover_af}, "outlook")
    expected = []
    for frame in map(study.daily, study.keys):
        storage_af = np.full(len(SHARES), study.start_af)
        for day in frame.itertuples():
            gain_af = (day.inflow_cfs - day.loss_cfs - SHARES * day.demand_cfs) * AF
            storage_af = np.minimum(storage_af + gain_af, study.full_af)
        expected.append(SHARES[storage_af >= carryover_af].max(initial=-1))
    assert 0 < min(expected) < 1
    assert study.allocation()["largest_share"].tolist() == expected


def test_an_allocation_that_needs_more_storage_than_learnt_rules_keep_is_warned_of():
    settings = {"rules": lake_rules().to_dict(), "days": 60}
    usual = run_study("outlook", lake(11), **settings)
    highest_af = max(usual["summary"]["final_storage_af"])
    higher = run_study("outlook", lake(11), **settings, carryover_af=1.1 * highest_af)
    assert "no flood curve to forbid it" not in " ".join(usual["warnings"])
    assert "no flood curve to forbid it" in " ".join(higher["warnings"])


def test_a_carryover_out_of_reach_promises_nothing_and_says_so():
    study = run_study("outlook", RECORD, **SETTINGS, carryover_af=9000)
    assert study["summary"]["allocation_share"] == 0
    assert "Nothing can be promised" in " ".join(study["warnings"])


@pytest.mark.parametrize("count", [5, 6, 11, 20, 61])
@pytest.mark.parametrize("wanted", [(2, 9, 30), (9, 10, 11), (10, 10, 10), (0, 0, 4)])
def test_scaled_volumes_have_the_quantiles(count, wanted):
    volumes = np.random.default_rng(count).lognormal(3, 0.8, count)
    assert np.quantile(scaled_volumes(volumes, wanted), [0.1, 0.5, 0.9]) == pytest.approx(wanted)


def test_the_factor_goes_by_rank_and_is_held_beyond_the_outer_quantiles():
    volumes = np.arange(11.0, 0, -1)
    factors = [3, 3, 2.75, 2.5, 2.25, 2, 1.75, 1.5, 1.25, 1, 1]
    assert scaled_volumes(volumes, (2, 12, 30)) / volumes == pytest.approx(factors)


def test_a_season_s_traces_have_its_quantiles_with_what_has_come():
    study = outlook(volume_af="5000,7000,12000", carryover_af=3000, **SEASON)
    traces, found = inflows(study), study.summarize()
    volumes_af = (INFLOW["2021-04-01":].sum() + traces[:, :81].sum(axis=1)) * AF
    assert np.quantile(volumes_af, [0.1, 0.5, 0.9]) == pytest.approx([5000, 7000, 12000])
    assert found["volume_af"] == pytest.approx(volumes_af)
    assert traces[:, 81:] == pytest.approx(YEARS[:, 81:])
    assert found["allocation_share"] == brute_force(traces, 3000, 90)
    assert study.warnings.count(REPLAY) == 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"volume_af": "9000,7000,5000"}, "out of order"),
        ({"volume_af": "5000,7000"}, "three volumes"),
        ({"volume_af": "5,7,12"}, "not in thousands"),
        ({"volume_to": "07-31"}, "at least 112 days ahead"),
        ({"volume_to": ""}, "last day of the volume's season"),
        ({"volume_to": "2020-06-30"}, "is over before"),
        ({"volume_from": "2021-07-01"}, "backwards"),
        ({"volume_from": "31-04"}, "month-day"),
        ({"start": "2021-04-20"}, "unknown on 9 days from 2021-04-11"),
        ({"first": "2018-01-01"}, "needs 5 years"),
        ({"carryover_af": 20_000}, "Carry over less"),
    ],
)
def test_a_bad_season_is_refused_with_its_remedy(change, words):
    with pytest.raises(InputError, match=words):
        outlook(**{"volume_af": "5000,7000,12000"} | SEASON | change)


def test_a_volume_in_thousands_is_warned_of():
    study = outlook(volume_af="5,7,12", volume_from="2021-05-01", volume_to="2021-06-30")
    assert "not in thousands" in " ".join(study.warnings)


def test_members_are_the_traces_and_later_issues_change_nothing(tmp_path):
    members = np.random.default_rng(0).uniform(5, 90, (14, 12)).round(1)
    (rules := tmp_path / "rules.json").write_text(RULES.to_json())
    (record := tmp_path / "lake.csv").write_text(RECORD.to_csv())

    def run(before, later):
        issues = {"2021-04-09": members * before, "2021-04-11": members * later}
        path = forecast_file(tmp_path / "issues.csv", issues | {"2021-04-12": members * later})
        more = ("--start-storage", 6000, "--set", "days=100", "--set", "carryover_af=3000")
        return call_json("outlook", rules, record, "--forecast", path, *more)

    first, changed_later, changed_before = run(1, 1), run(1, 1000), run(0.5, 1)
    for part in ("summary", "runs", "warnings"):
        assert first[part] == changed_later[part]
    found = first["summary"]
    assert changed_before["summary"]["allocation_share"] < found["allocation_share"]
    (tmp_path / "issues.csv").unlink()
    traces = inflows(Workspace(None).store.load(first["id"]).study)
    assert traces[:, :13] == pytest.approx(members[1:].T)
    assert traces[:, 13:] == pytest.approx(YEARS[np.array(found["years"]) - 2001, 13:])
    assert found["allocation_share"] == brute_force(traces, 3000, 90)


def test_a_forecast_of_the_first_day_itself_is_not_used(tmp_path):
    path = forecast_file(tmp_path / "late.csv", {"2021-04-11": np.full((5, 3), 50.0)})
    study = outlook(forecast=path)
    assert study.summarize() == outlook().summarize()
    assert "is not used" in study.warnings[0]


def test_few_members_span_dry_and_wet_years_in_their_own_order():
    years = np.column_stack([np.arange(9.0), np.arange(9.0)])
    assert continuing_years(np.array([[5.0], [9.0], [1.0]]), years).tolist() == [4, 7, 1]


def test_an_ensemble_keeps_its_days_under_a_season_s_volume(tmp_path):
    members = np.random.default_rng(0).uniform(20, 40, (7, 12)).round(1)
    path = forecast_file(tmp_path / "one.csv", {"2021-04-10": members})
    traces = inflows(outlook(forecast=path, volume_af="5000,7000,12000", **SEASON))
    volumes_af = (INFLOW["2021-04-01":].sum() + traces[:, :81].sum(axis=1)) * AF
    assert traces[:, :7] == pytest.approx(members.T)
    assert np.quantile(volumes_af, [0.1, 0.5, 0.9]) == pytest.approx([5000, 7000, 12000])


@pytest.fixture
def basin(tmp_path):
    """Two rivers fill one lake, for a city of 20 cfs and two farms of 80 together."""
    series = pd.DataFrame({"north": 0.75 * INFLOW, "south": 0.25 * INFLOW})
    series.rename_axis("date").add_suffix("_cfs").to_csv(tmp_path / "rivers.csv")
    demands = "".join(
        f'[[demand]]\nname = "{name}"\npriority = {priority}\nflow_cfs = {cfs}\n'
        'intakes = [{at = "Lake"}]\n'
        for name, priority, cfs in (("City", 1, 20), ("East", 2, 50), ("West", 2, 30))
    )
    (tmp_path / "basin.toml").write_text(
        'series = "rivers.csv"\n'
        '[[junction]]\nname = "Creek"\nto = "Lake"\ninflow = "south_cfs"\n'
        '[[reservoir]]\nname = "Lake"\ninflow = "north_cfs"\nfull_pool_af = 8000\n'
        'dead_pool_af = 500\nstart_storage_af = 6000\nlosses = "none"\n'
        '[[stage]]\nname = "Drought"\nbelow_af = 7000\nshares = {East = 0.1}\n' + demands
    )
    return {"rules": str(tmp_path / "basin.toml"), "days": 100, "carryover_af": 3000}


def test_a_system_s_cut_falls_on_the_last_priority_first(basin):
    study = run_study("outlook", **basin)
    found, share = study["summary"], brute_force(YEARS, 3000, 90)
    assert 0.2 < found["allocation_share"] == share < 1
    shares = [found["claims"][name]["allocation_share"] for name in ("City", "East", "West")]
    assert shares == pytest.approx([1, *[(100 * share - 20) / 80] * 2])
    assert found["week_release_cfs"] == pytest.approx(100 * share)
    presenter = present(Workspace(None).store.load(study["id"]))
    assert presenter.tiles()[0].value == f"{share:.1%}"
    curve = presenter.figure("promise").data[0]
    assert list(curve.y[1:]) == pytest.approx(
        [100 * brute_force(YEARS, 3000, c) for c in curve.x[1:]]
    )


@pytest.mark.parametrize(("node", "part"), [("", 1), ("creek", 0.25)])
def test_a_system_takes_either_forecast_for_all_its_inflow_or_a_node_s(basin, node, part, tmp_path):
    settings = basin | SEASON | {"forecast_at": node, "volume_af": "2000,3000,5000"}
    study = script_study(None, None, settings, "outlook")
    traces = inflows(study)
    volumes_af = part * (INFLOW["2021-04-01":].sum() + traces[:, :81].sum(axis=1)) * AF
    assert np.quantile(volumes_af, [0.1, 0.5, 0.9]) == pytest.approx([2000, 3000, 5000])
    assert study.summarize()["allocation_share"] == brute_force(traces, 3000, 90)

    members = np.random.default_rng(0).uniform(5, 90, (7, 12)).round(1)
    path = forecast_file(tmp_path / "one.csv", {"2021-04-10": members})
    study = script_study(None, None, basin | {"forecast_at": node, "forecast": path}, "outlook")
    others_cfs = (1 - part) * YEARS[np.array(study.years) - 2001, :7]
    assert inflows(study)[:, :7] == pytest.approx(members.T + others_cfs)
