"""Chooses a lake's flood curve and pools among its location levels, and adds them to its record."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from reservoirs.errors import InputError
from reservoirs.records.agencies.cwms_ids import FLOOD_CURVE_NAMES
from reservoirs.records.agencies.cwms_levels import Level, Season
from reservoirs.records.agencies.level_storage import storage_at
from reservoirs.records.options import NO_COLUMN
from reservoirs.records.pools import LEVEL_SOURCE, POOL_LABELS, PublishedPool
from reservoirs.records.record import Record
from reservoirs.text import counted, listed, quote

_NAMES = {
    "flood_curve": FLOOD_CURVE_NAMES,
    "full_pool": (r"top of flood( control)?( pool)?",),
    "dead_pool": (
        r"top of inactive( pool)?",
        r"top of dead( storage| pool)?",
        r"bottom of (conservation|multi-? ?purpose|power)( pool)?",
    ),
}
_SERIES = "top_of_conservation_af"
_COMMON_YEAR = pd.date_range("2001-01-01", "2001-12-31")


def candidate_levels(levels: Sequence[Level], pool: str) -> list[Level]:
    """The levels whose name suits a pool, the best first.

    A seasonal flood curve comes before a constant, which may be only the summer pool. Then the
    surer name comes first, and storage before elevation.
    """
    ranks = {
        level: rank
        for level in levels
        for rank, form in enumerate(_NAMES[pool])
        if re.fullmatch(form, level.name.replace("_", " ").strip().lower())
    }
    seasonal = {ranks[level] for level in ranks if isinstance(level.current.value, Season)}

    def sort_key(level: Level) -> tuple[bool | int, ...]:
        is_flat = pool == "flood_curve" and ranks[level] not in seasonal
        is_constant = not isinstance(level.current.value, Season)
        is_ended = _has_ended(level)
        return is_ended, is_flat, ranks[level], is_constant and not is_flat, level.unit != "af"

    return sorted(ranks, key=sort_key)


def level_for(levels: Sequence[Level], pool: str, wanted: str | None) -> Level | None:
    """The level with this name or id, else the pool's best. Raises InputError if none has it."""
    if wanted is None:
        return next(iter(candidate_levels(levels, pool)), None)
    if wanted.lower() == NO_COLUMN:
        return None
    named = [level for level in levels if wanted.lower() in (level.name.lower(), level.id.lower())]
    if not named:
        names = listed([*dict.fromkeys(level.name for level in levels), NO_COLUMN], "or", most=20)
        raise InputError(f"USACE has no level {quote(wanted)} for this lake. Use {names}.")
    return min(named, key=lambda level: level.unit != "af")


def with_levels(record: Record, levels: Sequence[Level], chosen: Mapping[str, str]) -> Record:
    """The record with its pools, its top of conservation if it had none, and a note on each."""
    pools: dict[str, PublishedPool] = {}
    frame, notes = record.frame, []
    for name, label in POOL_LABELS.items():
        try:
            level = level_for(levels, name, chosen.get(name))
        except InputError as error:
            notes.append(f"{label}: {error}")
            continue
        if level is None:
            if levels and name not in chosen:
                notes.append(f"{label}: no level has a usual name for it. You can choose one.")
            continue
        source = f"{LEVEL_SOURCE} {level.id} of {level.current.start.astype('datetime64[D]')}"
        twins = (each for each in levels if each.name == level.name and each.unit != level.unit)
        also = "".join(f" In {each.unit}, USACE gives {each.summary()}." for each in twins)
        notes.append(f"{label}: {source} is {level.summary()}.{also}")
        try:
            storage_af = _in_af(level, _current_values(level, name), record)
            if name == "flood_curve" and not record.has("top_of_conservation"):
                days_af = _in_af(level, level.daily(frame.index).to_numpy(), record)
                frame = frame.assign(**{_SERIES: days_af}) if np.isfinite(days_af).any() else frame
                if lacking := int(np.isnan(days_af).sum()):
                    notes.append(f"{label}: it has no value on {counted(lacking, 'day')}.")
        except InputError as error:
            notes.append(f"{label}: left out, since it is only in feet and {error}.")
            continue
        if level.unit == "ft":
            how = "converted from feet through the record's own storage and elevation"
            source = f"{source}, {how}"
            notes.append(f"{label}: {how}, which must share its datum.")
        notes += [f"{label}: {doubt}" for doubt in _doubts(level, levels, name, name in chosen)]
        if len(storage_af):
            pools[name] = PublishedPool(name, source, tuple(storage_af.tolist()))
    notes += _drop_crossing(pools)
    return replace(record, frame=frame, pools=tuple(pools.values()), notes=(*record.notes, *notes))


def _has_ended(level: Level) -> bool:
    return level.current.expiry is not None and bool(level.current.expiry < np.datetime64("now"))


def _current_values(level: Level, pool: str) -> np.ndarray:
    """What the reservoir's description takes: a year of values, one value, or none."""
    if _has_ended(level):
        return np.array([])
    if level.current.value is None:  # such a curve need not repeat, so it stays a series
        served = level.daily(pd.date_range("1900-01-01", date.today())).dropna()
        return np.array([]) if pool == "flood_curve" else np.asarray(served.tail(1))
    values = level.of_version(level.current, _COMMON_YEAR)
    if pool == "flood_curve" and np.ptp(values):
        return values
    return np.array([values.min() if pool == "dead_pool" else values.max()])


def _in_af(level: Level, values: np.ndarray, record: Record) -> np.ndarray:
    return values if level.unit == "af" else storage_at(values, record.frame)


def _doubts(level: Level, levels: Sequence[Level], pool: str, is_chosen: bool) -> list[str]:
    doubts = []
    rivals = [each.name for each in candidate_levels(levels, pool) if each.name != level.name]
    if rivals and not is_chosen:
        doubts.append(
            f"USACE also has {listed(list(dict.fromkeys(rivals)))}, which you can choose."
        )
    if _has_ended(level):
        doubts.append("the level has expired, so the reservoir's description does not take it.")
    elif pool != "flood_curve" and isinstance(level.current.value, Season):
        doubts.append(f"its {'lowest' if pool == 'dead_pool' else 'highest'} value is taken.")
    elif pool == "flood_curve" and isinstance(level.current.value, float):
        doubts.append("it is the same all year. In some districts that is only the summer pool.")
    doubts += [
        f"{other.id} has a newer version, and may differ. You can choose it."
        for other in levels
        if other.name == level.name and other.current.start > level.current.start
    ]
    return doubts


def _drop_crossing(pools: dict[str, PublishedPool]) -> list[str]:
    """Remove a pool that is on the wrong side of another or of zero, and return notes on it."""
    notes = []
    for name, pool in list(pools.items()):
        if min(pool.storage_af) < 0 or (name != "dead_pool" and not min(pool.storage_af)):
            del pools[name]
            notes.append(f"{POOL_LABELS[name]}: left out, since it is not above zero.")
    for lower, upper, dropped in (
        ("flood_curve", "full_pool", "full_pool"),
        ("dead_pool", "flood_curve", "dead_pool"),
        ("dead_pool", "full_pool", "dead_pool"),
    ):
        if {lower, upper} <= pools.keys():
            top_af, bottom_af = max(pools[lower].storage_af), min(pools[upper].storage_af)
            if top_af > bottom_af or (top_af == bottom_af and lower == "dead_pool"):
                del pools[dropped]
                below, above = (POOL_LABELS[each].lower() for each in (lower, upper))
                notes.append(
                    f"{POOL_LABELS[dropped]}: left out, since the {below} is not below the {above}."
                )
    return notes


def unreadable_notes(ids: Sequence[str]) -> list[str]:
    return [f"Left out the level {quote(each, 120)}, which cannot be read." for each in ids[:5]]
