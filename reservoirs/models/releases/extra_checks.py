"""Checks that extra inputs cover a period, and that they do not give its answer away."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from reservoirs.errors import InputError
from reservoirs.models.releases.days import ReleaseDays
from reservoirs.models.releases.extras import extra_series, recorded_values
from reservoirs.models.releases.inputs import Input, extras_among
from reservoirs.records import Record
from reservoirs.records.filling import MAX_FILLED_GAP_DAYS
from reservoirs.text import counted, listed, quote

MEANS_STAND_IN = "the closed loop reads its month's mean in the training years"
_LEAST_SHARE = 0.5
_COPY_CORRELATION = 0.95
_LEAST_COMPARED_DAYS = 30


def check_coverage(record: Record, inputs: Sequence[Input], dates: pd.DatetimeIndex) -> None:
    """Raise InputError if an extra input is absent, or is mostly gaps on these days."""
    for each in extras_among(inputs):
        known = recorded_values(record, each).dropna().index
        if (count := int(known.isin(dates).sum())) < _LEAST_SHARE * len(dates):
            span = f" Its values run from {known[0].date()} to {known[-1].date()}." if count else ""
            raise InputError(
                f"{quote(each.name)} is mostly gaps: it has a value on {count:,} of these "
                f"{len(dates):,} days.{span} Choose a period that it covers, or give it a value "
                "on every day."
            )


def gap_warnings(
    record: Record, inputs: Sequence[Input], dates: pd.DatetimeIndex, in_long_gaps: str
) -> list[str]:
    """Return a warning for each extra input that has gaps on these days."""
    warnings, filled = [], extra_series(record, inputs, dates)
    for each in extras_among(inputs):
        missing = dates[recorded_values(record, each).reindex(dates).isna()]
        if missing.empty:
            continue
        unfilled, parts = int(filled[each.column].isna().sum()), []
        if held := len(missing) - unfilled:
            parts.append(f"On {counted(held, 'day')} its last value is held.")
        if unfilled:
            parts.append(
                f"On {counted(unfilled, 'day')} with no value in the {MAX_FILLED_GAP_DAYS} before, "
                f"{in_long_gaps}."
            )
        lead = f"{quote(each.name)} has gaps, from {missing[0].date()}."
        warnings.append(" ".join([lead, *parts]))
    return warnings


def likeness_warnings(days: ReleaseDays) -> list[str]:
    """Return a warning for each extra input that is constant, or nearly what is being scored."""
    warnings = []
    scored = {"release": days.release_cfs, "storage": days.storage_af}
    for each in extras_among(days.inputs):
        values = days.series[each.column].reindex(days.dates)
        if values.min() == values.max():
            warnings.append(f"{quote(each.name)} is constant here, so nothing is learnt from it.")
            continue
        for name, observed in scored.items():
            likeness = 0 if observed is None else _likeness(values, pd.Series(observed, days.dates))
            if likeness >= _COPY_CORRELATION:
                warnings.append(
                    f"{quote(each.name)} is nearly a copy of the {name} that is being scored "
                    f"(correlation {likeness:.2f}). If it is measured or computed from that, every "
                    "score is flattered, the closed loop's too."
                )
    return warnings


def what_if_warnings(
    days: ReleaseDays,
    inputs: Sequence[Input],
    dates: pd.DatetimeIndex,
    inflow_scale: float,
    inflow_record: Record | None,
) -> list[str]:
    """Return the warnings on the extra inputs of a what-if that ran through `dates`."""
    if not (names := [quote(each.name) for each in extras_among(inputs)]):
        return []
    source = inflow_record if inflow_record and not dates.equals(days.dates) else days.record
    warnings = gap_warnings(source, inputs, dates, MEANS_STAND_IN)
    if inflow_scale != 1 or (inflow_record and source is days.record):
        warnings.append(
            f"The inflow is changed, but the rules still read {listed(names)} as {source.name} "
            "recorded it."
        )
    return warnings


def _likeness(values: pd.Series, observed: pd.Series) -> float:
    """The greatest correlation, of values or of ranks, with the same day or one beside it."""
    found = [0.0]
    for lag in (-1, 0, 1):
        pairs = pd.concat([values, observed.shift(lag)], axis=1).dropna()
        if len(pairs) >= _LEAST_COMPARED_DAYS and np.ptp(pairs.to_numpy(), axis=0).all():
            found += [abs(np.corrcoef(each.to_numpy().T)[0, 1]) for each in (pairs, pairs.rank())]
    return max(found)
