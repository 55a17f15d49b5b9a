"""What every kind of study shows: headline numbers, figures and a table of runs."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from algorithms.catalog import OPTIMIZERS
from reservoirs.amounts import Text
from reservoirs.errors import InputError
from reservoirs.plots.labels import labelled
from reservoirs.plots.panels import Panel, Switch
from reservoirs.plots.samples import Sample, Score
from reservoirs.plots.tables import Table, Tile
from reservoirs.plots.units import Units
from reservoirs.records import Record
from reservoirs.studies.common.presenting.daily import ordered_columns
from reservoirs.studies.common.presenting.like_warnings import merged, remarks_on
from reservoirs.studies.common.presenting.memo import Memo
from reservoirs.studies.common.saving.saved import Run, SavedStudy, Status

CASE = "case"  # the switch that chooses among a study's periods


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
class DownloadFile:
    title: str  # from which the file is named
    content: bytes


class Presenter(ABC):
    """A saved study's tiles, figures and tables: pure functions of the study and one view."""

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
            names = [] if saved.name == saved.study.subject else names
            names.append(cases[self.case])
        return labelled(": ".join(names), saved.study.synthetic)

    @property
    def why_no_summary(self) -> str:
        """What to show in place of a missing summary. One that failed is saved empty."""
        return "Being computed" if self.saved.summary is None else "Could not be computed"

    def method_label(self, method: str) -> str:
        return self.saved.study.method_label(method)

    def method_meanings(self) -> dict[str, str]:
        """Label -> a sentence, for each optimizer, rule or other method that the study ran."""
        ran = (OPTIMIZERS.get(run.spec.method) for run in self.saved.runs)
        return {method.label: method.description for method in ran if method}

    def download(self, extension: str) -> DownloadFile:
        """The file behind one of a panel's `downloads`. Raises InputError if it is not ready."""
        raise InputError("This study has no such file. Reload the page.")

    def rules_in_view(self) -> tuple[str, Mapping[str, object]] | None:
        """The label and the file's content of the rules on screen, if they can run a lake."""
        return None

    def figure(self, key: str) -> go.Figure:
        return {panel.key: panel for panel in self.panels}[key].draw()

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

    def sample_notes(self) -> list[str]:
        """What `samples` leaves out."""
        return []

    def scenario_tiles(self) -> list[Tile]:
        """The headline for a table of scenarios, which does not show a tile's detail."""
        return self.tiles()

    def warnings(self) -> list[str]:
        return list(self.saved.warnings)

    def shown_warnings(self) -> list[str]:
        """The warnings in the view's units, with like ones merged."""
        return merged(remarks_on(self.saved.study, map(self.units.worded, self.warnings())))

    def finding(self) -> list[str]:
        """What was found, in about three plain sentences for a report's first page."""
        found = (tile for tile in self.tiles()[:3] if tile.result is not None)
        return [Text(tile.label, ": ", tile.result or "", ". ", tile.detail, ".") for tile in found]

    def assumption_tables(self) -> list[Table]:
        """For a report: what was assumed, fitted or proposed, and how much that matters."""
        return []

    def memo(self) -> Memo | None:
        """For a report: two pages to open it with, if this kind has them."""
        return None

    def notes(self) -> list[str]:
        return self.saved.with_amounts(self.saved.notes)

    def switches_of(self, key: str) -> tuple[Switch, ...]:
        """The switches that change a figure. Those that stand with it, unless a kind adds more."""
        own = next(panel.switches for panel in self.panels if panel.key == key)
        return tuple(switch for switch in own if switch.applies is not False)

    def replays(self, key: str) -> bool:
        """Whether a replay winds this figure back."""
        return False

    def view_words(self, key: str) -> list[str]:
        """What an export of a figure must say, since it is not the usual view of a final result."""
        words = [
            f"{switch.label}: {switch.options[chosen]}"
            for switch in self.switches_of(key)
            if (chosen := self.view.chosen(switch)) != next(iter(switch.options))
        ]
        if (moment := self.view.replay_evaluations) is not None and self.replays(key):
            words.append(f"Replay: an early state, after {moment:,} evaluations")
        return words if self.saved.status is Status.DONE else [*words, "Unfinished study"]

    def replay_moments(self) -> list[int]:
        return []

    def variables_of(self, run: Run) -> Table | None:
        """A run's best point, if it has one: a row for each variable, with its name or date.

        The second column holds its value. The run may be of any case.
        """
        return None

    def days_of(self, run: Run) -> list[pd.DataFrame]:
        """A run's `day_rows` in US units, for each period that it has simulated so far.

        The run may be of any case, and a trade-off passes one that ends at a point of its front.
        """
        return []

    @classmethod
    def simulates_days(cls) -> bool:
        return cls.days_of is not Presenter.days_of

    def days_left_out(self) -> str:
        """A sentence on simulated days that no export holds, if there are any."""
        return ""

    def daily_by_run(self) -> Iterator[pd.DataFrame]:
        """Each run's days. `run` is its method, with its seed if the method was repeated."""
        repeats = Counter((run.spec.method, run.spec.case) for run in self.saved.runs)
        for run in self.saved.runs:
            if periods := [rows for rows in self.days_of(run) if len(rows)]:
                method, seed = run.spec.method, run.spec.seed
                name = f"{method} seed {seed}" if repeats[method, run.spec.case] > 1 else method
                yield pd.concat(periods, ignore_index=True).assign(run=name)

    def daily(self) -> pd.DataFrame | None:
        """Every simulated day of every run and period, in US units; None if there are none."""
        frames = list(self.daily_by_run())
        return pd.concat(frames, ignore_index=True)[ordered_columns(frames)] if frames else None
