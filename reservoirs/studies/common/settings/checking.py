"""Checks settings one by one, where the record that they are for has not been read yet."""

from collections.abc import Mapping
from functools import cache
from os import PathLike
from typing import Annotated, Any

from pydantic import BaseModel, TypeAdapter, ValidationError

from algorithms.catalog import OPTIMIZERS
from reservoirs.studies.common.settings.base import SettingsError, SettingValues
from reservoirs.studies.common.settings.building import (
    given_value,
    in_us_units,
    located,
    matching_settings,
    unknown_setting,
)
from reservoirs.studies.common.settings.fields import Setting, optimizer_settings, settings_of

_CHECKED_ALONE = ("integer", "number", "list", "rows", "document")


def checked_values(model: type[BaseModel], given: Mapping[str, Any]) -> SettingValues:
    """The model's plain defaults, with what is given for them.

    Raises SettingsError for an unknown name, and for a value that no record could make right.
    """
    fields, of_study = model.model_fields, settings_of(model)
    values = {name: info.default for name, info in fields.items() if not info.is_required()}
    problems: dict[str, str] = {}
    given = in_us_units(given, of_study, problems)
    # The optimizers come first, since they say which other settings there are.
    for key in sorted(given, key=lambda key: key != "optimizers"):
        chosen = [name for name in values.get("optimizers", ()) if name in OPTIMIZERS]
        known = of_study + tuple(each for name in chosen for each in optimizer_settings(name))
        if matches := matching_settings(of_study, key) or matching_settings(known, key):
            try:
                values[matches[0].path] = _checked(model, matches[0], given[key])
            except ValueError as error:
                problems[key] = str(error)
        elif key not in fields:
            problems[key] = unknown_setting(key, known)
    if problems:
        raise SettingsError(problems)
    return values


def _checked(model: type[BaseModel], setting: Setting, value: Any) -> Any:
    is_name = isinstance(value, str | PathLike) and not str(value).lstrip().startswith("{")
    if setting.kind == "document" and is_name:
        return value  # a file's name, or a saved one's, which its kind will look for
    value = given_value(setting, value)
    if setting.kind == "choices" and setting.choices and isinstance(value, list | tuple):
        for name in value:
            if name not in setting.choices:
                raise ValueError(f"There is no '{name}'. Choose from {', '.join(setting.choices)}.")
    if setting.kind in _CHECKED_ALONE and (adapter := _adapter(model, setting.path)):
        try:
            return adapter.validate_python(value)
        except ValidationError as error:
            detail = error.errors()[0]
            detail["loc"] = (*setting.path.split("."), *detail["loc"])
            raise ValueError(located(detail, model)[1]) from None
    return value


@cache
def _adapter(model: type[BaseModel], path: str) -> TypeAdapter[Any] | None:
    """What checks a value's type and bounds."""
    head, _, rest = path.partition(".")
    if head == "options":
        optimizer, _, rest = rest.partition(".")
        return _adapter(OPTIMIZERS[optimizer].settings, rest)
    info = model.model_fields[head]
    if not rest:
        bounded: Any = Annotated[info.annotation, None, *info.metadata]
        return TypeAdapter(bounded)
    inner = info.annotation
    is_model = isinstance(inner, type) and issubclass(inner, BaseModel)
    return _adapter(inner, rest) if is_model else None  # type: ignore[arg-type]
