import numpy as np
import pandas as pd

from reservoirs.records import Record

COLUMNS = ["inflow_cfs", "outflow_cfs", "storage_af", "elevation_ft", "evaporation_cfs"]


def lake(first, last, seed=0):
    """Synthetic values, different each day, with a few gaps."""
    days = pd.date_range(first, last)
    random = np.random.default_rng(seed)
    values = random.uniform(100, 9000, (len(days), len(COLUMNS))).round(2)
    values[1:-1][random.random(values[1:-1].shape) < 0.02] = np.nan
    return Record("Synthetic", pd.DataFrame(values, days, COLUMNS), "test", synthetic=True)
