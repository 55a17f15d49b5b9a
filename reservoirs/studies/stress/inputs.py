"""What a stress test takes from its record: whole water years of days."""

from calendar import month_name
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from algorithms.problem import Floats, Integers
from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.reservoir.days import prepare_days
from reservoirs.models.scenarios.operator import inflow_span, lost_ends, monthly_inflow_cfs
from reservoirs.models.scenarios.synthetic import LEAST_YEARS
from reservoirs.models.water.days import Days
from reservoirs.records import Record
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import PreparedRecord
from reservoirs.records.water_years import water_years
from reservoirs.studies.common.running.rules_inputs import checked_rules, is_changed, rules_start
from reservoirs.studies.common.running.rules_study import RulesInputs
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.periods import Period
from reservoirs.studies.stress.settings import MAX_SYNTHETIC_YEARS, StressOptions, StressSettings
from reservoirs.text import counted

_DAY = timedelta(1)


@dataclass(frozen=True, eq=False)
class StressInputs(RulesInputs):
    days: Days
    usable: Integers  # the years that synthetic records draw from, counted from the first
    monthly_inflow_cfs: Floats  # the record's means, from January
    records: int  # the synthetic ones to run


def prepare_inputs(
    settings: StressSettings, record: Record | None
) -> tuple[StressSettings, Record, StressInputs]:
    check_records(settings)
    rules, prepared = checked_rules(settings, record)
    record, month = prepared.record, rules.year_starts
    first, last = whole_years(*inflow_span(record, settings.first, settings.last), month)
    years = len(np.unique(water_years(prepared.usable_days(first, last, month), month)))
    require_two_years(years, month)
    reservoir, assumed = rules.reservoir_on(prepared)
    period = prepare_days(record, reservoir, first, last, reads_operation=False)
    days, (records, of_records) = period.days, synthetic_records(settings, years)

    storage_af, basis = days.flood_curve_af[0], "As full as allowed, as none is recorded"
    if settings.start_storage_af is not None:
        storage_af, basis = settings.start_storage_af, "Entered"
    elif period.start_af is not None:
        storage_af, basis = period.start_af, "Recorded"
    start, found = rules_start(rules, prepared, days.dates[0].date(), storage_af, basis)
    found += assumed + period.findings + _left_out(settings, prepared, (first, last), month)
    found += of_records

    storage = Amount(start.storage_af, "af")
    notes = [
        f"{failure_text(settings, start.demand_basis)} A surplus on one day repays no shortage on "
        "another.",
        Text("Each run starts with ", storage, f": {start.storage_basis.lower()}."),
        "The grid may include years that the rules were made from, which flatters them.",
        *found.notes,
    ]
    usable = np.arange(len(np.unique(water_years(days.dates, month))))
    monthly_cfs = monthly_inflow_cfs(prepared)
    inputs = StressInputs(
        start, days, usable, monthly_cfs, records, notes=tuple(notes), warnings=found.warnings
    )
    return settings, record, inputs


def require_two_years(years: int, month: int) -> None:
    if years < 2:
        raise InputError(
            f"A stress test needs inflow for two whole water years, {month_name[month]} to "
            f"{month_name[month - 1 or 12]}. Choose a longer period or record."
        )


def synthetic_records(settings: StressOptions, years: int) -> tuple[int, Findings]:
    """How many are run, given so many years to draw from, and what to say of them."""
    records, notes, warnings = settings.records if years >= LEAST_YEARS else 0, [], []
    if records:
        notes.append(
            "Synthetic records keep the link between neighbouring months, but little of that "
            "between years, so they may understate long droughts. Their floods are scaled "
            "copies of recorded ones, and no basis for flood design."
        )
    elif settings.records:
        warnings.append(
            f"Synthetic records need {LEAST_YEARS} whole water years of inflow, and this "
            f"period has {years}. Only the grid is run."
        )
    elif is_changed(settings, "years") or is_changed(settings, "seed"):
        warnings.append("The seed and the years in each have no effect without synthetic records.")
    return records, Findings(tuple(notes), tuple(warnings))


def failure_text(settings: StressOptions, demand_basis: str) -> str:
    least = f"{settings.least_delivery_percent:g}%"
    return f"A water year fails if it delivers less than {least} of {demand_basis}."


def check_records(settings: StressOptions) -> None:
    if settings.records > (most := MAX_SYNTHETIC_YEARS // settings.years):
        problem = (
            f"A stress test runs {MAX_SYNTHETIC_YEARS:,} synthetic years at most. With "
            f"{settings.years} years in each, use up to {most:,} records."
        )
        raise SettingsError({"records": problem})


def whole_years(first: date, last: date, month: int) -> Period:
    first_year = first.year + (first > date(first.year, month, 1))
    last_year = last.year + 1
    while date(last_year, month, 1) - _DAY > last:
        last_year -= 1
    return date(first_year, month, 1), date(last_year, month, 1) - _DAY


def days_outside_text(asked: Period, used: Period) -> str:
    days = (used[0] - asked[0]).days + (asked[1] - used[1]).days
    return (
        f"A stress test runs whole water years with inflow, here from {used[0]} to {used[1]}. That "
        f"leaves out {counted(days, 'day')} of the period."
    )


def _left_out(
    settings: StressSettings, prepared: PreparedRecord, used: Period, month: int
) -> Findings:
    """The days of the period that lie outside its whole years: a warning if a date was chosen."""
    record, asked = prepared.record, (settings.first, settings.last)
    if used == asked:
        return Findings()
    text = days_outside_text(asked, used)
    suggested = inflow_span(record, record.first, record.last)
    is_chosen = any(day not in others for day, *others in zip(asked, used, suggested, strict=True))
    found = Findings(warnings=(text,)) if is_chosen else Findings(notes=(text,))
    return lost_ends(prepared, asked, used, month) + found
