"""How well a simulated series matches the observed one, over the days that have both."""

import math
from typing import TypedDict

import numpy as np

from algorithms.problem import Floats


class Scores(TypedDict):
    """Goodness of fit of one series. An undefined score is NaN."""

    nse: float  # Nash-Sutcliffe efficiency
    kge: float  # Kling-Gupta efficiency
    nrmse: float  # root mean square error, over the observed range
    correlation: float
    bias: float  # mean error, over the observed mean


def nse(observed: Floats, simulated: Floats) -> float:
    """Return the Nash-Sutcliffe efficiency alone, which is several times quicker than `score`."""
    both = np.isfinite(observed) & np.isfinite(simulated)
    observed, simulated = observed[both], simulated[both]
    if observed.size < 2 or observed.min() == observed.max():
        return math.nan
    return float(1 - np.mean((simulated - observed) ** 2) / observed.std() ** 2)


def score(observed: Floats, simulated: Floats) -> Scores:
    """Return the scores of a simulated series, over the days on which both series have a value."""
    both = np.isfinite(observed) & np.isfinite(simulated)
    observed, simulated = observed[both], simulated[both]
    if observed.size < 2 or np.ptp(observed) == 0:
        return Scores(
            nse=math.nan, kge=math.nan, nrmse=math.nan, correlation=math.nan, bias=math.nan
        )
    mean, spread = observed.mean(), observed.std()
    squared_error = np.mean((simulated - observed) ** 2)
    # A constant simulation follows nothing, which keeps KGE defined for it.
    correlation = np.corrcoef(observed, simulated)[0, 1] if np.ptp(simulated) > 0 else 0.0
    bias = simulated.mean() / mean - 1 if mean else math.nan
    return {
        "nse": nse(observed, simulated),
        "kge": 1 - math.hypot(correlation - 1, simulated.std() / spread - 1, bias),
        "nrmse": float(math.sqrt(squared_error) / np.ptp(observed)),
        "correlation": float(correlation),
        "bias": float(bias),
    }
