"""The requests that a download needs, as an agency's client gives them to the downloader."""

from collections.abc import Callable
from dataclasses import dataclass, field

from reservoirs.errors import InputError
from reservoirs.records.agencies.cache import DateRange
from reservoirs.records.agencies.series import DailySeries

AUTOMATIC = "auto"  # in place of a series' name: forget the user's choice


class SeriesUnavailable(InputError):
    """One series cannot be had or read, though others may. The message names it."""


@dataclass(frozen=True)
class RequestSource:
    """One kind of request. `fetch` gives each role's days, or None for a reply of no bytes."""

    key: str
    max_days: int
    fetch: Callable[[DateRange], dict[str, DailySeries] | None]
    required_name: str = ""  # the name of a series that the user chose, which must hold values
    listed_days: int = 0  # of the period, by the agency's catalog
    rivals: tuple["RequestSource", ...] = ()  # to try in turn if this one holds too little
    # If a request brings several roles: for each, the request that brings it alone.
    by_role: dict[str, "RequestSource"] = field(default_factory=dict, compare=False)
    has_quota: bool = False  # then one request spans all the days that are wanted


@dataclass(frozen=True)
class DownloadPlan:
    """The requests to make for one station, and the roles that they should fill.

    `unknown_station_message` is shown if no data comes and the station may not exist at all.
    """

    name: str
    sources: list[RequestSource]
    roles: tuple[str, ...]
    chosen: dict[str, str] = field(default_factory=dict)  # by the user, for each role
    notes: tuple[str, ...] = ()
    unknown_station_message: str = ""
