"""CDEC and the CWMS Data API on loopback, serving the records that a test gives them.

They share no code with the clients. Each has `url`, `requests` (a `Request` for each one received),
`records`, which a test may change, and `fail(kind, times, after, path)` to inject faults.
"""

import base64
import json
import math
import re
import threading
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, time, timedelta
from fnmatch import fnmatch
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit
from zoneinfo import ZoneInfo

CDEC_HEADER = (
    "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS"
)
CDEC_SENSORS = {
    "15": ("storage_af", "STORAGE", "AF"),
    "76": ("inflow_cfs", "INFLOW", "CFS"),
    "23": ("outflow_cfs", "OUTFLOW", "CFS"),
    "74": ("evaporation_cfs", "EVAP", "CFS"),
    "6": ("elevation_ft", "RES ELE", "FEET"),
    "94": ("top_of_conservation_af", "TOC STO", "AF"),
}
# The column, the unit and the factor of each series. A rival's values are wrong on purpose.
CWMS_SERIES = {
    "Elev.Inst.1Hour.0.Ccp-Rev": ("elevation_ft", "m", 0.3048),
    "Elev-Tailwater.Inst.1Hour.0.Ccp-Rev": ("elevation_ft", "ft", 0.5),
    "Evap.Total.~1Day.1Day.Ccp-Rev": ("evaporation_cfs", "in", 0.001),
    "Flow-Res In.Ave.1Hour.1Hour.Decodes-Raw": ("inflow_cfs", "cfs", 2.0),
    "Flow-Res In.Ave.~1Day.1Day.Regi-Rev-Adjusted": ("inflow_cfs", "cfs", 1.0),
    "Flow-Res Out.Ave.~1Day.1Day.Rev-Regi-Flowgroup": ("outflow_cfs", "cfs", 1.0),
    "Stor-Flood Pool.Inst.1Hour.0.Ccp-Rev": ("storage_af", "ac-ft", 0.1),
    "Stor.Inst.1Hour.0.Ccp-Raw": ("storage_af", "ac-ft", 1.5),
    "Stor.Inst.1Hour.0.Ccp-Rev": ("storage_af", "ac-ft", 1.0),
}
ZONE = ZoneInfo("America/Chicago")
HOUR_MS = 3_600_000


class Request(NamedTuple):
    path: str
    query: dict


class Agency:
    def __init__(self, records):
        self.records = dict(records)
        self.requests = []
        self.url = ""
        self.closing = threading.Event()
        self._lock = threading.Lock()
        self.recover()

    def fail(self, kind, times=math.inf, after=0, path=""):
        """Spoil `times` replies whose path holds `path`, once `after` of them have passed.

        `kind` is a status, the bytes to send with status 200, "empty", "html" (with status 200),
        "drop" (in the middle of the body), "reset" (before any reply), "hang", or a function
        from the true reply's text to the status, text and headers to send.
        """
        self._fault = {"kind": kind, "times": times, "after": after, "path": path}

    def recover(self):
        self.fail(None, times=0)

    def receive(self, request):
        with self._lock:
            self.requests.append(request)
            fault = self._fault
            if fault["path"] in request.path:
                fault["after"] -= 1
                if fault["after"] < 0 and fault["times"] > 0:
                    fault["times"] -= 1
                    return fault["kind"]
        return None


class Cdec(Agency):
    root = "/dynamicapp/req"

    def reply(self, path, query, headers):
        if path != f"{self.root}/CSVDataServlet":
            return 404, "<html>Not found</html>"
        lines = [CDEC_HEADER]
        for station in query["Stations"].upper().split(","):
            if station not in self.records or query["dur_code"] != "D":
                continue
            frame = self.records[station].frame.loc[query["Start"] : query["End"]]
            days = frame.index.strftime("%Y%m%d 0000")
            seen = (frame.index + timedelta(days=1)).strftime("%Y%m%d 0000")
            for sensor in query["SensorNums"].split(","):
                column, kind, unit = CDEC_SENSORS.get(sensor, ("", "", ""))
                for day, next_day, value in zip(days, seen, frame.get(column, []), strict=False):
                    text = "---" if math.isnan(value) else repr(value).removesuffix(".0")
                    lines.append(f"{station},D,{sensor},{kind},{day},{next_day},{text}, ,{unit}")
        return 200, "\r\n".join(lines) + "\r\n"


class Usace(Agency):
    root = "/cwms-data"
    page_size = 5000

    def __init__(self, records, names):
        super().__init__(records)
        self.names = dict(names or {})
        self.levels = []  # rows of location levels
        self.withheld = set()  # ids that the catalog lists, but that only staff may read

    def reply(self, path, query, headers):
        if headers.get("Accept") != "application/json;version=2" or "format" in query:
            return _error(501, "Requested format is not implemented")
        answer = {
            f"{self.root}/catalog/TIMESERIES": self._catalog,
            f"{self.root}/catalog/LOCATIONS": self._locations,
            f"{self.root}/timeseries": self._timeseries,
            f"{self.root}/levels": self._levels,
        }.get(path)
        return answer(query) if answer else (404, "<html>Not found</html>")

    def _series(self, query):
        for station, record in self.records.items():
            office, location = station.split("/")
            for suffix, (column, unit, factor) in CWMS_SERIES.items():
                if column in record.frame and query.get("office", office).upper() == office:
                    yield office, f"{location}.{suffix}", unit, record.frame[column] * factor

    def _catalog(self, query):
        entries = [
            {
                "office": office,
                "name": name,
                "units": {"cfs": "cms", "ac-ft": "m3", "in": "mm"}.get(unit, "m"),
                "interval": name.split(".")[3],
                "time-zone": "US/Central",
                "extents": [
                    {
                        "earliest-time": f"{values.index[0].date()}T06:00:00Z",
                        "latest-time": f"{values.index[-1].date()}T06:00:00Z",
                    }
                ],
            }
            for office, name, unit, values in self._series(query)
            if re.search(query.get("like", ""), name, re.IGNORECASE)
        ]
        return self._page({}, "entries", entries, query, most=5)

    def _locations(self, query):
        entries = []
        for station in self.records:
            office, location = station.split("/")
            name = self.names.get(station, location)
            if re.search(query.get("like", ""), location, re.IGNORECASE):
                entry = {"office": office, "name": location, "public-name": name}
                entries.append(entry | {"kind": "PROJECT"})
        return self._page({}, "entries", entries, query, most=500)

    def _levels(self, query):
        if query.get("unit") not in ("EN", "SI"):
            return _error(400, "Bad Request")
        mask = query["level-id-mask"].lower()
        rows = [row for row in self.levels if fnmatch(row["location-level-id"].lower(), mask)]
        return self._page({}, "levels", rows, query, most=2)

    def _timeseries(self, query):
        if query["name"] in self.withheld:
            return _error(401, "Not for the public")
        begin, end = (datetime.fromisoformat(query[key]) for key in ("begin", "end"))
        for office, name, unit, values in self._series(query):
            if name.lower() == query["name"].lower():
                days = values.loc[str(begin.date() - timedelta(days=2)) : str(end.date())]
                rows = [
                    row
                    for day, value in zip(days.index.date, days, strict=True)
                    for row in _stamped(name, day, value)
                    if begin.timestamp() <= row[0] / 1000 <= end.timestamp()
                ]
                columns = [{"name": name} for name in ("date-time", "value", "quality-code")]
                head = {"name": name, "office-id": office, "units": unit, "interval": "PT0S"}
                head |= {"value-columns": columns}
                return self._page(head, "values", rows, query, self.page_size)
        return _error(404, "Time series not found")

    def _page(self, head, key, rows, query, most):
        size = min(int(query.get("page-size", 500)), most)
        start = int(base64.b64decode(query["page"]).partition(b"||")[0]) if "page" in query else 0
        page = head | {"page-size": size, "total": len(rows), key: rows[start : start + size]}
        if start + size < len(rows):
            page["next-page"] = base64.b64encode(f"{start + size}||>>>?".encode()).decode()
        return 200, json.dumps(page)


def _stamped(name, day: date, value):
    """A day's rows. The last is at the local midnight that ends it, and only it has the level."""
    start, end = (
        int(datetime.combine(d, time(), ZONE).astimezone(UTC).timestamp()) * 1000
        for d in (day, day + timedelta(days=1))
    )
    for stamp in range(start + HOUR_MS, end + 1, HOUR_MS) if ".1Hour." in name else [end]:
        drift = (end - stamp) / HOUR_MS / 100 if ".Inst." in name else 0
        yield [stamp, None, 5] if math.isnan(value) else [stamp, value + drift, 3]


def _error(status, message):
    return status, json.dumps({"message": message, "incidentIdentifier": "1", "details": {}})


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        agency, address = self.server.agency, urlsplit(self.path)
        request = Request(address.path, dict(parse_qsl(address.query)))
        fault = agency.receive(request)
        if fault == "hang":
            agency.closing.wait(30)
        if fault in ("hang", "reset"):
            return
        headers = {}
        if callable(fault):
            status, text, headers = fault(agency.reply(*request, self.headers)[1])
        elif isinstance(fault, int):
            status, text = fault, "<html><h1>Error</h1></html>"
        elif isinstance(fault, bytes):
            status, text = 200, fault.decode()
        elif fault in ("empty", "html"):
            status, text = 200, "<!DOCTYPE html><h1>Maintenance</h1>" if fault == "html" else ""
        else:
            status, text = agency.reply(*request, self.headers)
        body = text.encode()
        with suppress(ConnectionError):
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if fault == "drop" else body)

    def log_message(self, *arguments):
        pass


@contextmanager
def _serving(agency):
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.agency = agency
        agency.url = f"http://127.0.0.1:{server.server_port}{agency.root}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield agency
        finally:
            agency.closing.set()
            server.shutdown()


def cdec_server(records):
    """`records` maps a station id to its Record."""
    return _serving(Cdec(records))


def usace_server(records, names=None):
    """`records` maps OFFICE/LOCATION to its Record, and `names` to its public name."""
    return _serving(Usace(records, names))
