"""Level-pool routing, by the modified Puls method."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from algorithms.problem import Floats
from reservoirs.models.floods.dam import AF_PER_CFS_SECOND, Dam

_FINE_STEP_S, _FINE_PARTS = 60.0, 60
_MOST_FINE_STEPS = 50_000


@dataclass(frozen=True, eq=False)
class Flood:
    """Inflow at even steps, with the flood curve at the same times and the storage at the first."""

    step_s: float
    inflow_cfs: Floats
    curve_af: Floats
    start_af: float

    def __post_init__(self) -> None:
        rows = self.inflow_cfs.shape
        is_whole = len(rows) == 1 and rows[0] > 1 and self.curve_af.shape == rows
        if not (is_whole and self.step_s > 0 and np.isfinite(self.inflow_cfs).all()):
            raise ValueError("A flood needs inflow and a flood curve at two or more even steps.")

    @property
    def hours(self) -> Floats:
        return np.arange(len(self.inflow_cfs)) * self.step_s / 3600

    def finer(self, steady_step_s: float) -> "Flood":
        """The same flood at a sixtieth of its step or a minute, or at less if that would oscillate.

        A long flood gets as many steps as it has room for.
        """
        steps = len(self.inflow_cfs) - 1
        usual_s = max(_FINE_STEP_S, self.step_s / _FINE_PARTS)
        wanted = np.ceil(self.step_s / min(usual_s, steady_step_s / 2))
        parts = int(min(wanted, max(_MOST_FINE_STEPS // steps, 2)))
        at, known = np.arange(steps * parts + 1) / parts, np.arange(steps + 1)
        return replace(
            self,
            step_s=self.step_s / parts,
            inflow_cfs=np.interp(at, known, self.inflow_cfs),
            curve_af=np.interp(at, known, self.curve_af),
        )


@dataclass(frozen=True, eq=False)
class Routed:
    """One multiple of a flood, at each of its times."""

    hours: Floats
    inflow_cfs: Floats
    outflow_cfs: Floats
    storage_af: Floats
    level_ft: Floats


def route(dam: Dam, flood: Flood, scales: ArrayLike) -> list[Routed]:
    """The flood times each of `scales`. Storage changes by the trapezoids of the two flows."""
    scales = np.asarray(scales, float)
    storages_af, outflows_cfs = np.array(list(_steps(dam, flood, scales))).transpose(1, 2, 0)
    return [
        Routed(flood.hours, scale * flood.inflow_cfs, cfs, af, dam.level_ft(af))
        for scale, af, cfs in zip(scales, storages_af, outflows_cfs, strict=True)
    ]


def peaks(dam: Dam, flood: Flood, scales: Floats) -> tuple[Floats, Floats]:
    """Each multiple's greatest storage and outflow, without keeping its series."""
    most_af, most_cfs = np.zeros((2, len(scales)))
    for storage_af, outflow_cfs in _steps(dam, flood, scales):
        most_af, most_cfs = np.maximum(most_af, storage_af), np.maximum(most_cfs, outflow_cfs)
    return most_af, most_cfs


def _steps(dam: Dam, flood: Flood, scales: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Storage and outflow at each time, for every scale at once.

    A step knows S + O·Δt/2 at its end. Each limit on the outflow rises with the storage, so each
    gives one storage, and the greater of two outflows gives the lesser of their storages. Gates
    hold a storage by releasing the inflow, and in half a step whatever is above it. That is the
    quickest return that does not overshoot.
    """
    plant, half = dam.plant, flood.step_s / 2 * AF_PER_CFS_SECOND  # af for each cfs
    bends_af = dam.bends_af
    shut = bends_af + half * dam.spill_cfs(bends_af)
    wide_open = shut + half * dam.outlets_cfs(bends_af)
    is_limited = bool(np.isfinite(wide_open).all())
    is_rule, brim_af = dam.gates == "rule", dam.brim_af
    full_af = plant.full_pool_af or np.inf
    safe_cfs = (is_rule and plant.safe_release_cfs) or np.inf
    held_af = flood.curve_af if is_rule else np.full_like(flood.curve_af, plant.dead_pool_af)

    inflow_cfs, storage_af = scales * flood.inflow_cfs[0], np.full(len(scales), flood.start_af)
    above_full_cfs = inflow_cfs + (storage_af - full_af) / half
    wanted_cfs = np.minimum(inflow_cfs + (storage_af - held_af[0]) / half, safe_cfs)
    spill_cfs = dam.spill_cfs(storage_af)
    outflow_cfs = np.clip(
        np.maximum(wanted_cfs, above_full_cfs), spill_cfs, spill_cfs + dam.outlets_cfs(storage_af)
    )
    if brim_af:
        outflow_cfs = np.maximum(outflow_cfs, above_full_cfs)
    yield storage_af, outflow_cfs

    for flow_cfs, target_af in zip(flood.inflow_cfs[1:], held_af[1:], strict=True):
        midway_af = storage_af + half * (inflow_cfs - outflow_cfs)
        inflow_cfs = scales * flow_cfs
        known_af = midway_af + half * inflow_cfs
        storage_af = _storage_at(known_af, shut, bends_af)
        at_full_af = (midway_af + full_af) / 2
        if dam.gates != "closed":
            gated_af = np.maximum((midway_af + target_af) / 2, known_af - half * safe_cfs)
            gated_af = np.minimum(gated_af, at_full_af)
            if is_limited:
                gated_af = np.maximum(gated_af, _storage_at(known_af, wide_open, bends_af))
            storage_af = np.minimum(storage_af, gated_af)
        if brim_af:
            storage_af = np.minimum(storage_af, at_full_af)
        outflow_cfs = np.maximum(known_af - storage_af, 0) / half
        yield storage_af, outflow_cfs


def _storage_at(known_af: Floats, indication_af: Floats, bends_af: Floats) -> Floats:
    # By the outflow's part, so that where there is none, no rounding passes for one.
    return known_af - np.interp(known_af, indication_af, indication_af - bends_af)
