"""A test function's headline numbers, its convergence, and the population over its contours."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, cast

import numpy as np
import plotly.graph_objects as go

from algorithms.progress import Progress
from algorithms.testbed.catalog import FUNCTIONS, BenchmarkFunction
from algorithms.testbed.moving import Move
from reservoirs.amounts import Amount
from reservoirs.plots import theme
from reservoirs.plots.assumptions import Assumption, assumption_table
from reservoirs.plots.convergence import ObjectiveAxis
from reservoirs.plots.labels import optimizer_label
from reservoirs.plots.panels import Panel
from reservoirs.plots.samples import Score
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.plots.values import Series, standing_for
from reservoirs.studies.common.presenting.search_presenter import (
    AGAINST,
    ALLOCATION_CAPTION,
    BEST,
    EVALUATION,
    SearchPresenter,
)
from reservoirs.studies.common.saving.saved import Run, Status
from reservoirs.studies.testbed.published import PaperComparison
from reservoirs.studies.testbed.study import TestbedStudy
from reservoirs.text import counted

_ERROR = "Error above the minimum"
_ERROR_MEANING = "How far the best value is above the function's known minimum."
_SMALLEST_ERROR = 1e-16  # a log axis needs a floor
_SUCCESS_ERROR, _NOISY_SUCCESS_ERROR = 1e-4, 1e-2
_GRID, _BANDS = 101, 10
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "triangle-down", "pentagon", "hexagon")
_POPULATION_CAPTION = (
    "Each optimizer's points over the function's contours. A ring marks a known minimum."
)


class TestbedPresenter(SearchPresenter):
    search_is_subject = True
    convergence_caption = "How far the best value so far lies above the known minimum."

    @property
    def study(self) -> TestbedStudy:
        return cast(TestbedStudy, self.saved.study)

    @property
    def _function(self) -> BenchmarkFunction:
        return FUNCTIONS[self.study.settings.function]

    @property
    def subtitle(self) -> str:
        """The study's name, marked if the optima are seeded, whatever the user called it."""
        name, mark = super().subtitle, "(seeded optima)"
        return f"{name} {mark}" if self._function.seeded_optima and mark not in name else name

    @property
    def panels(self) -> tuple[Panel, ...]:
        in_plane = self.study.dimension == 2
        height_px = 400 if in_plane else 340
        population = Panel(
            "population",
            "Population",
            height_px,
            False,
            caption=_POPULATION_CAPTION,
            draw=self.population,
        )
        allocation = Panel(
            "allocation",
            "Complex allocation",
            260 if in_plane else 340,
            wide=in_plane,
            in_report=self.has_complexes,
            caption=ALLOCATION_CAPTION,
            draw=self.allocation,
        )
        return (
            *([population] if in_plane else []),
            replace(self.search_panels(height_px, (AGAINST,))[0], wide=False),
            allocation,
            *self.spread_panels,
        )

    def score(self) -> Score:
        return Score(_ERROR, False, ".3g", self._success_error)

    def value_of(self, search: Progress) -> float:
        return float(self.study.error_of(search.best))

    def measure(self) -> ObjectiveAxis:
        return ObjectiveAxis(
            _ERROR, self.study.error_of, log=True, hover_format=".3~g", floor=_SMALLEST_ERROR
        )

    def tiles(self) -> list[Tile]:
        study = self.study
        best = error = None
        finder = "No evaluation yet"
        if self.leader:
            method, search = self.leader
            best, error = Amount(search.best, "", ",.7g"), Amount(self.value_of(search), "", ".3g")
            finder = f"By {optimizer_label(method)}"
        searches = [search for group in self.groups.values() for search in group]
        solved = sum(self.value_of(search) <= self._success_error for search in searches)
        spent = None
        if searches:
            spent = Amount(float(np.mean([s.evaluations for s in searches])), "", ",.0f")
        return [
            Tile("Best value", best, finder, "The lowest value that any run found."),
            Tile(_ERROR, error, f"The known minimum is {study.minimum:,.7g}", _ERROR_MEANING),
            Tile(
                "Runs that reached it",
                Amount(solved, f"of {len(self.runs):,}", ",d"),
                f"To within {self._success_error:g}",
                "How many runs came near enough to the known minimum to count as a success.",
            ),
            Tile("Mean evaluations", spent, f"Of a budget of {study.budget:,}", EVALUATION),
        ]

    def finding(self) -> list[str]:
        if not self.leader:
            return self.no_finding()
        study, (method, best) = self.study, self.leader
        searches = [search for group in self.groups.values() for search in group]
        solved = sum(self.value_of(search) <= self._success_error for search in searches)
        return [
            f"On {study.subject}, {solved:,} of {counted(len(self.runs), 'run')} came within "
            f"{self._success_error:g} of the known minimum, {study.minimum:,.7g}.",
            f"The best, by {optimizer_label(method)}, ended {self.value_of(best):.3g} above it.",
            f"A run used {np.mean([s.evaluations for s in searches]):,.0f} evaluations on average, "
            f"of a budget of {study.budget:,}.",
        ]

    def assumption_tables(self) -> list[Table]:
        study, given = self.study, "Part of the test problem"
        ranges = dict.fromkeys(zip(*study.function.bounds(study.dimension), strict=True))
        bounds = " and ".join(f"{low:g} to {high:g}" for low, high in ranges)
        rows = [Assumption("Bounds of the variables", bounds, given)]
        if move := study.settings.move:
            rows.append(Assumption("Function", move.label.capitalize(), "Drawn from a seed"))
        if not study.goals:
            rows += [
                Assumption("Known minimum", Amount(study.minimum, "", ",.8g"), given),
                Assumption(
                    "Error that counts as success", Amount(self._success_error, "", "g"), "Assumed"
                ),
            ]
            if self._function.seeded_optima:
                rows.append(Assumption("Places of the optima", "Drawn from a seed", "Assumed"))
        return [assumption_table(rows)]

    def population(self) -> go.Figure:
        function, move = self._function, self.study.settings.move
        traces = [dict(_contours(function.name, move))]
        for index, (method, searches) in enumerate(self.groups.items()):
            for search in searches:
                if search.populations is not None and len(search.populations):
                    points = search.populations[len(search.history.snapshots) - 1]
                    marker = {
                        "color": theme.translucent(theme.method_line(method)["color"], 0.85),
                        "symbol": _SYMBOLS[index % len(_SYMBOLS)],
                        "size": 7,
                        "line": {"color": "white", "width": 0.5},
                    }
                    traces.append(_markers(optimizer_label(method), points, marker))
        ring = {"symbol": "circle-open", "size": 17, "color": theme.GREEN, "line": {"width": 2}}
        traces.append(_markers("Known minimum", function.minimizers(2, move), ring))
        # A minimum, or a point on its way to one, can lie outside the bounds.
        drawn = [np.array([trace["x"], trace["y"]], float).T for trace in traces[1:]]
        every = np.vstack([*function.bounds(2), *drawn])
        ends = (np.nanmin(every, axis=0), np.nanmax(every, axis=0))
        x_axis, y_axis = (
            theme.axis(title, range=[float(low), float(high)], showgrid=False, hoverformat=".6~g")
            for title, low, high in zip(("x₁", "x₂"), *ends, strict=True)
        )
        layout: theme.Layout = {"xaxis": x_axis, "yaxis": y_axis, "hovermode": "closest"}
        return theme.figure("Population", self.subtitle, traces, **layout)

    def notes(self) -> list[str]:
        notes = [note for note in super().notes() if note not in self.warnings()]
        if self.study.dimension == 2 and self.study.settings.repeats > 1:
            notes.append("The population shown is that of each optimizer's first repeat.")
        finished = (run.result.search for run in self.runs if run.status is Status.DONE)
        if any(search and self.value_of(search) < _SMALLEST_ERROR for search in finished):
            notes.append(f"Convergence draws errors below {_SMALLEST_ERROR:g} at that level.")
        return [*notes, *self._beside_paper.notes()]

    def tables(self) -> list[Table]:
        return [*super().tables(), self._beside_paper.table()]

    def result_columns(self) -> tuple[Column, ...]:
        return replace(BEST, number_format=",.8g"), Column("Error", ".3g", meaning=_ERROR_MEANING)

    def result_cells(self, run: Run, search: Progress) -> tuple[Any, ...]:
        return search.best, self.value_of(search)

    @property
    def _beside_paper(self) -> PaperComparison:
        finished: dict[str, list[Progress]] = {}
        for sample in self.samples():
            if sample.search:
                finished.setdefault(sample.method, []).append(sample.search)
        return PaperComparison(self.study, finished)

    @property
    def _success_error(self) -> float:
        return _NOISY_SUCCESS_ERROR if self._function.noisy else _SUCCESS_ERROR


def _markers(name: str, points: Any, marker: theme.Style) -> theme.Trace:
    x, y = map(theme.points, points[np.isfinite(points[:, 0])].T)
    return {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker}


@lru_cache(maxsize=64)
def _contours(name: str, move: Move) -> theme.Trace:
    """A function's contours, at quantiles, so that any spread of values shows its shape."""
    problem = FUNCTIONS[name].problem(2, move=move)
    x, y = np.linspace(problem.lower, problem.upper, _GRID).T
    values = np.array([[problem.evaluate((a, b)).value for a in x] for b in y])
    levels = np.quantile(values, np.linspace(0, 1, _BANDS + 1) ** 2)
    labelled = list(range(1, _BANDS, 2))
    contours = {
        "type": "contour",
        "name": "Function",
        "z": np.interp(values, levels, range(_BANDS + 1)).round(2).tolist(),
        "x0": float(x[0]),
        "dx": float(x[1] - x[0]),
        "y0": float(y[0]),
        "dy": float(y[1] - y[0]),
        "autocontour": False,
        "contours": {"start": 1, "end": _BANDS - 1, "size": 1, "coloring": "heatmap"},
        "colorscale": [
            [0, theme.translucent(theme.GREY, 0)],
            [1, theme.translucent(theme.GREY, 0.55)],
        ],
        "line": {"color": theme.translucent(theme.GREY, 0.5), "width": 0.6},
        "colorbar": {
            "title": {"text": "Value", "font": {"size": 12}},
            "thickness": 10,
            "outlinewidth": 0,
            "tickvals": labelled,
            "ticktext": [f"{float(f'{levels[band]:.4g}'):,g}" for band in labelled],
        },
        "hoverinfo": "skip",
        "showlegend": False,
    }
    rows = [
        Series(f"Function at x₂ = {b!r}", x.tolist(), theme.points(row), y_title="Value")
        for b, row in zip(y.tolist(), values, strict=True)
    ]
    return standing_for(contours, lambda: rows)
