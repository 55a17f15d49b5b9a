"""Rainfall-runoff models and their calibration. Importing this package does not load numba."""

from reservoirs.models.catchment.catalog import MODELS, Parameter, RunoffModel, read_bounds
from reservoirs.models.catchment.evaluation import SCORES, build_problem, scores, simulate
from reservoirs.models.catchment.steps import ROLES_NEEDED, Steps, prepare_steps
from reservoirs.models.catchment.synthetic import TRUE_PARAMETERS, demo_catchment, is_demo_catchment

__all__ = [
    "MODELS",
    "ROLES_NEEDED",
    "SCORES",
    "TRUE_PARAMETERS",
    "Parameter",
    "RunoffModel",
    "Steps",
    "build_problem",
    "demo_catchment",
    "is_demo_catchment",
    "prepare_steps",
    "read_bounds",
    "scores",
    "simulate",
]
