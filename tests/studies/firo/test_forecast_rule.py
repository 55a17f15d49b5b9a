"""The ensemble rule against published values, a plain-Python rule and answers worked by hand."""

import io
import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from reservoirs import open_study, read_forecast_rule, run_study
from reservoirs.cli import headrace
from reservoirs.errors import InputError
from reservoirs.models.firo.rule_file import SavedForecastRule
from reservoirs.models.firo.simulation import CURVE, LATE, LOW, RULE, Episode, ForecastRule
from reservoirs.models.firo.today import todays_release
from reservoirs.models.firo.tuning import risk_at
from reservoirs.models.reservoir.days import seasonal_days
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.records import AF_PER_CFS_DAY, demo_record
from reservoirs.records.demo_forecasts import demo_forecast
from reservoirs.records.forecast import Forecast
from tests.studies.every_kind import build

PUBLISHED = "0,0,0,0,0,0.1,0.13,0.16,0.19,0.22,0.25,0.28,0.31,0.34"
DATES = pd.date_range("2021-01-01", periods=60)
PLANT = ReservoirDescription(
    name="Synthetic",
    full_pool_af=10_000,
    dead_pool_af=500,
    safe_release_cfs=600,
    outlet_capacity=((0, 100), (10_000, 900)),
    demand_by_season=(("01-01", 40),),
    fallback_rule_curve=(("01-01", 5_000),),
    losses="none",
)
LAKE = ForecastRule(Reservoir(plant=PLANT, monthly_inflow_cfs=(1.0,) * 12), 8_000, (0, 0.2, 0.5))


def stormy(seed):
    """Synthetic days, and forecasts that lack some issues, members and last leads."""
    random = np.random.default_rng(seed)
    inflow_cfs = random.lognormal(5, 1.3, len(DATES) + 3)
    truth_cfs = np.array([inflow_cfs[day : day + 3] for day in range(len(DATES))])
    flow_cfs = truth_cfs[:, :, None] * random.lognormal(0, 0.5, (len(DATES), 3, 11))
    flow_cfs[30:, :, 6:] = flow_cfs[10:14, 2] = np.nan
    kept = random.random(len(DATES)) > 0.1
    forecast = Forecast("Synthetic", (DATES - pd.Timedelta(days=1))[kept], flow_cfs[kept])
    days = seasonal_days(LAKE.reservoir, DATES, inflow_cfs[: len(DATES)])
    return Episode("Storms", days, forecast, 3, 7_000)


def plain_rule(episode, factor=1.0):
    """Each day's storage, and the total excess, in lists and floats."""
    issues = dict(zip(episode.forecast.issued, episode.forecast.flow_cfs.tolist(), strict=True))
    storage, safe, storages, excess = 7_000, 600 * AF_PER_CFS_DAY, [], 0.0
    for day, inflow_cfs in zip(DATES, episode.days.inflow_cfs, strict=True):
        water, issue = storage + inflow_cfs * AF_PER_CFS_DAY, issues.get(day - pd.Timedelta(days=1))
        needs = [water - (8_000 if issue else 5_000)]
        for lead, risk in enumerate(LAKE.risk if issue else (), start=1):
            sums = [factor * AF_PER_CFS_DAY * sum(m) for m in zip(*issue[:lead], strict=True)]
            if sums := sorted((each for each in sums if not math.isnan(each)), reverse=True):
                needs.append((storage + sums[math.floor(risk * len(sums))] - 8_000) / lead)
        outlet = (100 + 0.08 * storage) * AF_PER_CFS_DAY
        release = min(max(min(max(needs), safe), 40 * AF_PER_CFS_DAY), outlet, water - 500)
        storage = min(water - release, 10_000)
        excess += max(water - storage - safe, 0)
        storages.append(storage)
    return storages, excess


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("way", "factor"), [(RULE, 1.0), (LOW, 0.75)])
def test_it_agrees_with_a_plain_rule(seed, way, factor):
    outcome, (storages, excess) = LAKE.run(stormy(seed), way), plain_rule(stormy(seed), factor)
    assert outcome.operation.storage_af == pytest.approx(storages)
    assert outcome.excess_af == pytest.approx(excess, abs=1e-6)


def test_a_day_reads_no_forecast_issued_on_or_after_it():
    episode = stormy(1)
    forecast, before = episode.forecast, LAKE.run(episode).operation.release_cfs
    for place, day in enumerate(DATES[:40]):
        factor = np.where(forecast.issued >= day, 50, 1)[:, None, None]
        wetter = replace(episode, forecast=replace(forecast, flow_cfs=factor * forecast.flow_cfs))
        after = LAKE.run(wetter).operation.release_cfs
        assert (after[: place + 1] == before[: place + 1]).all()
        assert (after != before).any()


def test_a_late_forecast_releases_a_day_later():
    flow_cfs = np.zeros((5, 3, 1))
    flow_cfs[1, 0] = 300
    forecast = Forecast("Synthetic", DATES[:5] - pd.Timedelta(days=1), flow_cfs)
    episode = Episode(
        "Storm", seasonal_days(LAKE.reservoir, DATES[:5], np.full(5, 40)), forecast, 3
    )
    assert LAKE.run(episode).operation.release_cfs == pytest.approx([40, 300, 40, 40, 40])
    assert LAKE.run(episode, LATE).operation.release_cfs == pytest.approx([40, 40, 300, 40, 40])


def test_todays_release_by_hand():
    """The second wettest member brings 100 + 700 cfs in two days, to a lake at its pool."""
    flow_cfs = np.array([[[100.0] * 5, [900, 700, 500, 300, 100], [0] * 5]])
    today = todays_release(LAKE, Forecast("Synthetic", DATES[:1], flow_cfs), 8_000)
    assert (today.day, today.lead_days) == (DATES[1].date(), 2)
    assert today.release_cfs == pytest.approx(400)


def folsom(data, **settings):
    folder = data / "data" / "forecasts"
    floods = [[f"{folder}/flood_{y}{end}.csv" for end in ("", "_forecasts")] for y in (1986, 1997)]
    files = {"plant": folder / "folsom.toml", "forecast": folder / "folsom_forecasts.csv"}
    return run_study("firo", folder / "folsom.csv", design_floods=floods, **files, **settings)


def test_folsoms_reference_values(shared):
    study = folsom(shared, risk=PUBLISHED, forecast_pool_af=767_000, flood_drawdown=0.2)
    for scores, expected in (
        (study["summary"]["flood_curve"], [485_960, 306_915, 250_301]),
        (study["summary"]["pool_without_forecast"], [587_827, 482_370, 425_755]),
        (study["runs"][0], [510_759, 279_522, 230_302]),
    ):
        excess_af = [each["excess_af"] for each in scores["floods"] if each["scale"] == 1]
        found = [scores["whole_record"]["mean_final_storage_af"], *excess_af]
        assert found == pytest.approx(expected, abs=1)
    assert any("flood drawdown has no effect" in each for each in study["warnings"])


def test_tuning_gains_water_and_is_safe_between_the_sizes():
    study = run_study("firo", "demo", budget=1_500)
    run, trials = study["runs"][0], build("firo", demo_record(), {}).trials
    assert run["equal_flood_risk"]
    assert run["test"]["gain_af"] > 0
    assert run["risk"] == sorted(run["risk"])
    assert run["risk"][-1] < 1
    rule, flood = trials.rule.with_risk(run["risk"]), trials.floods[0]
    for scale in (0.8, 0.9, 1, 1.1, 1.2):
        allowed_af = rule.run(flood, CURVE, scale).excess_af
        assert rule.run(flood, RULE, scale).excess_af <= allowed_af + 1e-6
    assert "water control manual" in open_study(study).finding


def test_the_search_sees_what_is_scored():
    study = build("firo", demo_record(), {"scales": "0.8,1,1.2"})
    x = np.linspace(0.95, 0.5, 14)
    outcome, scores = study.problem("").evaluate(x), study.trials.score_rule(risk_at(x))
    added_af = sum(max(each["added_excess_af"], 0) for each in scores["floods"])
    assert added_af > 0
    assert outcome.violation * study.inputs.reservoir.full_pool_af == pytest.approx(added_af)
    assert outcome.value == pytest.approx(scores["training"]["mean_final_storage_af"], rel=1e-3)


def test_days_without_a_forecast_are_counted():
    whole = demo_forecast()
    kept = ~whole.issued.isin(pd.date_range("2017-01-10", periods=3))
    forecast = replace(whole, issued=whole.issued[kept], flow_cfs=whole.flow_cfs[kept])
    study = run_study("firo", "demo", risk=[0.1], forecast=forecast)
    assert study["summary"]["days_without_forecast"] == 3
    assert any("3 days without a forecast" in each for each in study["warnings"])


def test_one_winter_of_inflow_is_enough():
    frame = demo_record().frame.loc["2016-11-01":"2017-03-15", ["inflow_cfs"]] * 1.1
    given = {"full_pool_af": 900_000, "fallback_rule_curve": "500000", "forecast": "demo"}
    study = run_study("firo", frame, risk=[0.1], **given)
    assert [each["year"] for each in study["summary"]["seasons"]] == [2017]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"design_floods": []}, "Tuning needs a design flood"),
        ({"forecast_pool_af": 2e6}, "above the full pool"),
        ({"risk": "0,1"}, "less than 1"),
        ({"safe_release_cfs": ""}, "Give the safe release"),
        ({"first": "2001-01-01", "last": "2002-01-01"}, "share no season"),
        ({"design_floods": [["demo", "demo"]]}, "Give one flood"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(InputError, match=words):
        build("firo", demo_record(), settings)


def test_the_rule_file_runs_as_the_study_did(tmp_path):
    path = tmp_path / "rule.json"
    study = run_study("firo", "demo", risk=PUBLISHED, rules_out=path)
    days = open_study(study).daily.set_index("date").loc[lambda d: d.period == "training"]
    days = days.sort_index().loc["2016-11-19":"2017-02-28"]

    def simulated(*more):
        result = CliRunner().invoke(headrace, ["simulate", str(path), "demo", "--forecast", *more])
        assert result.exit_code == 0, result.output
        return pd.read_csv(io.StringIO(result.stdout), comment="#")

    table = simulated("demo", "--from", "2016-11-19", "--to", "2017-02-28")
    assert table.storage_af.tolist() == pytest.approx(days.storage_af.tolist())
    row = simulated("demo-flood", "--today", "--from", "2019-12-30", "--start-storage", "770000")
    forecast = build("firo", demo_record(), {}).forecast("demo-flood")
    today = read_forecast_rule(path).today(forecast, storage_af=770_000, day="2019-12-30")
    assert today.lead_days
    assert row.release_cfs.tolist() == pytest.approx([today.release_cfs])
    assert CliRunner().invoke(headrace, ["simulate", str(path), "demo"]).exit_code == 2
    for change, words in (({"version": 2}, "newer"), ({"risk": [1.5]}, "damaged")):
        with pytest.raises(InputError, match=words):
            SavedForecastRule.from_dict(json.loads(path.read_text()) | change)


def test_the_page_gives_todays_release_from_todays_forecast():
    issue = Forecast("Synthetic", DATES[:1], np.full((1, 14, 5), 20_000.0))
    given = {"risk": [0.1], "forecast_pool_af": 700_000, "todays_forecast": issue}
    figure = open_study(run_study("firo", "demo", **given)).figure(
        "Today's release", storage=700_000
    )
    assert "On 2021-01-02, from 700,000 af (entered), release 20,000 cfs" in figure.to_json()
