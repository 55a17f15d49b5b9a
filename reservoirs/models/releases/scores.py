"""How well a simulated series matches the observed one, over the days that have both."""

import math

import numpy as np

from algorithms.problem import Floats

SCORES = ("nse", "kge", "nrmse", "correlation", "bias")


def score(observed: Floats, simulated: Floats) -> dict[str, float]:
    """RMSE is normalised by the observed range, and bias by the mean. Undefined scores are NaN."""
    both = np.isfinite(observed) & np.isfinite(simulated)
    observed, simulated = observed[both], simulated[both]
    if observed.size < 2 or np.ptp(observed) == 0:
        return dict.fromkeys(SCORES, math.nan)
    mean, spread = observed.mean(), observed.std()
    squared_error = np.mean((simulated - observed) ** 2)
    # A constant simulation follows nothing, which keeps KGE defined for it.
    correlation = np.corrcoef(observed, simulated)[0, 1] if np.ptp(simulated) > 0 else 0.0
    bias = simulated.mean() / mean - 1 if mean else math.nan
    return {
        "nse": float(1 - squared_error / spread**2),
        "kge": 1 - math.hypot(correlation - 1, simulated.std() / spread - 1, bias),
        "nrmse": float(math.sqrt(squared_error) / np.ptp(observed)),
        "correlation": float(correlation),
        "bias": float(bias),
    }
