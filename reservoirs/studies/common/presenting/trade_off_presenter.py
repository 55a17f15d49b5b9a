"""Any study with several objectives: its fronts, and one chosen point in the study's own terms."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, cast

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from algorithms.pareto.metrics import convergence, diversity
from algorithms.problem import Floats
from algorithms.progress import Progress
from reservoirs.plots import fronts, theme
from reservoirs.plots.convergence import ObjectiveAxis
from reservoirs.plots.front_series import HypervolumeBox, as_hypervolume, front_of
from reservoirs.plots.goals import beats
from reservoirs.plots.panels import Panel, Switch
from reservoirs.plots.samples import MethodVariant, Sample, Score
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.studies.common.presenting import trade_off_text, trade_off_tiles
from reservoirs.studies.common.presenting.memo import Memo
from reservoirs.studies.common.presenting.presenter import CASE, DownloadFile, View
from reservoirs.studies.common.presenting.search_presenter import AGAINST, SEED, SearchPresenter
from reservoirs.studies.common.running.search_study import SearchStudy
from reservoirs.studies.common.saving.saved import Run, SavedStudy

HYPERVOLUME = "Hypervolume"
_TILES = 4
_DRAWN_HERE = ("convergence", "allocation", "population", "result_boxes", "evaluation_boxes")
_NOT_REPLAYED = {
    "text": "<b>Not replayed: this is from the final front</b>",
    "showarrow": False,
    "bgcolor": theme.translucent(theme.ORANGE, 0.3),
    "borderpad": 4,
} | {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.62}


class TradeOffPresenter(SearchPresenter):
    """A trade-off's fronts. `own`, the kind's presenter, draws the chosen point."""

    maximize = True  # of hypervolume
    convergence_caption = trade_off_text.HYPERVOLUME_CAPTION

    def __init__(self, saved: SavedStudy, view: View | None, own: type[SearchPresenter]) -> None:
        super().__init__(saved, view)
        self._own, self.search_is_subject = own, own.search_is_subject
        self._study = cast(SearchStudy[Any], saved.study)
        self.goals, self.true_front = self._study.goals, self._study.true_front
        self.box = HypervolumeBox.around(
            self.final_fronts, self.goals
        )  # Compare sets one for all studies

    def for_view(self, view: View) -> "TradeOffPresenter":
        return TradeOffPresenter(self.saved, view, self._own)

    @property
    def final_fronts(self) -> list[Floats]:
        return [front_of(run.result.search).values for run in self.runs if run.result.search]

    @property
    def panels(self) -> tuple[Panel, ...]:
        switches = self._axis_switches if len(self.goals) > 2 else ()
        scored = f"Scored {self._where_searched}. " if self._where_searched else ""
        panels = [
            Panel(
                "front",
                fronts.FRONT,
                314,
                wide=False,
                switches=switches,
                pickable=True,
                caption=scored + trade_off_text.FRONT_CAPTION,
                hint=f"{scored}Click a point to choose it.",
                draw=self.front,
            ),
            Panel(
                "parallel",
                fronts.PARALLEL,
                314,
                wide=False,
                pickable=True,
                caption=scored + trade_off_text.PARALLEL_CAPTION,
                hint="Each line is one point. The top of each axis is best.",
                draw=self.parallel,
            ),
        ]
        point = self._point_presenter
        own = [
            replace(
                panel,
                title=f"{panel.title}: the chosen point",
                draw=self._of_final_front(panel.draw),
            )
            for panel in point.panels
            if panel.key not in _DRAWN_HERE
        ]
        of_fronts = [
            replace(panel, draw=self._of_final_front(panel.draw))
            for panel in point.front_panels(self._final_points)
        ]
        search = self.search_panels(260, (AGAINST,))
        search = (replace(search[0], title=HYPERVOLUME), *search[1:])
        return (
            *panels,
            *own[:1],
            *of_fronts,  # next to what a click on them changes
            *search,
            *own[1:],
            *self.spread_panels,
        )

    def _of_final_front(self, draw: Callable[[], go.Figure]) -> Callable[[], go.Figure]:
        """The drawing, marked during a replay, since earlier fronts keep no variables."""
        if self.view.replay_evaluations is None:
            return draw
        return lambda: draw().add_annotation(_NOT_REPLAYED)

    def variant(self, method: str) -> MethodVariant:
        return self._point_presenter.variant(method)

    def method_meanings(self) -> dict[str, str]:
        return self._own(self.saved, self.view).method_meanings()

    def download(self, extension: str) -> DownloadFile:
        return self._point_presenter.download(extension)

    def rules_in_view(self) -> tuple[str, Mapping[str, object]] | None:
        shown = self._point_presenter.rules_in_view()
        return (f"{shown[0]} at the chosen point", shown[1]) if shown else None

    def days_of(self, run: Run) -> list[pd.DataFrame]:
        """Those of the point of its front that is nearest the click, or else the ideal."""
        presenter = self._by_case[run.spec.case]
        nearest = presenter._nearest(run)
        return presenter._point_presenter.days_of(_ended_at(*nearest[1]) if nearest else run)

    def variables_of(self, run: Run) -> Table | None:
        return self._point_presenter.variables_of(run)

    def front(self) -> go.Figure:
        return self._fronts.scatter(*(int(self.view.chosen(s)) for s in self._axis_switches))

    def replays(self, key: str) -> bool:
        return key in ("front", "parallel", *_DRAWN_HERE) and super().replays(key)

    def parallel(self) -> go.Figure:
        return self._fronts.parallel()

    def measure(self) -> ObjectiveAxis:
        return ObjectiveAxis(HYPERVOLUME, hover_format=".4f", name=HYPERVOLUME)

    def score(self) -> Score:
        return Score(HYPERVOLUME, True, ".4f")

    def value_of(self, search: Progress) -> float:
        return self.box.hypervolume(front_of(search).values)

    def samples(self) -> list[Sample]:
        return [replace(s, search=as_hypervolume(s.search, self.box)) for s in super().samples()]

    def tiles(self) -> list[Tile]:
        chosen = self._chosen[2] if self._chosen else None
        unseen, where = self._point_presenter.point_unseen(), self._where_searched
        searched = trade_off_tiles.chosen_tiles(self.goals, chosen, self.reference, where)
        if unseen is None:
            return searched + self._front_tiles(_TILES - len(searched))
        name = self.reference[0] if self.reference else ""
        tiles = trade_off_tiles.unseen_tiles(self.goals, unseen, chosen, name)
        if self._study.is_former:  # it keeps the headlines that it was saved with
            tiles += searched
        return tiles + self._front_tiles(_TILES - len(searched))

    def _front_tiles(self, count: int) -> list[Tile]:
        found = list(self._fronts.values.values())
        searches = [search for group in self.groups.values() for search in group]
        tiles = [trade_off_tiles.points_tile(sum(map(len, found)), self._clicked)]
        if self.reference:
            name, point = self.reference
            better = sum(int(beats(values, point, self.goals).sum()) for values in found)
            tiles.append(trade_off_tiles.better_tile(better, name, self._where_searched))
        if self.true_front is not None and len(tiles) < count:
            distances = (_front_metrics(self._study, search)[0] for search in searches)
            tiles.append(trade_off_tiles.convergence_tile(distances))
        if len(tiles) < count:
            tiles.append(trade_off_tiles.hypervolume_tile(map(self.value_of, searches)))
        return tiles[:count]

    @cached_property
    def _where_searched(self) -> str:
        """Which data the fronts are scored on; empty if the study has no others."""
        unseen = self._point_presenter.point_unseen()
        return unseen.where_searched if unseen else ""

    def finding(self) -> list[str]:
        if self._chosen is None:
            return self.no_finding()
        values, remark = np.concatenate(self.final_fronts), self._point_presenter.point_finding()
        sentences = [
            *remark,
            trade_off_text.chosen_sentence(
                self._chosen[2], self._clicked, self.goals, self._where_searched
            ),
            trade_off_text.range_sentence(values, self.goals),
            trade_off_text.judgement(values, self.goals, self.reference, self.true_front),
        ]
        return sentences[:3]

    def assumption_tables(self) -> list[Table]:
        return self._point_presenter.assumption_tables()

    def memo(self) -> Memo | None:
        memo = self._point_presenter.memo()
        return memo and replace(memo, figures=("front", *memo.figures))

    def result_columns(self) -> tuple[Column, ...]:
        meanings = trade_off_text.METRIC_MEANINGS
        return (
            Column(HYPERVOLUME, ".4f", meaning=trade_off_text.HYPERVOLUME_MEANING),
            *(Column(title, "#.3g", meaning=meanings[title]) for title in self._metric_titles),
            Column("Points", ",d", meaning=trade_off_text.POINTS_MEANING),
        )

    def result_cells(self, run: Run, search: Progress) -> tuple[Any, ...]:
        count = len(self._metric_titles)
        metrics = _front_metrics(self._study, search)[:count] if count else ()
        return self.value_of(search), *metrics, len(front_of(search).values)

    @property
    def _metric_titles(self) -> tuple[str, ...]:
        if self.true_front is None:
            return ()
        return ("Convergence", "Diversity") if len(self.goals) == 2 else ("Convergence",)

    def tables(self) -> list[Table]:
        rows = [
            (self.method_label(run.spec.method), run.spec.seed, *values)
            for run in self.runs
            if run.result.search
            for values in front_of(run.result.search).values.tolist()
        ]
        columns = []
        for index, goal in enumerate(self.goals, start=2):
            shown = [self.units.convert(row[index], goal.unit) for row in rows]
            columns.append(Column(goal.label, _aligned(shown), goal.unit, goal.meaning))
        points = Table(
            "Points of the fronts", (Column("Optimizer"), SEED, *columns), rows, in_report=False
        )
        own = [
            replace(t, title=t.title + ": the chosen point")
            for t in self._point_presenter.point_tables()
        ]
        tables = [*own, *super().tables()]
        return tables if self.saved.status.active else [*tables, points]

    def notes(self) -> list[str]:
        notes = [*super().notes(), trade_off_text.HYPERVOLUME_MEANING]
        if where := self._where_searched:
            notes.append(f"The fronts and their points are scored {where}.")
        return notes + [trade_off_text.METRIC_MEANINGS[title] for title in self._metric_titles]

    @cached_property
    def reference(self) -> tuple[str, Floats] | None:
        return self._study.reference_point(self.case, [run.result for run in self.runs])

    @property
    def _searches_by_variant(self) -> dict[MethodVariant, list[Progress]]:
        return {
            c: [as_hypervolume(s, self.box) for s in each]
            for c, each in super()._searches_by_variant.items()
        }

    @property
    def _axis_switches(self) -> tuple[Switch, Switch]:
        options = {str(index): goal.label for index, goal in enumerate(self.goals)}
        across, up = ({str(i): options[str(i)]} | options for i in self._fronts.usual_axes)
        return Switch("across", "Across", across), Switch("up", "Up", up)

    @cached_property
    def _fronts(self) -> fronts.FrontPlots:
        values = {
            self.variant(method): np.concatenate([front_of(search).values for search in searches])
            for method, searches in self.groups.items()
            if searches
        }
        now = self.view.replay_evaluations is None  # the chosen point is on the final front
        chosen = self._chosen[2] if self._chosen and now else None
        return fronts.FrontPlots(
            self.goals, values, self.units, self.subtitle, self.reference, chosen, self.true_front
        )

    def _final_points(self) -> dict[MethodVariant, Floats]:
        found: dict[str, list[Floats]] = {}
        for run in self.runs:
            if run.result.search:
                found.setdefault(run.spec.method, []).append(front_of(run.result.search).x)
        return {self.variant(method): np.concatenate(rows) for method, rows in found.items()}

    @property
    def _clicked(self) -> bool:
        return isinstance(self.view.picked, list) and len(self.view.picked) == len(self.goals)

    @cached_property
    def _chosen(self) -> tuple[Run, Floats, Floats] | None:
        """A run, x and values: the point nearest the click, or else nearest the ideal."""
        found = list(filter(None, map(self._nearest, self.runs)))
        return min(found, key=lambda each: each[0])[1] if found else None

    def _nearest(self, run: Run) -> tuple[float, tuple[Run, Floats, Floats]] | None:
        """The distance of the run's nearest point, and that point; None without a front."""
        if not run.result.search or not len((front := front_of(run.result.search)).values):
            return None
        wanted = self.box.scaled(np.array(self.view.picked, float)) if self._clicked else 0.0
        distances = np.linalg.norm(self.box.scaled(front.values) - wanted, axis=1)
        row = int(distances.argmin())
        return distances[row], (run, front.x[row], front.values[row])

    @cached_property
    def _by_case(self) -> dict[str, "TradeOffPresenter"]:
        return {
            case: self.for_view(replace(self.view, switches={**self.view.switches, CASE: case}))
            for case in self._study.cases
        }

    @cached_property
    def _point_presenter(self) -> SearchPresenter:
        """The study's own presenter, shown a run that ended at the chosen point."""
        runs = [replace(run, result=replace(run.result, search=None)) for run in self.runs]
        if self._chosen:
            runs = [_ended_at(*self._chosen)]
        view = replace(self.view, replay_evaluations=None)
        return self._own(replace(self.saved, runs=tuple(runs)), view)


def _ended_at(run: Run, x: Floats, values: Floats) -> Run:
    assert run.result.search is not None
    ended = replace(run.result.search, x=x, best=float(values[0]), violation=0.0)
    return replace(run, result=replace(run.result, search=ended))


def _aligned(values: list[Any]) -> str:
    """A format that gives the largest value six digits, and lines up the decimal points."""
    largest = max(map(abs, values), default=0) or 1
    if not 1e-3 <= largest < 1e12:
        return ".5e"
    return f"z,.{max(5 - int(np.floor(np.log10(largest))), 0)}f"


@lru_cache(maxsize=512)
def _front_metrics(study: SearchStudy[Any], search: Progress) -> tuple[float, float]:
    found, true = front_of(search).values, study.true_front
    assert true is not None
    return convergence(found, true), diversity(found, true)
