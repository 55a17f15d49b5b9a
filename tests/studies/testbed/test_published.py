import numpy as np
import pytest

from algorithms.testbed.catalog import FUNCTIONS
from reservoirs import run_study
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.presenters import present
from reservoirs.studies.testbed.published import published_test


def beside_paper(**settings):
    study = run_study("testbed", **settings)
    presenter = present(Workspace().store.load(study["id"]))
    table = presenter.tables()[-1]
    names = [column.name for column in table.columns]
    rows = {row[0]: dict(zip(names, row, strict=True)) for row in table.rows}
    return study, rows, " ".join(presenter.notes())


@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_published_mean_is_below_the_minimum_by_more_than_its_rounding(name):
    test, function = published_test(name), FUNCTIONS[name]
    assert (test.dimension, test.budget) == (function.dimension, function.budget)
    minimum = function.minimum(test.dimension)
    assert len(test.results) == 5
    assert all(each.mean >= minimum - 0.005 * abs(minimum) for each in test.results.values())
    assert minimum >= 0 or all(each.mean < 0 for each in test.results.values())


def test_the_journal_s_mistaken_headings_are_corrected():
    assert published_test("f3").results["sc-de"].mean == 1220
    assert published_test("f8").results["sc-mfl"].mean == -9750


def test_the_test_of_the_same_size_and_budget_is_chosen():
    assert published_test("ackley", 30, 1000).results["seeas"].mean == 1.206
    assert published_test("ackley", 15, 1000).results["seeas"].mean == 0.437


def test_the_paper_s_own_settings_differ_in_nothing():
    study, rows, notes = beside_paper(function="f18", optimizers=["sp-uci"], repeats=30)
    row, best = rows["SP-UCI"], [run["best"] for run in study["runs"]]
    assert row["Mean"] == np.mean(best) == pytest.approx(row["Paper's mean"])
    assert row["Mean evaluations"] == np.mean([run["evaluations"] for run in study["runs"]])
    assert row["Paper's evaluations"] == 2001
    assert (row["Differs in"], rows["SC-DE"]["Differs in"]) == ("Nothing", "Not run here")
    assert "differs from the paper" not in notes


def test_other_settings_are_named():
    settings = {"dimension": 2, "budget": 300, "shifted": True, "sc-sahel.complexes": 4}
    _, rows, notes = beside_paper(function="f1", optimizers=["sc-sahel", "sce-ua"], **settings)
    assert rows["SC-SAHEL"]["Differs in"] == (
        "Variables; budget; shift or rotation; the optimizer's settings; 1 run, not 30"
    )
    assert rows["SCE-UA"]["Differs in"] == "Not in the paper"
    assert "30 variables, a budget of 100,000 and no shift" in notes
