"""Replies of the CWMS Data API that were saved as files."""

import re
from collections.abc import Sequence

from reservoirs.records.agencies import cwms_format
from reservoirs.records.agencies.cwms_format import CwmsPage
from reservoirs.records.agencies.error_bodies import error_text
from reservoirs.records.agencies.pages import SavedReply
from reservoirs.records.agencies.series import AgencySeries
from reservoirs.records.options import ReadContext

_START = re.compile(r'\s*\{\s*"(?!error")')
_KEYS = re.compile(
    r'"(office-id|value-columns|entries|incidentIdentifier|message)"\s*:'
    r'|"values"\s*:\s*\[\s*\[\s*-?\d{10}'  # the other keys may follow a long list of values
)


def is_cwms_reply(head: str) -> bool:
    return bool(_START.match(head) and _KEYS.search(head))


def read_cwms_replies(replies: Sequence[SavedReply], reading: ReadContext) -> list[AgencySeries]:
    pages = [reply.json() for reply in replies]
    found = [_cwms_series(page, reply.reading) for page, reply in zip(pages, replies, strict=True)]
    for series, reply in zip(found, replies, strict=True):
        reply.note_if_empty([series], reading)
    reading.notes.extend(_missing_page_notes(pages))
    return found


def _cwms_series(body: CwmsPage, reading: ReadContext) -> AgencySeries:
    if "entries" in body:
        raise reading.error(
            "this is a USACE catalog, which lists series and holds no values. "
            "Download the reservoir by its id, or save one of the series that it lists."
        )
    if message := error_text(body):
        raise reading.error(
            f"this is an error from USACE, which said {message}. "
            "Check the series id and the office, then save the reply again."
        )
    return cwms_format.series_from_page(body, reading)


def _missing_page_notes(pages: list[CwmsPage]) -> list[str]:
    notes = []
    for page in pages:
        name, total = page["name"], page.get("total")
        held = sum(len(other["values"] or []) for other in pages if other["name"] == name)
        if isinstance(total, int) and held < total and total > _page_size(page):
            notes.append(
                f"Only {held:,} of the {total:,} values of {name} are here: add its pages."
            )
    return notes


def _page_size(page: CwmsPage) -> int:
    size = page.get("page-size")
    return size if isinstance(size, int) else 0
