"""The scores by which operating rules are compared across lakes."""

from dataclasses import replace

from reservoirs.studies.common.scores import COUNT, SEARCH_COSTS, RunScore
from reservoirs.studies.operations.settings import GOALS

_PERIODS = {"test": "test years", "training": "training years"}
_OF_A_PERIOD = (
    RunScore("shortage_rms_cfs", "RMS shortage", "cfs", "lower", GOALS["shortage"].meaning),
    RunScore("shortage_af_a_year", "Shortage", "af a year", "lower", "A mean year's unmet demand."),
    RunScore(
        "volume_reliability", "Demand delivered", "%", "higher", "The share of its whole volume."
    ),
    RunScore("days_short", "Days short", "", "lower", "The days with unmet demand.", COUNT),
    RunScore(
        "worst_year_delivery",
        "Delivered in the worst year",
        "%",
        "higher",
        "The least share of any water year's demand.",
    ),
    RunScore("peak_release_cfs", "Peak release", "cfs", "lower", GOALS["peak_release"].meaning),
    RunScore("spill_af_a_year", "Spill", "af a year", "lower", "What overflows in a mean year."),
    RunScore("energy_gwh_a_year", "Energy", "GWh a year", "higher", GOALS["energy"].meaning),
    RunScore("revenue_usd_a_year", "Revenue", "$ a year", "higher", GOALS["revenue"].meaning),
    RunScore("final_storage_af", "Final storage", "af", None, "The water left after the last day."),
)

SCORES = (
    *(
        replace(score, column=f"{period}.{score.column}", label=f"{score.label}, {words}")
        for score in _OF_A_PERIOD
        for period, words in _PERIODS.items()
    ),
    *SEARCH_COSTS,
)
