"""The client of the US Army Corps of Engineers' CWMS Data API."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.agencies import usace_catalog as catalog
from reservoirs.records.agencies.agency import Agency
from reservoirs.records.agencies.cache import DateRange, StationCache
from reservoirs.records.agencies.cwms_format import series_from_page
from reservoirs.records.agencies.cwms_ids import parse_interval
from reservoirs.records.agencies.cwms_saved import is_cwms_reply, read_cwms_replies
from reservoirs.records.agencies.fetching import run_in_threads
from reservoirs.records.agencies.pages import SavedReply, join_pages
from reservoirs.records.agencies.plan import (
    AUTOMATIC,
    DownloadPlan,
    RequestSource,
    SeriesUnavailable,
)
from reservoirs.records.agencies.series import DAY, AgencySeries, DailySeries, to_daily
from reservoirs.records.agencies.service import AgencyClient, NotFound, NotPublic, Overloaded
from reservoirs.records.agencies.stations import Station
from reservoirs.records.agencies.usace_levels import add_levels, level_choices, update_levels
from reservoirs.records.options import NO_COLUMN, ReadContext, ReadOptions
from reservoirs.records.pools import POOL_LABELS
from reservoirs.records.record import Record
from reservoirs.text import listed

_EXPECTED = ("inflow", "outflow", "storage", "elevation")
_PAGE_SIZE = "50000"
_FEWEST_DAYS = 14  # the public service has failed on 59 days of hourly values


class Usace(Agency):
    name = "usace"
    endpoint = catalog.ENDPOINT
    id_hint = "OFFICE/LOCATION, as SWT/ELDR"
    has_search = has_series = True

    def plan(
        self,
        service: AgencyClient,
        station_id: str,
        period: DateRange,
        cache: StationCache,
        asked: Mapping[str, str],
    ) -> DownloadPlan:
        series = {role: name for role, name in asked.items() if role not in POOL_LABELS}
        plan = usace_plan(service, station_id, period, cache, series)
        notes = update_levels(service, plan.name, cache.levels, asked)
        return replace(plan, notes=(*plan.notes, *notes))

    def complete(self, service: AgencyClient, record: Record, cache: StationCache) -> Record:
        return add_levels(service, record, cache)

    def station_id(self, text: str) -> str:
        return "/".join(catalog.split_id(text))

    def search(self, text: str) -> list[Station]:
        return catalog.search_usace(text)

    def list_series(self, service: AgencyClient, station_id: str) -> dict[str, list[str]]:
        stop = service.stop_event
        series = catalog.usace_series(station_id, on_request=service.on_request, stop=stop)
        (levels,) = run_in_threads([partial(level_choices, service, station_id)], stop)
        return series | levels

    def merge_reasons(self, reasons: list[str], plan: DownloadPlan) -> list[str]:
        """The reasons, with one sentence for all the series that are not public."""
        tried = (each for source in plan.sources for each in (source, *source.rivals))
        names = (each.key.partition("=")[2] for each in tried)
        refused = {text: name for name in names if (text := not_public_text([name])) in reasons}
        merged = [not_public_text(list(refused.values()))] if refused else []
        return merged + [reason for reason in reasons if reason not in refused]

    def recognizes(self, head: str) -> bool:
        return is_cwms_reply(head)

    def read_saved(self, replies: Sequence[SavedReply], reading: ReadContext) -> list[AgencySeries]:
        return read_cwms_replies(replies, reading)


def usace_plan(
    service: AgencyClient,
    station_id: str,
    period: DateRange,
    cache: StationCache,
    asked: Mapping[str, str],
) -> DownloadPlan:
    """Return the plan for a USACE location: one kind of request for each role.

    Each role takes the series that the user chose, now or earlier. Otherwise it takes the best
    observed one for the period, with the others as its rivals.
    """
    office, location = catalog.split_id(station_id)
    entries = catalog.station_entries(service, station_id)
    by_name = {entry.name.lower(): entry for entry in entries}
    in_use = [name for role, name in cache.series.items() if role not in cache.chosen]
    ranked = catalog.candidates(entries, period, in_use)
    chosen = {r: name for r, name in (cache.chosen | dict(asked)).items() if name != AUTOMATIC}
    sources, notes = [], []
    for role in dict.fromkeys([*ranked, *chosen]):
        if role not in chosen:
            observed = [entry for entry in ranked[role] if not entry.parts.is_forecast]
            if competing := [_source(service, entry, role, period) for entry in observed]:
                sources.append(replace(competing[0], rivals=tuple(competing[1:])))
            else:
                notes.append(f"{ranked[role][0].name} is left out: it is a forecast or a trial.")
        elif (name := chosen[role]) != NO_COLUMN:
            entry = by_name.get(name.lower()) or catalog.named_entry(service, office, name)
            source = _source(service, entry, role, period)
            sources.append(replace(source, required_name=name if role in asked else ""))
            if entry.parts.is_forecast:
                notes.append(f"{entry.name}, which you chose, is a forecast or a trial.")
    name = f"{office}/{entries[0].parts.location[: len(location)]}"
    if not sources:
        raise InputError(
            f"{name} has no series of a reservoir's observed flow, storage or level to download. "
            "Choose another location, or name a series for a role."
        )
    has_depths = any(entry.parts.parameter.lower().startswith("evap") for entry in entries)
    if has_depths and "evaporation" not in [*ranked, *chosen]:
        notes.append(
            "Evaporation is left out: USACE gives it as a depth, and a record needs a flow."
        )
    roles = dict.fromkeys([*_EXPECTED, *ranked, *chosen])
    wanted = tuple(role for role in roles if chosen.get(role) != NO_COLUMN)
    return DownloadPlan(name, sources, wanted, chosen, tuple(notes))


def not_public_text(names: list[str]) -> str:
    return f"USACE does not release {listed(names, 'or', most=4)} to the public."


def _source(
    service: AgencyClient, entry: catalog.CatalogEntry, role: str, period: DateRange
) -> RequestSource:
    days = 3660 if parse_interval(entry.parts.interval) == DAY else 732
    fetch = _SeriesFetcher(service, entry, role, days).fetch
    return RequestSource(f"{role}={entry.name}", days, fetch, listed_days=entry.days_within(period))


@dataclass
class _SeriesFetcher:
    """Fetches one series. `max_days` falls when the service fails, so later requests are short."""

    service: AgencyClient
    entry: catalog.CatalogEntry
    role: str
    max_days: int

    def fetch(self, window: DateRange) -> dict[str, DailySeries]:
        (first, last), pieces = window, []
        while first <= last:
            days = min((last - first).days + 1, self.max_days)
            end, can_halve = first + timedelta(days=days - 1), days > _FEWEST_DAYS
            service = replace(self.service, overload_retries=1) if can_halve else self.service
            try:
                if daily := self._request(service, (first, end)):
                    pieces.append(DailySeries(daily.rows.loc[str(first) : str(end)], daily.method))
                first = end + timedelta(days=1)
            except Overloaded as error:
                if not can_halve:
                    raise InputError(f"{self.entry.name} was not downloaded: {error}") from None
                self.max_days = min(self.max_days, (days + 1) // 2)
            except NotFound:
                if days == (window[1] - window[0]).days + 1:
                    raise SeriesUnavailable(
                        f"USACE lists {self.entry.name}, but did not find it (status 404)."
                    ) from None
                first = end + timedelta(days=1)  # the other pieces may hold values
        if not pieces:
            return {}
        method = tuple(dict.fromkeys(line for piece in pieces for line in piece.method))
        if self.entry.is_tailwater:
            method += ("measured at the tailwater, so it omits any diversion from the lake.",)
        return {self.role: DailySeries(pd.concat([piece.rows for piece in pieces]), method)}

    def _request(self, service: AgencyClient, window: DateRange) -> DailySeries | None:
        entry = self.entry
        # The margins hold the whole of the first and last local days, in any zone.
        query = {
            "name": entry.name,
            "office": entry.office,
            "begin": f"{window[0] - timedelta(days=1)}T00:00:00Z",
            "end": f"{window[1] + timedelta(days=2)}T00:00:00Z",
            "page-size": _PAGE_SIZE,
        }
        reading = ReadContext("USACE's reply", ReadOptions(duplicates="last"))
        parts, subject = [], f"{entry.name} from {window[0]} to {window[1]}"
        try:
            for page in catalog.pages(service, "timeseries", query, "values", subject):
                parts.append(series_from_page(page, reading, entry.zone))
        except NotFound:
            if parts:
                raise InputError(
                    f"USACE lost {entry.name} between pages (status 404). Try again later."
                ) from None
            raise
        except NotPublic:
            raise SeriesUnavailable(not_public_text([entry.name])) from None
        found = join_pages(parts)
        if len(found) > 1 or any(part.id.lower() != entry.name.lower() for part in parts):
            raise InputError(
                "USACE sent another series or unit than was asked for. Try again later."
            )
        if not found:
            return None
        try:
            daily = to_daily(found[0], self.role, reading)
        except InputError as error:
            raise SeriesUnavailable(str(error)) from None
        return DailySeries(daily.rows, (*daily.method, *reading.notes))
