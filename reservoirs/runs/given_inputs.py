"""A script's own DataFrames and records, in settings that otherwise name an input."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

import pandas as pd

from reservoirs.errors import InputError
from reservoirs.models.reservoir.description import ReservoirDescription
from reservoirs.records import ReadOptions, Record, read_record
from reservoirs.studies.common.running.input_types import INPUT_TYPES, PLANT, RECORD, label_of
from reservoirs.studies.common.running.named_inputs import digest


class GivenInput(str):
    """The text that stands for a value in the settings. Different values have different texts."""

    name: str
    value: Any

    @classmethod
    def of(cls, value: Any) -> Self:
        is_frame = isinstance(value, pd.DataFrame | pd.Series)
        name = type(value).__name__ if is_frame else getattr(value, "name", type(value).__name__)
        given = cls(f"{name} #{digest(_csv(value) if is_frame else value)[:8]}".strip())
        given.name, given.value = name.strip() or type(value).__name__, value
        return given

    def read(self, input_type: str, options: ReadOptions | None) -> tuple[str, Any]:
        """The name to keep, and the value as this type of input."""
        value, described = self.value, INPUT_TYPES.get(input_type)
        if described and isinstance(value, pd.DataFrame | pd.Series):
            if input_type == RECORD:
                return self.name, read_record(value, options)
            return self.name, described.read(_csv(value).encode(), f"{self.name}.csv", options)
        if described and described.of_record and isinstance(value, Record):
            return self.name, described.of_record(value)
        if not isinstance(value, described.value_type if described else ReservoirDescription):
            label = label_of(input_type)
            raise InputError(f"A {type(value).__name__} is no {label}. Give a {label} or its file.")
        return self.name, value


def as_given(value: Any, input_type: str = "") -> Any:
    """The value with a GivenInput for each input in it.

    `input_type` is that of the setting, if it names an input. Otherwise only what is inside the
    value can be one, as in a row.
    """
    is_plant = input_type == PLANT and isinstance(value, ReservoirDescription)
    if is_plant or (input_type and _is_input(value)):
        return GivenInput.of(value)
    if isinstance(value, Mapping):
        return {key: _inside(item) for key, item in value.items()}
    return list(map(_inside, value)) if type(value) in (list, tuple) else value


def given_in(settings: Any) -> dict[str, GivenInput]:
    return {str(text): text for text in texts_in(settings) if isinstance(text, GivenInput)}


def texts_in(value: Any) -> Iterator[str]:
    """Every text among nested values."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from texts_in(item)


def _inside(item: Any) -> Any:
    is_input = _is_input(item) and not isinstance(item, pd.Series)  # which may be a row or a list
    return GivenInput.of(item) if is_input else as_given(item)


def _is_input(value: Any) -> bool:
    types = (each.value_type for each in INPUT_TYPES.values())
    return isinstance(value, (pd.DataFrame, pd.Series, *types))


def _csv(frame: pd.DataFrame | pd.Series) -> str:
    """An index that only counts the rows is left out."""
    index = frame.index
    counts_rows = index.name is None and pd.api.types.is_integer_dtype(index)
    label = index.name or ("time" if isinstance(index, pd.DatetimeIndex) else None)
    return frame.to_csv(index=not counts_rows, index_label=None if label is None else str(label))
