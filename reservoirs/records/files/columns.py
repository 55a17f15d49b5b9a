"""Which column holds which series, and in what unit."""

from collections import Counter
from pathlib import PurePath

from reservoirs.records.files.header import find_column
from reservoirs.records.files.headings import Heading, parse_heading, unit_named, words_of
from reservoirs.records.files.numbers import is_number
from reservoirs.records.files.table import Table
from reservoirs.records.options import NO_COLUMN, Reading, listed, quote
from reservoirs.records.record import ROLES, Role
from reservoirs.records.units import FACTORS, LABELS, unit_label

_MAIN_ROLES = ("inflow", "outflow", "storage")
_STATION_COLUMNS = ("station", "station id", "site", "site no", "reservoir", "dam", "location")


def assign_columns(table: Table, reading: Reading) -> dict[str, int]:
    """Each series' column, for those that the headings or the options make certain."""
    _refuse_several_stations(table, reading)
    answers = reading.options.columns
    chosen = {
        role: find_column(label, table.labels, reading)
        for role, label in answers.items()
        if label.casefold() != NO_COLUMN
    }
    taken = [*chosen.values(), *table.date_columns]
    if len(set(taken)) < len(taken):
        raise reading.error("one column is chosen for two things. Choose a column for each.")
    free = {i: parse_heading(name) for i, name in enumerate(table.names) if i not in taken}
    station = _station_words(list(map(parse_heading, table.names)))
    harmless = {*station, *words_of(PurePath(reading.filename).stem).split()}

    unsure: dict[str, list[int]] = {}
    for role in (role for role in ROLES.values() if role.name not in answers):
        fitting = {
            i: heading for i, heading in free.items() if _can_convert(heading, role, reading)
        }
        named = [i for i, heading in fitting.items() if heading.role == role.name]
        if len(named) == 1 and set(free[named[0]].other_words) <= harmless:
            chosen[role.name] = named[0]
        elif named := named or [i for i, h in fitting.items() if role.name in h.hinted_roles]:
            unsure[role.name] = named
    if not chosen and not unsure:
        numeric = [i for i in free if any(map(is_number, table.column(i).examples()))]
        unsure = {role: numeric for role in _MAIN_ROLES if role not in answers and numeric}
    if not chosen and not unsure:
        raise reading.error(
            "no column holds a series. Name the columns as in inflow_cfs, outflow_cfs, storage_af."
        )
    for name, indices in unsure.items():
        choices = {table.labels[i]: table.labels[i] for i in indices} | {NO_COLUMN: "None of them"}
        reading.ask(f"columns.{name}", f"Which column is {ROLES[name].label.lower()}?", choices)

    left = [i for i in free if i not in chosen.values()]
    if unread := [quote(table.labels[i]) for i in left if not table.column(i).is_blank]:
        reading.notes.append(f"Columns not read: {listed(unread)}.")
    return {role: chosen[role] for role in ROLES if role in chosen}


def station_id(table: Table, columns: dict[str, int]) -> str | None:
    """The three-letter CDEC id that the chosen columns carry, as in FOL_INFLOW_CFS."""
    words = _station_words([parse_heading(table.names[index]) for index in columns.values()])
    return words[0].upper() if _is_station_id(words) else None


def find_unit(role: Role, heading: str, in_cells: str | None, reading: Reading) -> str | None:
    """The unit of a column. None means that the user has been asked."""
    factors = FACTORS[role.unit]
    stated = {unit for unit in (parse_heading(heading).unit, in_cells) if unit}
    unit = reading.options.units.get(role.name) or (stated.pop() if len(stated) == 1 else None)
    if unit not in factors or unit is None:
        choices = {name: unit_label(name, role.unit).capitalize() for name in factors}
        reading.ask(f"units.{role.name}", f"What is the unit of {quote(heading)}?", choices)
        return None
    if unit != role.unit:
        reading.notes.append(
            f"{role.label} was converted from {unit_label(unit, role.unit)} to {LABELS[role.unit]}."
        )
    return unit


def _can_convert(heading: Heading, role: Role, reading: Reading) -> bool:
    """False for the likes of evaporation as a depth, which needs the lake's area."""
    if heading.unit in (None, *FACTORS[role.unit]) or role.name in reading.options.units:
        return True
    if heading.role == role.name and heading.unit:
        reading.notes.append(
            f"{role.label} in {LABELS[heading.unit]} cannot be converted to {LABELS[role.unit]}."
        )
    return False


def _station_words(headings: list[Heading]) -> tuple[str, ...]:
    """Words that are not a series or a unit name the station, if the headings agree on them."""
    counts = Counter(h.other_words for h in headings if h.role and h.other_words)
    if len(counts) > 1:
        counts = Counter({w: n for w, n in counts.items() if n > 1 or _is_station_id(w)})
    if len(counts) != 1:
        return ()
    [(words, count)] = counts.items()
    is_only_series = sum(bool(heading.role) for heading in headings) == 1
    return words if count > 1 or (is_only_series and _is_station_id(words)) else ()


def _is_station_id(words: tuple[str, ...]) -> bool:
    return len(words) == 1 and len(words[0]) == 3 and words[0][0].isalpha()


def _refuse_several_stations(table: Table, reading: Reading) -> None:
    for index, name in enumerate(table.names):
        words = words_of(name)
        if words not in (*_STATION_COLUMNS, "unit", "units"):
            continue
        values = {cell.strip().casefold() for cell in set(table.column(index))} - {""}
        values = {unit_named(value) or value for value in values}
        if len(values) > 1 and not any("." in value and is_number(value) for value in values):
            raise reading.error(
                f"the rows differ in {quote(name)}: {listed([quote(v) for v in sorted(values)])}. "
                "Give one reservoir, with one row a day and one column a series."
            )
