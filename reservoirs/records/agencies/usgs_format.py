"""The daily values of USGS's Water Data API: GeoJSON with one feature a day, in any order."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from reservoirs.records.agencies import series as marks
from reservoirs.records.agencies.error_bodies import error_text
from reservoirs.records.agencies.pages import Page, SavedReply, dated_rows, link_query
from reservoirs.records.agencies.series import AgencySeries
from reservoirs.records.options import ReadContext


class Parameter(NamedTuple):
    name: str
    role: str | None  # only the user knows whether a discharge enters a lake or leaves it
    unit: str


DISCHARGE, MEAN = "00060", "00003"
# Both tables are in order of preference.
PARAMETERS = {
    DISCHARGE: Parameter("discharge", None, "cfs"),
    "62615": Parameter("level above NAVD88", "elevation", "ft"),
    "62614": Parameter("level above NGVD29", "elevation", "ft"),
    "00062": Parameter("level above the local datum", "elevation", "ft"),
    "00054": Parameter("storage", "storage", "af"),
    "72036": Parameter("storage in thousands", "storage", "taf"),
}
STATISTICS = {"32400": "at midnight", MEAN: "daily mean", "30800": "at 08:00"}
_REPLY = re.compile(
    r'\s*\{(.*"(FeatureCollection|monitoring_location_id)"'
    r'|\s*"code"\s*:.*"description"|\s*"error"\s*:\s*\{\s*"(code|message)")',
    re.DOTALL,
)


def is_usgs_reply(head: str) -> bool:
    return _REPLY.match(head) is not None


def series_name(parameter: str, statistic: str) -> str:
    name = PARAMETERS[parameter].name if parameter in PARAMETERS else f"parameter {parameter}"
    if statistic == MEAN:
        return name
    return f"{name} {STATISTICS.get(statistic, f'(statistic {statistic})')}"


def link(page: Page, relation: str = "next") -> str:
    links = page.get("links")
    found = (each for each in links if isinstance(each, dict)) if isinstance(links, list) else ()
    return next((str(each.get("href", "")) for each in found if each.get("rel") == relation), "")


def properties(page: Page, reading: ReadContext) -> list[dict[str, Any]]:
    """Each feature's properties, with its id. Raises InputError unless the page is whole."""
    if message := error_text(page):
        raise reading.error(f"this is an error from USGS, which said {message}. Ask again.")
    try:
        rows = [{"id": each.get("id"), **each["properties"]} for each in page["features"]]
    except (AttributeError, KeyError, TypeError):
        rows = None
    if rows is None or page.get("numberReturned", len(rows)) != len(rows):
        raise reading.error("features are missing or damaged. Ask for the reply again.")
    return rows


def series_from_rows(
    rows: Sequence[dict[str, Any]], query: dict[str, str], reading: ReadContext
) -> list[AgencySeries]:
    """The series in daily rows. `query` is their request, which names what rows may omit."""
    groups: dict[tuple[str, ...], list[dict[str, Any]]] = {}
    fields = ("monitoring_location_id", "parameter_code", "statistic_id", "unit_of_measure")
    for row in rows:
        key = tuple(str(row.get(field) or query.get(field, "")) for field in fields)
        groups.setdefault(key, []).append(row)
    found = []
    for (site, code, statistic, unit), group in groups.items():
        if not code and marks.normalize_unit(unit) not in ("", "cfs"):
            code = "unnamed"
        notes = [] if code or unit else ["the reply names no parameter, so it was read as cfs."]
        code, statistic = code or DISCHARGE, statistic or MEAN
        known = PARAMETERS.get(code, Parameter("", None, "an unknown unit"))
        role = known.role if statistic in STATISTICS else None
        if role:
            notes.append(f"USGS's {known.name}, {STATISTICS[statistic]}.")
        days = dated_rows([(r.get("time"), r.get("value"), _mark(r)) for r in group], reading)
        name, unit = series_name(code, statistic), unit or known.unit
        found.append(
            AgencySeries(name, site or "USGS", role, unit, days, "day", notes=tuple(notes))
        )
    return found


def read_usgs_replies(replies: Sequence[SavedReply], reading: ReadContext) -> list[AgencySeries]:
    found, has_last_page = [], False
    for reply in replies:
        rows = properties(page := reply.json(), reply.reading)
        if any("time" not in row or "value" not in row for row in rows):
            raise reply.reading.error(
                "this GeoJSON lists sites or series, and holds no daily values. "
                "Download the site by its number, or save a reply of USGS's daily collection."
            )
        series = series_from_rows(rows, link_query(link(page, "self") or link(page)), reply.reading)
        reply.note_if_empty(series, reading)
        found += series
        has_last_page |= not link(page)
    if not has_last_page:
        reading.notes.append(
            "The reply has a further page, and USGS sends days in no order: add its pages."
        )
    return found


def _mark(row: dict[str, Any]) -> int:
    is_provisional = str(row.get("approval_status")).lower() == "provisional"
    if row.get("value") is None:
        return marks.PENDING if is_provisional else marks.REJECTED
    if is_provisional:
        return marks.PROVISIONAL
    return marks.ESTIMATED if "ESTIMATED" in str(row.get("qualifier")).upper() else 0
