import numpy as np
import plotly.graph_objects as go

from reservoirs.plots.distributions import box_figure
from reservoirs.plots.samples import MethodVariant
from reservoirs.plots.values import series_of

SAHEL, WOLVES = MethodVariant("sc-sahel"), MethodVariant("sc-mgwo")


def counts(columns):
    figure = go.Figure(box_figure("Results", "Energy", columns, "").to_dict())
    return [(note.xref, round(note.y), note.text) for note in figure.layout.annotations]


def test_a_row_says_how_many_runs_were_feasible_unless_all_were():
    columns = {
        "2015": {SAHEL: [1, 2, 3], WOLVES: [1, np.nan, 3]},
        "2010": {SAHEL: [], WOLVES: [np.nan] * 3},
    }
    assert counts(columns) == [
        ("x domain", 1, "2 of 3 feasible"),
        ("x2 domain", 0, "None finished"),
        ("x2 domain", 1, "0 of 3 feasible"),
    ]
    exported = {each.name: each.y for each in series_of(box_figure("", "", columns, ""))}
    assert exported == {"SC-SAHEL": [1, 2, 3], "SC-MGWO": [1, 3], "Mean": [2, 2]}


def test_the_mean_keeps_its_legend_entry_when_the_first_column_has_no_result():
    columns = {"2010": {WOLVES: [np.nan]}, "2015": {WOLVES: [1.0]}}
    listed = [t for t in box_figure("", "", columns, "").data if t.showlegend and len(t.x)]
    assert [trace.name for trace in listed] == ["Mean"]
