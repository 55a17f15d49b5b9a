"""scipy's solvers, distances, sparse arrays and special functions."""

import algorithms.libraries.compiler  # noqa: F401

# isort: split
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp, minimize
from scipy.sparse import coo_array
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist, pdist
from scipy.special import chdtrc

__all__ = [
    "Bounds",
    "KDTree",
    "LinearConstraint",
    "OptimizeResult",
    "cdist",
    "chdtrc",
    "coo_array",
    "milp",
    "minimize",
    "pdist",
]
