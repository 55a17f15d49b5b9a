"""Downloads from the agencies, in background threads, for a page to watch."""

import logging
import secrets
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from reservoirs.errors import InputError
from reservoirs.runs.library import Library

_log = logging.getLogger(__name__)


@dataclass
class Download:
    """Under way until it has a `record_key` or an `error`."""

    fraction_done: float = 0.0
    record_key: str | None = None
    error: str | None = None
    stop: threading.Event = field(default_factory=threading.Event)


class Downloads:
    def __init__(self, library: Library, cache_folder: Path) -> None:
        self._library = library
        self._cache_folder = cache_folder
        self._started: dict[str, Download] = {}

    def start(self, agency: str, station_id: str, **choices: Any) -> str:
        """Begin, and return a ticket for `get`. The record is saved whether or not anyone asks."""
        ticket = secrets.token_hex(8)
        job = self._started[ticket] = Download()
        arguments = (job, agency, station_id, choices)
        threading.Thread(target=self._fetch, args=arguments, name="download", daemon=True).start()
        return ticket

    def get(self, ticket: str) -> Download:
        return self._started.get(ticket) or Download(error="Headrace has restarted. Try again.")

    def _fetch(self, job: Download, agency: str, station_id: str, choices: dict[str, Any]) -> None:
        from reservoirs.records.agencies import download

        def report(fraction: float) -> None:
            job.fraction_done = fraction

        try:
            record = download(
                agency, station_id, self._cache_folder, on_progress=report, stop=job.stop, **choices
            )
            job.record_key = self._library.add_download(record)
        except InputError as error:
            job.error = str(error)
        except Exception:
            _log.exception("The download of %s failed", station_id)
            job.error = "The download failed unexpectedly. Nothing was changed; try again."
