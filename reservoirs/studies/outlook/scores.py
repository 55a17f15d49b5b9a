"""The results by which outlooks are compared across cases."""

from reservoirs.studies.common.scores import RunScore

ALLOCATION = RunScore(
    "summary.allocation_share",
    "Allocation",
    "%",
    "higher",
    "The largest share of demand that, held from the first day, never runs dry and leaves the "
    "carryover, in as many of the traces as the confidence asks.",
    ".1f",
)
SHORTAGE = RunScore(
    "summary.chance_of_shortage",
    "Chance of a shortage",
    "%",
    "lower",
    "The share of traces in which any day is short.",
    ".0f",
)
SPILL = RunScore(
    "summary.chance_of_spill",
    "Chance of a spill",
    "%",
    "lower",
    "The share of traces in which the lake overflows.",
    ".0f",
)
ENDING_LOW = RunScore(
    "summary.chance_below_level",
    "Chance of ending low",
    "%",
    "lower",
    "The share of traces that end below the level to stay above.",
    ".0f",
)

SCORES = (SHORTAGE, SPILL, ENDING_LOW, ALLOCATION)
