"""The user's own inputs to release rules: any other column of the record."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from algorithms.problem import Floats
from reservoirs.errors import InputError
from reservoirs.models.releases.inputs import INPUTS, Input, extras_among
from reservoirs.records import ROLES, Record
from reservoirs.records.files.headings import parse_heading
from reservoirs.records.filling import MAX_FILLED_GAP_DAYS
from reservoirs.records.roles import BALANCE_ROLES
from reservoirs.records.units import unit_label
from reservoirs.text import listed, quote

MAX_EXTRA_INPUTS = 20


def extra_input(name: str, unit: str = "") -> Input:
    """Return the input of this column. It has a `unit` only if it is one of a record's series."""
    held = f"in {unit_label(unit)}" if unit else "in the file's own unit"
    return Input(name, name, unit, "extra", f"today's value in that column of the record, {held}")


def offered_columns(record: Record) -> list[str]:
    """Return the names of the record's columns that can be extra inputs."""
    roles = (role for role in ROLES.values() if role.name not in BALANCE_ROLES)
    return [*record.extras, *(role.column for role in roles if record.has(role.name))]


def chosen_inputs(record: Record, names: Sequence[str]) -> tuple[Input, ...]:
    """Return the inputs of these columns. Raises InputError for one that cannot be an input."""
    built_in = {*INPUTS, *(each.label for each in INPUTS.values())}
    inputs: dict[str, Input] = {}
    for name in names:
        values, unit = _column(record, name)
        if name in built_in:
            raise InputError(f"A built-in input is called {quote(name)} too. Rename the column.")
        inputs.setdefault(str(values.name), extra_input(name, unit))
    return tuple(inputs.values())


def recorded_values(record: Record, each: Input) -> pd.Series:
    """Return an extra input on every day of the record, with its gaps."""
    values, unit = _column(record, each.name)
    if unit != each.unit:
        raise InputError(
            f"{quote(each.name)} is not read from {record.name} as it was for these rules, so its "
            "unit may differ. Give it the same heading and unit as in the file they learnt from."
        )
    return values.where(np.isfinite(values))


def extra_series(record: Record, inputs: Sequence[Input], dates: pd.DatetimeIndex) -> pd.DataFrame:
    """Return the extra inputs among these, each holding its last value for a week into a gap.

    The first days of a long gap are filled too, or a day would depend on when its gap ends.
    """
    columns = {each.column: recorded_values(record, each) for each in extras_among(inputs)}
    recorded = pd.DataFrame(columns, record.frame.index)
    return (
        recorded.ffill(limit=MAX_FILLED_GAP_DAYS).reindex(dates)
        if columns
        else pd.DataFrame(index=dates)
    )


def monthly_means(inputs: Sequence[Input], series: pd.DataFrame) -> dict[str, Floats]:
    """Return each extra input's twelve means. A month with no value takes the others' mean."""
    means = {}
    for each in extras_among(inputs):
        by_month = series[each.column].groupby(series.index.month).mean().reindex(range(1, 13))
        means[each.name] = by_month.fillna(by_month.mean()).to_numpy()
    return means


def without_gaps(
    inputs: Sequence[Input], series: pd.DataFrame, means: Mapping[str, Floats]
) -> dict[str, pd.Series]:
    """Return the extra inputs in `series` by column, with these monthly means in their gaps."""
    return {
        each.column: series[each.column].fillna(
            pd.Series(means[each.name][series.index.month - 1], series.index)
        )
        for each in extras_among(inputs)
    }


def _column(record: Record, name: str) -> tuple[pd.Series, str]:
    """The column of this name, and its unit. A known series answers to any heading of its own."""
    for column in record.extras:
        if column.casefold() == name.casefold():
            return record.extras[column], ""
    heading = parse_heading(name)
    role = next((each for each in ROLES.values() if name in (each.name, each.column)), None)
    if heading.role and set(heading.other_words) <= {record.name.casefold()}:
        role = role or ROLES[heading.role]
    if role and role.name in BALANCE_ROLES:
        raise InputError(
            f"{quote(name)} is the lake's own {role.name}, which the study already reads or "
            "scores. Choose another column."
        )
    if role and record.has(role.name):
        return record.frame[role.column], role.unit
    remedy = "Add it to the file, beside the flows, and load the file again."
    if offered := offered_columns(record):
        remedy = f"It has {listed([quote(each) for each in offered], most=12)}."
    raise InputError(f"{record.name} has no column of numbers named {quote(name)}. {remedy}")
