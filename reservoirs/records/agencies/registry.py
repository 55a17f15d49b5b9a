"""The agencies that Headrace downloads from. The page and the command line read this list."""

from contextlib import suppress

from reservoirs.errors import InputError
from reservoirs.records.agencies.agency import Agency
from reservoirs.records.agencies.cdec import Cdec
from reservoirs.records.agencies.rise import Rise
from reservoirs.records.agencies.stations import Station, in_order_for
from reservoirs.records.agencies.usace import Usace
from reservoirs.records.agencies.usgs import Usgs
from reservoirs.text import listed, quote

REGISTRY: list[Agency] = [
    Cdec(),
    Usace(),
    Usgs(),
    Rise(),
]
AGENCIES = {agency.name: agency.label for agency in REGISTRY}


def agency_named(name: str) -> Agency:
    for agency in REGISTRY:
        if agency.name == name.lower():
            return agency
    names = listed([agency.name for agency in REGISTRY], "or")
    raise InputError(f"{quote(name)} is not an agency. Use {names}.")


def agency_with_series(name: str, verb: str) -> Agency:
    """The agency, if it has series to choose among. `verb` is what the user tried, as "List"."""
    if not (agency := agency_named(name)).has_series:
        others = listed([each.label for each in REGISTRY if each.has_series])
        raise InputError(
            f"{agency.label} has one series for each role. {verb} series only for {others}."
        )
    return agency


def find_stations(text: str) -> list[Station]:
    """Stations whose name, id or agency holds every word: an exact id, then the rest by name.

    No text lists all.
    """
    return in_order_for(text, [station for agency in REGISTRY for station in agency.find(text)])


def downloaded_station(source: str, record_name: str) -> Station | None:
    """The station of a record with this source and first name, if the record is a download."""
    for agency in REGISTRY:
        if agency.label == source:
            with suppress(InputError):
                key = agency.station_id(record_name)
                known = (station for station in agency.stations() if station.id == key)
                return next(known, Station(agency.name, key, record_name))
    return None
