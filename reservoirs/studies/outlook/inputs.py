"""What an outlook takes from its record: the days ahead, as each historical year had them."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.reservoir.days import STAND_INS, prepare_days
from reservoirs.models.reservoir.description import SERIES_ROLES
from reservoirs.models.scenarios.operator import days_before, inflow_span
from reservoirs.models.scenarios.outlook import days_ahead, same_days_in
from reservoirs.models.water.days import RECENT_DAYS, Days
from reservoirs.records import Record
from reservoirs.records.filling import MAX_FILLED_GAP_DAYS
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import PreparedRecord
from reservoirs.studies.common.running.named_inputs import InputSource, NamedStudyInputs
from reservoirs.studies.common.running.rules_inputs import checked_rules, is_changed, rules_start
from reservoirs.studies.common.running.rules_study import RulesInputs
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.periods import Period
from reservoirs.studies.outlook.forecast_inputs import (
    FEW_TRACES,
    ForecastTraces,
    History,
    apply_forecasts,
)
from reservoirs.studies.outlook.settings import OutlookOptions, OutlookSettings
from reservoirs.text import counted, listed

_NO_FLOOD_CURVE = "Learnt rules have no flood curve, so under the allocation the lake may fill."


@dataclass(frozen=True, eq=False)
class OutlookInputs(RulesInputs, NamedStudyInputs):
    years: dict[int, Days]  # by the year in which each starts
    forecast: ForecastTraces | None = None


def prepare_inputs(
    settings: OutlookSettings, record: Record | None, source: InputSource
) -> tuple[OutlookSettings, Record, OutlookInputs]:
    rules, prepared = checked_rules(settings, record)
    record = prepared.record
    first, storage_af, basis, of_storage = _start(settings, prepared)
    start, found = rules_start(rules, prepared, first, storage_af, basis)
    reservoir, assumed = rules.reservoir_on(prepared)

    dates, span = pd.date_range(first, periods=settings.days), (settings.first, settings.last)
    history = prepare_days(record, reservoir, *inflow_span(record, *span), keeps_lost_years=True)
    known = prepared.filled["inflow_cfs"].reindex(history.days.dates).dropna().index
    sources, of_years = historical_years(dates, span, known)
    years = {year: days_ahead(history.days, days, dates) for year, days in sources.items()}
    check_carryover(settings, start.full_af)

    def observed_cfs(days: pd.DatetimeIndex) -> Floats:
        return np.array(prepared.filled["inflow_cfs"].reindex(days))

    inflows_cfs = {year: days.inflow_cfs[None] for year, days in years.items()}
    name, forecast, of_forecast = apply_forecasts(
        settings, source, History(dates, inflows_cfs, [0], record, observed_cfs)
    )

    follows = [r for c, r in SERIES_ROLES.items() if reservoir.plant.follows_record(record, c)]
    found += of_storage + assumed
    found += prepared.findings(
        record.first,
        record.last,
        ["inflow", *follows],
        stand_ins=STAND_INS,
        only=days_before(first)[-RECENT_DAYS:].append(list(sources.values())).unique(),
        with_balance=True,
    )
    shortage = f"A shortage is a day that releases less than {start.demand_basis}."
    notes = [*of_forecast.notes, shortage, *found.notes]
    warnings = [*of_forecast.warnings, *found.warnings, *of_years.warnings]
    if not rules.has_flood_curve:
        notes.append(_NO_FLOOD_CURVE)
    if first > record.last + timedelta(1):
        notes.append(
            f"The record ends on {record.last}. Each month's mean inflow stands in for "
            "the days since, in the rules' running means."
        )
    warnings += _unused(settings, record, _sources((record.first, record.last), dates))
    inputs = OutlookInputs(start, years, forecast, notes=tuple(notes), warnings=tuple(warnings))
    return settings.model_copy(update={"forecast": name}), record, inputs


def check_carryover(settings: OutlookOptions, full_af: float) -> None:
    if (settings.carryover_af or 0) > full_af:
        problem = Text("At most ", Amount(full_af, "af"), " can be stored. Carry over less.")
        raise SettingsError({"carryover_af": problem})


def historical_years(
    dates: pd.DatetimeIndex, span: Period, known: pd.DatetimeIndex
) -> tuple[dict[int, pd.DatetimeIndex], Findings]:
    """The days that stand for `dates` in each year of the span, if all are among the `known`."""
    asked, warnings = _sources(span, dates), []
    sources = {y: days for y, days in asked.items() if (known.get_indexer(days) >= 0).all()}
    if not sources:
        raise InputError(
            f"No year from {span[0]} to {span[1]} has inflow for the {counted(len(dates), 'day')} "
            f"from {dates[0].day} {dates[0]:%B}, with gaps of {MAX_FILLED_GAP_DAYS} days at most. "
            "Look fewer days ahead, or choose a longer record."
        )
    if gaps := [str(year) for year in asked if year not in sources]:
        warnings.append(
            f"Left out, for gaps in inflow of over {MAX_FILLED_GAP_DAYS} days: "
            f"{listed(gaps, most=len(gaps))}. A drought or flood then is not in the chances."
        )
    if len(sources) < FEW_TRACES:
        warnings.append(f"Chances from only {counted(len(sources), 'year')} are rough.")
    return sources, Findings(warnings=tuple(warnings))


def _start(
    settings: OutlookSettings, prepared: PreparedRecord
) -> tuple[date, float, str, Findings]:
    """The first day, the storage before it, where that comes from, and any doubt of it."""
    if settings.start_storage_af is None:
        return recorded_start(settings.start, prepared)
    first = settings.start or prepared.record.last + timedelta(1)
    return first, settings.start_storage_af, "Entered", Findings()


def recorded_start(
    start: date | None, prepared: PreparedRecord
) -> tuple[date, float, str, Findings]:
    """The same from the record alone. Raises SettingsError if it has no storage by then."""
    record, recorded = prepared.record, prepared.observed["storage_af"].dropna()
    last = recorded.index[-1].date() if len(recorded) else record.last
    first = start or last + timedelta(1)
    eve = first - timedelta(1)
    earlier = recorded.loc[: pd.Timestamp(eve)]
    day = earlier.index[-1].date() if len(earlier) else None
    has_flows = record.first <= first and eve <= record.last
    if day != eve and has_flows and (storage_af := prepared.storage_before(first)) is not None:
        found = prepared.findings(record.first, record.last, [], starts=[first])
        return first, storage_af, "Worked out from the flows and a nearby storage", found
    if day is None:
        problem = f"{record.name} has no storage before {first}. Give a starting one."
        raise SettingsError({"start_storage_af": problem})
    warnings = []
    if day < eve:
        warnings.append(
            f"The starting storage was recorded on {day}, {counted((first - day).days, 'day')} "
            "before the outlook starts. Give a later one if you have it."
        )
    elif start is None and day < record.last:
        warnings.append(
            f"The record runs to {record.last}, but its storage is missing or implausible after "
            f"{day}, so the outlook starts on {first}. Give a starting storage to start later."
        )
    return first, earlier.iloc[-1], f"Recorded on {day}", Findings(warnings=tuple(warnings))


def _sources(span: Period, dates: pd.DatetimeIndex) -> dict[int, pd.DatetimeIndex]:
    """The days that stand for `dates`, in each year that the span holds them."""
    years = {y: same_days_in(y, dates) for y in range(span[0].year, span[1].year + 1)}
    return {y: days for y, days in years.items() if _is_within(days, *span)}


def _is_within(days: pd.DatetimeIndex, first: date, last: date) -> bool:
    return bool(first <= days[0].date() and days[-1].date() <= last)


def _unused(
    settings: OutlookSettings, record: Record, sources: dict[int, pd.DatetimeIndex]
) -> list[str]:
    """A warning for each setting that was changed to no effect."""
    first, last = inflow_span(record, record.first, record.last)
    held = [days for days in sources.values() if _is_within(days, first, last)]
    warnings = [
        f"{title} {day} has no effect: every year's days of the outlook lie {side} it."
        for title, day, side, is_idle in (
            ("Inflow from", settings.first, "after", first < settings.first <= held[0][0].date()),
            ("Inflow to", settings.last, "before", held[-1][-1].date() <= settings.last < last),
        )
        if is_idle
    ]
    return warnings + seed_warnings(settings)


def seed_warnings(settings: OutlookOptions) -> list[str]:
    warning = "The seed has no effect, since nothing in an outlook is drawn at random."
    return [warning] if is_changed(settings, "seed") else []
