"""What a study of forecast-informed operation takes from its record, forecasts and floods."""

from dataclasses import dataclass
from datetime import date

from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.firo.rule_file import CAUTION
from reservoirs.models.firo.simulation import Episode
from reservoirs.models.firo.today import day_after
from reservoirs.models.reservoir.checks import check_reservoir
from reservoirs.models.reservoir.resolved import Reservoir
from reservoirs.records import Record
from reservoirs.records.filling import GapPolicy
from reservoirs.records.findings import Findings
from reservoirs.records.forecast import Forecast
from reservoirs.records.forecast_checks import forecast_warnings
from reservoirs.records.prepare import prepare_record
from reservoirs.studies.common.running.input_types import FORECAST
from reservoirs.studies.common.running.named_inputs import (
    InputSource,
    NamedStudyInputs,
    for_setting,
)
from reservoirs.studies.common.running.prepared import require_no_gaps
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.firo.floods import Flood, flood_days
from reservoirs.studies.firo.lake import UNREAD_PARAMETERS, choose_pool, describe_lake
from reservoirs.studies.firo.seasons import Season, kept_back, prepare_seasons, season_dates
from reservoirs.studies.firo.settings import DesignFlood, FiroSettings
from reservoirs.text import counted

MOST_TUNED_LEADS = 30


@dataclass(frozen=True, eq=False)
class FiroInputs(NamedStudyInputs):
    reservoir: Reservoir
    pool_af: float
    leads: int
    seasons: tuple[Season, ...]
    floods: tuple[Flood, ...]
    today: date  # after the newest issue of today's forecast
    todays_storage_af: float | None  # as recorded the day before

    def __post_init__(self) -> None:
        for days in [each.days for each in self.seasons] + [each.days for each in self.floods]:
            require_no_gaps(days.inflow_cfs, days.demand_cfs, days.flood_curve_af)


def prepare_inputs(
    settings: FiroSettings, record: Record | None, source: InputSource
) -> tuple[FiroSettings, Record, FiroInputs]:
    if record is None:
        raise InputError("This study needs a record. Give a file, or `demo`.")
    _check_choices(settings)
    with for_setting("forecast"):
        name, forecast = source.find(FORECAST, settings.forecast)
    todays_name, todays = "", forecast
    found = Findings(warnings=tuple(check_reservoir(record, settings.plant, UNREAD_PARAMETERS)))
    found += Findings(forecast.plain_notes, tuple(forecast_warnings(forecast, record)))
    if settings.todays_forecast.strip():
        with for_setting("todays_forecast"):
            todays_name, todays = source.find(FORECAST, settings.todays_forecast)
        found += Findings(warnings=tuple(forecast_warnings(todays, record)))
    dates, of_dates = season_dates(forecast, record, settings)
    test_years, of_test = kept_back(list(dates), settings)
    last_trained = max(last for year, (_, last) in dates.items() if year not in test_years)
    reservoir, of_lake = describe_lake(record, last_trained, settings.plant)
    _check_lake(settings, reservoir)
    leads, of_leads = _choose_leads(settings, forecast)
    seasons, of_seasons = prepare_seasons(
        record, reservoir, dates, test_years, leads, settings.start_storage_af
    )
    pool_af, of_pool = choose_pool(settings.forecast_pool_af, reservoir, [s.days for s in seasons])
    rows, floods, of_floods = _design_floods(settings, source, reservoir)
    found += of_dates + of_test + of_lake + of_leads + of_seasons + of_pool + of_floods
    warnings = [_storm_warning(len(floods)), *_gap_warnings(seasons, forecast), *found.warnings]
    today = day_after(todays)
    inputs = FiroInputs(
        reservoir,
        pool_af,
        leads,
        seasons,
        floods,
        today,
        prepare_record(record, GapPolicy.PAST_ONLY).storage_before(today),
        notes=(CAUTION, *(note for note in found.notes if note not in found.warnings)),
        warnings=tuple(warnings),
    )
    names = {"forecast": name, "todays_forecast": todays_name, "design_floods": rows}
    return settings.model_copy(update=names), record, inputs


def _check_choices(settings: FiroSettings) -> None:
    problems = {}
    if not settings.forecast.strip():
        problems["forecast"] = "Give past forecasts of this lake's inflow (--forecast FILE)."
    if not settings.risk and not settings.design_floods:
        problems["design_floods"] = (
            "Tuning needs a design flood and its forecasts (--design-flood HYDROGRAPH FORECAST), "
            "since real seasons seldom hold a large flood. Add one, or give a risk curve."
        )
    if settings.first and settings.last and settings.last < settings.first:
        problems["last"] = "The last day is before the first. Swap them."
    if problems:
        raise SettingsError(problems)


def _check_lake(settings: FiroSettings, reservoir: Reservoir) -> None:
    if settings.design_floods and not reservoir.plant.safe_release_cfs:
        problem = "Give the safe release. Flood risk is the water that passes above it."
        raise SettingsError({"plant.safe_release_cfs": problem})
    if (settings.start_storage_af or 0) > reservoir.full_pool_af:
        problem = Text("Give at most the full pool, ", Amount(reservoir.full_pool_af, "af"), ".")
        raise SettingsError({"start_storage_af": problem})


def _choose_leads(settings: FiroSettings, forecast: Forecast) -> tuple[int, Findings]:
    """The days ahead that the rule reads."""
    leads = min(forecast.leads, MOST_TUNED_LEADS)
    if len(settings.risk) > 1:
        leads = len(settings.risk)
    if leads == forecast.leads:
        return leads, Findings()
    warning = (
        f"The risk curve has {counted(leads, 'lead')}, and the past forecasts have "
        f"{forecast.leads}. The rule reads only the days ahead that both have."
    )
    return leads, Findings(warnings=(warning,))


def _design_floods(
    settings: FiroSettings, source: InputSource, reservoir: Reservoir
) -> tuple[tuple[DesignFlood, ...], tuple[Flood, ...], Findings]:
    """The rows with their inputs' names, and the floods."""
    rows: list[DesignFlood] = []
    floods: list[Flood] = []
    found = Findings()
    for number, given in enumerate(settings.design_floods, start=1):
        with for_setting("design_floods", f"Row {number}: "):
            name, table = source.table(given.hydrograph)
            forecast_name, forecast = source.find(FORECAST, given.forecast)
            if (row := DesignFlood(hydrograph=name, forecast=forecast_name)) in rows:
                raise InputError("This flood is given twice. Remove one.")
            if any(each.hydrograph == name for each in rows):
                name = f"{name} with {forecast_name}"
            days, of_flood = flood_days(name, table, forecast, reservoir)
        rows.append(row)
        floods.append(Flood(name, days, forecast_name))
        found += of_flood
    return tuple(rows), tuple(floods), found


def _storm_warning(count: int) -> str:
    if not count:
        return (
            "No design flood is given, so nothing here says how safe this rule is. Real seasons "
            "seldom hold a large flood."
        )
    return (
        f"The rule's safety rests on only {counted(count, 'storm')}, with the forecasts given. "
        "Another storm, or a worse forecast, may pass more water than the flood curve would."
    )


def _gap_warnings(seasons: tuple[Season, ...], forecast: Forecast) -> list[str]:
    dates = [
        day
        for each in seasons
        for day in each.days.dates[~Episode("", each.days, forecast, 1).has_forecast]
    ]
    if not dates:
        return []
    return [
        f"The seasons have {counted(len(dates), 'day')} without a forecast from the day before, "
        f"first on {dates[0].date()}. The flood curve is followed then."
    ]
