"""Fills the gaps in a record's series, by a named policy."""

from enum import Enum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reservoirs.records.units import AF_PER_CFS_DAY
from reservoirs.records.windows import Values

MAX_FILLED_GAP_DAYS = 7
MAX_MISSING_YEAR_DAYS = 65


class GapPolicy(Enum):
    """How a study fills gaps. Every study screens its record alike."""

    INTERPOLATE = "interpolate"  # straight lines between the days on either side
    PAST_ONLY = "past only"  # from earlier days alone, as a closed loop needs
    REFUSE = "refuse"  # as INTERPOLATE, but a period with a long gap is refused


def runs(flags: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return where each run of True starts, and the place after its end."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def run_days(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return the length of the run of True that each day is in; zero on other days."""
    starts, stops = runs(flags)
    lengths = np.zeros(len(flags), np.intp)
    lengths[flags] = np.repeat(stops - starts, stops - starts)
    return lengths


def fill_gaps(
    series: pd.Series, policy: GapPolicy, longest_days: int = MAX_FILLED_GAP_DAYS
) -> pd.Series:
    """Return the series with its short gaps filled. Longer ones stay empty throughout."""
    values = _filled(series.to_numpy(), policy, longest_days)
    return pd.Series(values, series.index, name=series.name)


def _filled(values: Values, policy: GapPolicy, longest_days: int = MAX_FILLED_GAP_DAYS) -> Values:
    values = values.copy()
    is_missing = np.isnan(values)
    known = np.flatnonzero(~is_missing)
    if 0 < known.size < len(values):
        short = np.flatnonzero(is_missing & (run_days(is_missing) <= longest_days))
        short = short[short > known[0]]
        if policy is GapPolicy.PAST_ONLY:
            values[short] = values[known[np.searchsorted(known, short) - 1]]
        else:
            values[short] = np.interp(short, known, values[known], right=np.nan)
    return values


def fill_frame(observed: pd.DataFrame, policy: GapPolicy) -> pd.DataFrame:
    """Return every series with its short gaps filled.

    With the past alone, storage follows the observed flows from its last reading.
    """
    known = dict(zip(observed, observed.to_numpy(float).T, strict=True))
    filled = {column: _filled(values, policy) for column, values in known.items()}
    is_known = ~np.isnan(known["storage_af"])
    if policy is GapPolicy.PAST_ONLY and not is_known.all():
        gaps = np.flatnonzero(~is_known)
        net_af = pd.Series((known["inflow_cfs"] - known["outflow_cfs"])[gaps] * AF_PER_CFS_DAY)
        storage_af = filled["storage_af"]
        storage_af[gaps] += net_af.fillna(0).groupby(is_known.cumsum()[gaps]).cumsum().to_numpy()
        storage_af[storage_af < 0] = 0
    return pd.DataFrame(np.transpose(list(filled.values())), observed.index, observed.columns)


def usual_values(observed: pd.Series, policy: GapPolicy) -> pd.Series:
    """Return the mean of each day's calendar month, over the days that the policy may read.

    With the past alone, a month that has not been observed yet has only the later years to go by.
    """
    months = pd.DatetimeIndex(observed.index).month.to_numpy()
    usual = observed.groupby(months).transform("mean").fillna(observed.mean())
    if policy is not GapPolicy.PAST_ONLY:
        return usual
    so_far = observed.fillna(0).groupby(months).cumsum() / observed.notna().groupby(months).cumsum()
    return so_far.fillna(usual)
