"""A batch as one HTML report, and as the tables of a workbook."""

from collections.abc import Sequence
from dataclasses import replace

from reservoirs.comparison.batch_warnings import member_warnings, status_warnings
from reservoirs.comparison.case_panels import CasePanels
from reservoirs.comparison.cases import CaseComparison, compare_cases
from reservoirs.plots.lettered import MAX_PANELS
from reservoirs.plots.tables import Column, Table
from reservoirs.plots.units import Units
from reservoirs.reports import provenance
from reservoirs.reports.contents import ReportFigure, case_section
from reservoirs.reports.report import rendered
from reservoirs.reports.series import with_numbers
from reservoirs.runs.batches.saved import SavedBatch
from reservoirs.runs.workspace import Workspace
from reservoirs.studies import study_kind


def batch_report(
    workspace: Workspace,
    batch: SavedBatch,
    units: Units = Units.US,
    score: str | None = None,
    columns: str | None = None,
    figure: str | None = None,
    cases: Sequence[str] | None = None,
) -> str:
    """The comparison by one score, a figure as panels, and the method of the first study.

    `figure` and `cases` are keys; without them, the kind's first figure shows the first cases.
    Only the studies of those cases are opened.
    """
    comparison = compare_cases(batch, score, columns, units)
    section, sources = case_section(comparison), comparison.runs.sources
    section.warnings[:0] = status_warnings(batch)
    known = {source.key: source for source in sources}
    drawn = [known[key] for key in cases or () if key in known] or sources[:MAX_PANELS]
    first = workspace.runner.snapshot(drawn[0].study_id) if drawn else None
    if len(drawn) > 1:
        panels = CasePanels(drawn, workspace.runner.snapshot, units)
        choices = panels.choices
        key = figure if figure and figure in choices else next(iter(choices))
        share = f" These are {len(drawn)} of {len(sources):,} cases." * (len(drawn) < len(sources))
        panel = replace(choices[key], caption=choices[key].caption + share)
        subtitle = comparison.runs.name_of_part(len(drawn))
        section.figures.append(ReportFigure(panel, panels.figure(key, subtitle)))
    lakes = {member.record for member in batch.members} - {""}
    cover = {"Studies": f"{len(batch.study_ids):,} of {len(batch.members):,}"}
    cover |= {"Records": f"{len(lakes):,}"} if lakes else {}
    if first:
        credits = {name: getattr(first.study.settings, name) for name in ("project", "author")}
        cover |= {name.capitalize(): text for name, text in credits.items() if text.strip()}
    return rendered(
        "batch_report.html",
        units,
        cover,
        title=comparison.subtitle,
        kind=f"Batch of {study_kind(batch.kind).title} studies",
        synthetic=any(row.values.get("synthetic") for row in comparison.runs.rows),
        section=section,
        overview=_every_score(comparison),
        study_warnings=member_warnings(batch, units),
        first=first,
        first_label=drawn[0].label if drawn else "",
        citations=provenance.references([first] if first else []),
        batch=batch,
    )


def batch_tables(batch: SavedBatch, units: Units = Units.US) -> list[Table]:
    """The comparison by the usual score, and the medians of every score, as plain values."""
    comparison = compare_cases(batch, units=units)
    said = [("Finding", comparison.verdict())]
    warnings = (*status_warnings(batch), *comparison.warnings(), *member_warnings(batch, units))
    said += [("Warning", text) for text in warnings]
    said += [("Note", text) for text in comparison.notes()]
    finding = Table("Finding", (Column("Item"), Column("Text")), said)
    tables = (finding, *comparison.tables(), _every_score(comparison))
    return [with_numbers(table) for table in tables if table.rows]


def _every_score(comparison: CaseComparison) -> Table:
    """A row a score, with each column's median over the cases that can be compared by it."""
    rows = []
    for score in comparison.scores:
        own = CaseComparison(comparison.runs, score.column, comparison.units)
        if own.tested_cases:
            medians = dict(zip(own.tested_columns, own.medians, strict=True))
            cells = (medians.get(place) for place in range(len(own.columns)))
            rows.append((own.title, len(own.tested_cases), *cells))
    cases = Column("Cases", ",d", meaning="The cases that the medians are taken over.")
    columns = (
        Column(name, "g", meaning="Its median over the cases.") for name in comparison.columns
    )
    return Table("Median of each score", (Column("Score"), cases, *columns), rows)
