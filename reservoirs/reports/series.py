"""An export's numbers as plain series and tables, for the workbook and the CSV."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from operator import attrgetter
from typing import Any

from reservoirs.amounts import Amount
from reservoirs.plots.labels import labelled
from reservoirs.plots.tables import Column, Table
from reservoirs.plots.units import Units
from reservoirs.plots.values import Series, heading_of, rows_of
from reservoirs.reports.contents import Chapter, ReportFigure, Section
from reservoirs.studies.presenters import present

DECISIONS, VIEW = "Decision variables", "View of each figure"


def source_of(drawing: ReportFigure) -> str:
    return heading_of(drawing.chart)[1]


def decisions(chapter: Chapter, units: Units) -> Iterator[tuple[str, Series]]:
    """Each run's best point, under its variables' names or dates."""
    study, presenter = chapter.saved.study, present(chapter.saved)
    cases = study.cases
    for run in chapter.saved.runs:
        if table := presenter.variables_of(run):
            source = chapter.name
            if len(cases) > 1:
                source = labelled(f"{chapter.saved.name}: {cases[run.spec.case]}", study.synthetic)
            name = f"{study.method_label(run.spec.method)}, seed {run.spec.seed}"
            table = table.in_units(units)
            keys, values = map(list, zip(*table.rows, strict=True))
            values = [each.value if isinstance(each, Amount) else each for each in values]
            if dated := isinstance(keys[0], date):
                keys = list(map(str, keys))
            key, value = table.columns
            yield source, Series(name, keys, values, key.title, value.title, dated)


def tables_of(section: Section) -> list[Table]:
    """Its tables, with its finding, headline numbers and diagrams as tables too."""
    rows: list[tuple[Any, ...]] = []
    for tile in section.tiles:
        found = tile.result
        value, unit = (found.value, found.unit) if isinstance(found, Amount) else (found, "")
        rows.append((tile.label, value, unit, tile.detail))
    columns = (Column("Headline"), Column("Value", "g"), Column("Unit"), Column("Detail"))
    tables = [Table("Headlines", columns, rows)] if rows else []
    said = [("Finding", text) for text in (*section.finding, section.verdict) if text]
    said += [("Warning", text) for text in section.warnings]
    if said:
        tables.insert(0, Table("Finding", (Column("Item"), Column("Text")), said))
    tables += map(with_numbers, section.tables)
    for drawing in section.figures:
        if diagram := rows_of(drawing.chart):
            head, *body = diagram
            titles = (*(title[:1].upper() + title[1:] for title in head), "Drawn from")
            cells = [(*row, source_of(drawing)) for row in body]
            tables.append(Table(drawing.panel.title, tuple(map(Column, titles)), cells))
    views = [(d.panel.title, source_of(d), ", ".join(d.view)) for d in section.figures]
    if views:
        tables.append(Table(VIEW, tuple(map(Column, ("Figure", "Drawn from", "View"))), views))
    return tables


def with_numbers(table: Table) -> Table:
    """The table with each amount as its number.

    In a column of text it stays words, and its number and unit get columns at the end.
    """
    columns, cells = list(table.columns), []
    added: list[list[Any]] = []
    for place, column in enumerate(table.columns):
        own = [row[place] for row in table.rows]
        amounts = [each if isinstance(each, Amount) else None for each in own]
        plain: Callable[[Amount], Any] = attrgetter("value") if column.is_numeric else str
        cells.append([plain(each) if isinstance(each, Amount) else each for each in own])
        if any(amounts) and not column.is_numeric:
            columns += [Column(f"{column.name}: number", "g"), Column(f"{column.name}: unit")]
            added += [
                [each and getattr(each, part) for each in amounts] for part in ("value", "unit")
            ]
    return replace(table, columns=tuple(columns), rows=list(zip(*cells, *added, strict=True)))
