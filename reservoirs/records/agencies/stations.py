"""The catalogue of stations that ships with Headrace."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from reservoirs.resources import resource_folder

_COMMON_WORDS = {"lake", "dam", "reservoir"}


@dataclass(frozen=True)
class Station:
    """A reservoir or a gauge at an agency."""

    agency: str
    id: str
    name: str


def match_stations(text: str, stations: Iterable[Station]) -> list[Station]:
    """Those whose name, id or agency holds every word of `text`."""
    words = search_words(text)
    if text.strip() and not words:
        return []
    return in_order_for(
        text, [s for s in stations if contains_words(f"{s.name} {s.id} {s.agency}", words)]
    )


def in_order_for(text: str, stations: Iterable[Station]) -> list[Station]:
    """An exact id first, then the rest by name."""
    wanted = text.strip().casefold()
    return sorted(stations, key=lambda s: (s.id.casefold() != wanted, s.name.casefold()))


def search_words(text: str) -> list[str]:
    """The words that tell one reservoir from another: "Folsom Dam" finds Folsom Lake."""
    words = re.findall(r"[^\W_]+", text[:200].casefold())
    return [word for word in words if word not in _COMMON_WORDS] or words


def contains_words(text: str, words: list[str]) -> bool:
    return all(word in text.casefold() for word in words)


@cache
def catalogued(agency: str) -> tuple[Station, ...]:
    names = tomllib.loads((resource_folder("data") / "stations.toml").read_text("utf-8"))
    return tuple(Station(agency, *entry) for entry in names.get(agency, {}).items())
