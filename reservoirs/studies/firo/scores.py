"""The scores by which forecast rules are compared across cases."""

from reservoirs.studies.common.scores import SEARCH_COSTS, RunScore

GAIN = "The mean storage at the seasons' ends, less that under the flood curve."
ADDED = (
    "The most that passes above the safe release beyond what the flood curve passes, over the "
    "design floods and their sizes. Below zero, the rule is safer in all."
)

SCORES = (
    RunScore("whole_record.gain_af", "Water gained", "af", "higher", GAIN),
    RunScore("test.gain_af", "Water gained, unseen seasons", "af", "higher", GAIN),
    RunScore("added_excess_af", "Added excess", "af", "lower", ADDED),
    RunScore("forecast_low.added_excess_af", "Added excess, forecast low", "af", "lower", ADDED),
    RunScore("forecast_late.added_excess_af", "Added excess, forecast late", "af", "lower", ADDED),
    *SEARCH_COSTS,
)
