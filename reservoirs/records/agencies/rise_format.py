"""The replies of Reclamation's RISE: JSON:API results, and the items that give their units."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from reservoirs.records.agencies.error_bodies import error_text
from reservoirs.records.agencies.pages import Page, SavedReply, dated_rows
from reservoirs.records.agencies.series import AgencySeries
from reservoirs.records.options import ReadContext

Attributes = dict[str, Any]

# Exact names, since "Inflow - Unregulated" and "Release - Powerplant" are other quantities.
_ROLES = {
    "lake/reservoir inflow": "inflow",
    "lake/reservoir release - total": "outflow",
    "lake/reservoir storage": "storage",
    "lake/reservoir elevation": "elevation",
    "lake/reservoir evaporation": "evaporation",
}
_REPLY = re.compile(r'\s*\{.*"[^"]*\\?/rise\\?/api\\?/', re.DOTALL)


class Item(NamedTuple):
    """One parameter at one place."""

    role: str | None
    unit: str

    @classmethod
    def of(cls, attributes: Attributes) -> "Item":
        """An item that is modelled, or is not a daily series, has no role."""
        is_daily_record = (
            not attributes.get("isModeled")
            and attributes.get("parameterTimestep") == "daily"
            and attributes.get("itemStructureId", 1) == 1
        )
        role = _ROLES.get(str(attributes.get("parameterName")).lower())
        return cls(role if is_daily_record else None, str(attributes.get("parameterUnit")))


_BY_PARAMETER = {"2": Item("elevation", "ft"), "3": Item("storage", "af")}


def is_rise_reply(head: str) -> bool:
    return _REPLY.match(head) is not None


def record_name(location: object) -> str:
    return f"RISE-{location}"


def next_link(page: Page) -> str:
    return str(links.get("next") or "") if isinstance(links := page.get("links"), dict) else ""


def total(page: Page) -> int | None:
    count = meta.get("totalItems") if isinstance(meta := page.get("meta"), dict) else None
    return count if isinstance(count, int) else None


def resources(page: Page, kind: str, reading: ReadContext) -> list[Attributes]:
    """The attributes of each resource of a kind, such as Result, with its number as `_id`."""
    if message := error_text(page):
        raise reading.error(f"this is an error from RISE, which said {message}. Ask again.")
    try:
        data = page["data"]
        entries = [*(data if isinstance(data, list) else [data]), *page.get("included", [])]
        return [
            {"_id": str(entry.get("id")).rpartition("/")[2], **entry.get("attributes", {})}
            for entry in entries
            if entry["type"] == kind
        ]
    except (AttributeError, KeyError, TypeError):
        raise reading.error(
            "its data are missing or damaged. Ask again, as application/vnd.api+json."
        ) from None


def series_from_results(
    results: Sequence[Attributes], items: Mapping[str, Item], reading: ReadContext
) -> list[AgencySeries]:
    groups: dict[tuple[str, str], list[Attributes]] = {}
    for row in results:
        groups.setdefault((str(row.get("locationId")), str(row.get("itemId"))), []).append(row)
    found = []
    for (location, number), group in groups.items():
        item = items.get(number) or _BY_PARAMETER.get(str(group[0].get("parameterId")))
        if item is None:
            raise reading.error(
                f"RISE's results hold no unit. Load the reply of catalog-item/{number[:20]} with "
                "them, or download the lake."
            )
        # A stamp is the local midnight that starts its day, in UTC, so its date is the day.
        rows = dated_rows([(row.get("dateTime"), row.get("result"), 0) for row in group], reading)
        name, notes = record_name(location), (f"RISE's item {number}.",)
        found.append(AgencySeries(f"item {number}", name, *item, rows, "day", notes=notes))
    return found


def read_rise_replies(replies: Sequence[SavedReply], reading: ReadContext) -> list[AgencySeries]:
    items, results, totals = {}, [], {}
    for reply in replies:
        for entry in resources(page := reply.json(), "CatalogItem", reply.reading):
            items[str(entry["_id"])] = Item.of(entry)
        rows = resources(page, "Result", reply.reading)
        results += rows
        if len(numbers := {str(row.get("itemId")) for row in rows}) == 1:
            totals[numbers.pop()] = total(page) or 0
    if items and not results:
        number, item = next(iter(items.items()))
        raise reading.error(
            f"this describes RISE's item {number}, in {item.unit}, and holds no values. "
            "Load its results with it, or download the lake."
        )
    for number, count in totals.items():
        if (held := sum(str(row.get("itemId")) == number for row in results)) < count:
            reading.notes.append(
                f"Only {held:,} of the {count:,} values of item {number} are here: add its pages."
            )
    return series_from_results(results, items, reading)
