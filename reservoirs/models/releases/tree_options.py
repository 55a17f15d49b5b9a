"""The regressors' own settings, which a study may pass to its methods."""

from dataclasses import dataclass
from typing import Any

READABLE_TERMS = 5


@dataclass(frozen=True)
class TreeOptions:
    """Parameters of `ModelTreeRegressor`, by its names. None leaves a method its own value."""

    max_depth: int | None = None
    max_terms: int | None = None
    min_improvement: float | None = None
    n_quantiles: int | None = None
    n_folds: int | None = None

    def over(self, **usual: Any) -> dict[str, Any]:
        """Return a method's usual parameters, with those that are given here in their place."""
        return usual | {name: value for name, value in vars(self).items() if value is not None}


USUAL_OPTIONS = TreeOptions()
