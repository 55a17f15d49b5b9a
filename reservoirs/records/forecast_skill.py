"""How well a forecast has matched a record's inflow, lead by lead."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.errors import InputError
from reservoirs.records.forecast import Forecast
from reservoirs.records.record import Record
from reservoirs.records.screening import screen

_LEAST_PAIRS = 3  # any two points correlate perfectly


@dataclass(frozen=True)
class LeadSkill:
    """The scores of one lead over the issues whose day has an inflow. An undefined one is None."""

    lead_days: int
    issues: int
    correlation: float | None  # of the members' mean with the inflow
    bias_percent: float | None  # of that mean's total
    within_80_percent: float | None  # of inflows, from the members' 10th to 90th percentile


def observed_inflow_cfs(record: Record) -> pd.Series:
    """The inflow that passes screening, with no gap filled. Raises InputError if it has none."""
    record.require_daily("A forecast's skill")
    if not record.has("inflow"):
        raise InputError(f"{record.name} has no inflow. Choose a record that has.")
    return screen(record.frame, record.monthly).kept()["inflow_cfs"]


def outcomes_cfs(forecast: Forecast, inflow_cfs: pd.Series, lead: int) -> Floats:
    """The inflow on the day that each issue's lead is for; NaN where there is none."""
    return inflow_cfs.reindex(forecast.issued + pd.Timedelta(days=lead + 1)).to_numpy(float)


def member_mean(flow_cfs: Floats) -> Floats:
    """The mean over the last axis of the members that are present; NaN where none is."""
    counts = (~np.isnan(flow_cfs)).sum(axis=-1)
    return np.asarray(np.nansum(flow_cfs, axis=-1) / np.where(counts, counts, np.nan))


def member_quantiles(flow_cfs: Floats, shares: list[float]) -> Floats:
    """Quantiles by share and row, as `np.nanquantile` gives them far more slowly."""
    ordered = np.sort(flow_cfs, axis=1)
    places = np.outer(shares, np.maximum((~np.isnan(ordered)).sum(axis=1) - 1, 0))
    rows = np.arange(len(ordered))
    below, above = (ordered[rows, near(places).astype(int)] for near in (np.floor, np.ceil))
    return np.asarray(below + (above - below) * (places % 1))


def skill_by_lead(forecast: Forecast, inflow_cfs: pd.Series) -> list[LeadSkill]:
    """The scores of each lead that has an inflow to be compared with."""
    scores = []
    for lead in range(forecast.leads):
        mean, outcome = (
            member_mean(forecast.flow_cfs[:, lead]),
            outcomes_cfs(forecast, inflow_cfs, lead),
        )
        if not (is_pair := ~np.isnan(mean + outcome)).any():
            continue
        members, mean, outcome = forecast.flow_cfs[is_pair, lead], mean[is_pair], outcome[is_pair]
        low, high = member_quantiles(members, [0.1, 0.9])
        bias = float(100 * (mean.sum() / outcome.sum() - 1)) if outcome.sum() > 0 else None
        within = float(100 * np.mean((low <= outcome) & (outcome <= high)))
        has_range = forecast.members > 1
        scores.append(
            LeadSkill(
                lead + 1, len(mean), correlation(mean, outcome), bias, within if has_range else None
            )
        )
    return scores


def correlation(first: Floats, second: Floats) -> float | None:
    if len(first) < _LEAST_PAIRS or not (np.ptp(first) > 1e-9 and np.ptp(second) > 1e-9):
        return None
    return float(np.corrcoef(first, second)[0, 1])
