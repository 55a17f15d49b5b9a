"""The scores by which runs on the cascade are compared across cases."""

from reservoirs.studies.common.scores import SEARCH_COSTS, RunScore

BENEFIT = RunScore(
    "best",
    "Benefit",
    "M€ a year",
    "higher",
    "What the energy earns in a mean year, less the cost of pumping and of missed targets.",
    ",.2f",
)

SCORES = (BENEFIT, *SEARCH_COSTS)
