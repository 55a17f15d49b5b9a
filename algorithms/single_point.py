"""The optimizer of a problem whose bounds fix every variable."""

import numpy as np

from algorithms.pareto.optimizer import ParetoOptimizer
from algorithms.stepwise import Steps


class SinglePointOptimizer(ParetoOptimizer):
    """Evaluates the only point, and ends."""

    def steps(self) -> Steps:
        yield np.empty((1, 0))
        return "converged"
