"""Synthetic forecasts of the demonstration reservoir's inflow, and a design flood with its own."""

from datetime import datetime
from functools import cache

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.records.demo import SYNTHETIC_NOTE
from reservoirs.records.demo_series import demo_frame
from reservoirs.records.forecast import Forecast
from reservoirs.records.timed_table import TimedTable

DEMO_FLOOD = "demo-flood"
_LEADS, _MEMBERS = 14, 40
_WINTERS = range(2013, 2021)  # water years
_WINTER_SEED, _FLOOD_SEED = 5, 6
_PERSISTENCE = 0.8  # of a day's departure from the usual flow, in logarithms
_LEAD_CORRELATION = 0.75  # between a member's errors on one day and the next
_SKILL_DAYS = 9.0  # the lead at which a forecast knows 1/e of what persistence does not
_MOST_SPREAD = 0.7

_FLOOD_START, _FLOOD_DAYS, _BASE_CFS = datetime(2019, 12, 16), 30, 8_000.0
# Each storm's peak: its day, its flow above the base, and its days of rise.
_STORMS = ((6.2, 22_000.0, 1.5), (11.5, 18_000.0, 1.5), (16.8, 315_000.0, 2.6))
_STORM_SHAPE = 8.0


@cache
def demo_forecast() -> Forecast:
    """Forecasts of the demonstration record, issued daily from 18 November to 27 February."""
    winters = [pd.date_range(f"{year - 1}-11-18", f"{year}-02-27") for year in _WINTERS]
    issued = pd.DatetimeIndex(np.concatenate(winters))
    name = "Demonstration forecasts (synthetic)"
    return _forecast(name, demo_frame().inflow_cfs, issued, _WINTER_SEED)


def demo_flood() -> TimedTable:
    """Thirty days of hourly inflow: two small storms, then one of about 320,000 cfs."""
    hours = np.arange(_FLOOD_DAYS * 24.0)
    return TimedTable(
        "Demonstration design flood (synthetic)",
        _FLOOD_START,
        hours * 3600,
        {"inflow_cfs": _flood_cfs(hours / 24)},
        {"inflow_cfs": "cfs"},
        (SYNTHETIC_NOTE,),
        synthetic=True,
    )


@cache
def demo_flood_forecast() -> Forecast:
    """Forecasts of that flood's daily means, issued daily from the day before it starts."""
    days = pd.date_range(_FLOOD_START - pd.Timedelta(days=1), periods=_FLOOD_DAYS + _LEADS)
    hourly_cfs = _flood_cfs(np.arange(len(days) * 24) / 24 - 1)
    daily_cfs = pd.Series(hourly_cfs.reshape(-1, 24).mean(axis=1), days)
    name = "Forecasts of the demonstration design flood (synthetic)"
    return _forecast(name, daily_cfs, days[:_FLOOD_DAYS], _FLOOD_SEED)


def _flood_cfs(days: Floats) -> Floats:
    """Base flow, and a gamma hydrograph for each storm."""
    flow_cfs = np.full(len(days), _BASE_CFS)
    for peak_day, peak_cfs, rise_days in _STORMS:
        age = np.maximum(1 + (days - peak_day) / rise_days, 0)
        flow_cfs += peak_cfs * (age * np.exp(1 - age)) ** _STORM_SHAPE
    return flow_cfs.round()


def _forecast(name: str, inflow_cfs: pd.Series, issued: pd.DatetimeIndex, seed: int) -> Forecast:
    """Members drawn around a noisy glimpse of the future, which fades to persistence with lead."""
    # NumPy promises that this generator's stream, unlike the newer one's, never changes.
    random = np.random.RandomState(seed)
    logs, leads = np.log(np.maximum(inflow_cfs.to_numpy(), 1)), np.arange(1, _LEADS + 1)
    places = inflow_cfs.index.get_indexer(issued)[:, None]
    usual = np.median(logs[places])
    persisted = usual + _PERSISTENCE**leads * (logs[places] - usual)
    surprise = logs[places + leads] - persisted
    known = np.exp(-((leads / _SKILL_DAYS) ** 1.5))
    spread = np.minimum(np.sqrt((surprise**2).mean(axis=0) * (1 - known)), _MOST_SPREAD)
    noise = random.standard_normal((len(issued), _LEADS, 1 + _MEMBERS))
    for lead in range(1, _LEADS):
        fresh = np.sqrt(1 - _LEAD_CORRELATION**2) * noise[:, lead]
        noise[:, lead] = _LEAD_CORRELATION * noise[:, lead - 1] + fresh
    centre = persisted + known * surprise + np.sqrt(known) * spread * noise[:, :, 0]
    flow_cfs = np.exp(centre[:, :, None] + spread[:, None] * noise[:, :, 1:]).round()
    return Forecast(name, issued.as_unit("us"), flow_cfs, notes=(SYNTHETIC_NOTE,), synthetic=True)
