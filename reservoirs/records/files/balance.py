"""What the water balance says about a file: its units, and when in the day storage was read."""

from dataclasses import replace

import pandas as pd

from reservoirs.records.record import Record
from reservoirs.records.roles import BALANCE_ROLES
from reservoirs.records.units import AF_PER_CFS_DAY

_MIN_DAYS = 10
_CLOSING_ERROR = 0.1  # of the change in storage, on the median day of large change
_START_ERROR = 0.25  # of the error that is left if storage ends its day


def daily_changes(values: pd.DataFrame) -> pd.Series:
    """Each day's storage less that of the day before."""
    return values["storage"].diff().where(values.index.to_series().diff() == pd.Timedelta(days=1))


def closes(values: pd.DataFrame, inflow_cfs: float, outflow_cfs: float, storage_af: float) -> bool:
    """Whether the flows explain the changes in storage, given what each one's unit is worth.

    Storage may be each day's first or last value.
    """
    net_af = (values["inflow"] * inflow_cfs - values["outflow"] * outflow_cfs) * AF_PER_CFS_DAY
    change_af = daily_changes(values) * storage_af
    return _explains(net_af, change_af) or _explains(net_af.shift(), change_af)


def _explains(net_af: pd.Series, change_af: pd.Series) -> bool:
    change_af = change_af[net_af.notna() & (change_af != 0)].dropna()
    if len(change_af) < _MIN_DAYS:
        return False
    large = change_af[change_af.abs() >= change_af.abs().median()]  # evaporation matters least
    return bool((net_af[large.index] / large - 1).abs().median() < _CLOSING_ERROR)


def with_storage_at_end_of_day(record: Record, storage_at: str | None) -> Record:
    """The record with storage moved to the day before, if it is each day's first value.

    `storage_at` is the user's "start" or "end". Without it, only a clear balance moves storage.
    """
    if storage_at == "end" or record.monthly or not (storage_at or _starts_day(record)):
        return record
    frame = record.frame.copy()
    moved = ["storage"] if record.has("storage") else []
    if record.has("elevation") and (not moved or _is_read_with_storage(frame)):
        moved.append("elevation")
    if not moved or len(frame) < 2:
        return record
    columns = [{"storage": "storage_af", "elevation": "elevation_ft"}[name] for name in moved]
    frame[columns] = frame[columns].shift(-1)
    note = f"Moved each day's {' and '.join(moved)} to the end of the day before"
    if storage_at:
        note += ", since it is the value at the start of the day."
    else:
        note += (
            ": the water balance shows that it is the value at the start of the day. "
            "To keep the file's dates, set storage_at to end."
        )
    last = f"{record.last} was left out, since the file does not show how it ended."
    return replace(record, frame=frame.iloc[:-1], notes=(*record.notes, note, last))


def _starts_day(record: Record) -> bool:
    if not all(map(record.has, BALANCE_ROLES)):
        return False
    frame = record.frame
    net_af = (frame["inflow_cfs"] - frame["outflow_cfs"]) * AF_PER_CFS_DAY
    if record.has("evaporation"):
        net_af -= frame["evaporation_cfs"].fillna(0) * AF_PER_CFS_DAY
    change_af = frame["storage_af"].diff()
    errors = pd.DataFrame({"end": change_af - net_af, "start": change_af - net_af.shift()}).dropna()
    # The two readings differ only where the flow changes.
    step = (errors["end"] - errors["start"]).abs()
    errors = errors[(step >= step.median()) & (step > 1e-6 * change_af.abs().max())]
    if len(errors) < _MIN_DAYS / 2:
        return False
    spread = (errors - errors["start"].median()).abs().median()  # a steady loss is no error
    return bool(spread["start"] < _START_ERROR * spread["end"]) and (
        errors["start"].abs().median() < errors["end"].abs().median()
    )


def _is_read_with_storage(frame: pd.DataFrame) -> bool:
    """False if the elevation already follows the next day's storage."""
    rise, change = frame["elevation_ft"].diff(), frame["storage_af"].diff()
    return bool((rise * change > 0).sum() >= (rise * change.shift(-1) > 0).sum())
