"""California's Bulletin 120 forecasts for Folsom, replayed: how often is a 90% promise kept?

Each issue starts on the next day, from the recorded storage, and promises a share of demand until
30 September. Its traces are all the other years. The promise is kept if that share, held through
the year's real inflow, never runs dry and leaves the carryover.
"""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from reservoirs import read_record
from reservoirs.models.reservoir.days import prepare_days
from reservoirs.models.reservoir.file import read_plant_draft
from reservoirs.models.reservoir.resolved import Reservoir, describe_reservoir
from reservoirs.models.scenarios.outlook import days_ahead, same_days_in
from reservoirs.models.scenarios.outlook_allocation import (
    lake_holder,
    largest_share,
    promised_share,
)
from reservoirs.models.scenarios.outlook_forecasts import scaled_volumes
from reservoirs.models.water.days import Days
from reservoirs.records import AF_PER_CFS_DAY

FOLDER = Path(os.environ.get("HEADRACE_TEST_DATA", ""), "data")
CARRYOVERS_AF = (0, 300_000, 500_000)
CONFIDENCE_PERCENT = 90
QUANTILE_COLUMNS = ["exceed_90_af", "median_af", "exceed_10_af"]


def replay(
    reservoir: Reservoir, history: Days, issue: pd.Series, start_af: float
) -> Iterator[dict[str, object]]:
    """One issue's promises, for each carryover and each source of traces."""
    first, year = issue.issued + pd.Timedelta(days=1), issue.issued.year
    dates = pd.date_range(first, f"{year}-09-30")
    others = [each for each in np.unique(history.dates.year)[1:].tolist() if each != year]
    years = [days_ahead(history, same_days_in(each, dates), dates) for each in others]
    real, in_season = days_ahead(history, dates, dates), dates.month.isin([4, 5, 6, 7])

    season_af = pd.Series(history.inflow_cfs, history.dates)[f"{year}-04" : f"{year}-07"]
    season_af = season_af * AF_PER_CFS_DAY
    quantiles_af = issue[QUANTILE_COLUMNS].to_numpy(float)
    ahead_af = np.array([days.inflow_cfs[in_season].sum() * AF_PER_CFS_DAY for days in years])
    to_come_af = np.maximum(quantiles_af - season_af[: issue.issued].sum(), 0)
    factors = scaled_volumes(ahead_af, to_come_af) / ahead_af
    scaled = [
        days.with_inflow(np.where(in_season, factor, 1) * days.inflow_cfs)
        for days, factor in zip(years, factors, strict=True)
    ]

    for source, traces in (("no forecast", years), ("Bulletin 120", scaled)):
        holders = [lake_holder(reservoir, days, start_af) for days in traces]
        for carryover_af in CARRYOVERS_AF:
            largest = [largest_share(hold, carryover_af) for hold in holders]
            share = promised_share(largest, CONFIDENCE_PERCENT)
            possible = largest_share(lake_holder(reservoir, real, start_af), carryover_af)
            yield {
                "carryover_af": carryover_af,
                "traces": source,
                "month": issue.issued.month,
                "year": year,
                "kept": share <= possible,
                "promised": share,
                "possible": max(possible, 0),
                "over": share - max(possible, 0) if share > possible else np.nan,
                "below_low": season_af.sum() < quantiles_af[0],
                "above_high": season_af.sum() > quantiles_af[2],
            }


def scores(rows: pd.DataFrame, by: list[str]) -> str:
    table = rows.groupby(by, sort=False).agg(
        issues=("kept", "size"),
        kept=("kept", "mean"),
        mean_promise=("promised", "mean"),
        with_hindsight=("possible", "mean"),
        excess_if_broken=("over", "mean"),
    )
    return table.sort_index().to_string(float_format="{:.1%}".format)


def main() -> None:
    record = read_record(FOLDER / "supply/folsom.csv")
    reservoir, _ = describe_reservoir(record, read_plant_draft(FOLDER / "supply/folsom.toml"))
    history = prepare_days(record, reservoir, record.first, record.last).days
    issues = pd.read_csv(FOLDER / "forecasts/american_april_july.csv", parse_dates=["issued"])
    storage_af = record.frame.storage_af.ffill().clip(upper=reservoir.full_pool_af)
    rows = pd.DataFrame(
        row
        for _, issue in issues[issues.issued <= str(record.last)].iterrows()
        for row in replay(reservoir, history, issue, storage_af[issue.issued])
    )
    print(f"Issues of {rows.year.min()} to {rows.year.max()}, at {CONFIDENCE_PERCENT}% confidence")
    print(scores(rows, ["carryover_af", "traces"]), end="\n\n")
    print("In the issues whose year could not meet all its demand")
    print(scores(rows[rows.possible < 1], ["carryover_af", "traces"]), end="\n\n")
    print(scores(rows, ["carryover_af", "month", "traces"]), end="\n\n")
    print(
        f"April-July inflow was below the forecast's low volume after {rows.below_low.mean():.0%} "
        f"of the issues, and above its high one after {rows.above_high.mean():.0%}."
    )


if __name__ == "__main__":
    main()
