"""How each claim, lake and plant of a system fared."""

from typing import TypedDict

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.models.system.description import Claim
from reservoirs.models.system.simulation import SystemRun
from reservoirs.models.system.system import PRICE, System
from reservoirs.models.water.calendar import MEAN_YEAR_DAYS
from reservoirs.models.water.days import Days, Operation
from reservoirs.models.water.supply_scores import TOLERANCE_CFS, score_operation
from reservoirs.models.water.yearly import WHOLE_YEAR_DAYS
from reservoirs.records import AF_PER_CFS_DAY
from reservoirs.records.filling import runs
from reservoirs.records.water_years import water_years

FIRM_SHARE = 0.95  # of the years


class ClaimScores(TypedDict):
    """A shortage is against the whole ask. It is a stage's planned cut, or else a failure."""

    asked_af: float
    delivered_af: float
    shortage_af: float
    planned_cut_af: float
    failure_af: float
    shortage_af_a_year: float
    shortage_rms_cfs: float
    days_short: int
    days_failed: int
    longest_shortage_days: int
    volume_reliability: float
    daily_reliability: float
    yearly_reliability: float
    worst_year: int | None  # None if it was never short
    worst_year_delivery: float


class LakeScores(TypedDict):
    """Energy is None without turbines, and firm energy without a whole water year."""

    final_storage_af: float
    lowest_storage_af: float
    mean_storage_af: float
    days_empty: int  # at the dead pool or below it
    peak_outflow_cfs: float
    days_above_safe_release: int
    days_below_least: int
    energy_gwh_a_year: float | None
    firm_energy_gwh: float | None  # of the worst water year
    energy_gwh_in_95_percent: float | None  # reached in that share of the water years
    revenue_usd_a_year: float | None


class SystemScores(TypedDict):
    shortage_index: float
    claims: dict[str, ClaimScores]
    reservoirs: dict[str, LakeScores]
    stage_days: dict[str, int]
    energy_gwh_a_year: float | None
    firm_energy_gwh: float | None  # of all the plants together
    to_sea_af_a_year: float


def score_run(run: SystemRun) -> SystemScores:
    system, description = run.system, run.system.description
    claims = {claim.name: _claim_scores(run, claim) for claim in description.claims}
    index = sum(
        index_weight(system, claim) * claims[claim.name]["shortage_rms_cfs"] ** 2
        for claim in description.claims
    )
    energy_mwh = np.sum(list(run.energy_mwh.values()), axis=0) if run.energy_mwh else None
    to_sea_cfs = sum(run.outflow_cfs[node.name].mean() for node in description.nodes if not node.to)
    days = np.bincount(run.stage, minlength=len(description.stage) + 1)[1:].tolist()
    return SystemScores(
        shortage_index=float(index),
        claims=claims,
        reservoirs={name: _lake_scores(run, name) for name in run.storage_af},
        stage_days={stage.name: n for stage, n in zip(description.stage, days, strict=True)},
        energy_gwh_a_year=_yearly(energy_mwh, 1e-3),
        firm_energy_gwh=_firm_gwh(system, energy_mwh, 1.0),
        to_sea_af_a_year=float(to_sea_cfs * AF_PER_CFS_DAY * MEAN_YEAR_DAYS),
    )


def index_weight(system: System, claim: Claim) -> float:
    """What a mean squared shortage of 1 cfs² adds to the shortage index."""
    mean_cfs = float(system.asked_cfs(claim).mean())
    return claim.weight / mean_cfs**2 if mean_cfs > TOLERANCE_CFS else 0.0


def claim_operation(run: SystemRun, claim: Claim) -> Operation:
    """A claim's days, as the shared scores and yearly totals read them."""
    system, none = run.system, np.zeros(len(run.system.dates))
    days = Days(system.dates, none, system.asked_cfs(claim), none, none, 0.0)
    return Operation(days, run.delivered_cfs[claim.name], none, none, none, None)


def _claim_scores(run: SystemRun, claim: Claim) -> ClaimScores:
    operation = claim_operation(run, claim)
    usual = score_operation(operation, None, year_starts=run.system.year_starts)
    asked_cfs, shortage_cfs = operation.days.demand_cfs, operation.shortage_cfs
    shortage_cfs = np.where(shortage_cfs > TOLERANCE_CFS, shortage_cfs, 0.0)
    cut_cfs = np.minimum(asked_cfs * (1 - run.shares(claim.name)), shortage_cfs)
    failure_cfs = np.where(shortage_cfs - cut_cfs > TOLERANCE_CFS, shortage_cfs - cut_cfs, 0.0)
    starts, stops = runs(shortage_cfs > 0)
    return ClaimScores(
        asked_af=_volume_af(asked_cfs),
        delivered_af=_volume_af(operation.release_cfs),
        shortage_af=_volume_af(shortage_cfs),
        planned_cut_af=_volume_af(cut_cfs),
        failure_af=_volume_af(failure_cfs),
        shortage_af_a_year=_yearly(shortage_cfs, AF_PER_CFS_DAY) or 0.0,
        shortage_rms_cfs=usual["shortage_rms_cfs"] if starts.size else 0.0,
        days_short=usual["days_short"],
        days_failed=int(np.count_nonzero(failure_cfs)),
        longest_shortage_days=int((stops - starts).max(initial=0)),
        volume_reliability=usual["volume_reliability"] if starts.size else 1.0,
        daily_reliability=usual["daily_reliability"],
        yearly_reliability=usual["yearly_reliability"],
        worst_year=usual["worst_year"] if starts.size else None,
        worst_year_delivery=usual["worst_year_delivery"] if starts.size else 1.0,
    )


def _lake_scores(run: SystemRun, name: str) -> LakeScores:
    system, storage_af, outflow_cfs = run.system, run.storage_af[name], run.outflow_cfs[name]
    plant, energy_mwh = system.lakes[name].plant, run.energy_mwh.get(name)
    least_cfs = system.flow_cfs(plant.least_release_by_season or None)
    prices = system.series.get(f"{name}.{PRICE}")
    revenue_usd = None if energy_mwh is None or prices is None else energy_mwh * prices
    return LakeScores(
        final_storage_af=float(storage_af[-1]),
        lowest_storage_af=float(storage_af.min()),
        mean_storage_af=float(storage_af.mean()),
        days_empty=int((storage_af <= plant.dead_pool_af + TOLERANCE_CFS).sum()),
        peak_outflow_cfs=float(outflow_cfs.max()),
        days_above_safe_release=int(
            (outflow_cfs > (plant.safe_release_cfs or np.inf) + TOLERANCE_CFS).sum()
        ),
        days_below_least=int((outflow_cfs < least_cfs - TOLERANCE_CFS).sum()),
        energy_gwh_a_year=_yearly(energy_mwh, 1e-3),
        firm_energy_gwh=_firm_gwh(system, energy_mwh, 1.0),
        energy_gwh_in_95_percent=_firm_gwh(system, energy_mwh, FIRM_SHARE),
        revenue_usd_a_year=_yearly(revenue_usd, 1.0),
    )


def _firm_gwh(system: System, energy_mwh: Floats | None, share: float) -> float | None:
    """The greatest energy that at least this share of the whole water years reach."""
    if energy_mwh is None:
        return None
    years = pd.Series(energy_mwh).groupby(water_years(system.dates, system.year_starts))
    whole_mwh = np.sort(years.sum()[years.size() >= WHOLE_YEAR_DAYS].to_numpy())
    if not whole_mwh.size:
        return None
    return float(whole_mwh[int(len(whole_mwh) * (1 - share) + 1e-9)] / 1e3)


def _volume_af(flow_cfs: Floats) -> float:
    return float(flow_cfs.sum() * AF_PER_CFS_DAY)


def _yearly(daily: Floats | None, factor: float) -> float | None:
    if daily is None or np.isnan(daily).all():
        return None
    return float(np.nanmean(daily) * MEAN_YEAR_DAYS * factor)
