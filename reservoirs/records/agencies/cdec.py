"""The client of the California Data Exchange Center."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

from reservoirs.errors import InputError
from reservoirs.records.agencies.agency import Agency
from reservoirs.records.agencies.cache import DateRange, StationCache
from reservoirs.records.agencies.cdec_format import (
    SENSORS,
    is_cdec_text,
    series_from_json,
    series_from_text,
)
from reservoirs.records.agencies.pages import SavedReply, decode_reply
from reservoirs.records.agencies.plan import DownloadPlan, RequestSource
from reservoirs.records.agencies.series import AgencySeries, DailySeries, to_daily
from reservoirs.records.agencies.service import AgencyClient, Endpoint
from reservoirs.records.agencies.stations import catalogued, match_stations
from reservoirs.records.options import AmbiguousFile, ReadContext, ReadOptions
from reservoirs.text import listed, quote

_DAYS_A_REQUEST = 366  # longer requests fail more often
_JSON = re.compile(r'\s*\[\s*(\]\s*$|\{.*"stationId"\s*:)', re.DOTALL)


class Cdec(Agency):
    name = "cdec"
    endpoint = Endpoint(
        "CDEC", "https://cdec.water.ca.gov", "/dynamicapp/req", script="/CSVDataServlet"
    )
    id_hint = "three characters, as FOL"

    def plan(
        self,
        service: AgencyClient,
        station_id: str,
        period: DateRange,
        cache: StationCache,
        asked: Mapping[str, str],
    ) -> DownloadPlan:
        return cdec_plan(service, station_id)

    def recognizes(self, head: str) -> bool:
        return bool(_JSON.match(head)) or is_cdec_text(head)

    def read_saved(self, replies: Sequence[SavedReply], reading: ReadContext) -> list[AgencySeries]:
        found = []
        for reply in replies:
            if reply.text.lstrip().startswith("["):
                series = series_from_json(reply.json(), reply.reading)
            else:
                series = series_from_text(reply.text, reply.reading)
            reply.note_if_empty(series, reading)
            found += series
        return found


def cdec_plan(service: AgencyClient, station_id: str) -> DownloadPlan:
    """Return the plan for a CDEC station: one kind of request, for all its daily sensors."""
    station = station_id.upper()
    near = match_stations(station_id, catalogued(Cdec.name))
    names = [f"{found.id} for {found.name}" for found in near]
    remedy = f"Try {listed(names, 'or', most=3)}." if names else "Check the id on CDEC's site."
    if not re.fullmatch("[A-Z0-9]{3}", station):
        raise InputError(
            f"{quote(station_id)} is an unknown station: a CDEC id has three letters or digits. "
            + remedy
        )
    # CDEC answers alike for a station that does not exist and for one without data.
    unknown_station_message = (
        f"{station} is an unknown station, or has no daily reservoir sensor in this period: "
        f"CDEC sent no data for it. {remedy}"
    )
    is_listed = any(found.id == station for found in near)
    by_role = {
        role: RequestSource(
            "daily", _DAYS_A_REQUEST * len(SENSORS), partial(_fetch, service, station, [role])
        )
        for role in SENSORS
    }
    fetch = partial(_fetch, service, station, list(SENSORS))
    source = RequestSource("daily", _DAYS_A_REQUEST, fetch, by_role=by_role)
    return DownloadPlan(
        station,
        [source],
        tuple(SENSORS),
        unknown_station_message="" if is_listed else unknown_station_message,
    )


def _fetch(
    service: AgencyClient, station: str, roles: list[str], window: DateRange
) -> dict[str, DailySeries] | None:
    query = {
        "Stations": station,
        "SensorNums": ",".join(str(SENSORS[role]) for role in roles),
        "dur_code": "D",
        "Start": window[0].isoformat(),
        "End": window[1].isoformat(),
    }
    what = f"{station}'s {roles[0].replace('_', ' ')}" if len(roles) == 1 else station
    subject = f"{what} from {window[0]} to {window[1]}"
    text = decode_reply(service.get("CSVDataServlet", query, subject))
    if not text.strip():
        return None
    damaged = InputError("CDEC's reply is cut short, or is not a table of data. Try again later.")
    if not is_cdec_text(text):
        raise damaged
    reading = ReadContext("CDEC's reply", ReadOptions(duplicates="last"))
    try:
        found = series_from_text(text, reading)
    except AmbiguousFile:
        raise damaged from None
    daily_series: dict[str, DailySeries] = {}
    for series in found:
        if series.station == station and series.role and series.rows["value"].notna().any():
            if series.role in daily_series:  # as when the last row ends within its unit
                raise damaged
            reading.notes.clear()
            daily = to_daily(series, series.role, reading)
            daily_series[series.role] = DailySeries(daily.rows, (*daily.method, *reading.notes))
    return daily_series
