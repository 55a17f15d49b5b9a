"""A small synthetic system as files, and changes to its text."""

import pandas as pd

SYSTEM = """name = "Synthetic valley"
series = "flows.csv"

[[reservoir]]
name = "Upper"
to = "Town"
inflow = "upper_cfs"
full_pool_af = 12000
start_storage_af = 6000
zones = [{ top_af = 3000, priority = 3 }, { top_af = 12000, priority = 4 }]

[[junction]]
name = "Town"
inflow = "town_cfs"

[[demand]]
name = "City"
priority = 1
flow_cfs = 150
intakes = [{ at = "Town", capacity_cfs = 100 }, { at = "Upper" }]
returns = { to = "Town", share = 0.25 }

[[minimum_flow]]
name = "Fish"
at = "Town"
priority = 2
flow_cfs = [["01-01", 30], ["02-01", 45]]

[[stage]]
name = "Watch"
below_af = 5000
shares = { City = 0.8 }

[[stage]]
name = "Emergency"
below_af = [["01-01", 2000], ["07-01", 2500]]
lifted_above_af = 3000
shares = { City = 0.5, Fish = 0.5 }

[[alternative]]
name = "Growth"
demand_scale = 1.2
set = { "Upper.dead_pool_af" = 500 }
"""


def write_system(folder, *changes, flows=None):
    """The path of the system's file, with each (old, new) of `changes` made."""
    text = SYSTEM
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    days = pd.date_range("2001-01-01", periods=60, name="date")
    table = pd.DataFrame({"upper_cfs": [20.5 + n for n in range(60)], "town_cfs": 12.25}, days)
    (flows(table) if flows else table).to_csv(folder / "flows.csv")
    (folder / "system.toml").write_text(text, "utf-8")
    return folder / "system.toml"
