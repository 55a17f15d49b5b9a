"""A saved study's results, from the code that makes its page and its exports."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from reservoirs.errors import InputError
from reservoirs.models.scenarios.fitted import FittedRules
from reservoirs.plots.panels import TextEntry
from reservoirs.plots.units import Units
from reservoirs.records import Record
from reservoirs.reports.contents import Chapter, gather_contents, title_of
from reservoirs.reports.export import daily_table
from reservoirs.runs.run_table import run_table
from reservoirs.runs.script_folders import Folder, folder_of
from reservoirs.runs.workspace import Workspace
from reservoirs.scripting.choosing import Named, check_view, chosen, id_of, unit_system
from reservoirs.scripting.frames import section_figures, section_tables, sized
from reservoirs.scripting.summary import Summarized, Summary
from reservoirs.studies.common.presenting.presenter import CASE, Presenter, View
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.presenters import present


class StudyResults(Summarized):
    """A saved study, as it was when it was opened. Each part is made when it is first read.

    `daily`, `tables`, `figures` and the sentences are in the chosen units. `runs`, `summary`,
    `settings` and `rules` keep the US units that their names state.
    """

    def __init__(self, saved: SavedStudy, units: Units) -> None:
        if saved.summary is None:
            saved = replace(saved, summary=saved.study.summarize())
        self._saved, self._units = saved, units
        self.id, self.name, self.kind = saved.id, saved.name, saved.study.kind
        self.status, self.synthetic = saved.status.value, saved.study.synthetic
        self.record: Record | None = saved.study.record  # the days that were kept with it

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row a run, with the columns of `--table-out`."""
        return run_table(self._saved)

    @cached_property
    def daily(self) -> pd.DataFrame:
        """The rows and columns of `export --daily`. It is empty if the study simulates no days."""
        days = daily_table([self._saved], self._units)
        if not days.rows:
            return pd.DataFrame(columns=["run", "period", "date"])
        blocks = (dict(zip(days.headings, block, strict=True)) for block in days.blocks())
        return pd.concat(
            (pd.DataFrame(b | {"date": np.array(b["date"], "datetime64[us]")}) for b in blocks),
            ignore_index=True,
        )

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By title. In a study of several periods, each title ends with its period."""
        return section_tables(self._chapter.sections)

    @cached_property
    def figures(self) -> dict[str, go.Figure]:
        """By title, as the page first shows them. `figure` gives the other views."""
        return section_figures(self._chapter.sections)

    def figure(self, title: str, **view: Any) -> go.Figure:
        """One figure, with the page's switches set by their keys, as in `method="cart"`."""
        switches = {key: str(value) for key, value in view.items()}
        presenter = present(self._saved, View(self._units, switches))
        panel = chosen("figure", title, {each.title: each for each in presenter.panels})
        offered = (*panel.switches, *presenter.switches_of(panel.key), presenter.case_switch)
        check_view(switches, offered, [e.key for e in panel.entries if isinstance(e, TextEntry)])
        return sized(presenter.figure(panel.key), panel.height_px)

    @cached_property
    def rules(self) -> dict[str, FittedRules]:
        """The rules that the study learnt or tuned, by their method's or rule's name."""
        runs = [(run.spec, run.result) for run in self._saved.runs]
        fitted = self._saved.study.fitted_rules(runs)
        return Named("fitted rule", {name: each for name, each in fitted.items() if each})

    @property
    def settings(self) -> dict[str, Any]:
        return self._saved.study.settings.model_dump(mode="json")

    @property
    def summary(self) -> Mapping[str, Any]:
        """The results that belong to no run, as `--json` gives them."""
        return self._saved.describe()["summary"]

    @cached_property
    def finding(self) -> str:
        """What was found, in a few sentences for each period."""
        several = len(self._presenters) > 1
        return "\n".join(
            (f"{self._saved.study.cases[each.case]}: " if several else "")
            + " ".join(map(self._units.worded, each.finding()))
            for each in self._presenters
        )

    @cached_property
    def warnings(self) -> list[str]:
        """What must be read before the results are trusted."""
        shown = (text for each in self._presenters for text in each.shown_warnings())
        return list(dict.fromkeys(map(str, [*self._saved.unfinished_warnings, *shown])))

    @cached_property
    def notes(self) -> list[str]:
        texts = [text for each in self._presenters for text in each.notes()]
        texts += [self._presenters[0].days_left_out(), *(self.record.notes if self.record else ())]
        return list(dict.fromkeys(str(self._units.worded(text)) for text in texts if text))

    @cached_property
    def _presenters(self) -> list[Presenter]:
        views = (View(self._units, {CASE: case}) for case in self._saved.study.cases)
        return [present(self._saved, view) for view in views]

    @cached_property
    def _chapter(self) -> Chapter:
        return gather_contents([self._saved], self._units, every_panel=True).chapters[0]

    def _summary(self) -> Summary:
        tiles = self._presenters[0].tiles() if len(self._presenters) == 1 else []
        return Summary(
            title_of([self._saved]),
            f"{self._saved.study.label} study {self.id}, {self.status}",
            self.finding,
            self.warnings,
            [tile.in_units(self._units) for tile in tiles],
        )


def open_study(
    study: Mapping[str, Any] | str, *, workspace: Folder = None, units: str = "us"
) -> StudyResults:
    """Open a saved study, given its id or the dictionary that `run_study` returned.

    `units` is "us" or "si".

    >>> study = open_study(run_study("yield", "demo"))
    >>> study.daily.columns[:3].tolist()
    ['run', 'period', 'date']
    """
    system = unit_system(units)
    return StudyResults(load_study(study, workspace), system)


def load_study(study: object, workspace: Folder) -> SavedStudy:
    if isinstance(study, StudyResults):
        return study._saved
    study_id = id_of(study, "run_study")
    opened = Workspace(folder_of(study_id, workspace))
    if opened.batches.has(study_id):
        raise InputError("That is a batch. Open it with open_batch.")
    return opened.store.load(study_id)
