"""Stretches of any length on which a gauge of storage is stuck or reads at a wrong level."""

import numpy as np
import pandas as pd

from reservoirs.records import AF_PER_CFS_DAY

LONGEST_BRIDGE_DAYS = 7
_LEAST_STUCK_DAYS = 30
_LEAP_SHARE = 0.05  # of high storage
_FLOW_MARGIN = 2  # flows and storage are often timed hours apart
_ABRUPT = 4  # times the changes on the days beside
_LONGEST_STRETCH_DAYS = 366
_LONGEST_LOOSE_END_DAYS = 60


def is_constant(series: pd.Series) -> bool:
    return bool(series.count() >= _LEAST_STUCK_DAYS and series.min() == series.max())


def stuck_storage(frame: pd.DataFrame) -> pd.Series:
    """True where storage never changes, or stands still for a month against the flows."""
    storage = frame["storage_af"]
    if is_constant(storage):
        return storage.notna()
    run = storage.ffill().diff().ne(0).cumsum()
    net_af = (frame["inflow_cfs"] - frame["outflow_cfs"]).abs() * AF_PER_CFS_DAY
    through_af = (frame["inflow_cfs"].abs() + frame["outflow_cfs"].abs()) * AF_PER_CFS_DAY
    unseen_af = net_af.groupby(run).transform("sum")
    return (
        storage.notna()
        & (storage.groupby(run).transform("count") >= _LEAST_STUCK_DAYS)
        & (unseen_af > _LEAP_SHARE * storage.quantile(0.99))
        & (unseen_af > _LEAP_SHARE * through_af.groupby(run).transform("sum"))
    )


def shifted_storage(frame: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The days at a wrong level, and the days of leaps that leave the right level in doubt.

    A wrong stretch lies between opposite leaps, or between a leap and a near end of the data.
    """
    wrong, unpaired = np.zeros((2, len(frame)), bool)
    days = np.flatnonzero(frame["storage_af"].notna())
    steps = np.diff(frame["storage_af"].to_numpy()[days])
    is_break = np.diff(days) > LONGEST_BRIDGE_DAYS + 1
    most_af = np.where(
        steps > 0, _most_af(frame["inflow_cfs"], days), _most_af(frame["outflow_cfs"], days)
    )
    sizes, least_af = np.abs(steps), _LEAP_SHARE * frame["storage_af"].quantile(0.99)
    beside = np.maximum(np.r_[0, sizes][:-1], np.r_[sizes, 0][1:])
    is_abrupt = ~is_break & (sizes > least_af) & (sizes > _ABRUPT * beside)
    # Inflow is often computed from storage and shares its errors, so one leg is proof enough.
    is_leap = is_abrupt & (sizes > least_af + _FLOW_MARGIN * most_af)
    ends = np.r_[-1, np.flatnonzero(is_break), len(steps)]

    for leap in np.flatnonzero(is_leap):
        if not is_abrupt[leap]:
            continue  # it closed an earlier stretch
        is_abrupt[leap] = False
        apart_days = np.abs(days[1:] - days[leap + 1])
        reach_days = np.where(is_leap, _LONGEST_STRETCH_DAYS, _LONGEST_LOOSE_END_DAYS)
        undoes = np.abs(steps + steps[leap]) < np.maximum(sizes, sizes[leap]) / 2
        others = np.flatnonzero(is_abrupt & undoes & (apart_days <= reach_days))
        if others.size:
            other = min(others, key=lambda step: (not is_leap[step], apart_days[step]))
            is_abrupt[other] = False
        else:
            after = np.searchsorted(ends, leap)
            other = min(ends[after - 1 : after + 1], key=lambda end: abs(end - leap))
            if abs(other - leap) > _LONGEST_LOOSE_END_DAYS:
                unpaired[days[leap + 1]] = True
                continue
        wrong[days[min(leap, other) + 1 : max(leap, other) + 1]] = True
    return pd.Series(wrong, frame.index), pd.Series(unpaired, frame.index)


def _most_af(flow_cfs: pd.Series, days: np.ndarray) -> np.ndarray:
    """The most that a flow can have carried from each of these days to the next; NaN if unknown."""
    daily_cfs = flow_cfs.clip(lower=0).rolling(3, center=True, min_periods=2).max().to_numpy()
    most_cfs = np.maximum.reduceat(np.r_[daily_cfs[1:], np.nan], days)[:-1]
    return np.asarray(np.diff(days) * most_cfs * AF_PER_CFS_DAY)
