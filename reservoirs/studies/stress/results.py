"""What a stress test keeps of its run."""

from typing import Any, NotRequired, TypedDict

import numpy as np

from algorithms.problem import Floats
from reservoirs.models.scenarios.stress import (
    DAYS_EARLIER,
    RUN_YEARS,
    VOLUME_PERCENTS,
    Ensemble,
    Grid,
    Stress,
    driest_runs_cfs,
    failed,
)

RARE_SHARE = 0.05  # of synthetic records, at each end of the band of their driest runs


class CellJson(TypedDict):
    volume_percent: int
    days_earlier: int
    failed_years: int
    volume_reliability: float
    lowest_storage_af: float
    peak_release_cfs: float
    days_below_least: NotRequired[int]  # earlier releases did not count them


class FlowStatistics(TypedDict):
    """Months run from the water year's first. The driest runs last each of `RUN_YEARS`."""

    monthly_mean_cfs: list[float]
    monthly_spread_cfs: list[float]
    driest_cfs: list[float]  # of synthetic records, the median


class SyntheticJson(TypedDict):
    records: int
    failed_year_share: float
    mean_delivery: float
    days_below_least: NotRequired[int]  # in all the records together
    records_by_failed_years: list[int]
    run_years: list[int]
    flows: FlowStatistics
    recorded_flows: FlowStatistics


class StressRunJson(TypedDict):
    rule: str
    seed: int
    years: int
    year_starts: int
    grid: list[CellJson]
    synthetic: SyntheticJson | None


class SyntheticDetails(TypedDict):
    synthetic: SyntheticJson
    driest_band_cfs: Floats  # a low and a high row


class StressDetails(TypedDict):
    grid: Grid
    cells: list[CellJson]
    synthetic: NotRequired[SyntheticJson]
    driest_band_cfs: NotRequired[Floats]


def grid_cells(grid: Grid, least_delivery: float) -> list[CellJson]:
    failures = failed(grid["yearly_delivery"], least_delivery)
    cells = [
        CellJson(
            volume_percent=percent,
            days_earlier=shift,
            failed_years=int(failures[row, column]),
            volume_reliability=float(grid["volume_reliability"][row, column]),
            lowest_storage_af=float(grid["lowest_storage_af"][row, column]),
            peak_release_cfs=float(grid["peak_release_cfs"][row, column]),
        )
        for row, shift in enumerate(DAYS_EARLIER)
        for column, percent in enumerate(VOLUME_PERCENTS)
    ]
    if "days_below_least" in grid:
        for cell, days in zip(cells, grid["days_below_least"].flat, strict=True):
            cell["days_below_least"] = int(days)
    return cells


def synthetic_details(test: Stress[Any], totals: Ensemble, years_each: int) -> SyntheticDetails:
    counts, years = totals["records_by_failed_years"], totals["records"] * years_each
    mean_cfs, recorded_cfs = totals["monthly_sum_cfs"] / years, test.monthly_cfs
    variance = (totals["monthly_sum_of_squares"] / years - mean_cfs**2).clip(min=0)
    low, median, high = (
        test.driest_quantile_cfs(totals, share) for share in (RARE_SHARE, 0.5, 1 - RARE_SHARE)
    )
    synthetic = SyntheticJson(
        records=totals["records"],
        failed_year_share=float(counts @ np.arange(len(counts)) / years),
        mean_delivery=totals["delivery_sum"] / totals["records"],
        days_below_least=totals["days_below_least"],
        records_by_failed_years=counts.tolist(),
        run_years=list(RUN_YEARS),
        flows=FlowStatistics(
            monthly_mean_cfs=mean_cfs.tolist(),
            monthly_spread_cfs=np.sqrt(variance).tolist(),
            driest_cfs=median.tolist(),
        ),
        recorded_flows=FlowStatistics(
            monthly_mean_cfs=recorded_cfs.mean(axis=0).tolist(),
            monthly_spread_cfs=recorded_cfs.std(axis=0).tolist(),
            driest_cfs=driest_runs_cfs(recorded_cfs[-test.compared_years(years_each) :]).tolist(),
        ),
    )
    return {"synthetic": synthetic, "driest_band_cfs": np.array([low, high])}
