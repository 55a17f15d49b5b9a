import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from reservoirs.comparison.pooling import shared_problems
from reservoirs.errors import InputError
from reservoirs.models.releases import validation
from reservoirs.models.reservoir.file import folsom_plant
from reservoirs.records import demo_record
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.presenters import present
from reservoirs.studies.releases.form import form
from reservoirs.studies.releases.settings import ReleaseSettings
from reservoirs.studies.releases.study import ReleaseStudy
from tests.models.releases.lakes import AF, lake
from tests.release.released import FIRST, released_part
from tests.studies.making import make_study
from tests.studies.releases.test_figures import saved_study
from tests.studies.releases.test_study import run, study_of


def nse(observed, simulated):
    both = np.isfinite(observed + simulated)
    return 1 - np.mean((observed - simulated)[both] ** 2) / observed[both].var()


def reopened_without_new_settings(settings, record):
    old = {k: v for k, v in settings.items() if k not in ("losses", "test_from", "full_pool_af")}
    return ReleaseStudy.reopen(ReleaseSettings.from_saved(json.dumps(old)), record)


@pytest.mark.parametrize("kind", ["years", "split"])
def test_the_free_run_sees_no_tested_release_or_storage(kind):
    record = lake(4)
    other = replace(record, frame=record.frame.copy())
    other.frame.loc["2003-02-01":, "outflow_cfs"] *= 1.3
    other.frame.loc["2003-02-01":, "storage_af"] *= 0.9

    def storage(record, losses):
        study = study_of(record, "linear", validation=kind, test_from="2003-02-01", losses=losses)
        details = run(study).details
        found = details.get("free_run", details)["storage_af"]
        assert study.days.dates[np.isfinite(found)][0].date() == date(2003, 2, 1)
        return found

    np.testing.assert_array_equal(storage(record, "training"), storage(other, "training"))
    assert not np.allclose(storage(record, "observed"), storage(other, "observed"), equal_nan=True)


def test_the_json_gives_the_median_year_and_the_free_run():
    study = study_of(lake(6), "cart")
    result, days = run(study), study.days
    described = study.describe_run(study.plan()[0], result)
    years = (days.water_years == year for year in range(2001, 2007))
    yearly = [nse(days.release_cfs[rows], result.details["release_cfs"][rows]) for rows in years]
    assert described["median_year"]["release_nse"] == pytest.approx(np.median(yearly))
    assert (described["restarts_each_year"], described["flattering"]) == (True, False)
    free = described["free_run"]
    assert (free["first"], free["last"]) == ("2004-10-01", "2006-09-30")
    alone = study_of(lake(6), "cart", validation="split", test_from=free["first"])
    assert run(alone).details["scores"]["closed_loop"] == free["closed_loop"]
    seasonal = study.summarize()["seasonal_mean"]["free_run"]
    assert seasonal["closed_loop"] == alone.summarize()["seasonal_mean"]["closed_loop"]


def test_a_long_record_is_left_out_in_blocks_and_restarted_each_year():
    study = study_of(lake(13), "linear")
    assert len(study.spans) == 10
    assert "10 blocks of water years" in study.method_text()
    details, days = run(study).details, study.days
    assert details["by_year"]["years"] == list(range(2001, 2014))
    starts = np.flatnonzero(np.diff(days.water_years)) + 1
    gain_af = (days.features[:, 0] - details["release_cfs"]) * AF - 5
    expected = days.storage_af[starts - 1] + gain_af[starts]
    np.testing.assert_allclose(details["storage_af"][starts], expected)


def test_a_study_saved_earlier_resumes_to_its_old_scores(tmp_path):
    old = next(each for each in FIRST.frozen("workspace").values() if each["study"] == "releases")
    store = Workspace(FIRST.copy_workspace(tmp_path / "old")).store
    study = store.load(old["id"]).study
    again = study.describe_run(study.plan()[0], run(study))
    then = old["runs"][0]["closed_loop"]
    assert released_part(again["closed_loop"], then) == pytest.approx(then)
    assert (again["losses"], again["flattering"], again["free_run"]) == ("observed", True, None)
    seasonal = study.summarize()["seasonal_mean"]["closed_loop"]
    then = old["summary"]["seasonal_mean"]["closed_loop"]
    assert released_part(seasonal, then) == pytest.approx(then)
    presenter = present(store.load(old["id"]))
    assert "flattering" in presenter.tiles()[0].detail
    assert "flattering" in presenter.warnings()[0]
    assert presenter.tables()[0].rows[0][1:3] == pytest.approx((0.4943, -0.1084), abs=1e-4)


def test_a_study_saved_earlier_keeps_its_paper_inputs():
    study = study_of(lake(3), inputs="paper")
    old = reopened_without_new_settings(study.settings.model_dump(mode="json"), study.record)
    inflows = [each.name for each in old.days.inputs if each.role == "inflow"]
    assert inflows == ["inflow_cfs", *(f"inflow_{days}_day_cfs" for days in (7, 14, 30))]
    assert old.method_settings("linear") != study.method_settings("linear")
    assert "held today's inflow" in study.rerun_warnings(old)[0]
    assert not study.rerun_warnings(study)


def test_flattering_scores_say_so_and_are_not_ranked_against_honest_ones():
    honest, old = (saved_study(methods=["linear"], losses=k) for k in ("training", "observed"))
    for saved in (honest, old):
        presenter = present(saved)
        texts = (
            presenter.tiles()[0].detail,
            presenter.finding()[0],
            presenter.tables()[0].title,
            saved.study.method_text(),
            " ".join(saved.describe()["warnings"]),
        )
        assert ["flatter" in text for text in texts] == [saved is old] * 5
    with pytest.raises(InputError, match="flattering losses"):
        shared_problems([honest, old])


def test_the_lake_spills_at_the_full_pool():
    record = lake(3)
    full_af = float(record.frame["storage_af"].quantile(0.8))
    details = run(study_of(record, "linear", full_pool_af=full_af)).details
    assert np.nanmax(details["storage_af"]) == pytest.approx(full_af)
    demo = study_of(demo_record(), "linear")
    assert demo.fit(demo.plan()[0], demo.days).full_pool_af == folsom_plant().full_pool_af


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"test_from": "1990-01-01"}, "test_from: Choose a day between"),
        ({"test_from": "2000-12-01"}, "test_from: This leaves too few days"),
        ({"full_pool_af": 100}, "full_pool_af: The lake holds"),
        ({"full_pool_af": 1e6, "losses": "observed"}, "Leave this empty"),
    ],
)
def test_settings_that_do_not_suit_the_record_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        study_of(lake(3), **settings)


def test_a_band_is_drawn_with_the_share_of_days_that_it_holds(monkeypatch):
    simulate = validation.run_closed_loop

    def with_band(*arguments):
        found = simulate(*arguments)
        release, storage = found.release_cfs, found.storage_af
        band = (0.8 * release, 1.2 * release, storage - 9_000, storage + 9_000)
        return replace(found, **dict(zip(validation.BAND, band, strict=True)))

    monkeypatch.setattr(validation, "run_closed_loop", with_band)
    saved = saved_study(methods=["linear"])
    days, details = saved.study.days, saved.runs[0].result.details
    share = np.mean(np.abs(days.storage_af - details["storage_af"]) <= 9_000)
    assert 0 < share < 1
    assert saved.describe()["runs"][0]["band_coverage"]["storage"] == pytest.approx(share)
    upper = present(saved).figure("storage").data[-1]
    assert upper.name == f"Linear 80% band, holding {share:.0%} of days"


def test_the_rules_shown_are_those_of_the_headline():
    saved = saved_study(methods=["cart", "linear"])
    runs = saved.describe()["runs"]
    best = max(runs, key=lambda each: each["closed_loop"]["release_nse"])["method"]
    assert best != "cart"
    for view, method in ((View(), best), (View(switches={"method": "cart"}), "cart")):
        presenter = present(saved, view)
        assert presenter.rules.method == method
        assert presenter.method_label(method) in presenter.tiles()[0].detail
        assert presenter.method_label(method) in presenter.finding()[0]


def test_the_form_has_defaults_of_its_own():
    assert form().defaults["methods"][0] == "gmt-guided"
    make_study("releases", lake(3), **form().defaults)
    assert make_study("releases", lake(3)).settings.methods == ("gmt1", "cart", "m5")
