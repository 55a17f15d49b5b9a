"""A reservoir's days: a period's inflow, with the demand and flood curve that apply in it."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import SERIES_ROLES
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.models.water import calendar
from reservoirs.models.water.days import Days, running_mean
from reservoirs.records import Record
from reservoirs.records.filling import GapPolicy, fill_gaps
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import PreparedRecord, prepare_record
from reservoirs.records.roles import BALANCE_ROLES

_HELD_PRICE_DAYS = 31  # so that one price a month serves
STAND_INS = {
    "demand": "the reservoir's demand for the season stands in",
    "top_of_conservation": "the reservoir's flood curve for the date stands in",
    "price": f"the last price holds through a gap of up to {_HELD_PRICE_DAYS} days, and longer "
    "ones are left out of the revenue",
}


class PreparedDays(NamedTuple):
    """A period's days, with the screened record on each, and what preparing them found."""

    days: Days
    start_af: float | None  # the recorded storage before the first day; it may exceed the full pool
    observed: pd.DataFrame
    findings: Findings
    prepared: PreparedRecord  # as far as the period knows it


def seasonal_days(reservoir: Reservoir, dates: pd.DatetimeIndex, inflow_cfs: Floats) -> Days:
    """Return days with this inflow, and the reservoir's own demand and flood curve."""
    plant, index = reservoir.plant, calendar.day_index(dates)
    curve = plant.fallback_rule_curve or (("01-01", reservoir.full_pool_af),)
    return Days(
        dates,
        np.asarray(inflow_cfs, float),
        calendar.stepped(plant.demand_by_season)[index],
        calendar.interpolated(curve)[index].clip(max=reservoir.full_pool_af),
        np.full(len(dates), np.nan),
        float(seasonal_recent_cfs(reservoir)[index[0]]),
    )


def prepare_days(
    record: Record,
    reservoir: Reservoir,
    first: date,
    last: date,
    *,
    known_from: date | None = None,
    reads_prices: bool = False,
    reads_operation: bool = True,
    keeps_lost_years: bool = False,
) -> PreparedDays:
    """Return a period's days, with the record's demand and flood curve where those are in force.

    It reads the record from `known_from` (by default its start) to `last`. Lost years are left
    out, and the lake restarts from its recorded storage after them. Without
    `reads_operation`, gaps in the recorded outflow and storage are no findings.
    """
    plant = reservoir.plant
    known = record.between(min(known_from or record.first, first), last)
    prepared = prepare_record(known, GapPolicy.PAST_ONLY)
    inflow_cfs = prepared.complete_inflow_cfs
    dates = prepared.observed.loc[pd.Timestamp(first) :].index
    if not keeps_lost_years:
        dates = prepared.usable_days(first, last, plant.year_starts)
    if dates.empty:
        raise InputError(
            f"No year from {first} to {last} has enough inflow to be used. Choose years that have."
        )
    days, filled = seasonal_days(reservoir, dates, inflow_cfs[dates]), prepared.filled.loc[dates]
    roles = [role for curve, role in SERIES_ROLES.items() if plant.follows_record(record, curve)]
    if "demand" in roles:
        days = replace(days, demand_cfs=_else(filled.demand_cfs, days.demand_cfs))
    if "top_of_conservation" in roles:
        curve_af = _else(filled.top_of_conservation_af, days.flood_curve_af)
        days = replace(days, flood_curve_af=curve_af.clip(max=reservoir.full_pool_af))
    prices = fill_gaps(prepared.observed.price_usd_per_mwh, prepared.policy, _HELD_PRICE_DAYS)
    usual_cfs = float(seasonal_recent_cfs(reservoir)[calendar.day_index(inflow_cfs.index[:1])[0]])
    earlier_cfs = inflow_cfs[inflow_cfs.index < dates[0]].to_numpy()
    restart_af, restart_findings = _restarts(prepared, days, reservoir.full_pool_af)
    days = replace(
        days,
        price_usd_per_mwh=prices[dates].to_numpy(copy=True),
        start_recent_cfs=float(running_mean(usual_cfs, earlier_cfs)[-1]),
        restart_af=restart_af,
    )
    findings = prepared.findings(
        first,
        last,
        [*(BALANCE_ROLES if reads_operation else ["inflow"]), *roles, *["price"] * reads_prices],
        year_starts=None if keeps_lost_years else plant.year_starts,
        starts=dates[np.r_[0, np.flatnonzero(days.follows_gap)]].date,
        stand_ins=STAND_INS,
        with_balance=True,
    )
    start_af = prepared.storage_before(dates[0].date())
    observed = prepared.observed.loc[dates]
    return PreparedDays(days, start_af, observed, findings + restart_findings, prepared)


def starting_storage(
    prepared: PreparedDays, reservoir: Reservoir, given_af: float | None
) -> tuple[float, Findings]:
    """The storage before the first day: as given, else as recorded, else the flood curve."""
    first, full_af = prepared.days.dates[0].date(), reservoir.full_pool_af
    if given_af is not None:
        return given_af, Findings()
    if prepared.start_af is None:
        start_af = float(prepared.days.flood_curve_af[0])
        note = Text(
            f"No storage is recorded before {first}, so the lake starts at its flood curve, ",
            Amount(start_af, "af"),
            ". Give a starting storage to change that.",
        )
        return start_af, Findings(notes=(note,))
    if prepared.start_af <= 1.01 * full_af:
        return min(prepared.start_af, full_af), Findings()
    warning = Text(
        f"The recorded storage before {first}, ",
        Amount(prepared.start_af, "af"),
        ", is above the full pool, so the lake starts at ",
        Amount(full_af, "af"),
        ".",
    )
    return full_af, Findings(warnings=(warning,))


def seasonal_recent_cfs(reservoir: Reservoir) -> Floats:
    """The recent inflow on each morning of a year with the training years' mean inflow."""
    inflow_cfs = calendar.by_month(reservoir.monthly_inflow_cfs)
    two_years = running_mean(float(inflow_cfs.mean()), np.tile(inflow_cfs, 2))
    return two_years[calendar.YEAR_DAYS : -1]


def _restarts(
    prepared: PreparedRecord, days: Days, full_af: float
) -> tuple[Floats | None, Findings]:
    """The morning's storage on each day that follows lost years, and NaN on the others."""
    if not days.follows_gap.any():
        return None, Findings()
    restart_af, notes = np.full(len(days), np.nan), []
    for row in np.flatnonzero(days.follows_gap):
        recorded_af = prepared.storage_before(day := days.dates[row].date())
        restart_af[row] = min(
            days.flood_curve_af[row] if recorded_af is None else recorded_af, full_af
        )
        source = "its flood curve" if recorded_af is None else "its recorded storage"
        notes.append(
            Text(f"On {day} the lake restarts from {source}, ", Amount(restart_af[row], "af"), ".")
        )
    return restart_af, Findings(notes=tuple(notes))


def _else(series: pd.Series, usual: Floats) -> Floats:
    return np.where(series.notna(), series, usual)
