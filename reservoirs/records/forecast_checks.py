"""What seems wrong with a forecast, alone or beside a lake's record."""

import re

import numpy as np
import pandas as pd

from reservoirs.amounts import Amount, Text
from reservoirs.records.forecast import Forecast
from reservoirs.records.forecast_skill import (
    correlation,
    member_mean,
    observed_inflow_cfs,
    outcomes_cfs,
)
from reservoirs.records.record import Record
from reservoirs.records.units import FACTORS, unit_label
from reservoirs.text import counted, format_day, listed, quote

_LONGEST_GAP_DAYS = 90  # a longer one is the pause between two seasons
_LONGEST_PAUSE_DAYS = 400
_COMPARED_LEADS = 3
_MANY_DAYS = 30
# How many times too large or small a forecast may be: against the same days, many or few, and
# against the same months of other years.
_MOST_RATIO, _MOST_RATIO_OF_FEW, _MOST_RATIO_OF_SEASON = 1.6, 4.0, 10.0
_LEAST_CORRELATION = 0.5
_SUSPECTED_UNITS = ("kcfs", "m3/s", "af", "taf")


def forecast_warnings(forecast: Forecast, record: Record | None) -> list[str]:
    """Warnings of what reading guessed, of missing issues or members, and of a wrong lake."""
    found = [*forecast.cautions, *_missing_issues(forecast), *_missing_flows(forecast)]
    if record is not None:
        found += _other_station(forecast, record)
        if record.has("inflow") and not record.monthly:
            found += _unlike(forecast, observed_inflow_cfs(record), record.name)
    return [Text(f"{forecast.name}: ", warning) for warning in found]


def _missing_issues(forecast: Forecast) -> list[str]:
    issued = forecast.issued
    steps = np.diff(issued.to_numpy("datetime64[D]")).astype(int)
    if not len(steps):
        return []
    usual, found = int(np.quantile(steps, 0.5, method="lower")), []
    is_gap = (steps > 1.5 * usual) & (steps <= _LONGEST_GAP_DAYS)
    if is_gap.any():
        count = int((np.rint(steps[is_gap] / usual) - 1).sum())
        first = format_day(issued[is_gap.argmax()] + pd.Timedelta(days=usual))
        verb = "is missing, on" if count == 1 else "are missing, the first on"
        found.append(f"{counted(count, 'issue')} {verb} {first}.")
    if (is_pause := steps > max(_LONGEST_PAUSE_DAYS, 1.5 * usual)).any():
        before, after = map(format_day, issued[is_pause.argmax() :][:2])
        found.append(f"Nothing was issued between {before} and {after}.")
    return found


def _missing_flows(forecast: Forecast) -> list[str]:
    has_flow, found = ~np.isnan(forecast.flow_cfs), []
    has_lead, has_member = has_flow.any(axis=2), has_flow.any(axis=1)
    members, leads = has_member.sum(axis=1), has_lead.sum(axis=1)

    def issues(which: np.ndarray) -> str:
        first = format_day(forecast.issued[which.argmax()])
        if which.sum() == 1:
            return f"The issue of {first} has"
        return f"{counted(int(which.sum()), 'issue')}, from {first}, have"

    if (is_small := members < forecast.members).any():
        found.append(
            f"{issues(is_small)} fewer than the {forecast.members:,} members, and as few as "
            f"{members.min():,}. Each is read with the members that it has."
        )
    if (is_short := leads < forecast.leads).any():
        found.append(
            f"{issues(is_short)} fewer than the {forecast.leads:,} days, and as few as "
            f"{leads.min():,}."
        )
    if (has_holes := has_flow.sum(axis=(1, 2)) < members * leads).any():
        found.append(f"{issues(has_holes)} members that lack some of their days.")
    if negative := int((forecast.flow_cfs < 0).sum()):
        lowest = Amount(float(np.nanmin(forecast.flow_cfs)), "cfs")
        found.append(Text(f"It has {counted(negative, 'flow')} below zero, down to ", lowest, "."))
    return found


def _other_station(forecast: Forecast, record: Record) -> list[str]:
    """An id such as FOLC1 starts as its lake's name does, or as its id at another agency."""
    names = re.findall(r"[^\W_]+", f"{record.name} {record.source}".casefold())
    words = re.findall(r"[^\W_]+", forecast.station.casefold())
    starts = [w if w.isdigit() else w[:3] for w in words if w not in ("lake", "dam", "reservoir")]
    if not starts or any(name.startswith(start) for name in names for start in starts):
        return []
    return [
        f"It is for the station {quote(forecast.station)}, and the record is {record.name}. "
        "Check that both are of one lake."
    ]


def _unlike(forecast: Forecast, inflow_cfs: pd.Series, name: str) -> list[str]:
    """A warning if the first days of the issues differ from the record in size or in timing."""
    leads = range(min(forecast.leads, _COMPARED_LEADS))
    means = member_mean(forecast.flow_cfs[:, : len(leads)])
    outcomes = np.column_stack([outcomes_cfs(forecast, inflow_cfs, lead) for lead in leads])
    is_pair = ~np.isnan(means + outcomes)
    if not is_pair.any():
        return _unlike_the_season(forecast, means[~np.isnan(means)], inflow_cfs, name)
    is_many = is_pair.any(axis=1).sum() >= _MANY_DAYS
    given, recorded = float(means[is_pair].mean()), float(outcomes[is_pair].mean())
    most = _MOST_RATIO if is_many else _MOST_RATIO_OF_FEW
    if recorded > 0 and not recorded / most < given < recorded * most:
        return [_wrong_size(given, recorded, f"{name} has on the same days")]
    next_day = is_pair[:, 0]
    agreement = correlation(means[next_day, 0], outcomes[next_day, 0])
    if is_many and agreement is not None and agreement < _LEAST_CORRELATION:
        return [
            f"A day ahead, it correlates with the inflow of {name} at only {agreement:z.2f}. "
            "It may be for another lake, or its dates may be wrong."
        ]
    return []


def _unlike_the_season(
    forecast: Forecast, means_cfs: np.ndarray, inflow_cfs: pd.Series, name: str
) -> list[str]:
    months = pd.DatetimeIndex(inflow_cfs.index).month
    season = inflow_cfs[months.isin(forecast.issued.month)].dropna()
    if season.empty or not len(means_cfs) or (usual := float(season.mean())) <= 0:
        return []
    given = float(means_cfs.mean())
    if usual / _MOST_RATIO_OF_SEASON < given < max(usual * _MOST_RATIO_OF_SEASON, season.max()):
        return []
    return [_wrong_size(given, usual, f"{name} averages in those months", _MOST_RATIO_OF_FEW)]


def _wrong_size(
    given_cfs: float, recorded_cfs: float, whose: str, leeway: float = _MOST_RATIO
) -> str:
    suspects = [
        unit_label(unit, "cfs")
        for unit in _SUSPECTED_UNITS
        if 1 / leeway < given_cfs * FACTORS["cfs"][unit] / recorded_cfs < leeway
    ]
    hint = f" Flows in {listed(suspects, 'or')} would fit." if suspects else ""
    return Text(
        "Its first days average ",
        Amount(given_cfs, "cfs"),
        ", against the ",
        Amount(recorded_cfs, "cfs"),
        f" that {whose}. It may be in another unit, or for another lake.{hint}",
    )
