"""The storage at a lake level, read from a record's own days."""

import numpy as np
import pandas as pd

from reservoirs.amounts import Amount, Text
from reservoirs.errors import InputError

_NEIGHBOURS = 12  # distinct levels that each local line passes through, at least
_REACH = 0.1  # how far from a recorded level a line is trusted, as a share of their range
_LEAST_RANK_CORRELATION = 0.9


def storage_at(levels_ft: np.ndarray, frame: pd.DataFrame) -> np.ndarray:
    """Storage in af at each level. Raises InputError with a clause on why it cannot be known.

    Each comes from a line through the medians of the nearest days, so a spike matters little.
    """
    pairs = frame.reindex(columns=["elevation_ft", "storage_af"]).dropna()
    by_level = pairs.storage_af.groupby(pairs.elevation_ft.round(2)).median()
    if len(by_level) < _NEIGHBOURS:
        raise InputError("the record has too few days with both storage and elevation")
    known_ft, known_af = by_level.index.to_numpy(), by_level.to_numpy()
    if not pairs.corr("spearman").iloc[0, 1] >= _LEAST_RANK_CORRELATION:
        raise InputError("the record's storage does not rise with its elevation")
    reach_ft = _REACH * np.ptp(np.quantile(known_ft, [0.01, 0.99]))
    storage_af = np.full(len(levels_ft), np.nan)
    for level_ft in np.unique(levels_ft[np.isfinite(levels_ft)]):
        away_ft = np.abs(known_ft - level_ft)
        nearest_ft = np.sort(away_ft)[:_NEIGHBOURS]
        if nearest_ft[1] > reach_ft:  # one day alone may be a spike
            level = Amount(float(level_ft), "ft", ",.1f")
            raise InputError(Text("the lake never stood near ", level, " in this record"))
        near = np.flatnonzero(away_ft <= max(nearest_ft[-1], 3 * nearest_ft[1]))
        low, high = np.array_split(near, 2)
        rise_af, rise_ft = (np.median(v[high]) - np.median(v[low]) for v in (known_af, known_ft))
        along_af = known_af[near] + rise_af / rise_ft * (level_ft - known_ft[near])
        storage_af[levels_ft == level_ft] = max(np.median(along_af), 0.0)
    return storage_af
