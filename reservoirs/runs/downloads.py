"""Downloads from the agencies, in background threads, for a page to watch."""

import logging
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic
from typing import Any

from reservoirs.errors import InputError
from reservoirs.records import Record
from reservoirs.records.agencies.cache import StationCache
from reservoirs.records.agencies.gauges import GaugeUse, join_gauge
from reservoirs.runs.library import Library

_log = logging.getLogger(__name__)


@dataclass
class Download:
    """Under way until it has a `record_key`, a list of `series` or an `error`."""

    fraction_done: float = 0.0
    request: str = "Starting."  # a sentence on the latest request or retry
    asked_s: float = field(default_factory=monotonic)
    record_key: str | None = None
    series: dict[str, list[str]] | None = None
    error: str | None = None
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def has_ended(self) -> bool:
        return (self.record_key, self.series, self.error) != (None, None, None)

    @property
    def waited_s(self) -> float:
        return monotonic() - self.asked_s

    def note_request(self, sentence: str) -> None:
        self.request, self.asked_s = sentence, monotonic()

    def note_progress(self, fraction: float) -> None:
        self.fraction_done = fraction


class Downloads:
    def __init__(self, library: Library, cache_folder: Path) -> None:
        self._library = library
        self._cache_folder = cache_folder
        self._started: dict[str, Download] = {}

    def start(self, agency: str, station_id: str, join: str | None = None, **choices: Any) -> str:
        """Begin, and return a ticket for `get`. The record is saved whether or not anyone asks.

        `join` is the key of a lake's record, to be saved anew with this gauge in it.
        """

        def fetch(job: Download) -> None:
            from reservoirs.records.agencies import download

            lake = self._library.get(join) if join else None
            record = download(
                agency,
                station_id,
                self._cache_folder,
                on_progress=job.note_progress,
                on_request=job.note_request,
                stop=job.stop,
                **choices,
            )
            key = self._library.add_download(record)
            job.record_key = self.join(lake, record) if lake else key

        return self._begin(fetch, station_id)

    def list_series(self, agency: str, station_id: str) -> str:
        """Begin to ask which series an agency has for a station, and return a ticket for `get`."""

        def fetch(job: Download) -> None:
            from reservoirs.records.agencies.registry import agency_named
            from reservoirs.records.agencies.service import AgencyClient

            provider = agency_named(agency)
            service = AgencyClient(provider.endpoint, job.stop, on_request=job.note_request)
            job.series = provider.list_series(service, station_id)

        return self._begin(fetch, station_id)

    def join(self, lake: Record, gauge: Record) -> str:
        """Save a copy of the lake's record with the gauge in it, and return its key."""
        return self._library.add_download(join_gauge(lake, gauge))

    def gauge_use(self, agency: str, station_id: str) -> GaugeUse:
        """How a gauge was used when it was last downloaded."""
        return GaugeUse.remembered(StationCache.open(self._cache_folder, agency, station_id).chosen)

    def remove(self, key: str) -> None:
        """Remove a saved record and, if it was downloaded, all that is cached for its station."""
        if station := self._library.station_of(key):
            StationCache.forget(self._cache_folder, station.agency, station.id)
        self._library.remove(key)

    def get(self, ticket: str) -> Download:
        return self._started.get(ticket) or Download(error="Headrace has restarted. Try again.")

    def _begin(self, fetch: Callable[[Download], None], station_id: str) -> str:
        ticket = secrets.token_hex(8)
        job = self._started[ticket] = Download()

        def work() -> None:
            try:
                fetch(job)
            except InputError as error:
                job.error = str(error)
            except Exception:
                _log.exception("The download of %s failed", station_id)
                job.error = "The download failed unexpectedly. Nothing was changed; try again."

        threading.Thread(target=work, name="download", daemon=True).start()
        return ticket
