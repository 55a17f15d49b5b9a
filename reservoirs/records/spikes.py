"""Finds spikes: values that jump away and come back, as opposed to real floods."""

import numpy as np
import pandas as pd

from reservoirs.records.roles import ROLES, RecordLike
from reservoirs.records.units import AF_PER_CFS_DAY
from reservoirs.records.windows import (
    Values,
    carried_forward,
    daily_change,
    day_after,
    day_before,
    greatest_within_a_day,
    known_quantile,
    latest_known,
)

_MAX_SPIKE_DAYS = 5
_MIN_SHARE = 0.02  # of the series' usual high value or range
_ABRUPT_RATIO = 4  # times the changes on the days around
_FLOW_MARGIN = 2  # flows and storage are often timed hours apart


def storage_spikes(record: RecordLike) -> pd.Series:
    """True on days, up to five in a row, when storage jumps and returns with no flow to match.

    Negative storage counts too. Quality notes and every kind of study use this one detector.
    """
    if not record.has("storage"):
        return pd.Series(False, record.frame.index)
    storage, flags = record.frame["storage_af"], np.zeros(len(record.frame), bool)
    # Inflow is often computed from storage and shares its errors, so one leg is proof enough.
    max_rise_af, max_fall_af = _max_volume_af(record, "inflow"), _max_volume_af(record, "outflow")
    threshold_af = _MIN_SHARE * known_quantile(storage.to_numpy(), 0.99)
    for before, first, last, after, sharpness in _excursions(storage, threshold_af):
        rise_and_fall = [(before, first), (last, after)]
        exceeds_flow = []
        for start, end in rise_and_fall:
            change = storage.iloc[end] - storage.iloc[start]
            max_change_af = (max_rise_af if change > 0 else max_fall_af)[end] * (end - start)
            if not np.isnan(max_change_af):
                exceeds_flow.append(abs(change) > _FLOW_MARGIN * max_change_af)
        # Without the flows, a leap must be very sharp, and unlike a flood through an empty dam.
        base_af, peak_af = storage.iloc[[before, first]]
        may_be_flood = 2 * base_af < peak_af < 2 * storage.nlargest(2 * _MAX_SPIKE_DAYS).min()
        flow_confirms_flood = peak_af > base_af and bool(exceeds_flow)  # one flow shows the flood
        is_unlikely = sharpness > 5 * _ABRUPT_RATIO and not may_be_flood and not flow_confirms_flood
        if any(exceeds_flow) or (len(exceeds_flow) < 2 and is_unlikely):
            flags[first : last + 1] = True
    storage_af = storage.to_numpy()
    return pd.Series((flags & ~np.isnan(storage_af)) | (storage_af < 0), storage.index)


def elevation_spikes(record: RecordLike) -> pd.Series:
    """True on days whose elevation leaps, by a quarter of its range or more, and returns."""
    flags = pd.Series(False, record.frame.index)
    if not record.has("elevation"):
        return flags
    elevation = record.frame["elevation_ft"]
    threshold_ft = max((elevation.quantile(0.99) - elevation.quantile(0.01)) / 4, 3)
    for _, first, last, _, sharpness in _excursions(elevation, threshold_ft):
        flags.iloc[first : last + 1] |= sharpness > 5 * _ABRUPT_RATIO
    return flags & elevation.notna()


def flow_spikes(record: RecordLike, role: str) -> pd.Series:
    """True on days of a flow that neither storage nor the other flow accounts for.

    It must also be ten times the flow on either side. The days may follow each other, and the flow
    may have either sign.
    """
    frame = record.frame
    if not (record.has(role) and record.has("storage")):
        return pd.Series(False, frame.index)
    flow_af = np.abs(frame[ROLES[role].column].to_numpy()) * AF_PER_CFS_DAY
    storage_af = frame["storage_af"].to_numpy()
    changes_af = np.abs(daily_change(_bridged(storage_af)))
    changes_af[0] = 0
    moved_af = changes_af + day_before(changes_af, 0) + day_after(changes_af, 0)
    passed_af = _max_volume_af(record, "outflow" if role == "inflow" else "inflow")
    threshold_af = _MIN_SHARE * known_quantile(storage_af, 0.99)
    is_unaccounted = flow_af > threshold_af + 3 * (moved_af + passed_af)
    others_af = np.where(is_unaccounted, np.nan, flow_af)
    beside_af = np.fmax(carried_forward(others_af), carried_forward(others_af[::-1])[::-1])
    return pd.Series(is_unaccounted & (flow_af > 10 * beside_af), frame.index)


def _bridged(values: Values) -> Values:
    """The series with a straight line across the first days of each gap, as a spike would last."""
    days = np.arange(len(values))
    known = days[~np.isnan(values)]
    line = np.interp(days, known, values[known], left=np.nan, right=np.nan)
    return np.where(days - latest_known(values) <= _MAX_SPIKE_DAYS, line, np.nan)


def _max_volume_af(record: RecordLike, role: str) -> np.ndarray:
    """The largest daily volume of a flow within a day of each day; NaN where it is unknown."""
    if not record.has(role):
        return np.full(len(record.frame), np.nan)
    flow_cfs = np.maximum(record.frame[ROLES[role].column].to_numpy(), 0)
    return greatest_within_a_day(flow_cfs, least_known=2) * AF_PER_CFS_DAY


def _excursions(series: pd.Series, threshold: float) -> list[tuple[int, int, int, int, float]]:
    """Abrupt departures that are soon undone.

    Each has the positions of the value before it, its first and last, and the value after it,
    then its size as a multiple of the changes around it.
    """
    days = np.flatnonzero(~np.isnan(series.to_numpy()))
    values = series.to_numpy()[days]
    steps = np.diff(values)
    sizes = np.abs(steps) / np.diff(days)
    is_reversed = np.zeros(len(steps), dtype=bool)
    for lag in range(1, _MAX_SPIKE_DAYS + 1):
        is_reversed[:-lag] |= np.abs(values[lag + 1 :] - values[: -lag - 1]) <= sizes[:-lag] / 2
    found, resume = [], 0
    for departure in np.flatnonzero((sizes > threshold) & is_reversed).tolist():
        if departure < resume:
            continue
        for comeback in range(departure + 1, min(departure + _MAX_SPIKE_DAYS + 1, len(steps))):
            away = (values[departure + 1 : comeback + 1] - values[departure]) * np.sign(
                steps[departure]
            )
            size = min(sizes[departure], sizes[comeback])
            if away.min() <= threshold or days[comeback] - days[departure + 1] >= _MAX_SPIKE_DAYS:
                break
            if size <= threshold or abs(values[comeback + 1] - values[departure]) > size / 2:
                continue
            usual = np.median(values[max(departure - 10, 0) : comeback + 12])
            if abs(values[departure + 1] - usual) < abs(values[departure] - usual):
                break  # good values between two spikes
            around = np.r_[
                sizes[max(departure - 5, 0) : departure], sizes[comeback + 1 : comeback + 6]
            ]
            sharpness = size / max(np.median(around) if around.size else 0, size / 1e3)
            if sharpness > _ABRUPT_RATIO:
                before, first, last, after = days[
                    [departure, departure + 1, comeback, comeback + 1]
                ].tolist()
                found.append((before, first, last, after, float(sharpness)))
                resume = comeback + 1
            break
    return found
