"""The values of a catchment's rain, evaporative demand and streamflow that cannot be right."""

import numpy as np
import pandas as pd

from reservoirs.records.gauge_faults import lone_peaks

_COLUMNS = ["precipitation_mm", "pet_mm", "streamflow_mm"]
_MAX_MM_A_DAY = 2_000  # above any day's rain on record
_MAX_PET_MM, _PET_RATIO = 30, 5  # a spike is above both, the second as times a summer's day
_STORM_DAYS = 9  # the week before a flow, its own day, and the next, since clocks differ
_ABRUPT_RATIO = 10


def catchment_faults(recorded: pd.DataFrame, monthly: bool) -> pd.DataFrame:
    """Return where each series is negative or impossibly large, or is a spike.

    A flood is a spike if it has neither a rise nor a recession, and no rain can have supplied it.
    """
    frame = recorded[_COLUMNS]
    depths_mm = frame.to_numpy(float)
    wrong = pd.DataFrame((depths_mm < 0) | (depths_mm > _MAX_MM_A_DAY), frame.index, frame.columns)
    if monthly or np.isnan(depths_mm).all():
        return wrong
    rain, pet, flow = (series for _, series in frame.mask(wrong).items())
    wrong["pet_mm"] |= pet > max(_MAX_PET_MM, _PET_RATIO * pet.quantile(0.9))
    storm_mm = rain.fillna(0).rolling(_STORM_DAYS, min_periods=1).sum().shift(-1).ffill()
    beside = pd.concat([flow.shift(1), flow.shift(-1)], axis=1).max(axis=1)
    is_abrupt = (flow > _ABRUPT_RATIO * beside) & (flow > flow.quantile(0.99))
    is_rain_known = rain.notna().rolling(_STORM_DAYS, min_periods=1).min() > 0
    wrong["streamflow_mm"] |= (is_abrupt | lone_peaks(flow)) & is_rain_known & (flow > storm_mm)
    return wrong
