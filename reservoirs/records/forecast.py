"""An ensemble forecast of daily inflow, as issued on one day or on many."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from algorithms.problem import Floats

MAX_VALUES = 20_000_000  # issues × leads × members; 40 years × 15 × 60 is 13 million
MAX_LEADS = 732
MAX_MEMBERS = 1_000


@dataclass(frozen=True, eq=False)
class Forecast:
    """Daily mean flows by issue, lead and member.

    `issued` rises, and may have gaps. Lead 0 of `flow_cfs` is the day after the issue. A lead or
    member that an issue lacks is NaN.
    """

    name: str  # its file's, never a path
    issued: pd.DatetimeIndex
    flow_cfs: Floats
    station: str = ""
    notes: tuple[str, ...] = ()
    synthetic: bool = False

    def __post_init__(self) -> None:
        shape = self.flow_cfs.shape
        if len(shape) != 3 or shape[0] != len(self.issued) or not all(shape):
            raise ValueError("A forecast needs flows for each issue, by lead and member.")
        if not (self.issued.is_monotonic_increasing and self.issued.is_unique):
            raise ValueError("A forecast's issues must be in order, one a day at most.")

    @property
    def leads(self) -> int:
        return int(self.flow_cfs.shape[1])

    @property
    def members(self) -> int:
        return int(self.flow_cfs.shape[2])

    def issue_before(self, day: date | str) -> int | None:
        """The place of the newest issue before this day, which is all that the day may read."""
        place = int(self.issued.searchsorted(pd.Timestamp(day).normalize()))
        return place - 1 if place else None

    def for_day(self, day: date | str) -> Floats | None:
        """Flows by lead and member from this day on, of the newest issue before it.

        It has no NaN: it ends before the first day that most members lack, and leaves out the
        members that lack a day until then. It is None if that issue does not cover the day.
        """
        if (issue := self.issue_before(day)) is None:
            return None
        age = (pd.Timestamp(day).normalize() - self.issued[issue]).days
        flow_cfs = self.flow_cfs[issue, age - 1 :]
        if not len(flow_cfs):
            return None
        # Counted from the first day on, so that at least half of its members always remain.
        is_unbroken = np.logical_and.accumulate(~np.isnan(flow_cfs))
        counts = is_unbroken.sum(axis=1)
        if not counts[0]:
            return None
        leads = int((2 * counts >= counts[0]).sum())
        return flow_cfs[:leads, is_unbroken[leads - 1]]
