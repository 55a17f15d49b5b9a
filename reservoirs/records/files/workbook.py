"""Excel workbooks to grids of text."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from itertools import zip_longest
from pathlib import PureWindowsPath
from typing import Any

from reservoirs.errors import InputError
from reservoirs.records.files.cells import MAX_CELLS, split_cells
from reservoirs.records.files.grid import Grid
from reservoirs.records.files.header import find_date_columns, find_header, has_series_heading
from reservoirs.records.files.joining import Reader, read_and_join
from reservoirs.records.files.series import cdec_header_row, record_from_grid
from reservoirs.records.files.sheet_times import with_true_times
from reservoirs.records.files.text import MAX_FILE_BYTES
from reservoirs.records.files.year_rows import with_a_row_a_month
from reservoirs.records.options import AmbiguousFile, ReadContext
from reservoirs.records.record import Record
from reservoirs.text import listed, quote

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ALL_SHEETS = "all"

_Sheets = Iterator[tuple[str, Iterable[Sequence[Any]]]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(content: bytes, reading: ReadContext) -> Record:
    """Return the record in one sheet of a workbook, or in several joined."""
    grids = _grids(content, reading)
    chosen = _choose_sheets(grids, reading, holds_dated_rows, may_join=True)
    _note_other_sheets(grids, chosen, reading)
    if len(chosen) == 1:
        reading.sheet = chosen[0]
        return record_from_grid(grids[chosen[0]], reading)
    readers: dict[str, Reader] = {name: partial(_read_sheet, grids[name]) for name in chosen}
    record = read_and_join(readers, reading)
    if record.synthetic or reading.station:
        return record
    return replace(record, name=PureWindowsPath(reading.filename).stem)


def one_sheet(content: bytes, reading: ReadContext, holds_table: Callable[[Grid], bool]) -> Grid:
    """Return the sheet that holds a table, or the one that the user names."""
    grids = _grids(content, reading)
    [chosen, *_] = _choose_sheets(grids, reading, holds_table, may_join=False)
    _note_other_sheets(grids, [chosen], reading)
    return grids[chosen]


def _note_other_sheets(grids: dict[str, Grid], chosen: list[str], reading: ReadContext) -> None:
    if others := [quote(name) for name in grids if name not in chosen]:
        reading.notes.append(f"Sheets not read: {listed(others)}.")


def _read_sheet(grid: Grid, reading: ReadContext) -> Record:
    reading.sheet = reading.filename
    return record_from_grid(grid, reading)


def _choose_sheets(
    grids: dict[str, Grid],
    reading: ReadContext,
    holds_table: Callable[[Grid], bool],
    may_join: bool,
) -> list[str]:
    if not grids:
        raise reading.error("the workbook has no values. Save it again from Excel, with its data.")
    wanted = (reading.options.sheet or "").strip().casefold()
    if named := [name for name in grids if name.strip().casefold() == wanted]:
        return named
    if wanted and not (may_join and wanted == _ALL_SHEETS):
        choices = listed(list(map(quote, grids)), "or", most=12)
        raise reading.error(f"there is no sheet {quote(wanted)} with values. Choose {choices}.")
    tables = [name for name, grid in grids.items() if holds_table(grid)]
    tables = [name for name in tables if not _is_cover_sheet(name, grids[name])] or tables
    if len(tables) > 1 and not wanted:
        first = grids[tables[0]]
        reading.preview = [[c[:80] for c in first.row(i)[:20]] for i in range(min(len(first), 9))]
        sheets = {name: name for name in tables}
        if may_join:
            sheets[_ALL_SHEETS] = "All of them, joined"
        reading.ask("sheet", "Several sheets hold dated rows. Which is to be read?", sheets)
        reading.raise_if_ambiguous()
    return tables or [max(grids, key=lambda name: len(grids[name]))]


def holds_dated_rows(grid: Grid) -> bool:
    scratch = ReadContext("")
    try:
        find_date_columns(find_header(with_a_row_a_month(grid, scratch), scratch), scratch)
    except InputError as error:
        return isinstance(error, AmbiguousFile) or cdec_header_row(grid) is not None
    return True


def _is_cover_sheet(name: str, grid: Grid) -> bool:
    """Return whether a sheet holds only remarks: a date or two, but no named series."""
    if cdec_header_row(grid) is not None:
        return False
    scratch = ReadContext("")
    try:
        header = find_header(with_a_row_a_month(grid, scratch), scratch)
    except InputError:
        return False  # a table that only its own reader can find, as a forecast may be
    return len(header.sample) < 5 and not has_series_heading((name, *header.names))


def _grids(content: bytes, reading: ReadContext) -> dict[str, Grid]:
    """Every sheet that holds anything."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            sheets = _xlsx_sheets(content, reading) if content[:4] == _ZIP else _xls_sheets(content)
            return {name: grid for name, rows in sheets if (grid := _grid(rows, reading))}
    except InputError:
        raise
    except Exception as error:  # the libraries raise all kinds on a damaged file
        raise reading.error(
            "this is not an Excel workbook, or it is damaged or has a password. "
            "Save the table as .xlsx or CSV, without a password."
        ) from error


def _xlsx_sheets(content: bytes, reading: ReadContext) -> _Sheets:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise reading.error(
                f"unpacked, it is over the limit of {MAX_FILE_BYTES // 10**6} MB. "
                "Keep only one reservoir's daily series in it."
            )
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False
    )
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state a size that cuts rows off
        yield sheet.title, sheet.iter_rows(values_only=True)


def _xls_sheets(content: bytes) -> _Sheets:
    import xlrd
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return from_excel(cell.value, MAC_EPOCH if book.datemode else WINDOWS_EPOCH)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "#N/A"
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        yield sheet.name, (list(map(value, row)) for row in sheet.get_rows())


def _grid(cells: Iterable[Sequence[Any]], reading: ReadContext) -> Grid | None:
    values: list[Sequence[Any]] = []
    widest = 1
    for row in cells:
        values.append(row)
        widest = max(widest, len(row))
        if widest * len(values) > MAX_CELLS:
            raise reading.error(
                f"a sheet spans over {MAX_CELLS:,} cells. Copy the table to a new workbook."
            )
    columns = [list(map(_cell_text, with_true_times(column))) for column in zip_longest(*values)]
    used = [index for index, column in enumerate(columns) if any(column)]
    if not used:
        return None
    kept = list(zip(*columns[used[0] : used[-1] + 1], strict=True))
    if len(used) == 1:  # a CSV file that Excel opened without splitting it
        return split_cells("\n".join(row[0] for row in kept), reading)
    return Grid.of_rows(kept)


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." else text  # 1.234 could pass for thousands
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(" ", "minutes").removesuffix(" 00:00")
    if isinstance(value, timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return "" if value is None else " ".join(str(value).split())
