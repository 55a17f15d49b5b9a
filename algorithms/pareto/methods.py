"""The multi-objective methods' entries in the catalogue."""

from algorithms.method import Method
from algorithms.pareto import mo_asmo_settings, settings
from algorithms.pareto.complexes import settings as complexes

FAMILY = "Several objectives"
_GONG = (
    "Gong, Duan, Li, Wang, Di, Ye, Miao and Dai (2016). Multiobjective adaptive surrogate "
    "modeling-based optimization for parameter estimation of large, complex geophysical models. "
    "Water Resources Research 52, 1984–2008."
)
_FORMER_ASMO = {"additive": False, "probes": 0.0, "others": "spread"}

METHODS = (
    Method(
        "mo-sahel",
        "MO-SAHEL",
        FAMILY,
        "Our SC-SAHEL for trade-offs: cores compete for complexes by improving the front.",
        "Extends Rahnamay Naeini et al. (2018). Shuffled Complex-Self Adaptive Hybrid EvoLution "
        "(SC-SAHEL) optimization framework. Environmental Modelling & Software 104, 215–235.",
        complexes.MoSahelSettings,
        "algorithms.pareto.complexes.mo_sahel:MoSahel",
        has_complexes=True,
        multi_objective=True,
    ),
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
    Method(
        "mocom-ua",
        "MOCOM-UA",
        FAMILY,
        "Our reconstruction: simplex steps move the worst points until none is dominated.",
        "Yapo, Gupta and Sorooshian (1998). Multi-objective global optimization for hydrologic "
        "models. Journal of Hydrology 204, 83–97.",
        complexes.MocomSettings,
        "algorithms.pareto.complexes.mocom:Mocom",
        multi_objective=True,
    ),
    Method(
        "mospd",
        "MOSPD",
        FAMILY,
        "Our reconstruction: shuffled complexes that keep their best and least crowded points.",
        "Yang, Gao, Sellars and Sorooshian (2015). Improving the multi-objective evolutionary "
        "optimization algorithm for hydropower reservoir operations in the California "
        "Oroville–Thermalito complex. Environmental Modelling & Software 69, 262–279.",
        complexes.MospdSettings,
        "algorithms.pareto.complexes.mospd:Mospd",
        multi_objective=True,
    ),
    Method(
        "mo-asmo",
        "MO-ASMO",
        FAMILY,
        "For slow models: it searches Gaussian processes, and evaluates a spread of their front.",
        _GONG,
        mo_asmo_settings.MoAsmoSettings,
        "algorithms.pareto.mo_asmo:MoAsmo",
        multi_objective=True,
        for_small_budgets=True,
        former_settings=_FORMER_ASMO,
    ),
    Method(
        "wmo-asmo",
        "WMO-ASMO",
        FAMILY,
        "MO-ASMO, aimed at the points that beat a reference point in every objective.",
        _GONG,
        mo_asmo_settings.WmoAsmoSettings,
        "algorithms.pareto.mo_asmo:WmoAsmo",
        multi_objective=True,
        for_small_budgets=True,
        former_settings=_FORMER_ASMO,
    ),
)
