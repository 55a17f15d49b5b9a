"""From a file to a Forecast, by the stages that read a record."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.demo import SYNTHETIC_NOTE
from reservoirs.records.files.cells import split_cells
from reservoirs.records.files.frames import frame_as_file
from reservoirs.records.files.grid import Grid
from reservoirs.records.files.reading import (
    as_read_options,
    by_distinct_name,
    file_content,
    refuse_if_large,
)
from reservoirs.records.files.text import FileLimit, decode
from reservoirs.records.files.workbook import holds_dated_rows, is_workbook, one_sheet
from reservoirs.records.forecast import Forecast
from reservoirs.records.forecast_files.arranging import arranged, place_rows
from reservoirs.records.forecast_files.flows import member_flows_cfs
from reservoirs.records.forecast_files.layout import (
    find_layout,
    has_forecast_header,
    says_it_is_a_forecast,
)
from reservoirs.records.forecast_files.times import row_times
from reservoirs.records.options import ReadContext, ReadOptions
from reservoirs.records.record import SYNTHETIC_LINE

# Forty years of daily issues, 15 leads and 60 members fit even with 17 digits a flow.
FORECAST_LIMIT = FileLimit(300_000_000, "Keep fewer years, leads, members or digits in it.")
_OPENING_BYTES = 200_000


def read_forecast(
    source: str | PathLike[str] | pd.DataFrame | pd.Series,
    options: ReadOptions | Mapping[str, Any] | None = None,
) -> Forecast:
    """Read a table with `issued`, `date` and a column for each member, or CNRFC's ensemble CSV.

    `options` may be the answers that `--read` takes, as `{"units.inflow": "m3/s"}`. Raises
    `AmbiguousFile` if the source could mean two things, and `InputError` if it cannot be read.
    """
    if isinstance(source, pd.DataFrame | pd.Series):
        name, content = frame_as_file(source)
    elif isinstance(source, str | PathLike):
        name, content = Path(source).name, file_content(Path(source), FORECAST_LIMIT)
    else:
        raise InputError(
            f"A forecast cannot be read from a value of type {type(source).__name__}. Give a "
            "file's path, or a pandas DataFrame with dates."
        )
    return forecast_from_bytes(content, name, as_read_options(options))


def forecast_from_bytes(
    content: bytes, filename: str, options: ReadOptions | None = None
) -> Forecast:
    """Read a file's content, as `read_forecast` does."""
    [name] = by_distinct_name([(filename, content)])
    refuse_if_large(len(content), name, FORECAST_LIMIT)
    reading = ReadContext(name, (options or ReadOptions()).for_file(name))
    cautions: list[str] = []
    layout = find_layout(_grid(content, reading), reading, cautions)
    times = row_times(layout, reading, cautions)
    places = place_rows(times, len(layout.members), reading, cautions)
    row_flow_cfs = member_flows_cfs(layout, times.is_daily, reading, cautions)
    synthetic = any(title.startswith(SYNTHETIC_LINE) for title in layout.table.titles)
    del layout  # the file's text is several times the size of its flows
    issued, flow_cfs = arranged(row_flow_cfs, times, places, reading)
    notes = (SYNTHETIC_NOTE, *reading.notes) if synthetic else tuple(reading.notes)
    station = reading.station or ""
    return Forecast(name, issued, flow_cfs, station, notes, synthetic, tuple(cautions))


def is_forecast_file(path: Path) -> bool:
    """Whether a file's header shows it to be a forecast. One issue's table looks like a record."""
    try:
        with path.open("rb") as file:
            opening = file.read(_OPENING_BYTES)
        content = file_content(path) if is_workbook(opening) else opening
        return says_it_is_a_forecast(_grid(content, ReadContext(path.name)))
    except (OSError, InputError):
        return False


def _grid(content: bytes, reading: ReadContext) -> Grid:
    if is_workbook(content):
        return one_sheet(content, reading, lambda g: has_forecast_header(g) or holds_dated_rows(g))
    return split_cells(decode(content, reading), reading)
