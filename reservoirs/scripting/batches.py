"""A saved batch's runs and studies, and its cases against its methods."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from reservoirs.comparison.batch_warnings import member_warnings, status_warnings
from reservoirs.comparison.case_panels import CasePanels
from reservoirs.comparison.cases import compare_cases
from reservoirs.errors import InputError
from reservoirs.plots.labels import labelled
from reservoirs.plots.lettered import MAX_PANELS
from reservoirs.plots.units import Units
from reservoirs.reports.series import with_numbers
from reservoirs.runs.batches.saved import SavedBatch, batch_table
from reservoirs.runs.script_folders import Folder, folder_of
from reservoirs.runs.store import Store
from reservoirs.runs.workspace import Workspace
from reservoirs.scripting.choosing import check_view, chosen, id_of, unit_system
from reservoirs.scripting.frames import sized, table_frame
from reservoirs.scripting.studies import StudyResults
from reservoirs.scripting.summary import Summarized, Summary
from reservoirs.studies import study_kind
from reservoirs.text import counted


class MemberStudies(Sequence[StudyResults]):
    """A batch's studies, by position or by label. Each is opened when asked for, and not kept."""

    def __init__(self, batch: SavedBatch, store: Store, units: Units) -> None:
        self._members = [member for member in batch.members if member.study_id]
        self._store, self._units = store, units
        self.labels = [member.label for member in self._members]

    def __len__(self) -> int:
        return len(self._members)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return [self[place] for place in range(len(self))[key]]
        if isinstance(key, str):
            key = chosen("study", key, {label: place for place, label in enumerate(self.labels)})
        return StudyResults(self._store.load(str(self._members[key].study_id)), self._units)

    def __repr__(self) -> str:
        return f"<Studies: {'; '.join(self.labels)}>"


class CaseResults(Summarized):
    """A batch's cases against its methods by one score, as its Compare page has them.

    `statistic` and `p_value` are those of Friedman's test, or None with fewer than two cases.
    """

    def __init__(
        self, batch: SavedBatch, store: Store, units: Units, score: str | None, columns: str | None
    ) -> None:
        self._cases = cases = compare_cases(batch, score, columns, units)
        self._store, self._id = store, batch.id
        self.score = cases.score.column
        self.scores = {each.column: each.label for each in cases.scores}  # those that it could be
        self.finding = str(cases.verdict())
        self.warnings = list(map(str, [*status_warnings(batch), *cases.warnings()]))
        self.warnings += map(str, member_warnings(batch, units))
        self.notes = list(map(str, cases.notes()))
        test = cases.test if len(cases.tested_cases) > 1 else None
        self.statistic = test.statistic if test else None
        self.p_value = test.p_value if test else None

    @cached_property
    def table(self) -> pd.DataFrame:
        """The score, with a row a case and a column a method. NaN stands where there is none."""
        cases = self._cases
        values = [[cell.value for cell in row] for row in cases.cells]
        return pd.DataFrame(values, pd.Index(cases.cases, name="case"), cases.columns, float)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """The ranks within each case that is tested. The best is 1, and equals share theirs."""
        cases = self._cases
        if cases.test is None:
            return self.table.iloc[:0]
        tested = self.table.iloc[cases.tested_cases, cases.tested_columns]
        return pd.DataFrame(cases.test.ranks, tested.index, tested.columns)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """Each method's mean rank, wins and median, the best first."""
        return table_frame(with_numbers(self._cases.ranking()))

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The test of each pair of methods, with Holm's correction."""
        return table_frame(self._cases.pairs())

    @cached_property
    def left_out(self) -> pd.DataFrame:
        """The cases that are not tested, with the reasons."""
        return table_frame(self._cases.exclusions())

    @cached_property
    def heat_map(self) -> go.Figure:
        return sized(self._cases.heat_map())

    def panels(
        self, title: str, cases: Iterable[str] | str | None = None, **view: Any
    ) -> go.Figure:
        """One of the studies' figures as lettered panels, for all the cases or those named.

        `view` sets the figure's switches, as in a study's `figure`.
        """
        sources = {source.label: source for source in self._cases.runs.sources}
        if cases is None and len(sources) > MAX_PANELS:
            raise InputError(
                f"A figure holds {MAX_PANELS} panels, and there are {len(sources):,} cases. "
                f"Name some, as in cases={list(sources)[:2]}."
            )
        labels = sources if cases is None else [cases] if isinstance(cases, str) else cases
        switches = {key: str(value) for key, value in view.items()}
        drawn = [chosen("case", label, sources) for label in labels]
        panels = CasePanels(drawn, self._store.load, self._cases.units, switches)
        by_title = {panel.title: (key, panel) for key, panel in reversed(panels.choices.items())}
        key, panel = chosen("figure", title, dict(reversed(by_title.items())))
        check_view(switches, panel.switches)
        return sized(panels.figure(key, self._cases.subtitle))

    def _summary(self) -> Summary:
        cases = self._cases
        tables = [table for table in (cases.ranking(), cases.pairs()) if table.rows]
        detail = f"{cases.title}, in batch {self._id}"
        return Summary(cases.subtitle, detail, self.finding, self.warnings, (), tables)


class BatchResults(Summarized):
    """A saved batch, as it was when it was opened. Only `studies` and panels open its studies."""

    def __init__(self, batch: SavedBatch, store: Store, units: Units) -> None:
        self._batch, self._store, self._units = batch, store, units
        self.id, self.name, self.kind = batch.id, batch.name, batch.kind
        self.status = batch.status.value
        self.studies = MemberStudies(batch, store, units)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The table of `--table-out`: a row a run, and one for each lake that was refused."""
        return batch_table(self._batch)

    @cached_property
    def warnings(self) -> list[str]:
        """How far the batch has come, what was refused, and its studies' warnings."""
        batch, units = self._batch, self._units
        refused = [
            f"{each.label} was refused: {units.worded(each.error or '')}"
            for each in batch.members
            if each.is_refused
        ]
        return list(map(str, [*status_warnings(batch), *refused, *member_warnings(batch, units)]))

    def compare(self, score: str | None = None, *, columns: str | None = None) -> CaseResults:
        """The cases against the methods, by one of the result's `scores` or by the usual one.

        `columns` may name a varied setting, whose values then take the methods' place.
        """
        return CaseResults(self._batch, self._store, self._units, score, columns)

    def _summary(self) -> Summary:
        members, kind = self._batch.members, study_kind(self.kind)
        synthetic = any(row.values.get("synthetic") for each in members for row in each.rows[:1])
        cases = self.compare() if kind.scores() else None
        return Summary(
            labelled(self.name, synthetic),
            f"{kind.title} batch {self.id} of {counted(len(members), 'member')}, {self.status}",
            cases.finding if cases else "",
            list(dict.fromkeys([*(cases.warnings if cases else ()), *self.warnings])),
        )


def open_batch(
    batch: Mapping[str, Any] | str, *, workspace: Folder = None, units: str = "us"
) -> BatchResults:
    """Open a saved batch, given its id or the dictionary that `run_batch` returned."""
    batch_id, system = id_of(batch, "run_batch"), unit_system(units)
    opened = Workspace(folder_of(batch_id, workspace))
    if not opened.batches.has(batch_id) and any(e.id == batch_id for e in opened.store.entries()):
        raise InputError("That is a single study. Open it with open_study.")
    return BatchResults(opened.batches.load(batch_id), opened.store, system)
