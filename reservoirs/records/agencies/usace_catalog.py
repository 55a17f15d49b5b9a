"""Finding reservoirs and their series in the catalog of the CWMS Data API."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from threading import Event
from typing import cast

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.agencies.cache import DateRange
from reservoirs.records.agencies.cwms_format import CatalogRow, CwmsPage
from reservoirs.records.agencies.cwms_ids import BELOW_WORDS, SeriesId, lake_of, parse_interval
from reservoirs.records.agencies.error_bodies import error_text
from reservoirs.records.agencies.fetching import run_in_threads
from reservoirs.records.agencies.series import DAY
from reservoirs.records.agencies.service import AgencyClient, Endpoint, NotFound
from reservoirs.records.agencies.stations import (
    Station,
    catalogued,
    contains_words,
    match_stations,
    search_words,
)
from reservoirs.records.roles import ROLES
from reservoirs.text import listed, quote

ENDPOINT = Endpoint(
    "USACE",
    "https://cwms-data.usace.army.mil",
    "/cwms-data",
    "application/json;version=2",
)
_MAX_PAGES = 2000
_SEARCH_PAGES = 4


@dataclass(frozen=True)
class CatalogEntry:
    """A series in the catalog. `extent` is its first and last day, as date ordinals."""

    name: str
    parts: SeriesId
    office: str
    zone: str
    extent: tuple[int, int]
    is_tailwater: bool = False  # a flow at the gauge below the dam

    @property
    def role(self) -> str | None:
        return "outflow" if self.is_tailwater else self.parts.role

    def days_within(self, period: DateRange) -> int:
        """How many days of the period the catalog says that the series spans."""
        first, last = (day.toordinal() for day in period)
        return max(min(self.extent[1], last) - max(self.extent[0], first) + 1, 0)


def search_usace(text: str) -> list[Station]:
    """Reservoirs whose id, or whose project's public name, holds the words of `text`."""
    words = search_words(text)
    if len("".join(words)) < 2:
        raise InputError("Give at least two letters of the reservoir's name or id.")
    service = AgencyClient(ENDPOINT)
    office, _, location = text.strip().rpartition("/")
    query = {}
    if re.fullmatch("[A-Za-z]{2,4}", office) and search_words(location):
        words, query = search_words(location), {"office": office.upper()}
    query["like"] = rf"^[^.]*{'[^.]*'.join(words)}[^.]*\.(Stor|Elev|Flow-)"
    names = {}
    for entry in _entries(service, query, _SEARCH_PAGES):
        lake = lake_of(entry.parts.location)
        is_lake = entry.parts.role in ("storage", "inflow", "outflow", "elevation")
        if is_lake and contains_words(lake, words):
            names[f"{entry.office}/{lake}"] = lake
    names |= {s.id: s.name for s in match_stations(text, catalogued("usace"))}
    # `like` sees only ids, which many districts abbreviate. The ids found stand without this.
    with suppress(InputError):
        projects = {"location-kind-like": "PROJECT", "page-size": "5000"}
        for row in next(pages(service, "catalog/LOCATIONS", projects, "entries"))["entries"]:
            if isinstance(row, dict) and row.get("kind") == "PROJECT":
                key = f"{row.get('office')}/{row.get('name')}"
                name = str(row.get("public-name") or row.get("long-name") or row.get("name"))
                if key in names or contains_words(name, search_words(text)):
                    names[key] = name
    found = [Station("usace", key, name) for key, name in names.items()]
    return sorted(found, key=lambda station: (station.name.casefold(), station.id))


def usace_series(
    station_id: str,
    *,
    on_request: Callable[[str], None] | None = None,
    stop: Event | None = None,
) -> dict[str, list[str]]:
    """For each role that has any, the ids of the series that could fill it, the proposal first."""
    service = AgencyClient(ENDPOINT, stop or Event(), on_request=on_request)
    (listing,) = run_in_threads([lambda: station_entries(service, station_id)], service.stop_event)
    by_role = candidates(listing)
    return {
        role: [entry.name for entry in entries]
        for role, entries in by_role.items()
        if not entries[0].parts.is_forecast
    }


def split_id(station_id: str) -> tuple[str, str]:
    """Return the office and location in an id such as SWT/ELDR."""
    match = re.fullmatch(r"([A-Za-z]{2,5}) */ *([^.]{1,57})", station_id.strip())
    if match and station_id.isprintable():
        return match[1].upper(), match[2]
    near = [f"{s.id} for {s.name}" for s in match_stations(station_id, catalogued("usace"))]
    example = listed(near or ["SWT/ELDR"], "or", most=3)
    raise InputError(f"{quote(station_id)} is not a USACE id. Give OFFICE/LOCATION, as {example}.")


def station_entries(service: AgencyClient, station_id: str) -> list[CatalogEntry]:
    """The series of a location and of its pool, then the flows at its tailwater."""
    office, location = split_id(station_id)
    query = {"office": office, "like": rf"^([^.]*[-_ ])?{_escape_regex(location)}([-_ ][^.]*)?\."}
    nearby = [entry for entry in _entries(service, query) if entry.office == office]
    entries = [
        entry
        for entry in nearby
        if location.lower() in (entry.parts.location.lower(), lake_of(entry.parts.location).lower())
    ]
    if not entries:
        raise InputError(
            f"{quote(station_id)} is an unknown station: USACE lists no series for it. "
            "Search for the reservoir by name to find its id."
        )
    lake = re.escape(lake_of(location))
    tailwater = re.compile(rf"{lake}[-_ ]+{BELOW_WORDS}|{BELOW_WORDS}[-_ ]+{lake}", re.IGNORECASE)
    below = [entry for entry in nearby if tailwater.fullmatch(entry.parts.location)]
    spans = [(e.role, e.extent[1] - e.extent[0]) for e in entries if not e.parts.is_forecast]
    longest = max((days for _, days in spans), default=0)
    if not any(role == "outflow" and days >= longest / 2 for role, days in spans):
        below += _tailwater_by_public_name(service, office, location)
    return entries + [replace(e, is_tailwater=True) for e in below if e.parts.is_river_flow]


def _tailwater_by_public_name(
    service: AgencyClient, office: str, location: str
) -> list[CatalogEntry]:
    """The series of a tailwater with a code of its own, as DHTT1-DALE_HOLLOW below DLHT1-..."""
    code, _, project = location.partition("-")
    if not re.fullmatch(r"[A-Za-z]{4}\d", code) or not project:  # a weather service's gauge code
        return []
    query = {"office": office, "like": f"-{_escape_regex(project)}$"}
    names = [
        str(row.get("name"))
        for page in pages(service, "catalog/LOCATIONS", query, "entries")
        for row in page["entries"]
        if isinstance(row, dict) and "tailwater" in str(row.get("public-name")).lower()
    ]
    if len(names) != 1 or names[0].lower() == location.lower():
        return []
    return _entries(service, {"office": office, "like": rf"^{_escape_regex(names[0])}\."})


def named_entry(service: AgencyClient, office: str, name: str) -> CatalogEntry:
    """Return the catalog's entry for one series id. Raises InputError if it has none."""
    if SeriesId.parse(name) and name.isprintable() and len(name) < 200:
        for entry in _entries(service, {"office": office, "like": f"^{_escape_regex(name)}$"}):
            if entry.name.lower() == name.lower():
                return entry
    raise InputError(f"USACE has no series {quote(name)} at {office}. Choose one that it lists.")


def candidates(
    entries: list[CatalogEntry], period: DateRange | None = None, in_use: Collection[str] = ()
) -> dict[str, list[CatalogEntry]]:
    """Return, for each role, the daily or finer series that could fill it, the best first."""
    usable = [entry for entry in entries if (parse_interval(entry.parts.interval) or DAY) <= DAY]
    by_role = {role: [entry for entry in usable if entry.role == role] for role in ROLES}
    return {
        role: _ranked(competing, period or (date.min, date.today()), in_use)
        for role, competing in by_role.items()
        if competing
    }


def pages(
    service: AgencyClient,
    path: str,
    query: Mapping[str, str],
    key: str,
    subject: str = "its list of series",
) -> Iterator[CwmsPage]:
    """Each page of a reply, checked to hold a list under `key`."""
    cursors: list[str] = []
    while True:
        content = service.get(path, {**query, "page": cursors[-1]} if cursors else query, subject)
        if not content.strip():
            raise InputError("USACE sent an empty reply. Try again later.")
        try:
            page = json.loads(content)
        except (ValueError, RecursionError):
            page = None
        if message := error_text(page):
            raise InputError(f"USACE sent an error in place of data: {message}. Try again later.")
        if not isinstance(page, dict) or not isinstance(page.get(key), list):
            raise InputError("USACE's reply is cut short, or is not data. Try again later.")
        yield cast(CwmsPage, page)
        if not (cursor := page.get("next-page")):
            return
        if "://" in str(cursor):
            raise InputError(
                "USACE gave another address for its next page, which was not followed. "
                "Try again later."
            )
        if str(cursor) in cursors or len(cursors) >= _MAX_PAGES:
            raise InputError("USACE keeps sending pages without an end. Try again later.")
        cursors.append(str(cursor))


def _entries(
    service: AgencyClient, query: dict[str, str], most_pages: int | None = None
) -> list[CatalogEntry]:
    found = []
    replies = pages(service, "catalog/TIMESERIES", query | {"page-size": "1000"}, "entries")
    with suppress(NotFound):
        for page in islice(replies, most_pages):
            for row in page["entries"]:
                if isinstance(row, dict) and (parts := SeriesId.parse(str(row.get("name")))):
                    office, zone = str(row.get("office")).upper(), str(row.get("time-zone"))
                    found.append(CatalogEntry(row["name"], parts, office, zone, _extent(row)))
    return list({(entry.office, entry.name): entry for entry in found}.values())


def _extent(row: CatalogRow) -> tuple[int, int]:
    days = []
    with suppress(TypeError, ValueError, AttributeError):
        for extent in row.get("extents") or []:
            stamps = (extent.get("earliest-time"), extent.get("latest-time"))
            days += [pd.Timestamp(stamp[:10]).toordinal() for stamp in stamps if stamp]
    return (min(days), max(days)) if days else (0, 0)


def _ranked(
    competing: list[CatalogEntry], period: DateRange, in_use: Collection[str]
) -> list[CatalogEntry]:
    """Return the entries, the best for the period first.

    Observed comes before forecast, long before short, current before ended, one in use before a
    new one, the dam's before the tailwater's, and revised before raw.
    """
    observed = [entry for entry in competing if not entry.parts.is_forecast] or competing
    longest = max(entry.days_within(period) for entry in observed)
    long = [entry for entry in observed if entry.days_within(period) >= longest / 2]
    newest = min(max(entry.extent[1] for entry in long), period[1].toordinal())
    slack_days = min(365, longest // 10)

    def sort_key(entry: CatalogEntry) -> tuple[bool | int | str, ...]:
        days, parts = entry.days_within(period), entry.parts
        is_flow = parts.parameter.lower().startswith("flow")
        return (
            entry not in observed,
            entry not in long,
            days == 0,
            entry.extent[1] < newest - slack_days,
            entry.name not in in_use,
            entry.is_tailwater,
            "raw" in parts.version.lower(),
            is_flow != (parts.type.lower() == "ave"),
            is_flow and parse_interval(parts.interval) != DAY,
            -days,
            -entry.extent[1],
            entry.extent[0],
            entry.name,
        )

    return sorted(competing, key=sort_key)


def _escape_regex(text: str) -> str:
    """Text as a POSIX regular expression, which has no escape for a space or a hyphen."""
    return re.sub(r"([][\\.^$*+?(){}|])", r"\\\1", text)
