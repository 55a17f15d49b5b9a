"""An analogue of the Nestos hydropower cascade. Importing this package does not load numba."""

from reservoirs.models.cascade.inflow import synthetic_inflow_hm3
from reservoirs.models.cascade.operation import Cascade, Operation
from reservoirs.models.cascade.system import SEASONS, Prices, System, analogue

__all__ = [
    "SEASONS",
    "Cascade",
    "Operation",
    "Prices",
    "System",
    "analogue",
    "synthetic_inflow_hm3",
]
