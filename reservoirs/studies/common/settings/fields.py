"""A settings model as a flat list of fields, and a field's value as the text that people type."""

import json
import math
import re
import types
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_json

from algorithms.catalog import CORE_LABELS, OPTIMIZERS
from reservoirs.studies.common.settings.list_text import (
    name_pieces,
    number_pieces,
    quoted,
    read_json,
)
from reservoirs.studies.common.settings.rows import parse_rows
from reservoirs.studies.common.settings.table_text import parse_days, table_cells

Kind = Literal[
    "integer", "number", "switch", "date", "text", "choice", "choices", "table", "table_or_choice",
    "list", "rows", "document",
]  # fmt: skip

_SCALARS: dict[Any, Kind] = {
    int: "integer",
    float: "number",
    bool: "switch",
    date: "date",
    str: "text",
}
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([, \u00a0\u202f']\d{3})+(\.\d*)?")
_LONE_NUMBER = re.compile(r"-?(\d+|[1-9],\d{3})(\.\d+)?")
_SWITCH_WORDS = dict.fromkeys(("yes", "true", "on", "1"), True)
_SWITCH_WORDS |= dict.fromkeys(("no", "false", "off", "0"), False)


@dataclass(frozen=True)
class Setting:
    """One thing a user can set. `path` is dotted, as in `plant.efficiency`."""

    path: str
    kind: Kind
    title: str
    help: str
    unit: str
    optional: bool
    choices: dict[str, str]
    empty_means: str
    families: dict[str, str]  # choice -> the heading that it stands under, if any
    meanings: dict[str, str]  # choice -> a sentence about it, if any
    names_columns: bool = False  # its choices are the record's own columns
    # A row's cells, or the one setting that describes each value of a list.
    columns: tuple["Setting", ...] = ()
    editor: str = ""  # the name of the editor that holds a document on the page
    input_type: str = ""  # of the input that its text names, if any

    @property
    def name(self) -> str:
        return self.path.rpartition(".")[2]

    @property
    def column_units(self) -> tuple[str, str]:
        """A table's two units. With one unit given, the first column is a day, as MM-DD."""
        first, _, second = self.unit.rpartition(", ")
        return first, second

    def holding(self, value: object) -> "Setting":
        """The setting as a table or as a choice, if it can be either, to suit this value."""
        if self.kind != "table_or_choice":
            return self
        if isinstance(value, str):
            return replace(self, kind="choice", unit="")
        return replace(self, kind="table")

    def chosen(self, text: str) -> str:
        """The choice that `text` names or labels, in any case. Other text stays as it is."""
        if self.kind != "choice" or text in self.choices:
            return text
        words = self.choices.items()
        return next((k for k, label in words if text.lower() in (k.lower(), label.lower())), text)

    def parse(self, text: str) -> Any:
        """The value that `text` spells. Raises ValueError with the remedy."""
        if self.kind == "text":
            return text
        text = text.strip()
        if self.names_columns:  # whose names may hold spaces
            names = () if text.lower() == "none" else text.split(",")
            return tuple(filter(None, map(str.strip, names)))
        if self.kind == "choices":
            return tuple(part for part in re.split(r"[,\s]+", text) if part)
        if self.kind == "table_or_choice":
            word = text.strip('"').lower() or self.empty_means
            if word in self.choices:
                return word
            if not re.search(r"\d", text):
                raise ValueError(f"Enter {', '.join(self.choices)}, or rows of two values.")
            return parse_table(text, self.column_units)
        if self.optional and text.lower() in ("", "none", "auto"):
            return None
        match self.kind:
            case "number":
                return parse_number(text)
            case "integer":
                return parse_integer(text)
            case "date":
                return parse_date(text)
            case "table":
                return parse_table(text, self.column_units)
            case "list":
                return self._parse_list(text)
            case "rows":
                return parse_rows(text, self.columns)
            case "document":
                return read_json(text)
            case "switch":
                if text.lower() not in _SWITCH_WORDS:
                    raise ValueError("Enter yes or no.")
                return _SWITCH_WORDS[text.lower()]
        if text not in self.choices:
            raise ValueError(f"Choose one of {', '.join(self.choices)}.")
        return text

    def format(self, value: Any) -> str:
        if value is None:
            return ""
        match self.holding(value).kind:
            case "integer":
                return str(value) if self.name == "seed" else f"{value:,}"
            case "number":
                return f"{value:,.12g}"
            case "switch":
                return "yes" if value else "no"
            case "choices":
                return ",".join(value)
            case "table":
                return "\n".join(", ".join(map(_format_cell, row)) for row in value)
            case "list":
                return ", ".join(quoted(_format_cell(each)) for each in value)
            case "rows":
                return json.dumps([self.cells(row) for row in value], ensure_ascii=False)
            case "document":
                return to_json(value).decode()
        return str(value)

    def cells(self, row: Any) -> dict[str, str]:
        """One of its rows as text, by column."""
        values = dict(row)
        return {
            column.name: column.format(values.get(column.name)).replace("\n", "; ")
            for column in self.columns
        }

    def _parse_list(self, text: str) -> tuple[Any, ...]:
        (item,) = self.columns
        if text.startswith("[") and text.endswith("]"):
            text = text[1:-1]
        values = []
        split = name_pieces if item.kind == "text" else number_pieces
        for number, piece in enumerate(split(text), start=1):
            try:
                values.append(item.parse(piece.strip('"') if item.kind == "date" else piece))
            except ValueError as error:
                raise ValueError(f"Value {number}: {error}") from None
        return tuple(values)


def parse_number(text: str) -> float:
    """Reads 1500, 1,500, 1 500, 1.5e3 and, where it cannot mean thousands, 1,5."""
    spelled = text.strip().replace("−", "-")
    if _GROUPED.fullmatch(spelled):
        spelled = re.sub(r"[^\d.+-]", "", spelled)
    try:
        number = float(spelled.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError("Enter a number, such as 0.85, 1,500 or 1e6.")
    return number


def parse_integer(text: str) -> int:
    number = parse_number(text)
    if not number.is_integer():
        raise ValueError("Enter a whole number.")
    return int(number)


def parse_date(text: str) -> date:
    try:
        year, month, day = re.split(r"[-/.]", text.strip())
        if len(year) == 4:
            return date(int(year), int(month), int(day))
    except ValueError:
        pass
    raise ValueError("Enter a date as year-month-day, such as 2015-04-01.")


def parse_table(text: str, column_units: tuple[str, str]) -> tuple[tuple[Any, float], ...]:
    """Rows of two values, typed or pasted from a spreadsheet. A semicolon also ends a row."""
    if _LONE_NUMBER.fullmatch(text):  # it holds throughout
        return ((0.0 if column_units[0] else "01-01", parse_number(text)),)
    is_by_day = not column_units[0]
    cells = table_cells(text, is_by_day)
    rows: list[tuple[Any, float]] = []
    for number, row in enumerate(cells, start=1):
        try:
            first, second = row
            rows.append((first if is_by_day else parse_number(first), parse_number(second)))
        except ValueError:
            remedy = ", or give twelve monthly values" if is_by_day and len(row) != 2 else ""
            raise ValueError(
                f"Row {number} needs two values, with a comma between{remedy}."
            ) from None
    if not is_by_day:
        return tuple(rows)
    days = parse_days([day for day, _ in rows])
    # A water year starts in October, and may end on its first row again.
    return tuple(sorted({(day, value) for day, (_, value) in zip(days, rows, strict=True)}))


def _format_cell(cell: str | float | date) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)


@cache
def settings_of(model: type[BaseModel], prefix: str = "") -> tuple[Setting, ...]:
    """A model's fields, with those of the models inside it. Its `shown_fields` may choose them."""
    found: list[Setting] = []
    for name in getattr(model, "shown_fields", model.model_fields):
        info = model.model_fields[name]
        annotation, optional = _unwrap(info.annotation)
        if info.json_schema_extra == {"hidden": True}:
            continue
        if _is_model(annotation) and "editor" not in _extra(info):
            found += settings_of(annotation, f"{prefix}{name}.")
        elif info.title:
            found.append(_describe(prefix + name, info, annotation, optional))
    return tuple(found)


def optimizer_settings(optimizer: str) -> tuple[Setting, ...]:
    return settings_of(OPTIMIZERS[optimizer].settings, f"options.{optimizer}.")


def _unwrap(annotation: Any) -> tuple[Any, bool]:
    """The type without `| None` or `Annotated`, and whether it allowed None."""
    optional = False
    if get_origin(annotation) in (Union, types.UnionType):
        optional = type(None) in get_args(annotation)
        annotation = next(part for part in get_args(annotation) if part is not type(None))
    if get_origin(annotation) is Annotated:
        annotation = get_args(annotation)[0]
    return annotation, optional


def _is_model(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


def _extra(info: FieldInfo) -> dict[str, Any]:
    return info.json_schema_extra if isinstance(info.json_schema_extra, dict) else {}


def _columns(row: type[BaseModel]) -> tuple[Setting, ...]:
    """Every field of a row, so that none is lost on the page. An empty cell shows its default."""
    columns = []
    for name, info in row.model_fields.items():
        column = _describe(name, info, *_unwrap(info.annotation))
        hint = column.empty_means
        if not (hint or info.is_required()):
            hint = column.format(info.get_default(call_default_factory=True))
        title = column.title or name.replace("_", " ").capitalize()
        columns.append(replace(column, title=title, empty_means=hint))
    return tuple(columns)


def _choice_label(word: str) -> str:
    return CORE_LABELS.get(word) or word.replace("-", " ").capitalize()


def _describe(path: str, info: FieldInfo, annotation: Any, optional: bool) -> Setting:
    extra = _extra(info)
    many = get_origin(annotation) is tuple
    item = _unwrap(get_args(annotation)[0])[0] if many else annotation
    choices = extra.get("choices") or {}
    if not choices and get_origin(item) is Literal:
        choices = {word: _choice_label(word) for word in get_args(item)}
    kind: Kind
    columns: tuple[Setting, ...] = ()
    if "editor" in extra:
        kind = "document"
    elif (
        choices
        and any(get_origin(part) is tuple for part in get_args(info.annotation))
        and not many
    ):
        kind = "table_or_choice"
    elif choices or extra.get("names_columns"):
        kind = "choices" if many else "choice"
    elif many and _is_model(item):
        kind, columns = "rows", _columns(item)
    elif many and item in _SCALARS:
        kind, columns = "list", (_describe(path, info, item, False),)
    else:
        kind = "table" if many else _SCALARS[annotation]
    return Setting(
        path,
        kind,
        info.title or "",
        info.description or "",
        extra.get("unit", ""),
        optional or extra.get("may_be_empty", False),
        choices,
        extra.get("empty_means", "Automatic" if optional else ""),
        extra.get("families", {}),
        extra.get("meanings", {}),
        extra.get("names_columns", False),
        columns=columns,
        editor=extra.get("editor", ""),
        input_type=extra.get("input_type", ""),
    )
