"""The pages of a reply, whether fetched or saved: decoding, following and joining them."""

import codecs
import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any
from urllib.parse import parse_qsl

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.agencies.series import UNREADABLE, AgencySeries, DailySeries, to_daily
from reservoirs.records.agencies.service import AgencyClient
from reservoirs.records.options import ReadContext, ReadOptions
from reservoirs.text import quote

Page = dict[str, Any]
_MAX_LINKED_PAGES = 500
_PAGE_SIZES = ("limit", "itemsPerPage")  # a link may lower these, and changes nothing else asked
_YEARS = range(1800, 2200)
_NO_VALUE = -999_999  # USGS's older mark of a gap


@dataclass(frozen=True)
class SavedReply:
    """A file's text, and the context that names the file in errors."""

    text: str
    reading: ReadContext

    def json(self) -> Any:
        try:
            return json.loads(self.text)
        except (ValueError, RecursionError):
            raise self.reading.error("the reply is cut short or damaged. Save it again.") from None

    def note_if_empty(self, found: Sequence[AgencySeries], reading: ReadContext) -> None:
        """Tell the user if this file added nothing to the others."""
        if not any(len(series.rows) for series in found):
            reading.notes.append(f"{quote(self.reading.filename)} holds no data.")


def incomplete_reply(service: AgencyClient) -> InputError:
    return InputError(
        f"{service.label}'s reply is incomplete, or is not what was asked for. Try again later."
    )


def json_page(service: AgencyClient, path: str, query: Mapping[str, str], subject: str) -> Page:
    """Request one JSON object."""
    if not (text := decode_reply(service.get(path, query, subject)).strip()):
        raise InputError(f"{service.label} sent an empty reply for {subject}. Try again later.")
    try:
        page = json.loads(text)
    except (ValueError, RecursionError):
        raise incomplete_reply(service) from None
    if not isinstance(page, dict):
        raise incomplete_reply(service)
    return page


def linked_pages(
    service: AgencyClient,
    path: str,
    query: Mapping[str, str],
    subject: str,
    next_link: Callable[[Page], str],
) -> Iterator[Page]:
    """Each page of a reply. Only a link's query is used, so no link leads to another address."""
    seen: set[str] = set()
    page = json_page(service, path, query, subject)
    yield page
    while link := next_link(page):
        if link in seen or len(seen) >= _MAX_LINKED_PAGES:
            raise InputError(f"{service.label} sent pages without an end. Try again later.")
        seen.add(link)
        following = dict(query) | {
            k: v for k, v in link_query(link).items() if k in _PAGE_SIZES or k not in query
        }
        page = json_page(service, path, following, f"{subject}, page {len(seen) + 1}")
        yield page


def link_query(link: str) -> dict[str, str]:
    return dict(parse_qsl(link.partition("?")[2]))


def decode_reply(content: bytes) -> str:
    """Return a reply's text, from UTF-8 or UTF-16."""
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")


def join_pages(parts: Sequence[AgencySeries]) -> list[AgencySeries]:
    """The pages of each series as one."""
    groups: dict[tuple[str, ...], list[AgencySeries]] = {}
    for part in parts:
        if len(part.rows):
            groups.setdefault((part.station, part.id, part.unit), []).append(part)
    whole = []
    for first, *others in groups.values():
        zone = first.rows.index.tz
        rows = [other.rows.tz_convert(zone) if zone else other.rows for other in others]
        whole.append(replace(first, rows=pd.concat([first.rows, *rows])))
    ids = [(one.station, one.id) for one in whole]
    return [
        replace(one, id=f"{one.id} ({one.unit})") if ids.count((one.station, one.id)) > 1 else one
        for one in whole
    ]


def dated_rows(entries: Sequence[tuple[Any, Any, int]], reading: ReadContext) -> pd.DataFrame:
    """A series' rows from each day's ISO stamp, value and mark, as JSON gave them."""
    days, rows = [], []
    for stamp, value, mark in entries:
        try:
            day = date.fromisoformat(str(stamp)[:10])
        except ValueError:
            day = date.min
        if day.year not in _YEARS:
            raise reading.error(f"{quote(str(stamp))} is not a date. Ask for the reply again.")
        try:
            number = float(str(value))
        except ValueError:
            number = math.nan
        if value is not None and not (math.isfinite(number) and number != _NO_VALUE):
            number, mark = math.nan, UNREADABLE
        days.append(day)
        rows.append((number, mark))
    index = pd.DatetimeIndex(days).as_unit("us")
    return pd.DataFrame(rows, index, ["value", "mark"]).sort_index(kind="stable")


def only_series(
    service: AgencyClient, found: Sequence[AgencySeries], wanted: tuple[str, str], role: str
) -> dict[str, DailySeries]:
    """A reply's days by role. Raises InputError unless it has just the `wanted` station and id."""
    if not found:
        return {}
    if [(series.station, series.id) for series in found] != [wanted]:
        raise incomplete_reply(service)
    # Rows come in no order, so neither of two values for a day is the later word.
    reading = ReadContext(f"{service.label}'s reply", ReadOptions(duplicates="gap"))
    daily = to_daily(found[0], role, reading)
    return {role: DailySeries(daily.rows, (*daily.method, *reading.notes))}
