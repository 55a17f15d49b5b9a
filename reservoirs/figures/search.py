"""Convergence, complex allocation and the table of runs, for any study that runs optimizers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import plotly.graph_objects as go

from algorithms.catalog import CORE_LABELS, OPTIMIZERS
from algorithms.progress import Allocation, Progress
from reservoirs.figures import theme
from reservoirs.figures.contenders import Contender, Sample, Score
from reservoirs.figures.distributions import box_figure
from reservoirs.figures.presenter import (
    CASE,
    Column,
    Panel,
    Presenter,
    Switch,
    Table,
    View,
    labelled,
)
from reservoirs.figures.search_series import (
    Against,
    as_it_stood,
    best_search,
    convergence_spread,
    mean_allocation,
    replay_moments,
)
from reservoirs.runs.saved import Run, Status
from reservoirs.studies.base import method_label

AGAINST = Switch("against", "Plot against", {"evaluations": "Evaluations", "seconds": "Seconds"})
_ENDINGS = {"budget": "Used its budget", "converged": "Converged", "stalled": "Stalled"}
_MAX_COLUMNS = 3
_MAX_BOX_COLUMNS = 5
_LEVEL_DASHES = ("dash", "dot")


@dataclass(frozen=True)
class Measure:
    """What the convergence plot shows of the objective."""

    title: str
    of_objective: Callable[[Any], Any] = lambda value: value
    levels: dict[str, float] = field(default_factory=dict)  # name -> objective
    log: bool = False
    hover_format: str = ",.6~g"
    name: str = "Convergence"


def convergence_figure(
    groups: Mapping[Contender, list[Progress]],
    measure: Measure,
    against: Against,
    maximize: bool,
    subtitle: str,
    waiting: str,
) -> go.Figure:
    """A line a method: the median of its repeats, within the band from best to worst."""
    traces: list[theme.Trace] = []
    span: list[float] = []
    for contender, searches in groups.items():
        spread = convergence_spread(searches, against, maximize)
        shown = np.isfinite(spread.best)
        x, label = theme.points(spread.x[shown]), theme.literal(contender.label)
        style = contender.line | {"shape": "hv"}
        span += x[:1] + x[-1:]
        if len(searches) > 1:
            edges = (measure.of_objective(edge[shown]) for edge in (spread.best, spread.worst))
            low, high = np.sort(list(edges), axis=0)
            traces += theme.band(label, x, low, high, style["color"])
        median = measure.of_objective(spread.median[shown])
        traces.append(theme.line(label, x, median, style))
    if not span:
        return theme.empty_figure(measure.name, subtitle, waiting)
    for (name, objective), dash in zip(measure.levels.items(), _LEVEL_DASHES, strict=False):
        level, style = measure.of_objective(objective), {"color": theme.GREY, "width": 1.5}
        ends = [min(span), max(span)]
        traces.append(theme.line(name, ends, [level] * 2, style | {"dash": dash}, hoverinfo="skip"))
    x_axis = theme.log_axis(against.capitalize(), span, hoverformat=",.7~r", tickangle=0)
    x_axis["tickformat"] = "~s" if against == "evaluations" else "~r"
    y_axis = theme.axis(measure.title, type="linear")
    if measure.log:
        values = [y for trace in traces for y in trace["y"]]
        y_axis = theme.log_axis(measure.title, values, tickformat="~g")
    y_axis["hoverformat"] = measure.hover_format
    return theme.figure(measure.name, subtitle, traces, xaxis=x_axis, yaxis=y_axis)


def allocation_figure(
    groups: Mapping[Contender, list[Progress]], subtitle: str, waiting: str
) -> go.Figure:
    """Complexes held by each core, side by side for the optimizers whose cores compete."""
    found: dict[Contender, list[Allocation]] = {}
    for method, searches in groups.items():
        for allocation in (search.allocation for search in searches):
            if allocation is not None and len(allocation.shuffles):
                found.setdefault(method, []).append(allocation)
    if not found:
        return theme.empty_figure("Complex allocation", subtitle, waiting)
    competing = {method: runs for method, runs in found.items() if len(runs[0].cores) > 1}
    shown = dict(list(competing.items())[:_MAX_COLUMNS] or list(found.items())[:1])
    traces: list[theme.Trace] = []
    layout: dict[str, Any] = {"legend": {"traceorder": "normal"}}
    for column, (method, allocations) in enumerate(shown.items()):
        number = theme.axis_number(column)
        shuffles, complexes = mean_allocation(allocations)
        if len(shuffles) == 1:  # an area needs two edges
            shuffles, complexes = np.array([0.0, shuffles[0]]), complexes[[0, 0]]
        for core, counts in zip(allocations[0].cores, complexes.T, strict=True):
            colour, label = theme.CORE_COLOURS[core], CORE_LABELS[core]
            traces.append(
                theme.line(
                    label,
                    theme.points(shuffles),
                    counts,
                    {"color": colour, "width": 0.5, "shape": "hv"},
                    stackgroup=str(column),
                    fillcolor=theme.translucent(colour, 0.85),
                    xaxis=f"x{number}",
                    yaxis=f"y{number}",
                    showlegend=all(trace["name"] != label for trace in traces),
                )
            )
        layout[f"xaxis{number}"] = theme.axis(
            theme.wrapped(f"Shuffles of {method.label}", 64 // len(shown)),
            **theme.column_of(column, len(shown)),
            anchor=f"y{number}",
            nticks=4,
            tickangle=0,
            tickformat=",~r",
        )
        layout[f"yaxis{number}"] = theme.axis(
            "Complexes" if column == 0 else "", anchor=f"x{number}", hoverformat=".1~f"
        )
    return theme.figure("Complex allocation", subtitle, traces, **layout)


class SearchPresenter(Presenter):
    """The parts that all optimizer studies share. Subclasses say what the objective means."""

    maximize = False
    # For a trade-off: each is drawn by a method that takes every contender's points, as rows of x.
    front_panels: tuple[Panel, ...] = ()

    def for_view(self, view: View) -> "SearchPresenter":
        return type(self)(self.saved, view)

    def measure(self) -> Measure:
        return Measure("Objective")

    def score(self) -> Score:
        return Score("Objective", self.maximize)

    def value_of(self, search: Progress) -> float:
        """A feasible search's result, as `score` counts it."""
        return search.best

    def samples(self) -> list[Sample]:
        return [
            Sample(run.spec.method, run.spec.seed, self.value_of(s) if s.feasible else np.nan, s)
            for run in self.runs
            if run.status is Status.DONE and (s := run.result.search)
        ]

    @property
    def has_complexes(self) -> bool:
        return any(OPTIMIZERS[name].has_complexes for name in self.saved.study.settings.optimizers)

    def search_panels(self, height_px: int, switches: tuple[Switch, ...]) -> tuple[Panel, ...]:
        """Convergence, beside the allocation where an optimizer has complexes."""
        convergence = Panel(
            "convergence", "Convergence", height_px, not self.has_complexes, switches
        )
        allocation = Panel("allocation", "Complex allocation", height_px, wide=False)
        return (convergence, allocation) if self.has_complexes else (convergence,)

    @property
    def spread_panels(self) -> tuple[Panel, ...]:
        """Box plots, for a study with repeats."""
        settings, wide = self.saved.study.settings, len(self.saved.study.cases) > 1
        height_px = max(220, 130 + 36 * len(settings.optimizers))
        titles = {"result_boxes": "Results of the repeats", "evaluation_boxes": "Evaluations used"}
        panels = (
            Panel(key, title, height_px, wide, all_cases=True) for key, title in titles.items()
        )
        return tuple(panels) if settings.repeats > 1 else ()

    def result_boxes(self) -> go.Figure:
        return self._boxes("Results of the repeats", self.score().title, lambda each: each.value)

    def evaluation_boxes(self) -> go.Figure:
        return self._boxes("Evaluations used", "Evaluations", lambda each: each.search.evaluations)

    def _boxes(self, title: str, quantity: str, number: Callable[[Any], float]) -> go.Figure:
        cases, columns = self.saved.study.cases, {}
        for case in list(cases)[:_MAX_BOX_COLUMNS]:
            view = replace(self.view, switches={**self.view.switches, CASE: case})
            groups: dict[Contender, list[float]] = {contender: [] for contender in self._contenders}
            for sample in self.for_view(view).samples():
                if np.isfinite(sample.value):
                    groups[Contender(sample.method)].append(number(sample))
            columns[cases[case].rpartition(", ")[2] if len(cases) > 1 else ""] = groups
        subtitle = labelled(self.saved.name, self.saved.study.synthetic)
        return box_figure(title, quantity, columns, subtitle)

    @property
    def _contenders(self) -> dict[Contender, list[Progress]]:
        return {Contender(method): searches for method, searches in self.groups.items()}

    @cached_property
    def groups(self) -> dict[str, list[Progress]]:
        """Method -> its searches, wound back if the view is replaying."""
        moment = self.view.replay_evaluations
        groups: dict[str, list[Progress]] = {}
        for run in self.runs:
            searches = groups.setdefault(run.spec.method, [])
            if search := run.result.search:
                searches.append(search if moment is None else as_it_stood(search, moment))
        return groups

    @cached_property
    def best_by_method(self) -> dict[str, Progress]:
        found = {name: best_search(group, self.maximize) for name, group in self.groups.items()}
        return {name: search for name, search in found.items() if search is not None}

    @cached_property
    def leader(self) -> tuple[str, Progress] | None:
        """The best feasible search of all, with its method."""
        best = best_search(self.best_by_method.values(), self.maximize)
        pairs = self.best_by_method.items()
        return next(((m, s) for m, s in pairs if s is best and s.feasible), None)

    def convergence(self) -> go.Figure:
        against: Against = "seconds" if self.view.chosen(AGAINST) == "seconds" else "evaluations"
        waiting = self._waiting("No result that keeps every rule")
        return convergence_figure(
            self._contenders, self.measure(), against, self.maximize, self.subtitle, waiting
        )

    def allocation(self) -> go.Figure:
        return allocation_figure(self._contenders, self.subtitle, self._waiting("No shuffle"))

    def replay_moments(self) -> list[int]:
        return replay_moments(run.result.search for run in self.runs if run.result.search)

    def result_columns(self) -> tuple[Column, ...]:
        return (Column("Best", ",.6g"),)

    def result_cells(self, run: Run, search: Progress) -> tuple[Any, ...]:
        return (search.best,)

    def point_tables(self) -> list[Table]:
        """For a trade-off: tables of the chosen point, at which this presenter's one run ends."""
        return []

    def tables(self) -> list[Table]:
        results = self.result_columns()
        rows = []
        for run in self.runs:
            search = run.result.search
            cells: tuple[Any, ...] = (None,) * (len(results) + 3)
            if search is not None and np.isfinite(search.best):
                cost = ("Yes" if search.feasible else "No", search.evaluations, search.seconds)
                cells = self.result_cells(run, search) + cost
            rows.append((method_label(run.spec.method), run.spec.seed, _outcome(run), *cells))
        who = (Column("Optimizer"), Column("Seed", "d"), Column("Status"))
        how = (Column("Feasible"), Column("Evaluations", ",d"), Column("Seconds", ",.2f"))
        return [Table("Runs", who + results + how, rows)]

    def _waiting(self, nothing: str) -> str:
        if self.saved.status.active and not any(self.groups.values()):
            return "Waiting for the search to start"
        going = self.saved.status.active or self.view.replay_evaluations is not None
        return f"{nothing} yet" if going else f"{nothing} within these evaluations"


def _outcome(run: Run) -> str:
    search = run.result.search
    if run.status is Status.DONE and search and search.ending in _ENDINGS:
        return _ENDINGS[search.ending]
    return run.status.capitalize()
