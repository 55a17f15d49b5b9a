"""What a system study shows, against a case worked by hand, and for systems that lack parts."""

import html
import re
import tomllib
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from reservoirs.models.system.simulation import simulate
from reservoirs.plots.units import Units
from reservoirs.reports.export import export
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.presenters import present
from tests.studies.every_kind import build, run
from tests.studies.test_panels import cut_off
from tests.studies.values import in_us_units, shown_in_si, unexplained

AF = 86_400 / 43_560  # in a cfs for a day
TEN_DAYS = {"first": "2001-01-01", "last": "2001-01-10"}
TUNING = {"tune": True, "budget": 40, "optimizers": ["dds"], "first": "2000-10-01"} | {
    "last": "2003-09-30",
    "test_first": "2005-10-01",
    "test_last": "2008-09-30",
}
# The town gets 100 cfs for three days. It is then cut to 50, which lasts four of the other seven.
POND = {"name": "Pond", "full_pool_af": 500 * AF, "start_storage_af": 500 * AF}
TOWN = {"name": "Town", "priority": 1, "flow_cfs": 100, "intakes": ["Pond"]}
DRAINED = {
    "reservoir": [POND],
    "demand": [TOWN],
    "stage": [{"name": "Low", "below_af": 250 * AF, "shares": {"Town": 0.5}}],
    "alternative": [{"name": "Small town", "demand_scale": 0.2}],
}
MANY = {
    "junction": [{"name": "Weir", "inflow": 100}],
    "demand": [
        {"name": f"Farm {n}", "priority": n, "flow_cfs": 10, "intakes": ["Weir"]}
        for n in range(1, 31)
    ],
}


def saved_of(system, **settings):
    return run(build("system", None, {"system": system} | settings))


def rows(presenter, title):
    table = next(each for each in presenter.tables() if each.title.startswith(title))
    return [dict(zip((c.name for c in table.columns), row, strict=True)) for row in table.rows]


def memo_of(saved):
    memo = re.search(r'(?s)<section class="memo">(.*?)</section>', export([saved], "html").decode())
    return html.unescape(memo[1])


@pytest.fixture(scope="module")
def drained():
    return saved_of(DRAINED, **TEN_DAYS)


@pytest.fixture(scope="module")
def tuned():
    return saved_of("demo", **TUNING)


def test_planned_cuts_stand_apart_from_failures(drained):
    shown, a_year = present(drained), AF * 365.25 / 10
    (town,), (year,) = rows(shown, "Who goes short"), rows(shown, "Water years")
    assert (town["Days short"], town["Days failed"], town["Worst year"]) == (7, 3, 2001)
    assert [town["Planned cuts"], town["Failures"]] == pytest.approx([350 * a_year, 150 * a_year])
    found = [year[name] for name in ("Delivered", "Planned cuts", "Failures")]
    assert found == pytest.approx([500 * AF, 350 * AF, 150 * AF])
    assert [row["Days"] for row in rows(shown, "Days in each stage")] == [3, 7]
    band = shown.figure("storage").data[0]
    assert (band.name, band.x[0], band.x[-1]) == ("Low", "2001-01-04", "2001-01-10")
    bars = present(drained, View(switches={"claim": "0"})).figure("shortages").data
    assert [bar.y[0] for bar in bars] == pytest.approx([350 * AF, 150 * AF])
    assert "Town is short on 7 days" in shown.finding()[0]
    assert "fails for Town on 3 days" in shown.finding()[1]


def test_the_switch_and_the_daily_export_give_each_alternative(drained):
    small = present(drained, View(switches={"scene": "alternative Small town"}))
    assert rows(small, "Who goes short (Small town)")[0]["Days short"] == 0
    days = present(drained).daily().groupby("alternative")
    assert days["Town.delivered_cfs"].sum().to_dict() == pytest.approx(
        {"Base": 500, "Small town": 200}
    )


def test_the_memo_opens_with_the_alternatives_and_draws_them_from_the_store(drained):
    base, small = drained.summary["alternatives"]
    stored = replace(drained, summary={"alternatives": [base, small | {"shortage_index": 7.5}]})
    first_table = memo_of(stored).partition("</table>")[0]
    assert "Table 1. Alternatives." in first_table
    assert "7.5000" in first_table


def test_many_claims_are_added_up_and_the_memo_keeps_a_few():
    saved = saved_of(MANY, **TEN_DAYS)
    (summary,) = rows(present(saved), "Summary")
    assert summary["27 others short"] == pytest.approx(17 * 10 * AF * 365.25)
    assert len(rows(present(saved), "Who goes short")) == 30
    assert "the 8 of 30 that lose most" in memo_of(saved)


@pytest.mark.parametrize(
    "system",
    [DRAINED, MANY, {"reservoir": [POND]}, {"junction": MANY["junction"]}],
    ids=["ten days", "no reservoir", "no claim", "only a river"],
)
def test_a_system_that_lacks_parts_is_shown_whole(system):
    saved = saved_of(system, **TEN_DAYS)
    assert not unexplained(present(saved))
    assert not in_us_units(shown_in_si(saved))
    assert not re.search(r"\bnan\b|None", " ".join(present(saved).finding()))
    for waiting in (saved, replace(saved, summary=None)):
        shown = present(waiting)
        assert shown.tiles()
        for panel in shown.panels:
            assert not list(cut_off(go.Figure(panel.draw().to_dict()).to_dict()))
    assert "Summary" in memo_of(saved) or "Alternatives" in memo_of(saved)


def test_water_years_balance(tuned):
    years = rows(present(tuned, View(switches={"scene": "alternative Base"})), "Water years")
    start_af = sum(lake.start_storage_af for lake in tuned.study.system.description.reservoir)
    gained = [y["Inflow"] + y["Returns"] - y["Delivered"] - y["To the sea"] for y in years]
    assert start_af + np.cumsum(gained) == pytest.approx([y["Final storage"] for y in years])


def test_a_tuned_plan_leads_with_unseen_years_and_its_file_gives_its_score(tuned):
    shown = present(tuned, View(Units.SI))
    plans = rows(shown, "The plans compared")
    assert [(row["Years"], row["Plan"]) for row in plans[:4]] == [
        ("Unseen", "Tuned plan"),
        ("Unseen", "As written"),
        ("Unseen", "No plan"),
        ("Unseen, 15% drier", "Tuned plan"),
    ]
    system = tomllib.loads(shown.download("toml").content.decode()) | {"alternative": []}
    again = saved_of(system, first=TUNING["test_first"], last=TUNING["test_last"])
    index = again.summary["alternatives"][0]["shortage_index"]
    assert [plans[0]["Shortage index"], shown.samples()[0].value] == pytest.approx([index] * 2)
    farm_cfs = shown.daily().query("period == 'test'")["Farm.delivered_cfs"]
    np.testing.assert_allclose(farm_cfs, simulate(again.study.system).delivered_cfs["Farm"])
    assert not unexplained(shown)
    assert not in_us_units(shown_in_si(tuned))


def test_a_trade_off_s_file_is_that_of_the_chosen_point():
    front = {"trade_off": ["City", "Farm"], "optimizers": ["nsga2"], "budget": 120}
    saved = saved_of("demo", **TUNING | front)
    found = saved.runs[0].result.search.front
    for place in found.values.argmin(axis=0):
        shown = present(saved, View(picked=found.values[place].tolist()))
        stages = tomllib.loads(shown.download("toml").content.decode())["stage"]
        assert stages[0]["shares"] == saved.study.stages_at(found.x[place])[0].shares


def test_a_memo_whose_base_is_never_short_says_so_and_draws_no_empty_figure():
    town, growth = TOWN | {"flow_cfs": 40}, {"name": "Growth", "demand_scale": 2}
    system = {"reservoir": [POND], "demand": [town], "alternative": [growth]}
    memo = memo_of(saved_of(system, **TEN_DAYS))
    assert "This is for the base. Nobody goes short" in memo
    assert "Shortage by year" not in memo
    assert "Shortage by year" in memo_of(saved_of(DRAINED, **TEN_DAYS))
