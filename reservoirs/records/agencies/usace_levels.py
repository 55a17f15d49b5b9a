"""Downloads a lake's location levels. No failure here loses the lake's series."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any, cast
from urllib.parse import quote

from reservoirs.errors import InputError
from reservoirs.records.agencies import usace_catalog as catalog
from reservoirs.records.agencies.cache import SavedLevels, StationCache
from reservoirs.records.agencies.cwms_format import CwmsPage, series_from_page
from reservoirs.records.agencies.cwms_ids import lake_of
from reservoirs.records.agencies.cwms_levels import Level, read_levels
from reservoirs.records.agencies.level_pools import (
    candidate_levels,
    level_for,
    unreadable_notes,
    with_levels,
)
from reservoirs.records.agencies.plan import AUTOMATIC
from reservoirs.records.agencies.series import to_daily
from reservoirs.records.agencies.service import AgencyClient, DownloadStopped, NotFound
from reservoirs.records.options import NO_COLUMN, ReadContext, ReadOptions
from reservoirs.records.pools import POOL_LABELS
from reservoirs.records.record import Record


def update_levels(
    service: AgencyClient, station_id: str, saved: SavedLevels, asked: Mapping[str, str]
) -> list[str]:
    """Bring `saved` up to date with the service and the user's choices, and return notes.

    Raises InputError only for a choice that is none of the lake's levels.
    """
    asked = {pool: name for pool, name in asked.items() if pool in POOL_LABELS}
    try:
        rows, failure = _level_rows(service, station_id), ""
    except DownloadStopped:
        raise
    except InputError as error:
        rows, failure = [], str(error)
    saved.rows = rows or saved.rows
    levels, unreadable = read_levels(saved.rows)
    for pool, name in asked.items():
        if name != AUTOMATIC and not failure:
            level_for(levels, pool, name)
    saved.chosen = {p: name for p, name in (saved.chosen | asked).items() if name != AUTOMATIC}
    notes = unreadable_notes(unreadable)
    if failure:
        notes.append(f"The flood curve and pools were not downloaded: {failure}")
    elif not rows:
        notes.append("USACE lists no levels for this lake's flood curve and pools.")
    if saved.rows and not rows:
        notes.append("The levels downloaded earlier are used.")
    return notes


def level_choices(service: AgencyClient, station_id: str) -> dict[str, list[str]]:
    """For each pool, the ids of the lake's levels, the proposal first. Empty if none can be had."""
    with suppress(InputError):
        levels, _ = read_levels(_level_rows(service, station_id))
        return {
            pool: [level.id for level in dict.fromkeys([*candidate_levels(levels, pool), *levels])]
            for pool in POOL_LABELS
            if levels
        }
    return {}


def add_levels(service: AgencyClient, record: Record, cache: StationCache) -> Record:
    """The record with its pools. The service is asked for those that only it can work out."""
    saved = cache.levels
    levels, _ = read_levels(saved.rows)
    in_use, notes = [], []
    for pool in POOL_LABELS:
        with suppress(InputError):  # `with_levels` notes a choice that has gone
            in_use.append(level_for(levels, pool, saved.chosen.get(pool)))
    for at, level in enumerate(levels):
        if level in in_use and level.needs_service:
            try:
                saved.pages[level.id] = _level_page(service, level, record, saved)
            except DownloadStopped:
                raise
            except InputError as error:
                notes.append(f"The days of the level {level.id} were not downloaded: {error}")
            if page := saved.pages.get(level.id):
                levels[at] = _served(level, page)
    record = replace(record, notes=(*record.notes, *notes))
    is_unwanted = cache.chosen.get("top_of_conservation") == NO_COLUMN
    completed = with_levels(record, levels, saved.chosen)
    return replace(completed, frame=record.frame) if is_unwanted else completed


def _level_rows(service: AgencyClient, station_id: str) -> list[dict[str, Any]]:
    """The project's levels, and if it has no flood curve, those of its pool too."""
    office, location = catalog.split_id(station_id)
    lake, service = lake_of(location), replace(service, overload_retries=1)
    rows: list[dict[str, Any]] = []
    for mask in (f"{lake}.*", f"{lake}-*"):
        query = {"office": office, "level-id-mask": mask, "unit": "EN", "page-size": "1000"}
        listed: list[Any] = []
        total = None
        try:
            for page in catalog.pages(service, "levels", query, "levels", "the lake's levels"):
                listed, total = listed + page["levels"], page.get("total")
        except NotFound:
            if listed:
                raise
        if isinstance(total, int) and len(listed) < total:
            raise InputError("USACE's list of levels is cut short. Try again later.")
        rows += [
            row
            for row in listed
            if isinstance(row, dict)
            and str(row.get("office-id")).upper() == office
            and lake_of(str(row.get("location-level-id")).partition(".")[0]).lower() == lake.lower()
        ]
        if candidate_levels(read_levels(rows)[0], "flood_curve"):
            break
    return rows


def _level_page(
    service: AgencyClient, level: Level, record: Record, saved: SavedLevels
) -> dict[str, Any]:
    """The level's days as one readable page, with the earlier days that this reply lacks."""
    unit = "ac-ft" if level.unit == "af" else "ft"
    zone = f"{level.utc_offset.total_seconds() / 3600:+03.0f}:00"
    query = {
        "office": level.office,
        "unit": unit,
        "interval": "1Day",
        "begin": f"{record.first}T00:00:00{zone}",
        "end": f"{record.last + timedelta(days=2)}T00:00:00{zone}",
    }
    path = f"levels/{quote(level.id, safe='')}/timeseries"
    pages = catalog.pages(replace(service, overload_retries=1), path, query, "values", level.id)
    values = [row for page in pages for row in page["values"] or []]
    project, _, rest = level.id.partition(".")
    # The reply's own unit has been known to be wrong, so the one asked for stands.
    name = f"{project}.{rest.partition('.')[0]}.Inst.1Day.0.{level.name}"
    page = {"name": name, "office-id": level.office, "units": unit, "values": values}
    _served(level, page)
    stamps = {row[0] for row in values}
    earlier = saved.pages.get(level.id, {}).get("values", [])
    return page | {"values": [row for row in earlier if row[0] not in stamps] + values}


def _served(level: Level, page: dict[str, Any]) -> Level:
    reading = ReadContext("USACE's reply", ReadOptions(duplicates="last"))
    series = series_from_page(cast(CwmsPage, page), reading)
    if series.rows.empty:
        raise InputError("USACE sent no values. Try again later.")
    daily = to_daily(series, "storage" if level.unit == "af" else "elevation", reading)
    return replace(level, served=daily.rows["value"])
