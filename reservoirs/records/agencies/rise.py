"""The client of the Bureau of Reclamation's Information Sharing Environment, RISE."""

import re
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import partial

from reservoirs.errors import InputError
from reservoirs.records.agencies import rise_format
from reservoirs.records.agencies.agency import Agency
from reservoirs.records.agencies.cache import DateRange, StationCache
from reservoirs.records.agencies.pages import (
    SavedReply,
    incomplete_reply,
    json_page,
    linked_pages,
    only_series,
)
from reservoirs.records.agencies.plan import DownloadPlan, RequestSource
from reservoirs.records.agencies.rise_format import Item, next_link, record_name, resources
from reservoirs.records.agencies.series import AgencySeries, DailySeries, normalize_unit
from reservoirs.records.agencies.service import AgencyClient, Endpoint
from reservoirs.records.agencies.stations import Station, in_order_for, match_stations, search_words
from reservoirs.records.options import ReadContext
from reservoirs.records.roles import BALANCE_ROLES, ROLES
from reservoirs.records.units import FACTORS
from reservoirs.text import listed, quote

_LOCATION = re.compile(r"(RISE[- ]*)?([0-9]{1,7})", re.IGNORECASE)
_DAYS_A_REQUEST = 3660
_RESERVOIRS = "3"  # RISE's type of location


class Rise(Agency):
    name = "rise"
    endpoint = Endpoint("RISE", "https://data.usbr.gov", "/rise/api", "application/vnd.api+json")
    id_hint = "a location's number, as 393 for Lake Powell"
    has_search = True

    def plan(
        self,
        service: AgencyClient,
        station_id: str,
        period: DateRange,
        cache: StationCache,
        asked: Mapping[str, str],
    ) -> DownloadPlan:
        name, sources = record_name(station_id), {}
        for number, item in _ranked_items(service, station_id, period, cache):
            if item.role and item.role not in sources:
                fetch = partial(_fetch, service, name, number, item, item.role)
                key = f"{item.role}=item {number}"
                sources[item.role] = RequestSource(key, _DAYS_A_REQUEST, fetch)
        if not sources:
            raise InputError(
                f"RISE lists no daily flow, storage or level for location {station_id}. "
                "Search for the reservoir by name to find its number."
            )
        roles = tuple(dict.fromkeys([*BALANCE_ROLES, "elevation", *sources]))
        return DownloadPlan(name, list(sources.values()), roles)

    def station_id(self, text: str) -> str:
        if match := _LOCATION.fullmatch(text.strip()):
            return str(int(match[2]))
        near = [f"{each.id} for {each.name}" for each in self.find(text) or self.stations()]
        raise InputError(
            f"{quote(text)} is not a RISE location. Give its number, as {listed(near[:3], 'or')}."
        )

    def find(self, text: str) -> list[Station]:
        found = super().find(text)
        if (match := _LOCATION.fullmatch(text.strip())) and match[1] and not found:
            return [Station(self.name, self.station_id(text), "Location")]
        return found

    def search(self, text: str) -> list[Station]:
        word = max(search_words(text), key=len, default="")
        if len(word) < 2:
            raise InputError("Give at least two letters of the reservoir's name.")
        query = {"search": word, "locationTypeId": _RESERVOIRS, "itemsPerPage": "100"}
        pages = linked_pages(AgencyClient(self.endpoint), "location", query, "lakes", next_link)
        online = [
            Station(self.name, str(row["_id"]), str(row.get("locationName")))
            for page in pages
            for row in resources(page, "Location", ReadContext("RISE's reply"))
        ]
        by_id = {each.id: each for each in [*match_stations(text, online), *self.find(text)]}
        return in_order_for(text, by_id.values())

    def recognizes(self, head: str) -> bool:
        return rise_format.is_rise_reply(head)

    def read_saved(self, replies: Sequence[SavedReply], reading: ReadContext) -> list[AgencySeries]:
        return rise_format.read_rise_replies(replies, reading)


def _ranked_items(
    service: AgencyClient, location: str, period: DateRange, cache: StationCache
) -> list[tuple[str, Item]]:
    """A location's usable items: within the period, in use, the longest, in a record's unit."""
    reading, (first, last) = ReadContext("RISE's reply"), (day.isoformat() for day in period)
    query = {"include": "catalogRecords.catalogItems"}
    page = json_page(service, f"location/{location}", query, f"the series of location {location}")
    ranked = []
    for entry in resources(page, "CatalogItem", reading):
        if not (number := str(entry["_id"])).isdecimal():
            raise incomplete_reply(service)
        if not {"parameterName", "parameterUnit", "parameterTimestep", "isModeled"} <= set(entry):
            whole = json_page(service, f"catalog-item/{number}", {}, f"item {number}")
            entry = next(iter(resources(whole, "CatalogItem", reading)), {})
        item = Item.of(entry)
        if item.role and (unit := normalize_unit(item.unit)) in FACTORS[ROLES[item.role].unit]:
            begin = max(_year(entry.get("temporalStartDate"), first), int(first[:4]))
            end = min(_year(entry.get("temporalEndDate"), last), int(last[:4]))
            is_new = cache.series.get(item.role) != f"item {number}"
            rank = (begin > end, is_new, begin - end, unit != ROLES[item.role].unit, int(number))
            ranked.append((rank, number, item))
    return [(number, item) for _, number, item in sorted(ranked, key=lambda each: each[0])]


def _year(stamp: object, default: str) -> int:
    return int(year if (year := str(stamp)[:4]).isdecimal() else default[:4])


def _fetch(
    service: AgencyClient, name: str, number: str, item: Item, role: str, window: DateRange
) -> dict[str, DailySeries]:
    query = {
        "itemId": number,
        "dateTime[after]": window[0].isoformat(),
        "dateTime[before]": (window[1] + timedelta(days=1)).isoformat(),
        "order[dateTime]": "ASC",
        "itemsPerPage": "10000",
    }
    subject = f"{ROLES[role].label.lower()} at {name} from {window[0]} to {window[1]}"
    reading = ReadContext("RISE's reply")
    pages = list(linked_pages(service, "result", query, subject, next_link))
    results = [row for page in pages for row in resources(page, "Result", reading)]
    # A row that repeats across pages has taken the place of another.
    distinct = {(str(row["_id"]), str(row.get("dateTime"))) for row in results}
    is_short = len(distinct) < (rise_format.total(pages[-1]) or 0)
    if is_short or any(str(row.get("itemId")) != number for row in results):
        raise incomplete_reply(service)
    found = rise_format.series_from_results(results, {number: item}, reading)
    return only_series(service, found, (name, f"item {number}"), role)
