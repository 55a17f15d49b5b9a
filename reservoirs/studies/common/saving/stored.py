"""Typed values as JSON values and numeric arrays, and back.

What is stored names no class. Restoring follows the type that the code asks for.
"""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from datetime import date
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np
import pandas as pd
from pydantic import BaseModel, TypeAdapter

from algorithms.problem import Floats, Integers
from reservoirs.models.reservoir.file import plant_from_json, plant_json
from reservoirs.studies.common.running.input_types import INPUT_TYPES, PLANT, NamedInput

Value = TypeVar("Value")
_DAYS = "datetime64[D]"
_hints = cache(get_type_hints)
_adapter = cache(TypeAdapter)


def to_stored(value: Any) -> Any:
    """Return the value with only JSON values and numeric arrays in it."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if isinstance(value, NamedInput) and value.input_type == PLANT:
        value = replace(value, value=plant_json(value.value))  # which tells a draft from a plant
    if isinstance(value, pd.DataFrame) and value.shape == (0, 0):
        return {}
    if is_dataclass(value):
        return {field.name: to_stored(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, pd.DataFrame):
        columns = {name: column.to_numpy(float) for name, column in value.items()}
        return {"dates": to_stored(value.index), "columns": columns}
    if isinstance(value, pd.Series):
        return {"dates": to_stored(value.index), "values": value.to_numpy(float)}
    if isinstance(value, pd.DatetimeIndex | np.ndarray) and value.dtype.kind == "M":
        # As steps from day to day, which compress to almost nothing.
        return np.diff(np.asarray(value).astype(_DAYS).astype(np.int64), prepend=0)
    if isinstance(value, Mapping):
        return {key: to_stored(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(to_stored, value))
    if isinstance(value, slice):
        return [value.start, value.stop]
    return value.isoformat() if isinstance(value, date) else value


def from_stored(wanted: type[Value], stored: Any) -> Value:
    """The reverse of `to_stored`. Raises ValueError or TypeError if `stored` is not of this type.

    A dataclass's field that was added since takes its default. In a dataclass with `dates`, every
    array must have one value for each of them, since kernels do not check lengths.
    """
    restored: Value = _restore(wanted, stored)
    return restored


def _restore(hint: Any, stored: Any) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType) and len(arguments) == 2 and NoneType in arguments:
        return None if stored is None else _restore(arguments[arguments[0] is NoneType], stored)
    if hint is NamedInput:
        return _named_input(**_mapping(stored))
    if hint is pd.DataFrame and not _mapping(stored):
        return pd.DataFrame()
    if is_dataclass(hint) or is_typeddict(hint):
        return _with_fields(hint, stored)
    if origin is np.ndarray:
        return _array(get_args(arguments[1])[0], stored)
    if hint is pd.DatetimeIndex:
        days = pd.DatetimeIndex(_array(np.datetime64, stored), name="date").as_unit("us")
        return pd.DatetimeIndex(days, freq="infer")
    if hint in (pd.DataFrame, pd.Series):
        parts = _mapping(stored)
        dates = _restore(pd.DatetimeIndex, parts.get("dates"))
        if hint is pd.Series:
            return pd.Series(_restore(Floats, parts.get("values")), dates)
        return pd.DataFrame(_restore(dict[str, Floats], parts.get("columns")), dates)
    if hint is str and isinstance(stored, str):  # a `Text` stays one
        return stored
    if hint is slice:
        return slice(*_restore(tuple[int | None, int | None], stored))
    if origin is dict:
        key, item = arguments
        return {_restore(key, k): _restore(item, v) for k, v in _mapping(stored).items()}
    if origin in (list, tuple):
        if not isinstance(stored, list):
            raise TypeError(f"Expected a list, and found {type(stored).__name__}.")
        is_uniform = origin is list or arguments[-1] is Ellipsis
        hints = arguments[:1] * len(stored) if is_uniform else arguments
        return origin(_restore(*pair) for pair in zip(hints, stored, strict=True))
    return _adapter(hint).validate_python(stored)


def _named_input(input_type: Any, name: Any, value: Any) -> NamedInput:
    if input_type == PLANT:
        return NamedInput(PLANT, _restore(str, name), plant_from_json(_restore(str, value)))
    if input_type not in INPUT_TYPES:
        raise ValueError("An input is of an unknown type.")
    value = _restore(INPUT_TYPES[input_type].value_type, value)
    return NamedInput(input_type, _restore(str, name), value)


def _with_fields(cls: Any, stored: Any) -> Any:
    hints = _hints(cls)
    if unknown := _mapping(stored).keys() - hints.keys():
        raise ValueError(f"{cls.__name__} has no field {min(unknown)[:40]}.")
    values = {name: _restore(hints[name], item) for name, item in stored.items()}
    for name, value in values.items() if "dates" in values else ():
        if isinstance(value, np.ndarray) and value.shape != (len(values["dates"]),):
            raise ValueError(f"{cls.__name__}.{name} must have one value for each of its dates.")
    return cls(**values)


def _array(scalar: type[np.generic], stored: Any) -> Any:
    if scalar is np.datetime64:
        steps = _restore(Integers, stored)
        if steps.ndim != 1 or not steps.size:
            raise ValueError("Dates are missing.")
        return steps.cumsum().astype(_DAYS)
    if not isinstance(stored, np.ndarray) or stored.dtype != scalar:
        raise TypeError(f"Expected an array of {scalar.__name__}.")
    return stored


def _mapping(stored: Any) -> dict[str, Any]:
    if not isinstance(stored, dict):
        raise TypeError(f"Expected named values, and found {type(stored).__name__}.")
    return stored
