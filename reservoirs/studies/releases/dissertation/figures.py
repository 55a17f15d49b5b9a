"""Figures 5.2 to 5.5 and the induction times, with the tables and words that stand beside them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import cast

import numpy as np
import plotly.graph_objects as go

from algorithms.problem import Floats
from reservoirs.amounts import Text
from reservoirs.plots import theme
from reservoirs.plots.distributions import box_figure
from reservoirs.plots.labels import labelled
from reservoirs.plots.lettered import lettered_panels
from reservoirs.plots.panels import Panel
from reservoirs.plots.samples import MethodVariant
from reservoirs.plots.tables import Column, Table
from reservoirs.studies.common.experiments.experiment import Outcome, figure_key
from reservoirs.studies.common.experiments.findings import Finding
from reservoirs.studies.common.experiments.lakes import known_lakes
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.releases.dissertation.findings import chapter_findings
from reservoirs.studies.releases.dissertation.lakes import (
    FOREST,
    LAGS,
    METHODS,
    SINGLE_TREES,
    Folds,
    LakeResults,
    lake_results,
    mean,
    median,
)
from reservoirs.studies.releases.study import ReleaseStudy
from reservoirs.text import listed

_HEIGHT_PX = 400
_ROOM_FOR_VALUES = 1.18
_ERROR = "RMSE over the range of release"
_BOXES = (
    "A box holds the middle half of the folds, and the diamond is their mean. Where two notches "
    "do not overlap, the medians probably differ. A notch that is wider than its box folds back."
)
_MEDIAN_ERROR = "The median fold's one-step RMSE, over the range of its training years' release."
_MEAN_CORRELATION = "The mean over the folds of the correlation of simulated and observed release."
_LAKE_COLUMNS = (
    Column("Lake"),
    Column("Record"),
    Column("From"),
    Column("To"),
    Column("Table 5.1", meaning="The years that the dissertation studied."),
    Column("Folds", "d", meaning="Each is a year that is left out, and then tested on."),
    Column("Smallest leaf", ",d", "days", "The fewest days behind a rule, except in the forest."),
    Column("Inputs from", meaning="The series whose last day and running means the trees read."),
)
_METHOD_COLUMNS = (
    Column("Lake"),
    Column("Method"),
    Column("Training error", ".4f", meaning=_MEDIAN_ERROR),
    Column("Unseen error", ".4f", meaning=_MEDIAN_ERROR),
    Column("Training correlation", ".3f", meaning=_MEAN_CORRELATION),
    Column("Unseen correlation", ".3f", meaning=_MEAN_CORRELATION),
    Column("Depth", ".1f", meaning="The mean number of splits on a tree's longest branch."),
    Column("Induction time", ",.0f", "ms", "The processor time to fit the whole period once."),
)
_NOTES = (
    "Scores are of one step, from observed storage, as in the dissertation. They flatter every "
    "method. Each lake's own study has the closed-loop scores too.",
    "The dissertation does not say how it normalizes RMSE, or when its years begin. Here RMSE is "
    "divided by the range of release in the fold's training years, and years are calendar years.",
    "A notch spans 1.57 IQR / √n on each side of the median. Equation 4.7 omits the 1.57.",
    "Headrace's GMT finds splits from running sums, not by a fit for each candidate, so its "
    "induction times say little about the original's. CART and the forest are scikit-learn's, and "
    "that CART does not ask a split to gain 5%, as GMT does.",
    "Every leaf is held within the range of release that it was trained on.",
)
_label = ReleaseStudy.method_label


class LakesOutcome(Outcome):
    def __init__(self, studies: Sequence[tuple[str, SavedStudy]]) -> None:
        found = {name: lake_results(saved) for name, saved in studies}
        self.lakes = {name: results for name, results in found.items() if results}
        self.studies = {name: saved for name, saved in studies if name in self.lakes}
        synthetic = any(saved.study.synthetic for _, saved in studies)
        self._source = labelled("Dissertation, Chapter 5", synthetic)

    @property
    def figures(self) -> dict[str, Panel]:
        if not self.lakes:
            return {}
        training = partial(_error_boxes, lambda folds: folds.training_error)
        tested = partial(_error_boxes, lambda folds: folds.tested_error)
        depth = partial(_bars, "Mean depth", ".1f", SINGLE_TREES, lambda folds: mean(folds.depth))
        time = partial(_bars, "Induction time (ms)", ",.0f", METHODS, _induction_ms)
        lagged = "The correlation of the observed release with itself, so many days earlier."
        timed = (
            "The processor time to fit the whole period once, on the machine that made this run. "
            "The dissertation gives these in words only."
        )
        panels: dict[str, tuple[str, str, Callable[[LakeResults], go.Figure], bool]] = {
            "5.2": ("Autocorrelation of release", lagged, _autocorrelation, True),
            "5.3": ("Error on the training years", _BOXES, training, False),
            "5.4": ("Error on the unseen year", _BOXES, tested, False),
            "5.5a": ("Correlation", _MEAN_CORRELATION, _correlations, True),
            "5.5b": ("Depth of the trees", "The mean over the folds.", depth, True),
            "5.5c": ("Induction times", timed, time, True),
        }
        return {number: self._panel(number, *each) for number, each in panels.items()}

    def findings(self) -> list[Finding]:
        return chapter_findings(self.lakes)

    def tables(self) -> list[Table]:
        rows = [
            (
                name,
                _label(method),
                median(folds.training_error),
                median(folds.tested_error),
                mean(folds.training_correlation),
                mean(folds.tested_correlation),
                None if method == FOREST else mean(folds.depth),
                _induction_ms(folds),
            )
            for name, lake in self.lakes.items()
            for method, folds in lake.folds.items()
        ]
        return [
            Table("Lakes", _LAKE_COLUMNS, list(map(self._lake_row, self.studies))),
            Table("Results by lake and method", _METHOD_COLUMNS, rows),
        ]

    def warnings(self) -> list[str]:
        texts: list[str] = []
        if absent := [name for name in known_lakes() if name not in self.lakes]:
            texts.append(f"These results are without {listed(absent, most=len(absent))}.")
        for name, saved in self.studies.items():
            if "inflow" not in _roles(saved):
                texts.append(f"{name}'s record lacks inflow, which the dissertation's trees read.")
        return texts

    def notes(self) -> list[str]:
        of_records = (
            Text(name, ": ", text)
            for name, saved in self.studies.items()
            for text in saved.with_amounts(saved.input_warnings)
        )
        return [*_NOTES, *of_records]

    def _lake_row(self, name: str) -> tuple[object, ...]:
        study, known = cast(ReleaseStudy, self.studies[name].study), known_lakes()[name]
        return (
            name,
            study.record.name,
            str(study.settings.first),
            str(study.settings.last),
            f"{known.first_year}–{known.last_year}",
            len(study.spans),
            study.settings.min_leaf_days,
            str(listed(_roles(self.studies[name]))).capitalize(),
        )

    def _panel(
        self,
        number: str,
        title: str,
        caption: str,
        draw: Callable[[LakeResults], go.Figure],
        share_x: bool,
    ) -> Panel:
        def whole() -> go.Figure:
            figures = {name: draw(lake) for name, lake in self.lakes.items()}
            return lettered_panels(
                figures, f"Figure {number}. {title}", self._source, share_x=share_x
            )

        return Panel(figure_key(number), title, _HEIGHT_PX, caption=caption, draw=whole)


def _roles(saved: SavedStudy) -> list[str]:
    return list(dict.fromkeys(each.role for each in cast(ReleaseStudy, saved.study).days.inputs))


def _induction_ms(folds: Folds) -> float:
    return 1000 * folds.seconds


def _autocorrelation(lake: LakeResults) -> go.Figure:
    line = theme.line("Release", LAGS.tolist(), lake.autocorrelation, {"color": theme.BLUE})
    half = {"type": "line", "xref": "x domain", "x0": 0, "x1": 1, "y0": 0.5, "y1": 0.5}
    return theme.figure(
        "Autocorrelation",
        "",
        [line],
        xaxis=theme.axis("Lag (days)", dtick=7),
        yaxis=theme.axis("Autocorrelation", rangemode="tozero", hoverformat=".2f"),
        shapes=[half | {"line": {"color": theme.GREY, "width": 1, "dash": "dash"}}],
        showlegend=False,
    )


def _error_boxes(errors: Callable[[Folds], Floats], lake: LakeResults) -> go.Figure:
    groups = {MethodVariant(m, name=_label(m)): errors(each) for m, each in lake.folds.items()}
    return box_figure("Error", _ERROR, {"": groups}, "", notched=True, counted_as="scored")


def _correlations(lake: LakeResults) -> go.Figure:
    def markers(name: str, values: Sequence[Floats], style: Mapping[str, str]) -> theme.Trace:
        trace = {"type": "scatter", "mode": "markers", "orientation": "h", "name": name}
        means = {"x": theme.points(list(map(mean, values))), "y": list(map(_label, METHODS))}
        return trace | means | {"marker": {"size": 8, **style}}

    folds = [lake.folds[method] for method in METHODS]
    circle = {"symbol": "circle", "color": theme.BLUE}
    triangle = {"symbol": "triangle-up", "color": theme.VERMILION}
    traces = [
        markers("Training years", [each.training_correlation for each in folds], circle),
        markers("Unseen year", [each.tested_correlation for each in folds], triangle),
    ]
    x_axis = theme.axis("Mean correlation", hoverformat=".3f")
    return theme.figure("Correlation", "", traces, xaxis=x_axis, **_rows(METHODS))


def _bars(
    quantity: str,
    digits: str,
    methods: Sequence[str],
    value: Callable[[Folds], float],
    lake: LakeResults,
) -> go.Figure:
    """Each bar bears its value, since the forest's time dwarfs the others."""
    bars: theme.Trace = {
        "type": "bar",
        "orientation": "h",
        "name": quantity,
        "x": theme.points(np.array([value(lake.folds[method]) for method in methods])),
        "y": list(map(_label, methods)),
        "texttemplate": f"%{{x:{digits}}}",
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
        "width": 0.66,
        "marker": {"color": [theme.method_line(method)["color"] for method in methods]},
    }
    longest = max(filter(None, bars["x"]), default=1)
    x_axis = theme.axis(quantity, range=[0, _ROOM_FOR_VALUES * longest], hoverformat=",.1f")
    return theme.figure(quantity, "", [bars], xaxis=x_axis, showlegend=False, **_rows(methods))


def _rows(methods: Sequence[str]) -> theme.Layout:
    names = list(map(_label, methods))
    y_axis = {"type": "category", "categoryarray": names, "range": [len(names) - 0.5, -0.5]}
    return {"yaxis": y_axis, "hovermode": "closest"}
