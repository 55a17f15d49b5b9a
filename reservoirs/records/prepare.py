"""The one preparation of a record for a study: screen it, fill its gaps and say what changed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records import findings
from reservoirs.records.filling import (
    MAX_FILLED_GAP_DAYS,
    MAX_MISSING_YEAR_DAYS,
    GapPolicy,
    fill_frame,
    runs,
    usual_values,
)
from reservoirs.records.findings import Findings, Period
from reservoirs.records.gauge_faults import storage_leaps
from reservoirs.records.record import Record
from reservoirs.records.roles import BALANCE_ROLES, ROLES
from reservoirs.records.screening import Screening, screen, unexplained_af
from reservoirs.records.units import AF_PER_CFS_DAY
from reservoirs.records.water_years import water_years
from reservoirs.text import counted, format_day

_MAX_SCATTERED_DAYS = 120
_DAY = pd.Timedelta(days=1)


@dataclass(frozen=True, eq=False)
class PreparedRecord:
    """A record's series as every study reads them.

    `observed` has a column for every role, with NaN where a value is absent or was screened out.
    `filled` has gaps of up to seven days filled. Both add `release_cfs`, which is the outflow
    without pumping, and `balance_af`, the day's gain in storage that the flows do not show.
    """

    record: Record
    policy: GapPolicy
    screening: Screening
    observed: pd.DataFrame
    filled: pd.DataFrame
    derived: pd.Series  # days whose inflow comes from storage and outflow

    @cached_property
    def complete_inflow_cfs(self) -> pd.Series:
        """The inflow on every day of the record, with long gaps at the calendar month's mean."""
        observed_cfs, filled_cfs = self.observed["inflow_cfs"], self.filled["inflow_cfs"]
        if observed_cfs.isna().all():
            raise InputError(f"{self.record.name} has no inflow. Choose a record that has.")
        if filled_cfs.notna().all():
            return filled_cfs
        return filled_cfs.fillna(usual_values(observed_cfs, self.policy))

    def lost_years(self, year_starts: int = 10) -> list[int]:
        """The water years that lack inflow on over 65 days of long gaps, or on over 120 in all."""
        inflows = {"unfilled": self.filled["inflow_cfs"], "missing": self.observed["inflow_cfs"]}
        years = pd.DataFrame(inflows).isna().groupby(water_years(self._dates, year_starts))
        is_lost = (years["unfilled"].sum() > MAX_MISSING_YEAR_DAYS) | years["missing"].all()
        is_lost |= years["missing"].sum() > _MAX_SCATTERED_DAYS
        return [int(year) for year in is_lost.index[is_lost]]

    def usable_days(self, first: date, last: date, year_starts: int = 10) -> pd.DatetimeIndex:
        """The record's days from `first` to `last`, without those of lost years."""
        dates = self._between(first, last)
        return dates[~np.isin(water_years(dates, year_starts), self.lost_years(year_starts))]

    def storage_before(self, day: date) -> float | None:
        """The storage at the end of the day before, in acre-feet.

        If that was not observed, the flows lead to it from the nearest storage within a week.
        """
        source = self._nearest_storage_day(day)
        if source is None:
            return None
        start = pd.Timestamp(day)
        between = pd.date_range(min(source + _DAY, start), max(source, start - _DAY))
        gained_af = 0.0
        if source != start - _DAY:
            week = MAX_FILLED_GAP_DAYS * _DAY
            near = self.filled.loc[start - week : start + week]
            outflow_cfs = near["outflow_cfs"].fillna(near["inflow_cfs"].dropna().median())
            gained_af = (near["inflow_cfs"] - outflow_cfs).reindex(between).sum() * AF_PER_CFS_DAY
        storage_af = self.observed.at[source, "storage_af"]
        return max(float(storage_af + (gained_af if source < start else -gained_af)), 0.0)

    def findings(
        self,
        first: date,
        last: date,
        roles: Collection[str],
        *,
        year_starts: int | None = None,
        starts: Sequence[date] = (),
        stand_ins: Mapping[str, str] | None = None,
        only: pd.DatetimeIndex | None = None,
        with_balance: bool = False,
    ) -> Findings:
        """Return what was changed or is doubtful in these series, from `first` to `last`.

        With `year_starts`, lost years are taken as left out, and named. `starts` are the days on
        which runs start from `storage_before`. `stand_ins` says, by role, what the study does in
        long gaps, as "the reservoir's own curve stands in". The balance is judged if `roles` has
        all its terms, or `with_balance`. Under `GapPolicy.REFUSE`, a long gap in one of those
        raises InputError. `only` gives the days that a study reads, if it skips some.
        """
        dates = self._between(first, last)
        if self.policy is GapPolicy.REFUSE:
            self.require_complete(first, last, [role for role in BALANCE_ROLES if role in roles])
        found = Findings()
        if year_starts is not None:
            usable = self.usable_days(first, last, year_starts)
            lost = np.unique(water_years(dates.difference(usable), year_starts)).tolist()
            found, dates = findings.of_lost_years(lost), usable
        if only is not None:
            dates = dates.intersection(only)
        if dates.empty:
            return found
        period = self.period(dates)
        if "inflow" in roles and self.observed["inflow_cfs"].notna().any():
            found += findings.of_inflow(period, self.complete_inflow_cfs, stand_ins or {})
            found += findings.of_derived_inflow(int(self.derived[period.days].sum()))
        for role in ROLES:
            if role in roles and role != "inflow" and self.record.has(role):
                found += findings.of_series(period, role, stand_ins or {})
        if with_balance or set(BALANCE_ROLES) <= set(roles):
            found += findings.of_balance(period)
        for day in starts:
            found += findings.of_start(day, self._nearest_storage_day(day))
        return found

    def period(self, dates: pd.DatetimeIndex) -> Period:
        days, monthly = self._dates.isin(dates), self.record.monthly
        return Period(self.screening, self.observed, self.filled, self.policy, days, monthly)

    def require_complete(self, first: date, last: date, roles: Collection[str]) -> None:
        """Raises InputError if a gap is left in these series. Storage is needed a day earlier."""
        for role in roles:
            start = pd.Timestamp(first) - int(role == "storage") * _DAY
            dates = pd.date_range(start, last)
            starts, stops = runs(self.filled[ROLES[role].column].reindex(dates).isna().to_numpy())
            if not starts.size:
                continue
            begins, ends = (format_day(dates[day]) for day in (starts[0], stops[0] - 1))
            days = counted(int(stops[0] - starts[0]), "day")
            when = f"on {begins}" if begins == ends else f"from {begins} to {ends} ({days})"
            raise InputError(
                f"The record has no usable {ROLES[role].label.lower()} {when}. Only gaps of up to "
                f"{MAX_FILLED_GAP_DAYS} days, with values on both sides, are filled. Choose "
                "another period, or fill the gap in the file."
            )

    @property
    def _dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.observed.index)

    def _between(self, first: date, last: date) -> pd.DatetimeIndex:
        return self._dates[self._dates.slice_indexer(pd.Timestamp(first), pd.Timestamp(last))]

    def _nearest_storage_day(self, day: date) -> pd.Timestamp | None:
        """The day with an observed storage that is nearest to the end of the day before."""
        before, week = pd.Timestamp(day) - _DAY, MAX_FILLED_GAP_DAYS * _DAY
        known = self.observed["storage_af"].loc[before - week : before + week].dropna().index
        return min(known[::-1], key=lambda each: abs(each - before), default=None)


def prepare_record(
    record: Record, policy: GapPolicy, derive_inflow: bool = False
) -> PreparedRecord:
    """Return the record screened, and filled by this policy.

    With `derive_inflow`, days without inflow take it from storage and outflow.
    """
    screening = screen(record.frame, record.monthly)
    observed = screening.kept()
    derived = pd.Series(False, observed.index)
    if derive_inflow and not record.monthly:
        inflow_cfs = observed["storage_af"].diff() / AF_PER_CFS_DAY + observed["outflow_cfs"]
        derived = observed["inflow_cfs"].isna() & inflow_cfs.notna()
        observed["inflow_cfs"] = observed["inflow_cfs"].fillna(inflow_cfs)
    filled = fill_frame(observed, policy)
    # A leap that no flow explains is no gain or loss, and must not reach a simulated lake.
    terms = observed[["inflow_cfs", "outflow_cfs", "storage_af"]]
    no_balance = storage_leaps(fill_frame(terms, GapPolicy.INTERPOLATE)).to_numpy()
    no_balance = no_balance | screening.lasting_leaps.to_numpy() | record.monthly
    for frame in (observed, filled):
        outflow_cfs = frame["outflow_cfs"].to_numpy()
        frame["release_cfs"] = np.where(outflow_cfs < 0, 0.0, outflow_cfs)
        frame["balance_af"] = np.where(no_balance, np.nan, unexplained_af(frame).to_numpy())
    return PreparedRecord(record, policy, screening, observed, filled, derived)
