"""The table in which a report lists what a study assumed or fitted."""

from collections.abc import Iterable
from typing import NamedTuple

from reservoirs.amounts import Amount
from reservoirs.plots.tables import Column, Table


class Assumption(NamedTuple):
    """A parameter's name, its value as an amount or in words, and where that came from."""

    name: str
    value: Amount | str
    basis: str


def assumption_table(assumptions: Iterable[Assumption]) -> Table:
    columns = (Column("Figure"), Column("Value"), Column("Basis"))
    return Table("Assumed and fitted figures", columns, [tuple(each) for each in assumptions])
