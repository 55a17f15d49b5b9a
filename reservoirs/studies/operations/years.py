"""The training and the test period, from the dates given and the years that a record can serve."""

import numpy as np
import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records import Record, findings
from reservoirs.records.filling import GapPolicy
from reservoirs.records.findings import Findings
from reservoirs.records.prepare import prepare_record
from reservoirs.records.water_years import water_years
from reservoirs.studies.common.settings.base import SettingsError
from reservoirs.studies.common.settings.periods import Period
from reservoirs.studies.common.settings.unseen_years import (
    LEAST_TRAINING_DAYS,
    WHOLE_DAYS,
    check_dates,
    count_days,
    training_and_test,
)
from reservoirs.studies.operations.settings import DATES, OperationsSettings
from reservoirs.text import counted, years_in_words


def usable_days(record: Record, year_starts: int) -> pd.DatetimeIndex:
    """The record's days from its first inflow to its last, without those of lost years."""
    prepared = prepare_record(record, GapPolicy.PAST_ONLY)
    known = prepared.observed.inflow_cfs.dropna().index
    if known.empty:
        raise InputError(f"{record.name} has no inflow. Choose a record that has.")
    return prepared.usable_days(known[0].date(), known[-1].date(), year_starts)


def choose_periods(record: Record, settings: OperationsSettings) -> tuple[Period, Period | None]:
    """The training period, and the test period if there is a split.

    Dates left open keep clear of those given.
    """
    first, last = settings.first, settings.last
    check_dates(settings, (record.first, record.last))
    days, month = usable_days(record, settings.plant.year_starts), settings.plant.year_starts
    if days.empty:
        raise InputError(
            f"Every year of {record.name} lacks too much inflow to be used. Fill its gaps, or "
            "choose another record."
        )
    if not settings.has_test:
        whole = first or days[0].date(), last or days[-1].date()
        if count_days(days, whole) < LEAST_TRAINING_DAYS:
            usable_count = counted(count_days(days, whole), "usable day")
            problem = f"That leaves {usable_count}, and a study needs a year."
            raise SettingsError({"last": f"{problem} Choose other dates, or a longer record."})
        return whole, None
    return training_and_test(settings, _usable_span(record, days, settings), days, month)


def left_out(record: Record, settings: OperationsSettings, span: Period) -> Findings:
    """What the record holds outside the span of the periods, at the ends that no date chose."""
    month, given = settings.plant.year_starts, [getattr(settings, name) for name in DATES]
    dates = pd.DatetimeIndex(record.frame.index)
    is_before = (dates < pd.Timestamp(span[0])) & (span[0] not in given)
    outside = dates[is_before | ((dates > pd.Timestamp(span[1])) & (span[1] not in given))]
    years, counts = np.unique(water_years(outside, month), return_counts=True)
    whole = years[counts >= WHOLE_DAYS].tolist()
    lost = set(prepare_record(record, GapPolicy.PAST_ONLY).lost_years(month)) if whole else set()
    found = findings.of_lost_years([year for year in whole if year in lost])
    if kept := [year for year in whole if year not in lost]:
        warning = (
            f"The study leaves out water {years_in_words(kept)}, since tuning needs years with "
            "storage and outflow to propose the reservoir. Give its full pool and demand to "
            "use the whole record."
        )
        found += Findings(warnings=(warning,))
    if len(whole) < len(years):
        note = (
            f"The whole years from {span[0]} to {span[1]} are used, and no part year outside them."
        )
        found += Findings(notes=(note,))
    return found


def _usable_span(record: Record, days: pd.DatetimeIndex, settings: OperationsSettings) -> Period:
    """From the first whole usable year to the last.

    It starts later if the training years would otherwise lack a series that proposals need.
    """
    plant, needed = settings.plant, ["inflow_cfs"]
    if plant.full_pool_af is None and record.has("storage"):
        needed.append("storage_af")
    if not (plant.demand_by_season or record.has("demand")) and record.has("outflow"):
        needed.append("outflow_cfs")
    years = water_years(days, plant.year_starts)
    is_whole = pd.Series(1, days).groupby(years).transform("size") >= WHOLE_DAYS
    if len(set(years[is_whole])) < 2:
        return days[0].date(), days[-1].date()
    is_known = record.frame.loc[days, needed].notna().all(axis=1)
    whole, known = days[is_whole], days[is_known.groupby(years).transform("sum") >= WHOLE_DAYS]
    is_late = len(known) > 2 * WHOLE_DAYS and known[0] > whole[len(whole) // 2]
    return (known if is_late else whole)[0].date(), whole[-1].date()
