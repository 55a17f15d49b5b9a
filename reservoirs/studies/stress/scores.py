"""The results by which stress tests are compared across cases."""

from reservoirs.studies.common.scores import COUNT, RunScore

SCORES = (
    RunScore(
        "synthetic.failed_year_share",
        "Synthetic years that fail",
        "%",
        "lower",
        "The share of the synthetic records' years that deliver too little of their demand.",
    ),
    RunScore(
        "synthetic.mean_delivery",
        "Demand met in synthetic records",
        "%",
        "higher",
        "The mean share of the demand's volume that is delivered.",
    ),
    RunScore(
        "synthetic.days_below_least",
        "Days below the least release",
        "",
        "lower",
        "The days of all the synthetic records on which the least release could not be kept.",
        COUNT,
    ),
)
