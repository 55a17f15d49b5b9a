"""The surrogate family's entries in the catalogue."""

from algorithms.method import Method
from algorithms.surrogate import settings

_FAMILY = "Surrogates, for slow models"

METHODS = (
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
        thrifty=True,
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
        thrifty=True,
    ),
)
