"""The multi-objective methods' entries in the catalogue."""

from algorithms.method import Method
from algorithms.pareto import settings

FAMILY = "Several objectives"

METHODS = (
    Method(
        "nsga2",
        "NSGA-II",
        FAMILY,
        "The standard genetic algorithm for trade-offs: it keeps the best and least crowded.",
        "Deb, Pratap, Agarwal and Meyarivan (2002). A fast and elitist multiobjective genetic "
        "algorithm: NSGA-II. IEEE Transactions on Evolutionary Computation 6(2), 182–197.",
        settings.Nsga2Settings,
        "algorithms.pareto.nsga2:Nsga2",
        multi_objective=True,
    ),
)
