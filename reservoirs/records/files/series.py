"""A grid of cells to a Record: the stages that every kind of table shares."""

from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.agencies.replies import is_cdec_header, record_from_cdec_rows
from reservoirs.records.demo import DEMO_NAME, SYNTHETIC_NOTE
from reservoirs.records.demo_series import is_demo_data
from reservoirs.records.files.balance import closes
from reservoirs.records.files.codes import mask_missing_codes
from reservoirs.records.files.columns import assign_columns, station_id
from reservoirs.records.files.dates import parse_days
from reservoirs.records.files.days import daily_frame, ordered_rows
from reservoirs.records.files.extra_columns import read_extras
from reservoirs.records.files.grid import Grid
from reservoirs.records.files.headings import parse_heading
from reservoirs.records.files.hours import daily_from_hours, find_timestamps
from reservoirs.records.files.months import is_monthly, spread_over_days, with_monthly_headings
from reservoirs.records.files.numbers import NumberColumn, ParsedNumbers, parse_numbers
from reservoirs.records.files.periods import find_periods
from reservoirs.records.files.stations import keep_one_station
from reservoirs.records.files.table import Table, find_table
from reservoirs.records.files.totals import mask_totals
from reservoirs.records.files.unit_choice import find_units, record_factor, values_by_day
from reservoirs.records.files.year_rows import with_a_row_a_month
from reservoirs.records.options import ReadContext
from reservoirs.records.record import MONTHLY_LINE, SYNTHETIC_LINE, Record
from reservoirs.records.roles import BALANCE_ROLES, ROLES
from reservoirs.records.units import unit_factor
from reservoirs.text import quote


def record_from_grid(grid: Grid, reading: ReadContext) -> Record:
    """Return the record in a grid, which may be a plain table or a saved CDEC reply."""
    if (header := cdec_header_row(grid)) is None:
        return record_from_table(find_table(with_a_row_a_month(grid, reading), reading), reading)
    rows = [list(grid.row(index)) for index in range(header, len(grid))]
    return record_from_cdec_rows(rows, reading)


def cdec_header_row(grid: Grid) -> int | None:
    """Where the headings of a CDEC reply stand, in one that a spreadsheet has saved."""
    for index in range(min(len(grid), 10)):
        if is_cdec_header(list(grid.row(index)[:20])):
            return index
    return None


def _read_numbers(
    table: Table, columns: dict[str, int], days: np.ndarray, reading: ReadContext
) -> dict[str, ParsedNumbers]:
    """Each series' numbers. If the decimal mark is unclear, the water balance may show it."""
    cells = [NumberColumn(table.labels[i], table.column(i)) for i in columns.values()]

    def parse(attempt: ReadContext) -> dict[str, ParsedNumbers]:
        return dict(zip(columns, parse_numbers(cells, table.grid.separator, attempt), strict=True))

    asked = len(reading.questions)
    numbers = parse(reading)
    if len(reading.questions) == asked or not columns.keys() >= set(BALANCE_ROLES):
        return numbers
    units = {
        n: reading.options.units.get(n) or parse_heading(table.names[columns[n]]).unit
        for n in BALANCE_ROLES
    }
    factors = [unit_factor(unit or "", ROLES[name].unit) or np.nan for name, unit in units.items()]
    closing = []
    for mark in ("point", "comma"):
        options = reading.options.answered({"decimal": mark})
        attempt = replace(reading, options=options, notes=[], questions=[])
        try:
            trial = parse(attempt)
        except InputError:
            continue
        if closes(values_by_day(trial, days), *factors):
            closing.append((mark, trial, attempt.notes))
    if len(closing) != 1:
        return numbers
    [(mark, numbers, notes)] = closing
    del reading.questions[asked:]
    reading.notes += [*notes, f"The water balance shows that the decimal mark is a {mark}."]
    return numbers


def record_from_table(table: Table, reading: ReadContext) -> Record:
    """Return a table's series by day, in a record's units."""
    table = keep_one_station(table, reading)
    year_heading = table.names[table.date_columns[0]] if len(table.date_columns) > 1 else None
    days = parse_days(table.dates, reading, year_heading)
    by_month = table.by_month or is_monthly(days)
    if by_month:
        table = with_monthly_headings(table, reading)
    columns = assign_columns(table, reading)
    numbers = _read_numbers(table, columns, days, reading)
    for name in (name for name in columns if numbers[name].is_empty):
        reading.notes.append(f"{quote(table.labels[columns[name]])} has no values.")
    units = find_units(table, columns, numbers, days, reading)
    stamps = None if by_month else find_timestamps(table, days)
    periods = find_periods(table, columns, numbers, units, by_month or stamps is not None, reading)
    reading.raise_if_ambiguous()
    series = {name: numbers[name].values for name in units}
    if all(np.isnan(values).all() for values in series.values()):
        raise reading.error("its series hold no values. Export it again, with the values.")

    if stamps is None:
        frame = (ordered_rows if by_month else daily_frame)(days, series, reading)
        noun = "month" if by_month else "day"
        for name in series:
            frame[name] = mask_missing_codes(frame[name].to_numpy(), ROLES[name], reading, noun)
        if by_month:
            frame = spread_over_days(frame, periods, reading)
        else:
            mask_totals(frame, table, days, reading)
    else:
        frame = daily_from_hours(stamps, series, periods, reading)
    reading.raise_if_ambiguous()
    for name in (name for name, period in periods.items() if period == "hour"):
        frame[name] *= 24
    frame = pd.DataFrame(
        {ROLES[n].column: frame[n] * record_factor(n, unit, reading) for n, unit in units.items()}
    )

    extras = pd.DataFrame()
    if not by_month:
        extras = read_extras(table, list(columns.values()), days, stamps is not None, reading)
    reading.station = reading.station or station_id(table, columns)
    name = reading.station or PureWindowsPath(reading.filename).stem
    synthetic = SYNTHETIC_LINE in table.titles
    if is_demo_data(frame):
        name, synthetic = DEMO_NAME, True
    notes = [SYNTHETIC_NOTE, *reading.notes] if synthetic else reading.notes
    monthly = by_month or MONTHLY_LINE in table.titles
    return Record(name, frame, reading.filename, tuple(notes), synthetic, monthly, extras)
