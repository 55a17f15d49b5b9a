"""What a routed flood comes to, and the largest multiples of it that a dam passes."""

from typing import TypedDict

import numpy as np

from algorithms.problem import Floats
from reservoirs.models.floods.dam import AF_PER_CFS_SECOND, Dam
from reservoirs.models.floods.routing import Flood, Routed, peaks, route

MOST_SCALE = 1_000.0
_ROUNDING = 1e-9
_TRIED = 100  # multiples in each round of the search
_ROUNDS = 3


class FinerPeaks(TypedDict):
    """The peaks at a shorter step, for a flood whose own step oscillates."""

    steady_step_s: float
    step_s: float
    peak_outflow_cfs: float
    peak_level_ft: float


class FloodScores(TypedDict):
    """The level and freeboard are None above the full pool of a dam with no spillway table."""

    scale: float
    peak_inflow_cfs: float
    inflow_af: float
    peak_level_ft: float | None
    peak_storage_af: float
    freeboard_ft: float | None
    peak_outflow_cfs: float
    delay_hours: float | None
    hours_above_safe_release: float | None
    excess_af: float | None
    ends_rising: bool
    finer: FinerPeaks | None


class LargestScales(TypedDict):
    """Each is None without its limit, and MOST_SCALE if no smaller multiple breaks it."""

    largest_scale_within_safe_release: float | None
    largest_scale_within_crest: float | None


def score_flood(dam: Dam, flood: Flood, scale: float, routed: Routed) -> FloodScores:
    outflow_cfs, storage_af, plant = routed.outflow_cfs, routed.storage_af, dam.plant
    peak_cfs, peak_af = float(outflow_cfs.max()), float(storage_af.max())
    overflows = dam.brim_af and (outflow_cfs > dam.outlets_cfs(storage_af) + 1e-3).any()
    level_ft = None if overflows else float(routed.level_ft.max())
    first_peak = np.argmax(outflow_cfs >= peak_cfs * (1 - _ROUNDING))
    delay_hours = float(routed.hours[first_peak] - routed.hours[routed.inflow_cfs.argmax()])
    hours = excess_af = None
    if plant.safe_release_cfs:
        hours, excess_af = _above(outflow_cfs, plant.safe_release_cfs, flood.step_s)
    return {
        "scale": scale,
        "peak_inflow_cfs": float(routed.inflow_cfs.max()),
        "inflow_af": _above(routed.inflow_cfs, 0.0, flood.step_s)[1],
        "peak_level_ft": level_ft,
        "peak_storage_af": peak_af,
        "freeboard_ft": None
        if level_ft is None or plant.crest_ft is None
        else plant.crest_ft - level_ft,
        "peak_outflow_cfs": peak_cfs,
        "delay_hours": delay_hours if peak_cfs else None,
        "hours_above_safe_release": hours,
        "excess_af": excess_af,
        "ends_rising": bool(storage_af[-1] > storage_af[:-1].max() * (1 + 1e-6)),
        "finer": _finer_peaks(dam, flood, scale, routed),
    }


def largest_scales(dam: Dam, flood: Flood) -> LargestScales:
    """The multiples at which the safe release and the crest are first exceeded, to about 0.001%.

    They are found at a finer step if the flood's own would oscillate under the crest.
    """
    plant = dam.plant
    has_crest = plant.crest_ft is not None and bool(plant.spillway)
    crest_af = float(dam.storage_af(plant.crest_ft or 0.0)) if has_crest else np.inf
    limits = np.array([[plant.safe_release_cfs or np.inf], [crest_af]])
    if np.isinf(limits).all():
        return {"largest_scale_within_safe_release": None, "largest_scale_within_crest": None}
    lowest_af = route(dam, flood, [0.0])[0].storage_af.min()
    if (steady_s := dam.steady_step_s(lowest_af, crest_af)) < flood.step_s:
        flood = flood.finer(steady_s)
    tried = np.tile(np.r_[0.0, np.geomspace(1 / MOST_SCALE, MOST_SCALE, _TRIED - 1)], (2, 1))
    for _ in range(_ROUNDS):
        peak_af, peak_cfs = peaks(dam, flood, tried.ravel())
        broken = np.array([peak_cfs[:_TRIED], peak_af[_TRIED:]]) > limits * (1 + _ROUNDING)
        first = np.where(broken.any(axis=1), broken.argmax(axis=1), _TRIED)
        low, high = (tried[[0, 1], np.clip(at, 0, _TRIED - 1)] for at in (first - 1, first))
        tried = np.linspace(low, high, _TRIED, axis=1)
    return {
        "largest_scale_within_safe_release": float(low[0]) if plant.safe_release_cfs else None,
        "largest_scale_within_crest": float(low[1]) if has_crest else None,
    }


def _finer_peaks(dam: Dam, flood: Flood, scale: float, routed: Routed) -> FinerPeaks | None:
    steady_s = dam.steady_step_s(routed.storage_af.min(), routed.storage_af.max())
    if steady_s >= flood.step_s:
        return None
    finer = flood.finer(steady_s)
    peak_af, peak_cfs = peaks(dam, finer, np.array([scale]))
    return {
        "steady_step_s": steady_s,
        "step_s": finer.step_s,
        "peak_outflow_cfs": float(peak_cfs[0]),
        "peak_level_ft": float(dam.level_ft(peak_af[0])),
    }


def _above(flow_cfs: Floats, limit_cfs: float, step_s: float) -> tuple[float, float]:
    """The hours and acre-feet by which a flow, straight between its values, is above a limit."""
    over_cfs = flow_cfs - limit_cfs
    over_cfs[np.abs(over_cfs) <= _ROUNDING * limit_cfs] = 0
    ends = np.array([over_cfs[:-1], over_cfs[1:]])
    above, spread = ends.clip(min=0).sum(axis=0), np.abs(ends).sum(axis=0)
    seconds = step_s * np.divide(above, spread, out=np.zeros_like(above), where=spread > 0)
    return float(seconds.sum() / 3600), float(seconds @ above / 2 * AF_PER_CFS_SECOND)
