"""USGS and RISE on loopback, with the faults of `servers`. They share no code with the clients."""

import json
import math
import random
from urllib.parse import urlencode

from tests.records.agencies.servers import Agency, _serving

USGS_CODES = {
    ("00060", "00003"): ("inflow_cfs", "ft^3/s", 1),
    ("00060", "00001"): ("inflow_cfs", "ft^3/s", 2),  # the day's maximum
    ("62614", "00003"): ("elevation_ft", "ft", 0.5),
    ("62615", "32400"): ("elevation_ft", "ft", 1),
    ("00054", "32400"): ("storage_af", "ac-ft", 1),
}
# The name, unit, column, factor and whether modelled. A rival's values are wrong on purpose.
RISE_ITEMS = {
    1: ("Inflow - Unregulated", "cfs", "inflow_cfs", 3, False),
    2: ("Storage", "af", "storage_af", 3, True),
    3: ("Inflow", "af", "inflow_cfs", 86400 / 43560, False),
    4: ("Release - Total", "af", "outflow_cfs", 3, False),
    5: ("Release - Total", "cfs", "outflow_cfs", 1, False),
    6: ("Storage", "af", "storage_af", 1, False),
    7: ("Elevation", "ft", "elevation_ft", 1, False),
}


class Linked(Agency):
    """Sends rows shuffled, a few to a page. `link_root` is the address that next links name."""

    page_size = 40
    link_root = None

    def page(self, rows, number):
        random.Random(0).shuffle(rows)
        start = number * self.page_size
        return rows[start : start + self.page_size], start + self.page_size < len(rows)


class Usgs(Linked):
    root = "/ogcapi/v1"
    provisional_from = "9999"

    def __init__(self, records):
        super().__init__(records)
        self.keys = []

    def reply(self, path, query, headers):
        self.keys.append(headers.get("X-Api-Key"))
        record = self.records.get(query.get("monitoring_location_id"))
        held = {k: v for k, v in USGS_CODES.items() if record and v[0] in record.frame}
        if path == f"{self.root}/collections/time-series-metadata/items":
            rows = [
                {
                    "id": parameter + statistic,
                    "parameter_code": parameter,
                    "statistic_id": statistic,
                    "computation_period_identifier": "Daily",
                    "primary": "Primary",
                    "begin": str(record.first),
                    "end": str(record.last),
                }
                for parameter, statistic in held
            ]
        elif path == f"{self.root}/collections/daily/items":
            codes = query["parameter_code"], query["statistic_id"]
            column, unit, factor = held[codes]
            first, last = query["datetime"].split("/")
            rows = [
                {
                    "time": str(day.date()),
                    "value": None if math.isnan(value) else repr(value * factor),
                    "unit_of_measure": unit,
                    "time_series_id": "".join(codes),
                    "approval_status": "Provisional"
                    if str(day) >= self.provisional_from
                    else "Approved",
                }
                for day, value in record.frame[column].loc[first:last].items()
            ]
        else:
            return 404, json.dumps({"code": "NotFound", "description": "No such collection"})
        number = int(query.get("cursor", 0))
        rows, has_more = self.page(rows, number)
        address = f"{self.link_root or self.url}{path.removeprefix(self.root)}"
        href = f"{address}?{urlencode(query | {'cursor': number + 1})}"
        return 200, json.dumps(
            {
                "type": "FeatureCollection",
                "features": [{"type": "Feature", "properties": row} for row in rows],
                "numberReturned": len(rows),
                "links": [{"rel": "next", "href": href}] if has_more else [],
            }
        )


class Rise(Linked):
    root = "/rise/api"

    def reply(self, path, query, headers):
        kind, _, number = path.removeprefix(f"{self.root}/").partition("/")
        if headers.get("Accept") != "application/vnd.api+json":
            return 200, json.dumps({"member": []})
        if kind == "result":
            return 200, json.dumps(self._results(query))
        if kind == "location" and not number:
            found = [
                self._entry("Location", key, locationName=f"Synthetic Lake {key}")
                for key in self.records
            ]
            return 200, json.dumps({"data": found})
        if kind == "catalog-item":
            return 200, json.dumps({"data": self._item(int(number))})
        if number not in self.records:
            return 404, json.dumps({"title": "An error occurred", "detail": "Not Found"})
        columns = self.records[number].frame
        items = [int(number) * 10 + n for n, item in RISE_ITEMS.items() if item[2] in columns]
        # The last comes without its attributes, and has to be asked for.
        included = [*map(self._item, items[:-1]), self._entry("CatalogItem", items[-1])]
        return 200, json.dumps({"data": self._entry("Location", number), "included": included})

    def _entry(self, kind, number, **attributes):
        return {
            "id": f"{self.root}/{kind.lower()}/{number}",
            "type": kind,
            "attributes": attributes,
        }

    def _item(self, number):
        name, unit, _, _, is_modelled = RISE_ITEMS[number % 10]
        return self._entry(
            "CatalogItem",
            number,
            parameterName=f"Lake/Reservoir {name}",
            parameterUnit=unit,
            parameterTimestep="daily",
            isModeled=is_modelled,
            itemStructureId=1,
        )

    def _results(self, query):
        location, item = divmod(int(query["itemId"]), 10)
        _, _, column, factor, _ = RISE_ITEMS[item]
        rows = [
            self._entry(
                "Result",
                day.toordinal(),
                itemId=int(query["itemId"]),
                locationId=location,
                dateTime=stamp,
                result=None if math.isnan(value) else value * factor,
            )
            for day, value in self.records[str(location)].frame[column].items()
            if query["dateTime[after]"]
            <= (stamp := f"{day.date()}T08:00:00+00:00")
            <= query["dateTime[before]"]
        ]
        number = int(query.get("page", 1))
        data, has_more = self.page(rows, number - 1)
        href = f"{self.link_root or self.root}/result?{urlencode(query | {'page': number + 1})}"
        return {
            "links": {"next": href} if has_more else {},
            "meta": {"totalItems": len(rows)},
            "data": data,
        }


def usgs_server(records):
    """`records` maps an id such as USGS-01234567 to its Record, whose inflow is the discharge."""
    return _serving(Usgs(records))


def rise_server(records):
    """`records` maps a location's number, as text, to its Record."""
    return _serving(Rise(records))
