"""The ways to learn release rules, by name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReleaseMethod:
    """How menus and reports describe a method of fitting rules."""

    label: str
    description: str
    citation: str
    settings: tuple[str, ...] = ("inputs",)  # those of a study that shape its rules


_GMT = "Rahnamay Naeini, SC-SAHEL dissertation, chapters 4 and 5"
_ON_QUANTILES = "at quantiles, by cross-validation"
_TREE = ("min_leaf_days", "max_depth", "max_terms", "min_improvement")
_QUANTILE_TREE = (*_TREE, "n_quantiles", "n_folds")


def _gmt(number: int, leaves: str, where: str) -> ReleaseMethod:
    settings = ("inputs", *(_QUANTILE_TREE if where == _ON_QUANTILES else _TREE))
    return ReleaseMethod(f"GMT {number}", f"A model tree split {where}, {leaves}.", _GMT, settings)


RELEASE_METHODS: dict[str, ReleaseMethod] = {
    "gmt1": _gmt(1, "on the error of linear fits to principal components", _ON_QUANTILES),
    "gmt2": _gmt(2, "on the error of linear fits", _ON_QUANTILES),
    "gmt3": _gmt(3, "on the error about the mean", _ON_QUANTILES),
    "gmt4": _gmt(4, "on the error of linear fits to principal components", "at any value"),
    "gmt5": _gmt(5, "on the error of linear fits", "at any value"),
    "gmt6": _gmt(6, "on the error about the mean", "at any value"),
    "gmt-forest": ReleaseMethod(
        "GMT forest",
        "The average of model trees grown on resampled years.",
        f"After {_GMT}",
        ("inputs", *_QUANTILE_TREE, "seed"),
    ),
    "gmt-tuned": ReleaseMethod(
        "GMT tuned",
        "GMT 1, then tuned by SC-SAHEL on its closed-loop error.",
        f"After {_GMT}",
        ("inputs", *_QUANTILE_TREE, "seed", "budget"),
    ),
    "gmt-guided": ReleaseMethod(
        "GMT guided",
        "One small model tree that follows a guide curve, tuned on its closed-loop error.",
        f"After {_GMT}",
        (*_QUANTILE_TREE, "seed"),
    ),
    "ensemble": ReleaseMethod(
        "Ensemble",
        "Small neural networks averaged with model trees, with an 80% band. Too large to read.",
        f"After {_GMT}",
        (*_QUANTILE_TREE, "seed"),
    ),
    "cart": ReleaseMethod(
        "CART",
        "A tree with one constant release in each leaf.",
        "Breiman, Friedman, Stone and Olshen (1984). Classification and Regression Trees.",
        ("inputs", "min_leaf_days", "max_depth", "seed"),
    ),
    "m5": ReleaseMethod(
        "M5′",
        "A pruned and smoothed model tree.",
        "Wang and Witten (1997). Inducing model trees for continuous classes. Ninth European "
        "Conference on Machine Learning, 128–137.",
        ("inputs", "min_leaf_days"),
    ),
    "random-forest": ReleaseMethod(
        "Random forest",
        "The average of 50 deep trees, too large to read.",
        "Breiman (2001). Random forests. Machine Learning 45(1), 5–32.",
        ("inputs", "max_depth", "seed"),
    ),
    "linear": ReleaseMethod("Linear", "One equation for every day.", "Ordinary least squares"),
    "rule-curve": ReleaseMethod(
        "Rule curve",
        "The season's usual release, adjusted for inflow and pulled towards its usual storage.",
        "After Turner, Steyaert, Condon and Voisin (2021). Water storage and release policies for "
        "all large reservoirs of conterminous United States. Journal of Hydrology 603, 126843.",
    ),
}
