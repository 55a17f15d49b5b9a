"""The agencies' saved replies, read as the clients read them."""

from collections.abc import Sequence
from dataclasses import replace

from reservoirs.records.agencies import cdec_format
from reservoirs.records.agencies.agency import Agency
from reservoirs.records.agencies.assembly import assemble_record
from reservoirs.records.agencies.cdec_format import is_cdec_header
from reservoirs.records.agencies.pages import SavedReply, decode_reply, join_pages
from reservoirs.records.agencies.registry import REGISTRY
from reservoirs.records.agencies.series import DAY, AgencySeries, normalize_unit, to_daily
from reservoirs.records.options import NO_COLUMN, ReadContext
from reservoirs.records.record import Record
from reservoirs.records.roles import BALANCE_ROLES, ROLES
from reservoirs.text import counted, listed, quote

__all__ = ["is_cdec_header", "is_reply", "read_replies", "record_from_cdec_rows"]

_HEAD_BYTES = 8192


def is_reply(content: bytes) -> bool:
    """Whether a file begins as some agency's reply does."""
    return _sender(content) is not None


def read_replies(files: Sequence[tuple[str, bytes]], reading: ReadContext) -> Record:
    """One station's record from replies, given as (name, content). Pages are joined."""
    by_sender: dict[Agency, list[SavedReply]] = {}
    for filename, content in files:
        file_reading = replace(reading, filename=filename)  # shares the notes and the questions
        if (agency := _sender(content)) is None:
            raise file_reading.error("this is no agency's reply. Save the reply again, unchanged.")
        by_sender.setdefault(agency, []).append(SavedReply(decode_reply(content), file_reading))
    found: list[AgencySeries] = []
    for agency, replies in by_sender.items():
        found += agency.read_saved(replies, reading)
        for reply in replies:
            reading.preview = reading.preview or reply.reading.preview
    return _record_from_series(found, reading)


def record_from_cdec_rows(rows: list[list[str]], reading: ReadContext) -> Record:
    """The record in a CDEC reply that passed through a spreadsheet, header included."""
    return _record_from_series(cdec_format.series_from_rows(rows, reading), reading)


def _sender(content: bytes) -> Agency | None:
    head = decode_reply(content[:_HEAD_BYTES])
    return next((agency for agency in REGISTRY if agency.recognizes(head)), None)


def _record_from_series(parts: list[AgencySeries], reading: ReadContext) -> Record:
    found = join_pages(parts)
    if not found:
        raise reading.error("the reply holds no data. Check the station and the period asked for.")
    reading.preview = reading.preview or [
        ["Series", "Unit", "From", "To"],
        *([s.id, s.unit, str(s.rows.index[0]), str(s.rows.index[-1])] for s in found[:8]),
    ]
    name, found = _one_station(found, reading)
    empty = [one for one in found if one.rows["value"].isna().all()]
    if len(empty) == len(found):
        raise reading.error(
            f"the reply holds no data: every value for {quote(name)} is missing "
            f"({counted(sum(len(one.rows) for one in empty), 'row')}). Ask for another period."
        )
    reading.notes.extend(f"Left out {quote(one.id)}: every value is missing." for one in empty)
    chosen = _assign_roles([one for one in found if one not in empty], reading)
    daily_series = {role: to_daily(series, role, reading) for role, series in chosen.items()}
    reading.raise_if_ambiguous()
    if not any(daily.rows["value"].notna().any() for daily in daily_series.values()):
        raise reading.error("no day has enough readings for a daily value. Ask for whole days.")
    return assemble_record(name, reading.filename, daily_series, reading.notes)


def _one_station(found: list[AgencySeries], reading: ReadContext) -> tuple[str, list[AgencySeries]]:
    places = list(dict.fromkeys(one.station for one in found))
    # In CWMS, "Black Butte-Pool" is a part of "Black Butte".
    station_of = {p: base if (base := p.partition("-")[0]) in places else p for p in places}
    stations = list(dict.fromkeys(station_of.values()))
    wanted = reading.options.station
    if wanted is None and len(stations) > 1:
        prompt = f"There are {len(stations)} stations here. Which one do you want?"
        reading.ask("station", prompt, {station: station for station in stations})
        reading.raise_if_ambiguous()
    name = next((s for s in stations if wanted is None or s.lower() == wanted.lower()), None)
    if name is None:
        raise reading.error(
            f"there is no station {quote(wanted or '')}. Use {listed(stations, 'or')}."
        )
    if others := [station for station in stations if station != name]:
        reading.notes.append(f"Read station {name}, and left out {listed(others)}.")
    return name, [one for one in found if station_of[one.station] == name]


def _assign_roles(found: list[AgencySeries], reading: ReadContext) -> dict[str, AgencySeries]:
    """Return the series for each role, and ask the user where several fit."""
    answers, by_id = reading.options.columns, {one.id.lower(): one for one in found}
    chosen = {}
    for role, wanted in answers.items():
        if wanted.lower() in by_id:
            chosen[role] = by_id[wanted.lower()]
        elif wanted != NO_COLUMN:
            ids = listed([one.id for one in found], "or")
            raise reading.error(f"there is no series {quote(wanted)}. Use {ids}.")
    unassigned = [one for one in found if one not in chosen.values()]
    for role in (role for role in ROLES if role not in answers):
        competing = [one for one in unassigned if one.role == role]
        competing = [one for one in competing if (one.step or DAY) <= DAY] or competing
        if len(competing) == 1:
            chosen[role] = competing[0]
        elif competing:
            _ask_for(role, competing, reading)
    if not chosen and not reading.questions:
        for role in BALANCE_ROLES:
            fitting = [one for one in unassigned if normalize_unit(one.unit) in one.units_for(role)]
            if fitting and role not in answers:
                _ask_for(role, fitting, reading)
    reading.raise_if_ambiguous()
    unused = listed([quote(one.id) for one in found if one not in chosen.values()] or [""])
    if not chosen:
        raise reading.error(f"{unused} is no reservoir's flow, storage or level. Choose another.")
    if unused:
        reading.notes.append(f"Series not used: {unused}.")
    return chosen


def _ask_for(role: str, competing: list[AgencySeries], reading: ReadContext) -> None:
    choices = {one.id: f"{one.id}, in {one.unit}" for one in competing} | {
        NO_COLUMN: "None of them"
    }
    reading.ask(f"columns.{role}", f"Which series is the {ROLES[role].label.lower()}?", choices)
