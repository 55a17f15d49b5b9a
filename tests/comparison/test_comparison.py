from dataclasses import replace

import plotly.graph_objects as go
import pytest

from reservoirs import run_study
from reservoirs.comparison.comparison import Comparison
from reservoirs.comparison.scenarios import Scenarios, are_scenarios
from reservoirs.errors import InputError
from reservoirs.plots.distributions import box_figure
from reservoirs.plots.samples import MethodVariant
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.presenting.presenter import CASE, View
from reservoirs.studies.presenters import present

WEEK = {"first": "2015-04-01", "last": "2015-04-07"}


def study(kind="hydropower", **settings):
    usual = WEEK | {"optimizers": ["sce-ua"], "budget": 3000} if kind == "hydropower" else {}
    return Workspace().store.load(run_study(kind, "demo", **usual | settings)["id"])


def test_a_clear_winner_and_its_table():
    strong, weak = (
        study(repeats=5, budget=1500),
        study(optimizers=["sc-sahel-plus"], repeats=5, budget=1500),
    )
    comparison = Comparison([weak, strong])
    assert comparison.verdict().startswith("SCE-UA won")
    ranking, tests = comparison.tables()
    energies = sorted(run["energy_gwh"] for run in strong.describe()["runs"])
    assert ranking.rows[0][:5] == (1, "SCE-UA", 5, 5, pytest.approx(energies[2]))
    assert tests.rows[0][2] == pytest.approx(2 / 252)  # no overlap: 2 of the C(10, 5) orders
    for panel in comparison.panels:
        assert (
            "(synthetic)"
            in go.Figure(comparison.figure(panel.key).to_dict()).layout.title.subtitle.text
        )


def test_no_winner_is_named_across_unequal_budgets():
    long = study(optimizers=["sc-sahel-plus", "sc-de"], repeats=4)
    short = study(repeats=4, budget=600)
    comparison = Comparison([short, long])
    assert "No winner is named, because the budgets differ (600 and 3,000" in comparison.verdict()
    ranking, tests = comparison.tables()
    assert {row[0] for row in ranking.rows} == {None}
    assert all((row[5] == "Unequal budgets") == ("SCE-UA" in row[:2]) for row in tests.rows)
    assert "budget" not in Comparison([short, long], left_out=["SCE-UA"]).verdict()


def test_scenarios_give_what_differs_and_each_one_s_own_result():
    studies = [
        study(efficiency=0.8),
        study(efficiency=0.9),
        study(efficiency=0.8, last="2015-04-09"),
    ]
    studies[1] = replace(studies[1], input_warnings=("The head is doubtful.",))
    assert are_scenarios(studies)
    assert not are_scenarios([studies[0], study(efficiency=0.8, budget=10)])
    scenarios = Scenarios(studies)
    results, differences = scenarios.tables()
    assert {row[1:] for row in differences.rows} == {
        ("0.8", "0.9", "0.8"),
        ("7 April 2015", "7 April 2015", "9 April 2015"),
    }
    for column, saved in enumerate(studies, start=1):
        own = [tile.result for tile in present(saved).tiles()]
        assert [row[column] for row in results.rows] == own
    (warning,) = (text for text in scenarios.warnings() if "doubtful" in text)
    assert warning == "Study 2: The head is doubtful."
    assert "from 7 to 9 days" in " ".join(scenarios.notes())
    assert go.Figure(scenarios.figure(scenarios.panels[0].key).to_dict()).data
    assert [len(table.columns) for table in Scenarios(studies * 2).tables()] == [6, 2, 6, 2]
    labels = [column.name for column in Scenarios(studies[:2]).tables()[0].columns]
    assert labels == ["Result", "1. Efficiency: 0.8", "2. Efficiency: 0.9"]


def test_a_table_that_differs_takes_one_line():
    tables = ["0, 200; 500000, 400; 1000000, 470", "0, 200; 500000, 410; 1000000, 470"]
    studies = [study(budget=10, rating=table) for table in (*tables, tables[0])]
    assert Scenarios(studies).tables()[1].rows == [
        (
            "Rating",
            "200.0 to 470.0 ft in 3 rows",
            "200.0 to 470.0 ft in 3 rows, 1 of them unlike study 1",
            "As in study 1",
        )
    ]


def test_scenarios_of_revenue_are_numbers_in_dollars():
    studies = [study(budget=500, objectives=["revenue"], monthly_prices=p) for p in ("40", "80")]
    rows = Scenarios(studies).tables()[0].rows
    amounts = next(row[1:] for row in rows if row[0] == "Best revenue ($)")
    earned = [saved.describe()["runs"][0]["revenue_usd"] for saved in studies]
    assert [amount.value for amount in amounts] == pytest.approx(earned, rel=1e-12)


def test_too_few_repeats_and_nothing_feasible_say_so():
    assert (
        "too few to tell"
        in Comparison([study(optimizers=["sce-ua", "sc-sahel-plus"], repeats=2)]).verdict()
    )
    hopeless = study(last="2015-06-30", budget=2, optimizers=["sce-ua", "sc-de"])
    comparison = Comparison([hopeless])
    assert "nobody won" in comparison.verdict()
    assert comparison.tables()[0].rows[0][3] == 0
    assert all(comparison.figure(panel.key) for panel in comparison.panels)


def test_repeats_pool_across_studies_and_other_settings_stand_apart():
    studies = [study(repeats=2), study(repeats=2, seed=2), study(budget=1000)]
    groups = Comparison(studies).groups
    seeds = {c.label: [sample.key for sample in group.samples] for c, group in groups.items()}
    assert seeds == {"SCE-UA (budget 3,000)": [1, 2, 3], "SCE-UA (budget 1,000)": [1]}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"efficiency": 0.9}, "plant"),
        ({"last": "2015-04-08"}, "period"),
        ({"final_storage_min": 0.95}, "rules"),
    ],
)
def test_different_problems_are_refused_with_the_reason(change, reason):
    with pytest.raises(InputError, match=f"differ in {reason}"):
        Comparison([study(budget=10), study(budget=10, **change)])


def test_a_period_of_many_is_the_same_problem_as_on_its_own():
    several = study(more_periods="2010; 2011-05-01 to 2011-05-03", repeats=2)
    alone = study(first="2010-04-01", last="2010-04-07", repeats=2)
    runs = several.describe()["runs"]
    assert [len(run["x"]) for run in runs] == [7, 7, 3] * 2
    assert runs[1]["best"] == alone.describe()["runs"][0]["best"]
    assert [p.cases for p in Comparison([several, alone]).problems] == [
        ("2010-04-01/2010-04-07",) * 2
    ]
    presenter = present(several, View(switches={CASE: runs[1]["period"]}))
    assert presenter.tiles() == present(alone).tiles()
    assert go.Figure(presenter.figure("result_boxes").to_dict()).layout.xaxis3.title.text


def test_release_methods_compare_year_by_year():
    years = {"first": "2001-10-01", "last": "2012-12-31", "methods": ["gmt1", "cart"]}
    releases = study("releases", **years)
    comparison = Comparison([releases])
    assert [row[2] for row in comparison.tables()[0].rows] == [11, 11]
    reseeded = study("releases", **years | {"methods": ["gmt1"], "seed": 2})  # which uses no seed
    assert len(Comparison([releases, reseeded]).groups) == 2
    again = study("releases", **years | {"methods": ["cart"]})
    assert "Wilcoxon" in comparison.notes()[0]
    assert comparison.notes()[2].endswith("2013 (92 days).")
    shorter = study("releases", **years | {"methods": ["cart"], "last": "2005-09-30"})
    rows = {row[0]: row[1:] for row in Scenarios([again, shorter]).tables()[0].rows}
    assert rows["Method"] == ("CART", "CART")
    persistence = again.summary["persistence"]["one_step"]["release_nse"]
    assert rows["Persistence NSE"][0].value == persistence
    with pytest.raises(InputError, match="kind of study"):
        Comparison([releases, study(budget=10)])


def test_a_period_with_no_finished_run_gets_no_axis():
    columns = {"2015": {MethodVariant("sce-ua"): [1.0]}, "2010": {MethodVariant("sce-ua"): []}}
    layout = box_figure("Results", "Energy", columns, "").to_dict()["layout"]
    assert [name for name in layout if name.startswith("xaxis")] == ["xaxis"]
