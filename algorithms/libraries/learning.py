"""scikit-learn's estimator interface, and the baselines that it gives us."""

import algorithms.libraries.stats  # noqa: F401

# isort: split
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression
from sklearn.tree import DecisionTreeRegressor
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

__all__ = [
    "BaseEstimator",
    "DecisionTreeRegressor",
    "LinearRegression",
    "RandomForestRegressor",
    "RegressorMixin",
    "check_is_fitted",
    "check_random_state",
    "clone",
    "validate_data",
]
