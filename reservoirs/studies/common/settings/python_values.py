"""A script's values, in numpy's, pandas' and Python's own types, as the settings take them."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, timedelta
from os import PathLike, fspath
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from reservoirs.studies.common.settings.fields import Setting

_SWITCH_CHOICES = {True: ("yes", "on"), False: ("no", "off")}


def plain(value: Any) -> Any:
    """The value in built-in types: a list for an array or range, and a date for any time."""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, np.timedelta64):
        return pd.Timedelta(value)
    if isinstance(value, datetime):
        return str(value) if value is pd.NaT else value.date()
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, pd.DataFrame):
        return plain(list(value.itertuples(index=value.shape[1] == 1)))
    if isinstance(value, np.ndarray) and not value.ndim:
        return plain(value[()])
    if isinstance(value, set | frozenset):
        return sorted(map(plain, value), key=str)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | BaseModel):
        return list(map(plain, value))
    return value


def setting_value(setting: Setting, value: Any) -> Any:
    """The value in a form that the setting takes. One that has none is left for it to refuse."""
    if isinstance(value, pd.Series) and _has_labels(value) and setting.kind.startswith("table"):
        value = value.to_dict()
    if setting.kind == "document":
        return value
    if setting.kind == "rows" and isinstance(value, pd.DataFrame):
        value = [row.dropna().to_dict() for _, row in value.astype(object).iterrows()]
    value = plain(value)
    match setting.kind:
        case "list" if value is not None and not isinstance(value, str):
            values = value if isinstance(value, list) else [value]
            return [setting_value(setting.columns[0], each) for each in values]
        case "date" if isinstance(value, pd.Period):
            return (value.end_time if setting.name.endswith("last") else value.start_time).date()
        case "date" if isinstance(value, int | float):
            return str(value)  # such as a year, which would be taken for seconds since 1970
        case "number" | "integer" if isinstance(value, timedelta):
            return value / timedelta(seconds=1) if setting.unit == "s" else _days(setting, value)
        case "choice" if isinstance(value, bool):
            return next((word for word in _SWITCH_CHOICES[value] if word in setting.choices), value)
        case "choice" if isinstance(value, str) and value.lower() in setting.choices:
            return value.lower()
        case "table" | "table_or_choice":
            return _table(setting, value)
        case "text" if value is not None:
            return _WRITERS.get(setting.name, listed_text)(value)
    return value


def listed_text(value: Any) -> Any:
    """A number, or a list of values, as it would be typed."""
    if isinstance(value, list):
        return ", ".join(map(_word, value))
    return _word(value) if isinstance(value, int | float | date) else value


def _word(value: Any) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _has_labels(series: pd.Series) -> bool:
    """Whether its index is a table's first column, rather than a count of rows or months."""
    return list(series.index) not in (list(range(len(series))), list(range(1, 13)))


def _days(setting: Setting, span: timedelta) -> float | timedelta:
    return span / timedelta(days=1) if "days" in (setting.unit, setting.name) else span


def _table(setting: Setting, value: Any) -> Any:
    if isinstance(value, Mapping):  # as text, which may spell its days in any way and order
        key_text = _word if setting.column_units[0] else _day_of_year
        return "\n".join(f"{key_text(key)}\t{item}" for key, item in value.items()) or []
    if not isinstance(value, list):
        return value if isinstance(value, bool) else listed_text(value)
    if value and not any(isinstance(row, list) for row in value):
        return "\n".join(map(_word, value))  # one for each month
    if setting.column_units[0]:
        return value
    return [[_day_of_year(row[0]), *row[1:]] if _is_pair(row) else row for row in value]


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2


def _day_of_year(day: Any) -> Any:
    """A date or a month's number as MM-DD."""
    if type(day) is int:
        return f"{day:02}-01"
    return f"{day:%m-%d}" if isinstance(day, date) else day


def _periods_text(periods: Any) -> Any:
    """Years, and pairs of a first and a last day."""
    if not isinstance(periods, list):
        return listed_text(periods)
    if _is_pair(periods) and all(isinstance(end, date) for end in periods):
        periods = [periods]
    return listed_text(["/".join(map(_word, p)) if isinstance(p, list) else p for p in periods])


def _zones_text(zones: Any) -> Any:
    """Each share of demand, with its storage or its storages by day."""

    def curve(storage: Any) -> str:
        if rows := _pairs(storage):
            return ", ".join(f"{_day_of_year(day)} {_word(af)}" for day, af in rows)
        return _word(storage)

    rows = _pairs(zones)
    return "\n".join(f"{share}: {curve(af)}" for share, af in rows) if rows else listed_text(zones)


def _bounds_text(bounds: Any) -> Any:
    """Each parameter's fixed value, or its low and high ends."""
    if not isinstance(bounds, Mapping):
        return listed_text(bounds)
    ends = {name: each if isinstance(each, list) else [each] for name, each in bounds.items()}
    return ", ".join(f"{name}={'..'.join(map(str, each))}" for name, each in ends.items())


def _pairs(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return list(value.items())
    return value if isinstance(value, list) and all(map(_is_pair, value)) else []


# The settings that are typed in a notation of their own.
_WRITERS: dict[str, Callable[[Any], Any]] = {
    "more_periods": _periods_text,
    "zones": _zones_text,
    "bounds": _bounds_text,
}
