"""Records from the water agencies. `requests` loads at the first request."""

from reservoirs.records.agencies.downloading import DEFAULT_FIRST, download
from reservoirs.records.agencies.registry import AGENCIES, find_stations
from reservoirs.records.agencies.service import DownloadStopped
from reservoirs.records.agencies.stations import Station
from reservoirs.records.agencies.usace_catalog import search_usace, usace_series

__all__ = [
    "AGENCIES",
    "DEFAULT_FIRST",
    "DownloadStopped",
    "Station",
    "download",
    "find_stations",
    "search_usace",
    "usace_series",
]
