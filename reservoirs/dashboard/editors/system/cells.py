"""The cells of a system's tables: a value as the text that is shown, and that text read back."""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BaseModel, TypeAdapter, ValidationError

from reservoirs.dashboard import controls
from reservoirs.dashboard.row_editor import grid_column
from reservoirs.plots.units import Units
from reservoirs.studies.common.settings.building import in_plain_words
from reservoirs.studies.common.settings.fields import Kind, Setting, parse_number
from reservoirs.studies.common.settings.list_text import name_pieces, quoted, read_json

# A curve is a number, or rows of a day and a number. A flow may also name a column.
Holds = Literal["name", "text", "names", "number", "curve", "flow", "json"]
_TWO_VALUES = re.compile(r"[;\n]|\d.*[,\t]\s*\d|^[A-Za-z]{3,9}\.?( \d\d?)?, *\d")
_NUMBER_AND_MORE = re.compile(r"[-+.]?\d[\d,. ]*(\s*(cfs|af|m3/?s|m³/s|%))?", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """`model` has a field of its `name`, or of `field`, which checks a cell."""

    name: str
    title: str
    holds: Holds
    model: type[BaseModel] | None = None
    unit: str = ""
    hint: str = ""  # what an empty cell means; without one it must be filled in
    help: str = ""
    offers: str = ""  # the list that its cells are chosen from, as the script knows it
    width_px: int = 76
    field: str = ""

    @property
    def is_text(self) -> bool:
        return self.holds in ("name", "text")

    def for_script(self, units: Units) -> dict[str, Any]:
        setting = self._setting("number" if self.holds == "number" else "text")
        return grid_column(setting, units) | {
            "holdsRows": self.holds in ("curve", "flow"),
            "isName": self.holds == "name",
            "offers": self.offers,
            "width": self.width_px,
        }

    def show(self, value: Any, units: Units) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        if self.holds == "names":
            return ", ".join(map(quoted, value))
        if type(value) in (int, float):
            return str(controls.show(self._setting("number"), value, units))
        if self.holds in ("curve", "flow") and _is_curve(value):
            return str(controls.show(self._setting("table"), value, units)).replace("\n", "; ")
        return json.dumps(value, ensure_ascii=False)

    def read(self, text: str, units: Units) -> Any:
        """None for an empty cell. Raises ValueError with the remedy."""
        if not (text := text.strip()):
            if not self.hint:
                raise ValueError("Choose one." if self.offers and self.is_text else "Fill this in.")
            return None
        value = self._parsed(text, units)
        if self.model:
            try:
                self._adapter.validate_python(value)
            except ValidationError as error:
                detail = error.errors()[0]
                detail["loc"] = (self.field or self.name,)
                raise ValueError(in_plain_words(detail, self.model)) from None
        return value

    def _parsed(self, text: str, units: Units) -> Any:
        if self.is_text:
            return text
        if self.holds == "names":
            return name_pieces(text)
        if self.holds == "json":
            return read_json(text) if text[0] in "[{" else _number_or_text(text)
        if text.endswith("%") and not self.unit:
            return parse_number(text[:-1]) / 100
        if self.holds != "number" and isinstance(_number_or_text(text), str):
            if _TWO_VALUES.search(text) or self.holds == "curve":
                return controls.read(self._setting("table"), text, units)
            if not _NUMBER_AND_MORE.fullmatch(text):
                return text
        return controls.read(self._setting("number"), text, units)

    def _setting(self, kind: Kind) -> Setting:
        return Setting(
            self.name, kind, self.title, self.help, self.unit, False, {}, self.hint, {}, {}
        )

    @cached_property
    def _adapter(self) -> TypeAdapter[Any]:
        assert self.model
        info = self.model.model_fields[self.field or self.name]
        bounded: Any = Annotated[info.annotation, None, *info.metadata]
        return TypeAdapter(bounded)


def _number_or_text(text: str) -> float | str:
    try:
        return parse_number(text)
    except ValueError:
        return text


def _is_curve(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(
        isinstance(row, list | tuple) and len(row) == 2 and type(row[1]) in (int, float)
        for row in value
    )
