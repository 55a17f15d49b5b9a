"""A seasonal volume forecast: its days, what has already come, and the traces scaled to it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.models.scenarios.outlook_forecasts import (
    FEWEST_SCALED,
    can_be_scaled,
    scaled_volumes,
)
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.records.findings import Findings
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.outlook.settings import MAX_DAYS, OutlookOptions, season_day
from reservoirs.text import counted

# From benchmarks/bulletin_120.py.
REPLAY = (
    "A seasonal forecast can make a promise larger without making it safer. In a replay of "
    "California's Bulletin 120 at Folsom, 1961 to 2016, a promise at 90% confidence was kept 85% "
    "to 94% of the time, by carryover, against 88% to 92% with no forecast. Inflow fell below the "
    "forecast's low volume 44% of the time, and not 10%, partly because it forecasts unimpaired "
    "flow. Take off what is stored or diverted upstream, and leave a margin."
)
_UNIT = "Check that it is in acre-feet, and not in thousands of them, and that it is for this lake."
_FAR = 2.0  # times the wettest year, or this share of the driest


@dataclass(frozen=True, eq=False)
class Season:
    first: date
    last: date
    observed_af: float  # before the outlook's first day
    volume_af: Floats  # of each trace, with what was observed


def scale_season(
    settings: OutlookOptions,
    dates: pd.DatetimeIndex,
    inflow_cfs: Floats,
    sites: list[int],
    observed_cfs: Callable[[pd.DatetimeIndex], Floats],
    fixed_days: int,
) -> tuple[Floats, Season, Findings]:
    """The inflow, by trace, site and day, scaled so that the sum of `sites` has the volumes.

    The first `fixed_days` are an ensemble's, and stay as they are unless the season ends in them.
    """
    first, last = _season_days(settings, dates)
    observed_af = _observed_af(first, dates[0].date(), observed_cfs, settings.volume_af[-1])
    daily_af = inflow_cfs[:, sites].sum(axis=1) * AF_PER_CFS_DAY
    in_season = (dates.date >= first) & (dates.date <= last)
    ahead_af = daily_af[:, in_season].sum(axis=1)
    _check_traces(ahead_af)
    wanted_af = scaled_volumes(ahead_af, np.maximum(np.array(settings.volume_af) - observed_af, 0))

    after_ensemble = in_season & (np.arange(len(dates)) >= fixed_days)
    is_free = after_ensemble if after_ensemble.any() else in_season
    free_af = daily_af[:, is_free].sum(axis=1)
    left_af = wanted_af - (ahead_af - free_af)
    factors = np.divide(left_af, free_af, out=np.ones_like(free_af), where=free_af != 0)
    scaled_cfs = inflow_cfs.copy()
    scaled_cfs[:, :, is_free] *= factors.clip(min=0)[:, None, None]
    volume_af = scaled_cfs[:, sites][:, :, in_season].sum(axis=(1, 2)) * AF_PER_CFS_DAY

    warnings = _size_warnings(settings.volume_af, observed_af, observed_af + ahead_af)
    if over := int((factors < 0).sum()):
        warnings.append(
            f"In {counted(over, 'trace')}, the ensemble alone brings more than the season's volume "
            "allows, and no inflow follows it. Check that the two forecasts agree."
        )
    season = Season(first, last, observed_af, observed_af + volume_af)
    return scaled_cfs, season, Findings(warnings=(*warnings, REPLAY))


def _season_days(settings: OutlookOptions, dates: pd.DatetimeIndex) -> tuple[date, date]:
    """Without a year, the season is the next one to end."""
    start, end = dates[0].date(), dates[-1].date()
    lacking = {
        name: f"Give the {which} day of the volume's season, such as {example}."
        for name, which, example in (
            ("volume_from", "first", "04-01"),
            ("volume_to", "last", "07-31"),
        )
        if not getattr(settings, name)
    }
    if lacking:
        raise SettingsError(lacking)
    last = season_day(settings.volume_to, start.year)
    last = last if last >= start else season_day(settings.volume_to, start.year + 1)
    first = season_day(settings.volume_from, last.year)
    first = first if first <= last else season_day(settings.volume_from, last.year - 1)
    season, needed = f"The season from {first} to {last}", (last - start).days + 1
    if first > last:
        problem = f"{season} runs backwards. Give the earlier day first."
    elif last < start:
        problem = f"{season} is over before the outlook starts, on {start}. Give a later season."
    elif last > end:
        remedy = f"Look at least {needed} days ahead, or give" if needed <= MAX_DAYS else "Give"
        problem = f"{season} ends after the outlook does, on {end}. {remedy} an earlier season."
    else:
        return first, last
    raise SettingsError({"volume_to": problem})


def _observed_af(
    first: date, start: date, observed_cfs: Callable[[pd.DatetimeIndex], Floats], high_af: float
) -> float:
    if first >= start:
        return 0.0
    days = pd.date_range(first, start)[:-1]
    flow_cfs = observed_cfs(days)
    if len(unknown := days[np.isnan(flow_cfs)]):
        problem = (
            f"The season began on {first}, but its inflow is unknown on "
            f"{counted(len(unknown), 'day')} from {unknown[0].date()}. Start the season on "
            f"{start}, and give the volume that is still to come."
        )
        raise SettingsError({"volume_from": problem})
    observed_af = float(flow_cfs.sum() * AF_PER_CFS_DAY)
    if observed_af > high_af:
        has_come = Text(Amount(observed_af, "af"), f" has come since {first}, which is more than ")
        highest = Text("the highest volume, ", Amount(high_af, "af"), ". Give the whole season's. ")
        raise SettingsError({"volume_af": Text(has_come, highest, _UNIT)})
    return observed_af


def _check_traces(ahead_af: Floats) -> None:
    if len(ahead_af) < FEWEST_SCALED:
        problem = (
            f"A season's volume needs {FEWEST_SCALED} years or members to scale, and there are "
            f"{len(ahead_af)}. Choose a longer record or a larger ensemble."
        )
    elif not can_be_scaled(ahead_af):
        problem = (
            "A tenth of the years or more have no inflow in the rest of the season, so they cannot "
            "be scaled to a volume. Give a longer season, or an ensemble."
        )
    else:
        return
    raise SettingsError({"volume_af": problem})


def _size_warnings(
    quantiles_af: tuple[float, ...], observed_af: float, usual_af: Floats
) -> list[str]:
    low_af, median_af, _ = quantiles_af
    warnings: list[str] = []
    if not usual_af.min() / _FAR <= median_af <= usual_af.max() * _FAR:
        given = Text("The season's median volume, ", Amount(median_af, "af"), ", is far outside ")
        least, most = Amount(float(usual_af.min()), "af"), Amount(float(usual_af.max()), "af")
        warnings.append(Text(given, "the ", least, " to ", most, " of history. ", _UNIT))
    if observed_af > low_af:
        has_come = Text(
            "The season has already brought ", Amount(observed_af, "af"), ", more than "
        )
        warnings.append(
            Text(has_come, "its lowest volume, so the driest traces get no more in it.")
        )
    return warnings
