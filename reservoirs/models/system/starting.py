"""Systems to start from: one lake with its record, and a synthetic one of three."""

from functools import cache

import numpy as np
import pandas as pd

from reservoirs.models.reservoir.file import folsom_plant
from reservoirs.models.system.description import SystemDescription
from reservoirs.models.system.file import system_from_fields
from reservoirs.models.system.values import MAX_NAME_LENGTH
from reservoirs.records import demo_record
from reservoirs.records.timed_table import TimedTable

DEMO_SERIES = "demo-rivers"
_SECONDS_A_DAY = 86_400.0
# Each river's share of the demonstration's inflow, and the days by which it follows it.
_RIVERS = {
    "upper_cfs": (0.3, 12),
    "main_cfs": (0.45, 0),
    "side_cfs": (0.2, 5),
    "valley_cfs": (0.05, 1),
}


def system_of_record(reference: str, name: str) -> SystemDescription:
    """One lake, and below it the demand that an operations study would give it."""
    lake = " ".join(name.split())[:MAX_NAME_LENGTH]
    river = "River" if lake != "River" else "Below"
    demand = {"name": "Demand", "priority": 1, "flow_cfs": f"{lake}.demand_cfs", "intakes": [river]}
    return system_from_fields(
        {
            "name": lake,
            "reservoir": [{"name": lake, "to": river, "record": reference}],
            "junction": [{"name": river}],
            "demand": [demand],
        }
    )


@cache
def demo_rivers() -> TimedTable:
    """Four synthetic rivers that share the demonstration's droughts, but not all its storms."""
    inflow_cfs, random = demo_record().frame["inflow_cfs"], np.random.default_rng(24)
    columns = {}
    for name, (share, lag_days) in _RIVERS.items():
        noise = pd.Series(random.normal(0, 1.2, len(inflow_cfs))).ewm(span=60).mean().to_numpy()
        lagged_cfs = inflow_cfs.ewm(span=lag_days + 1).mean().to_numpy()
        columns[name] = (share * lagged_cfs * np.exp(noise)).round(1)
    start = inflow_cfs.index[0]
    seconds = (np.arange(len(inflow_cfs)) * _SECONDS_A_DAY).astype(np.float64)
    units = dict.fromkeys(columns, "cfs")
    return TimedTable(DEMO_SERIES, start.to_pydatetime(), seconds, columns, units, synthetic=True)


def demo_system() -> SystemDescription:
    """Three made-up lakes that serve a city, a farm and a fish flow, under a drought plan."""
    folsom, main = folsom_plant(), "Main Lake"
    turbines = {
        "rating": [[af / 2, ft] for af, ft in folsom.rating],
        "tailwater": 130,
        "capacity_mw": 80,
        "turbine_max_cfs": 3500,
    }
    farm_cfs = [["01-01", 300], ["04-01", 1500], ["06-01", 2300], ["09-01", 1100], ["11-01", 300]]
    lakes = [
        ("Upper Lake", main, "upper_cfs", 300_000, 10_000, {}),
        (main, "Confluence", "main_cfs", 488_500, 45_000, turbines),
        ("Side Lake", "Confluence", "side_cfs", 200_000, 5_000, {}),
    ]
    return system_from_fields(
        {
            "name": "Three lakes (synthetic)",
            "series": DEMO_SERIES,
            "reservoir": [
                {"name": name, "to": to, "inflow": inflow, "start_storage_af": 0.7 * full_af}
                | {"full_pool_af": full_af, "dead_pool_af": dead_af, **others}
                for name, to, inflow, full_af, dead_af, others in lakes
            ],
            "junction": [{"name": "Confluence", "inflow": "valley_cfs"}],
            "minimum_flow": [{"name": "Fish", "at": "Confluence", "priority": 2, "flow_cfs": 500}],
            "demand": [
                {"name": "City", "priority": 1, "flow_cfs": 700, "weight": 4}
                | {"intakes": [{"at": "Side Lake", "capacity_cfs": 450}, {"at": main}]},
                {"name": "Farm", "priority": 3, "flow_cfs": farm_cfs, "intakes": ["Confluence"]}
                | {"returns": {"to": "Confluence", "share": 0.15}},
            ],
            "stage": [
                _stage("Watch", 330_000, 620_000, {"City": 0.95, "Farm": 0.8}),
                _stage("Emergency", 170_000, 380_000, {"City": 0.8, "Farm": 0.5, "Fish": 0.8}),
            ],
            "alternative": [
                {"name": "15% more demand", "demand_scale": 1.15},
                {"name": "10% less inflow", "inflow_scale": 0.9},
                {"name": "Raise Main Lake", "raise_ft": {main: 15}},
            ],
        }
    )


def _stage(name: str, winter_af: float, spring_af: float, shares: dict[str, float]) -> object:
    return {
        "name": name,
        "below_af": [["06-01", spring_af], ["12-01", winter_af]],
        "shares": shares,
    }
