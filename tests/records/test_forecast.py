"""What a day may read of a forecast, its skill, its warnings, and the demonstration's."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from reservoirs import read_forecast, read_record
from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.records import demo_record
from reservoirs.records.demo_forecasts import demo_flood, demo_flood_forecast, demo_forecast
from reservoirs.records.forecast import Forecast
from reservoirs.records.forecast_checks import forecast_warnings
from reservoirs.records.forecast_skill import LeadSkill, observed_inflow_cfs, skill_by_lead
from tests.cli.calling import call, call_json

NAN = np.nan


def made(issued, flows):
    return Forecast("f", pd.DatetimeIndex(issued), np.array(flows, float))


def test_a_day_reads_only_the_newest_earlier_issue():
    forecast = made(["2021-01-01", "2021-01-03"], [[[1], [2], [3]], [[7], [8], [9]]])
    read = [forecast.for_day(day) for day in pd.date_range("2021-01-01", "2021-01-07")]
    expected = [None, [1, 2, 3], [2, 3], [7, 8, 9], [8, 9], [9], None]
    assert [None if each is None else each.ravel().tolist() for each in read] == expected


def test_a_day_reads_whole_members_as_far_as_most_reach():
    flows = [[[1, 2, 3, NAN], [4, 5, NAN, NAN], [6, NAN, NAN, NAN]]]
    assert made(["2021-01-01"], flows).for_day("2021-01-02").tolist() == [[1, 2], [4, 5]]


def test_skill_is_as_worked_by_hand():
    # Means of 10, 20 and 30, with 80% ranges of 8 each way; the last day has no inflow.
    flows = [[[0, 20, NAN]], [[10, 20, 30]], [[20, 30, 40]], [[1, 2, 3]]]
    inflow = pd.Series([10.0, 30, 20], pd.date_range("2021-01-02", periods=3))
    forecast = made(pd.date_range("2021-01-01", periods=4), flows)
    assert skill_by_lead(forecast, inflow) == [
        LeadSkill(1, 3, pytest.approx(0.5), 0, pytest.approx(100 / 3))
    ]


def test_real_forecasts_score_as_pandas_scores_them(shared):
    folder = shared / "data" / "forecasts"
    forecast = read_forecast(folder / "folsom_forecasts.csv")
    record = read_record(folder / "folsom.csv")
    assert not forecast_warnings(forecast, record)
    scores = skill_by_lead(forecast, record.frame.inflow_cfs)
    rows = pd.read_csv(folder / "folsom_forecasts.csv", parse_dates=[0, 1])
    for lead in (1, 3, 7):
        chosen = rows[(rows.date - rows.issued).dt.days == lead].set_index("date").iloc[:, 1:]
        mean, inflow = chosen.mean(axis=1), record.frame.inflow_cfs[chosen.index]
        held = inflow.between(chosen.quantile(0.1, axis=1), chosen.quantile(0.9, axis=1)).mean()
        by_pandas = mean.corr(inflow), 100 * (mean.sum() / inflow.sum() - 1), 100 * held
        assert scores[lead - 1] == LeadSkill(lead, len(mean), *map(pytest.approx, by_pandas))


def test_cnrfc_s_sample_is_understood_but_holds_no_whole_day(shared):
    with pytest.raises(InputError, match="issued on 17 March 2015 and is for 17 March 2015"):
        read_forecast(shared / "samples" / "cnrfc_ensemble.csv")


@pytest.mark.parametrize(
    ("factor", "years", "unit"),
    [
        (1e-3, 0, "thousand cubic feet a second"),
        (0.0283, 0, "cubic metres a second"),
        (1.983, 0, "acre-feet a day"),
        (0.0283, 20, "cubic metres a second"),
    ],
)
def test_a_wrong_unit_is_named(factor, years, unit):
    right = demo_forecast()
    right = replace(right, issued=right.issued + pd.Timedelta(days=365 * years))
    assert not forecast_warnings(right, demo_record())
    [warning] = forecast_warnings(replace(right, flow_cfs=right.flow_cfs * factor), demo_record())
    assert unit in warning
    assert "m³/s, against" in Units.SI.worded(warning)


def test_another_lake_is_suspected():
    forecast, record = demo_forecast(), demo_record()
    [unlike] = forecast_warnings(replace(forecast, flow_cfs=forecast.flow_cfs[::-1]), record)
    assert "another lake" in unlike
    named = replace(forecast, station="FOLC1")
    assert '"FOLC1"' in forecast_warnings(named, record)[0]
    assert not forecast_warnings(named, replace(record, name="Folsom Lake"))


def test_missing_issues_are_counted_but_summers_are_not():
    whole = demo_forecast()
    kept = np.delete(np.arange(len(whole.issued)), [3, 4, 200])
    [warning] = forecast_warnings(made(whole.issued[kept], whole.flow_cfs[kept]), None)
    assert warning == "f: 3 issues are missing, the first on 21 November 2012."


def test_the_demonstration_s_skill_falls_with_lead():
    scores = skill_by_lead(demo_forecast(), observed_inflow_cfs(demo_record()))
    assert scores[0].correlation > 0.95 > scores[3].correlation > scores[13].correlation + 0.2
    assert all(70 < score.within_80_percent < 90 for score in scores)
    flood, forecast = demo_flood().as_inflow_record(), demo_flood_forecast()
    assert (flood.frame.index[0] - forecast.issued[0]).days == 1
    assert not forecast_warnings(forecast, flood)
    assert all(each.synthetic for each in (flood, forecast, demo_forecast()))


def test_inspect_knows_a_forecast_and_keeps_it(tmp_path):
    (path := tmp_path / "storm.csv").write_text(demo_flood_forecast().to_csv())
    assert "30 issues from 15 December 2019" in call("inspect", path, "--save").stdout
    facts = call_json("inspect", "storm.csv")
    assert (facts["members"], facts["leads"], facts["synthetic"]) == (40, 14, True)
    scored = call_json("inspect", "demo", "--against", "demo")
    assert [row["issues"] for row in scored["skill"]] == [816] * 14
