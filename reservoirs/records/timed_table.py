"""Named columns of numbers against time, at whatever step their file has."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.errors import InputError
from reservoirs.records.files.column_units import column_unit
from reservoirs.records.files.headings import parse_heading, stated_units
from reservoirs.records.files.hours import daily_means
from reservoirs.records.record import Record
from reservoirs.records.roles import ROLES
from reservoirs.records.units import SECONDS_PER_DAY
from reservoirs.text import listed, quote


@dataclass(frozen=True, eq=False)
class TimedTable:
    """Rows in order of time, with gaps as NaN.

    `seconds` run from `start`, which is None where the file gives elapsed time. `columns` are under
    their headings. A column whose heading states a flow, volume or level has been converted, and
    `units` has "cfs", "af" or "ft" for it; the others are as written, with "".
    """

    name: str  # its file's, never a path
    start: datetime | None
    seconds: Floats
    columns: dict[str, Floats]
    units: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    synthetic: bool = False
    midnight_ends_day: bool = False  # a row at 00:00 counts towards the day before

    @classmethod
    def of_record(cls, record: Record) -> TimedTable:
        """A record's series, under names such as `inflow_cfs`, and its extra columns."""
        held = {role.column: role.unit for role in ROLES.values()}
        columns, units = {}, {}
        for name, values in record.every_column.items():
            unit, factor, _ = column_unit(str(name), stated_units(str(name)), is_daily=True)
            if name in held:
                unit, factor = held[name] if held[name] in ("cfs", "af", "ft") else "", 1.0
            columns[str(name)], units[str(name)] = values.to_numpy() * factor, unit
        start = datetime.combine(record.first, datetime.min.time())
        seconds = np.arange(len(record.frame), dtype=float) * SECONDS_PER_DAY
        return cls(record.name, start, seconds, columns, units, record.notes, record.synthetic)

    def column(self, name: str) -> str:
        """The heading that `name` means, whatever its case and spacing."""
        if name in self.columns:
            return name
        found = [heading for heading in self.columns if _folded(heading) == _folded(name)]
        if len(found) == 1:
            return found[0]
        choices = listed([quote(heading) for heading in found or self.columns], "or", most=12)
        raise InputError(f"{self.name} has no column {quote(name)}. Choose {choices}.")

    def daily_flow_cfs(self, name: str) -> pd.Series:
        """A column's mean on each day, with gaps as NaN. One without a unit counts as cfs."""
        heading = self.column(name)
        unit = self.units.get(heading, "")
        if unit != "cfs" and (unit or stated_units(heading)):
            raise InputError(
                f"{quote(heading)} in {self.name} is not in a unit of flow. Choose another column, "
                "or state the unit in its heading, such as cfs, m3/s or af/day."
            )
        if self.start is None:
            raise InputError(
                f"{self.name} gives elapsed time, and daily flows need dates. Add a column named "
                "date, with dates such as 2024-01-31."
            )
        if len(steps := np.diff(self.seconds) / SECONDS_PER_DAY) > 2 and np.median(steps) >= 7:
            raise InputError(
                f"The rows of {self.name} are about {np.median(steps):.0f} days apart. Give one "
                "row a day, or several."
            )
        first = np.datetime64(self.start, "s").astype(np.int64)
        minutes = (first + np.rint(self.seconds).astype(np.int64)) // 60
        return daily_means(minutes - self.midnight_ends_day, self.columns[heading]).rename(heading)

    def as_inflow_record(self) -> Record:
        """The daily means of the column of inflow, or of the only column."""
        named = [heading for heading in self.columns if parse_heading(heading).role == "inflow"]
        if len(headings := named or list(self.columns)) > 1:
            raise InputError(f"{self.name} has several columns. Head only one of them inflow_cfs.")
        frame = self.daily_flow_cfs(headings[0]).to_frame("inflow_cfs")
        return Record(self.name, frame, self.name, self.notes, self.synthetic)


def _folded(heading: str) -> str:
    return "".join(heading.casefold().replace("_", " ").split())
