"""Forecasts as the rule reads them: each day's inflow volumes by lead, ranked once."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from algorithms.problem import Floats
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.records.forecast import Forecast


def ranked_volumes(flow_cfs: Floats) -> Floats:
    """Return, by day and lead, the count of members and then their volumes from the largest down.

    `flow_cfs` is by day, lead and member. A member counts until the first day that it lacks.
    """
    volumes_af = -np.sort(-np.cumsum(flow_cfs * AF_PER_CFS_DAY, axis=1), axis=2)  # NaN goes last
    counts = np.isfinite(volumes_af).sum(axis=2, keepdims=True)
    return np.concatenate([counts, np.nan_to_num(volumes_af, copy=False)], axis=2)


def flows_for(forecast: Forecast, dates: pd.DatetimeIndex, leads: int) -> Floats:
    """Return each day's flows by lead and member, as issued the day before; NaN without an issue.

    An older issue never stands in, since it may have missed the storm.
    """
    issues = forecast.issued.get_indexer(dates - pd.Timedelta(days=1))
    flow_cfs = forecast.flow_cfs[issues, :leads]
    flow_cfs[issues < 0] = np.nan
    return flow_cfs


def perfect_flows(inflow_cfs: Floats, later_cfs: Floats, leads: int) -> Floats:
    """Return the flows of a forecast whose one member is the inflow that came."""
    known_cfs = np.concatenate([inflow_cfs, later_cfs, np.full(leads, np.nan)])
    return sliding_window_view(known_cfs, leads)[: len(inflow_cfs), :, None]


def a_day_late(volumes_af: Floats) -> Floats:
    """Each day gets the forecast of the day before, so every storm is expected a day too late.

    A day that has no forecast, or follows one that has none, stays as it is.
    """
    has_forecast = volumes_af[:, 0, 0] > 0
    is_moved = np.append(False, has_forecast[1:] & has_forecast[:-1])
    return volumes_af[np.arange(len(volumes_af)) - is_moved]


def scaled_volumes(volumes_af: Floats, factor: float) -> Floats:
    return np.concatenate([volumes_af[:, :, :1], factor * volumes_af[:, :, 1:]], axis=2)
