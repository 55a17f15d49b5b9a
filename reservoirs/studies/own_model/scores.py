"""The scores by which runs on a user's model are compared across cases."""

from functools import partial

from reservoirs.studies.common.scores import COUNT, SEARCH_COSTS, RunScore, RunValues

_MEANING = "The best value that a run found of the model's first objective."


def _best(maximize: bool, values: RunValues) -> float | None:
    """A run's best value, if its model seeks it in this direction."""
    return values.get("best") if values.get("maximize") is maximize else None


SCORES = (
    RunScore("lowest", "Lowest objective", "", "lower", _MEANING, derive=partial(_best, False)),
    RunScore("highest", "Highest objective", "", "higher", _MEANING, derive=partial(_best, True)),
    *SEARCH_COSTS,
    RunScore(
        "failed_evaluations",
        "Failed evaluations",
        "",
        "lower",
        "The evaluations that raised an error, gave no number or ran out of time.",
        COUNT,
        of_front=True,
    ),
)
