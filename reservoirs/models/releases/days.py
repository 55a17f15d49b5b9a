"""The days of a period, as release rules are fitted to them and simulated on them."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from algorithms.problem import Floats
from reservoirs.memo import Memo
from reservoirs.models.releases.extras import extra_series
from reservoirs.models.releases.inputs import LEAD_DAYS, Input, input_values
from reservoirs.models.releases.seasons import Seasons, on_dates
from reservoirs.models.water.losses import MonthlyLosses, monthly_losses
from reservoirs.records import AF_PER_CFS_DAY, Record
from reservoirs.records.filling import MAX_FILLED_GAP_DAYS, GapPolicy, fill_frame
from reservoirs.records.findings import DayMask
from reservoirs.records.prepare import PreparedRecord, prepare_record
from reservoirs.records.screening import screen
from reservoirs.records.water_years import water_years
from reservoirs.text import counted, listed

_SCREENED_DAYS = 730  # before a starting storage, to judge it by
LONG_GAPS = {"inflow": "no day is simulated", "outflow": "no release is learnt or scored"}


@dataclass(frozen=True, eq=False)
class ReleaseDays:
    """Observations by day, NaN where they are missing or were set aside.

    `series` starts LEAD_DAYS before `dates`, has its short gaps filled, and holds `balance_af`:
    the water that must be added each day for the observed flows to give the observed storage.
    Its outflow is the release, so that pumping is part of that water.
    """

    record: Record
    inputs: tuple[Input, ...]
    derive_inflow: bool
    dates: pd.DatetimeIndex
    release_cfs: Floats
    storage_af: Floats | None
    features: Floats
    series: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    year_starts: int = 10
    losses: MonthlyLosses | None = None  # if None, they are found in the record
    _starts: Memo[pd.Timestamp, Floats | None] = field(default_factory=Memo, init=False, repr=False)

    @property
    def closed_loop(self) -> bool:
        """Whether the inputs include inflow and storage, so that storage can be simulated."""
        return {"inflow", "storage"} <= {each.role for each in self.inputs}

    @cached_property
    def complete(self) -> DayMask:
        """Days that have every input."""
        return complete_rows(self.features)

    @cached_property
    def has_extras(self) -> DayMask:
        """Days that have every extra input."""
        return complete_rows(self.features[:, [each.role == "extra" for each in self.inputs]])

    @cached_property
    def usable(self) -> DayMask:
        """Days that have every input and a release."""
        return self.complete & np.isfinite(self.release_cfs)

    @cached_property
    def water_years(self) -> NDArray[np.int64]:
        return water_years(self.dates, self.year_starts)

    @cached_property
    def seasons(self) -> Seasons:
        losses = self.losses or monthly_losses(
            _prepare(self.record, self.derive_inflow), self.dates
        )
        return Seasons.from_series(self.series.iloc[LEAD_DAYS:], losses.loss_cfs)

    @cached_property
    def record_inflow_cfs(self) -> pd.Series:
        """The whole record's inflow, screened without a look at release or storage.

        Derived inflow is the exception: it is made from them.
        """
        record = self.record
        if not self.derive_inflow:
            record = replace(record, frame=record.frame.reindex(columns=["inflow_cfs"]))
        return _prepare(record, self.derive_inflow).filled["inflow_cfs"]

    def starting_storage(self, dates: pd.DatetimeIndex) -> tuple[int, Floats] | None:
        """Return where in `dates` a run can start, and the LEAD_DAYS of storage before that.

        Only earlier days screen them. Without a recent storage, the run starts after the first
        one observed, and without any there is none.
        """
        if "storage_af" not in self.record.frame:
            return None
        recent_af = self._starts.get(dates[0], lambda: self._storage_before(dates[0]))
        if recent_af is not None:
            return 0, recent_af
        within = _prepare(self.record).observed["storage_af"].reindex(dates[:-1]).to_numpy()
        known = np.flatnonzero(within >= 0)
        return (int(known[0]) + 1, np.full(LEAD_DAYS, within[known[0]])) if known.size else None

    def _storage_before(self, first: pd.Timestamp) -> Floats | None:
        day = pd.Timedelta(days=1)
        earlier = self.record.frame.loc[first - _SCREENED_DAYS * day : first - day]
        if earlier["storage_af"].isna().all():
            return None
        kept = screen(earlier, self.record.monthly).kept()
        storage = fill_frame(kept, GapPolicy.PAST_ONLY)["storage_af"]
        storage = storage.reindex(pd.date_range(end=first - day, periods=LEAD_DAYS))
        is_recent = storage.iloc[-MAX_FILLED_GAP_DAYS - 1 :].notna().any()
        return storage.ffill().bfill().to_numpy() if is_recent else None

    def with_inputs(self, inputs: tuple[Input, ...], seasons: Seasons | None) -> "ReleaseDays":
        """The same days with other inputs, and with the guide curve as `guide_af` in `series`."""
        if seasons is None:
            return replace(self, inputs=inputs, features=input_values(inputs, self.series))
        series = self.series.assign(guide_af=on_dates(seasons.storage_af, self.series.index))
        return replace(
            self, inputs=inputs, features=input_values(inputs, series, seasons), series=series
        )

    def without(self, left_out: slice) -> "ReleaseDays":
        """The same period, from a record that never held these days.

        So they reach neither the running means of later days nor the screening of any other.
        """
        frame, extras = self.record.frame.copy(), self.record.extras.copy()
        dates = self.dates[left_out]
        # What follows the period is only there to screen its last days, so it goes with them.
        erased = slice(dates[0], None if dates[-1] == self.dates[-1] else dates[-1])
        frame.loc[erased] = np.nan
        if len(extras.columns):
            extras.loc[erased] = np.nan
        prepared = _prepare(replace(self.record, frame=frame, extras=extras), self.derive_inflow)
        first, last = self.dates[[0, -1]]
        return _days_of(prepared, first, last, self.inputs, self.derive_inflow, self.year_starts)


def prepare_days(
    record: Record,
    first: date,
    last: date,
    inputs: tuple[Input, ...],
    derive_inflow: bool = False,
    year_starts: int = 10,
    outflow_stand_in: str | None = LONG_GAPS["outflow"],
) -> ReleaseDays:
    """Return the period's screened observations, and the value of each input on each day.

    `outflow_stand_in` words what happens in long gaps of outflow. None says that none is read.
    """
    prepared = _prepare(record, derive_inflow)
    days = _days_of(prepared, first, last, inputs, derive_inflow, year_starts)
    roles = {each.role for each in inputs} | ({"outflow"} if outflow_stand_in else set())
    stand_ins = LONG_GAPS | {"outflow": outflow_stand_in or "the rules' own release stands in"}
    found = prepared.findings(
        first, last, roles, stand_ins=stand_ins, with_balance=not outflow_stand_in
    )
    unscreened = _unscreened_inflow(days, prepared) if days.closed_loop else ()
    return replace(days, notes=found.notes, warnings=(*found.warnings, *unscreened))


def _prepare(record: Record, derive_inflow: bool = False) -> PreparedRecord:
    return prepare_record(record, GapPolicy.PAST_ONLY, derive_inflow)


def _days_of(
    prepared: PreparedRecord,
    first: date,
    last: date,
    inputs: tuple[Input, ...],
    derive_inflow: bool,
    year_starts: int,
) -> ReleaseDays:
    span = pd.date_range(pd.Timestamp(first) - pd.Timedelta(days=LEAD_DAYS), last, unit="us")
    filled, observed = prepared.filled.reindex(span), prepared.observed.reindex(span[LEAD_DAYS:])
    pumped_af = (filled["release_cfs"] - filled["outflow_cfs"]) * AF_PER_CFS_DAY
    series = filled[["inflow_cfs", "storage_af", "elevation_ft"]].assign(
        outflow_cfs=filled["release_cfs"], balance_af=filled["balance_af"] + pumped_af
    )
    series = series.assign(**extra_series(prepared.record, inputs, span))
    losses = monthly_losses(prepared, observed.index)
    is_plain = all(each.form == "plain" for each in inputs)
    seasons = None if is_plain else Seasons.from_series(series.iloc[LEAD_DAYS:], losses.loss_cfs)
    has_storage = any(each.role == "storage" for each in inputs)
    return ReleaseDays(
        record=prepared.record,
        inputs=inputs,
        derive_inflow=derive_inflow,
        dates=observed.index,
        release_cfs=observed["release_cfs"].to_numpy(),
        storage_af=observed["storage_af"].to_numpy() if has_storage else None,
        features=input_values(inputs, series, seasons),
        series=series,
        notes=(),
        year_starts=year_starts,
        losses=losses,
    )


def _unscreened_inflow(days: ReleaseDays, prepared: PreparedRecord) -> list[str]:
    """A warning of the wrong inflows that only the release or the storage shows up."""
    wrong = days.dates[prepared.screening.wrong["inflow_cfs"].reindex(days.dates, fill_value=False)]
    if wrong.empty:
        return []
    recorded_cfs = prepared.screening.recorded["inflow_cfs"][wrong]
    kept = [str(day) for day in wrong[days.record_inflow_cfs[wrong] == recorded_cfs].date]
    if not kept:
        return []
    return [
        f"The closed loop keeps the implausible inflow of {counted(len(kept), 'day')} "
        f"({listed(kept, most=3)}), since it may not judge inflow by the release and "
        "storage that it is scored on. Correct the record, or leave those days empty."
    ]


def complete_rows(features: Floats) -> DayMask:
    """Return which rows have no NaN."""
    return np.asarray(np.isfinite(features).all(axis=1))
