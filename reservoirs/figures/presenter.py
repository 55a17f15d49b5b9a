"""What every kind of study shows: headline numbers, figures and a table of runs."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import plotly.graph_objects as go

from reservoirs.figures.contenders import Sample, Score
from reservoirs.figures.units import Units
from reservoirs.records import Record
from reservoirs.runs.saved import SavedStudy

CASE = "case"  # the switch that chooses among a study's periods
NO_VALUE = "–"


def labelled(name: str, synthetic: bool) -> str:
    """Synthetic data says so wherever its name shows."""
    return f"{name} (synthetic)" if synthetic and "synthetic" not in name.lower() else name


@dataclass(frozen=True)
class Switch:
    """A choice of how to view a figure. The first option is the default."""

    key: str
    label: str
    options: dict[str, str]


@dataclass(frozen=True)
class Panel:
    """A figure's place. The presenter's method named `key` draws it."""

    key: str
    title: str
    height_px: int
    wide: bool = True
    switches: tuple[Switch, ...] = ()
    pickable: bool = False  # a click sets `View.picked` to the point's custom data
    in_report: bool = True
    all_cases: bool = False  # it shows every period at once


@dataclass(frozen=True)
class View:
    """How the user is looking at a study."""

    units: Units = Units.US
    switches: Mapping[str, str] = field(default_factory=dict)
    replay_evaluations: int | None = None
    picked: Any = None
    records: Mapping[str, Record] = field(default_factory=dict)  # those that switches name

    def chosen(self, switch: Switch) -> str:
        value = self.switches.get(switch.key, "")
        return value if value in switch.options else next(iter(switch.options))


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    detail: str


@dataclass(frozen=True)
class Column:
    title: str
    number_format: str | None = None  # a format specification; None for text

    def spell(self, value: Any) -> str:
        if value is None or value != value:
            return NO_VALUE
        return format(value, self.number_format or "")


@dataclass(frozen=True)
class Table:
    title: str
    columns: tuple[Column, ...]
    rows: list[tuple[Any, ...]]
    in_report: bool = True  # a very long one goes only into the workbook and the CSV


class Presenter(ABC):
    """Pure functions of one saved study and one view."""

    def __init__(self, saved: SavedStudy, view: View | None = None) -> None:
        self.saved = saved
        self.view = view or View()
        self.units = self.view.units
        self.case_switch = Switch(CASE, "Period", saved.study.cases)
        self.case = self.view.chosen(self.case_switch)
        self.runs = [run for run in saved.runs if run.spec.case == self.case]

    @property
    def subtitle(self) -> str:
        saved, cases = self.saved, self.case_switch.options
        names = [saved.name]
        if len(cases) > 1:
            names = [saved.name] * (saved.name != saved.study.subject) + [cases[self.case]]
        return labelled(": ".join(names), saved.study.synthetic)

    @property
    def why_no_summary(self) -> str:
        """For a kind of study that has one. A summary that failed is saved empty."""
        return "Being computed" if self.saved.summary is None else "Could not be computed"

    def figure(self, key: str) -> go.Figure:
        panel = {panel.key: panel for panel in self.panels}[key]
        return getattr(self, panel.key)()

    @property
    @abstractmethod
    def panels(self) -> tuple[Panel, ...]: ...

    @abstractmethod
    def tiles(self) -> list[Tile]: ...

    @abstractmethod
    def tables(self) -> list[Table]: ...

    @abstractmethod
    def score(self) -> Score:
        """What Compare judges this study's methods by."""

    @abstractmethod
    def samples(self) -> list[Sample]:
        """The finished results of the case in view, by that score."""

    def warnings(self) -> list[str]:
        """What must be read before the results are trusted."""
        return []

    def notes(self) -> list[str]:
        return list(self.saved.notes)

    def replay_moments(self) -> list[int]:
        return []
