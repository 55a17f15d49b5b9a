"""An ensemble forecast of daily inflow, as issued on one day or on many."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.records.record import SYNTHETIC_LINE
from reservoirs.text import counted, format_day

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
    cautions: tuple[str, ...] = ()  # the notes on what was guessed or dropped, and could matter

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

    @property
    def plain_notes(self) -> tuple[str, ...]:
        """The notes that `forecast_warnings` does not repeat."""
        return tuple(note for note in self.notes if note not in self.cautions)

    @property
    def in_brief(self) -> str:
        first, last = map(format_day, self.issued[[0, -1]])
        when = f"from {first} to {last}" if len(self.issued) > 1 else f"on {first}"
        size = f"{counted(self.members, 'member')}, {counted(self.leads, 'day')} ahead"
        station = f", for {self.station}" if self.station else ""
        return f"{counted(len(self.issued), 'issue')} {when}, {size}{station}"

    def describe(self) -> dict[str, Any]:
        """What was read, ready for JSON."""
        return {
            "name": self.name,
            "station": self.station,
            "first_issue": str(self.issued[0].date()),
            "last_issue": str(self.issued[-1].date()),
            "issues": len(self.issued),
            "leads": self.leads,
            "members": self.members,
            "notes": list(self.notes),
            "synthetic": self.synthetic,
        }

    def to_frame(self) -> pd.DataFrame:
        """A row for each issue and day that has a flow, and a column for each member."""
        issued = self.issued.repeat(self.leads)
        ahead = np.tile(np.arange(1, self.leads + 1), len(self.issued)).astype("timedelta64[D]")
        index = pd.MultiIndex.from_arrays([issued, issued + ahead], names=["issued", "date"])
        names = [f"m{number:02}_cfs" for number in range(1, self.members + 1)]
        return pd.DataFrame(self.flow_cfs.reshape(len(index), -1), index, names).dropna(how="all")

    def to_csv(self) -> str:
        """The plain table, which `read_forecast` reads."""
        table = self.to_frame().to_csv(float_format="%.10g", lineterminator="\n")
        return f"{SYNTHETIC_LINE}\n{table}" if self.synthetic else table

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
