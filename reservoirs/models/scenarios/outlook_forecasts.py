"""Historical years' inflow, changed to agree with an ensemble or with a season's volume."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from algorithms.problem import Floats, Integers

QUANTILES = (0.1, 0.5, 0.9)  # of the volumes exceeded with a chance of 90%, 50% and 10%
FEWEST_SCALED = 5  # with fewer traces, two quantiles would rest on one of them


def continuing_years(members_cfs: Floats, years_cfs: Floats) -> Integers:
    """For each member, the row of the year that continues it. Both have a column a day.

    The years are taken at even ranks of their volume after the forecast, so that few members still
    span dry and wet ones. The wettest member gets the one that was wettest on the forecast's days,
    and so on, which keeps the record's link between those days and the later ones.
    """
    count, leads = members_cfs.shape
    by_later = np.argsort(years_cfs[:, leads:].sum(axis=1), kind="stable")
    taken = by_later[((np.arange(count) + 0.5) * len(years_cfs) / count).astype(int)]
    by_earlier = taken[np.argsort(years_cfs[taken, :leads].sum(axis=1), kind="stable")]
    rows = np.empty(count, np.int64)
    rows[np.argsort(members_cfs.sum(axis=1), kind="stable")] = by_earlier
    return rows


def can_be_scaled(volumes_af: Floats) -> bool:
    """Whether the traces that set the quantiles have any water to scale."""
    return bool(np.quantile(volumes_af, QUANTILES[0], method="lower") > 0)


def scaled_volumes(volumes_af: Floats, quantiles_af: ArrayLike) -> Floats:
    """Each volume, times a factor that goes by its rank, so that together they have the QUANTILES.

    The factor is interpolated between the quantiles, and held beyond the outer ones. Where a narrow
    forecast would then lift a volume past a quantile, the volumes between two are spaced evenly.
    """
    order, wanted_af = np.argsort(volumes_af, kind="stable"), np.asarray(quantiles_af, float)
    rising_af, places = volumes_af[order], np.multiply(QUANTILES, len(order) - 1).round(9)
    # A quantile lies between two traces. With one factor for both, it is met exactly.
    knots = np.column_stack([np.floor(places), np.ceil(places)]).ravel().astype(int)
    factors = np.repeat(wanted_af / np.quantile(rising_af, QUANTILES), 2)
    scaled_af = rising_af * np.interp(np.arange(len(order)), knots, factors)
    if (np.diff(scaled_af[knots]) < 0).any():
        scaled_af[knots] = np.repeat(wanted_af, 2)
    for low, high in pairwise(knots):
        between_af = scaled_af[low : high + 1]
        if between_af.min() < between_af[0] or between_af.max() > between_af[-1]:
            between_af[:] = np.linspace(between_af[0], between_af[-1], len(between_af))
    return scaled_af[np.argsort(order)]
