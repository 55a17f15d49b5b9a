"""The results by which yields are compared across lakes."""

from reservoirs.studies.common.scores import RunScore
from reservoirs.studies.firm_yield.headlines import MEANINGS

SCORES = (
    RunScore("summary.firm_yield_cfs", "Firm yield", "cfs", "higher", MEANINGS["Firm yield"]),
    RunScore(
        "summary.operated_yield_cfs",
        "Yield as operated",
        "cfs",
        "higher",
        MEANINGS["Yield as operated"],
    ),
    RunScore(
        "summary.storage_needed_af", "Storage needed", "af", "lower", MEANINGS["Storage needed"]
    ),
    RunScore("summary.mean_inflow_cfs", "Mean inflow", "cfs", None, MEANINGS["Mean inflow"]),
)
