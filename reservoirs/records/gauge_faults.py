"""Gauge faults: storage that is stuck or at a wrong level, and flows that cannot be a flood."""

import numpy as np
import pandas as pd

from reservoirs.records.filling import MAX_FILLED_GAP_DAYS, run_days, runs
from reservoirs.records.units import AF_PER_CFS_DAY
from reservoirs.records.windows import (
    carried_forward,
    daily_change,
    day_after,
    day_before,
    greatest_within_a_day,
    known_quantile,
)

_MIN_STUCK_DAYS = 30
_JUMP_SHARE = 0.05  # of high storage
_FLOW_MARGIN = 2  # flows and storage are often timed hours apart
_ABRUPT_RATIO = 4  # times the changes on the days beside
_MAX_STRETCH_DAYS = 366
_MAX_UNCONFIRMED_DAYS = 60
_LEAP_SHARE = 0.1  # of high storage
_IMPOSSIBLE_CFS = 2e7  # over the Amazon's greatest flood
_RECESSION_SHARE = 0.02  # of a flood's flow, which the day before or after it exceeds
_RECORD_RATIO = 3  # times every other flow, on a river whose floods are well known
_ABSURD_RATIO = 100  # the same, on any river that has floods
_MAX_PEAK_DAYS = 5
_LEAST_JUDGED_DAYS = 1_000
_COMPARED_DAYS = 10  # the highest of the others, which show how the river floods


def lone_peaks(flow_cfs: pd.Series) -> pd.Series:
    """True on days far beyond all the river's floods, with no rise before and no recession after.

    It judges a flow, of either sign, by itself. A real flood of record takes days to pass, unless
    the river's other floods come and go in a day too.
    """
    sizes = np.abs(flow_cfs.to_numpy())
    flags = sizes > _IMPOSSIBLE_CFS
    days = np.flatnonzero(~np.isnan(sizes) & ~flags)
    sizes = sizes[days]
    ranked = np.sort(sizes[sizes > 0])[::-1]
    top = ranked[: len(ranked) // 20 + 1]
    for count in np.flatnonzero(top[:-1] > _RECORD_RATIO * top[1:]) + 1:
        others_cfs = ranked[count]
        if others_cfs < _RECORD_RATIO * np.median(ranked):
            break  # no flood is left to compare with
        is_peak, padded = sizes > others_cfs, np.r_[0, sizes, 0]
        compared = np.flatnonzero(~is_peak & (sizes >= ranked[count:][:_COMPARED_DAYS][-1]))
        recedes = np.maximum(padded[compared], padded[compared + 2]) / sizes[compared]
        is_well_known = len(days) >= _LEAST_JUDGED_DAYS and np.median(recedes) > 0.2
        starts, stops = runs(is_peak)
        ends_cfs = np.minimum(sizes[starts], sizes[stops - 1])
        is_abrupt = np.maximum(padded[starts], padded[stops + 1]) < _RECESSION_SHARE * ends_cfs
        is_brief = is_well_known and (stops - starts).max() <= _MAX_PEAK_DAYS
        if is_abrupt.all() and (is_brief or ranked[count - 1] > _ABSURD_RATIO * others_cfs):
            flags[days[is_peak]] = True
    return pd.Series(flags, flow_cfs.index)


def false_zeros(storage_af: pd.Series) -> pd.Series:
    """True where storage is zero, in a lake that otherwise never comes within days of empty."""
    is_zero = storage_af == 0
    if not is_zero.any() or is_zero.sum() > storage_af.count() / 2:
        return is_zero & False
    others_af = storage_af.mask(is_zero)
    return is_zero & bool(others_af.min() > _FLOW_MARGIN * others_af.diff().abs().quantile(0.9))


def storage_leaps(frame: pd.DataFrame) -> pd.Series:
    """True on days whose change in storage is large, and far beyond the flows around them."""
    flows_cfs = np.abs(frame["inflow_cfs"].to_numpy()) + np.abs(frame["outflow_cfs"].to_numpy())
    max_volume_af = greatest_within_a_day(flows_cfs) * AF_PER_CFS_DAY
    storage_af = frame["storage_af"].to_numpy()
    limit_af = _FLOW_MARGIN * max_volume_af + _LEAP_SHARE * known_quantile(storage_af, 0.99)
    return pd.Series(np.abs(daily_change(storage_af)) > limit_af, frame.index)


def spikes_beside_gaps(frame: pd.DataFrame) -> pd.Series:
    """True on storage spikes at the edge of a gap or of the record, where only one leap shows."""
    leaps, storage_af = storage_leaps(frame).to_numpy(), frame["storage_af"].to_numpy()
    is_last, is_first = np.isnan(day_after(storage_af)), np.isnan(day_before(storage_af))
    return pd.Series((leaps & is_last) | (np.append(leaps[1:], False) & is_first), frame.index)


def stuck_storage(frame: pd.DataFrame) -> pd.Series:
    """True where storage stands still for a month against the flows.

    A lake that stands at its highest is full, and its outflow may only lack the spill.
    """
    storage = frame["storage_af"]
    is_still = daily_change(carried_forward(storage.to_numpy())) == 0
    if run_days(is_still).max() < _MIN_STUCK_DAYS - 1:
        return pd.Series(False, frame.index)
    run = (~is_still).cumsum()
    net_af = (frame["inflow_cfs"] - frame["outflow_cfs"]).abs() * AF_PER_CFS_DAY
    throughput_af = (frame["inflow_cfs"].abs() + frame["outflow_cfs"].abs()) * AF_PER_CFS_DAY
    unstored_af = net_af.where(is_still).groupby(run).transform("sum")
    return (
        (storage < storage.max())
        & (storage.groupby(run).transform("count") >= _MIN_STUCK_DAYS)
        & (unstored_af > _JUMP_SHARE * storage.quantile(0.99))
        & (unstored_af > _JUMP_SHARE * throughput_af.groupby(run).transform("sum"))
    )


def shifted_storage(frame: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The days at a wrong level, and the days of jumps that leave the right level in doubt.

    A wrong stretch lies between opposite jumps, or between a jump and a near end of the data.
    """
    wrong, unpaired = np.zeros((2, len(frame)), bool)
    storage_af = frame["storage_af"].to_numpy()
    days = np.flatnonzero(~np.isnan(storage_af))
    steps = np.diff(storage_af[days])
    is_break = np.diff(days) > MAX_FILLED_GAP_DAYS + 1
    max_volume_af = np.where(
        steps > 0,
        _max_volume_af(frame["inflow_cfs"], days),
        _max_volume_af(frame["outflow_cfs"], days),
    )
    sizes, threshold_af = np.abs(steps), _JUMP_SHARE * known_quantile(storage_af, 0.99)
    neighbouring_sizes = np.maximum(np.r_[0, sizes][:-1], np.r_[sizes, 0][1:])
    is_abrupt = ~is_break & (sizes > threshold_af) & (sizes > _ABRUPT_RATIO * neighbouring_sizes)
    # Inflow is often computed from storage and shares its errors, so one leg is proof enough.
    is_jump = is_abrupt & (sizes > threshold_af + _FLOW_MARGIN * max_volume_af)
    ends = np.r_[-1, np.flatnonzero(is_break), len(steps)]

    for jump in np.flatnonzero(is_jump):
        if not is_abrupt[jump]:
            continue  # it closed an earlier stretch
        is_abrupt[jump] = False
        apart_days = np.abs(days[1:] - days[jump + 1])
        reach_days = np.where(is_jump, _MAX_STRETCH_DAYS, _MAX_UNCONFIRMED_DAYS)
        reverses = np.abs(steps + steps[jump]) < np.maximum(sizes, sizes[jump]) / 2
        others = np.flatnonzero(is_abrupt & reverses & (apart_days <= reach_days))
        if others.size:
            other = min(others, key=lambda step: (not is_jump[step], apart_days[step]))
            is_abrupt[other] = False
        else:
            after = np.searchsorted(ends, jump)
            other = min(ends[after - 1 : after + 1], key=lambda end: abs(end - jump))
            if abs(other - jump) > _MAX_UNCONFIRMED_DAYS:
                unpaired[days[jump + 1]] = True
                continue
        wrong[days[min(jump, other) + 1 : max(jump, other) + 1]] = True
    return pd.Series(wrong, frame.index), pd.Series(unpaired, frame.index)


def _max_volume_af(flow_cfs: pd.Series, days: np.ndarray) -> np.ndarray:
    """Return the most that a flow can have carried from each day to the next; NaN if unknown."""
    daily_cfs = greatest_within_a_day(np.maximum(flow_cfs.to_numpy(), 0), least_known=2)
    most_cfs = np.maximum.reduceat(np.r_[daily_cfs[1:], np.nan], days)[:-1]
    return np.asarray(np.diff(days) * most_cfs * AF_PER_CFS_DAY)
