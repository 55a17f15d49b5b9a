"""A system as an alternative changes it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from algorithms.problem import Floats
from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.models.reservoir.si import us_spelling
from reservoirs.models.system.checks import unknown_name
from reservoirs.models.system.description import (
    Alternative,
    Demand,
    Junction,
    MinimumFlow,
    Stage,
    SystemDescription,
)
from reservoirs.models.system.file import system_fields, system_from_fields
from reservoirs.models.system.system import FLOOD_CURVE, System
from reservoirs.models.system.values import Curve
from reservoirs.models.water.tables import LevelTable, table_value
from reservoirs.records.findings import Findings
from reservoirs.text import listed, quote

_Move = Callable[[Any], Any]  # of a storage, or an array of them
# A reservoir comes last, since it takes any key.
_KEYS = {
    "demand": Demand.model_fields,
    "minimum_flow": MinimumFlow.model_fields,
    "stage": Stage.model_fields,
    "junction": Junction.model_fields,
    "reservoir": None,
}


def with_values_set(description: SystemDescription, alternative: Alternative) -> SystemDescription:
    """The description with the alternative's `set`, and without alternatives."""
    fields, row = system_fields(description), f"Alternative {quote(alternative.name)}"
    fields.pop("alternative", None)
    for path, value in alternative.set.items():
        named = [
            (entry, path[len(entry["name"]) + 1 :].split(".", 1), keys)
            for table, keys in _KEYS.items()
            for entry in fields.get(table, ())
            if path.startswith(f"{entry['name']}.")
        ]
        if not named:
            names = [each["name"] for table in _KEYS for each in fields.get(table, ())]
            fault = unknown_name(row, path.rpartition(".")[0] or path, names, "row")
            raise InputError(f'{fault} Write each key of `set` as "NAME.key".')
        fitting = (n for n in named if n[2] is None or us_spelling(n[1][0])[0] in n[2])
        entry, (key, *inner), _ = next(fitting, named[0])
        if inner and isinstance(entry.setdefault(key, {}), dict):
            entry[key][inner[0]] = value
        else:
            entry.pop(us_spelling(key)[0], None)
            entry[".".join([key, *inner])] = value
    return system_from_fields(fields, row)


def changed(system: System, alternative: Alternative) -> tuple[System, Findings]:
    """The system with the alternative's scales, raise and sediment."""
    row, warnings = f"Alternative {quote(alternative.name)}", []
    raises_ft = _by_lake(system, alternative.raise_ft, row)
    if unrated := [name for name in raises_ft if len(system.lakes[name].plant.rating) < 2]:
        lack = f"{listed(unrated)}, for lack of a rating that gives the storage gained"
        if isinstance(alternative.raise_ft, dict) or len(unrated) == len(raises_ft):
            raise InputError(f"{row} cannot raise {lack}. Give a rating, or set `full_pool_af`.")
        warnings.append(f"{row} does not raise {lack}.")
    for name in (name for name in raises_ft if name not in unrated):
        system = _raised(system, name, raises_ft[name], row)
    if shares := _by_lake(system, alternative.sediment_share, row):
        system = _with_sediment(system, shares)
    scales = {"inflow_scale": alternative.inflow_scale, "demand_scale": alternative.demand_scale}
    if alternative == Alternative(name=alternative.name):
        warnings.append(f"{row} changes nothing. Give it a scale, a raise, sediment or `set`.")
    return replace(system, **scales), Findings(warnings=tuple(warnings))  # type: ignore[arg-type]


def _by_lake(system: System, given: float | Mapping[str, float], row: str) -> dict[str, float]:
    values = given if isinstance(given, Mapping) else dict.fromkeys(system.lakes, given)
    if unknown := [name for name in values if name not in system.lakes]:
        raise InputError(unknown_name(row, unknown[0], system.lakes, "reservoir"))
    return {name: value for name, value in values.items() if value}


def _raised(system: System, name: str, raise_ft: float, row: str) -> System:
    lake = system.lakes[name]
    rating, full_af = lake.plant.rating, lake.full_pool_af
    (low_af, low_ft), (top_af, top_ft) = rating[-2:]
    if top_ft <= low_ft:
        raise InputError(f"{row} cannot raise {name}, whose rating ends level. Mend its last row.")
    af_per_ft = (top_af - low_af) / (top_ft - low_ft)
    level_ft = table_value(rating, full_af) + max(full_af - top_af, 0) / af_per_ft + raise_ft
    if level_ft > top_ft:
        rating = (*rating, (top_af + (level_ft - top_ft) * af_per_ft, level_ft))
    added_af = table_value(tuple((ft, af) for af, ft in rating), level_ft) - full_af

    def lift_top(top_af: float) -> float:
        return top_af + added_af if top_af >= full_af * (1 - 1e-6) else top_af

    def lift(curve_af: Any) -> Any:
        return np.minimum(curve_af, full_af) + added_af

    return _moved(system, name, {"rating": rating}, lift, lift_top, lambda start_af: start_af)


def _with_sediment(system: System, shares: dict[str, float]) -> System:
    stages = tuple(_stage_with_sediment(system, each, shares) for each in system.description.stage)
    for name, share in shares.items():
        lake = system.lakes[name]
        plant, pools = lake.plant, (lake.dead_pool_af, lake.full_pool_af)
        move = _shrinking(*pools, share)
        tables: dict[str, Any] = {
            key: tuple((float(move(af)), value) for af, value in _with_rows(table, pools))
            for key, table in (("rating", plant.rating), ("outlet_capacity", plant.outlet_capacity))
        }
        tables["power_pool_af"] = plant.power_pool_af and float(move(plant.power_pool_af))
        system = _moved(system, name, tables, move, move, move)
    return system.with_stages(stages)


def _shrinking(dead_af: float, full_af: float, share: float) -> _Move:
    """From a storage to that at the same level, once this share of the active storage is lost."""
    return lambda storage_af: storage_af - share * (np.clip(storage_af, dead_af, full_af) - dead_af)


def _with_rows(table: LevelTable, storages_af: tuple[float, ...]) -> list[tuple[float, float]]:
    within = (af for af in storages_af if table and table[0][0] < af < table[-1][0])
    return sorted(({af: table_value(table, af) for af in within} | dict(table)).items())


def _stage_with_sediment(system: System, stage: Stage, shares: dict[str, float]) -> Stage:
    lakes = {name: system.lakes[name] for name in stage.reservoirs or system.lakes}
    active_af = {name: lake.full_pool_af - lake.dead_pool_af for name, lake in lakes.items()}
    lost_af = sum(shares.get(name, 0.0) * each for name, each in active_af.items())
    dead_af, whole_af = sum(lake.dead_pool_af for lake in lakes.values()), sum(active_af.values())
    move = _shrinking(dead_af, dead_af + whole_af, lost_af / whole_af)
    curves = {"below_af": stage.below_af, "lifted_above_af": stage.lifted_above_af}
    moved = {key: _curve(curve, move) for key, curve in curves.items() if curve is not None}
    return stage.model_copy(update=moved)


def _curve(curve: Curve, move: _Move) -> Curve:
    if isinstance(curve, tuple):
        return tuple((day, float(move(af))) for day, af in curve)
    return float(move(curve))


def _moved(
    system: System, name: str, values: dict[str, Any], curve: _Move, zone: _Move, start: _Move
) -> System:
    """The system with a lake's parameters replaced, and its storages moved."""
    lake = system.lakes[name]
    values = values | {
        "full_pool_af": float(curve(lake.full_pool_af)),
        "fallback_rule_curve": _curve(lake.plant.fallback_rule_curve, curve),
    }
    plant: ReservoirDescription = lake.plant.model_copy(update=values)
    series: dict[str, Floats] = dict(system.series)
    if (column := f"{name}.{FLOOD_CURVE}") in series:
        series[column] = curve(series[column])
    rows = list(system.description.reservoir)
    place = [row.name for row in rows].index(name)
    zones = (z.model_copy(update={"top_af": float(zone(z.top_af))}) for z in rows[place].zones)
    update = {"zones": tuple(zones), "start_storage_af": float(start(rows[place].start_storage_af))}
    rows[place] = rows[place].model_copy(update=update)
    return replace(
        system,
        description=system.description.model_copy(update={"reservoir": tuple(rows)}),
        lakes=system.lakes | {name: lake.model_copy(update={"plant": plant})},
        series=series,
    )
