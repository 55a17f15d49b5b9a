"""A design flood as the rule meets it: daily mean inflow, with the lake's demand and curve."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reservoirs.amounts import Text
from reservoirs.errors import InputError
from reservoirs.models.firo.volumes import flows_for
from reservoirs.models.reservoir.days import seasonal_days
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water.days import Days
from reservoirs.records.findings import Findings
from reservoirs.records.forecast import Forecast
from reservoirs.records.timed_table import TimedTable
from reservoirs.records.units import SECONDS_PER_DAY
from reservoirs.text import counted, listed, quote

MAX_FLOOD_DAYS = 366
_LIKE_SIZE = 2.5  # a next day's forecasts, added up, are within this factor of the flood


@dataclass(frozen=True, eq=False)
class Flood:
    name: str
    days: Days
    forecast: str  # its name among the study's inputs


def flood_days(
    name: str, table: TimedTable, forecast: Forecast, reservoir: Reservoir
) -> tuple[Days, Findings]:
    """The flood's days. Raises InputError if it has gaps, or the forecasts are of other days."""
    inflow_cfs = table.daily_flow_cfs(_inflow_column(name, table))
    if inflow_cfs.isna().all():
        raise InputError(f"{name} has no whole day of inflow. Give a longer hydrograph.")
    inflow_cfs = inflow_cfs.loc[inflow_cfs.first_valid_index() : inflow_cfs.last_valid_index()]
    inflow_cfs = inflow_cfs.asfreq("D")
    dates = pd.DatetimeIndex(inflow_cfs.index)
    if len(dates) > MAX_FLOOD_DAYS:
        raise InputError(
            f"{name} has {len(dates):,} days. Give one flood, of at most {MAX_FLOOD_DAYS} days."
        )
    if len(gaps := dates[inflow_cfs.isna()]):
        raise InputError(
            f"{name} lacks inflow on {counted(len(gaps), 'day')}, from {gaps[0].date()}. A design "
            "flood is never filled in, so complete it."
        )
    next_cfs = pd.DataFrame(flows_for(forecast, dates, 1)[:, 0], dates).mean(axis=1)
    if next_cfs.isna().all():
        raise InputError(
            f"{name} runs from {dates[0].date()} to {dates[-1].date()}, and its forecasts were "
            f"issued from {forecast.issued[0].date()} to {forecast.issued[-1].date()}. Give the "
            "forecasts of this flood's days."
        )
    warnings: list[str] = []
    if without := int(next_cfs.isna().sum()):
        warnings.append(
            f"{name} has no forecast on {counted(without, 'day')}. The lake then comes down to the "
            "flood curve, which can make the rule seem safer than it is."
        )
    came_cfs = float(inflow_cfs[next_cfs.notna()].sum())
    if came_cfs > 0 and not 1 / _LIKE_SIZE < (ratio := next_cfs.sum() / came_cfs) < _LIKE_SIZE:
        warnings.append(
            f"The forecasts of {name} are {ratio:,.3g} times its inflow, a day ahead. Check their "
            "unit, and that they are of this flood."
        )
    notes: list[str] = [Text(name, ": ", note) for note in table.notes if not table.synthetic]
    if np.diff(table.seconds).min(initial=SECONDS_PER_DAY) < SECONDS_PER_DAY:
        notes.append(f"{name} is taken as daily means, since the rule decides once a day.")
    days = seasonal_days(reservoir, dates, inflow_cfs.to_numpy())
    return days, Findings(tuple(notes), tuple(warnings))


def _inflow_column(name: str, table: TimedTable) -> str:
    headings = list(table.columns)
    flows = [each for each in headings if table.units.get(each) == "cfs"]
    for found in ([each for each in headings if "inflow" in each.lower()], flows, headings):
        if len(found) == 1:
            return found[0]
    raise InputError(
        f"{name} has the columns {listed([quote(each) for each in headings])}. Head the flood's "
        "column inflow_cfs, and no other as inflow."
    )
