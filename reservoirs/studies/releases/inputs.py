"""What a release study takes from its record: screened days, and those to test on."""

from dataclasses import dataclass, field
from datetime import date, timedelta

import pandas as pd

from algorithms.problem import Floats
from reservoirs.errors import InputError
from reservoirs.models.releases import INPUTS, ReleaseDays, prepare_days
from reservoirs.models.releases.checks import check_training_days, period_findings
from reservoirs.models.releases.extras import extra_input
from reservoirs.models.releases.inputs import LEAD_DAYS, choose_inputs, input_values, paper_inputs
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.water.losses import MonthlyLosses
from reservoirs.models.water.yearly import WHOLE_YEAR_DAYS
from reservoirs.records import Record
from reservoirs.records.water_years import water_years
from reservoirs.studies.common.running.prepared import StudyInputs
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.periods import Period, ends_left_out
from reservoirs.studies.releases.checks import check_record, checked_extras, extra_warnings
from reservoirs.studies.releases.held_out import HeldOutDays, held_out_days
from reservoirs.studies.releases.idle_settings import idle_settings
from reservoirs.studies.releases.plant import check_limits, lake_plant, plant_notes, plant_warnings
from reservoirs.studies.releases.settings import ReleaseSettings

_SUGGESTED_YEARS = 20
_MARGIN = timedelta(12)  # for telling spikes and bridging gaps at the period's ends


@dataclass(frozen=True, eq=False)
class ObservedDays:
    """`ReleaseDays` without what follows from the rest. The last three are for a closed loop."""

    input_names: tuple[str, ...]
    dates: pd.DatetimeIndex
    release_cfs: Floats
    storage_af: Floats | None
    series: pd.DataFrame
    record_inflow_cfs: pd.Series | None
    starting_storage: tuple[int, Floats] | None
    losses: MonthlyLosses | None = None  # which no release stored
    extra_units: dict[str, str] = field(default_factory=dict)  # by extra input

    def __post_init__(self) -> None:
        if not self.series.index[LEAD_DAYS:].equals(self.dates):
            raise ValueError("The series are not of these dates.")

    def release_days(self, record: Record, settings: ReleaseSettings) -> ReleaseDays:
        extras = {name: extra_input(name, unit) for name, unit in self.extra_units.items()}
        inputs = tuple(extras.get(name) or INPUTS[name] for name in self.input_names)
        return _KeptDays(
            record=record,
            inputs=inputs,
            derive_inflow=settings.derive_inflow,
            dates=self.dates,
            release_cfs=self.release_cfs,
            storage_af=self.storage_af,
            features=input_values(inputs, self.series),
            series=self.series,
            notes=(),
            year_starts=settings.year_starts,
            losses=self.losses,
            kept=self,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class _KeptDays(ReleaseDays):
    """Days that run through their whole period without screening the record again."""

    kept: ObservedDays

    @property
    def record_inflow_cfs(self) -> pd.Series:
        return self.kept.record_inflow_cfs

    def starting_storage(self, dates: pd.DatetimeIndex) -> tuple[int, Floats] | None:
        is_whole = dates.equals(self.dates)
        return self.kept.starting_storage if is_whole else super().starting_storage(dates)


@dataclass(frozen=True, eq=False)
class ReleaseInputs(StudyInputs):
    """The whole period. A run screens each training period itself, without the left-out days."""

    days: ObservedDays
    held_out: HeldOutDays
    plant: ReservoirDescription


def suggested_period(record: Record) -> Period:
    """The latest whole water years that have the data, else the whole record."""
    years = water_years(record.frame.index)
    for level in (["inflow", "storage"], ["inflow", "elevation"], ["storage"], ["inflow"], []):
        days = record.frame.filter(regex=f"^({'|'.join(['outflow', *level])})_")
        counts = days.notna().all(axis=1).groupby(years).sum()
        whole = counts.index[counts >= WHOLE_YEAR_DAYS]
        if all(map(record.has, level)) and len(whole) >= 3:
            start = whole[whole > whole[-1] - _SUGGESTED_YEARS][0]
            first, last = date(start - 1, 10, 1), date(whole[-1], 9, 30)
            return max(first, record.first), min(last, record.last)
    return record.first, record.last


def studied_slice(record: Record, first: date, last: date) -> Record:
    return record.between(first - timedelta(LEAD_DAYS) - _MARGIN, last + _MARGIN)


def prepare_inputs(
    settings: ReleaseSettings, record: Record | None
) -> tuple[ReleaseSettings, Record, ReleaseInputs]:
    if record is None:
        raise InputError("A release study needs a record. Give a file, or `demo`.")
    first, last = settings.first, settings.last
    roles = check_record(record, settings)
    whole, record = record, studied_slice(record, first, last)
    inputs = paper_inputs(roles) if settings.inputs == "paper" else choose_inputs("seasonal", roles)
    extras = checked_extras(record, settings)
    inputs += extras
    days = prepare_days(record, first, last, inputs, settings.derive_inflow, settings.year_starts)
    check_training_days(days)
    check_limits(days, settings)
    plant = lake_plant(settings, record)
    held_out = held_out_days(days, settings)
    if "gmt-tuned" in settings.methods and not days.closed_loop:
        problem = "GMT tuned needs both inflow and storage. Choose another method or record."
        raise SettingsError({"methods": problem})
    observed = ObservedDays(
        tuple(each.name for each in inputs),
        days.dates,
        days.release_cfs,
        days.storage_af,
        days.series,
        days.record_inflow_cfs if days.closed_loop else None,
        days.starting_storage(days.dates) if days.closed_loop else None,
        days.losses,
        {each.name: each.unit for each in extras},
    )
    flatters = days.closed_loop and settings.losses == "observed"
    found = period_findings(days, flatters)
    found += ends_left_out(whole, (first, last), suggested_period(whole), ["outflow", *roles])
    idle = idle_settings(days, settings)
    notes = (
        *(plant_notes(plant) if days.closed_loop else ()),
        *found.notes,
        *held_out.notes,
        *idle.notes,
    )
    warnings = (
        *extra_warnings(days, flatters),
        *found.warnings,
        *(plant_warnings(whole, plant) if days.closed_loop else ()),
        *idle.warnings,
    )
    prepared = ReleaseInputs(observed, held_out, plant, notes=notes, warnings=warnings)
    return settings, record, prepared
