"""What a forecast makes of an outlook's historical years, for one lake or a system."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.models.scenarios.outlook_forecasts import continuing_years
from reservoirs.records import Record
from reservoirs.records.findings import Findings
from reservoirs.records.forecast import Forecast
from reservoirs.records.forecast_checks import forecast_warnings
from reservoirs.studies.common.running.input_types import FORECAST
from reservoirs.studies.common.running.named_inputs import InputSource, for_setting
from reservoirs.studies.outlook.season import Season, scale_season
from reservoirs.studies.outlook.settings import OutlookOptions
from reservoirs.text import counted

FEW_TRACES = 10
NO_FORECAST = (
    "This assumes no forecast: each historical year is taken as equally likely, whatever the "
    "snow, soil or weather now."
)
_STALE_DAYS = 3


@dataclass(frozen=True)
class Ensemble:
    """The issue that an outlook read."""

    name: str
    issued: date
    days: int  # of the outlook that it covers


@dataclass(frozen=True, eq=False)
class ForecastTraces:
    """Each trace's inflow. With an ensemble there is a trace for each member."""

    years: tuple[int, ...]  # the historical year that each trace draws on
    inflow_cfs: Floats  # by trace, site and day
    ensemble: Ensemble | None = None
    season: Season | None = None

    @property
    def basis(self) -> str:
        """How the traces were made, in a sentence or two."""
        said = []
        if ensemble := self.ensemble:
            later = ensemble.days < self.inflow_cfs.shape[2]
            said.append(
                f"The traces are the {counted(len(self.years), 'member')} of {ensemble.name}, "
                f"issued on {ensemble.issued}"
                + (
                    f", and go on after {counted(ensemble.days, 'day')} as historical years did."
                    if later
                    else "."
                )
            )
        if season := self.season:
            said.append(
                f"{'They' if ensemble else 'The historical years'} are scaled by rank to the "
                f"volume that is forecast from {season.first} to {season.last}."
            )
        return " ".join(said)


@dataclass(frozen=True, eq=False)
class History:
    """What a forecast is laid over."""

    dates: pd.DatetimeIndex  # the days ahead
    inflow_cfs: dict[int, Floats]  # by historical year, with a row a site and a column a day
    sites: list[int]  # the rows whose sum is forecast
    record: Record | None  # of that sum, to judge an ensemble by
    observed_cfs: Callable[[pd.DatetimeIndex], Floats]  # that sum on earlier days, NaN if unknown


def apply_forecasts(
    settings: OutlookOptions, source: InputSource, history: History
) -> tuple[str, ForecastTraces | None, Findings]:
    """The ensemble's name to keep, the traces if any forecast is used, and what to say of them."""
    traces = ForecastTraces(tuple(history.inflow_cfs), np.array(list(history.inflow_cfs.values())))
    name, found = settings.forecast.strip(), Findings()
    if name:
        with for_setting("forecast"):
            name, forecast = source.find(FORECAST, name)
        traces, found = _with_members(traces, name, forecast, history)
    if settings.volume_af:
        fixed_days = traces.ensemble.days if traces.ensemble else 0
        inflow_cfs, season, of_season = scale_season(
            settings,
            history.dates,
            traces.inflow_cfs,
            history.sites,
            history.observed_cfs,
            fixed_days,
        )
        traces, found = replace(traces, inflow_cfs=inflow_cfs, season=season), found + of_season
    elif settings.volume_from or settings.volume_to:
        found += Findings(warnings=("The season's days have no effect without its volume.",))
    if not (traces.ensemble or traces.season):
        return name, None, Findings(notes=(NO_FORECAST,)) + found
    return name, traces, Findings(notes=(traces.basis,)) + found


def _with_members(
    years: ForecastTraces, name: str, forecast: Forecast, history: History
) -> tuple[ForecastTraces, Findings]:
    first = history.dates[0].date()
    issue, flow_cfs = forecast.issue_before(first), forecast.for_day(first)
    if issue is None or flow_cfs is None:
        return years, Findings(warnings=(_not_used(name, forecast, issue, first),))
    members_cfs, sites = flow_cfs[: len(history.dates)].T, history.sites
    count, days = members_cfs.shape
    rows = continuing_years(members_cfs, years.inflow_cfs[:, sites].sum(axis=1))
    inflow_cfs = years.inflow_cfs[rows]
    usual_cfs = years.inflow_cfs[:, sites, :days].mean(axis=(0, 2)).clip(min=1e-9)
    inflow_cfs[:, sites, :days] = members_cfs[:, None] * (usual_cfs / usual_cfs.sum())[:, None]

    issued, known = forecast.issued[issue].date(), slice(issue + 1)
    earlier = replace(forecast, issued=forecast.issued[known], flow_cfs=forecast.flow_cfs[known])
    warnings = forecast_warnings(earlier, history.record)
    if (age := (first - issued).days) > _STALE_DAYS:
        warnings.append(
            f"The newest issue of {name} before {first} is {age} days old. Give a later one if "
            "you have it."
        )
    if count < FEW_TRACES:
        warnings.append(f"Chances from only {counted(count, 'member')} are rough.")
    traces = ForecastTraces(
        tuple(years.years[row] for row in rows), inflow_cfs, Ensemble(name, issued, days)
    )
    return traces, Findings(warnings=tuple(warnings))


def _not_used(name: str, forecast: Forecast, issue: int | None, first: date) -> str:
    if issue is None:
        issued = forecast.issued[0].date()
        why = f"its first issue is of {issued}, and an outlook reads only one from before {first}"
    else:
        why = f"its newest issue before {first}, of {forecast.issued[issue].date()}, ends sooner"
    return f"The forecast {name} is not used: {why}. Start on the day after an issue."
