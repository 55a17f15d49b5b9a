"""A record's series with wrong values set aside, short gaps bridged and the balance closed."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reservoirs.records import AF_PER_CFS_DAY, Record, storage_spikes
from reservoirs.records.options import counted
from reservoirs.records.spikes import elevation_spikes, flow_spikes

LONGEST_BRIDGE_DAYS = 7
_COLUMNS = ["inflow_cfs", "outflow_cfs", "storage_af", "elevation_ft"]
_LEAP_SHARE = 0.1  # of high storage
_FLOW_MARGIN = 2


@dataclass(frozen=True, eq=False)
class Screened:
    """`observed` is what may be scored; `bridged` feeds the inputs, and adds `balance_af`."""

    observed: pd.DataFrame
    bridged: pd.DataFrame
    set_aside: dict[str, int]
    derived_days: int

    def notes(self, roles: set[str]) -> list[str]:
        notes = [
            f"{role.capitalize()} is implausible on {counted(count, 'day')}, taken as missing."
            for role, count in self.set_aside.items()
            if count and role in {*roles, "outflow"}
        ]
        if self.derived_days:
            notes.append(
                f"Inflow is derived from storage and outflow on {counted(self.derived_days, 'day')}"
                ". It then contains the release to be predicted, which flatters every score."
            )
        return notes


def screen(record: Record, derive_inflow: bool) -> Screened:
    raw = record.frame.reindex(columns=_COLUMNS)
    record = replace(record, frame=raw)
    wrong = pd.DataFrame(
        {
            "inflow_cfs": flow_spikes(record, "inflow"),
            "outflow_cfs": flow_spikes(record, "outflow") | (raw["outflow_cfs"] < 0),
            "storage_af": storage_spikes(record),
            "elevation_ft": elevation_spikes(record),
        }
    )
    wrong["storage_af"] |= _wrong_beside_gaps(raw.mask(wrong))
    # Inflow that was computed from a wrong storage value balances it, and is as wrong.
    mended = raw.assign(storage_af=_bridge(raw["storage_af"].mask(wrong["storage_af"])))
    wrong["inflow_cfs"] |= _balance_af(raw).abs() < _balance_af(mended).abs() / 2

    observed = raw.mask(wrong)
    derived_days = 0
    if derive_inflow:
        derived = observed["storage_af"].diff() / AF_PER_CFS_DAY + observed["outflow_cfs"]
        derived_days = int((observed["inflow_cfs"].isna() & derived.notna()).sum())
        observed["inflow_cfs"] = observed["inflow_cfs"].fillna(derived)
    bridged = observed.apply(_bridge)
    # A leap that no flow explains must not reach the simulated lake as a flood.
    bridged["balance_af"] = _balance_af(bridged).mask(_leaps(bridged))
    set_aside = {column.partition("_")[0]: int(wrong[column].sum()) for column in _COLUMNS}
    return Screened(observed, bridged, set_aside, derived_days)


def _balance_af(frame: pd.DataFrame) -> pd.Series:
    net_af = (frame["inflow_cfs"] - frame["outflow_cfs"]) * AF_PER_CFS_DAY
    return frame["storage_af"].diff() - net_af


def _leaps(frame: pd.DataFrame) -> pd.Series:
    """Days whose change in storage is large, and far beyond the flows around them."""
    flows_cfs = frame["inflow_cfs"].abs() + frame["outflow_cfs"]
    most_af = flows_cfs.rolling(3, center=True, min_periods=1).max() * AF_PER_CFS_DAY
    storage = frame["storage_af"]
    return storage.diff().abs() > _FLOW_MARGIN * most_af + _LEAP_SHARE * storage.quantile(0.99)


def _wrong_beside_gaps(frame: pd.DataFrame) -> pd.Series:
    """At the edge of a gap or of the record, a spike shows only one of its two legs."""
    leaps, storage = _leaps(frame), frame["storage_af"]
    is_last, is_first = storage.shift(-1).isna(), storage.shift(1).isna()
    return (leaps & is_last) | (leaps.shift(-1, fill_value=False) & is_first)


def _bridge(series: pd.Series) -> pd.Series:
    """Straight lines across short gaps. Long ones stay empty throughout."""
    values = series.to_numpy(copy=True)
    known, missing = np.flatnonzero(~np.isnan(values)), np.flatnonzero(np.isnan(values))
    if known.size:
        missing = missing[(missing > known[0]) & (missing < known[-1])]
        after = np.searchsorted(known, missing)
        short = missing[known[after] - known[after - 1] <= LONGEST_BRIDGE_DAYS + 1]
        values[short] = np.interp(short, known, values[known])
    return pd.Series(values, series.index)
