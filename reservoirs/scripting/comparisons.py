"""Saved studies side by side, as the Compare page sets them."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from reservoirs.errors import InputError
from reservoirs.reports.contents import Choices, Contents, gather_contents
from reservoirs.runs.script_folders import Folder
from reservoirs.scripting.choosing import unit_system
from reservoirs.scripting.frames import section_figures, section_tables
from reservoirs.scripting.studies import StudyResults, load_study
from reservoirs.scripting.summary import Summarized, Summary


class StudyComparison(Summarized):
    """Methods ranked on each problem that some studies share, or the studies as scenarios."""

    def __init__(self, contents: Contents) -> None:
        self._title, self._sections = contents.title, contents.comparisons
        self._ids = [chapter.saved.id for chapter in contents.chapters]
        self.finding = "\n".join(str(each.verdict) for each in self._sections if each.verdict)
        self.warnings = [str(text) for each in self._sections for text in each.warnings]
        self.warnings += map(str, contents.every_warning)
        self.notes = list(dict.fromkeys(str(text) for s in self._sections for text in s.notes))

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return section_tables(self._sections)

    @cached_property
    def figures(self) -> dict[str, go.Figure]:
        return section_figures(self._sections)

    def _summary(self) -> Summary:
        leading = [each.tables[0] for each in self._sections if each.tables]
        return Summary(self._title, ", ".join(self._ids), self.finding, self.warnings, (), leading)


def compare_studies(
    studies: Iterable[StudyResults | Mapping[str, Any] | str],
    score: str | None = None,
    *,
    workspace: Folder = None,
    units: str = "us",
) -> StudyComparison:
    """Compare saved studies, each an id, a dictionary from `run_study`, or an opened study.

    `score` names one of their kind's scores, to rank by in place of the usual. Raises InputError,
    with what differs, if they can be neither ranked nor set side by side.
    """
    given = [studies] if isinstance(studies, str | Mapping | StudyResults) else studies
    saved = {each.id: each for each in (load_study(study, workspace) for study in given)}
    if len(saved) < 2:
        raise InputError("Give two or more studies. One study's own ranking is among its tables.")
    contents = gather_contents(list(saved.values()), unit_system(units), Choices(score=score))
    if not any(section.tables for section in contents.comparisons):
        raise InputError(" ".join(text for each in contents.comparisons for text in each.warnings))
    return StudyComparison(contents)
