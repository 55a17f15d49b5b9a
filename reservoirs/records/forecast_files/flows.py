"""The members' cells to flows in cfs."""

import re
from itertools import zip_longest

import numpy as np

from algorithms.problem import Floats
from reservoirs.records.files.codes import is_negative_code
from reservoirs.records.files.column_units import ColumnUnit, column_unit
from reservoirs.records.files.headings import parse_unit, stated_units
from reservoirs.records.files.numbers import NumberColumn, ParsedNumbers, parse_numbers
from reservoirs.records.files.unit_words import WrittenUnit
from reservoirs.records.forecast_files.layout import Layout
from reservoirs.records.options import ReadContext
from reservoirs.records.units import unit_factor
from reservoirs.text import counted, listed, quote

_NUMBERED = re.compile(r"([^\W\d_]*)(\d+)")
_MOST_COLUMN_NOTES = 3


def member_flows_cfs(
    layout: Layout, is_daily: bool, reading: ReadContext, cautions: list[str]
) -> Floats:
    """Return the flows by row and member, with gaps and missing-value codes as NaN."""
    table, before = layout.table, len(reading.notes)
    cells = [NumberColumn(table.labels[index], table.column(index)) for index in layout.members]
    # CNRFC's thousands have three decimals as often as any other number.
    if layout.is_cnrfc and table.grid.separator == "," and not reading.options.decimal:
        reading.options = reading.options.model_copy(update={"decimal": "point"})
    parsed = parse_numbers(cells, table.grid.separator, reading)
    reading.raise_if_ambiguous()
    _shorten_column_notes(reading, before, cautions)
    units = _units(layout, parsed, is_daily, reading, cautions)
    flow_cfs, codes = np.empty((len(table.rows), len(parsed))), []
    for member, (column, unit) in enumerate(zip(parsed, units, strict=True)):
        is_code = is_negative_code(column.values)
        codes.append(column.values[is_code])
        flow_cfs[:, member] = np.where(is_code, np.nan, column.values) * unit.factor
    if len(found := np.concatenate(codes)):
        reading.notes.append(
            f"{counted(len(found), 'cell')} with a missing-value code, such as {found[0]:.10g}, "
            "became gaps."
        )
    if written := list(dict.fromkeys(unit.written for unit in units if unit.factor != 1)):
        reading.notes.append(f"Converted flows from {listed(written)} to cubic feet a second.")
    return flow_cfs


def _shorten_column_notes(reading: ReadContext, before: int, cautions: list[str]) -> None:
    """Sixty members would each have the same note."""
    notes = [note for note in reading.notes[before:] if note.startswith("Under ")]
    others = [note for note in reading.notes[before:] if not note.startswith("Under ")]
    notes.sort(key=lambda note: "marked as missing" in note)
    shown = notes[:_MOST_COLUMN_NOTES]
    cautions += [note for note in shown if "marked as missing" not in note]
    if len(notes) > len(shown):
        shown.append(f"Other members have {counted(len(notes) - len(shown), 'note')} like these.")
    reading.notes[before:] = [*others, *shown]


def _units(
    layout: Layout,
    parsed: list[ParsedNumbers],
    is_daily: bool,
    reading: ReadContext,
    cautions: list[str],
) -> list[ColumnUnit]:
    """Each member's unit: the user's, or else its own, the other members' or the title's."""
    table, options = layout.table, reading.options
    labels = [table.labels[index] for index in layout.members]

    def unit_of(written: list[WrittenUnit], label: str) -> ColumnUnit:
        unit = column_unit("inflow", written, is_daily)
        if unit.held != "cfs":
            raise reading.error(
                f"{quote(label)} is not in a plain unit of flow. State one in its heading, such as "
                "cfs, m3/s or af/day, or set units.inflow."
            )
        return unit

    if given := options.units.get("inflow"):
        period = options.per.get("inflow")
        return [unit_of([WrittenUnit(given, None if period == "row" else period)], given)] * len(
            labels
        )
    if layout.is_cnrfc:
        return [unit_of([WrittenUnit("kcfs", None)], "kcfs")] * len(labels)
    headings = _without_member_numbers([table.names[index] for index in layout.members])
    stated = [
        [WrittenUnit(column.unit, column.period)] if column.unit else stated_units(heading)
        for heading, column in zip(headings, parsed, strict=True)
    ]
    own = [unit_of(w, label) if w else None for w, label in zip(stated, labels, strict=True)]
    known = set(filter(None, own))
    if len(known) > 1 and None in own:
        raise reading.error(
            f"{quote(labels[own.index(None)])} states no unit, and the other members state "
            "several. Give it one, such as cfs or m3/s."
        )
    usual = known.pop() if known else _unit_in_titles(table.titles, is_daily)
    if usual is None:
        usual = ColumnUnit("cfs")
        cautions.append(
            "The file states no unit, so its flows were read as cubic feet a second. For another, "
            "put it in the headings, as in m1_m3s, or set units.inflow."
        )
        reading.notes.append(cautions[-1])
    return [unit or usual for unit in own]


def _unit_in_titles(titles: list[str], is_daily: bool) -> ColumnUnit | None:
    units = {column_unit("inflow", stated_units(title), is_daily) for title in titles}
    flows = [unit for unit in units if unit.held == "cfs"]
    return flows[0] if len(flows) == 1 else None


def _without_member_numbers(headings: list[str]) -> list[str]:
    """The headings without the number that tells them apart, so that m3 is no cubic metre."""
    found = [list(_NUMBERED.finditer(heading)) for heading in headings]
    for matches in zip_longest(*found):
        if len({match and match[2] for match in matches}) > 1:
            return [
                heading if match is None else _without(heading, match)
                for heading, match in zip(headings, matches, strict=True)
            ]
    return headings


def _without(heading: str, match: re.Match[str]) -> str:
    unit = parse_unit(match[1])
    kept = match[1] if unit and len(match[1]) > 1 and unit_factor(unit, "cfs") else ""  # cfs1
    return f"{heading[: match.start()]} {kept} {heading[match.end() :]}".strip()
