"""The time-series replies of the CWMS Data API, version 2."""

from typing import TypedDict
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from reservoirs.records.agencies.cwms_ids import SeriesId, parse_interval
from reservoirs.records.agencies.series import DAY, DOUBTFUL, REJECTED, AgencySeries
from reservoirs.records.options import ReadContext

_MISSING_BIT, _QUESTIONABLE_BIT, _REJECTED_BIT = 4, 8, 16
_MAX_VALUE = 1e30  # the database's own code for a gap is -3.4e38
_STAMPS_MS = (-5e12, 7e12)  # 1811 to 2191
# Where each office has its seat, for replies that name no local zone.
_OFFICES = {
    "America/New_York": "LRB LRD LRE LRH LRL LRP NAB NAD NAE NAN NAO NAP SAC SAD SAJ SAS SAW",
    "America/Chicago": "LRC LRN MVD MVK MVM MVN MVP MVR MVS NWDM NWK NWO SAM SWD SWF SWG SWL SWT",
    "America/Denver": "SPA",
    "America/Los_Angeles": "NWDP NWP NWS NWW SPD SPK SPL SPN",
    "America/Anchorage": "POA",
    "Pacific/Honolulu": "POD POH",
}


# The fields that are read from the service's JSON. Any may be absent, so readers check them.
CatalogRow = TypedDict(
    "CatalogRow",
    {
        "name": str,
        "office": str,
        "kind": str,
        "public-name": str,
        "long-name": str,
        "time-zone": str,
        "extents": list[dict[str, str]],
    },
    total=False,
)
CwmsPage = TypedDict(
    "CwmsPage",
    {
        "name": str,
        "office-id": str,
        "time-zone": str,
        "units": str,
        "values": list[list[float | None]] | None,  # rows of time, value and quality
        "entries": list[CatalogRow],  # in a page of the catalog
        "levels": list[object],  # in a page of location levels
        "total": int,
        "page-size": int,
    },
    total=False,
)


def series_from_page(page: CwmsPage, reading: ReadContext, zone: str = "") -> AgencySeries:
    """One page of one series. `zone` is the location's time zone, where the catalog gave it."""
    name, office = str(page.get("name")), str(page.get("office-id", "")).strip().upper()
    parts = SeriesId.parse(name)
    try:
        table = np.array([row[:3] for row in page["values"] or []], float)
        stamps, values, quality = table.reshape(len(table), 3).T
        if parts is None or not ((stamps > _STAMPS_MS[0]) & (stamps < _STAMPS_MS[1])).all():
            raise ValueError(name)
    except (ValueError, TypeError, KeyError, OverflowError):
        raise reading.error(
            "this is not a CWMS time series with rows of time, value and quality. "
            "Ask the service for JSON, version 2."
        ) from None
    bits = np.nan_to_num(quality, posinf=0, neginf=0).clip(-(2**32), 2**32).astype(np.int64)
    gap = (bits & (_MISSING_BIT | _REJECTED_BIT) > 0) | ~(np.abs(values) < _MAX_VALUE)
    doubtful = (bits & _QUESTIONABLE_BIT > 0) & ~gap
    marks = np.select([bits & _REJECTED_BIT > 0, doubtful], [REJECTED, DOUBTFUL], 0)
    local, zone_note = local_zone([zone, str(page.get("time-zone"))], office)
    times = pd.to_datetime(stamps.astype(np.int64), unit="ms", utc=True).as_unit("us")
    rows = pd.DataFrame({"value": np.where(gap, np.nan, values), "mark": marks}, times)
    duration = parse_interval(parts.duration)
    if duration is None and parts.type.lower() == "total":
        duration = parse_interval(parts.interval)  # a total since the value before
    starts = parts.duration.upper().endswith("BOP")
    return AgencySeries(
        id=name,
        station=f"{office}/{parts.location}".lstrip("/"),
        role=parts.role,
        unit=str(page.get("units", "")),
        rows=rows.tz_convert(local),
        stamp="instant" if duration is None else "start" if starts else "end",
        step=parse_interval(parts.interval),
        duration=duration or DAY,
        is_total=parts.type.lower() == "total" and duration is not None,
        notes=(f"read from {name}, {zone_note}.",),
    )


def local_zone(named: list[str], office: str) -> tuple[ZoneInfo, str]:
    for name in named:
        try:
            zone = ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            continue
        # UTC is the zone of the stamps, and what a location has when nobody set its own.
        if pd.Timestamp("2020-01-01", tz=zone).utcoffset():
            return zone, f"with days in {name} time"
    for name, offices in _OFFICES.items():
        if office in offices.split():
            return ZoneInfo(name), f"with days in {name} time, which is assumed from the office"
    return ZoneInfo("UTC"), "with days in UTC, as no local time zone is given"
