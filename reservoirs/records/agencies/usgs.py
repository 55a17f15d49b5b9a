"""The client of the US Geological Survey's Water Data API."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from reservoirs.errors import InputError
from reservoirs.records.agencies import usgs_format
from reservoirs.records.agencies.agency import Agency
from reservoirs.records.agencies.cache import DateRange, StationCache
from reservoirs.records.agencies.gauges import DISCHARGE_ROLE
from reservoirs.records.agencies.pages import (
    SavedReply,
    incomplete_reply,
    linked_pages,
    only_series,
)
from reservoirs.records.agencies.plan import DownloadPlan, RequestSource
from reservoirs.records.agencies.series import AgencySeries, DailySeries
from reservoirs.records.agencies.service import AgencyClient, Endpoint
from reservoirs.records.agencies.stations import Station
from reservoirs.records.agencies.usgs_format import DISCHARGE, MEAN, PARAMETERS, STATISTICS
from reservoirs.records.options import ReadContext
from reservoirs.text import quote

_SITE = re.compile(r"(?:([A-Z][A-Z0-9]{1,4})[- ]+)?([0-9]{8,15})")
_PAGE_ROWS = 50_000  # the most that USGS allows
_FIELDS = "time,value,unit_of_measure,approval_status,qualifier,time_series_id"


class Usgs(Agency):
    name = "usgs"
    endpoint = Endpoint(
        "USGS", "https://api.waterdata.usgs.gov", "/ogcapi/v1", key_header="X-Api-Key"
    )
    id_hint = "a site number, as 01375000"
    has_gauges = True

    def plan(
        self,
        service: AgencyClient,
        station_id: str,
        period: DateRange,
        cache: StationCache,
        asked: Mapping[str, str],
    ) -> DownloadPlan:
        offered = _offered_series(service, station_id)
        if not offered:
            raise InputError(
                f"{station_id} is an unknown station, or USGS lists no daily discharge, lake level "
                "or storage for it. Check the site number, with its leading zero."
            )
        best: dict[str, _Offer] = {}
        for offer in sorted(offered, key=lambda each: each.rank(period, cache)):
            best.setdefault(offer.role, offer)
        sources = []
        for role, offer in best.items():
            has_twin = sum(each.codes == offer.codes for each in offered) > 1
            fetch = partial(_fetch, service, station_id, offer, has_twin)
            sources.append(RequestSource(f"{role}={offer.name}", _PAGE_ROWS, fetch, has_quota=True))
        return DownloadPlan(station_id, sources, tuple(best))

    def station_id(self, text: str) -> str:
        if match := _SITE.fullmatch(text.strip().upper()):
            return f"{match[1] or 'USGS'}-{match[2]}"
        raise InputError(
            f"{quote(text)} is not a USGS site number. Give its 8 to 15 digits, with any leading "
            "zero, as 01375000."
        )

    def find(self, text: str) -> list[Station]:
        if _SITE.fullmatch(text.strip().upper()):
            return [Station(self.name, self.station_id(text), "Gauge")]
        return super().find(text)

    def recognizes(self, head: str) -> bool:
        return usgs_format.is_usgs_reply(head)

    def read_saved(self, replies: Sequence[SavedReply], reading: ReadContext) -> list[AgencySeries]:
        return usgs_format.read_usgs_replies(replies, reading)


@dataclass(frozen=True)
class _Offer:
    """A daily series that USGS lists for a site. `begin` and `end` are ISO dates."""

    id: str
    codes: tuple[str, str]  # the parameter and the statistic
    begin: str
    end: str
    is_primary: bool

    @property
    def role(self) -> str:
        return PARAMETERS[self.codes[0]].role or DISCHARGE_ROLE

    @property
    def name(self) -> str:
        return usgs_format.series_name(*self.codes)

    def rank(self, period: DateRange, cache: StationCache) -> tuple[int, ...]:
        """Lower is better. The series in use stays, since two datums differ by a step."""
        first, last = (day.isoformat() for day in period)
        return (
            self.begin > last or self.end < first,
            cache.series.get(self.role) != self.name,
            not self.is_primary,
            int(max(self.begin, first)[:4]) - int(min(self.end, last)[:4]),  # the most years
            list(STATISTICS).index(self.codes[1]),
            list(PARAMETERS).index(self.codes[0]),
        )


def _rows(
    service: AgencyClient, collection: str, query: dict[str, str], subject: str
) -> list[dict[str, Any]]:
    path, reading = f"collections/{collection}/items", ReadContext("USGS's reply")
    query = {"f": "json", "skipGeometry": "true", **query}
    pages = linked_pages(service, path, query, subject, usgs_format.link)
    return [row for page in pages for row in usgs_format.properties(page, reading)]


def _offered_series(service: AgencyClient, site: str) -> list[_Offer]:
    def day(text: object, default: str) -> str:
        return match[0] if (match := re.match(r"\d{4}-\d\d-\d\d", str(text))) else default

    query, offers = {"monitoring_location_id": site, "limit": "1000"}, []
    for row in _rows(service, "time-series-metadata", query, f"the series of {site}"):
        parameter, statistic = str(row.get("parameter_code")), str(row.get("statistic_id"))
        if (
            row.get("monitoring_location_id", site) == site
            and row.get("computation_period_identifier", "Daily") == "Daily"
            and parameter in PARAMETERS
            and statistic in ([MEAN] if parameter == DISCHARGE else STATISTICS)
        ):
            begin, end = day(row.get("begin"), "0001"), day(row.get("end"), "9999")
            is_primary = row.get("primary") == "Primary"
            offers.append(_Offer(str(row["id"]), (parameter, statistic), begin, end, is_primary))
    return offers


def _fetch(
    service: AgencyClient, site: str, offer: _Offer, has_twin: bool, window: DateRange
) -> dict[str, DailySeries]:
    query = {
        "monitoring_location_id": site,
        "parameter_code": offer.codes[0],
        "statistic_id": offer.codes[1],
        "datetime": f"{window[0]}/{window[1]}",
        "limit": str(_PAGE_ROWS),
        "properties": _FIELDS,
    }
    rows = _rows(service, "daily", query, f"{offer.name} at {site} from {window[0]} to {window[1]}")
    if any("value" not in row for row in rows):
        raise incomplete_reply(service)
    # Two instruments at one site share their codes.
    if has_twin or len({str(row.get("time_series_id")) for row in rows}) > 1:
        rows = [row for row in rows if row.get("time_series_id") == offer.id]
    found = usgs_format.series_from_rows(rows, query, ReadContext("USGS's reply"))
    return only_series(service, found, (site, offer.name), offer.role)
