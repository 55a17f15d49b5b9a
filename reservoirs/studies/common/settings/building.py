"""Builds a study's settings from what a form, the command line or a script gave."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from algorithms.catalog import OPTIMIZERS, check_objectives
from reservoirs.amounts import Amount, Text
from reservoirs.models.reservoir.catalog import draft_for
from reservoirs.models.reservoir.checks import flood_curve_fault
from reservoirs.models.reservoir.description import Plant, ReservoirDescription
from reservoirs.models.reservoir.origins import mark_changes, with_earlier_sizes, without_proposals
from reservoirs.models.reservoir.proposal import complete_plant, editable_plant, proposed_again
from reservoirs.models.reservoir.si import scaled, us_spelling
from reservoirs.plots.units import Units
from reservoirs.records import Record
from reservoirs.studies.common.running.search_study import SearchStudy
from reservoirs.studies.common.running.study import Study
from reservoirs.studies.common.settings.base import (
    MAX_RUNS,
    SettingsError,
    SettingValues,
    UnsuitedOptimizer,
)
from reservoirs.studies.common.settings.fields import Setting, optimizer_settings, settings_of
from reservoirs.studies.common.settings.rows import in_cell, read_rows
from reservoirs.text import listed

_BOUND_WORDS = {"ge": "at least", "gt": "more than", "le": "at most", "lt": "less than"}

Location = tuple[int | str, ...]  # of a fault, as pydantic gives it


def default_values(kind: type[Study[Any]], record: Record | None) -> SettingValues:
    """Nested values that a study starts from."""
    defaults = {
        name: info.get_default(call_default_factory=True)
        for name, info in kind.settings_model.model_fields.items()
        if not info.is_required()
    }
    if record and "plant" in kind.settings_model.model_fields and not needs_turbines(kind):
        defaults["plant"] = draft_for(record)
    values = _plain(defaults | kind.suggest(record))
    return values | _trade_off_defaults(kind, values)


def build_settings(
    kind: type[Study[Any]],
    record: Record | None,
    given: Mapping[str, Any],
    is_excerpt: bool = False,
) -> Any:
    """Settings from defaults and `given`, whose keys are paths or bare field names.

    Text is read as people type it. A bare name of an optimizer's setting reaches every chosen
    optimizer that has it. What a plant leaves open is proposed from the record. `is_excerpt` says
    that the record is only the days kept with a study, so that the plant's earlier proposals stand.
    """
    if record and not kind.takes_monthly_records:
        record.require_daily(f"The {kind.label.lower()} study")
    values = default_values(kind, record)
    of_study = settings_of(kind.settings_model)
    problems: dict[str, str] = {}
    given, start = in_us_units(given, of_study, problems), None
    if "plant" in values and (record or not needs_turbines(kind)):
        is_chosen = isinstance(given.get("plant"), ReservoirDescription)
        offered = given.pop("plant") if is_chosen else ReservoirDescription(**values["plant"])
        start = starting_plant(kind, record, offered, is_excerpt) if record else offered
        values["plant"] = start.model_dump(exclude_unset=True)

    def assign(setting: Setting, value: Any) -> None:
        try:
            _put(values, setting.path, given_value(setting, value))
        except ValueError as error:
            problems[setting.path] = str(error)

    unmatched = {}
    for key, value in given.items():
        if matches := matching_settings(of_study, key):
            assign(matches[0], _plain(value))
        elif key in values and not isinstance(value, str):
            values[key] = _merged(values[key], _plain(value))  # a whole group, such as a plant
        else:
            unmatched[key] = value
    if "optimizers" not in given:
        values |= _trade_off_defaults(kind, values)
    chosen = [name for name in values.get("optimizers", ()) if name in OPTIMIZERS]
    of_optimizers = tuple(setting for name in chosen for setting in optimizer_settings(name))
    for key, value in unmatched.items():
        for setting in (matches := matching_settings(of_optimizers, key)):
            assign(setting, value)
        if not matches:
            problems[key] = unknown_setting(key, of_study + of_optimizers)

    if start:
        plant = edited_plant(start, values["plant"], problems)
        if record and needs_turbines(kind):
            sized = with_earlier_sizes(plant, offered) if is_excerpt else plant
            plant = complete_plant(record, sized)
        elif fault := flood_curve_fault(plant):  # a whole plant runs with it, as released
            problems.setdefault("plant.fallback_rule_curve", fault)
        values["plant"] = plant.model_dump()
    if "options" in values:
        # Defaults are written out, so that a saved study keeps its meaning if they change.
        options = {}
        for name in chosen:
            model, prefix = OPTIMIZERS[name].settings, f"options.{name}."
            if valid := _validate(model, values["options"].get(name, {}), prefix, problems):
                options[name] = valid.model_dump(mode="json")
        values["options"] = options
    settings: Any = _validate(kind.settings_model, values, "", problems)
    if problems:
        raise SettingsError(problems)
    if issubclass(kind, SearchStudy):
        runs = settings.repeats * len(chosen) * len(getattr(settings, "periods", "1"))
        if runs > MAX_RUNS:
            problem = f"That makes {runs:,} runs, and a study takes {MAX_RUNS:,}. Use fewer."
            raise SettingsError({"repeats": problem})
        _check_optimizers(kind, chosen, kind.count_objectives(values))
    return settings


def given_value(setting: Setting, value: Any) -> Any:
    """The value with its text read, or its cells' text. Raises ValueError with the remedy."""
    if isinstance(value, str):
        return setting.parse(value)
    if setting.kind == "rows" and isinstance(value, list | tuple):
        return read_rows(value, setting.columns)
    return value


def value_at(values: Mapping[str, Any], path: str) -> Any:
    head, _, rest = path.partition(".")
    return value_at(values[head], rest) if rest else values.get(head)


def needs_turbines(kind: type[Study[Any]]) -> bool:
    """Whether its plant is a whole Plant. Other studies complete a draft from their own years."""
    field = kind.settings_model.model_fields.get("plant")
    return field is not None and field.annotation is Plant


def starting_plant(
    kind: type[Study[Any]], record: Record, plant: ReservoirDescription, is_excerpt: bool = False
) -> ReservoirDescription:
    """The plant with those parameters open that this kind of study proposes for itself."""
    if not needs_turbines(kind):
        return without_proposals(plant)
    return editable_plant(plant if is_excerpt else proposed_again(record, plant))


def in_us_units(
    given: Mapping[str, Any], settings: tuple[Setting, ...], problems: dict[str, str]
) -> SettingValues:
    """`given`, with any setting that it spells in SI, as `full_pool_mcm`, under its own name."""
    spelled = {found[0].path: key for key in given if (found := matching_settings(settings, key))}
    converted = dict(given)
    for key, value in given.items():
        us_key, factor = us_spelling(key)
        if matching_settings(settings, key) or not (found := matching_settings(settings, us_key)):
            continue
        del converted[key]
        if other := spelled.get(found[0].path):
            problems[key] = f"{other} is the same setting in other units. Give only one of them."
            continue
        try:
            number = found[0].parse(value) if isinstance(value, str) else value
            if found[0].kind == "list" and isinstance(number, list | tuple):
                converted[us_key] = [scaled(each, factor) for each in number]
            else:
                converted[us_key] = scaled(number, factor)
        except ValueError as error:
            problems[key] = str(error)
    return converted


def edited_plant(
    start: ReservoirDescription, parameters: SettingValues, problems: dict[str, str]
) -> ReservoirDescription:
    """The plant with these parameters. If they are faulty, `start`, which adds no more problems."""
    draft = _validate(ReservoirDescription, parameters, "plant.", problems)
    return mark_changes(draft, start) if isinstance(draft, ReservoirDescription) else start


def _trade_off_defaults(kind: type[Study[Any]], values: SettingValues) -> SettingValues:
    several = issubclass(kind, SearchStudy) and kind.count_objectives(values) > 1
    return {"optimizers": kind.front_optimizers} if several else {}  # type: ignore[attr-defined]


def _check_optimizers(kind: type[SearchStudy[Any]], chosen: list[str], objectives: int) -> None:
    try:
        for name in chosen:
            check_objectives(name, objectives)
    except ValueError as error:
        usual = kind.settings_model.model_fields["optimizers"].default
        suited = kind.front_optimizers if objectives > 1 else usual
        raise UnsuitedOptimizer({"optimizers": str(error)}, suited[0]) from None


def matching_settings(settings: tuple[Setting, ...], key: str) -> list[Setting]:
    spellings = (key, key.replace("-", "_"))
    exact = [setting for setting in settings if setting.path in spellings]
    return exact or [s for s in settings if s.path.endswith(tuple(f".{k}" for k in spellings))]


def unknown_setting(key: str, settings: tuple[Setting, ...]) -> str:
    names = list(dict.fromkeys(setting.name for setting in settings))
    name = key.rpartition(".")[2]
    # The nearest spelling alone would answer demand_cfs with demand_from, not demand_by_season.
    close = get_close_matches(name, names, 1)
    close += [n for n in names if n.split("_")[0] == name.split("_")[0] and n not in close]
    if close:
        meant = listed(close, "or")
        return f"This study, with these optimizers, has no such setting. Did you mean {meant}?"
    return f"This study, with these optimizers, has no such setting. It has {', '.join(names)}."


def _put(values: SettingValues, path: str, value: Any) -> None:
    *groups, name = path.split(".")
    for group in groups:
        values = values.setdefault(group, {})
    values[name] = value


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return value


def _merged(old: Any, new: Any) -> Any:
    return old | new if isinstance(old, dict) and isinstance(new, dict) else new


def _validate(
    model: type[BaseModel], values: SettingValues, prefix: str, problems: dict[str, str]
) -> BaseModel | None:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        for detail in error.errors():
            path, problem = located(detail, model)
            problems.setdefault((prefix + path).rstrip("."), problem)
        return None


def located(detail: ErrorDetails, model: type[BaseModel]) -> tuple[str, str]:
    """The path of the setting that a fault is about, and the fault with its row and column."""
    words = in_plain_words(detail, model)
    setting, within = _setting_at(model, detail["loc"])
    if setting is None or setting.kind not in ("list", "rows", "document"):
        return ".".join(part for part in detail["loc"] if isinstance(part, str)), words
    if not within:
        return setting.path, words
    if setting.kind == "document":
        steps = (f"row {p + 1}" if isinstance(p, int) else p.replace("_", " ") for p in within)
        place = ", ".join(steps)
        return setting.path, Text(place[:1].upper(), place[1:], ": ", words)
    number = int(within[0]) + 1
    if setting.kind == "list":
        return setting.path, Text(f"Value {number}: ", words)
    return setting.path, in_cell(number, _column_at(setting, within), words)


def in_plain_words(detail: ErrorDetails, model: type[BaseModel] = ReservoirDescription) -> str:
    """A fault that validating `model` found, as a sentence that keeps its amounts."""
    context = detail.get("ctx", {})
    for bound, words in _BOUND_WORDS.items():
        if bound in context:
            unit = _unit_at(model, detail["loc"])
            if context[bound] and Units.SI.factor(unit) != 1:
                return Text(f"Enter {words} ", Amount(context[bound], unit), ".")
            return f"Enter {words} {context[bound]:,.16g}."
    if detail["type"] == "string_too_long":
        return f"Use at most {context['max_length']} characters."
    if detail["type"] == "too_long" and context["max_length"] > 2:  # not one row of a curve
        return f"Give at most {context['max_length']:,}."
    if detail["type"] == "extra_forbidden":
        return "There is no such setting."
    if detail["type"] in ("missing", "too_short", "string_too_short"):
        return "Fill this in."
    if isinstance(message := str(context.get("error")), Text):
        return message if message.endswith(".") else message + "."
    message = detail["msg"].removeprefix("Value error, ").rstrip(".")
    return f"{message[:1].upper()}{message[1:]}."


def _unit_at(model: type[BaseModel], location: Location) -> str:
    """The unit of the setting, or of the table's cell, that a validation error is about."""
    setting, within = _setting_at(model, location)
    if setting and setting.kind == "rows":
        setting, within = _column_at(setting, within), within[2:]
    if setting is None:
        return ""
    is_cell = setting.kind.startswith("table") and sum(isinstance(p, int) for p in within) == 2
    return setting.column_units[int(location[-1])] if is_cell else setting.unit


def _setting_at(model: type[BaseModel], location: Location) -> tuple[Setting | None, Location]:
    """The setting that holds this location, and the rest of the way within it."""
    for setting in settings_of(model):
        steps = tuple(setting.path.split("."))
        if location[: len(steps)] == steps:
            return setting, location[len(steps) :]
    return None, location


def _column_at(rows: Setting, within: Location) -> Setting | None:
    return next((column for column in rows.columns if within[1:2] == (column.name,)), None)
