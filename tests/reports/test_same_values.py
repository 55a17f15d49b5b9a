"""Every export of every figure of every kind holds the same values, and they are the true ones."""

import io
import zipfile
from collections import Counter
from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import combinations, product

import numpy as np
import openpyxl
import pandas as pd
import plotly.graph_objects as go
import pytest

from reservoirs.plots import theme
from reservoirs.plots.panels import TextEntry
from reservoirs.plots.spreadsheet import figure_csv
from reservoirs.plots.units import Units
from reservoirs.plots.values import heading_of, rows_of, series_of
from reservoirs.reports.contents import Choices, gather_contents
from reservoirs.reports.export import export
from reservoirs.reports.long_csv import long_csv
from reservoirs.reports.workbook import workbook
from reservoirs.studies import KINDS
from reservoirs.studies.common.presenting.presenter import View
from reservoirs.studies.common.saving.saved import Status
from reservoirs.studies.presenters import present
from tests.studies import every_kind

POINT = ["series", "x_quantity", "x", "y_quantity", "y"]
# The record's column behind each quantity that is observed, and its factor.
RECORDED = {
    "Release (cfs)": ("outflow_cfs", 1),
    "Inflow and release (cfs)": ("outflow_cfs", 1),
    "Storage (af)": ("storage_af", 1),
    "Release (m³/s)": ("outflow_cfs", 0.3048**3),
    "Inflow and release (m³/s)": ("outflow_cfs", 0.3048**3),
    "Storage (hm³)": ("storage_af", 43_560 * 0.3048**3 / 1e6),
    "Streamflow (mm a day)": ("streamflow_mm", 1),
}
SEVERAL = {"optimizers": ["sc-sahel-plus", "sc-sahel", "sce-ua", "dds"], "repeats": 2}
FRONT = {"optimizers": ["nsga2", "mo-sahel"]}
SHORT = {"first": "2012-10-01", "last": "2013-09-30", "validation_years": 0}
# What brings out more of a kind's figures and lines. A kind that is not here runs as it is.
FULLER = {
    "hydropower": SEVERAL | {"last": "2015-04-10", "budget": 3_000},
    "releases": {"methods": ["gmt1", "cart", "linear"]},
    "operate": {"rules": ["hedging", "zones"], "budget": 600, "first": "2008-10-01"},
    "calibrate": {"first": "2011-10-01", "last": "2013-09-30", "validation_years": 1},
    "testbed": SEVERAL | {"dimension": 2, "budget": 500},
}
STUDIES = {kind: (kind, FULLER.get(kind, {})) for kind in KINDS} | {
    "test front": ("testbed", FRONT | {"function": "zdt1", "budget": 600}),
    "calibration front": ("calibrate", FRONT | SHORT | {"objectives": ["high_flows", "low_flows"]}),
}


def awkward_record(kind):
    """The kind's record with days of no flow, and a year so steady that its NSE is dismal."""
    if (record := every_kind.clean_record(kind)) is None:
        return None
    frame = record.frame.copy()
    if "streamflow_mm" in frame:
        frame.loc["2013-08-01":"2013-08-20", "streamflow_mm"] = 0.0
    if "outflow_cfs" in frame:
        steady = frame.loc["2011-10-01":"2012-09-30"].index
        frame.loc[steady, "outflow_cfs"] = 2_000 + np.arange(len(steady)) % 7 / 3
        for year in (2011, 2015):
            frame.loc[f"{year}-04-05" : f"{year}-04-09", "outflow_cfs"] = 0.0
        frame["inflow_cfs"] += (frame.outflow_cfs - record.frame.outflow_cfs).clip(lower=0)
    return every_kind.with_frame(record, frame)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    made = {}

    def saved(name):
        if name not in made:
            kind, more = STUDIES[name]
            settings = every_kind.small_settings(kind, tmp_path_factory.mktemp("study")) | more
            made[name] = every_kind.run(every_kind.build(kind, awkward_record(kind), settings))
        return made[name]

    return saved


def choices_of(saved):
    """The fewest views in which every switch takes each of its options, with entries filled in."""
    panels = present(saved).panels
    switches = [switch for panel in panels for switch in panel.switches]
    typed = {e.key: "90" for p in panels for e in p.entries if isinstance(e, TextEntry)}
    typed.pop("day", None)  # which takes a date, and has one already
    for n in range(max((len(switch.options) for switch in switches), default=1)):
        yield typed | {s.key: list(s.options)[n % len(s.options)] for s in switches}


@cache
def cell(value):
    """A cell of any of the files, as a number if it is one. A workbook keeps 16 digits."""
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d}"
    try:
        return float(f"{float(value):.16g}")
    except (TypeError, ValueError):
        return (value or "").removeprefix("'")


def read_csv(text):
    return pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)


def counted(rows):
    return Counter(tuple(map(cell, row)) for row in rows)


def points_in(sheet):
    """A figure's sheet as rows of POINT. A column without a series is the x of those after it."""
    for _, name, quantity, *values in zip(*padded(sheet), strict=True):
        if not name:
            x_title, along = quantity, values
            continue
        pairs = zip(along, values, strict=True)
        yield from ((name, x_title, x, quantity, y) for x, y in pairs if x is not None)


def padded(sheet):
    rows = list(sheet.values)
    return [row + (None,) * (len(rows[0]) - len(row)) for row in rows]


def sheets_of(book, title):
    """A table may have taken the name first, and the figure's sheet then has a number."""
    stem = title.partition(":")[0][:27].strip()
    return [book[name] for name in book.sheetnames if name in (stem, f"{stem} 2")]


def check_observed(own, record):
    """Return how many observed days there are, all of which are the record's."""
    days = own[own.series.isin(["Observed", "Recorded"]) & (own.x_quantity == "Date")]
    days = days[days.y_quantity.isin(list(RECORDED))]
    for quantity, rows in days.groupby("y_quantity"):
        column, factor = RECORDED[quantity]
        every_day = record.frame[column][rows.x.iloc[0] : rows.x.iloc[-1]]
        assert rows.x.tolist() == every_day.index.strftime("%Y-%m-%d").tolist()
        np.testing.assert_allclose(rows.y.map(float), factor * every_day, 1e-13, err_msg=quantity)
    return len(days)


@pytest.mark.parametrize("name", STUDIES)
def test_the_csv_the_workbook_and_each_figure_s_csv_hold_the_same_values(study, name):
    saved, compared, observed, checked = study(name), set(), 0, set()
    for switches, units in product(choices_of(saved), Units):
        presenter = present(saved, View(units, switches))
        figures = {panel.key: presenter.figure(panel.key) for panel in presenter.panels}
        texts = {key: figure_csv(figure, "") for key, figure in figures.items() if figure.data}
        contents = gather_contents([saved], units, Choices(switches=switches), every_panel=True)
        # Workbooks are slow, so a figure is written only in the views that change it.
        texts = {key: text for key, text in texts.items() if text not in checked}
        checked.update(texts.values())
        for section in contents.sections:
            section.figures = [each for each in section.figures if each.panel.key in texts]
            section.results = [] if compared else section.results
        whole = read_csv(long_csv(contents))
        whole["y"] += whole.text
        book = openpyxl.load_workbook(io.BytesIO(workbook(contents)), read_only=True)
        for panel in (panel for panel in presenter.panels if panel.key in texts):
            own, part = read_csv(texts[panel.key]), whole[whole.table == panel.title]
            sheets, where = sheets_of(book, panel.title), (panel.key, switches, units)
            if rows_of(figures[panel.key]):
                cells = counted(own.iloc[:, 1:].values)
                assert counted(part.y.values.reshape(len(own), -1)[:, :-1]) == cells, where
                assert counted(row[2:-1] for row in padded(sheets[0])[1:]) == cells, where
            else:
                assert (points := counted(own[POINT].values)), where
                assert counted(part[part.x_quantity != "Row"][POINT].values) == points, where
                assert counted(points_in(sheets[-1])) == points, where
                observed += check_observed(own, saved.study.record)
            compared.add(panel.key)
    assert compared == {panel.key for panel in present(saved).panels}
    assert observed or name not in ("hydropower", "releases", "operate", "calibrate")


def test_zeros_and_a_dismal_year_export_as_they_are_though_drawn_elsewhere(study):
    saved = replace(study("releases"), id="0123abcd")
    presenter, archive = present(saved), zipfile.ZipFile(io.BytesIO(export([saved], "zip")))
    whole = pd.read_csv(archive.open("results.csv"), dtype={"x": str})
    assert archive.read("results.csv") == export([saved], "csv")

    def exported(table, series):
        return whole[(whole.table == table) & (whole.series == series)].set_index("x").y

    assert min(filter(None, presenter.figure("release").data[0].y)) > 0
    assert (exported("Release", "Observed") == 0).sum() == 5
    assert exported("Flow duration", "Observed").iloc[-1] == 0
    days = pd.read_csv(archive.open("days.csv")).query("run == 'gmt1' and period == 'yearly test'")
    year = days[days.date.between("2011-10-01", "2012-09-30")]
    errors = (year.release_cfs - year.observed_release_cfs) ** 2
    nse = 1 - errors.mean() / year.observed_release_cfs.var(ddof=0)
    assert nse < -100 < min(presenter.figure("years").data[0].y)
    assert exported("NSE by year", "GMT 1")["2012"] == pytest.approx(nse)


def test_a_study_s_export_says_which_view_it_holds(study):
    choices = Choices(switches={"loop": "free"})
    whole = read_csv(export([study("releases")], "csv", choices=choices).decode("utf-8-sig"))
    views = whole.query("table == 'View of each figure' and y_quantity == 'View'")
    said = dict(views[["series", "text"]].values)
    assert [said[title] for title in ("Storage", "Flow duration")] == ["Free run", "Free run"]


@pytest.mark.parametrize("name", STUDIES)
def test_a_figure_whose_values_change_with_the_view_says_so(study, name):
    usual = present(saved := study(name))
    switches = [switch for panel in usual.panels for switch in panel.switches]
    views = [View(switches={s.key: option}) for s in switches for option in list(s.options)[1:]]
    views += [View(replay_evaluations=moment) for moment in usual.replay_moments()[:1]]

    def showing(presenter, key):
        figure = presenter.figure(key)
        return series_of(figure), heading_of(figure, presenter.view_words(key))

    first = {panel.key: showing(usual, panel.key) for panel in usual.panels}
    for view, key in product(views, first):
        values, heading = showing(present(saved, view), key)
        assert values == first[key][0] or heading != first[key][1], (key, view)
    stopped = replace(saved, runs=tuple(replace(run, status=Status.STOPPED) for run in saved.runs))
    assert present(stopped).view_words(usual.panels[0].key) == ["Unfinished study"]


def told_apart_by_hue_alone(figure):
    """Pairs of lines, markers, bars or areas on one axis that are alike in all but colour."""
    drawn = []
    for trace in figure["data"] if figure["layout"]["showlegend"] else ():
        line, marker = trace.get("line", {}), trace.get("marker", {})
        if trace["type"] == "bar" or "stackgroup" in trace:
            hatch = marker.get("pattern") or trace.get("fillpattern", {})
            look, width = ("fill", hatch.get("shape", "")), 1
        elif (
            trace["type"] != "scatter"
            or "fill" in trace
            or line.get("width") == 0
            or trace["mode"] == "text"
        ):
            continue
        elif trace["mode"] == "markers":
            look, width = ("marker", marker.get("symbol", "circle")), marker.get("size", 6)
        else:
            look, width = ("line", line.get("dash", "solid")), line.get("width", 2)
        axes = trace.get("xaxis", "x"), trace.get("yaxis", "y")
        drawn.append((trace["name"], (axes, look), width, line.get("color") or marker["color"]))
    return [
        (a[0], b[0])
        for a, b in combinations(drawn, 2)
        if a[1] == b[1] and a[3] != b[3] and max(a[2], b[2]) < 1.8 * min(a[2], b[2])
    ]


@pytest.mark.parametrize("name", STUDIES)
def test_no_two_lines_differ_by_hue_alone(study, name):
    for switches in choices_of(saved := study(name)):
        presenter = present(saved, View(switches=switches))
        for panel in presenter.panels:
            figure = presenter.figure(panel.key).to_dict()
            assert not told_apart_by_hue_alone(figure), (panel.key, switches)


def test_many_lines_and_markers_each_get_a_look_that_plotly_knows():
    colours = [{"color": f"#0000{n:02}"} for n in range(20)]
    traces = [theme.line(f"Line {c}", [1, 2], [1, 2], c) for c in colours]
    traces += [theme.line(f"Dots {c}", [1, 2], [1, 2], c | {"dash": "dot"}) for c in colours]
    traces += [theme.line(f"Point {c}", [1], [1], c) for c in colours]
    assert len(told_apart_by_hue_alone({"data": traces, "layout": {"showlegend": True}})) == 3 * 190
    figure = go.Figure(theme.figure("", "", traces).to_dict())  # this one validates
    assert not told_apart_by_hue_alone(figure.to_dict())
