"""What differs within a setting that is a table of rows, or a whole document."""

from collections.abc import Iterator, Sequence
from typing import Any

from reservoirs.amounts import Amount
from reservoirs.comparison.setting_text import row_text
from reservoirs.models.reservoir.origins import is_same_value
from reservoirs.plots.units import Units
from reservoirs.studies.common.settings.fields import Setting

_MOST_LINES = 20
_MOST_VALUES_IN_FULL = 4
_KEY_UNITS = ("af", "cfs", "ft")

Line = tuple[str, ...]  # what differs, and then its text in each study


def row_differences(setting: Setting, tables: Sequence[Any], units: Units) -> list[Line]:
    """A line for each row that is not the same in every study."""
    lines = []
    for at in range(max(len(table or ()) for table in tables)):
        rows = [table[at] if at < len(table or ()) else None for table in tables]
        if _differ(rows):
            texts = (row_text(setting, row, units) if row else "None" for row in rows)
            lines.append((f"{setting.title}, row {at + 1}", *texts))
    return _shortened(setting, lines)


def document_differences(setting: Setting, documents: Sequence[Any], units: Units) -> list[Line]:
    """A line for each key that differs. Rows that have names are matched by them."""
    return _shortened(setting, list(_lines((setting.title,), documents, "", units)))


def _lines(
    place: tuple[str, ...], values: Sequence[Any], unit: str, units: Units
) -> Iterator[Line]:
    if not _differ(values):
        return
    parts = [each for each in map(_parts, values) if each is not None]
    if len(parts) < len(values):
        yield (", ".join(place), *(_text(value, unit, units) for value in values))
        return
    keys = dict.fromkeys(key for each in parts for key in each)
    if not any(_differ([each.get(key) for each in parts]) for key in keys):
        yield (", ".join((*place, "order")), *(", ".join(each) for each in parts))
    for key in keys:
        stem, _, ending = key.rpartition("_")
        own_unit = ending if stem and ending in _KEY_UNITS else ""
        words = (stem if own_unit else key).replace("_", " ")
        yield from _lines((*place, words), [each.get(key) for each in parts], own_unit, units)


def _parts(value: Any) -> dict[str, Any] | None:
    """A group's values by key, or a table's rows by name or number. Else nothing."""
    if isinstance(value, dict):
        return value
    if isinstance(value, tuple | list) and all(isinstance(row, dict) for row in value):
        return {row.get("name") or f"row {at}": row for at, row in enumerate(value, start=1)}
    return None


def _text(value: Any, unit: str, units: Units) -> str:
    if value is None or value in ("", (), []):
        return "None"
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, int | float):
        return units.worded(Amount(value, unit, ",.8g" if units.factor(unit) == 1 else ",.6g"))
    if _parts(value) is not None:
        return "Included"
    if isinstance(value, tuple | list):
        if len(value) > _MOST_VALUES_IN_FULL:
            return f"{len(value):,} rows, from {_text(value[0], unit, units)}"
        separator = "; " if isinstance(value[0], tuple | list) else ", "
        return separator.join(_text(each, unit, units) for each in value)
    return str(value)


def _differ(values: Sequence[Any]) -> bool:
    return not all(is_same_value(values[0], other) for other in values[1:])


def _shortened(setting: Setting, lines: list[Line]) -> list[Line]:
    if len(lines) <= _MOST_LINES:
        return lines
    rest = f"{setting.title}: {len(lines) - _MOST_LINES + 1:,} more differences"
    return [*lines[: _MOST_LINES - 1], (rest, *[""] * (len(lines[0]) - 1))]
