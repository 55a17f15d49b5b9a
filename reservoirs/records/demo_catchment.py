"""The weather of a synthetic catchment. A runoff model adds its streamflow."""

import numpy as np
import pandas as pd

from reservoirs.records.demo import SYNTHETIC_NOTE
from reservoirs.records.record import Record

DEMO_CATCHMENT_NAME = "Demonstration catchment (synthetic)"
_SEED = 3
_FIRST, _LAST = "2008-10-01", "2020-09-30"
_WET_AFTER_DRY, _WET_AFTER_WET = 0.22, 0.55
_RAIN_SHAPE, _WET_DAY_MM, _MEAN_PET_MM = 0.7, 9.5, 2.1


def demo_weather() -> Record:
    """Twelve water years with wet winters: rain from a Markov chain, and a seasonal PET."""
    # NumPy promises that this generator's stream, unlike the newer one's, never changes.
    random = np.random.RandomState(_SEED)
    days = pd.date_range(_FIRST, _LAST)
    winter = np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 15) / 365.25)
    wet = [False]
    for draw in random.random_sample(len(days)) / (1 + 0.25 * winter):
        wet.append(draw < (_WET_AFTER_WET if wet[-1] else _WET_AFTER_DRY))
    rain = random.gamma(_RAIN_SHAPE, _WET_DAY_MM / _RAIN_SHAPE, len(days)) * np.array(wet[1:])
    pet = _MEAN_PET_MM * (1 - 0.8 * winter)
    frame = pd.DataFrame({"precipitation_mm": rain.round(1), "pet_mm": pet.round(2)}, index=days)
    return Record(DEMO_CATCHMENT_NAME, frame, "synthetic", (SYNTHETIC_NOTE,), synthetic=True)
