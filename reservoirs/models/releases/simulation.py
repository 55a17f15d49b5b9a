"""Closed-loop simulation: the rules read the storage that their own releases produce."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError
from reservoirs.models.releases.behaviour import behaviour_warnings
from reservoirs.models.releases.days import ReleaseDays, complete_rows, prepare_days
from reservoirs.models.releases.extra_checks import check_coverage
from reservoirs.models.releases.extras import extra_series, without_gaps
from reservoirs.models.releases.inputs import LEAD_DAYS, input_values
from reservoirs.models.releases.limits import Limits
from reservoirs.models.releases.loop import ClosedLoopInputs, has_inflow
from reservoirs.models.releases.rules import LearntRules
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.records import Record

Losses = Literal["training", "observed"]
MAX_INFLOW_SCALE = 100.0
BAND = ("release_low_cfs", "release_high_cfs", "storage_low_af", "storage_high_af")
NO_CLOSED_LOOP = (
    "These rules were fitted without storage or without inflow, so they cannot run a reservoir. "
    "Fit them to a record that has both."
)


@dataclass(frozen=True, eq=False)
class Simulation:
    """Release and end-of-day storage, NaN on days that could not be simulated.

    The lows and highs are the 80% band, for rules that have one.
    """

    dates: pd.DatetimeIndex
    release_cfs: Floats
    storage_af: Floats
    inflow_cfs: Floats
    release_low_cfs: Floats | None = None
    release_high_cfs: Floats | None = None
    storage_low_af: Floats | None = None
    storage_high_af: Floats | None = None


def run_closed_loop(
    days: ReleaseDays, span: slice, rules: LearntRules, losses: Losses = "training"
) -> Simulation:
    """Run the rules through a span of days, on their own simulated storage.

    With `training` losses the run sees only inflow and the starting storage. With `observed`,
    and for rules of version 1, it reads the observed balance, which holds the releases being
    scored; it also restarts after a gap in inflow, and spills at the greatest training storage.
    """
    greatest_af, dates = _greatest_af(rules), days.dates[span]
    if losses == "observed" or rules.seasons is None:
        run = ClosedLoopInputs.for_span(_as_read_by(rules, days), span).run_rules(
            rules, Limits.at(greatest_af)
        )
        return _with_band(_simulation(days.series["inflow_cfs"], dates, run), rules)
    inflow, start = days.record_inflow_cfs, days.starting_storage(dates)
    extras = without_gaps(rules.inputs, days.series, rules.extra_means)
    loop = ClosedLoopInputs.from_inflow(rules.inputs, rules.seasons, inflow, dates, start, extras)
    return _with_band(_simulation(inflow, dates, loop.run_rules(rules)), rules)


def run_schedule(
    days: ReleaseDays,
    span: slice,
    release_cfs: Floats,
    training: ReleaseDays,
    plant: ReservoirDescription,
    losses: Losses = "training",
) -> Simulation:
    """Run a release for each day of the span, held to the limits of rules fitted to `training`."""
    if training.storage_af is None or not days.closed_loop:
        raise InputError("A schedule needs inflow and storage. Choose a record that has both.")
    greatest_af, dates = float(np.nanmax(training.storage_af)), days.dates[span]
    if losses == "observed":
        inflow, limits = days.series["inflow_cfs"], Limits.at(greatest_af)
        loop = ClosedLoopInputs.for_span(days, span)
    else:
        inflow, start = days.record_inflow_cfs, days.starting_storage(dates)
        limits = Limits.of_lake(plant, greatest_af, np.nanmax(training.release_cfs))
        loop = ClosedLoopInputs.from_inflow((), training.seasons, inflow, dates, start)
    return _simulation(inflow, dates, loop.run_schedule(np.asarray(release_cfs, float), limits))


def one_step_release(days: ReleaseDays, span: slice, rules: LearntRules) -> Floats:
    """Return the release that the rules ask for on each day of the span, from observed storage."""
    return rules.predict(rule_features(days, rules)[span])


def rule_features(days: ReleaseDays, rules: LearntRules) -> Floats:
    """Return the observed value of each of the rules' inputs, which need not be `days.inputs`."""
    return _as_read_by(rules, days).features


def what_if(
    days: ReleaseDays,
    rules: LearntRules,
    *,
    inflow_scale: float = 1.0,
    start_storage_af: float | None = None,
    inflow_record: Record | None = None,
) -> Simulation:
    """Run the rules through the whole period, never going back to observed storage.

    Storage is held through a gap in inflow. Another inflow record is run over the same period if
    it spans it, and otherwise over its own days, with its own extra inputs.
    """
    greatest_af = _greatest_af(rules)
    if rules.has_own_losses:
        greatest_af = rules.limits.ceiling_af
    if not 0 <= inflow_scale <= MAX_INFLOW_SCALE:
        raise InputError(f"Scale inflow by a factor from 0 to {MAX_INFLOW_SCALE:g}, such as 0.8.")
    if start_storage_af is not None and not 0 <= start_storage_af <= math.ceil(greatest_af):
        why = "the most that the lake holds"
        if rules.full_pool_af is None:
            why = "or learn the rules again with the lake's full pool (full_pool_af)"
        raise InputError(
            Text("Start with a storage from 0 to ", Amount(greatest_af, "af"), f", {why}.")
        )
    if rules.has_own_losses:
        return _free_run(days, rules, inflow_scale, start_storage_af, inflow_record)
    series = days.series if inflow_record is None else _with_inflow(days, inflow_record)
    series = series.assign(inflow_cfs=series["inflow_cfs"] * inflow_scale)
    if start_storage_af is not None:
        series["storage_af"] = float(start_storage_af)
    features = input_values(rules.inputs, series)
    running, ready = has_inflow(rules.inputs, features), complete_rows(features)
    if not running.any():
        raise InputError(
            f"{(inflow_record or days.record).name} never has {LEAD_DAYS} days of inflow in a row "
            "here, which the rules need. Choose another record or period."
        )
    if not ready.any():
        raise InputError(f"{days.record.name} has no storage to start from. Give a starting one.")
    restarts = np.arange(len(ready)) == ready.argmax()
    loop_inputs = ClosedLoopInputs.from_series(rules.inputs, features, series, running, restarts)
    inflow = series["inflow_cfs"].iloc[LEAD_DAYS:]
    return Simulation(inflow.index, *loop_inputs.run(rules.trees, greatest_af), inflow.to_numpy())


def run_warnings(subject: str, days: ReleaseDays, rules: LearntRules, run: Simulation) -> list[str]:
    """Return the warnings on what the rules did in a `what_if`, which `subject` names."""
    observed_cfs = pd.Series(days.release_cfs, days.dates).reindex(run.dates).to_numpy()
    found = behaviour_warnings(
        subject, rules, run.dates, run.release_cfs, run.storage_af, observed_cfs
    )
    return list(found.values())


def _as_read_by(rules: LearntRules, days: ReleaseDays) -> ReleaseDays:
    if rules.inputs == days.inputs and all(each.form == "plain" for each in rules.inputs):
        return days
    return days.with_inputs(rules.inputs, rules.seasons)


def _with_band(run: Simulation, rules: LearntRules) -> Simulation:
    if rules.release_band is not None:
        low, high = rules.release_band.around(run.release_cfs, proportional=True)
        run = replace(run, release_low_cfs=low, release_high_cfs=high)
    if rules.storage_band is not None:
        low, high = rules.storage_band.around(run.storage_af)
        low = np.maximum(low, np.minimum(run.storage_af, rules.dead_pool_af))
        high = np.minimum(high, rules.limits.ceiling_af)
        run = replace(run, storage_low_af=np.minimum(low, high), storage_high_af=high)
    return run


def _greatest_af(rules: LearntRules) -> float:
    if rules.greatest_storage_af is None or not rules.closed_loop:
        raise InputError(NO_CLOSED_LOOP)
    return rules.greatest_storage_af


def _simulation(
    inflow_cfs: pd.Series, dates: pd.DatetimeIndex, run: tuple[Floats, Floats]
) -> Simulation:
    return Simulation(dates, *run, inflow_cfs.reindex(dates).to_numpy())


def _free_run(
    days: ReleaseDays,
    rules: LearntRules,
    scale: float,
    start_af: float | None,
    other: Record | None,
) -> Simulation:
    assert rules.seasons is not None
    inflow, dates = days.record_inflow_cfs, days.dates
    if other is not None:
        dates = _with_inflow(days, other).index[LEAD_DAYS:]
        inflow = prepare_days(other, dates[0], dates[-1], ()).record_inflow_cfs
    if inflow.reindex(dates).isna().all():
        raise InputError(
            f"{(other or days.record).name} has no inflow here. Choose another record or period."
        )
    start = (
        days.starting_storage(days.dates) if start_af is None else (0, np.full(LEAD_DAYS, start_af))
    )
    if start is None:
        raise InputError(f"{days.record.name} has no storage to start from. Give a starting one.")
    series = days.series
    if other is not None and not dates.equals(days.dates):
        start = 0, start[1]
        check_coverage(other, rules.inputs, dates)
        series = extra_series(other, rules.inputs, dates)
    inflow, extras = inflow * scale, without_gaps(rules.inputs, series, rules.extra_means)
    loop = ClosedLoopInputs.from_inflow(rules.inputs, rules.seasons, inflow, dates, start, extras)
    return _with_band(_simulation(inflow, dates, loop.run_rules(rules)), rules)


def _with_inflow(days: ReleaseDays, other: Record) -> pd.DataFrame:
    if not other.has("inflow"):
        raise InputError(f"{other.name} has no inflow. Choose a record that has.")
    known = other.frame["inflow_cfs"].dropna().index
    own = days.series
    needed = own["inflow_cfs"].iloc[LEAD_DAYS:].dropna().index
    spans_period = len(needed) and known[0] <= needed[0] and needed[-1] <= known[-1]
    first, last = (days.dates if spans_period else known)[[0, -1]]
    inflow = prepare_days(other, first, last, ()).series["inflow_cfs"]
    series = own.reindex(inflow.index).assign(inflow_cfs=inflow)
    # Days outside the period lose what the lake usually does in their month.
    usual_af = own["balance_af"].groupby(own.index.month).median().reindex(inflow.index.month)
    series["balance_af"] = series["balance_af"].where(
        inflow.index.isin(own.index), usual_af.to_numpy()
    )
    if not spans_period:
        storage = own["storage_af"].iloc[LEAD_DAYS - 1 :].dropna()
        series["storage_af"] = storage.iloc[0] if len(storage) else np.nan
    return series
