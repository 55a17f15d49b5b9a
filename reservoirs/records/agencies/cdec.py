"""The client of the California Data Exchange Center."""

import re
from functools import partial

from reservoirs.errors import InputError
from reservoirs.records.agencies.cache import DateRange
from reservoirs.records.agencies.cdec_format import SENSORS, is_cdec_text, series_from_text
from reservoirs.records.agencies.plan import DownloadPlan, RequestSource
from reservoirs.records.agencies.replies import decode_reply
from reservoirs.records.agencies.series import DailySeries, to_daily
from reservoirs.records.agencies.service import AgencyClient
from reservoirs.records.agencies.stations import find_stations
from reservoirs.records.options import AmbiguousFile, ReadContext, ReadOptions
from reservoirs.text import listed, quote

_DAYS_A_REQUEST = 366  # longer requests fail more often


def cdec_plan(service: AgencyClient, station_id: str) -> DownloadPlan:
    """Return the plan for a CDEC station: one kind of request, for all its daily sensors."""
    station = station_id.upper()
    near = [found for found in find_stations(station_id) if found.agency == "cdec"]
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
