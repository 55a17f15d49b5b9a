"""A script's keywords as a study's settings: the names of its flags, and Python's types."""

import json
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import click

from algorithms.catalog import OPTIMIZERS
from reservoirs.errors import InputError
from reservoirs.models.system.description import SystemDescription
from reservoirs.runs.given_inputs import as_given
from reservoirs.studies import study_kind
from reservoirs.studies.common.settings.base import SettingValues
from reservoirs.studies.common.settings.building import matching_settings
from reservoirs.studies.common.settings.fields import Setting, optimizer_settings, settings_of
from reservoirs.studies.common.settings.periods import YEAR
from reservoirs.studies.common.settings.python_values import listed_text, plain, setting_value
from reservoirs.studies.common.systems.plan_file import names_system, plan_content


def script_settings(kind: str, keywords: Mapping[str, Any]) -> SettingValues:
    """The keywords under their settings' names, with values as `build_settings` takes them.

    None leaves a setting at its default, unless it is one of that setting's values.
    """
    settings = settings_of(study_kind(kind, names_system(keywords)).study().settings_model)
    settings += tuple(each for name in OPTIMIZERS for each in optimizer_settings(name))
    given: SettingValues = {}
    spelled: dict[str, str] = {}
    for keyword, value in keywords.items():
        name = setting_name(kind, keyword)
        found = matching_settings(settings, name)
        if value is None and (name == YEAR or (found and not found[0].optional)):
            continue
        if name in spelled:
            raise InputError(f"{spelled[name]} and {keyword} are the same setting. Give only one.")
        if any(hasattr(each, "predict") for each in (value if type(value) is list else [value])):
            raise InputError(
                f"{keyword}: A saved study takes methods by name. Give a regressor of your own "
                "to score_releases."
            )
        if name == "rules" and study_kind(kind).takes_rules:
            value = _rules_source(value)
        spelled[name], given[name] = keyword, _converted(settings, name, value)
    return given


def script_variations(kind: str, vary: Mapping[str, Any]) -> dict[str, Any]:
    """The same for the values that a batch is to try. What is no list is left for it to read."""
    if not isinstance(vary, Mapping):
        raise InputError('Give vary as a dictionary of lists, such as {"seed": [1, 2]}.')
    settings = settings_of(study_kind(kind).study().settings_model)
    variations: dict[str, Any] = {}
    spelled: dict[str, str] = {}
    for keyword, values in vary.items():
        name = setting_name(kind, keyword)
        found = matching_settings(settings, name)
        if (first := spelled.setdefault(found[0].path if found else name, keyword)) != keyword:
            raise InputError(f"{first} and {keyword} are the same setting. Vary only one.")
        if isinstance(values, Iterable) and not isinstance(values, str | Mapping):
            if found and found[0].names_columns:
                values = [() if each is None else each for each in values]
            given = [script_settings(kind, {keyword: each}) for each in values]
            if not all(given):
                raise InputError(f"{keyword}: This cannot be None. Give each value to try.")
            values = [each[name] for each in given]
        variations[name] = values
    return variations


def setting_name(kind: str, keyword: str) -> str:
    """The setting that a keyword means: its own, its flag's, or the list that it is one of."""
    models = (study_kind(kind, of_system).study().settings_model for of_system in (False, True))
    fields = {name for model in models for name in model.model_fields}
    if keyword in fields:
        return keyword
    if keyword == f"{YEAR}s" and has_flag(kind, YEAR):
        return YEAR
    flag = keyword.removesuffix("_").replace("-", "_")  # `from` is Python's word
    names = (_flags(kind).get(flag), f"{keyword}s")
    return next((name for name in names if name and name in fields), keyword)


def has_flag(kind: str, keyword: str) -> bool:
    return keyword in _flags(kind)


def argument_setting(kind: str) -> str | None:
    """The setting that a kind's command takes in place of a record, such as a function's name."""
    arguments = (each.name for each in _command(kind).params if isinstance(each, click.Argument))
    return None if study_kind(kind).roles else next(arguments, None)


def _flags(kind: str) -> dict[str, str | None]:
    """Each flag as a keyword, such as test_from -> the name under which its command passes it."""
    spellings = ((text, each.name) for each in _command(kind).params for text in each.opts)
    return {text.removeprefix("--").replace("-", "_"): name for text, name in spellings}


def _command(kind: str) -> click.Command:
    return next(iter(study_kind(kind).commands), click.Command(kind))


def _rules_source(rules: Any) -> Any:
    """A file's path, or a file's content."""
    if isinstance(rules, SystemDescription):
        return plan_content(rules)
    if isinstance(rules, str | PathLike | Mapping):
        return rules
    if not hasattr(rules, "to_json"):
        raise InputError("Give the rules as a JSON file's path, or as one of a study's `rules`.")
    return json.loads(rules.to_json())


def _converted(settings: tuple[Setting, ...], path: str, value: Any) -> Any:
    if path == YEAR:
        return listed_text(plain(value))
    if found := matching_settings(settings, path):
        if found[0].input_type or found[0].kind in ("rows", "document"):
            value = as_given(value, found[0].input_type)
        return setting_value(found[0], value)
    if isinstance(value, Mapping):  # a group, such as a plant's parameters
        return {key: _converted(settings, f"{path}.{key}", item) for key, item in value.items()}
    return plain(value)
