"""What holds for every panel of every kind of study."""

import re

import numpy as np
import plotly.graph_objects as go
import pytest

from reservoirs import run_study
from reservoirs.dashboard.pages.manual import address_for
from reservoirs.plots.units import Units
from reservoirs.runs.workspace import Workspace
from reservoirs.studies import KINDS
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.presenters import present
from tests.cli.calling import call
from tests.studies.values import in_us_units, shown_in_si, unexplained

MODEL = """
BOUNDS = {"a": (0, 1), "b": (0, 1)}
DEFAULTS = {"a": 3, "b": -1}
def evaluate(a, b):
    return (a - 0.25) ** 2 + b
"""
SEARCH = {"optimizers": ["sce-ua", "sc-sahel"], "budget": 300, "repeats": 2}
FRONT = {"optimizers": ["nsga2"], "budget": 300}
CATCHMENT = {"first": "2011-10-01", "last": "2013-09-30", "validation_years": 1}
STUDIES = {
    "calibration": (
        "calibrate",
        "demo-catchment",
        SEARCH | CATCHMENT | {"bounds": "UZK=0.7..0.75"},
    ),
    "calibration trade-off": (
        "calibrate",
        "demo-catchment",
        FRONT | CATCHMENT | {"objectives": ["high_flows", "low_flows"]},
    ),
    "releases": ("releases", "demo", {"first": "2001-10-01", "last": "2005-09-30"}),
    "Dale Hollow": ("releases", "data/resops/ResOpsUS_1762.csv", {"methods": ["gmt1"]}),
    "cascade": ("cascade", None, SEARCH | {"years": 5}),
    "test function": ("testbed", None, SEARCH | {"dimension": 2}),
    "test front": ("testbed", None, FRONT | {"function": "zdt1"}),
    "own model": ("optimize", None, SEARCH | {"budget": 20, "repeats": 1}),
    "hydropower": ("hydropower", "demo", SEARCH | {"first": "2015-04-01", "last": "2015-04-14"}),
    "operations": ("operate", "demo", SEARCH | {"rules": ["hedging", "zones", "tree", "standard"]}),
    "operations trade-off": ("operate", "demo", FRONT | {"objectives": ["shortage", "energy"]}),
    "yield": ("yield", "demo", {"yield_cfs": 1500}),
    "flood": ("flood", "demo", {"hydrograph": "demo-flood", "scales": [1, 2]}),
    "system": ("system", None, {"last": "2003-09-30"}),
    "system, tuned": ("system", None, {"tune": True, "budget": 60, "last": "2003-09-30"}),
    "stress": ("stress", "demo", {"records": 5, "years": 20}),
    "outlook": ("outlook", "demo", {}),
}


def views(saved):
    """The usual view, a what-if in SI, and each other option of each switch."""
    yield View()
    yield View(Units.SI, {"inflow-percent": "250"})
    for switch in (switch for panel in present(saved).panels for switch in panel.switches):
        yield from (View(switches={switch.key: option}) for option in list(switch.options)[1:])


def cut_off(figure):
    """The traces that have a value outside an axis's range, or one that a log axis drops."""
    for trace in figure["data"]:
        for letter in "xy":
            axis = figure["layout"].get(f"{letter}axis{trace.get(f'{letter}axis', letter)[1:]}", {})
            values = [value for value in trace.get(letter, ()) if value is not None]
            ends = axis.get("range")
            if axis.get("type") == "category":
                values = range(len(set(values)))
            elif axis.get("type") == "date":
                values, ends = (np.array(v, "datetime64[D]").astype(int) for v in (values, ends))
            elif axis.get("type") == "log":
                ends = 10.0 ** np.array(ends) if ends else (1e-300, np.inf)
            if ends is None or not len(values):
                continue
            if min(values) < min(ends) or max(values) > max(ends):
                yield trace.get("name"), letter, min(values), max(values), ends


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_its_own_page_of_the_manual(kind):
    assert address_for(kind) != address_for("no such page")


@pytest.mark.parametrize("name", STUDIES)
def test_no_axis_cuts_off_a_series_and_a_report_has_its_words(name, tmp_path, request):
    kind, record, settings = STUDIES[name]
    if kind == "optimize":
        (tmp_path / "model.py").write_text(MODEL)
        settings = settings | {"model": tmp_path / "model.py"}
    if KINDS[kind].takes_rules:
        call("operate", "demo", "--budget", 100, "--rules-out", tmp_path / "rules.json")
        settings = settings | {"rules": tmp_path / "rules.json"}
    if record and record.endswith(".csv"):
        record = request.getfixturevalue("shared") / record
    saved = Workspace().store.load(run_study(kind, record, **settings)["id"])
    for view in views(saved):
        presenter = present(saved, view)
        for panel in presenter.panels:
            if view.units is Units.SI or set(view.switches) <= {s.key for s in panel.switches}:
                assert not list(cut_off(presenter.figure(panel.key).to_dict())), (panel.key, view)
    assert not unexplained(present(saved))
    assert not in_us_units(shown_in_si(saved))
    if kind == "hydropower":  # its own tests hold its words
        return
    presenter = present(saved)
    for panel in presenter.panels:
        if name != "Dale Hollow":
            go.Figure(presenter.figure(panel.key).to_dict())  # this one validates
        assert panel.caption.endswith(".")
        assert not re.search(r"(?i)click|switch|button|choose", panel.caption)
        about_search = re.search("convergence|allocation|boxes", panel.key)
        assert panel.appendix == bool(about_search and kind != "testbed")
    assert len(presenter.finding()) == 3
    assert not re.search(r"\bnan\b|None", " ".join(presenter.finding()))
    assert presenter.assumption_tables()[0].rows
    assert (saved.study.period is None) == (record is None and kind != "system")


@pytest.mark.parametrize(
    ("values", "axis"),
    [
        ([100, 25_547], {"type": "log", "range": [1, np.log10(14_784)]}),
        ([0, 10], {"type": "log"}),
        ([-50, 0.5], {"range": [-1, 1.05]}),
    ],
)
def test_a_series_that_is_cut_off_is_noticed(values, axis):
    assert list(cut_off({"data": [{"y": values, "yaxis": "y2"}], "layout": {"yaxis2": axis}}))
