"""A plant's parameters as a table."""

from collections.abc import Collection

from reservoirs.amounts import Amount, Part, Text
from reservoirs.models.reservoir.description import (
    FLOOD_PARAMETERS,
    PARAMETERS,
    TURBINE_PARAMETERS,
    TYPED,
    ReservoirDescription,
)
from reservoirs.plots.tables import Column, Table
from reservoirs.studies.common.settings.fields import Setting, settings_of

_LISTED_ROWS = 3


def plant_table(plant: ReservoirDescription, unread: Collection[str] = FLOOD_PARAMETERS) -> Table:
    """Each parameter but the `unread`, with status and source. A long table gives its range."""
    rows: list[tuple[str, Part, str, str]] = []
    unused = () if plant.has_turbines else TURBINE_PARAMETERS[1:]  # the capacity's row says so
    for setting in settings_of(type(plant)):
        if setting.name not in PARAMETERS or setting.name in (*unused, *unread):
            continue
        value, origin = getattr(plant, setting.name), plant.origin(setting.name)
        if origin.status == "recorded":
            rows.append(
                (setting.title, "The record's series, day by day", "Recorded", origin.source)
            )
            continue
        if value in (None, ()):
            rows.append((setting.title, setting.empty_means, "", ""))
            continue
        text: Part
        if isinstance(value, str):
            text = setting.choices[value]
        elif setting.kind in ("number", "integer"):
            text = Amount.given(value, setting.unit)
        else:
            text = _rows(setting, value)
        source = "" if origin == TYPED else origin.text
        rows.append((setting.title, text, plant.status(setting.name).capitalize(), source))
    columns = tuple(map(Column, ("Figure", "Value", "Status", "Source")))
    owner = "plant" if plant.has_turbines else "reservoir"
    return Table(f"The {owner}'s figures", columns, rows)


def _rows(setting: Setting, table: tuple[tuple[str | float, float], ...]) -> Part:
    first_unit, unit = setting.column_units

    def row(at: str | float, value: float) -> Text:
        where = f" from {at}" if isinstance(at, str) else Text(" at ", Amount.given(at, first_unit))
        return Text(Amount.given(value, unit), where)

    if len(table) == 1:
        return Amount.given(table[0][1], unit)
    if len(table) <= _LISTED_ROWS:
        return Text.joined("; ", (row(*each) for each in table))
    if first_unit:
        return Text(row(*table[0]), " to ", row(*table[-1]), f" ({len(table)} rows)")
    low, high = (Amount.given(pick(value for _, value in table), unit) for pick in (min, max))
    return Text(low, " to ", high, f" through the year ({len(table)} rows)")
