"""The quantities that several of a system's tables and tiles give, each with its meaning."""

from collections.abc import Iterable, Sequence
from typing import Any

from reservoirs.models.system.tuning import INDEX as INDEX_OBJECTIVE
from reservoirs.plots.tables import Column, Table
from reservoirs.studies.system.study import goal_of

A_YEAR = "af a year"
CLAIM = Column("Claim")
INDEX = Column("Shortage index", ".4f", meaning=goal_of(INDEX_OBJECTIVE).meaning)
PRIORITY = Column("Priority", "d", meaning="Claims are served in this order, 1 first.")
SHORTAGE = Column(
    "Shortage",
    unit=A_YEAR,
    meaning="What is asked and not received in a mean year: planned cuts and failures together.",
)
CUT = Column(
    "Planned cuts", unit=A_YEAR, meaning="The part of the shortage that a drought stage orders."
)
FAILURE = Column(
    "Failures",
    unit=A_YEAR,
    meaning="The part of the shortage that no stage ordered: the water was not there, or could "
    "not reach the claim.",
)
DAYS_SHORT = Column("Days short", ",d", meaning="The days on which it gets less than its full ask.")
DAYS_FAILED = Column(
    "Days failed", ",d", meaning="The days on which it gets less than the day's stage leaves it."
)
WORST_YEAR = Column(
    "Worst year", "d", meaning="The water year in which it gets the least share of its ask."
)
WORST_DELIVERY = Column(
    "Met in worst year", ".1f", "%", "The share of its ask that a claim gets in its worst year."
)
STAGED = Column("Time in a stage", ".1f", "%", "The share of days with a drought stage in force.")
YIELD = Column(
    "Yield",
    unit="cfs",
    meaning="The mean total of the demands, scaled together to the most that is met on every day "
    "without drought stages.",
)
ENERGY = Column("Energy", unit="GWh a year", meaning="What the turbines make in a mean year.")
FIRM_ENERGY = Column("Firm energy", unit="GWh", meaning="The energy of the worst whole water year.")
REVENUE = Column(
    "Revenue", unit="$ a year", meaning="A mean year's energy at its prices, where there are any."
)
WATER_YEAR = Column(
    "Water year", "d", meaning="Twelve months, named for the calendar year in which they end."
)
DAYS = Column("Days", ",d", meaning="How many of the simulated days fall in it.")

Cells = tuple[Column, Sequence[Any]]


def table_of(title: str, cells: Iterable[Cells | None], **options: bool) -> Table:
    """The table of these columns, without any that is None or has no value."""
    kept = [each for each in cells if each and any(cell is not None for cell in each[1])]
    rows = list(zip(*(values for _, values in kept), strict=True))
    return Table(title, tuple(column for column, _ in kept), rows, **options)
