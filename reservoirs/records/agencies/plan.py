"""What an agency's client tells the downloader."""

from collections.abc import Callable
from dataclasses import dataclass, field

from reservoirs.records.agencies.cache import Window
from reservoirs.records.agencies.series import Daily


@dataclass(frozen=True)
class Source:
    """One kind of request. `fetch` gives each role's days, or None for a reply of no bytes."""

    key: str
    most_days: int
    fetch: Callable[[Window], dict[str, Daily] | None]
    required_as: str = ""  # the name of a series that the user chose, which must hold values


@dataclass(frozen=True)
class Plan:
    """`unknown` is the message for a station without any data, if it may not exist at all."""

    name: str
    sources: list[Source]
    roles: tuple[str, ...]
    series: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    unknown: str = ""
