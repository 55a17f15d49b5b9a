"""A system as its editor holds it: flat tables of text, in the units that the page shows.

A row also has `exact`, the values that its cells were filled from, so that a cell which nobody
edits loses no digit, and `others`, its keys that no column shows.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reservoirs.amounts import Text
from reservoirs.dashboard.editors.system.cells import Column
from reservoirs.dashboard.editors.system.tables import BY_LAKE, SHARE, TABLES, changeable
from reservoirs.errors import InputError
from reservoirs.models.system.description import SystemDescription
from reservoirs.models.system.file import system_from_fields
from reservoirs.models.system.values import as_name
from reservoirs.plots.units import Units
from reservoirs.studies.common.settings.list_text import read_json
from reservoirs.text import quote

Row = dict[str, Any]
Draft = dict[str, Any]  # its name, series and units, and the rows of each of TABLES

_OWNERS = {"zone": "reservoir", "intake": "demand", "change": "alternative"}


def draft_of(description: SystemDescription, units: Units) -> Draft:
    draft: Draft = {"name": description.name, "series": description.series or "", "units": units}
    draft |= {table: [] for table in TABLES}
    for table, values in _flat_rows(description):
        shares = values.pop("shares", {})
        columns = _columns(table, values)
        exact = {each.name: values.pop(each.name) for each in columns if each.name in values}
        row: Row = {each.name: each.show(exact.get(each.name), units) for each in columns}
        row["exact"] = {c.name: exact[c.name] for c in columns if c.name in exact and not c.is_text}
        if table == "stage":
            row["shares"] = {
                claim: repr(share).removesuffix(".0") for claim, share in shares.items()
            }
        draft[table].append(row | {"others": values})
    return draft


def description_of(draft: Draft) -> SystemDescription:
    """Raises InputError, naming the row."""
    units = Units(draft["units"])
    if not draft["name"].strip():
        raise InputError("Give the system a name.")
    for table, described in TABLES.items():
        if len(draft[table]) > described.most_rows:
            raise InputError(f"{described.title}: Give at most {described.most_rows:,} rows.")
    read = {
        table: [_read_row(table, at, row, units) for at, row in enumerate(draft[table])]
        for table in TABLES
    }
    for at, demand in enumerate(read["demand"]):
        _nest_demand(at, demand)
    for table, owners in _OWNERS.items():
        by_name = {as_name(row["name"]): row for row in read[owners]}
        for at, row in enumerate(read.pop(table)):
            if (owner := by_name.get(as_name(name := row.pop("owner")))) is None:
                problem = f"There is no {TABLES[owners].noun} {quote(name)}. Choose another."
                raise _fault(table, at, "owner", problem)
            if table == "change":
                _nest_change(at, row, owner)
            else:
                owner.setdefault(f"{table}s", []).append(row)
    return system_from_fields({"name": draft["name"], "series": draft["series"], **read})


def in_units(draft: Draft, units: Units) -> Draft:
    """The draft with each cell converted. One that cannot be read stays as typed."""
    old = Units(draft["units"])
    converted: Draft = {**draft, "units": units}
    for table in TABLES:
        converted[table] = [row | {"exact": dict(row.get("exact", {}))} for row in draft[table]]
        for row in converted[table]:
            for column in (each for each in _columns(table, row) if each.unit):
                with suppress(ValueError):
                    value = row["exact"][column.name] = _cell(column, row, old)
                    row[column.name] = column.show(value, units)
    return converted


def draft_text(draft: Draft) -> str:
    return json.dumps(draft, ensure_ascii=False)


def parse_draft(entry: str) -> Draft:
    draft: Draft = read_json(entry)
    return draft


def _flat_rows(description: SystemDescription) -> Iterator[tuple[str, Row]]:
    fields = description.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    for table in TABLES:
        for row in fields.get(table, ()):
            owned = {"owner": row["name"]}
            yield from (("zone", owned | zone) for zone in row.pop("zones", ()))
            first, *further = row.pop("intakes", None) or [{}]
            yield from (("intake", owned | intake) for intake in further)
            returns = {f"returns_{key}": value for key, value in row.pop("returns", {}).items()}
            if table == "alternative":
                yield from (("change", owned | change) for change in _changes(row))
            yield table, row | first | returns


def _changes(alternative: Row) -> Iterator[Row]:
    """Takes from the alternative whatever it changes at one place."""
    for key in BY_LAKE:
        if isinstance(alternative.get(key), dict):
            by_lake = alternative.pop(key).items()
            yield from ({"place": lake, "key": key, "value": value} for lake, value in by_lake)
    for target, value in alternative.pop("set", {}).items():
        place, _, key = target.rpartition(".")
        yield {"place": place, "key": key, "value": value}


def _columns(table: str, row: Mapping[str, Any]) -> tuple[Column, ...]:
    """A change's new value is of the kind, and in the unit, of the key that it changes."""
    *first, last = columns = TABLES[table].columns
    if table != "change" or not (cell := changeable().get(row.get("key", ""))):
        return columns
    return (*first, replace(cell, name=last.name, title=last.title, field=cell.name))


def _cell(column: Column, row: Row, units: Units) -> Any:
    text, exact = row.get(column.name, ""), row.get("exact", {})
    if column.name in exact and column.show(exact[column.name], units) == text:
        return exact[column.name]
    return column.read(text, units)


def _read_row(table: str, at: int, row: Row, units: Units) -> Row:
    values = dict(row.get("others", {}))
    for column in _columns(table, row):
        try:
            if (value := _cell(column, row, units)) is not None:
                values[column.name] = value
        except ValueError as error:
            raise _fault(table, at, column.name, str(error)) from None
    for claim, text in row.get("shares", {}).items():
        try:
            if (share := SHARE.read(text, units)) is not None:
                values.setdefault("shares", {})[claim] = share
        except ValueError as error:
            place = f"Shares, {quote(claim)} in stage {at + 1}: "
            raise InputError(Text(place, str(error), " A share of 0.8 is a cut of 20%.")) from None
    return values


def _nest_demand(at: int, demand: Row) -> None:
    demand["intakes"] = [{key: demand.pop(key) for key in ("at", "capacity_cfs") if key in demand}]
    to, share = demand.pop("returns_to", None), demand.pop("returns_share", None)
    if to and share is None:
        raise _fault("demand", at, "returns_share", "Enter a share from 0 to 1.")
    if share and not to:
        raise _fault("demand", at, "returns_to", "Choose where that share returns.")
    if to:
        demand["returns"] = {"to": to, "share": share}


def _nest_change(at: int, change: Row, alternative: Row) -> None:
    place, key = change["place"], change["key"]
    holder, target = (key, place) if key in BY_LAKE else ("set", f"{place}.{key}")
    held = alternative[holder] = alternative.get(holder) or {}
    if not isinstance(held, dict):
        problem = "The alternative gives this for every lake already. Empty that cell, or this row."
        raise _fault("change", at, "key", problem)
    if target in held:
        raise _fault("change", at, "key", "An earlier row changes the same. Remove one.")
    held[target] = change.get("value")


def _fault(table: str, at: int, column: str, problem: str) -> InputError:
    """The script finds the cell from how this begins."""
    title = next(each.title for each in TABLES[table].columns if each.name == column)
    return InputError(Text(f"{TABLES[table].title}, row {at + 1}, {title}: ", problem))


def outline_of(draft: Draft) -> SystemDescription:
    """Just the names and links, which can be drawn while other cells are still wrong."""

    def name(row: Row, key: str = "name") -> str:
        with suppress(ValueError):
            return as_name(row.get(key, "")) or "?"
        return "?"

    def node(row: Row) -> Row:
        return {"name": name(row), "to": row.get("to") and name(row, "to")}

    def claim(row: Row) -> Row:
        return {"name": name(row), "priority": 1, "flow_cfs": 0}

    def demand(row: Row) -> Row:
        further = (each for each in draft["intake"] if name(each, "owner") == name(row))
        returns = {"to": name(row, "returns_to"), "share": 0}
        intakes = [{"at": name(each, "at")} for each in (row, *further)]
        return claim(row) | {"intakes": intakes, "returns": returns}

    return system_from_fields(
        {
            "reservoir": list(map(node, draft["reservoir"])),
            "junction": list(map(node, draft["junction"])),
            "demand": list(map(demand, draft["demand"])),
            "minimum_flow": [claim(row) | {"at": name(row, "at")} for row in draft["minimum_flow"]],
        }
    )
