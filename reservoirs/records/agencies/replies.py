"""Saved replies of CDEC and the CWMS Data API, read as the clients read them."""

import codecs
import json
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from reservoirs.records.agencies import cdec_format, cwms_format
from reservoirs.records.agencies.assembly import assemble_record
from reservoirs.records.agencies.cdec_format import is_cdec_header
from reservoirs.records.agencies.cwms_format import CwmsPage
from reservoirs.records.agencies.error_bodies import error_text
from reservoirs.records.agencies.series import DAY, AgencySeries, normalize_unit, to_daily
from reservoirs.records.options import NO_COLUMN, ReadContext
from reservoirs.records.record import Record
from reservoirs.records.roles import BALANCE_ROLES, ROLES
from reservoirs.text import counted, listed, quote

__all__ = ["is_cdec_header", "is_reply", "read_replies", "record_from_cdec_rows"]

_HEAD_BYTES = 8192
_JSON_START = re.compile(r'\s*(\[\s*\]\s*$|(\[\s*)?\{\s*")')
_JSON_KEYS = re.compile(
    r'^\s*\[\s*\]|"(stationId|office-id|value-columns|entries|incidentIdentifier|message)"\s*:'
    r'|"values"\s*:\s*\[\s*\[\s*-?\d{10}'  # the other keys may follow a long list of values
)


def is_reply(content: bytes) -> bool:
    """Whether a file begins as a reply of either agency does."""
    head = decode_reply(content[:_HEAD_BYTES])
    if _JSON_START.match(head):
        return _JSON_KEYS.search(head) is not None
    return cdec_format.is_cdec_text(head)


def read_replies(files: Sequence[tuple[str, bytes]], reading: ReadContext) -> Record:
    """One station's record from replies, given as (name, content). Pages are joined."""
    found: list[AgencySeries] = []
    pages = []
    for filename, content in files:
        file_reading = replace(reading, filename=filename)  # shares the notes and the questions
        text = decode_reply(content)
        if not _JSON_START.match(text[:_HEAD_BYTES]):
            series = cdec_format.series_from_text(text, file_reading)
        elif isinstance(body := _parse_json(text, file_reading), list):
            series = cdec_format.series_from_json(body, file_reading)
        else:
            series = [_cwms_series(body, file_reading)]
            pages.append(body)
        if len(files) > 1 and not any(len(one.rows) for one in series):
            reading.notes.append(f"{quote(filename)} holds no data.")
        found += series
        reading.preview = reading.preview or file_reading.preview
    reading.notes.extend(_missing_page_notes(pages))
    return _record_from_series(found, reading)


def record_from_cdec_rows(rows: list[list[str]], reading: ReadContext) -> Record:
    """The record in a CDEC reply that passed through a spreadsheet, header included."""
    return _record_from_series(cdec_format.series_from_rows(rows, reading), reading)


def decode_reply(content: bytes) -> str:
    """Return a reply's text, from UTF-8 or UTF-16."""
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")


def join_pages(parts: Sequence[AgencySeries]) -> list[AgencySeries]:
    """The pages of each series as one."""
    groups: dict[tuple[str, ...], list[AgencySeries]] = {}
    for part in parts:
        if len(part.rows):
            groups.setdefault((part.station, part.id, part.unit), []).append(part)
    whole = []
    for first, *others in groups.values():
        zone = first.rows.index.tz
        rows = [other.rows.tz_convert(zone) if zone else other.rows for other in others]
        whole.append(replace(first, rows=pd.concat([first.rows, *rows])))
    ids = [(one.station, one.id) for one in whole]
    return [
        replace(one, id=f"{one.id} ({one.unit})") if ids.count((one.station, one.id)) > 1 else one
        for one in whole
    ]


def _parse_json(text: str, reading: ReadContext) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise reading.error("the reply is cut short or damaged. Save it again.") from None


def _cwms_series(body: CwmsPage, reading: ReadContext) -> AgencySeries:
    if "entries" in body:
        raise reading.error(
            "this is a USACE catalog, which lists series and holds no values. "
            "Download the reservoir by its id, or save one of the series that it lists."
        )
    if message := error_text(body):
        raise reading.error(
            f"this is an error from USACE, which said {message}. "
            "Check the series id and the office, then save the reply again."
        )
    return cwms_format.series_from_page(body, reading)


def _missing_page_notes(pages: list[CwmsPage]) -> list[str]:
    notes = []
    for page in pages:
        name, total = page["name"], page.get("total")
        held = sum(len(other["values"] or []) for other in pages if other["name"] == name)
        if isinstance(total, int) and held < total and total > _page_size(page):
            notes.append(
                f"Only {held:,} of the {total:,} values of {name} are here: add its pages."
            )
    return notes


def _page_size(page: CwmsPage) -> int:
    size = page.get("page-size")
    return size if isinstance(size, int) else 0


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
