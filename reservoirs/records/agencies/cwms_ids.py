"""What a CWMS id says: Location.Parameter.Type.Interval.Duration.Version."""

import re
from typing import NamedTuple

import pandas as pd

# "Stor-Flood Pool", "Elev-Tailwater" and their like are other quantities, so none matches.
_PARAMETERS = {
    "inflow": r"flow-(res ?)?in(flow)?([ -](net|comp\w*|calc\w*))?",
    "outflow": r"flow-((res ?)?out(flow)?([ -]total)?|release)",
    "storage": r"stor(-(total|res|lake|pool))?",
    "elevation": r"elev(-(pool|lake|res|forebay|headwater))?",
    "evaporation": r"flow-(res ?)?evap\w*",
    "top_of_conservation": r"stor-(toc|top ?(of )?con\w*)",
    "precipitation": r"precip(-(inc\w*|mean areal))?",
}
# Before or after a lake's name, these make the name of the gauge below its dam.
BELOW_WORDS = r"(tail ?(water|race)?|tw|outflow|down ?stream|d/?s|below|blw)"
_BELOW_THE_DAM = re.compile(
    rf"-.*(tail|\btw\b|outflow|outlet|downstream|below)|^{BELOW_WORDS}[-_ ]|[-_ ]{BELOW_WORDS}$",
    re.IGNORECASE,
)
# The districts' names for the level above which a lake is in its flood pool, the surest first.
FLOOD_CURVE_NAMES = (
    r"top of conservati?on( pool)?",
    r"(top of )?(seasonal )?(guide|rule) ?curve",
    r"top of multi-? ?purpose( pool)?",
    r"top of power( pool)?",
    r"top of recreation( pool)?",
    r"bottom of flood( control)?( pool)?",
)
_LEVEL_NAME = re.compile(r"(top|bottom) of |(stream ?bed|spillway crest|\w+ pool)$", re.IGNORECASE)
_PART_OF_A_LAKE = re.compile(r"-(pool|lake|res|reservoir|dam|forebay|headwater)$", re.IGNORECASE)
_FORECAST = re.compile(
    r"fcst|fcast|forecast|cavi|hefs|qpf|predict|project(ed|ion)|propos|sched|(?<!la)test",
    re.IGNORECASE,
)
_MINUTES = {"minute": 1, "hour": 60, "day": 1440, "week": 10_080, "month": 43_200, "year": 525_600}


class SeriesId(NamedTuple):
    """The six parts of a CWMS time-series id."""

    location: str
    parameter: str
    type: str
    interval: str
    duration: str
    version: str

    @classmethod
    def parse(cls, text: str) -> "SeriesId | None":
        parts = text.split(".")
        return cls(*parts) if len(parts) == len(cls._fields) else None

    @property
    def is_forecast(self) -> bool:
        """Whether the version names a forecast, a schedule or a trial, not what was observed."""
        return bool(_FORECAST.search(self.version))

    @property
    def is_river_flow(self) -> bool:
        """Whether this is the whole flow past a gauge, which below a dam is its outflow."""
        is_flow = self.parameter.lower() in ("flow", "flow-total", "flow-tailwater", "flow-tail")
        is_measured = self.type.lower() in ("inst", "ave") and not self.is_level
        return self.role == "outflow" or (is_flow and is_measured)

    @property
    def is_level(self) -> bool:
        """Whether this is a location level sent as a series, with its name as the version."""
        return self._is_flood_curve or bool(_LEVEL_NAME.match(self.version.replace("_", " ")))

    @property
    def _is_flood_curve(self) -> bool:
        name = self.version.replace("_", " ").strip().lower()
        return any(re.fullmatch(form, name) for form in FLOOD_CURVE_NAMES)

    @property
    def role(self) -> str | None:
        """The role that this series could fill in a record, or None."""
        name = self.parameter.lower()
        role = next((role for role, form in _PARAMETERS.items() if re.fullmatch(form, name)), None)
        if self.is_level and role != "top_of_conservation":
            role = "top_of_conservation" if role == "storage" and self._is_flood_curve else None
        kinds = ("total",) if role == "precipitation" else ("inst", "ave", "const")
        is_tailwater = role == "elevation" and _BELOW_THE_DAM.search(self.location)
        return role if self.type.lower() in kinds and not is_tailwater else None


def lake_of(location: str) -> str:
    """The project that a location such as Mill-Pool is a part of, else the location itself."""
    return _PART_OF_A_LAKE.sub("", location)


def parse_interval(text: str) -> pd.Timedelta | None:
    """The length of an interval or a duration such as ~1Day or 6HoursBOP. None if irregular."""
    match = re.match(rf"~?([1-9]\d?)({'|'.join(_MINUTES)})", text.lower())
    return pd.Timedelta(minutes=int(match[1]) * _MINUTES[match[2]]) if match else None
