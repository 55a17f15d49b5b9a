"""The unit in which a timed table holds a column, whatever the column is named after."""

from typing import NamedTuple

from reservoirs.records.files.headings import parse_heading
from reservoirs.records.files.unit_words import WrittenUnit
from reservoirs.records.units import is_volume, unit_factor, unit_label

_FLOW_ROLES = {"inflow", "outflow", "streamflow", "demand", "evaporation"}


class ColumnUnit(NamedTuple):
    """A column's unit, "cfs", "af", "ft" or none, and the way to it from the file's."""

    held: str = ""
    factor: float = 1.0
    written: str = ""  # in words


def column_unit(heading: str, written: list[WrittenUnit], is_daily: bool) -> ColumnUnit:
    """Return the unit for a column that states these. A daily flow may be given as a volume."""
    if len(written) != 1:
        return ColumnUnit()
    name, period = written[0]
    meaning = parse_heading(heading)
    passes = bool(_FLOW_ROLES & {meaning.role, *meaning.hinted_roles})
    is_rate = period or (is_daily and passes and is_volume(name))
    for held in ("cfs",) if is_rate else ("af", "cfs", "ft"):
        if factor := unit_factor(name, held):
            if period == "hour":
                return ColumnUnit(held, 24 * factor, f"{unit_label(name)} an hour")
            return ColumnUnit(held, factor, unit_label(name, held))
    return ColumnUnit()
