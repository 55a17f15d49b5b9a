"""A day's neighbours in a series with gaps, on plain arrays.

A study screens dozens of periods, and pandas takes ten times as long over each of these steps.
"""

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]


def day_before(values: Values, beyond: float = np.nan) -> Values:
    """Return the value of the day before each day, and `beyond` for the first."""
    return np.concatenate([[beyond], values[:-1]])


def day_after(values: Values, beyond: float = np.nan) -> Values:
    """Return the value of the day after each day, and `beyond` for the last."""
    return np.concatenate([values[1:], [beyond]])


def daily_change(values: Values) -> Values:
    """Return each value less that of the day before."""
    return values - day_before(values)


def greatest_within_a_day(values: Values, least_known: int = 1) -> Values:
    """Return the greatest of each day and its two neighbours; NaN if too few of them are known."""
    three = np.array([day_before(values), values, day_after(values)])
    is_known = np.isfinite(three)
    greatest = np.where(is_known, three, -np.inf).max(axis=0)
    return np.where(is_known.sum(axis=0) >= least_known, greatest, np.nan)


def latest_known(values: Values) -> NDArray[np.intp]:
    """Return the place of the last value on or before each day, and 0 before the first."""
    return np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))


def carried_forward(values: Values) -> Values:
    """Return the series with each gap holding the value before it."""
    return values[latest_known(values)]


def known_quantile(values: Values, share: float) -> float:
    """Return a quantile of the days that have a value; NaN if none has."""
    known = values[~np.isnan(values)]
    return float(np.quantile(known, share)) if known.size else np.nan
