"""The scores by which optimizers are compared across test functions."""

from reservoirs.studies.common.scores import SEARCH_COSTS, RunScore

SCORES = (
    RunScore(
        "above_minimum",
        "Error above the minimum",
        "",
        "lower",
        "How far the best value is above the function's known minimum.",
    ),
    RunScore(
        "convergence",
        "Distance from the true front",
        "",
        "lower",
        "How far a front's points lie from the true front, on average.",
        of_front=True,
    ),
    RunScore(
        "diversity",
        "Unevenness of the front",
        "",
        "lower",
        "How unevenly a front's points are spread; 0 is even from end to end.",
        of_front=True,
    ),
    *SEARCH_COSTS,
)
