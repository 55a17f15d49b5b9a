"""An export as an Excel workbook: a sheet for each table, each figure's series, and the days."""

import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from itertools import zip_longest
from typing import Any
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from reservoirs.plots.tables import Column, Table
from reservoirs.plots.values import Series, series_of
from reservoirs.reports import provenance
from reservoirs.reports.contents import Contents
from reservoirs.reports.daily import DailyTable
from reservoirs.reports.series import DECISIONS, decisions, tables_of

_MAX_COLUMNS = 16_000  # Excel's limit is 16,384
_MAX_TITLE = 27  # of 31, to leave room for a number
# Programs may read these tables by the names that they had, so a hidden copy keeps each.
_RELEASED_NAMES = {
    "The plant's figures": "The plants figures",
    "The reservoir's figures": "The reservoirs figures",
}
_FIRST_EXCEL_DAY, _EXCEL_DAY_ZERO = "1900-03-01", date(1899, 12, 30)
_END_OF_ROWS = b"</sheetData>"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FIXED_POINT = re.compile(r"[+z]*(,?)(?:\.(\d+))?([df%])")
_HEAD_FONT, _HEAD_FILL = Font(bold=True), PatternFill("solid", fgColor="E8EEF4")
_WRAPPED = Alignment(wrap_text=True, vertical="top")


def workbook(contents: Contents, days: DailyTable | None = None) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "Headrace"
    about = list(_about(contents))
    if days and (shortfall := days.shortfall(days.fits_a_bundle)):
        about.insert(0, (contents.title, "Days", shortfall))
    _add_table(book, "About", _columns("Source", "Item", "Text"), about)
    tables: dict[tuple[str, ...], Table] = {}  # those with the same headings share a sheet
    figures = {
        DECISIONS: [s for chapter in contents.chapters for s in decisions(chapter, contents.units)]
    }
    for section in contents.sections:
        for table in tables_of(section):
            key = (table.title, *(column.title for column in table.columns))
            joined = Table(table.title, _columns("Source", "Study") + table.columns, [])
            rows = ((section.source, section.study_id, *row) for row in table.rows)
            tables.setdefault(key, joined).rows.extend(rows)
        for drawing in section.figures:
            figures.setdefault(drawing.panel.title, []).extend(
                (section.source, series) for series in series_of(drawing.chart)
            )
    for table in tables.values():
        _add_table(book, table.title, table.columns, table.rows)
    settings = [
        (chapter.name, chapter.saved.id, each.group, each.title, each.value, each.unit)
        for chapter in contents.chapters
        for each in provenance.setting_rows(chapter.saved, contents.units)
    ]
    titles = _columns("Source", "Study", "Group", "Setting", "Value", "Unit")
    _add_table(book, "Settings", titles, settings)
    for title, series in figures.items():
        for start in range(0, len(series), _MAX_COLUMNS // 2):
            _add_series(book, title, series[start : start + _MAX_COLUMNS // 2])
    for table in tables.values():
        if table.title in _RELEASED_NAMES:
            _add_table(book, _RELEASED_NAMES[table.title], table.columns, table.rows)
            book.worksheets[-1].sheet_state = "hidden"
    return (
        _saved_with_days(book, days) if days and days.fits_a_bundle and days.rows else _saved(book)
    )


def workbook_of_tables(tables: Iterable[Table]) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "Headrace"
    for table in tables:
        _add_table(book, table.title, table.columns, table.rows)
    return _saved(book)


def _saved(book: Any) -> bytes:
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _saved_with_days(book: Any, days: DailyTable) -> bytes:
    """The rows of days go straight into the file, since openpyxl takes ten times as long."""
    sheet = _new_sheet(book, "Days", [max(len(name) + 2, 14) for name in days.headings], 1)
    sheet.append([_heading(sheet, name) for name in days.headings])
    day_style = _cell(sheet, 0, "yyyy-mm-dd").style_id
    text_style = _cell(sheet, "=").style_id

    @cache
    def text_xml(text: str) -> str:
        safe = escape(_NOT_IN_XML.sub("\ufffd", text))
        return f'<c t="inlineStr" s="{text_style}"><is><t>{safe}</t></is></c>'

    @cache
    def day_xml(text: str) -> str:
        if not isinstance(day := _day(text), date):
            return text_xml(text)
        return f'<c s="{day_style}"><v>{(day - _EXCEL_DAY_ZERO).days}</v></c>'

    def value_xml(value: Any) -> str:
        if isinstance(value, str):
            return text_xml(value)
        if isinstance(value, bool):
            return f'<c t="b"><v>{value:d}</v></c>'
        return f"<c><v>{value}</v></c>" if math.isfinite(value) else "<c/>"

    writers = [day_xml if name == "date" else value_xml for name in days.columns]
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(_saved(book))) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target,
    ):
        for name in source.namelist():
            if name != sheet.path.lstrip("/"):
                target.writestr(name, source.read(name))
                continue
            head, end, tail = source.read(name).partition(_END_OF_ROWS)
            with target.open(name, "w") as member:
                member.write(head)
                for block in days.blocks():
                    rows = zip(*map(map, writers, block), strict=True)
                    member.write("".join(f"<row>{''.join(row)}</row>" for row in rows).encode())
                member.write(end + tail)
    return file.getvalue()


def _about(contents: Contents) -> Iterator[tuple[str, str, str]]:
    units = f"{contents.units.name}. Decision variables keep the study's own units, as in its JSON."
    yield contents.title, "Units", units
    yield from ((contents.title, *credit) for credit in contents.credits.items())
    for chapter in contents.chapters:
        study = chapter.saved.study
        items = [*provenance.study_details(chapter.saved).items(), ("Method", study.method_text())]
        items += [("Warning", text) for text in chapter.warnings]
        items += [("Note", text) for text in chapter.notes]
        items += [("Note", f"On reading the record: {text}") for text in chapter.reading_notes]
        items += [("Reference", text) for text in provenance.references([chapter.saved])]
        yield from ((chapter.name, *item) for item in items)
    for section in contents.sections:
        said = {
            "Verdict": [section.verdict],
            "Warning": section.warnings,
            "Note": section.notes + section.ranking_notes,
        }
        yield from ((section.source, item, t) for item, texts in said.items() for t in texts if t)


def _add_table(
    book: Any, title: str, columns: Sequence[Column], rows: list[tuple[Any, ...]]
) -> None:
    longest = (
        max([len(column.title), *(len(row[n]) for row in rows if isinstance(row[n], str))])
        for n, column in enumerate(columns)
    )
    sheet = _new_sheet(book, title, [min(max(n, 10) + 2, 70) for n in longest], head_rows=1)
    sheet.append([_heading(sheet, column.title) for column in columns])
    formats = [_excel_format(column) for column in columns]
    for row in rows:
        sheet.append([_cell(sheet, *pair) for pair in zip(row, formats, strict=True)])


def _add_series(book: Any, title: str, every: list[tuple[str, Series]]) -> None:
    """A column a series, under its source, name and quantity. Neighbours share an equal x."""
    heads: list[tuple[str, str, str]] = []
    columns: list[list[Any]] = []
    shared = None
    for source, series in every:
        if shared != (shared := (source, series.x_title, series.x)):
            heads.append((source, "", series.x_title))
            columns.append([_day(x) for x in series.x] if series.dated else series.x)
        heads.append((source, series.name, series.y_title))
        columns.append(series.y)
    sheet = _new_sheet(book, title, [22] * len(columns), head_rows=3)
    for head in zip(*heads, strict=True):
        sheet.append([_heading(sheet, text) for text in head])
    for row in zip_longest(*columns):
        sheet.append([_cell(sheet, value) for value in row])


def _new_sheet(book: Any, title: str, widths: Iterable[int], head_rows: int) -> Any:
    name = stem = re.sub(r"[\\/*?:\[\]]", "", title.partition(":")[0])[:_MAX_TITLE].strip(" '")
    taken, number = {each.lower() for each in book.sheetnames}, 1
    while name.lower() in taken:
        name = f"{stem} {(number := number + 1)}"
    sheet = book.create_sheet(name)
    sheet.freeze_panes = f"A{head_rows + 1}"
    for index, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(index)].width = width
    return sheet


def _cell(sheet: Any, value: Any, number_format: str | None = None) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", value))
        if cell.data_type != "s" or value.startswith(("=", "+", "-", "@")):
            # Text, whatever it looks like; the prefix keeps it so when the cell is edited.
            cell.data_type, cell.quotePrefix = "s", True
        if len(value) > 70:
            cell.alignment = _WRAPPED
        return cell
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if value is None or number_format is None:
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = number_format
    return cell


def _heading(sheet: Any, text: str) -> Any:
    cell = _cell(sheet, text)
    cell.font, cell.fill, cell.alignment = _HEAD_FONT, _HEAD_FILL, _WRAPPED
    return cell


def _excel_format(column: Column) -> str | None:
    """A number format that shows the digits that the page does. The cell keeps them all."""
    if not (match := _FIXED_POINT.fullmatch(column.number_format or "")):
        return None
    grouped, digits, kind = match.groups()
    decimals = f".{'0' * int(digits)}" if int(digits or 0) else ""
    return ("#,##0" if grouped else "0") + decimals + ("%" if kind == "%" else "")


def _day(text: str | None) -> date | str | None:
    return date.fromisoformat(text) if text and text >= _FIRST_EXCEL_DAY else text


def _columns(*titles: str) -> tuple[Column, ...]:
    return tuple(map(Column, titles))
