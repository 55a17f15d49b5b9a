"""The results by which outlooks are compared across cases."""

from reservoirs.studies.common.scores import RunScore

SHORTAGE = RunScore(
    "summary.chance_of_shortage",
    "Chance of a shortage",
    "%",
    "lower",
    "The share of historical years in which any day is short.",
    ".0f",
)
SPILL = RunScore(
    "summary.chance_of_spill",
    "Chance of a spill",
    "%",
    "lower",
    "The share of historical years in which the lake overflows.",
    ".0f",
)
ENDING_LOW = RunScore(
    "summary.chance_below_level",
    "Chance of ending low",
    "%",
    "lower",
    "The share of historical years that end below the level to stay above.",
    ".0f",
)

SCORES = (SHORTAGE, SPILL, ENDING_LOW)
