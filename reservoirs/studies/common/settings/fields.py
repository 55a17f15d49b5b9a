"""A settings model as a flat list of fields, and a field's value as the text that people type."""

import math
import re
import types
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from algorithms.catalog import CORE_LABELS, OPTIMIZERS
from reservoirs.studies.common.settings.table_text import parse_days, table_cells

Kind = Literal[
    "integer", "number", "switch", "date", "text", "choice", "choices", "table", "table_or_choice"
]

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
        return str(value)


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


def _format_cell(cell: str | float) -> str:
    return cell if isinstance(cell, str) else f"{cell:.12g}"


@cache
def settings_of(model: type[BaseModel], prefix: str = "") -> tuple[Setting, ...]:
    """A model's fields, with those of the models inside it. Its `shown_fields` may choose them."""
    found: list[Setting] = []
    for name in getattr(model, "shown_fields", model.model_fields):
        info = model.model_fields[name]
        annotation, optional = _unwrap(info.annotation)
        if info.json_schema_extra == {"hidden": True}:
            continue
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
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


def _choice_label(word: str) -> str:
    return CORE_LABELS.get(word) or word.replace("-", " ").capitalize()


def _describe(path: str, info: FieldInfo, annotation: Any, optional: bool) -> Setting:
    extra: dict[str, Any] = {}
    if isinstance(info.json_schema_extra, dict):
        extra = info.json_schema_extra
    many = get_origin(annotation) is tuple
    item = get_args(annotation)[0] if many else annotation
    choices = extra.get("choices") or {}
    if not choices and get_origin(item) is Literal:
        choices = {word: _choice_label(word) for word in get_args(item)}
    kind: Kind
    if (
        choices
        and any(get_origin(part) is tuple for part in get_args(info.annotation))
        and not many
    ):
        kind = "table_or_choice"
    elif choices or extra.get("names_columns"):
        kind = "choices" if many else "choice"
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
    )
