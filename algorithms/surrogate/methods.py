"""The surrogate family's entries in the catalogue."""

from algorithms.method import Method
from algorithms.surrogate import settings

_FAMILY = "Surrogates, for slow models"

METHODS = (
    Method(
        "seeas",
        "SEEAS",
        _FAMILY,
        "An annealing simplex whose every move is first screened on a surrogate.",
        "Tsoukalas, Kossieris, Efstratiadis and Makropoulos (2016). Surrogate-enhanced "
        "evolutionary annealing simplex algorithm for effective and efficient optimization of "
        "water resources problems on a budget. Environmental Modelling & Software 77, 122–142.",
        settings.SeeasSettings,
        "algorithms.surrogate.seeas:Seeas",
        for_small_budgets=True,
        former_settings={"closing": 0.0},
    ),
    Method(
        "dycors",
        "DYCORS",
        _FAMILY,
        "A surrogate picks among many steps from the best point, in ever fewer variables.",
        "Regis and Shoemaker (2013). Combining radial basis function surrogates and dynamic "
        "coordinate search in high-dimensional expensive black-box optimization. "
        "Engineering Optimization 45(5), 529–555.",
        settings.StochasticRbfSettings,
        "algorithms.surrogate.stochastic_rbf:Dycors",
        for_small_budgets=True,
    ),
    Method(
        "mlmsrbf",
        "MLMSRBF",
        _FAMILY,
        "A surrogate picks among many steps in all variables, and starts afresh when stuck.",
        "Regis and Shoemaker (2007). A stochastic radial basis function method for the global "
        "optimization of expensive functions. INFORMS Journal on Computing 19(4), 497–509.",
        settings.StochasticRbfSettings,
        "algorithms.surrogate.stochastic_rbf:Mlmsrbf",
        for_small_budgets=True,
    ),
    Method(
        "asmo",
        "ASMO",
        _FAMILY,
        "Evaluates the minimum of a Gaussian process: for smooth models and the smallest budgets.",
        "Wang et al. (2014). An evaluation of adaptive surrogate modeling based optimization with "
        "two benchmark problems. Environmental Modelling & Software 60, 167–179.",
        settings.AsmoSettings,
        "algorithms.surrogate.asmo:Asmo",
        for_small_budgets=True,
    ),
    Method(
        "eas",
        "EAS",
        "Global search",
        "Simplex moves within a population, with a temperature that lets some go uphill.",
        "Efstratiadis and Koutsoyiannis (2002). An evolutionary annealing-simplex algorithm for "
        "global optimisation of water resource systems. Hydroinformatics 2002, 1423–1428.",
        settings.EasSettings,
        "algorithms.surrogate.eas:Eas",
    ),
)
