"""Studies of one kind that are not ranked: their results side by side, and what differs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import plotly.graph_objects as go

from reservoirs.amounts import Amount, titled
from reservoirs.comparison.cases import cases_of_studies
from reservoirs.comparison.differences import differences
from reservoirs.comparison.pooling import shared_problems
from reservoirs.comparison.setting_text import periods_of
from reservoirs.errors import InputError
from reservoirs.plots import theme
from reservoirs.plots.labels import labelled
from reservoirs.plots.panels import Panel
from reservoirs.plots.tables import Column, Table, Tile
from reservoirs.plots.units import Units
from reservoirs.studies.common.presenting.like_warnings import Remark, merged, remarks_on
from reservoirs.studies.common.presenting.presenter import CASE, Presenter, View
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.presenters import present
from reservoirs.text import listed

_COLUMNS_A_TABLE = 5  # more do not fit a printed page
_MOST_FIGURES = 2
_MOST_NAMED = 4
_LONGEST_MADE_NAME = 60
_ROOM_FOR_LABELS = 0.3  # of the longest bar

_Result = tuple[str, str]  # a headline's label and unit


def are_scenarios(studies: Sequence[SavedStudy]) -> bool:
    """Whether these are of one kind, yet have no methods to rank on a problem that they share."""
    if len({saved.study.kind for saved in studies}) > 1:
        return False
    return not any(saved.study.ranks_methods for saved in studies) or not _share_a_problem(studies)


def study_warnings(studies: Sequence[SavedStudy], warnings: Sequence[Sequence[str]]) -> list[str]:
    """The warnings of several studies, merged, with each study named by its number."""
    places = [f"Study {number}" for number in range(1, len(studies) + 1)]
    remarks: list[Remark] = []
    for saved, texts, place in zip(studies, warnings, places, strict=True):
        remarks += remarks_on(saved.study, texts, place if len(studies) > 1 else "")
    return merged(remarks, places)


@dataclass(frozen=True)
class _Scenario:
    label: str
    tiles: list[Tile]

    def result(self, label: str, unit: str) -> Amount | str | None:
        """The headline, unless it is an amount in another unit."""
        found = next((tile.result for tile in self.tiles if tile.label == label), None)
        return None if isinstance(found, Amount) and found.unit != unit else found


class Scenarios:
    """Each period of each study is a scenario. Studies are numbered, since names may repeat."""

    def __init__(self, studies: Sequence[SavedStudy], units: Units = Units.US) -> None:
        self._studies, self._units = studies, units
        synthetic = any(saved.study.synthetic for saved in studies)
        self.subtitle = labelled(f"{studies[0].study.label} scenarios", synthetic)
        self._differences = differences(studies, units)
        self._presenters = [
            [present(saved, View(units, {CASE: case})) for case in saved.study.cases]
            for saved in studies
        ]
        self._scenarios = [
            _Scenario(self._label(place, presenter.case), _headlines(presenter))
            for place, cases in enumerate(self._presenters)
            for presenter in cases
        ]

    @property
    def tiles(self) -> list[Tile]:
        """Every scenario's headlines, which hold the meanings of the table's rows."""
        return [tile for each in self._scenarios for tile in each.tiles]

    def verdict(self) -> str:
        if len(self._studies) == 1:
            return "Nothing was searched, so nothing is ranked. Add a study to set beside this one."
        names = [f"“{row[0]}”" for row in self._differences]
        if not names:
            return "These studies have the same record and settings."
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} other settings"]
        said = f"These studies differ in {listed(names)}."
        if any(saved.study.ranks_methods for saved in self._studies):
            said += " They solve different problems, so no method is ranked"
            said += " except within each case." if cases_of_studies(self._studies) else "."
        return said

    def warnings(self) -> list[str]:
        found = [
            saved.unfinished_warnings + [self._units.worded(t) for p in cases for t in p.warnings()]
            for saved, cases in zip(self._studies, self._presenters, strict=True)
        ]
        return study_warnings(self._studies, found)

    def tables(self) -> list[Table]:
        """The results, and then what differs."""
        results = [
            (titled(*result), *(each.result(*result) for each in self._scenarios))
            for result in self._results
        ]
        scenarios = [Column(each.label, "g") for each in self._scenarios]
        tables = _side_by_side("Results side by side", "Result", scenarios, results)
        if self._differences:
            studies = [Column(self._label(place)) for place in range(len(self._studies))]
            tables += _side_by_side("What differs", "Setting", studies, self._differences)
        return tables

    def notes(self) -> list[str]:
        notes = ["Each result is the headline number of its own study."]
        days = {(b - a).days + 1 for s in self._studies for a, b in periods_of(s.study)}
        if len(days) > 1:
            notes.append(
                f"The periods last from {min(days):,} to {max(days):,} days, so totals over them "
                "are not like for like."
            )
        budgets = {
            saved.study.method_settings(run.spec.method).get("budget")
            for saved in self._studies
            for run in saved.runs
        }
        if len(budgets - {None}) > 1:
            notes.append("The budgets differ, so part of a difference may come from the search.")
        return notes

    @cached_property
    def panels(self) -> tuple[Panel, ...]:
        """One for each of the first results that two scenarios give in the same unit."""
        return tuple(
            Panel(
                f"result_{index}",
                result[0],
                max(200, 90 + 50 * count),
                wide=False,
                caption="One bar for each scenario that has this result.",
                draw=partial(self._bars, result),
            )
            for index, result in enumerate(self._results)
            if (count := len(self._amounts(result))) > 1
        )[:_MOST_FIGURES]

    def figure(self, key: str) -> go.Figure:
        return {panel.key: panel for panel in self.panels}[key].draw()

    def _bars(self, result: _Result) -> go.Figure:
        amounts, label = self._amounts(result), result[0]
        values = [float(amount.value) for amount in amounts.values()]
        bars = {
            "type": "bar",
            "orientation": "h",
            "name": theme.literal(label),
            "y": [theme.wrapped(name, 30) for name in amounts],
            "x": values,
            "text": [theme.literal(str(amount)) for amount in amounts.values()],
            "textposition": "outside",
            "cliponaxis": False,
            "hoverinfo": "y+text",
            "marker": {"color": theme.BLUE},
        }
        low, high = min(0, *values), max(0, *values)
        room = _ROOM_FOR_LABELS * (high - low) or 1
        ends = [low - room * (low < 0), high + room * (max(values) >= 0)]
        return theme.figure(
            label,
            self.subtitle,
            [bars],
            xaxis=theme.axis(theme.literal(titled(*result)), range=ends),
            yaxis={"type": "category", "autorange": "reversed", "ticksuffix": " "},
            showlegend=False,
            hovermode="closest",
            bargap=0.4,
        )

    @cached_property
    def _results(self) -> list[_Result]:
        """The table's rows. A headline that comes in two units has a row for each."""
        units: dict[str, list[str]] = {}
        for tile in self.tiles:
            if tile.result is not None:
                own = [tile.result.unit] if isinstance(tile.result, Amount) else []
                units[tile.label] = units.get(tile.label, []) + own
        return [(label, u) for label, each in units.items() for u in dict.fromkeys(each or [""])]

    def _amounts(self, result: _Result) -> dict[str, Amount]:
        return {
            each.label: amount
            for each in self._scenarios
            if isinstance(amount := each.result(*result), Amount) and math.isfinite(amount.value)
        }

    def _label(self, place: int, case: str | None = None) -> str:
        """A study's number, with only what tells it, or this case of it, from the others."""
        saved, study = self._studies[place], self._studies[place].study
        names = [saved.name] if saved.name != study.subject else []
        if case is not None and len(study.cases) > 1:
            names += self._own_parts(study.cases[case])
        elif not names:
            names = self._own_settings(place) or self._own_parts(study.subject)
        # The subtitle says "synthetic" for all of them, unless some are real.
        marked = study.synthetic and not all(each.study.synthetic for each in self._studies)
        label = f"{place + 1}. {', '.join(names)}" if names else f"Study {place + 1}"
        return labelled(label, marked)

    def _own_parts(self, subject: str) -> list[str]:
        """The parts of a made-up name, such as its record or period, that not every one has."""
        every = [label.split(", ") for s in self._studies for label in s.study.cases.values()]
        parts = subject.split(", ")
        return [p for p in parts if len(every) == 1 or not all(p in each for each in every)]

    def _own_settings(self, place: int) -> list[str]:
        """The settings that differ, if they are few and the studies' subjects do not."""
        if len({saved.study.subject for saved in self._studies}) > 1:
            return []
        named = [f"{row[0]}: {row[place + 1]}" for row in self._differences]
        longest = (max(map(len, row[1:])) + len(row[0]) for row in self._differences)
        return named if sum(longest) <= _LONGEST_MADE_NAME else []


def _share_a_problem(studies: Sequence[SavedStudy]) -> bool:
    try:
        return bool(shared_problems(studies))
    except InputError:
        return False


def _headlines(presenter: Presenter) -> list[Tile]:
    """Its tiles, and each method's score where several were only run, not searched."""
    tiles = [tile.in_units(presenter.units) for tile in presenter.scenario_tiles()]
    if presenter.saved.study.ranks_methods or len(presenter.runs) < 2:
        return tiles
    score = presenter.score()
    return tiles + [
        Tile(f"{score.name}, {presenter.method_label(s.method)}", Amount(s.value, score.unit))
        for s in presenter.samples()
    ]


def _side_by_side(
    title: str, heading: str, columns: Sequence[Column], rows: Sequence[tuple[Any, ...]]
) -> list[Table]:
    """The columns after a column of headings, in as many tables as they need."""
    tables = []
    for start in range(0, len(columns), _COLUMNS_A_TABLE):
        part = slice(start, start + _COLUMNS_A_TABLE)
        cells = [(row[0], *row[1:][part]) for row in rows]
        name = f"{title}, continued" if start else title
        tables.append(Table(name, (Column(heading), *columns[part]), cells))
    return tables
