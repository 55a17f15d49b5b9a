"""One day's release, from the morning's storage and the forecast of the day before."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.firo.simulation import Episode, ForecastRule
from reservoirs.models.firo.volumes import flows_for
from reservoirs.models.reservoir.days import seasonal_days
from reservoirs.models.water.supply_scores import TOLERANCE_CFS
from reservoirs.records.forecast import Forecast
from reservoirs.text import counted


@dataclass(frozen=True)
class Today:
    """What the rule releases on a day, spill included, and why."""

    day: date
    release_cfs: float
    inflow_cfs: float
    storage_af: float  # at the end of the day
    lead_days: int  # the lead that decided; 0 if none did
    reason: str

    def __str__(self) -> Text:
        return Text(f"On {self.day}, release ", Amount(self.release_cfs, "cfs"), ". ", self.reason)


def day_after(forecast: Forecast) -> date:
    """The day that the newest issue is for."""
    day: date = forecast.issued[-1].date()
    return day + timedelta(1)


def todays_release(
    rule: ForecastRule,
    forecast: Forecast,
    storage_af: float,
    day: date | None = None,
    inflow_cfs: float | None = None,
) -> Today:
    """By default the day follows the newest issue, and its inflow is the members' median.

    The demand and the flood curve are the reservoir's own for the date.
    """
    day, reservoir = day or day_after(forecast), rule.reservoir
    if not 0 <= storage_af <= reservoir.full_pool_af:
        full = Amount(reservoir.full_pool_af, "af")
        raise InputError(Text("Give a storage from 0 to the full pool, ", full, "."))
    dates = pd.DatetimeIndex([day])
    members_cfs = flows_for(forecast, dates, 1).ravel()
    has_forecast = bool(np.isfinite(members_cfs).any())
    if inflow_cfs is None:
        if not has_forecast:
            raise InputError(
                f"No forecast was issued on {day - timedelta(1)}, so the flood curve applies on "
                f"{day}. The newest issue is for {day_after(forecast)}."
            )
        inflow_cfs = float(np.nanmedian(members_cfs))
    if not np.isfinite(inflow_cfs):
        raise InputError("Give the day's inflow as a finite number.")
    days = seasonal_days(reservoir, dates, np.array([inflow_cfs]))
    outcome = rule.run(Episode(str(day), days, forecast, len(rule.risk), storage_af))
    operation, lead = outcome.operation, int(outcome.deciding_lead[0])
    today = Today(day, float(operation.release_cfs[0]), inflow_cfs, outcome.final_af, lead, "")
    top_af = max(float(days.flood_curve_af[0]), rule.pool_af * has_forecast)
    if operation.spill_cfs[0] > 0:
        reason = "The lake is full, and spills."
    elif lead:
        reason = f"It makes room for the inflow forecast over {counted(lead, 'day')}."
    elif today.storage_af >= top_af - 1 and today.release_cfs > days.demand_cfs[0] + TOLERANCE_CFS:
        reason = "The lake would otherwise stand higher than it may."
    else:
        reason = "No flood release is needed beyond the demand and the least release."
    if not has_forecast:
        reason += " No forecast was issued the day before, so the flood curve applies."
    return replace(today, reason=reason)
