"""The seasons that a forecast covers: their dates, their days, and those kept for a test."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.models.reservoir.days import STAND_INS, prepare_days, starting_storage
from reservoirs.models.reservoir.description import SERIES_ROLES
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.scenarios.operator import inflow_span
from reservoirs.models.water.days import Days
from reservoirs.records import Record
from reservoirs.records.findings import Findings
from reservoirs.records.forecast import Forecast
from reservoirs.records.water_years import water_years
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.periods import Period
from reservoirs.studies.firo.settings import FiroSettings
from reservoirs.text import years_in_words

_DAY = timedelta(1)
_MOST_MISSING_SHARE = 0.25  # of a season's inflow


@dataclass(frozen=True, eq=False)
class Season:
    year: int
    days: Days
    start_af: float
    later_cfs: Floats  # the inflow after it, for a perfect forecast
    is_test: bool


def season_dates(
    forecast: Forecast, record: Record, settings: FiroSettings
) -> tuple[dict[int, Period], Findings]:
    """By water year, from the day after its first issue to the day after its last."""
    recorded = inflow_span(record, record.first, record.last)
    years = water_years(forecast.issued, settings.plant.year_starts)
    seasons, lacking, cut = {}, [], []
    for year in np.unique(years).tolist():
        issued = forecast.issued[years == year]
        first = max(issued[0].date() + _DAY, settings.first or date.min)
        last = min(issued[-1].date() + _DAY, settings.last or date.max)
        if first > last:
            continue
        within = max(first, recorded[0]), min(last, recorded[1])
        inflow_cfs = record.frame.inflow_cfs.loc[pd.Timestamp(within[0]) : pd.Timestamp(within[1])]
        if inflow_cfs.empty or inflow_cfs.isna().mean() > _MOST_MISSING_SHARE:
            lacking.append(year)
            continue
        seasons[year] = within
        if within != (first, last):
            cut.append(year)
    if not seasons:
        chosen = ", on the days chosen" if settings.first or settings.last else ""
        problem = (
            f"These forecasts were issued from {forecast.issued[0].date()} to "
            f"{forecast.issued[-1].date()}, and the record has inflow from {recorded[0]} to "
            f"{recorded[1]}. They share no season{chosen}. Give forecasts of the record's days."
        )
        raise SettingsError({"forecast": problem})
    warnings = [
        f"The forecasts of water {years_in_words(some)} are {how}."
        for some, how in (
            (lacking, "left out, since the record lacks their inflow"),
            (cut, "used only as far as the record has inflow"),
        )
        if some
    ]
    return seasons, Findings(warnings=tuple(warnings))


def kept_back(years: list[int], settings: FiroSettings) -> tuple[list[int], Findings]:
    """The water years of the test, which by default are the last third."""
    if settings.split == "no":
        idle = ("The seasons kept back have no effect, since there is no test.",)
        return [], Findings(warnings=idle if settings.test_years else ())
    if asked := sorted(set(settings.test_years)):
        if set(asked) - set(years) or asked == years:
            problem = f"Choose some, but not all, of water {years_in_words(years)}."
            raise SettingsError({"test_years": problem})
        return asked, Findings()
    if settings.split == "auto" and settings.risk:
        return [], Findings()
    if len(years) == 1:
        return [], Findings(warnings=("There is only one season, so none is kept for a test.",))
    return years[-max(round(len(years) / 3), 1) :], Findings()


def prepare_seasons(
    record: Record,
    reservoir: Reservoir,
    dates: dict[int, Period],
    test_years: list[int],
    leads: int,
    start_af: float | None,
) -> tuple[tuple[Season, ...], Findings]:
    """Each season's days. The record is prepared once, however many seasons there are."""
    first, last = min(dates.values())[0], max(dates.values())[1]
    end = inflow_span(record, first, last + leads * _DAY)[1]
    whole = prepare_days(
        record, reservoir, first, max(end, last), reads_operation=False, keeps_lost_years=True
    )
    seasons, found = [], Findings()
    for year, (start, stop) in dates.items():
        rows = slice((start - first).days, (stop - first).days + 1)
        days = replace(
            whole.days,
            dates=whole.days.dates[rows],
            inflow_cfs=whole.days.inflow_cfs[rows],
            demand_cfs=whole.days.demand_cfs[rows],
            flood_curve_af=whole.days.flood_curve_af[rows],
            price_usd_per_mwh=whole.days.price_usd_per_mwh[rows],
        )
        own = whole._replace(days=days, start_af=whole.prepared.storage_before(start))
        storage_af, of_start = starting_storage(own, reservoir, start_af)
        later_cfs = whole.days.inflow_cfs[rows.stop : rows.stop + leads]
        seasons.append(Season(year, days, storage_af, later_cfs, year in test_years))
        found += of_start
    follows = reservoir.plant.follows_record
    of_days = whole.prepared.findings(
        first,
        last,
        ["inflow", *(role for curve, role in SERIES_ROLES.items() if follows(record, curve))],
        starts=[start for start, _ in dates.values()] if start_af is None else (),
        stand_ins=STAND_INS,
        with_balance=True,
        only=pd.DatetimeIndex(np.concatenate([each.days.dates for each in seasons])),
    )
    return tuple(seasons), of_days + found
