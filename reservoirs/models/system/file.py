"""Reads and writes a system's TOML file."""

import json
import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel, ValidationError

from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import PARAMETERS
from reservoirs.models.reservoir.file import in_us_units
from reservoirs.models.reservoir.si import scaled, us_spelling
from reservoirs.models.system import description as rows
from reservoirs.models.system.description import SystemDescription
from reservoirs.models.system.values import unquoted
from reservoirs.text import quote
from reservoirs.toml_files import parse_toml, read_toml

MAX_FILE_BYTES = 2_000_000
_SUBJECT = "river system"
_MOST_FAULTS = 6
_MODELS: dict[str, type[BaseModel]] = {
    "reservoir": rows.Lake,
    "junction": rows.Junction,
    "demand": rows.Demand,
    "minimum_flow": rows.MinimumFlow,
    "stage": rows.Stage,
    "alternative": rows.Alternative,
    "zones": rows.StorageZone,
    "intakes": rows.Intake,
    "returns": rows.Returns,
}
_BOUNDS = {"ge": "at least", "gt": "more than", "le": "at most", "lt": "less than"}


def read_system(path: str | Path) -> SystemDescription:
    """The system in a file, with the files that it names as paths from wherever this runs."""
    path = Path(path)
    description = system_from_fields(read_toml(path, _SUBJECT, MAX_FILE_BYTES), path.name)

    def beside(_key: str, reference: str) -> str:
        for spelling in (reference, reference.replace("\\", "/")):
            if len(spelling) < 250 and "\0" not in spelling and (path.parent / spelling).is_file():
                return str((path.parent / spelling).absolute())
        return reference

    return with_references(description, beside)


def system_from_bytes(content: bytes, filename: str) -> SystemDescription:
    """The system in an upload. What it names stays as written, and no file is looked for."""
    return system_from_fields(parse_toml(content, filename, _SUBJECT, MAX_FILE_BYTES), filename)


def system_from_fields(fields: Mapping[str, Any], where: str = "The system") -> SystemDescription:
    """The description that these keys give. Raises InputError, naming each faulty row."""
    plain: dict[str, Any] = {}
    try:
        plain = _tidied(fields)
        return SystemDescription.model_validate(plain)
    except ValidationError as error:
        # Of a value that may take several forms, only the first form's fault is told.
        faults = {_place(f["loc"], plain): _cause(f) for f in reversed(error.errors())}
        causes = [f"{place}{cause}" for place, cause in reversed(faults.items())]
        cause = ". ".join(causes[:_MOST_FAULTS])
    except (ValueError, RecursionError) as error:
        cause = str(error)
    raise InputError(f"{where} cannot be used: {cause.rstrip('.')}{'.' * (cause[-1:] != '?')}")


def system_fields(description: SystemDescription) -> dict[str, Any]:
    """The keys that its file has."""
    return description.model_dump(mode="json", exclude_defaults=True, exclude_none=True)


def system_toml(description: SystemDescription) -> str:
    """The text of a system file, in US units."""
    fields = system_fields(description)
    tables = {name: fields.pop(name) for name in _MODELS if name in fields}
    parts = [tomli_w.dumps({"name": description.name} | fields)]
    for table, entries in tables.items():
        for row in entries:
            lines = (f"{_key(key)} = {_inline(value)}\n" for key, value in row.items())
            parts.append(f"[[{table}]]\n{''.join(lines)}")
    return "\n".join(parts)


def with_references(
    description: SystemDescription, change: Callable[[str, str], str]
) -> SystemDescription:
    """The description with each `series`, `record` and `plant` as `change(key, text)` gives it."""

    def changed(row: Any, *keys: str) -> Any:
        given = {key: getattr(row, key) for key in keys}
        return row.model_copy(
            update={key: change(key, text) for key, text in given.items() if text}
        )

    def with_set(alternative: rows.Alternative) -> rows.Alternative:
        values = {
            key: change(key.rpartition(".")[2], value)
            if key.endswith((".record", ".plant")) and type(value) is str
            else value
            for key, value in alternative.set.items()
        }
        return alternative.model_copy(update={"set": values})

    tables = {
        "reservoir": tuple(changed(each, "record", "plant") for each in description.reservoir),
        "junction": tuple(changed(each, "record") for each in description.junction),
        "alternative": tuple(map(with_set, description.alternative)),
    }
    renamed: SystemDescription = changed(description, "series").model_copy(update=tables)
    return renamed


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _inline(value: Any) -> str:
    """A value on one line, which tomli-w would spread over a line for each number."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(k)} = {_inline(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"v": "" if value is None else value}).removeprefix("v = ").rstrip("\n")


def _tidied(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields in US units, under the names and in the shapes that the description has."""
    tidy: dict[str, Any] = {}
    for key, value in fields.items():
        name = _plain_key(key)
        if (table := name.removesuffix("s")) in SystemDescription.model_fields:
            entries = [value] if isinstance(value, Mapping) else value
            if table in _MODELS and isinstance(entries, list | tuple):
                tidy[table] = [*tidy.get(table, ()), *(_tidy_row(table, each) for each in entries)]
                continue
        tidy[name] = value
    return tidy


def _plain_key(key: str) -> str:
    return re.sub(r"[-\s]+", "_", key.strip().lower())


def _tidy_row(table: str, row: Any) -> Any:
    if table == "intakes" and isinstance(row, str):
        return {"at": row}
    if not isinstance(row, Mapping):
        return row
    known, tidy, others = _MODELS[table].model_fields, {}, {}
    try:
        for spelled, value in row.items():
            name, factor = us_spelling(key := _plain_key(spelled))
            if name not in known:
                others[key] = value
            elif name in tidy:
                raise ValueError(f"it gives {name} twice")
            else:
                tidy[name] = _tidy_value(name, _converted(key, value, factor))
        if table == "reservoir":
            others = in_us_units({key: _plant_value(key, each) for key, each in others.items()})
            if unknown := [key for key in others if key not in _PLANT_KEYS]:
                raise ValueError(f"{unknown[0][:60]} {_no_such_key(unknown[0], table)}")
    except ValueError as error:
        raise ValueError(f"{_row_name(table, row, None)}: {error}") from error
    return tidy | others


_PLANT_KEYS = (*PARAMETERS, "demand_from", "flood_curve_from")


def _plant_value(key: str, value: Any) -> Any:
    try:
        plain = unquoted(value)
        json.dumps(plain, allow_nan=False)  # a study stores it so, and TOML also has dates
    except (TypeError, ValueError) as error:
        raise ValueError(f'{key[:60]} takes only numbers, and days as "MM-DD"') from error
    return plain


def _converted(key: str, value: Any, factor: float) -> Any:
    """The value times the factor. A faulty row stays as it is, for validation to refuse."""
    if factor == 1:
        return value
    if isinstance(value, Mapping):
        return {name: _converted(key, each, factor) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [
            [row[0], _converted(key, row[1], factor)]
            if isinstance(row, list | tuple) and len(row) == 2
            else row
            for row in value
        ]
    if isinstance(number := unquoted(value), str):
        raise ValueError(f"{key} needs a number. A column's own heading gives its unit")
    return scaled(number, factor)


def _tidy_value(name: str, value: Any) -> Any:
    if name in ("zones", "intakes", "reservoirs"):
        entries = [value] if isinstance(value, str | Mapping) else value
        if name == "reservoirs" or not isinstance(entries, list | tuple):
            return entries
        return [_tidy_row(name, each) for each in entries]
    if name == "set" and isinstance(value, Mapping):  # TOML nests a dotted key without quotes
        flat: dict[str, Any] = {}
        for key, each in value.items():
            is_nested = isinstance(each, Mapping) and "." not in key
            flat |= {f"{key}.{k}": v for k, v in each.items()} if is_nested else {key: each}
        return flat
    return _tidy_row(name, value) if name == "returns" else value


def _row_name(table: str, row: Any, number: int | None) -> str:
    name = row.get("name") if isinstance(row, Mapping) else None
    label = quote(name) if isinstance(name, str) and name.strip() else str(number or "")
    return f"{table.replace('_', ' ')} {label}".strip()


def _place(location: tuple[int | str, ...], fields: Mapping[str, Any]) -> str:
    parts, holder = [], fields
    for key in location:
        if isinstance(key, int) and isinstance(holder, list | tuple):
            parts.append(_row_name(parts.pop().removesuffix("s"), holder[key], key + 1))
        elif isinstance(holder, Mapping) and (key in holder or "[" not in str(key)):
            parts.append(str(key)[:60])
        else:
            break
        holder = holder[key] if isinstance(key, int) else holder.get(key)  # type: ignore[assignment,index]
    return f"{', '.join(parts)}: " if parts else ""


def _cause(fault: Any) -> str:
    context = fault.get("ctx", {})
    if bound := next((bound for bound in _BOUNDS if bound in context), None):
        return f"give {_BOUNDS[bound]} {context[bound]:,.16g}"
    if fault["type"] == "extra_forbidden":
        *outer, key = (part for part in fault["loc"] if isinstance(part, str))
        return f"that {_no_such_key(key, outer[-1] if outer else '')}"
    if fault["type"] == "missing":
        return "this is missing. Add it"
    message = fault["msg"].removeprefix("Value error, ")
    return f"{message[:1].lower()}{message[1:]}"


def _no_such_key(key: str, table: str) -> str:
    known = list(_MODELS.get(table, SystemDescription).model_fields)
    known += _PLANT_KEYS if table == "reservoir" else ()
    stem = key.rpartition("_")[0]
    if stem and (same := [k for k in known if re.fullmatch(f"{re.escape(stem)}_(af|cfs|ft)", k)]):
        return f"has a unit that is not read. Give {same[0]}, or in SI use mcm, m3s or m"
    if close := get_close_matches(key, known, 1):
        return f"is not a key. Did you mean {close[0]}?"
    return f"is not a key. They are {', '.join(known)}"
