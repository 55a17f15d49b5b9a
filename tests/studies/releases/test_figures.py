import re

import numpy as np
import plotly.graph_objects as go
import pytest

from reservoirs import run_study
from reservoirs.errors import InputError
from reservoirs.plots.units import Units
from reservoirs.records import Record, demo_record
from reservoirs.reports.export import export
from reservoirs.runs.workspace import Workspace
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.presenters import present
from reservoirs.studies.releases.tree_figure import branches


def saved_study(record="demo", **settings):
    period = {"first": "2001-10-01", "last": "2006-09-30"}
    return Workspace().store.load(run_study("releases", record, **period | settings)["id"])


@pytest.mark.parametrize("dropped", [[], ["storage_af"], ["storage_af", "elevation_ft"]])
def test_every_figure_is_valid_whatever_the_record_lacks(dropped):
    record = Record("Lake", demo_record().frame.drop(columns=dropped), "test", synthetic=True)
    saved = saved_study(record, methods=["gmt1", "gmt-forest"])
    for method in ("gmt1", "gmt-forest"):
        presenter = present(saved, View(Units.SI, {"method": method}, picked=1))
        assert ("storage" in [panel.key for panel in presenter.panels]) == (not dropped)
        for panel in presenter.panels:
            figure = go.Figure(presenter.figure(panel.key).to_dict())
            assert "(synthetic)" in figure.layout.title.subtitle.text


@pytest.mark.parametrize("method", ["gmt-guided", "rule-curve", "ensemble"])
def test_rules_with_inputs_of_their_own_are_drawn_marked_rerun_and_saved(method):
    saved = saved_study(methods=[method], validation="split", test_from="2004-10-01")
    rules = present(saved).rules
    leaf = int(rules.trees[0].leaves[0])
    presenter = present(saved, View(Units.SI, {"inflow-percent": "70"}, picked=leaf))
    figures = {p.key: go.Figure(presenter.figure(p.key).to_dict()) for p in presenter.panels}
    assert figures["what_if"].data
    assert all(presenter.download(extension).content for extension in ("txt", "json", "py"))
    text = presenter.download("txt").content.decode()
    assert text.startswith("These rules are in US units: one cfs is 0.02831685 m³/s")
    assert text.endswith(f"\n\n{present(saved).download('txt').content.decode()}")
    last = figures["release"].data[-1]
    if method == "ensemble":
        share = saved.describe()["runs"][0]["band_coverage"]["release"]
        assert last.name == f"Ensemble 80% band, holding {share:.0%} of days"
    else:
        assert figures["tree"].data
        counts = [
            len(present(saved, View(picked=int(node))).figure("release").data[-1].x)
            for node in rules.trees[0].leaves
        ]
        assert sum(counts) == 730 > max(counts)  # each tested day falls under one rule


def test_a_random_forest_says_why_it_cannot_be_saved():
    saved = saved_study(methods=["random-forest"], validation="split", last="2003-09-30")
    with pytest.raises(InputError, match="too large to save"):
        present(saved).download("txt")


def test_an_equation_in_si_gives_the_tree_s_release():
    presenter = present(saved_study(methods=["gmt1"]))
    rules, day = presenter.rules, presenter.days.features[400:401]
    leaf = rules.trees[0].apply(day)[0]
    equation = next(b.equation for b in branches(rules, Units.SI) if b.node == leaf)
    text = re.sub(r"\s", " ", equation).split(" = ")[1].split(", kept")[0]
    to_si = {"cfs": 0.0283168, "af": 0.00123348, "": 1}
    values = {
        each.label: x * to_si[each.unit] for each, x in zip(rules.inputs, day[0], strict=True)
    }
    total = 0
    for term in text.replace(",", "").replace("− ", "+ −").replace("−", "-").split(" + "):
        weight, _, label = term.partition(" × ")
        total += float(weight) * values.get(label, 1)
    assert total == pytest.approx(rules.predict(day)[0] * 0.0283168, rel=0.02)


def test_a_what_if_gives_numbers_and_joins_the_report():
    saved = saved_study(methods=["gmt1"])

    def reported(view):
        presenter = present(saved, view)
        tables = [table for table in presenter.tables() if table.title.startswith("What if")]
        assert presenter.panels[-1].in_report == bool(tables)
        return tables

    assert not reported(View())
    assert not reported(View(switches={"inflow-percent": "lots"}))
    view = View(Units.SI, {"inflow-percent": "70"})
    shown = reported(view)[0].in_units(Units.SI).rows
    rows = {name: [getattr(cell, "value", cell) for cell in cells] for name, *cells in shown}
    assert rows["Mean inflow (m³/s)"][3] == pytest.approx(-30)
    _, storage, _, release = (
        np.array(trace.y, float) for trace in present(saved, view).figure("what_if").data
    )
    assert rows["Mean release (m³/s)"][1] == pytest.approx(np.nanmean(release))
    assert rows["Peak release (m³/s)"][1] == pytest.approx(np.nanmax(release))
    assert rows["Lowest storage (hm³)"][1] == pytest.approx(np.nanmin(storage))
    assert rows["Final storage (hm³)"][1] == pytest.approx(storage[-1])
    later = Record("Later", demo_record().frame["2010":"2011"], "test", synthetic=True)
    (table,) = reported(View(records={"inflow-record": later}))
    assert "2011" in table.columns[2].title
    assert np.isnan([row[3] for row in table.rows]).all()


def test_the_report_draws_the_tree_and_folds_each_equation_under_its_sentence():
    saved = saved_study(methods=["gmt1"], validation="split", test_from="2004-10-01", max_terms=2)
    page = export([saved], "html", Units.SI).decode()
    entries = re.findall(r"<div>([^<]+)<details><summary>Equation</summary>([^<]+)<", page)
    assert len(entries) == present(saved).rules.leaves > 1
    assert 'alt="Operating rules"' in page
    for sentence, equation in entries:
        assert re.search(r"the release is .*m³/s", sentence)
        assert equation.startswith("release (m³/s) = ")
        assert equation.count("×") <= 2
