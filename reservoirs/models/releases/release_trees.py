"""The trees and inputs that release rules consist of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from algorithms.problem import Floats
from algorithms.trees.tree import LEAF, Tree
from reservoirs.models.releases.band import Band
from reservoirs.models.releases.inputs import Input
from reservoirs.models.releases.limits import Limits
from reservoirs.models.releases.networks import Networks
from reservoirs.models.releases.seasons import Seasons
from reservoirs.models.water.calendar import YearTable
from reservoirs.models.water.tables import FlowTable


@dataclass(frozen=True, eq=False)
class ReleaseTrees:
    """The fields of `LearntRules`, which are all that the text and Python exports read."""

    inputs: tuple[Input, ...]
    trees: tuple[Tree, ...]
    greatest_storage_af: float | None
    method: str
    record_name: str
    synthetic: bool = False
    derived_inflow: bool = False
    seasons: Seasons | None = None
    largest_release_cfs: float = 0.0
    full_pool_af: float | None = None
    networks: Networks | None = None
    release_band: Band | None = None
    storage_band: Band | None = None
    dead_pool_af: float = 0.0
    least_release_by_season: YearTable = ()
    outlet_capacity: FlowTable = ()
    year_starts: int = 10  # the first month of the water year, for a stress test
    # By extra input, its twelve monthly means, which stand in for it in long gaps.
    extra_means: Mapping[str, Floats] = field(default_factory=dict)
    regressor: Callable[[Floats], Floats] | None = None  # stands in for the trees; never saved

    @property
    def has_own_losses(self) -> bool:
        """Whether the rules carry their own losses. Those of version 1 read the observed ones."""
        return self.seasons is not None

    @property
    def limits(self) -> Limits:
        """What holds the lake and its release, for rules that were fitted to storage."""
        assert self.greatest_storage_af is not None
        if not self.has_own_losses:
            return Limits.at(self.greatest_storage_af)
        return Limits.of_lake(self, self.greatest_storage_af, self.largest_release_cfs)

    is_honest, spill = has_own_losses, limits  # their released names


def single_leaf_tree(
    intercept: float, coefficients: Floats, low: float, high: float, samples: int
) -> Tree:
    """Return a tree that is one linear equation, held between `low` and `high`."""
    values = (LEAF, 0.0, LEAF, LEAF, intercept, coefficients, low, high, samples)
    return Tree(*(np.array([value]) for value in values))
