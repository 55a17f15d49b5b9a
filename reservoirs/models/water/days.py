"""The daily series that a lake is run through, and what the lake then does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from algorithms.problem import Floats
from reservoirs.models.water.power import HOURS_PER_DAY

RECENT_DAYS = 30  # each day moves the recent inflow a thirtieth of the way to its own


@dataclass(frozen=True, eq=False)
class Days:
    """One value a day of everything but the rule. Lost years are left out of `dates`."""

    dates: pd.DatetimeIndex
    inflow_cfs: Floats
    demand_cfs: Floats
    flood_curve_af: Floats
    price_usd_per_mwh: Floats  # NaN where there is none
    start_recent_cfs: float  # the recent inflow on the first morning
    restart_af: Floats | None = None  # the morning's storage after lost years, else NaN

    def __len__(self) -> int:
        return len(self.dates)

    @property
    def recent_inflow_cfs(self) -> Floats:
        """The exponential mean of the inflow before each day."""
        return running_mean(self.start_recent_cfs, self.inflow_cfs)[:-1]

    @property
    def follows_gap(self) -> NDArray[np.bool_]:
        """Whether each day comes after lost years."""
        return np.append(False, np.diff(self.dates.to_numpy()) > np.timedelta64(1, "D"))

    def mornings_af(self, start_af: float, storage_af: Floats) -> Floats:
        """The storage at the start of each day, from that at its end."""
        mornings_af = np.append(start_af, storage_af[:-1])
        if self.restart_af is None:
            return mornings_af
        return np.where(np.isnan(self.restart_af), mornings_af, self.restart_af)

    def with_inflow(self, inflow_cfs: Floats) -> "Days":
        return replace(self, inflow_cfs=np.asarray(inflow_cfs, float))

    def drier(self, percent: float) -> "Days":
        """The same days with this much less inflow, on each of them and before the first."""
        share = 1 - percent / 100
        return replace(
            self, inflow_cfs=self.inflow_cfs * share, start_recent_cfs=self.start_recent_cfs * share
        )


@dataclass(frozen=True, eq=False)
class Operation:
    """What happened each day. Release includes spill, and storage is at the end of the day."""

    days: Days
    release_cfs: Floats
    storage_af: Floats
    spill_cfs: Floats  # over the full pool
    loss_cfs: Floats
    power_mw: Floats | None  # None without turbines

    @property
    def shortage_cfs(self) -> Floats:
        return np.maximum(self.days.demand_cfs - self.release_cfs, 0.0)

    def to_frame(self) -> pd.DataFrame:
        """The days by date, with the columns of a daily export."""
        columns = {
            "inflow_cfs": self.days.inflow_cfs,
            "release_cfs": self.release_cfs,
            "storage_af": self.storage_af,
            "demand_cfs": self.days.demand_cfs,
            "loss_cfs": self.loss_cfs,
            "spill_cfs": self.spill_cfs,
        }
        if self.power_mw is not None:
            columns["energy_mwh"] = self.power_mw * HOURS_PER_DAY
        return pd.DataFrame(columns, self.days.dates.rename("date"))


def join_operations(operations: Sequence[Operation]) -> Operation:
    """Several periods as one, in the order of their dates, to be scored together."""
    parts = sorted(operations, key=lambda each: each.days.dates[0])

    def joined(owners: Sequence[object], *names: str) -> list[Floats]:
        return [np.concatenate([getattr(each, name) for each in owners]) for name in names]

    days = [each.days for each in parts]
    series = joined(days, "inflow_cfs", "demand_cfs", "flood_curve_af", "price_usd_per_mwh")
    inflow_cfs, demand_cfs, curve_af, prices = series
    dates = days[0].dates.append([each.dates for each in days[1:]])
    release_cfs, storage_af, spill_cfs, loss_cfs = joined(
        parts, "release_cfs", "storage_af", "spill_cfs", "loss_cfs"
    )
    power_mw = None if parts[0].power_mw is None else joined(parts, "power_mw")[0]
    whole = Days(dates, inflow_cfs, demand_cfs, curve_af, prices, days[0].start_recent_cfs)
    return Operation(whole, release_cfs, storage_af, spill_cfs, loss_cfs, power_mw)


def running_mean(start_cfs: float, inflow_cfs: Floats) -> Floats:
    """The exponential mean before each day, and after the last."""
    series = pd.Series(np.append(start_cfs, inflow_cfs))
    return series.ewm(alpha=1 / RECENT_DAYS, adjust=False).mean().to_numpy()
