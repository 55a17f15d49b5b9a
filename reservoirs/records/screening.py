"""Finds the values of a record that cannot be right. Every study and quality note uses this."""

import hashlib
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reservoirs.records import gauge_faults
from reservoirs.records.catchment_faults import catchment_faults
from reservoirs.records.filling import run_days, runs
from reservoirs.records.roles import ROLES
from reservoirs.records.spikes import elevation_spikes, flow_spikes, storage_spikes
from reservoirs.records.units import AF_PER_CFS_DAY
from reservoirs.records.windows import (
    Values,
    daily_change,
    day_before,
    greatest_within_a_day,
    known_quantile,
)

DayFlags = NDArray[np.bool_]
_Flags = dict[str, DayFlags]  # by column
FLOWS = ["inflow_cfs", "outflow_cfs"]
# A longer misfit is a broken balance, of which no one can say which series is wrong.
_MAX_FLOW_FAULT_DAYS = 31
_LEAST_STEP_SHARE = 0.01  # of the highest storage
_FAR_RATIO = 10  # times the top 1% of inflow
_STORED_SHARE = 1 / 3  # of a flow, which shows in storage if the flow was real


@dataclass(frozen=True, eq=False)
class Screening:
    """A record's values with a column for every role, and those of them that are wrong."""

    recorded: pd.DataFrame
    wrong: pd.DataFrame
    doubtful_inflow: pd.Series  # days that are kept, though only a wrong storage bears them out
    lasting_leaps: pd.Series  # days on which storage moves to a new level, with no flow to match

    def kept(self) -> pd.DataFrame:
        """Return the recorded values, with NaN in place of the wrong ones."""
        values = np.where(self.wrong.to_numpy(), np.nan, self.recorded.to_numpy())
        return pd.DataFrame(values, self.recorded.index, self.recorded.columns)


@dataclass(frozen=True, eq=False)
class _Series:
    """A frame, as the spike detectors read a record."""

    frame: pd.DataFrame

    def has(self, role: str) -> bool:
        return not np.isnan(self.frame[ROLES[role].column].to_numpy()).all()


@dataclass(frozen=True)
class _Values:
    """A frame that equals another with the same dates and values."""

    digest: bytes
    frame: pd.DataFrame = field(compare=False)


def screen(frame: pd.DataFrame, monthly: bool = False) -> Screening:
    """Return which of a record's values are spikes, stuck readings or at a wrong level.

    Negative inflow is kept as a net loss, and negative outflow as pumping.
    """
    recorded = frame.reindex(columns=[role.column for role in ROLES.values()])
    digest = hashlib.sha256(recorded.to_numpy(float).tobytes() + frame.index.to_numpy().tobytes())
    return _screen(_Values(digest.digest(), recorded), monthly)


@lru_cache(maxsize=4)  # a form prepares the same few periods at every edit
def _screen(values: _Values, monthly: bool) -> Screening:
    recorded = values.frame
    known = dict(zip(recorded, recorded.to_numpy(float).T, strict=True))
    wrong = {column: np.isinf(series) for column, series in known.items()}
    terms = _kept(recorded, wrong, [*FLOWS, "storage_af"])
    wrong["storage_af"] |= known["storage_af"] < 0
    wrong["demand_cfs"] |= known["demand_cfs"] < 0
    wrong["top_of_conservation_af"] |= known["top_of_conservation_af"] <= 0
    for column, faults in catchment_faults(recorded, monthly).items():
        wrong[column] |= faults.to_numpy()
    doubtful = leaps = np.zeros(len(recorded), bool)
    if not monthly:  # the other checks compare one day with the next
        levels = _Series(_kept(recorded, wrong, ["elevation_ft"]))
        wrong["elevation_ft"] |= elevation_spikes(levels).to_numpy()
        if _Series(terms).has("storage"):
            misfits, doubtful, leaps = _balance_misfits(terms)
            for column in misfits:
                wrong[column] |= misfits[column]
        for column, peaks in _absurd_flows(_kept(recorded, wrong, list(terms))).items():
            wrong[column] |= peaks
    flags = np.array([wrong[column] & ~np.isnan(known[column]) for column in known])
    dates = recorded.index
    return Screening(
        recorded,
        pd.DataFrame(flags.T, dates, recorded.columns),
        pd.Series(doubtful & ~wrong["inflow_cfs"], dates),
        pd.Series(leaps, dates),
    )


def unexplained_af(frame: pd.DataFrame) -> pd.Series:
    """Return each day's change in storage that inflow and outflow do not explain."""
    inflow_cfs, outflow_cfs, storage_af = _terms(frame)
    net_af = (inflow_cfs - outflow_cfs) * AF_PER_CFS_DAY
    return pd.Series(daily_change(storage_af) - net_af, frame.index)


def _terms(frame: pd.DataFrame) -> list[Values]:
    return [frame[column].to_numpy(float) for column in (*FLOWS, "storage_af")]


def _kept(frame: pd.DataFrame, wrong: _Flags, columns: list[str]) -> pd.DataFrame:
    values = [np.where(wrong[column], np.nan, frame[column].to_numpy()) for column in columns]
    return pd.DataFrame(np.transpose(values), frame.index, columns)


def _balance_misfits(terms: pd.DataFrame) -> tuple[_Flags, DayFlags, DayFlags]:
    """The values that the rest of the balance contradicts, doubtful inflow and lasting leaps."""
    stuck = gauge_faults.stuck_storage(terms).to_numpy()
    if stuck.any():
        terms = terms.assign(storage_af=terms["storage_af"].mask(stuck))
    columns, series = list(terms), _Series(terms)
    wrong = {"storage_af": storage_spikes(series).to_numpy(copy=True)}
    for role in ("inflow", "outflow"):
        spikes = flow_spikes(series, role).to_numpy()
        wrong[f"{role}_cfs"] = spikes & (run_days(spikes) <= _MAX_FLOW_FAULT_DAYS)
    # With no storage before it, a flood is real if the lake then holds its water.
    inflow_cfs, _, storage_af = _terms(terms)
    inflow_af = inflow_cfs * AF_PER_CFS_DAY
    is_held = (inflow_af >= 0) & (inflow_af <= storage_af)
    wrong["inflow_cfs"] &= ~(np.isnan(day_before(storage_af)) & is_held)

    shifted, leaps = gauge_faults.shifted_storage(_kept(terms, wrong, columns))
    wrong["storage_af"] |= stuck | shifted.to_numpy()
    wrong["storage_af"] |= gauge_faults.spikes_beside_gaps(_kept(terms, wrong, columns)).to_numpy()
    zeros = gauge_faults.false_zeros(_kept(terms, wrong, ["storage_af"])["storage_af"]).to_numpy()
    wrong["storage_af"] |= zeros
    computed, doubtful = _computed_flows(terms, wrong["storage_af"])
    for flow, days in zip(FLOWS, computed.T, strict=True):
        wrong[flow] |= days
    return wrong, doubtful, leaps.to_numpy() & ~(zeros | np.append(False, zeros[:-1]))


def _computed_flows(terms: pd.DataFrame, wrong_storage: DayFlags) -> tuple[DayFlags, DayFlags]:
    """The inflows and outflows that were computed from a wrong storage, and the doubtful inflows.

    Such a flow leaps with the storage, and balances it. A leap that no negative flow takes back
    may yet be a flood, so it is only doubtful, unless it is far beyond the river's high flows.
    """
    computed, doubtful = np.zeros((len(terms), len(FLOWS)), bool), np.zeros(len(terms), bool)
    if not wrong_storage.any():
        return computed, doubtful
    inflow_cfs, outflow_cfs, storage_af = _terms(terms)
    flows_af = np.column_stack([inflow_cfs, outflow_cfs]) * AF_PER_CFS_DAY
    steps_af = np.abs(daily_change(storage_af))
    is_balanced = np.abs(unexplained_af(terms).to_numpy()) < steps_af / 2
    least_af = _LEAST_STEP_SHARE * np.fmax.reduce(np.where(wrong_storage, np.nan, storage_af))
    far_af = _FAR_RATIO * known_quantile(inflow_cfs, 0.99) * AF_PER_CFS_DAY
    for start, stop in zip(*runs(wrong_storage), strict=True):
        days = np.arange(start, min(stop + 1, len(terms)))
        for day in days[is_balanced[days] & (steps_af[days] > least_af)]:
            usual_af = np.nanmedian(flows_af[max(day - 5, 0) : day + 6], axis=0)
            leaps_af = np.abs(flows_af[day] - usual_af)
            computed[day, leaps_af.argmax()] = leaps_af.max() > steps_af[day] / 2
        is_false = np.asarray((computed[days] & (flows_af[days] < 0)).any(axis=0))
        is_false[0] |= (computed[days, 0] & (flows_af[days, 0] > far_af)).any()
        doubtful[days] = computed[days, 0] & ~is_false[0]
        computed[days] &= is_false
    return computed, doubtful


def _absurd_flows(terms: pd.DataFrame) -> _Flags:
    """The flows that no flood can be, even where they balance each other."""
    *flows_cfs, storage_af = _terms(terms)
    moved_af = greatest_within_a_day(np.abs(daily_change(storage_af)))
    is_stored = moved_af > _STORED_SHARE * np.abs(flows_cfs) * AF_PER_CFS_DAY
    absurd = np.array([gauge_faults.lone_peaks(terms[flow]) for flow in FLOWS]) & ~is_stored
    greatest_cfs = np.fmax.reduce(np.where(absurd, np.nan, flows_cfs), axis=None)
    if greatest_cfs > 0 and len(terms) >= 365:
        # No lake loses more in a day than its greatest flood brings, though pumps may add more.
        absurd[0] |= flows_cfs[0] < -greatest_cfs
        absurd[1] |= (flows_cfs[1] < -greatest_cfs) & ~is_stored[1]
    return dict(zip(FLOWS, absurd, strict=True))
