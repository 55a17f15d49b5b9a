"""The one number that points are ranked by, when a problem has constraints.

Optima lie against constraints, and a population that may not cross them crawls along the edge.
So once a feasible point is known, the cost is value + weight × violation, and the weight is
steered to keep a part of the population feasible. The driver still reports the best feasible.
"""

import math

from algorithms.compiling import kernel
from algorithms.ledger import INFEASIBLE, cost_of
from algorithms.shuffled.state import Population

_FEASIBLE_SHARE = 0.25
_WEIGHT_STEP = 1.2


@kernel
def penalized(value: float, violation: float, weight: float) -> float:
    if violation == 0 or math.isinf(weight):
        return cost_of(value, violation)
    return cost_of(value + weight * violation, 0.0)


@kernel
def adapt_weight(p: Population) -> None:
    """Set the weight for the next shuffle, and cost every point again."""
    at = p.at
    feasible, total_difference, total_violation = 0, 0.0, 0.0
    for row in range(p.costs.size):
        if math.isfinite(p.violations[row]):
            feasible += p.violations[row] == 0
            total_difference += abs(p.values[row] - at.record_cost)
            total_violation += p.violations[row]
    if at.record_cost >= INFEASIBLE or total_violation == 0 or total_difference == 0:
        return
    if math.isinf(at.weight):
        at.weight = total_difference / total_violation
    elif feasible < _FEASIBLE_SHARE * p.costs.size:
        at.weight *= _WEIGHT_STEP
    else:
        at.weight /= _WEIGHT_STEP
    for row in range(p.costs.size):
        p.costs[row] = penalized(p.values[row], p.violations[row], at.weight)
