"""What an export holds, gathered once from the presenters for every format to lay out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import plotly.graph_objects as go

from reservoirs.comparison.cases import CaseComparison, cases_of_studies
from reservoirs.comparison.comparison import Comparison
from reservoirs.comparison.scenarios import Scenarios, are_scenarios, study_warnings
from reservoirs.errors import InputError
from reservoirs.plots.folded import FoldedList
from reservoirs.plots.labels import labelled
from reservoirs.plots.panels import Panel
from reservoirs.plots.tables import Table, Tile
from reservoirs.plots.theme import FigureJson
from reservoirs.plots.units import Units
from reservoirs.records import Record
from reservoirs.studies.common.presenting.memo import Memo
from reservoirs.studies.common.presenting.presenter import CASE, Presenter, View
from reservoirs.studies.common.saving.saved import SavedStudy
from reservoirs.studies.common.settings.base import MAX_NAME_LENGTH
from reservoirs.studies.presenters import present
from reservoirs.text import check_characters

SCENARIOS, CASES = "Scenarios", "Across the cases"


@dataclass(frozen=True)
class Choices:
    """What the user chose on the page, where that changes an export."""

    point: list[float] | None = None  # of a front, as clicked
    compared: int | None = None  # the problem in view on Compare
    target: float | None = None  # for that problem alone
    left_out: Sequence[str] = ()
    switches: Mapping[str, str] = field(default_factory=dict)  # and entries, as in `View`
    records: Mapping[str, Record] = field(default_factory=dict)
    project: str = ""  # in place of the study's own
    author: str = ""
    score: str | None = None  # a column of the runs, in place of the kind's usual score

    def view(self, units: Units) -> View:
        return View(units, self.switches, picked=self.point, records=self.records)


@dataclass(frozen=True)
class ReportFigure:
    panel: Panel
    chart: go.Figure
    view: tuple[str, ...] = ()  # which of its variants is drawn

    @cached_property
    def figure(self) -> FigureJson:
        return self.chart.to_plotly_json()

    @property
    def folded(self) -> FoldedList | None:
        """The sentences that stand beneath a diagram."""
        return self.figure["layout"].get("meta", {}).get("list")


@dataclass
class Section:
    """The results on one problem: of one study, or of several compared."""

    heading: str
    source: str  # the study and period, marked if synthetic
    study_id: str = ""
    verdict: str = ""
    finding: list[str] = field(default_factory=list)
    tiles: list[Tile] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rankings: list[Table] = field(default_factory=list)
    figures: list[ReportFigure] = field(default_factory=list)
    results: list[Table] = field(default_factory=list)
    assumptions: list[Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ranking_notes: list[str] = field(default_factory=list)
    memo: Memo | None = None

    @property
    def tables(self) -> list[Table]:
        return self.rankings + self.results + self.assumptions


@dataclass(frozen=True)
class Chapter:
    """A study, with a section for each of its cases."""

    saved: SavedStudy
    sections: list[Section]
    warnings: list[str]  # on runs that did not finish
    notes: list[str]
    reading_notes: list[str]  # what reading the record changed
    unmerged_warnings: list[str]  # all of them, of every case

    @property
    def name(self) -> str:
        return title_of([self.saved])


@dataclass(frozen=True)
class Contents:
    title: str
    units: Units
    comparisons: list[Section]
    chapters: list[Chapter]
    credits: dict[str, str]  # the project and author, where given

    @property
    def every_warning(self) -> list[str]:
        studies = [chapter.saved for chapter in self.chapters]
        return study_warnings(studies, [chapter.unmerged_warnings for chapter in self.chapters])

    @property
    def sections(self) -> list[Section]:
        return self.comparisons + [s for chapter in self.chapters for s in chapter.sections]


def title_of(studies: Sequence[SavedStudy]) -> str:
    name = studies[0].name if len(studies) == 1 else f"Comparison of {len(studies)} studies"
    return labelled(name, any(saved.study.synthetic for saved in studies))


def table_text(table: Table) -> list[list[str]]:
    return [[c.format(v) for c, v in zip(table.columns, row, strict=True)] for row in table.rows]


def gather_contents(
    studies: Sequence[SavedStudy],
    units: Units,
    choices: Choices | None = None,
    every_panel: bool = False,
) -> Contents:
    choices = choices or Choices()
    alone = len(studies) == 1 and (choices.compared is None or are_scenarios(studies))
    comparisons = [] if alone else _comparisons(studies, View(units), choices)
    # A study keeps its own ranking unless the comparison has ranked its methods.
    ranked = not any(section.rankings for section in comparisons)
    chapters = [_chapter(saved, choices.view(units), ranked, every_panel) for saved in studies]
    return Contents(title_of(studies), units, comparisons, chapters, _credits(studies, choices))


def _credits(studies: Sequence[SavedStudy], choices: Choices) -> dict[str, str]:
    found = {}
    for name, given in (("project", choices.project), ("author", choices.author)):
        if len(given) > MAX_NAME_LENGTH:
            raise InputError(f"The {name} is too long. Use {MAX_NAME_LENGTH} characters at most.")
        check_characters(given, f"The {name}")
        own = dict.fromkeys(getattr(saved.study.settings, name).strip() for saved in studies)
        if text := given.strip() or "; ".join(filter(None, own)):
            found[name.capitalize()] = text
    return found


def case_section(cases: CaseComparison) -> Section:
    return Section(
        CASES,
        cases.subtitle,
        verdict=cases.verdict(),
        warnings=cases.warnings(),
        figures=[ReportFigure(panel, panel.draw()) for panel in cases.panels],
        results=cases.tables(),
        notes=cases.notes(),
    )


def _scenarios(scenarios: Scenarios) -> Section:
    figures = [ReportFigure(p, scenarios.figure(p.key)) for p in scenarios.panels]
    return Section(
        SCENARIOS,
        scenarios.subtitle,
        verdict=scenarios.verdict(),
        figures=figures,
        results=scenarios.tables(),
        notes=scenarios.notes(),
    )


def _comparisons(studies: Sequence[SavedStudy], view: View, choices: Choices) -> list[Section]:
    def compare(problem: int) -> Comparison:
        target = choices.target if problem == choices.compared else None
        return Comparison(studies, problem, view, target, choices.left_out, choices.score)

    def across_cases() -> list[Section]:
        cases = cases_of_studies(studies, choices.score, view.units)
        return [case_section(cases)] if cases else []

    if are_scenarios(studies):
        return [_scenarios(Scenarios(studies, view.units)), *across_cases()]
    try:
        first = compare(0)
    except InputError as refusal:
        reason = f"These studies are not compared. {refusal}"
        return [Section("Comparison", title_of(studies), warnings=[reason])]
    others = map(compare, range(1, len(first.problems)))
    sections = []
    for each in (first, *others):
        figures = [ReportFigure(p, each.figure(p.key)) for p in each.panels]
        sections.append(
            Section(
                each.subtitle if len(studies) > 1 else f"Comparison: {each.subtitle}",
                f"Comparison: {each.subtitle}",
                verdict=each.verdict(),
                rankings=each.tables(),
                figures=[drawing for drawing in figures if drawing.chart.data],
                notes=[_success(each), *each.notes()],
            )
        )
    return sections + across_cases()


def _success(comparison: Comparison) -> str:
    score = comparison.score
    goal = f"{score.amount(comparison.target)} or {'more' if score.maximize else 'less'}"
    return f"Success is the share of {score.sample_noun} in which “{score.name}” is {goal}."


def _chapter(saved: SavedStudy, view: View, ranked: bool, every_panel: bool) -> Chapter:
    cases, units = saved.study.cases, view.units
    sections: list[Section] = []
    overview = Section("All periods", title_of([saved]), saved.id)
    is_ranked = ranked and saved.study.searches and len({r.spec.method for r in saved.runs}) > 1
    warnings = saved.unfinished_warnings
    for number, (case, label) in enumerate(cases.items()):
        presenter = present(saved, replace(view, switches={**view.switches, CASE: case}))
        section = Section(
            label if len(cases) > 1 else "Results",
            presenter.subtitle,
            saved.id,
            finding=[units.worded(text) for text in presenter.finding()],
            tiles=[tile.in_units(units) for tile in presenter.tiles()],
            warnings=presenter.shown_warnings(),
            results=[table.in_units(units) for table in presenter.tables()],
            notes=[units.worded(text) for text in presenter.notes()],
        )
        if memo := presenter.memo():
            tables = [table.in_units(units) for table in memo.tables]
            section.memo = Memo(tables, memo.figures, list(map(units.worded, memo.basis)))
        warnings += map(units.worded, presenter.warnings())
        assumed = [table.in_units(units) for table in presenter.assumption_tables()]
        earlier = [table for each in sections for table in each.assumptions]
        section.assumptions = [table for table in assumed if table not in earlier]
        if is_ranked and presenter.samples():
            comparison = Comparison([saved], number, View(units))
            section.verdict, section.rankings = comparison.verdict(), comparison.tables()
            section.ranking_notes = [_success(comparison), *comparison.notes()]
        for panel in sorted(presenter.panels, key=lambda each: not each.leads_report):
            if (panel.in_report or every_panel) and not (panel.all_cases and number):
                home = overview if panel.all_cases and len(cases) > 1 else section
                home.figures += _draw(presenter, panel)
        sections.append(section)
    # What holds for every case is said once.
    shared = [note for note in sections[0].notes if all(note in s.notes for s in sections)]
    for section in sections:
        section.notes = [note for note in section.notes if note not in shared]
    record = saved.study.record
    reading_notes = [units.worded(note) for note in record.notes] if record else []
    if overview.figures:
        sections.insert(0, overview)
    return Chapter(saved, sections, saved.unfinished_warnings, shared, reading_notes, warnings)


def _draw(presenter: Presenter, panel: Panel) -> list[ReportFigure]:
    """The panel as it is viewed, else the first that has something to show, else nothing."""
    choices = [{switch.key: option} for switch in panel.switches for option in switch.options]
    for choice in [{}, *choices]:
        view = replace(presenter.view, switches={**presenter.view.switches, **choice})
        drawer = present(presenter.saved, view) if choice else presenter
        figure = drawer.figure(panel.key)
        if figure.data:
            words = (s.options[view.chosen(s)] for s in drawer.switches_of(panel.key))
            return [ReportFigure(panel, figure, tuple(words))]
    return []
