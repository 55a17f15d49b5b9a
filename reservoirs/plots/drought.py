"""Where a figure of the worst drought stands when nobody is short."""

import numpy as np

from algorithms.problem import Floats


def lowest_day(storage_af: Floats) -> int:
    """The day of least storage once the lake has reached its median: a low start is no drought."""
    filled = int((storage_af >= np.median(storage_af)).argmax())
    return filled + int(storage_af[filled:].argmin())
