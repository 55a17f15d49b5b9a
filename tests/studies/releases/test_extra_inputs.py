"""Columns of the user's own as inputs, from the file to the saved rules."""

from dataclasses import replace
from functools import cache
from threading import Event

import numpy as np
import pandas as pd
import pytest

from reservoirs import run_study
from reservoirs.errors import InputError
from reservoirs.models.releases import what_if
from reservoirs.models.releases.fitting import fit_rules
from reservoirs.models.releases.importance import Importance
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.scenarios.learnt import LearntOperator
from reservoirs.models.scenarios.operator import Replay
from reservoirs.plots.units import Units
from reservoirs.records import Record, read_record
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.presenters import present
from tests.models.releases.lakes import AF
from tests.models.releases.test_rules import imported
from tests.studies.making import make_study, reopened

SNOW = "Snow <b> (in)"
BOTH = [SNOW, "noise"]


@cache
def table():
    """A synthetic lake whose release follows a snow column, beside one of pure noise."""
    rng, dates = np.random.default_rng(0), pd.date_range("2000-10-01", "2003-09-30", name="date")
    snow = np.repeat(rng.uniform(0, 30, len(dates) // 5), 5)
    inflow, storage, rows = rng.lognormal(6.3, 0.3, len(dates)), 50_000.0, []
    for flow, depth, error in zip(inflow, snow, rng.normal(0, 15, len(dates)), strict=True):
        release = 0.004 * storage + 0.4 * flow + 10 * depth + error
        storage += (flow - release) * AF
        rows.append((flow, release, storage, depth))
    frame = pd.DataFrame(rows, dates, ["inflow_cfs", "outflow_cfs", "storage_af", SNOW])
    return frame.assign(noise=rng.normal(size=len(dates)))


@cache
def lake():
    return read_record(table())


def with_snow(rows, values):
    extras = lake().extras.copy()
    extras.iloc[rows, 0] = values
    return replace(lake(), extras=extras)


def study_of(record, method="linear", extra_inputs=BOTH, **settings):
    return make_study("releases", record, methods=[method], extra_inputs=extra_inputs, **settings)


def details(study):
    return study.execute(study.plan()[0], lambda result: None, Event()).details


@cache
def fitted(method):
    study = study_of(lake(), method, budget=50)
    return study.fit(study.plan()[0], study.days)


def replayed(rules, record, **changes):
    asked = replace(Replay(record.first, record.last, 1.0, 50_000), **changes)
    return LearntOperator(rules.to_dict()).replay(record, asked)


def test_a_record_keeps_its_other_columns_of_numbers(tmp_path):
    (path := tmp_path / "a.csv").write_text(
        'date;inflow_cfs;"=Snow, in";remark\n2020-01-02;1,5;-999;x\n2020-01-01;2;1,250;y\n'
    )
    (later := tmp_path / "b.csv").write_text("date,inflow_cfs,Snow in\n2020-01-04,3,7\n")
    record = read_record([path, later])
    assert list(record.extras) == ["Snow in"]
    np.testing.assert_array_equal(record.extras["Snow in"], [1.25, np.nan, np.nan, 7])
    assert Record.from_bytes(record.to_bytes()) == record != replace(record, extras=pd.DataFrame())
    assert record.between("2020-01-04", "2020-01-04").extras.to_numpy().tolist() == [[7]]
    path.write_text(record.to_csv(with_extras=True))
    assert read_record(path).extras.equals(record.extras)


def test_hourly_values_give_their_day_s_mean():
    hours = pd.date_range("2020-01-01", periods=48, freq="h")
    record = read_record(pd.DataFrame({"inflow_cfs": 1.0, "index": np.arange(48)}, hours))
    assert record.extras["index"].tolist() == [11.5, 35.5]


@pytest.mark.parametrize("method", ["linear", "gmt1", "m5"])
def test_importance_puts_a_planted_input_first_and_pure_noise_last(method):
    """Among inputs that the release depends on, since any other is as idle as noise."""
    names = ("inflow_cfs", "storage_yesterday_af", *BOTH)
    days, tested = study_of(lake()).days, slice(730, 1095)
    days = days.with_inputs(tuple(each for each in days.inputs if each.name in names), None)
    rules = fit_rules(days.without(tested), method)
    lost = Importance(days, [tested]).with_rules(tested, rules).lost_nse()
    assert list(lost) == [SNOW, "inflow_cfs", "storage_yesterday_af", "noise"]


@pytest.mark.parametrize("method", ["cart", "gmt-guided"])
def test_a_study_finds_the_planted_input_among_all_the_others(method):
    study = study_of(lake(), method, validation="split", test_from="2002-10-01")
    lost = details(study)["importance"]
    assert next(iter(lost)) == SNOW
    assert abs(lost["noise"]) < 0.002


def test_the_importance_of_a_linear_term_is_twice_its_share_of_the_variance():
    lost = details(study_of(lake()))["importance"]
    expected = 2 * (10 * table()[SNOW]).var() / table()["outflow_cfs"].var()
    assert lost[SNOW] == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("method", ["gmt1", "gmt-guided"])
@pytest.mark.parametrize("gap_days", [0, 3, 20])
def test_later_days_change_no_earlier_release(method, gap_days):
    """The later days also decide how long the gap before them is."""
    runs = []
    for later in (5.0, 25.0, np.r_[np.full(30, np.nan), np.ones(165)]):
        record = with_snow(slice(900, None), later)
        record.extras.iloc[900 - gap_days : 900, 0] = np.nan
        runs.append(replayed(fitted(method), record)[0]["release_cfs"].to_numpy())
    for other in runs[1:]:
        np.testing.assert_array_equal(runs[0][:900], other[:900])
        assert runs[0][900] != other[900]
    assert np.isfinite(runs).all()


def test_a_left_out_year_s_values_reach_no_fit_and_no_earlier_day():
    found, rules = [], []
    for later in (np.r_[np.full(9, np.nan), np.arange(121.0)], 0.0):
        study = study_of(with_snow(slice(600, 730), later))
        rules.append(study.fit(study.plan()[0], study.training_days(study.spans[1])).to_dict())
        found.append(details(study))
    assert rules[0] == rules[1]
    for name in ("one_step_cfs", "release_cfs"):
        np.testing.assert_array_equal(found[0][name][365:600], found[1][name][365:600])


def test_gaps_hold_the_last_value_for_a_week_and_are_warned_of():
    study = study_of(with_snow(slice(500, 520), np.nan))
    snow = study.days.features[:, -2]
    np.testing.assert_array_equal(
        snow[499:521], [*[snow[499]] * 8, *[np.nan] * 13, table()[SNOW].iloc[520]]
    )
    assert "On 7 days its last value is held. On 13 days with no value" in study.warnings[0]
    assert np.isfinite(details(study)["release_cfs"][500:520]).all()
    np.testing.assert_array_equal(reopened(study).days.features, study.days.features)


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (table()["outflow_cfs"].shift(1) * -0.03, "copy of the release"),
        (np.log(table()["storage_af"]), "copy of the storage"),
        (1.0, "is constant"),
    ],
)
def test_a_column_that_gives_the_answer_away_is_warned_of(column, words):
    record = replace(lake(), extras=lake().extras.assign(noise=column))
    assert words in study_of(record).warnings[0]
    assert not study_of(lake()).warnings


@pytest.mark.parametrize(
    ("record", "name", "words"),
    [
        (lake(), "rain", 'no column of numbers named "rain". It has "Snow <b> .in." and "noise"'),
        (lake(), "outflow_cfs", "the lake's own outflow"),
        (with_snow(slice(0, 700), np.nan), SNOW, "mostly gaps: it has a value on 395 of"),
        (replace(lake(), extras=lake().extras.assign(weekend=1)), "weekend", "Rename the column"),
    ],
)
def test_a_column_that_cannot_be_an_input_is_refused(record, name, words):
    with pytest.raises(InputError, match=words):
        study_of(record, extra_inputs=name)


@pytest.mark.parametrize("method", ["gmt-tuned", "gmt-forest", "m5"])
def test_saved_and_exported_rules_read_the_column(method):
    rules, days = fitted(method), study_of(lake()).days
    again = LearntRules.from_json(rules.to_json())
    assert again.inputs == rules.inputs
    assert SNOW in again.to_text()
    row = days.features[400]
    assert imported(again)["release_cfs"](*row) == pytest.approx(rules.predict(row[None])[0])
    np.testing.assert_array_equal(
        replayed(rules, lake())[0]["release_cfs"],
        what_if(days, again, start_storage_af=50_000).release_cfs,
    )


def test_rules_are_run_only_where_their_column_is(tmp_path):
    rules, bare = fitted("gmt1"), replace(lake(), extras=pd.DataFrame())
    with pytest.raises(InputError, match="no column of numbers named"):
        replayed(rules, bare)
    with pytest.raises(InputError, match="no column of numbers named"):
        replayed(rules, lake(), inflow_record=bare.between("2001-01-01", "2001-12-31"))
    assert any(
        "still read" in text for text in replayed(rules, lake(), inflow_scale=0.8)[1].warnings
    )
    assert not fitted("rule-curve").extra_means
    (path := tmp_path / "rules.json").write_text(rules.to_json())
    for kind in ("stress", "outlook"):
        with pytest.raises(InputError, match="Learn rules without extra inputs"):
            run_study(kind, lake(), rules=path)


@pytest.mark.parametrize("heading", ["Demand (m3/s)", "precip_mm", "price_usd_per_mwh"])
def test_a_known_series_is_an_input_under_its_heading_and_is_drawn(heading):
    frame = table().rename(columns={SNOW: heading})
    made = run_study(
        "releases", frame, methods=["gmt1"], extra_inputs=[heading], validation="split"
    )
    assert next(iter(made["runs"][0]["importance"])) == heading
    presenter = present(Workspace().store.load(made["id"]), View(Units.SI))
    figures = {panel.key: panel.draw() for panel in presenter.panels}
    assert figures["importance"].data[0].y[0] == heading
