"""Which column holds which series, and in what unit."""

from collections import Counter
from pathlib import PurePath

from reservoirs.records.files.header import find_column
from reservoirs.records.files.headings import (
    Heading,
    normalize_heading,
    parse_heading,
    parse_unit,
    plain_quantity,
)
from reservoirs.records.files.hours import is_time_heading
from reservoirs.records.files.numbers import is_number
from reservoirs.records.files.stations import is_station_heading
from reservoirs.records.files.table import Table
from reservoirs.records.options import NO_COLUMN, ReadContext
from reservoirs.records.roles import BALANCE_ROLES, ROLES, Role
from reservoirs.records.units import LABELS, unit_factor, unit_label
from reservoirs.text import listed, quote

_Headings = dict[int, Heading]  # by column
_Chosen = dict[str, int]  # each series' column
_Candidates = dict[str, list[int]]  # the columns that could hold each series


def assign_columns(table: Table, reading: ReadContext) -> dict[str, int]:
    """Each series' column, for those that the headings or the options make certain."""
    answers = reading.options.columns
    chosen = _answered_columns(table, reading)
    taken = {*chosen.values(), *table.date_columns}
    free = {i: parse_heading(name) for i, name in enumerate(table.names) if i not in taken}
    if "streamflow" not in answers and (gauged := _discharge_column(free, reading)):
        chosen["streamflow"] = gauged[0]
        del free[gauged[0]]

    named, unsure = _named_columns(table, free, {*answers, *chosen}, reading)
    chosen |= named
    chosen |= _plain_columns(table, chosen, unsure, reading)
    unsure = {name: indices for name, indices in unsure.items() if name not in chosen}
    if chosen.keys() & set(BALANCE_ROLES):
        unsure |= _resembling_columns(table, free, {*answers, *chosen, *unsure})

    if not chosen:
        numeric = [index for index in free if holds_values(table, index)]
        if len(numeric) == 1 and not answers:
            chosen, unsure = _only_series(table, numeric[0], reading), {}
            if not chosen:
                return {}
        else:
            unsure = unsure or _any_columns(numeric, reading)
    _ask_which(table, unsure, reading)
    left = [index for index in free if index not in chosen.values()]
    if unread := [quote(table.labels[i]) for i in left if not table.column(i).is_blank]:
        reading.notes.append(f"Columns not read: {listed(unread)}.")
    return {role: chosen[role] for role in ROLES if role in chosen}


def _answered_columns(table: Table, reading: ReadContext) -> _Chosen:
    chosen = {
        role: find_column(label, table.labels, reading)
        for role, label in reading.options.columns.items()
        if label.casefold() != NO_COLUMN
    }
    taken = [*chosen.values(), *table.date_columns]
    if len(set(taken)) < len(taken):
        raise reading.error("one column is chosen for two things. Choose a column for each.")
    return chosen


def _named_columns(
    table: Table, free: _Headings, settled: set[str], reading: ReadContext
) -> tuple[_Chosen, _Candidates]:
    """The series that one heading clearly names, and those that headings only suggest."""
    station = _station_words(list(map(parse_heading, table.names)))
    station_or_file_words = {*station, *normalize_heading(PurePath(reading.filename).stem).split()}
    chosen, unsure = {}, {}
    for role in (role for role in ROLES.values() if role.name not in settled):
        fitting = {
            i: heading for i, heading in free.items() if _can_convert(heading, role, reading)
        }
        named = [i for i, heading in fitting.items() if heading.role == role.name]
        named = [i for i in named if not fitting[i].is_shortened] or named
        if len(named) == 1 and set(free[named[0]].other_words) <= station_or_file_words:
            chosen[role.name] = named[0]
        elif named := named or [i for i, h in fitting.items() if role.name in h.hinted_roles]:
            unsure[role.name] = named
    return chosen, unsure


def _plain_columns(
    table: Table, chosen: _Chosen, unsure: _Candidates, reading: ReadContext
) -> _Chosen:
    """A bare "volume" or "level", where the other columns show that it is a lake's."""
    plain = {
        name: indices[0]
        for name, indices in unsure.items()
        if len(indices) == 1 and plain_quantity(table.names[indices[0]]) == name
    }
    has_area = any("area" in normalize_heading(name).split() for name in table.names)
    if not has_area and not {"inflow", "outflow", "elevation"} & {*chosen, *plain}:
        plain.pop("storage", None)
    if "storage" not in {*chosen, *plain}:
        plain.pop("elevation", None)
    reading.notes += [f"{quote(table.labels[i])} was read as {name}." for name, i in plain.items()]
    return plain


def _resembling_columns(table: Table, free: _Headings, settled: set[str]) -> _Candidates:
    """For what the water balance still lacks, the columns of a near spelling or a fitting unit."""
    alike = {
        name: [i for i, h in free.items() if name in h.resembled_roles and holds_values(table, i)]
        for name in BALANCE_ROLES
        if name not in settled
    }
    return {name: indices for name, indices in alike.items() if indices}


def _any_columns(numeric: list[int], reading: ReadContext) -> _Candidates:
    """Every column of numbers, for a table whose headings say nothing."""
    wanted = [name for name in BALANCE_ROLES if name not in reading.options.columns]
    if not numeric or not wanted:
        raise reading.error(
            "no column holds a series. Name the columns as in inflow_cfs, outflow_cfs, storage_af."
        )
    return dict.fromkeys(wanted, numeric)


def _ask_which(table: Table, unsure: _Candidates, reading: ReadContext) -> None:
    for name, indices in unsure.items():
        choices = {table.labels[i]: table.labels[i] for i in indices} | {NO_COLUMN: "None of them"}
        reading.ask(f"columns.{name}", f"Which column is {ROLES[name].label.lower()}?", choices)


def station_id(table: Table, columns: dict[str, int]) -> str | None:
    """The three-letter CDEC id that the chosen columns carry, as in FOL_INFLOW_CFS."""
    words = _station_words([parse_heading(table.names[index]) for index in columns.values()])
    return words[0].upper() if _is_station_id(words) else None


def _discharge_column(headings: dict[int, Heading], reading: ReadContext) -> list[int]:
    """The one column, if any, that holds a catchment's streamflow as a discharge."""
    area = reading.options.catchment_km2
    roles = {heading.role for heading in headings.values()} | reading.options.columns.keys()
    is_catchment = bool(roles & {"precipitation", "pet"}) and not roles & set(BALANCE_ROLES)
    if area == NO_COLUMN or not (area or is_catchment) or reading.options.series:
        return []
    named = [i for i, heading in headings.items() if heading.role == "streamflow"]
    if area and not named:
        named = [i for i, heading in headings.items() if "inflow" in heading.hinted_roles]
    return named if len(named) == 1 and unit_factor(headings[named[0]].unit or "", "cfs") else []


def _only_series(table: Table, index: int, reading: ReadContext) -> dict[str, int]:
    """Return the role of a lone column of values: as the user says, or as its file is named."""
    heading, label = parse_heading(table.names[index]), quote(table.labels[index])
    if reading.options.series:
        return {reading.options.series: index}
    fitting = [
        name
        for name, role in ROLES.items()
        if _fits_unit(heading, role) or name == heading.role == "streamflow"
    ]
    titles = [parse_heading(text) for text in (reading.sheet, PurePath(reading.filename).stem)]
    roles_in_titles = [title.role for title in titles if title.role in fitting and title.role]
    words = normalize_heading(table.names[index]).split()
    is_generic_heading = (
        not words or words[0] in ("value", "values") or parse_unit(table.names[index])
    )
    if roles_in_titles and (is_generic_heading or roles_in_titles[0] in heading.hinted_roles):
        series = ROLES[roles_in_titles[0]].label.lower()
        reading.notes.append(f"{label} was read as {series}, after the name of its file or sheet.")
        return {roles_in_titles[0]: index}
    likeliest = [name for name in (*roles_in_titles, *heading.hinted_roles) if name in fitting]
    choices = {name: ROLES[name].label for name in (*likeliest, *fitting)}
    reading.ask("series", f"Which series is {label}?", choices)
    return {}


def holds_values(table: Table, index: int) -> bool:
    """Whether a column has numbers, other than a station's or a time."""
    name = table.names[index]
    is_label = is_station_heading(name) or is_time_heading(name)
    return not is_label and any(map(is_number, table.column(index).examples()))


def _fits_unit(heading: Heading, role: Role) -> bool:
    return heading.unit is None or unit_factor(heading.unit, role.unit) is not None


def _can_convert(heading: Heading, role: Role, reading: ReadContext) -> bool:
    """Return whether the column's unit converts to the role's.

    Evaporation as a depth does not, since it needs the lake's area.
    """
    if _fits_unit(heading, role) or role.name in reading.options.units:
        return True
    if heading.role == role.name and heading.unit:
        note = (
            f"{role.label} in {unit_label(heading.unit)} cannot be converted to {LABELS[role.unit]}"
        )
        needs_area = role.name == "streamflow" and unit_factor(heading.unit, "cfs")
        reading.notes.append(f"{note} without catchment_km2." if needs_area else f"{note}.")
    return False


def _station_words(headings: list[Heading]) -> tuple[str, ...]:
    """Return the words that name the station, if the headings agree on them.

    They are the words that are neither a series nor a unit.
    """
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
