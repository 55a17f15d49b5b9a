"""The presenter that studies with optimizers share: convergence, repeats and the runs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import plotly.graph_objects as go

from algorithms.catalog import OPTIMIZERS
from algorithms.problem import Floats
from algorithms.progress import Progress
from reservoirs.plots.convergence import ObjectiveAxis, allocation_figure, convergence_figure
from reservoirs.plots.distributions import box_figure
from reservoirs.plots.labels import labelled
from reservoirs.plots.panels import Panel, Switch
from reservoirs.plots.samples import MethodVariant, Sample, Score
from reservoirs.plots.search_series import (
    Against,
    best_search,
    progress_at,
    replay_moments,
)
from reservoirs.plots.tables import Column, Table
from reservoirs.studies.common.presenting.presenter import CASE, Presenter, View
from reservoirs.studies.common.running.search_study import SearchStudy
from reservoirs.studies.common.saving.saved import Run, Status

AGAINST = Switch("against", "Plot against", {"evaluations": "Evaluations", "seconds": "Seconds"})
_ENDINGS = {
    "budget": "Used its budget",
    "converged": "Converged",
    "stalled": "Stalled",
    "exhausted": "Tried every point",
}
_MAX_BOX_COLUMNS = 5
_CONVERGENCE_CAPTION = "The best feasible result so far."
_REPEATS_CAPTION = (
    "The line is the median of the repeats, with an infeasible one counted as the worst, and the "
    "band spans the feasible ones. Until most are feasible, a dotted line shows the best."
)
ALLOCATION_CAPTION = "How many complexes each search method held as the search went on."
_BOX_CAPTION = (
    "Each point is a feasible run, the box holds their middle half, and the diamond is their mean."
    " Where some runs were not feasible, the row counts those that were."
)

EVALUATION = "An evaluation is one run of the model."
SEED = Column("Seed", "d", meaning="It fixes a run's random choices, so the run can be repeated.")
BEST = Column("Best", ",.6g", meaning="The best value that the run found.")
LOW, HIGH = (
    Column(name, meaning=f"The {end} value that the search may try.")
    for name, end in (("Low", "least"), ("High", "greatest"))
)
_COSTS = (
    Column("Feasible", meaning="Whether the run's best result keeps every rule."),
    Column("Evaluations", ",d", meaning=EVALUATION),
    Column("Seconds", ",.2f", meaning="The time that the search took."),
)

FrontPoints = Callable[[], Mapping[MethodVariant, Floats]]  # each variant's points, as rows of x


@dataclass(frozen=True)
class Unseen:
    """A trade-off's chosen point on data that no search saw. Values are in the goals' order."""

    labels: Sequence[str]  # as in "Unseen energy"
    where_searched: str  # as in "on the training years"
    values: Sequence[float]  # NaN where one is unknown
    reference: Sequence[float] | None = None  # of the point to beat, on the same data


class SearchPresenter(Presenter):
    """The parts that all optimizer studies share. Subclasses say what the objective means."""

    maximize = False
    search_is_subject = False  # so a report keeps it out of the appendix
    convergence_caption = _CONVERGENCE_CAPTION

    def for_view(self, view: View) -> "SearchPresenter":
        return type(self)(self.saved, view)

    def variant(self, method: str) -> MethodVariant:
        """A method's label and line."""
        return MethodVariant(method)

    @property
    def searched_runs(self) -> list[Run]:
        study = cast(SearchStudy[Any], self.saved.study)
        return [run for run in self.runs if study.is_searched(run.spec.method)]

    def measure(self) -> ObjectiveAxis:
        return ObjectiveAxis("Objective")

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
        caption = self.convergence_caption
        if self.saved.study.settings.repeats > 1:
            caption += f" {_REPEATS_CAPTION}"
        convergence = Panel(
            "convergence",
            "Convergence",
            height_px,
            not self.has_complexes,
            switches,
            caption=caption,
            appendix=not self.search_is_subject,
            draw=self.convergence,
        )
        allocation = Panel(
            "allocation",
            "Complex allocation",
            height_px,
            wide=False,
            caption=ALLOCATION_CAPTION,
            appendix=not self.search_is_subject,
            draw=self.allocation,
        )
        return (convergence, allocation) if self.has_complexes else (convergence,)

    @property
    def spread_panels(self) -> tuple[Panel, ...]:
        """Box plots, for a study with repeats."""
        settings, wide = self.saved.study.settings, len(self.saved.study.cases) > 1
        height_px = max(220, 130 + 36 * len(settings.optimizers))
        boxes = (
            ("result_boxes", "Results of the repeats", self.result_boxes),
            ("evaluation_boxes", "Evaluations used", self.evaluation_boxes),
        )
        panels = (
            Panel(
                key,
                title,
                height_px,
                wide,
                all_cases=True,
                caption=_BOX_CAPTION,
                appendix=not self.search_is_subject,
                draw=draw,
            )
            for key, title, draw in boxes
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
            groups: dict[MethodVariant, list[float]] = {
                variant: [] for variant in self._searches_by_variant
            }
            for sample in self.for_view(view).samples():
                if sample.search:
                    drawn = number(sample) if np.isfinite(sample.value) else np.nan
                    groups[self.variant(sample.method)].append(drawn)
            columns[cases[case].rpartition(", ")[2] if len(cases) > 1 else ""] = groups
        subtitle = labelled(self.saved.name, self.saved.study.synthetic)
        return box_figure(title, quantity, columns, subtitle)

    @property
    def _searches_by_variant(self) -> dict[MethodVariant, list[Progress]]:
        return {self.variant(method): searches for method, searches in self.groups.items()}

    @cached_property
    def groups(self) -> dict[str, list[Progress]]:
        """Method -> its searches, wound back if the view is replaying."""
        moment = self.view.replay_evaluations
        groups: dict[str, list[Progress]] = {}
        for run in self.searched_runs:
            searches = groups.setdefault(run.spec.method, [])
            if search := run.result.search:
                searches.append(search if moment is None else progress_at(search, moment))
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
            self._searches_by_variant,
            self.measure(),
            against,
            self.maximize,
            self.subtitle,
            waiting,
        )

    def allocation(self) -> go.Figure:
        return allocation_figure(
            self._searches_by_variant, self.subtitle, self._waiting("No shuffle")
        )

    def replays(self, key: str) -> bool:
        return key not in (panel.key for panel in self.spread_panels)

    def replay_moments(self) -> list[int]:
        return replay_moments(run.result.search for run in self.runs if run.result.search)

    def best_x(self, run: Run) -> Floats | None:
        """The run's best point so far, feasible or not; None before it has one."""
        search = run.result.search
        return search.x if search and search.evaluations > search.failures else None

    def variables_of(self, run: Run) -> Table | None:
        if (x := self.best_x(run)) is None:
            return None
        columns, rows = self.describe_x(run.spec.case, x.tolist())
        return Table("Decision variables", columns, rows)

    def describe_x(
        self, case: str, x: list[float]
    ) -> tuple[tuple[Column, Column], list[tuple[Any, Any]]]:
        """The columns that name a variable and hold its value, and a row for each variable."""
        return (Column("Variable", "d"), Column("Value", "g")), list(enumerate(x, start=1))

    def result_columns(self) -> tuple[Column, ...]:
        return (BEST,)

    def result_cells(self, run: Run, search: Progress) -> tuple[Any, ...]:
        return (search.best,)

    def front_panels(self, points: FrontPoints) -> tuple[Panel, ...]:
        """For a trade-off: the kind's own figures of every point on the fronts."""
        return ()

    def point_unseen(self) -> Unseen | None:
        """For a trade-off: the chosen point's objectives on unseen data, if there are such data."""
        return None

    def point_tables(self) -> list[Table]:
        """For a trade-off: tables of the chosen point, at which this presenter's one run ends."""
        return []

    def point_finding(self) -> list[str]:
        """For a trade-off: a sentence on how the chosen point does on data that no search saw."""
        return []

    def no_finding(self) -> list[str]:
        """The finding of a study without a feasible result."""
        if self.saved.status.active:
            return ["The search is still running, and has no feasible result yet."]
        return ["The search found no feasible result, so there is nothing to recommend."]

    def tables(self) -> list[Table]:
        results = self.result_columns()
        rows = []
        for run in self.searched_runs:
            search = run.result.search
            cells: tuple[Any, ...] = (None,) * (len(results) + 3)
            if search is not None and np.isfinite(search.best):
                cost = ("Yes" if search.feasible else "No", search.evaluations, search.seconds)
                cells = self.result_cells(run, search) + cost
            rows.append((self.method_label(run.spec.method), run.spec.seed, _outcome(run), *cells))
        columns = (Column("Optimizer"), SEED, Column("Status"), *results, *_COSTS)
        return [Table("Runs", columns, rows, appendix=not self.search_is_subject)]

    def _waiting(self, nothing: str) -> str:
        if self.saved.status.active and not any(self.groups.values()):
            return "Waiting for the search to start"
        going = self.saved.status.active or self.view.replay_evaluations is not None
        return f"{nothing} yet" if going else f"{nothing} within these evaluations"


def _outcome(run: Run) -> str:
    search = run.result.search
    if run.status is Status.DONE and search and search.ending in _ENDINGS:
        ending = _ENDINGS[search.ending]
        return f"{ending}, repaired" if search.repaired_at else ending
    return run.status.capitalize()
