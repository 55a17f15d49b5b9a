"""Reads and writes a plant, as a TOML file or as JSON."""

import json
import zlib
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import tomli_w
from pydantic import ValidationError

from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import (
    PARAMETERS,
    WHOLE_PLANT_PARAMETERS,
    Origin,
    Plant,
    ReservoirDescription,
)
from reservoirs.models.reservoir.numbers import check_lake_numbers, check_numbers
from reservoirs.models.reservoir.si import scaled, us_spelling, us_table
from reservoirs.models.water.tables import MAX_TABLE_ROWS
from reservoirs.resources import resource_folder
from reservoirs.toml_files import read_toml

MAX_FILE_BYTES = 200_000
_MAX_POOL_AF = 5e8  # about three times the largest reservoirs
_MOST_FAULTS = 20
_SETTINGS = (
    f" (they are units, {', '.join(Plant.model_fields)}; in SI, write mcm for af, m3s for cfs and "
    "m for ft)"
)
_Model = TypeVar("_Model", bound=ReservoirDescription)


@cache
def folsom_plant() -> Plant:
    """Return the description of Folsom that ships with Headrace."""
    return read_plant(resource_folder("data") / "plants" / "folsom.toml")


def plant_toml(plant: ReservoirDescription) -> str:
    """The text of a plant file."""
    fields = plant.model_dump(exclude_none=True, exclude=_open_parameters(plant))
    for parameter, origin in fields["origins"].items():
        origin["checksum"] = _checksum(plant, parameter)
    return tomli_w.dumps(fields)


def plant_json(plant: ReservoirDescription) -> str:
    """A plant or a draft as text, for `plant_from_json`."""
    if isinstance(plant, Plant):
        return plant.model_dump_json()
    return json.dumps({"draft": plant.model_dump(mode="json", exclude=_open_parameters(plant))})


def plant_from_json(text: str) -> ReservoirDescription:
    fields = json.loads(text)
    if "draft" in fields:
        return ReservoirDescription.model_validate(fields["draft"])
    return Plant.model_validate(fields)


def _open_parameters(plant: ReservoirDescription) -> set[str]:
    """Those left at their defaults. Unwritten, a draft's can be proposed later."""
    return {name for name in PARAMETERS if name not in plant.origins and plant.is_default(name)}


def read_plant(path: str | Path) -> Plant:
    """Return the plant in a TOML file. Raises InputError, naming each faulty field."""
    return _validated(Plant, _read_fields(Path(path)), Path(path).name)


def read_plant_draft(path: str | Path) -> ReservoirDescription:
    """Return a file's whole Plant if it has one, else the few parameters that it gives."""
    fields = _read_fields(Path(path))
    is_whole = set(WHOLE_PLANT_PARAMETERS) <= set(map(_parameter_of, fields))
    return _validated(Plant if is_whole else ReservoirDescription, fields, Path(path).name)


def _checksum(plant: ReservoirDescription, parameter: str) -> int:
    return zlib.crc32(repr(getattr(plant, parameter)).encode())


def plant_from_fields(fields: dict[str, Any], where: str) -> ReservoirDescription:
    """Return the description that a plant file's keys give. `where` leads any message."""
    return _validated(ReservoirDescription, fields, where)


def _read_fields(path: Path) -> dict[str, Any]:
    return read_toml(path, "plant", MAX_FILE_BYTES)


def _parameter_of(key: str) -> str:
    """The parameter that a key spells, in either system of units. An unknown key stays as it is."""
    parameter = us_spelling(key)[0]
    return parameter if parameter in PARAMETERS else key


def in_us_units(fields: dict[str, Any]) -> dict[str, Any]:
    """Raises ValueError if the units are unknown, or a parameter is given twice."""
    units = fields.get("units", "us")
    if not isinstance(units, str) or (units := units.strip().lower()) not in ("us", "si"):
        raise ValueError('units: give "us" or "si"')
    converted = {}
    for key, value in fields.items():
        parameter = _parameter_of(key)
        if parameter != key and parameter in fields:
            raise ValueError(f"it gives both {parameter} and {key}, and needs only one of them")
        if key == "origins" and isinstance(value, dict):
            value = {_parameter_of(marked): origin for marked, origin in value.items()}
        try:
            value = value if parameter == key else scaled(value, us_spelling(key)[1])
            converted[parameter] = us_table(key, value) if units == "si" else value
        except ValueError as error:
            raise ValueError(f"{key} {error}") from error
    converted.pop("units", None)
    return converted


def _validated(model: type[_Model], fields: dict[str, Any], where: str) -> _Model:
    try:
        check_numbers({key: value for key, value in fields.items() if isinstance(value, bool)})
        plant = model.model_validate(in_us_units(fields))
        check_numbers(fields)
        check_lake_numbers(plant)
        _check_pools(plant)
    except ValueError as error:
        cause = _describe_faults(error, fields) if isinstance(error, ValidationError) else error
        raise InputError(
            f"{where} does not describe a plant: {cause}. Mend it and try again."
        ) from error
    unedited = {
        parameter: origin.model_copy(update={"checksum": None})
        for parameter, origin in plant.origins.items()
        if origin.checksum in (None, _checksum(plant, parameter))
    }
    # Without a mark, these would pass for defaults.
    stated = {
        parameter: Origin()
        for parameter in PARAMETERS
        if parameter in plant.model_fields_set and plant.is_default(parameter)
        if getattr(plant, parameter) not in (None, ())
    }
    return plant.model_copy(update={"origins": stated | unedited})


def _check_pools(plant: ReservoirDescription) -> None:
    for name in ("full_pool_af", "dead_pool_af", "power_pool_af"):
        if (getattr(plant, name) or 0) > _MAX_POOL_AF:
            raise ValueError(
                f"its {plant.title(name)} is more than any reservoir holds, so check the units"
            )


def _describe_faults(error: ValidationError, fields: dict[str, Any]) -> str:
    keys = {_parameter_of(key): key for key in fields}
    # Only the first fault of a field is its cause; a bad row also makes its table too short.
    faults = {fault["loc"][:1]: _describe_fault(fault, keys) for fault in reversed(error.errors())}
    causes = "; ".join(list(reversed(faults.values()))[:_MOST_FAULTS])
    return causes.replace(_SETTINGS, "", causes.count(_SETTINGS) - 1)  # listed once


def _describe_fault(fault: Any, keys: dict[str, str]) -> str:
    """`keys` has each parameter as the file spells it."""
    place, message = fault["loc"], fault["msg"].removeprefix("Value error, ")
    if not place:
        return str(message)
    key = keys.get(place[0], place[0])[:60]
    if key == "origins":
        return f"{'.'.join(str(part)[:60] for part in place)}: {message}"
    if fault["type"] == "extra_forbidden":
        return f"{key} is not a setting{_SETTINGS}"
    if len(place) > 1:
        if fault["type"] in ("missing", "too_long", "tuple_type"):
            message = "a row holds two values in square brackets"
        return f"{key}, row {place[1] + 1}: {message}"
    if fault["type"] == "missing":
        return f"{key} is missing"
    if fault["type"] in ("tuple_type", "too_short", "too_long") and key != "name":
        message = f"give a list of 1 to {MAX_TABLE_ROWS} rows"
    # A bound in the message is in US units.
    return f"{key}: {message}" if key == place[0] else f"{key}, as {place[0]}: {message}"
