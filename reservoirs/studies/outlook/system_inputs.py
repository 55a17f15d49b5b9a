"""What an outlook takes from a system: its history, the years to run and each lake's start."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.models.scenarios.systems import dated_inflows
from reservoirs.models.system.checks import unknown_name
from reservoirs.models.system.simulation import with_start
from reservoirs.models.system.system import System
from reservoirs.records import Record
from reservoirs.records.filling import GapPolicy
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import prepare_record
from reservoirs.studies.common.running.named_inputs import InputSource
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.systems.plan_inputs import OpenedPlan
from reservoirs.studies.common.systems.plan_study import PlanInputs
from reservoirs.studies.common.systems.size import check_size
from reservoirs.studies.outlook.forecast_inputs import ForecastTraces, History, apply_forecasts
from reservoirs.studies.outlook.inputs import (
    check_carryover,
    historical_years,
    recorded_start,
    seed_warnings,
)
from reservoirs.studies.outlook.settings import SystemOutlookSettings
from reservoirs.text import listed

_NOTES = (
    "A shortage is a day on which any claim gets less than it asks, even by a stage's planned "
    "cut. A spill is a day that any lake ends at its full pool.",
    "The first day's stage follows from the starting storage alone, as if none were in force.",
)


@dataclass(frozen=True, eq=False)
class SystemOutlookInputs(PlanInputs):
    """`system` has the days of history, and the storages from which the outlook starts."""

    first: date
    years: tuple[int, ...]  # in which each starts
    forecast: ForecastTraces | None = None  # its sites are the nodes with dated inflow


def prepare_inputs(
    settings: SystemOutlookSettings, record: Record | None, source: InputSource
) -> tuple[SystemOutlookSettings, None, SystemOutlookInputs]:
    plan = OpenedPlan(settings, record, source)
    history, found = plan.resolved(plan.period)
    first, system, bases, of_start = _start(plan, history)
    dates = pd.date_range(first, periods=settings.days)
    sources, of_years = historical_years(dates, plan.period, plan.days_with_inflow(history.dates))
    check_size(system.description, len(sources) * len(dates), "days")
    check_carryover(settings, sum(lake.full_pool_af for lake in system.lakes.values()))
    name, forecast, of_forecast = apply_forecasts(
        settings, source, _history(plan, history, sources, dates)
    )
    if forecast:
        check_size(system.description, len(forecast.years) * len(dates), "days")
    of_forecast += _site_findings(settings, history, forecast)
    found = Findings(_NOTES, tuple(seed_warnings(settings))) + of_start + found + of_years
    found = of_forecast + found
    inputs = SystemOutlookInputs(
        system, bases, first, tuple(sources), forecast, notes=found.notes, warnings=found.warnings
    )
    return plan.settings.model_copy(update={"forecast": name}), None, inputs


def _history(
    plan: OpenedPlan[SystemOutlookSettings],
    history: System,
    sources: dict[int, pd.DatetimeIndex],
    dates: pd.DatetimeIndex,
) -> History:
    inflows_cfs = dated_inflows(history)
    nodes, all_cfs = list(inflows_cfs), np.array(list(inflows_cfs.values()))
    sites = _forecast_sites(plan.settings.forecast_at, nodes)

    def total_cfs(system: System) -> "pd.Series[float]":
        flows_cfs = dated_inflows(system)
        total = pd.Series(sum(flows_cfs[nodes[site]] for site in sites), system.dates)
        return total.reindex(plan.days_with_inflow(system.dates)).reindex(system.dates)

    def observed_cfs(days: pd.DatetimeIndex) -> Floats:
        whole = history if plan.period == plan.span else plan.resolved(plan.span)[0]
        return np.array(total_cfs(whole).reindex(days))

    record = None
    if plan.settings.forecast:
        name = nodes[sites[0]] if len(sites) == 1 else history.description.name
        frame = total_cfs(history).rename_axis("date").to_frame("inflow_cfs")
        record = Record(name=name, source="The system's inflow", frame=frame)
    years = {year: all_cfs[:, history.dates.get_indexer(days)] for year, days in sources.items()}
    return History(dates, years, sites, record, observed_cfs)


def _forecast_sites(given: str, nodes: list[str]) -> list[int]:
    if not (name := " ".join(given.split())):
        return list(range(len(nodes)))
    spelled = {node.casefold(): node for node in nodes}
    if (node := name if name in nodes else spelled.get(name.casefold())) is None:
        problem = unknown_name("The forecast", name, nodes, "node with dated inflow")
        raise SettingsError({"forecast_at": problem})
    return [nodes.index(node)]


def _site_findings(
    settings: SystemOutlookSettings, history: System, forecast: ForecastTraces | None
) -> Findings:
    nodes = list(dated_inflows(history))
    if settings.forecast_at.strip() and not forecast:
        return Findings(warnings=("The forecast's node has no effect without a forecast.",))
    if forecast and len(nodes) > 1 and not settings.forecast_at.strip():
        warning = (
            f"The forecast is taken for the inflows of {listed(nodes)} together. If it is for one "
            "of them, name that node (forecast_at)."
        )
        return Findings(warnings=(warning,))
    return Findings()


def _start(
    plan: OpenedPlan[SystemOutlookSettings], history: System
) -> tuple[date, System, dict[str, str], Findings]:
    """The first day, the system with that morning's storages, their bases, and doubts of them."""
    records = {
        name: prepare_record(record, GapPolicy.PAST_ONLY)
        for name, record in plan.flows.records.items()
        if name in history.lakes and name not in plan.entered_af
    }
    recorded = (each.observed["storage_af"].dropna() for each in records.values())
    ends = [storage.index[-1].date() for storage in recorded if len(storage)]
    first = plan.settings.start or min(ends, default=plan.span[1]) + timedelta(1)
    bases, storages_af, warnings = plan.storage_bases(), {}, list[str]()
    for name, prepared in records.items():
        try:
            _, storage_af, bases[name], found = recorded_start(first, prepared)
        except SettingsError:  # it has no storage by then
            continue
        warnings += [Text(name, ": ", warning) for warning in found.warnings]
        storages_af[name] = min(float(storage_af), history.lakes[name].full_pool_af)
        if storage_af > storages_af[name] + 1:
            bases[name] += ", lowered to the full pool"
            above = Text(name, ": Its recorded storage, ", Amount(storage_af, "af"))
            warnings.append(Text(above, ", is above its full pool, and is lowered to it."))
    if not plan.settings.start and ends and min(ends) < plan.span[1]:
        warnings.append(
            f"The series run to {plan.span[1]}, but a lake's storage ends on {min(ends)}, so the "
            f"outlook starts on {first}. Give its starting storage to start later."
        )
    if unknown := [name for name in history.lakes if name not in storages_af | plan.entered_af]:
        warnings.append(
            f"No storage is recorded before {first} for {listed(unknown)}, so the outlook starts "
            "from the system's own starting storage. "
            "Give each lake's storage on that day."
        )
    return first, with_start(history, storages_af), bases, Findings(warnings=tuple(warnings))
