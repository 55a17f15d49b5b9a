"""Synthetic inflow: Kirsch's monthly bootstrap, with Nowak's daily disaggregation."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from algorithms.problem import Floats, Integers

LEAST_YEARS = 10
SET_RECORDS = 5  # drawn together, so that between them they have the record's monthly means
_BLUR = 0.4  # of a month's spread; less for its low flows, and never more than this of a flow
_SHIFT_DAYS = 7
_LIKE_FLOW_RATIO = 1.5
_STRONGEST_LINK = 0.99  # a short record can make one half year seem to fix the next
_LEAST_VARIANCE = 1e-3


def month_starts(dates: pd.DatetimeIndex) -> Integers:
    return np.flatnonzero(dates.day == 1)


def monthly_means(daily: Floats, starts: Integers) -> Floats:
    """A row for each whole year of `daily`, and a column a month."""
    return (np.add.reduceat(daily, starts) / np.diff(starts, append=len(daily))).reshape(-1, 12)


def total(daily: Floats) -> Floats:
    """The sum over sites, if it has a row for each."""
    return daily.sum(axis=0) if daily.ndim > 1 else daily


class InflowGenerator:
    """Records of `years` water years, drawn from the `usable` ones of a record.

    `dates` holds whole water years, which may start in any month. Inflow may be negative.
    With a row of inflow for each of several sites, months are drawn for their sum, and all sites
    take their days from one recorded month. That keeps the correlations between them.

    The bootstrap decides only the order of wet and dry months. The flows come from each month's
    recorded distribution, which each set of up to `SET_RECORDS` records covers evenly. Any number
    of records therefore has the record's means, while one of several can be wetter or drier.
    """

    def __init__(
        self, dates: pd.DatetimeIndex, inflow_cfs: Floats, usable: Integers, years: int
    ) -> None:
        first = pd.Timestamp(2000, dates[0].month, 1)
        self.dates = pd.date_range(first, first.replace(year=2000 + years), inclusive="left")
        self.month_starts = month_starts(self.dates)
        self._month_days = np.diff(self.month_starts, append=len(self.dates))

        self._years = years
        self._recorded_cfs = monthly_means(total(inflow_cfs), month_starts(dates))[usable]
        self._scores = _Scores(self._recorded_cfs, follows=np.diff(usable) == 1)
        self._patterns = _Patterns(dates, inflow_cfs, usable)
        sizes = np.nanmean(np.abs(self._patterns.daily_cfs), axis=-1, keepdims=True) + 1e-300
        self._dry_shares = sizes / sizes.sum()  # of a flow that has no pattern to follow

    def records(self, count: int, seed: int) -> Iterator[tuple[Floats, Floats]]:
        """Each record's monthly flows, a row a year, and its daily flows, a row a site."""
        ranked_cfs = np.empty(0)
        for made in range(0, count, SET_RECORDS):
            size = min(SET_RECORDS, count - made)
            if len(ranked_cfs) != size * self._years:
                ranked_cfs = _ranked_flows(self._recorded_cfs, size * self._years)
            random = np.random.default_rng([seed, made])
            order = self._scores.draw(len(ranked_cfs), random).argsort(axis=0)
            flows = np.empty_like(ranked_cfs)
            np.put_along_axis(flows, order, ranked_cfs, axis=0)
            for monthly_cfs in np.split(flows, size):
                yield monthly_cfs, self._daily_cfs(monthly_cfs, random)

    def _daily_cfs(self, monthly_cfs: Floats, random: np.random.Generator) -> Floats:
        """Each month takes the daily pattern of a recorded month of its name and a like flow."""
        starts, days = self.month_starts, self._month_days
        offsets = self._patterns.choose(monthly_cfs, random).ravel() - starts
        places = np.repeat(offsets, days) + np.arange(len(self.dates))
        pattern = self._patterns.daily_cfs.take(places, axis=-1)
        # Days share the difference by their size. That is plain scaling where all have one sign,
        # and stays bounded where gains and losses nearly cancel.
        size = np.abs(pattern)
        mean_size = monthly_means(total(size), starts)
        if (is_dry := mean_size == 0).any():
            size[..., np.repeat(is_dry, days)], mean_size[is_dry] = self._dry_shares, 1
        size *= np.repeat((monthly_cfs - monthly_means(total(pattern), starts)) / mean_size, days)
        return pattern + size


class _Scores:
    """Scores of monthly flows, bootstrapped and given the record's correlations.

    Kirsch links the years with a copy shifted by six months. Here each half year is conditioned
    on the one drawn before it, which keeps the correlation across both joins.
    """

    def __init__(self, monthly_cfs: Floats, follows: NDArray[np.bool_]) -> None:
        years = len(monthly_cfs)
        shares = (pd.DataFrame(monthly_cfs).rank().to_numpy() - 0.5) / years
        normal_scores = np.vectorize(NormalDist().inv_cdf)(shares)
        # Ranks alone lose the link between flood months, and flows alone that between dry ones.
        self._recorded = _standardized(_standardized(normal_scores) + _standardized(monthly_cfs))
        halves = np.hsplit(self._recorded, 2)
        self._factors = [_factor(half.T @ half / years) for half in halves]
        early, late = (
            half @ np.linalg.inv(factor) for half, factor in zip(halves, self._factors, strict=True)
        )
        pairs = max(follows.sum(), LEAST_YEARS - 1)  # a few pairs of years make only a weak link
        self._to_early = _link(late[:-1][follows].T @ early[1:][follows] / pairs)
        self._to_late = _link(early.T @ late / years)

    def draw(self, years: int, random: np.random.Generator) -> Floats:
        drawn = self._recorded[
            random.integers(len(self._recorded), size=(years + 1, 12)), range(12)
        ]
        drawn += random.normal(0, 1e-6, drawn.shape)  # breaks ties
        (into_early, new_early), (into_late, new_late) = self._to_early, self._to_late
        early = drawn[1:, :6] @ new_early
        late = np.vstack([drawn[:1, 6:], early @ into_late + drawn[1:, 6:] @ new_late])
        # Each year adds the last one's times `carried`. Doubling the lag saves a loop over years.
        carried, lag = into_early @ into_late, 1
        while lag <= years:
            late[lag:] += late[:-lag] @ carried
            carried, lag = carried @ carried, 2 * lag
        early += late[:-1] @ into_early
        return np.hstack([early @ self._factors[0], late[1:] @ self._factors[1]])


class _Patterns:
    """The recorded months, each also shifted by up to a week either way, in order of flow."""

    def __init__(self, dates: pd.DatetimeIndex, inflow_cfs: Floats, usable: Integers) -> None:
        starts = month_starts(dates)
        days = np.diff(starts, append=len(dates))
        is_usable = np.isin(np.repeat(np.arange(len(starts)) // 12, days), usable)
        margin = _SHIFT_DAYS + 1
        margins = [(0, 0)] * (inflow_cfs.ndim - 1) + [(margin, margin)]
        self.daily_cfs = np.pad(
            np.where(is_usable, inflow_cfs, np.nan), margins, constant_values=np.nan
        )
        total_cfs = total(self.daily_cfs)
        shifts = margin + np.arange(-_SHIFT_DAYS, _SHIFT_DAYS + 1)
        firsts, keys = [], []
        for month in range(12):
            shifted = np.add.outer(starts[month::12], shifts).ravel()
            longest = max(days[month], 29)  # any February may lend its days to a leap year
            windows = total_cfs[np.add.outer(shifted, np.arange(longest))]
            whole = np.isfinite(windows).all(axis=1)
            firsts.append(shifted[whole])
            keys.append(month + 1j * windows[whole, : days[month::12].min()].mean(axis=1))
        # Complex numbers sort by month, then by mean flow, so one search serves all twelve.
        order = np.concatenate(keys).argsort(kind="stable")
        self._firsts, self._keys = np.concatenate(firsts)[order], np.concatenate(keys)[order]
        counts = np.array([len(each) for each in firsts])
        self._month_ranges = counts.cumsum() - counts, counts.cumsum() - 1
        self._neighbours = round(counts.mean() ** 0.5)

    def choose(self, monthly_cfs: Floats, random: np.random.Generator) -> Integers:
        """For each month, the place in `daily_cfs` where one of the nearest patterns starts."""
        search, months = self._keys.searchsorted, np.arange(12)
        bounds = monthly_cfs / _LIKE_FLOW_RATIO, monthly_cfs * _LIKE_FLOW_RATIO
        low = search(months + 1j * np.minimum(*bounds))
        high = search(months + 1j * np.maximum(*bounds), "right")
        nearest = search(months + 1j * monthly_cfs)
        low = np.maximum(low, nearest - self._neighbours)
        high = np.minimum(high, nearest + self._neighbours)
        places = low + (random.random(low.shape) * (high - low)).astype(np.int64)
        # With no like pattern, take the next larger in size: shrinking it invents no flood.
        places -= (low == high) & (monthly_cfs < 0)
        return self._firsts[places.clip(*self._month_ranges)]


def _ranked_flows(monthly_cfs: Floats, slices: int) -> Floats:
    """So many equally likely flows for each month, rising, whose mean is the recorded one.

    Each recorded flow is blurred evenly to both sides, so that flows pass the recorded extremes
    but keep their sign. The result is the mean of each slice of that distribution.
    """
    size, spread = np.abs(monthly_cfs), monthly_cfs.std(axis=0)
    widths = _BLUR * spread * np.minimum(size / np.maximum(size.mean(axis=0), spread + 1e-12), 1)
    steps = (2 * np.arange(slices) + 1) / slices - 1
    blurred = (monthly_cfs + np.multiply.outer(steps, widths)).reshape(-1, 12)
    return np.sort(blurred, axis=0).reshape(slices, -1, 12).mean(axis=1)


def _standardized(columns: Floats) -> Floats:
    """Each column's distances from its mean, in spreads. Zero if it is constant."""
    varies = np.ptp(columns, axis=0) > 1e-9 * np.abs(columns).max(axis=0)
    return (columns - columns.mean(axis=0)) / np.where(varies, columns.std(axis=0), np.inf)


def _factor(covariance: Floats) -> Floats:
    """The upper Cholesky factor of a covariance, made positive definite."""
    values, vectors = np.linalg.eigh(covariance)
    return np.linalg.cholesky((vectors * values.clip(min=_LEAST_VARIANCE)) @ vectors.T).T


def _link(correlation: Floats) -> tuple[Floats, Floats]:
    """The weights of the last half year and of new draws, which add up to unit variance."""
    left, values, right = np.linalg.svd(correlation)
    carried = (left * values.clip(max=_STRONGEST_LINK)) @ right
    return carried, _factor(np.eye(6) - carried.T @ carried)
