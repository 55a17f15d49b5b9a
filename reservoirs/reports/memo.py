"""Chooses how much of a study's memo fits on two printed pages."""

from dataclasses import dataclass
from math import ceil

from reservoirs.plots.tables import Table
from reservoirs.reports.contents import Contents, ReportFigure, Section

# Heights are in lines of body text, as Chromium prints report.css on US Letter.
_PAGE_LINES = 49.5
_HEADER, _TILES, _HEADING, _TABLE_HEAD, _ROW = 7.5, 5.5, 2.4, 5.2, 1.1
_PLAIN_FIGURE, _TALL_FIGURE, _TALLEST_PLAIN_PX = 14.8, 19.4, 320
_LINE_CHARACTERS, _LONG_NAME = 108, 18
_WARNING_LINES = 9


@dataclass(frozen=True)
class MemoPages:
    """A memo as it is printed. Its first page is words and tables; its second, figures."""

    section: Section
    tables: list[Table]
    figures: list[ReportFigure]
    warnings: list[str]
    more_warnings: list[str]  # they open the appendix
    basis: list[str]

    def holds(self, exhibit: Table | ReportFigure) -> bool:
        """Whether the appendix can do without this."""
        if isinstance(exhibit, Table):
            return any(exhibit.rows == table.rows for table in self.tables)
        return any(exhibit is figure for figure in self.figures)


def memo_pages(contents: Contents) -> MemoPages | None:
    """The memo of a report on one study, if its kind writes one."""
    if len(contents.chapters) > 1 or contents.comparisons:
        return None
    section = contents.chapters[0].sections[0]
    if (memo := section.memo) is None:
        return None
    warnings, used = contents.every_warning, 0.0
    shown = [w for w in warnings if (used := used + _lines(w) + 1.2) <= _WARNING_LINES] or warnings[
        :1
    ]
    tables = [table for table in memo.tables if table.rows]
    blocks = [
        _HEADER + len(contents.credits) / 2 + 2.6 * contents.chapters[0].saved.study.synthetic,
        *map(_table_lines, tables[:1]),
        _HEADING + sum(_lines(text) + 0.4 for text in section.finding),
        sum(_lines(text) + 1.2 for text in shown) + 2 * (len(shown) < len(warnings)),
        _TILES,
        *map(_table_lines, tables[1:]),
    ]
    left = _lines_left(blocks) - _HEADING - sum(_lines(text) + 0.2 for text in memo.basis)
    drawn, figures = {each.panel.key: each for each in section.figures}, []
    for figure in (drawn[key] for key in memo.figures if key in drawn):
        lines = _TALL_FIGURE if figure.panel.height_px > _TALLEST_PLAIN_PX else _PLAIN_FIGURE
        if lines <= left:
            figures.append(figure)
            left -= lines
    return MemoPages(section, tables, figures, shown, warnings[len(shown) :], memo.basis)


def _lines_left(blocks: list[float]) -> float:
    """On the second page, after blocks that are never split."""
    first = second = 0.0
    for lines in blocks:
        if second or first + lines > _PAGE_LINES:
            second += lines
        else:
            first += lines
    return _PAGE_LINES - second


def _lines(text: str) -> int:
    return ceil(len(text) / _LINE_CHARACTERS)


def _table_lines(table: Table) -> float:
    is_crowded = len(table.columns) > 6
    return _TABLE_HEAD + sum(
        _ROW * (ceil(len(str(row[0])) / _LONG_NAME) if is_crowded else 1) for row in table.rows
    )
