"""A dam's level and outflows as functions of its storage."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from algorithms.problem import Floats
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.water.tables import table_values
from reservoirs.records.units import AF_PER_CFS_DAY, SECONDS_PER_DAY

Gates = Literal["rule", "open", "closed"]

AF_PER_CFS_SECOND = AF_PER_CFS_DAY / SECONDS_PER_DAY
_FAR_AF = 1e13  # beyond any flood
_SUDDEN_FT = 1e-4  # the rise in which a spillway reaches its first row's flow


@dataclass(frozen=True, eq=False)
class Dam:
    """A description whose rating rises, with the way its gates are worked.

    The rating and the spillway go on above their last rows at their last slopes.
    """

    plant: ReservoirDescription
    gates: Gates

    def level_ft(self, storage_af: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(storage_af), *self._rating))

    def storage_af(self, level_ft: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(level_ft), *self._rating[::-1]))

    def spill_cfs(self, storage_af: ArrayLike) -> Floats:
        """The outflow that no gate holds back."""
        return np.asarray(np.interp(self.level_ft(storage_af), *self._spillway))

    def outlets_cfs(self, storage_af: ArrayLike) -> Floats:
        """The most that the gates release, which is infinite where nothing limits them."""
        if self.gates != "closed" and self.plant.outlet_capacity:
            return table_values(self.plant.outlet_capacity, storage_af)
        return np.full(np.shape(storage_af), 0.0 if self.gates == "closed" else np.inf)

    @property
    def brim_af(self) -> float | None:
        """The storage above which all water passes at once, for lack of a spillway table."""
        return None if self.plant.spillway else self.plant.full_pool_af

    @property
    def sill_ft(self) -> float | None:
        """The level above which the spillway flows, if it ever does."""
        levels_ft, flows_cfs = self._spillway
        return float(levels_ft[flows_cfs == 0][-1]) if flows_cfs.any() else None

    @cached_property
    def bends_af(self) -> Floats:
        """The storages between which the level and both outflows are straight lines."""
        outlets_af = [af for af, _ in self.plant.outlet_capacity]
        spillway_af = self.storage_af(self._spillway[0][:-1])
        return np.unique(np.r_[self._rating[0], spillway_af, outlets_af])

    def steady_step_s(self, low_af: float, high_af: float) -> float:
        """The least 2ΔS/ΔO between these storages. Routing at a longer step oscillates."""
        bends_af = self.bends_af
        outflow_cfs = self.spill_cfs(bends_af) + np.nan_to_num(self.outlets_cfs(bends_af), posinf=0)
        gained_af, gained_cfs = np.diff(bends_af), np.diff(outflow_cfs)
        counts = (bends_af[1:] > low_af) & (bends_af[:-1] < high_af) & (gained_cfs > 1e-6)
        steps_s = 2 * gained_af[counts] / gained_cfs[counts] / AF_PER_CFS_SECOND
        return float(steps_s.min(initial=np.inf))

    @cached_property
    def _rating(self) -> tuple[Floats, Floats]:
        storages_af, levels_ft = np.array(self.plant.rating, float).T
        slopes = np.diff(levels_ft) / np.diff(storages_af)
        far_ft = levels_ft[-1] + slopes[slopes > 0][-1] * (_FAR_AF - storages_af[-1])
        return np.r_[storages_af, _FAR_AF], np.r_[levels_ft, far_ft]

    @cached_property
    def _spillway(self) -> tuple[Floats, Floats]:
        bottom_ft, far_ft = self._rating[1][[0, -1]]
        if not self.plant.spillway:
            return np.array([bottom_ft, far_ft]), np.zeros(2)
        levels_ft, flows_cfs = np.array(self.plant.spillway, float).T
        slope = (flows_cfs[-1] - flows_cfs[-2]) / (levels_ft[-1] - levels_ft[-2])
        far_ft = max(far_ft, levels_ft[-1] + 1)
        flows_cfs = np.r_[flows_cfs, flows_cfs[-1] + slope * (far_ft - levels_ft[-1])]
        levels_ft = np.r_[levels_ft, far_ft]
        # Nothing flows under the table's first row, or from an empty lake.
        first_ft = max(levels_ft[0], bottom_ft + _SUDDEN_FT)
        kept_ft = np.r_[first_ft, levels_ft[levels_ft > first_ft]]
        kept_cfs = np.interp(kept_ft, levels_ft, flows_cfs)
        return np.r_[first_ft - _SUDDEN_FT, kept_ft], np.r_[0.0, kept_cfs]
