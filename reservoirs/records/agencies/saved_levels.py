"""Saved replies of USACE's location levels, read alone or beside their lake's record."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.agencies.cwms_levels import Level, read_levels
from reservoirs.records.agencies.level_pools import level_for, unreadable_notes, with_levels
from reservoirs.records.agencies.pages import decode_reply
from reservoirs.records.extras import MAX_EXTRA_COLUMNS, extra_name
from reservoirs.records.options import ReadContext
from reservoirs.records.record import Record
from reservoirs.text import listed, quote

_HEAD_BYTES = 8192
_LEVELS = re.compile(r'\s*[\[{].*"(location-level-id"\s*:|levels"\s*:\s*\[\s*\])', re.DOTALL)


def is_levels_reply(content: bytes) -> bool:
    return _LEVELS.match(decode_reply(content[:_HEAD_BYTES])) is not None


def with_saved_levels(
    record: Record | None, files: Sequence[tuple[str, bytes]], reading: ReadContext
) -> Record:
    """The record with the flood curve and pools in these replies, given as (name, content).

    Without a record, it is the levels on each day of the last calendar year.
    """
    levels, unreadable = read_levels(_rows(files, reading))
    if not levels:
        raise reading.error(
            "the reply holds no readable level of a lake's storage or elevation. "
            "Check the level's id and the office, then save the reply again."
        )
    station = _one_station(levels, record, reading)
    levels = [level for level in levels if level.station == station]
    for pool, name in reading.options.levels.items():
        try:
            level_for(levels, pool, name)
        except InputError as error:
            raise reading.error(str(error)) from None
    record = record or _year_of(levels, station, reading)
    notes = (*record.notes, *reading.notes, *unreadable_notes(unreadable))
    return with_levels(replace(record, notes=notes), levels, reading.options.levels)


def _rows(files: Sequence[tuple[str, bytes]], reading: ReadContext) -> list[object]:
    rows: list[object] = []
    held, following = set(), set()
    for filename, content in files:
        try:
            body = json.loads(decode_reply(content))
            if isinstance(body, dict) and "levels" in body:
                held.add(str(body.get("page")))
                following |= {str(body["next-page"])} if body.get("next-page") else set()
                body = list(body["levels"])
        except (ValueError, TypeError, RecursionError):
            raise InputError(
                f"{filename}: the reply is cut short or damaged. Save it again."
            ) from None
        rows += body if isinstance(body, list) else [body]
    if following - held:
        reading.notes.append("The list of levels has a further page, which is not here.")
    return rows


def _one_station(levels: list[Level], record: Record | None, reading: ReadContext) -> str:
    stations = list(dict.fromkeys(level.station for level in levels))
    by_name = {name.lower(): s for s in stations for name in (s, s.partition("/")[2])}
    wanted = reading.options.station
    if found := by_name.get((wanted or (record.name if record else "")).lower()):
        return found
    if record and len(stations) == 1:
        reading.notes.append(f"The levels are those of {stations[0]}. Check that it is this lake.")
    elif wanted:
        raise reading.error(f"there is no station {quote(wanted)}. Use {listed(stations, 'or')}.")
    elif len(stations) > 1:
        key = f"{reading.filename}:station" if record else "station"
        prompt = f"There are levels of {len(stations)} lakes here. Which one do you want?"
        reading.ask(key, prompt, {station: station for station in stations})
        reading.raise_if_ambiguous()
    return stations[0]


def _year_of(levels: list[Level], station: str, reading: ReadContext) -> Record:
    year = date.today().year - 1
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    shown = levels[:MAX_EXTRA_COLUMNS]
    extras = pd.DataFrame({extra_name(f"{e.name} ({e.unit})"): e.daily(days) for e in shown})
    note = (
        f"These are levels, not measurements, shown for {year}. "
        "Load them together with the lake's record to give it its flood curve and pools."
    )
    return Record(station, pd.DataFrame(index=days), reading.filename, (note,), extras=extras)
