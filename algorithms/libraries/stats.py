"""scipy's rank tests and quasi-random points."""

import algorithms.libraries.numerics  # noqa: F401

# isort: split
from scipy.stats import mannwhitneyu, qmc, rankdata, wilcoxon

__all__ = ["mannwhitneyu", "qmc", "rankdata", "wilcoxon"]
